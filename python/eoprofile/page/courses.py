"""Routes as the page holds them. assets/course.js reads them."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from eoprofile._types import Floats
from eoprofile.page.packing import Document, packed
from eoprofile.page.plane import Plane
from eoprofile.results.route import Route
from eoprofile.views.roads import via

MWH_PER_KWH = 1e6


def course(legs: Sequence[Route], plane: Plane | None) -> Document:
    """All about a run of legs that does not depend on the charge.

    Each leg keeps its first and last point, so a stop is two points at one place.
    """
    starts_m = np.cumsum([0.0, *(leg.distance_m for leg in legs)])
    along_m = [leg.trace.distance_m + start for leg, start in zip(legs, starts_m, strict=False)]
    xy = plane.project(_joined(legs, "lon"), _joined(legs, "lat")) if plane else None
    return {
        "x": None if xy is None else packed(xy[0]),
        "y": None if xy is None else packed(xy[1]),
        "alongDm": _decimetres(np.concatenate(along_m)),
        "heightDm": _decimetres(_joined(legs, "elevation_m")),
        "distanceM": known(sum(leg.distance_m for leg in legs)),
        "durationS": known(sum(leg.duration_s for leg in legs)),
        "roads": _roads(legs),
    }


def alternatives(routes: Sequence[Route], plane: Plane | None) -> list[Document]:
    """A course for each route, with the names of the roads that set it apart."""
    names = via({at: [vars(road) for road in route.roads] for at, route in enumerate(routes)})
    return [course([route], plane) | {"via": names[at]} for at, route in enumerate(routes)]


def charges(legs: Sequence[Route]) -> str:
    """The charge in mWh at each point of the legs' course."""
    return packed(_joined(legs, "charge_kwh") * MWH_PER_KWH)


def known(value: float) -> float | None:
    """None for NaN, which JSON lacks."""
    return value if math.isfinite(value) else None


def _joined(legs: Sequence[Route], column: str) -> Floats:
    return np.concatenate([getattr(leg.trace, column) for leg in legs])


def _decimetres(metres: Floats) -> str | None:
    return packed(metres * 10) if np.isfinite(metres).all() else None


def _roads(legs: Sequence[Route]) -> list[tuple[str, int, int]]:
    """For each of the legs' `roads`: its name, and its first and last point in the course."""
    rows, first = [], 0
    for leg in legs:
        _, arcs, _, _ = leg._drive.steps()
        for name, steps in groupby(leg._atlas.roads.arc_names(arcs)):
            last = first + len(list(steps))
            rows.append((name, first, last))
            first = last
        first += 1
    return rows
