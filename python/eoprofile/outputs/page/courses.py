"""Routes as assets/course.js reads them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from eoprofile.basics import wording
from eoprofile.basics.types import Document, Floats
from eoprofile.outputs.page.packing import packed
from eoprofile.routing.results.documents import finite, via
from eoprofile.routing.results.route import Route

MWH_PER_KWH = 1e6
_PER_DEGREE = 1e6


def mwh(kwh: float) -> int:
    """A charge, rounded down as the core rounds it."""
    return math.floor(kwh * MWH_PER_KWH + 1e-6)


def shape(lon: Floats, lat: Floats) -> Document:
    """A line, in millionths of a degree."""
    return {"lon": packed(lon * _PER_DEGREE), "lat": packed(lat * _PER_DEGREE)}


def alternatives(routes: Sequence[Route]) -> list[Document]:
    """A course for each route, with the names of the roads that set it apart."""
    names = via({at: route._figures["roads"] for at, route in enumerate(routes)})
    return [course([route]) | {"via": names[at]} for at, route in enumerate(routes)]


def course(legs: Sequence[Route]) -> Document:
    """A run of legs. Each keeps its first and last point, so a stop is two points at one place."""
    starts_m = np.cumsum([0.0, *(leg.distance_m for leg in legs)])
    along_m = [leg.trace.distance_m + start for leg, start in zip(legs, starts_m, strict=False)]
    firsts = np.cumsum([0, *(len(leg.trace.lon) for leg in legs)]).tolist()
    # What is charged at a stop counts as a step that gains energy.
    gains = [0, *(mwh(b.start_kwh) - mwh(a.arrival_kwh) for a, b in pairwise(legs))]
    steps = [np.append(-g, leg._course.energies_mwh) for g, leg in zip(gains, legs, strict=True)]
    mapped = legs[0]._setting.has_coordinates
    return {
        "shape": shape(_joined(legs, "lon"), _joined(legs, "lat")) if mapped else None,
        "alongDm": _decimetres(np.concatenate(along_m)),
        "heightDm": _decimetres(_joined(legs, "elevation_m")),
        "start": mwh(legs[0].start_kwh),
        "spent": packed(np.cumsum(np.concatenate(steps))),
        "distanceM": finite(sum(leg.distance_m for leg in legs)),
        "durationS": finite(sum(leg.duration_s for leg in legs)),
        "ascentM": finite(sum(leg._figures["ascent_m"] for leg in legs)),
        "roads": [
            (name, offset + first, offset + last)
            for leg, offset in zip(legs, firsts, strict=False)
            for name, first, last in leg._course.roads
        ],
        "steps": list(_steps(legs, firsts)) if mapped else [],
        "via": [],
        "stops": [],
        "stoppedS": 0,
    }


def _steps(legs: Sequence[Route], firsts: list[int]) -> Iterator[tuple[str, str, int]]:
    """Each step's turn, its words as the terminal has them, and its point."""
    for number, (leg, offset) in enumerate(zip(legs, firsts, strict=False), 1):
        for step, mark in zip(leg._figures["steps"], leg._course.marks, strict=True):
            if step["turn"] == "arrive" and number < len(legs):
                yield "charge", f"Charge at stop {number}", offset + mark.point
            elif step["distance_m"] or step["turn"] != "depart":
                words = wording.direction(step)
                yield step["turn"], words, offset + mark.point


def _joined(legs: Sequence[Route], column: str) -> Floats:
    return np.concatenate([getattr(leg.trace, column) for leg in legs])


def _decimetres(metres: Floats) -> str | None:
    return packed(metres * 10) if np.isfinite(metres).all() else None
