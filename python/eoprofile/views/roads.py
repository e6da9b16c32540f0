"""The names of the roads along a route: all that a driver follows, or the few that mark it out."""

from collections import defaultdict
from collections.abc import Mapping

from rich.table import Table

from eoprofile.views import layout
from eoprofile.views.documents import Document

_VIA_NAMES = 3
# Without a name, so short a stretch is a roundabout or a bridge if the same road goes on after it,
# and a shorter one is a part of a junction in any case.
_INTERRUPTION_M, _JUNCTION_M = 300.0, 50.0
# Routes that differ by less on a road merely share it.
_TELLING_M = 1.0


def via(routes: Mapping[int, list[Document]]) -> dict[int, list[str]]:
    """For each route, in driving order: the road that most sets it apart, and its longest ones."""
    metres = {key: _metres_by_name(roads) for key, roads in routes.items()}
    return {
        key: _telling(own, [other for other in metres.values() if other is not own])
        for key, own in metres.items()
    }


def table(roads: list[Document]) -> Table:
    """A row for each road to take."""
    result = layout.table("From\nkm", "Length\nkm", "Energy\nkWh")
    result.add_column("Follow\n", overflow="fold")
    driven_m = 0.0
    for name, length_m, energy_kwh in _joined(roads):
        figures = f"{driven_m / 1000:,.2f}", f"{length_m / 1000:,.2f}", f"{energy_kwh:z.3f}"
        layout.add_row(result, *figures, name or "(no name)")
        driven_m += length_m
    return result


def _metres_by_name(roads: list[Document]) -> dict[str, float]:
    metres = defaultdict[str, float](float)
    for road in roads:
        if road["name"]:
            metres[road["name"]] += road["distance_m"]
    return metres


def _telling(own: dict[str, float], others: list[dict[str, float]]) -> list[str]:
    def distinction(name: str) -> tuple[int, float]:
        """How many other routes have less of a road, and the least of those differences."""
        leads = [lead for other in others if (lead := own[name] - other.get(name, 0)) > _TELLING_M]
        return len(leads), min(leads, default=own[name])

    longest = sorted(own, key=own.__getitem__, reverse=True)
    chosen = list(dict.fromkeys([*sorted(own, key=distinction)[-1:], *longest]))[:_VIA_NAMES]
    return [name for name in own if name in chosen]


def _joined(roads: list[Document]) -> list[tuple[str, float, float]]:
    """Each road's name, length and energy, with what a driver would not notice counted in."""
    rows: list[tuple[str, float, float]] = []
    for road, following in zip(roads, [*roads[1:], None], strict=True):
        name, length_m, energy_kwh = road["name"], road["distance_m"], road["energy_kwh"]
        if rows and following and not name:
            goes_on = following["name"] == rows[-1][0]
            if length_m < (_INTERRUPTION_M if goes_on else _JUNCTION_M):
                name = rows[-1][0]
        if rows and name == rows[-1][0]:
            _, before_m, before_kwh = rows.pop()
            length_m, energy_kwh = length_m + before_m, energy_kwh + before_kwh
        rows.append((name, length_m, energy_kwh))
    return rows
