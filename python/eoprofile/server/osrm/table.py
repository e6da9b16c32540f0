"""The service table."""

import numpy as np

from eoprofile import _core
from eoprofile.basics import geo
from eoprofile.basics.types import Document
from eoprofile.routing.engine import Engine
from eoprofile.server.osrm import waypoints
from eoprofile.server.osrm.options import Asked


def table(engine: Engine, asked: Asked) -> Document:
    """It needs the index. A pair without a route is null, but for `fallback_speed`."""
    given, locations = asked.given, waypoints.located(engine, asked)
    rows, columns = asked.sources, asked.destinations
    ends = [
        _core.Locations(engine.atlas.core, [locations[at] for at in own]) for own in (rows, columns)
    ]
    found = engine.batch(asked.fastest).table(ends, None, 1, None)
    charges_kwh = np.full(len(rows) * len(columns), waypoints.CHARGE_KWH)
    kwh, metres, seconds = (
        found.figure(name, charges_kwh).reshape(len(rows), len(columns))
        for name in ("energy_kwh", "distance_m", "duration_s")
    )
    points = waypoints.of_trip(engine, asked, locations)
    answer: Document = {}
    if "fallback_speed" in given:
        is_snapped = given.get("fallback_coordinate") == "snapped"
        where = np.array([each["location"] for each in points] if is_snapped else asked.positions)
        lost = np.isinf(seconds)
        row, column = np.nonzero(lost)
        metres[lost] = geo.distance_m(*where[rows][row].T, *where[columns][column].T)
        with np.errstate(over="ignore"):
            seconds[lost] = metres[lost] / float(given["fallback_speed"])
        answer["fallback_speed_cells"] = np.argwhere(lost).tolist()
    wanted = given.get("annotations", "duration")
    if "duration" in wanted:
        answer["durations"] = (seconds * float(given.get("scale_factor", 1))).round(1)
    if "distance" in wanted:
        answer["distances"] = metres.round(1)
    sources, destinations = ([points[at] for at in own] for own in (rows, columns))
    answer["energies_kwh"] = kwh.round(3)
    return answer | waypoints.unless_skipped(asked, sources=sources, destinations=destinations)
