"""Routes as GPX 1.1. The schema fixes the order of the elements."""

import math
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from eoprofile._core import __version__
from eoprofile.basics.types import PathLike
from eoprofile.basics.wording import printable
from eoprofile.files.atomic import replacing
from eoprofile.outputs import features
from eoprofile.outputs.features import Halt, Line, Trip

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def write(trip: Trip, path: PathLike) -> None:
    """Writes the `content`, whole or not at all."""
    whole = content(trip)
    with replacing(path) as file:
        file.write(whole)


def content(trip: Trip) -> bytes:
    """A waypoint for each stop or via place, and a track for each route or plan's leg."""
    credit = features.mapped(trip, "GPX").credit
    root = Element("gpx", xmlns=_NAMESPACE, version="1.1", creator=f"eoprofile {__version__}")
    if credit:
        metadata = SubElement(root, "metadata")
        _add_texts(metadata, desc=credit)
        SubElement(metadata, "copyright", author=printable(credit))
    for halt in features.halts(trip):
        _add_waypoint(root, halt)
    for line in features.lines(trip):
        _add_track(root, line, credit)
    indent(root, " ")
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _add_waypoint(root: Element, halt: Halt) -> None:
    point = _add_point(root, "wpt", halt.lon, halt.lat, halt.elevation_m)
    power = f", charger of {halt.stop.power_kw:g} kW" if halt.stop else ""
    _add_texts(point, name=halt.name, desc=halt.summary + power, type=halt.kind)


def _add_track(root: Element, line: Line, credit: str) -> None:
    route = line.route
    figures = [
        *features.extent(route),
        f"takes {route.energy_kwh:z.3f} kWh from a charge of "
        f"{features.sufficient(route.start_kwh)} kWh",
    ]
    track = SubElement(root, "trk")
    _add_texts(track, name=line.name, desc=", ".join(figures), src=credit, type=line.kind)
    for leg in route.legs:
        segment, trace = SubElement(track, "trkseg"), leg.trace
        points = list(zip(trace.lon, trace.lat, trace.elevation_m, strict=True))
        # Some programs refuse a segment of one point, as a leg is that stays where it is.
        for lon, lat, elevation_m in points if points[1:] else points * 2:
            _add_point(segment, "trkpt", float(lon), float(lat), float(elevation_m))


def _add_point(parent: Element, tag: str, lon: float, lat: float, elevation_m: float) -> Element:
    # The schema allows a longitude of -180, but not 180.
    lon = -180.0 if round(lon, 7) == 180 else lon
    point = SubElement(parent, tag, lat=f"{lat:z.7f}", lon=f"{lon:z.7f}")
    if math.isfinite(elevation_m):
        SubElement(point, "ele").text = f"{elevation_m:z.2f}"
    return point


def _add_texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = printable(text)
