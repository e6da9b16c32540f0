"""What a network holds."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from eoprofile.basics.types import Document, Floats
from eoprofile.basics.wording import count
from eoprofile.network.network import Network
from eoprofile.network.roads import Roads
from eoprofile.outputs.terminal import layout
from eoprofile.routing.results import documents

if TYPE_CHECKING:
    from rich.console import RenderableType

# Grades are counted in bins, a share of the arcs at a time, so that memory stays bounded.
_ARCS_PER_STEP = 1 << 18
_BINS_PER_PERCENT, _STEEPEST_BIN_PERCENT = 10, 1000
_SHARES = {"median": 0.5, "p90": 0.9, "p99": 0.99}


def document(network: Network) -> Document:
    """The network's size, bounds, heights, speeds, grades, chargers and report."""
    roads = network._roads
    lon, lat = _span(roads.lon, roads.shape_lon), _span(roads.lat, roads.shape_lat)
    powers = [charger.power_kw for charger in network.chargers if charger.power_kw]
    return {
        "network": documents.network(network),
        "segment_count": len(roads.length_m),
        "arc_length_m": round(_length_m(roads), 3),
        "lat": lat,
        "lon": lon,
        "elevation_m": _span(roads.elevation_m, roads.shape_elevation_m),
        "speed_kmh": _span(roads.speed_kmh),
        "grade_percent": _grades(roads),
        "chargers": {
            "count": len(network.chargers),
            "unknown_power_count": len(network.chargers) - len(powers),
            "power_kw": _span(np.array(powers)),
        },
        "index": len(network._order) > 0,
        "report": network.report,
    }


def blocks(document: Document) -> Iterator["RenderableType"]:
    """The document as facts."""
    yield layout.facts(_facts(document))
    yield from layout.notes(document)


def _span(*columns: Floats) -> Document | None:
    """The least and the greatest value; None if there is none."""
    ends = [float(end) for values in columns if len(values) for end in (values.min(), values.max())]
    return {"min": min(ends), "max": max(ends)} if ends else None


def _length_m(roads: Roads) -> float:
    """Leaves out the arcs from copies of junctions, which repeat others."""
    if not len(roads.copy_of):
        return float(roads.length_m.sum())
    return float(roads.arc_length_m()[roads.tail < len(roads.node_ids)].sum())


def _grades(roads: Roads) -> Document | None:
    """Percentiles, by length, of the steepness up or down; None if no road has a length."""
    last_bin = _STEEPEST_BIN_PERCENT * _BINS_PER_PERCENT
    metres, steepest = np.zeros(last_bin + 1), 0.0
    for first in range(0, len(roads.tail), _ARCS_PER_STEP):
        last = min(first + _ARCS_PER_STEP, len(roads.tail))
        originals = np.flatnonzero(roads.tail[first:last] < len(roads.node_ids))
        segments, arcs = roads.segments_of(first + originals)
        start, end = roads.ends("elevation_m", segments, arcs)
        length_m = roads.length_m[segments]
        percent = 100 * abs(end - start) / np.where(length_m > 0, length_m, math.inf)
        bins = np.minimum(percent * _BINS_PER_PERCENT, last_bin).round().astype(np.int64)
        metres += np.bincount(bins, length_m, len(metres))
        steepest = max(steepest, float(percent.max(initial=0)))
    if not metres.any():
        return None
    below = np.cumsum(metres)
    percentiles = {
        name: int(np.searchsorted(below, share * below[-1])) / _BINS_PER_PERCENT
        for name, share in _SHARES.items()
    }
    return percentiles | {"max": round(steepest, 1)}


def _facts(document: Document) -> Iterator[tuple[str, str]]:
    network, chargers = document["network"], document["chargers"]
    if "file" in document:
        yield "Saved as", document["file"]
    if network["name"]:
        yield "Network", network["name"]
    counts = {
        "node": network["node_count"],
        "arc": network["arc_count"],
        "segment": document["segment_count"],
    }
    yield "Size", ", ".join(count(number, noun) for noun, number in counts.items())
    yield "Length", f"{document['arc_length_m'] / 1000:,.1f} km, counting each direction"
    yield "Latitude", _range(document["lat"], ".5f")
    yield "Longitude", _range(document["lon"], ".5f")
    yield "Heights", f"{_range(document['elevation_m'])} m"
    if grades := document["grade_percent"]:
        words = "median {median}%, 90th percentile {p90}%, 99th {p99}%, steepest {max}%"
        yield "Grades", words.format(**grades)
    if document["speed_kmh"]:
        yield "Speeds", f"{_range(document['speed_kmh'])} km/h"
    yield "Chargers", _chargers(chargers)
    yield "Index", "saved" if document["index"] else "not saved; 'build --index' saves it"
    lines = [f"{key.replace('_', ' ')}: {number:,}" for key, number in document["report"].items()]
    for position, line in enumerate(lines or ["nothing was dropped or repaired"]):
        yield "" if position else "Report", line


def _chargers(chargers: Document) -> str:
    total, unknown = chargers["count"], chargers["unknown_power_count"]
    if total == unknown:
        return f"{total:,}, of unknown power" if total else "none"
    known = f"of {_range(chargers['power_kw'], 'g')} kW"
    if not unknown:
        return f"{total:,}, {known}"
    return f"{total:,}: {total - unknown:,} {known}, {unknown:,} of unknown power"


def _range(span: Document, form: str = ",.0f") -> str:
    return " to ".join(dict.fromkeys(f"{end:z{form}}" for end in span.values()))
