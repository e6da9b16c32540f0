"""The paper's table of running times."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.table import Table

from eoprofile.basics.types import Document
from eoprofile.basics.wording import count
from eoprofile.outputs.terminal import layout

_NAMES = {
    "dijkstra": "Dijkstra",
    "astar": "A*",
    "forward": "Pr-A* forward",
    "backward": "Pr-A* backward",
    "bidirectional": "Pr-BA*",
    "parallel": "Pr-BA* parallel",
}


def blocks(document: Document) -> Iterator[RenderableType]:
    """The setting, and a row for each band of energy and each algorithm."""
    trips = f"{count(document['queries'], 'random trip')} (seed {document['seed']})"
    if document["query_file"]:
        trips = f"{count(document['queries'], 'trip')} from {document['query_file']}"
    setting = list(layout.setting(document))
    if own := document["energies"]:
        battery = f"a battery of {document['vehicle']['capacity_kwh']:g} kWh"
        setting[1:] = [("Energies", f"{own['file']}, in {own['unit']}, with {battery}")]
    infeasible = f"{document['infeasible_queries']:,} infeasible and not timed"
    yield layout.facts(
        [
            *setting,
            ("Queries", f"{trips}; {infeasible}"),
            ("Times", f"median of {count(document['repeats'], 'run')}, after a warm-up"),
            ("Check", "all six algorithms agree on every trip"),
        ]
    )
    if document["overall"]:
        yield _table(document)
        yield layout.paragraph(
            "Dijkstra and A* start with a full battery; the others answer for every charge.",
            "Speed-up is over Dijkstra. It and the expansions are means over the trips.",
        )
    yield from layout.notes(document)


def _table(document: Document) -> Table:
    times = ("Min\nms", "Mean\nms", "Max\nms")
    table = layout.table("Energy\n", "Algorithm\n", *times, "Speed-up\n", "Expansions\n", words=2)
    groups = {f"{band['from_kwh']:g}-{band['to_kwh']:g} kWh": band for band in document["bands"]}
    if len(groups) > 1:
        groups["all"] = document["overall"]
    for title, band in groups.items():
        margin = iter([title, count(band["queries"], "trip")])
        for name, figures in band["algorithms"].items():
            layout.add_row(
                table,
                next(margin, ""),
                _NAMES[name],
                *(f"{figures[key]:,.3f}" for key in ("min_ms", "mean_ms", "max_ms")),
                f"{figures['speedup']:.2f}",
                f"{figures['mean_expansions']:,.0f}",
            )
        table.add_section()
    return table
