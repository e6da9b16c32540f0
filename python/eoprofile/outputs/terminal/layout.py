"""The pieces that terminal output is made of. All text goes in as `Text`, never as markup.

Rich is imported only to lay something out, which JSON and the server never do.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from eoprofile.basics.types import Document
from eoprofile.basics.wording import conditions, count, escaped

if TYPE_CHECKING:
    from rich.table import Table
    from rich.text import Text

WIDTH = 80


def paragraph(*lines: str, style: str = "") -> "Text":
    """Running text, which wraps."""
    from rich.text import Text

    return Text("\n".join(map(escaped, lines)), style=style)


def facts(rows: Iterable[tuple[str, str]]) -> "Table":
    """Labels, each with a text that wraps."""
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in rows:
        grid.add_row(paragraph(label), paragraph(text))
    return grid


def table(*headers: str, words: int = 0) -> "Table":
    """An empty table: so many columns of `words` on the left, and figures on the right."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, header in enumerate(headers):
        result.add_column(
            Text(header), justify="left" if position < words else "right", no_wrap=True
        )
    return result


def add_row(table: "Table", *cells: "str | Text") -> None:
    """Adds a row to a table."""
    table.add_row(*(paragraph(cell) if isinstance(cell, str) else cell for cell in cells))


def notes(document: Document) -> Iterator["Text"]:
    """What ends an output: any warnings, and the network's credit."""
    if document.get("warnings"):
        yield paragraph(*(f"Warning: {words}" for words in document["warnings"]), style="yellow")
    if "network" in document and document["network"]["credit"]:
        yield paragraph(document["network"]["credit"], style="dim")


def setting(document: Document) -> list[tuple[str, str]]:
    """The facts about a document's network, vehicle and conditions."""
    network, vehicle = document.get("network"), document["vehicle"]
    extras = {
        "payload_kg": "kg payload",
        "reserve_kwh": "kWh reserve",
        "auxiliary_kw": "kW auxiliary",
    }
    parts = [vehicle["name"], f"{vehicle['capacity_kwh']:g} kWh"]
    parts += [f"{vehicle[key]:g} {words}" for key, words in extras.items() if vehicle[key]]
    rows = {
        "Network": network
        and ", ".join(filter(None, [network["name"], count(network["node_count"], "node")])),
        "Vehicle": ", ".join(parts),
        "Conditions": conditions(document["conditions"]),
    }
    return [(label, text) for label, text in rows.items() if text]


def trip(document: Document) -> Iterator[tuple[str, str]]:
    """The facts about a document's origin, stops and destination."""
    yield place("From", document["origin"], document["origin_snap_m"])
    yield from (place("Via", stop) for stop in document["via"])
    yield place("To", document["destination"], document["destination_snap_m"])


def place(label: str, place: Document | int | str, snap_m: float | None = None) -> tuple[str, str]:
    """The fact about one place."""
    if not isinstance(place, dict):
        return label, f"node {place}"
    snap = "" if snap_m is None else f", {snap_m:,.0f} m from the road"
    return label, f"{place['lat']:z.9g},{place['lon']:z.9g}{snap}"


def charge(kwh: float, document: Document) -> str:
    """A charge, with its share of the battery of the document's vehicle."""
    return f"{kwh:z.3f} kWh ({kwh / document['vehicle']['capacity_kwh']:z.1%})"


def saving(kwh: float, delay_s: float, fastest_s: float) -> str:
    """What a route saves and costs beside the fastest."""
    if abs(kwh) < 0.0005 and delay_s < 0.5:
        return "nothing: it is the fastest route too"
    longer = f"{delay_s / 60:,.1f} min ({delay_s / (fastest_s or 1):.0%})"
    return f"{kwh:z.3f} kWh beside the fastest route, and takes {longer} longer"


def search(stats: Document) -> tuple[str, str]:
    """The fact about what a query cost."""
    return "Search", f"{stats['seconds'] * 1000:,.2f} ms, {count(stats['expansions'], 'expansion')}"
