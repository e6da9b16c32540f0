"""A result as a small table, for a notebook."""

from collections.abc import Sequence
from html import escape

import numpy as np

from eoprofile.basics.types import Document
from eoprofile.basics.wording import letters, rounded_up
from eoprofile.routing.results.profiles import Profiles
from eoprofile.routing.results.result import Result

_MOST_ROWS = 12
# A route's keys, with their titles and the sizes of their units.
_ROUTE = {
    "start_kwh": ("Start, kWh", 1, "z.3f"),
    "energy_kwh": ("Energy, kWh", 1, "z.3f"),
    "arrival_kwh": ("Arrival, kWh", 1, "z.3f"),
    "distance_m": ("Length, km", 1000, ",.1f"),
    "duration_s": ("Time, min", 60, ",.0f"),
}


def table(result: Result) -> str:
    """HTML with the result's summary, its main figures, its warnings and its credit."""
    if isinstance(result, list) and not result:
        return escape(repr(result))
    rows = _many(result) if isinstance(result, Profiles) else _rows(result.to_dict())
    return _table(repr(result)[1:-1], rows, [*result.warnings, result.credit])


def prediction(document: Document) -> str:
    """The same for the energy along a track."""
    forms = {"measured_kwh": ("Logged, kWh", 1, "z.3f")} | _ROUTE
    known = [(key, *form) for key, form in forms.items() if document.get(key) is not None]
    cells = [(title, f"{document[key] / unit:{form}}") for key, title, unit, form in known]
    return _table("Prediction", list(zip(*cells, strict=True)), document["warnings"])


def _table(caption: str, lines: Sequence[Sequence[str]], remarks: list[str]) -> str:
    header, *rows = lines
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS - 2 : -1] = [["…"] * len(header)]
    body = "".join([_row("th", header), *(_row("td", row) for row in rows)])
    notes = "".join(f"<p>{escape(note)}</p>" for note in remarks if note)
    return f"<table><caption>{escape(caption)}</caption>{body}</table>{notes}"


def _rows(document: Document) -> list[list[str]]:
    match document:
        case {"failure": {"message": message}}:
            return [["Impossible"], [message]]
        case {"node_count": nodes, "farthest": farthest}:
            km = f"{farthest['straight_distance_m'] / 1000:,.1f}" if farthest else "–"
            figures = [f"{document['charge_kwh']:.3f}", f"{nodes:,}", km]
            return [["Start, kWh", "Nodes in reach", "Farthest, km"], figures]
        case {"pieces": pieces}:
            letter = letters(piece["label"] for piece in pieces)
            routes = [
                (letter[p["label"]], p["route"] | {"start_kwh": rounded_up(p["from_kwh"])})
                for p in pieces
            ]
        case {"plan": plan}:
            routes = [(f"Leg {at}", leg) for at, leg in enumerate(plan["legs"], 1)]
        case _:
            each = document.get("routes") or [document["route"]]
            routes = [(str(at), route) for at, route in enumerate(each, 1)]
    known = {key: form for key, form in _ROUTE.items() if routes[0][1][key] is not None}
    return [
        ["Route", *(title for title, _, _ in known.values())],
        *(
            [name, *(f"{route[key] / unit:{form}}" for key, (_, unit, form) in known.items())]
            for name, route in routes
        ),
    ]


def _many(many: Profiles) -> list[list[str]]:
    needs = many.min_charge_kwh[many.feasible]
    spread = np.quantile(needs, [0, 0.5, 1]) if len(needs) else ()
    titles = ["Least need, kWh", "Median, kWh", "Most, kWh"][: len(spread)]
    counts = f"{many.feasible.size:,}", f"{len(needs):,}"
    return [["Trips", "Feasible", *titles], [*counts, *(f"{rounded_up(n):.3f}" for n in spread)]]


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
