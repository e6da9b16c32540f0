"""Turns the user's places into the core's: node ids by look-up, positions by snapping.

Tables and records, such as those of pandas, are read by their names.
"""

import numbers
import re
import reprlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics import checks, wording
from eoprofile.basics.errors import InputError
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Floats, Place
from eoprofile.files.header import LATITUDE, LONGITUDE
from eoprofile.network.atlas import Atlas
from eoprofile.network.names import Match

# A node's position in the arrays, or a snapped position.
Located: TypeAlias = int | _core.Location

DEFAULT_MAX_SNAP_M = 1000.0


@dataclass(frozen=True)
class Snap:
    """The point on the roads that stands for a place, and its distance from that place."""

    lat: float
    lon: float
    distance_m: float


class Locator:
    """Finds places on an atlas's open `roads`, no farther than `max_snap_m` from where they lie."""

    def __init__(self, atlas: Atlas, roads: _core.Roads, max_snap_m: float) -> None:
        self._atlas = atlas
        self._roads = roads
        self._counted = atlas.counted_ids
        self.max_snap_m = checks.number("max_snap_m", max_snap_m, least=0)

    @lazy
    def snapper(self) -> _core.Snapper:
        """The network's spatial index, which the first position that needs it may have to build."""
        return self._atlas.snapper(self._roads)

    def one(self, name: str, place: Place) -> Located:
        """One place. `name` says which argument it is."""
        if type(place) is int and place in self._counted:
            return place - self._counted.start
        if isinstance(place, bool) or not isinstance(place, numbers.Integral | str):
            return self._snapped(name, place)
        node = self._atlas.find_node(place if isinstance(place, str) else int(place))
        if node < 0:
            raise self._unknown(name, place)
        return node

    def _charger(self, name: str, place: Place) -> Located | None:
        """As `one`, on a road where a car can stop; None if it is too far from any."""
        if isinstance(place, numbers.Integral | str):
            return self.one(name, place)
        location = self._nearest(*_lat_lon(name, place), charger=True)
        if location is None:
            return self.one(name, place)
        return location if location.distance_m() <= self.max_snap_m else None

    def chargers(self, places: dict[int, Place]) -> list[Located | None]:
        """As `_charger`, for the places of many, by their positions among the user's."""
        rows = list(places.values())
        are_plain = all(type(row) is tuple and [*map(type, row)] == [float, float] for row in rows)
        if not (rows and are_plain and (np.abs(pairs := np.array(rows)) <= (90, 180)).all()):
            return [self._charger(f"chargers[{at}]", place) for at, place in places.items()]
        lat, lon = np.ascontiguousarray(pairs.T)
        found = self.snapper.locate_all(lat, lon, self.max_snap_m, True, None)
        near = (found.distances_m() <= self.max_snap_m).tolist()
        return [found[at] if is_near else None for at, is_near in enumerate(near)]

    def each(self, name: str, places: Iterable[Place]) -> list[Located]:
        """A few places, one by one."""
        if type(places) not in (list, tuple):
            places = _from_table(name, places)
        if isinstance(places, str) or not isinstance(places, Iterable):
            raise InputError(f"{name} must be a sequence of places, not {reprlib.repr(places)}")
        places = list(places)
        if len(places) == 2 and all(isinstance(place, float) for place in places):
            raise InputError(f"{name} must be a sequence of places; for one, write [(lat, lon)]")
        return [self.one(f"{name}[{at}]", place) for at, place in enumerate(places)]

    def many(self, name: str, places: Iterable[Place], threads: int | None) -> _core.Locations:
        """A sequence of places, an array of node ids, rows of lat and lon, or a table."""
        places = _from_table(name, places)
        array = _as_array(places)
        if isinstance(places, str) or not isinstance(places, Iterable) or array.ndim == 0:
            raise InputError(f"{name} must be a sequence of places, not {reprlib.repr(places)}")
        if array.ndim == 1 and array.dtype.kind in "iuU":
            nodes = self._atlas.find_nodes(array)
            if (nodes < 0).any():
                first = int(np.argmin(nodes))
                raise self._unknown(f"{name}[{first}]", array[first])
            return _core.Locations.at_nodes(self._atlas.core, nodes.astype(np.uint32))
        if array.shape[1:] == (2,) and array.dtype.kind in "iuf" and len(array):
            lat, lon = np.ascontiguousarray(array.T, dtype=np.float64)
            locations, failed = self.snap_all(lat, lon, threads)
            for first in np.flatnonzero(failed)[:1]:
                self.one(f"{name}[{first}]", (lat[first], lon[first]))
            return locations
        each = array if hasattr(places, "__array__") else places
        return _core.Locations(self._atlas.core, self.each(name, each))

    def snap_all(
        self, lat: Floats, lon: Floats, threads: int | None
    ) -> tuple[_core.Locations, NDArray[np.bool_]]:
        """Snaps positions on all cores, and marks those that `one` would refuse."""
        on_earth = (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
        lat, lon = np.where(on_earth, lat, 0), np.where(on_earth, lon, 0)
        locations = self.snapper.locate_all(lat, lon, self.max_snap_m, False, threads)
        return locations, ~on_earth | (locations.distances_m() > self.max_snap_m)

    def snap(self, place: Place) -> Snap:
        """Where a place lands, on a trip to or from the main roads."""
        located = self.one("place", place)
        if isinstance(located, int):
            roads = self._atlas.roads
            return Snap(float(roads.lat[located]), float(roads.lon[located]), 0.0)
        (lon, lat), distance_m, _ = located.spots(self._roads)[-1]
        return Snap(lat, lon, distance_m)

    def _snapped(self, name: str, place: Place) -> _core.Location:
        lat, lon = _lat_lon(name, place)
        location = self._nearest(lat, lon)
        if location is not None and location.distance_m() <= self.max_snap_m:
            return location
        where = f"{name} (latitude {lat:.10g}, longitude {lon:.10g})"
        is_point = _point(_from_record(name, place)) is not None
        if location is None:
            form = "Point(lon, lat)" if is_point else "(lat, lon)"
            problem, mend = f"{where} is not on Earth", f"give degrees, as {form}"
        else:
            problem = f"{where} is {wording.distance(location.distance_m())} from the nearest road"
            mend = f"the limit, max_snap_m (--max-snap), is {wording.distance(self.max_snap_m)}"
        swapped = self._nearest(lon, lat)
        if swapped is not None and swapped.distance_m() <= self.max_snap_m:
            right = f"{lon:.10g},{lat:.10g}"
            if is_point:
                right = f"Point({lat:.10g}, {lon:.10g}), as a shapely point is Point(lon, lat)"
            mend = f"latitude and longitude seem swapped: try {right}"
        raise InputError(f"{problem}; {mend}")

    def _nearest(self, lat: float, lon: float, *, charger: bool = False) -> _core.Location | None:
        if abs(lat) <= 90 and abs(lon) <= 180:
            return self.snapper.locate(lat, lon, self.max_snap_m, charger)
        return None

    def _unknown(self, name: str, place: Place) -> InputError:
        digits = isinstance(place, str) and re.fullmatch(r"\s*[+-]?\d{1,19}\s*", place)
        if digits and self._atlas.roads.node_ids.dtype.kind != "U":
            hint = f"its node ids are whole numbers, not text: write {int(place)} without quotes"
        elif isinstance(place, str) and self._atlas.landmarks[0]:
            hint = f"for a place of that name, give network.find({str(place)!r})[0]"
        elif self._counted:
            hint = f"its nodes are {self._counted[0]} to {self._counted[-1]}"
        else:
            example = self._atlas.roads.node_ids[0].item()
            hint = f"its nodes are junctions, such as {example!r}; a (lat, lon) pair works anywhere"
        shown = repr(str(place)) if isinstance(place, str) else place
        return InputError(f"{name} is node {shown}, which the network does not have; {hint}")


def _lat_lon(name: str, place: Place) -> tuple[float, float]:
    pair = place
    if type(place) is not tuple:
        pair = (
            (place.lat, place.lon) if isinstance(place, Snap | Match) else _from_record(name, place)
        )
        pair = _point(pair) or pair
    if not (isinstance(pair, tuple | list) or np.ndim(pair) == 1) or len(pair) != 2:
        raise InputError(
            f"{name} is {reprlib.repr(place)}; a place is a node id, a (lat, lon) pair "
            "or a shapely point"
        )
    lat, lon = pair
    return checks.number(f"{name}'s latitude", lat), checks.number(f"{name}'s longitude", lon)


def _point(place: Place) -> tuple[Any, ...] | None:
    """The lat and lon of a shapely point; None for anything else."""
    shape = getattr(place, "__geo_interface__", None)
    if isinstance(shape, dict) and shape.get("type") == "Point":
        return tuple(shape["coordinates"])[1::-1]
    return None


def _as_array(places: Any) -> NDArray[Any]:
    """The places as an array if they are all of one plain kind; otherwise an array of no use."""
    if hasattr(places, "__array__"):
        return np.asarray(places)
    if isinstance(places, list | tuple | range) and not any(map(_has_names, {*map(type, places)})):
        with suppress(ValueError, TypeError):
            if (array := np.array(places)).dtype.kind in "iuf":
                return array
    return np.empty(0, object)


def _has_names(kind: type) -> bool:
    """Whether the values in a record of this type have names."""
    return hasattr(kind, "keys") or hasattr(kind, "_fields") or kind is np.void


def _from_record(name: str, record: Any) -> Any:
    """A record's (lat, lon) or else its geometry. Anything else comes back as it is."""
    if not _has_names(type(record)):
        return record
    labels = _labels(record)
    fields = dict(zip(labels, record, strict=True)) if isinstance(record, tuple) else record
    if pair := _position_labels(name, labels):
        return fields[pair[0]], fields[pair[1]]
    label = _find(name, labels, "geometry")
    return record if label is None else fields[label]


def _from_table(name: str, table: Any) -> Any:
    """A table's rows of lat and lon, or else its geometries. Anything else comes back as it is."""
    labels = _labels(table)
    if pair := _position_labels(name, labels):
        lat, lon = (np.asarray(table[label]) for label in pair)
        if lat.ndim != 1 or lat.shape != lon.shape:
            raise InputError(
                f"{name} must have columns of lat and lon of one length; for one place, "
                "put it in a list"
            )
        if lat.dtype.kind in "iuf" and lon.dtype.kind in "iuf":
            return np.column_stack([lat, lon])
        return list(zip(lat.tolist(), lon.tolist(), strict=True))
    if (
        hasattr(type(table), "geometry")
        and (points := getattr(table, "geometry", None)) is not None
    ):
        return _points(name, points)
    label = _find(name, labels, "geometry")
    return table if label is None else _points(name, table[label])


def _points(name: str, column: Any) -> NDArray[Any]:
    if getattr(getattr(column, "crs", None), "is_projected", False):
        raise InputError(f"{name} has projected coordinates; make them degrees with to_crs(4326)")
    return np.asarray(column, object)


def _labels(holder: Any) -> list[Any]:
    """The names of a table's columns, or of a record's values."""
    if isinstance(holder, np.ndarray | np.void):
        return list(holder.dtype.names or ())
    for attribute in ("column_names", "columns", "_fields"):
        if hasattr(type(holder), attribute):
            return list(getattr(holder, attribute))
    if isinstance(holder, Mapping):
        return list(holder)
    # A series with a numbered index is a column, whose index names no fields.
    labels: Any = holder.keys() if hasattr(type(holder), "keys") else ()
    return list(labels) if getattr(getattr(labels, "dtype", None), "kind", "O") in "OUT" else []


def _position_labels(name: str, labels: list[Any]) -> tuple[str, str] | None:
    lat, lon = _find(name, labels, LATITUDE), _find(name, labels, LONGITUDE)
    return None if lat is None or lon is None else (lat, lon)


def _find(name: str, labels: Iterable[Any], pattern: str) -> str | None:
    found = [
        label
        for label in labels
        if isinstance(label, str) and re.fullmatch(pattern, re.sub(r"[\W_]", "", label.lower()))
    ]
    if len(found) > 1:
        raise InputError(f"{name} has both {found[0]!r} and {found[1]!r}; keep one of them")
    return found[0] if found else None
