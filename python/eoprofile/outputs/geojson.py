"""Results as GeoJSON (RFC 7946). A key, once released, keeps its meaning."""

import json
import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.types import Document, Floats, PathLike
from eoprofile.files.atomic import replacing
from eoprofile.outputs import features
from eoprofile.outputs.features import Facts, Halt, Line, Shown
from eoprofile.routing.results.documents import finite
from eoprofile.routing.results.range import Range
from eoprofile.routing.results.route import Route

_Feature: TypeAlias = tuple[dict[str, Any], Facts]
_FIGURES = ("start_kwh", "arrival_kwh", "energy_kwh", "distance_m", "duration_s")


def collection(result: Shown) -> Document:
    """A FeatureCollection: the lines or the outline first, then the points."""
    credit = features.mapped(result, "GeoJSON").credit
    return {
        "type": "FeatureCollection",
        "credit": credit,
        "features": [
            # Most readers drop the collection's own members, so each feature has the credit too.
            {
                "type": "Feature",
                "properties": finite(facts | {"credit": credit}),
                "geometry": shape,
            }
            for shape, facts in _features(result)
        ],
    }


def write(result: Shown, path: PathLike) -> None:
    """Writes that."""
    text = json.dumps(
        collection(result), ensure_ascii=False, allow_nan=False, separators=(",", ":")
    )
    with replacing(path) as file:
        file.write(f"{text}\n".encode(errors="replace"))


def _features(result: Shown) -> Iterator[_Feature]:
    if isinstance(result, Range):
        yield _range(result)
    else:
        yield from map(_line, features.lines(result))
        yield from map(_halt, features.halts(result))


def _range(reach: Range) -> _Feature:
    origin = reach._trip.sites[0]
    return reach.__geo_interface__, {
        "kind": "range",
        "name": "Range",
        "start_kwh": reach.start_kwh,
        "round_trip": reach.round_trip,
        "node_count": len(reach),
        "origin_lat": round(origin.lat, 7),
        "origin_lon": round(origin.lon, 7),
    }


def _line(line: Line) -> _Feature:
    return _shape(line.route), {
        "kind": line.kind,
        "name": line.name,
        **line.facts,
        **{key: line.route._figures[key] for key in (*_FIGURES, "ascent_m", "descent_m")},
        # The name under which web viewers look for a line's colour.
        "stroke": line.colour,
    }


def _halt(halt: Halt) -> _Feature:
    facts: Facts = {
        "kind": halt.kind,
        "name": halt.name,
        "number": halt.number,
        "arrival_kwh": halt.arrival_kwh,
    }
    if stop := halt.stop:
        facts["departure_kwh"] = stop.departure_kwh
        facts["duration_s"] = round(stop.duration_s, 3)
        facts["power_kw"] = stop.power_kw
        facts["plug"] = stop.plug
    point = _positions(np.array([[halt.lon, halt.lat, halt.elevation_m]]))[0]
    return {"type": "Point", "coordinates": point}, facts


def _shape(route: Route) -> dict[str, Any]:
    trace = route.trace
    points = np.column_stack([trace.lon, trace.lat, trace.elevation_m])
    # A line needs two points, even if the trip stays where it is.
    parts = _cut_at_date_line(points if len(points) > 1 else points.repeat(2, axis=0))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": _positions(parts[0])}
    return {"type": "MultiLineString", "coordinates": [_positions(part) for part in parts]}


def _cut_at_date_line(points: Floats) -> list[Floats]:
    """Uncut, a line would be drawn the long way round the world."""
    parts = np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1)
    for at in range(len(parts) - 1):
        before, after = parts[at][-1], parts[at + 1][0]
        edge = math.copysign(180, before[0])
        across = float(geo.wrapped(after[0] - before[0]))
        share = (edge - before[0]) / across if across else 0.0
        crossing = (before + (after - before) * share)[1:]
        parts[at] = np.vstack([parts[at], [edge, *crossing]])
        parts[at + 1] = np.vstack([[-edge, *crossing], parts[at + 1]])
    return parts


def _positions(points: Floats) -> list[list[float]]:
    """Rows of longitude, latitude and any height, to about a centimetre."""
    rounded = np.column_stack([points[:, :2].round(7), points[:, 2].round(2)])
    positions: list[list[float]] = rounded[:, : 2 if np.isnan(points[0, 2]) else 3].tolist()
    return positions
