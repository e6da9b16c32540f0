"""Lists of chargers in JSON and GeoJSON."""

import json
import math
import re
import reprlib
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.files import workbook
from eoprofile.files.compressed import pieces
from eoprofile.files.header import Column
from eoprofile.files.units import plain_name
from eoprofile.network.charger import Charger
from eoprofile.readers.chargers import geometry, supply
from eoprofile.readers.chargers.formats import PLAIN, Format, Outlet, Row, format_of, with_unit
from eoprofile.readers.chargers.stations import Collector, degrees

_LARGEST_BYTES = 512 << 20
# The keys under which a document holds its records, and a record the rest of its fields.
_ENVELOPES = ("features", "data", "fuel_stations", "ChargeDevice", "locations", "elements")
_WRAPPERS = ("tags", "poi")
_DEEPEST = 2

_plain = lru_cache(maxsize=4096)(plain_name)


def is_json(path: Path) -> bool:
    """By its name, or else by how it starts."""
    if {".json", ".geojson", ".jsonl"} & set(map(str.lower, path.suffixes)):
        return True
    # A pipe can be read only once.
    if not path.is_file() or path.suffix.lower() in workbook.ENDINGS:
        return False
    with closing(pieces(path, member=".csv")) as content:
        start = next(content, b"")[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    return bool(re.match(rb'\s*(\[\s*)?\{\s*"', start))


def read(path: Path, found: Collector) -> None:
    """Hands a document's records to `found`."""
    root = _load(path)
    try:
        geometry.check_crs(root)
        records = _records(root)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    found.rows = len(records)
    found.unit = "feature" if any(map(_is_feature, records)) else "record"
    for number, record in enumerate(records, 1):
        try:
            _read_record(number, record, found)
        except InputError as error:
            found.broken(f"{path}, {found.unit} {number}: {error}")


def _load(path: Path) -> object:
    raw = bytearray()
    with closing(pieces(path, member="json")) as content:
        for piece in content:
            raw += piece
            if len(raw) > _LARGEST_BYTES:
                raise InputError(f"{path} is over {_LARGEST_BYTES >> 20} MB; give it as CSV")
    try:
        return json.loads(raw, strict=False)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        if "Extra data" in str(error):
            with suppress(ValueError, RecursionError):
                return [json.loads(line) for line in raw.splitlines() if line.strip()]
        raise InputError(f"{path} is not valid JSON: {error}") from None


def _records(root: object) -> list[Any]:
    """The records of a document, or of a list of pages."""
    if isinstance(root, list):
        return [record for item in root for record in _opened(item)]
    if not isinstance(root, dict):
        root = {}
    records = _opened(root)
    if len(records) == 1 and records[0] is root and "type" not in root:
        fields = _fields(format_of(map(_plain, root)), root)
        if not fields.keys() & {"lat", "position"}:
            said = root.get("status_message") or root.get("error") or root.get("errors")
            raise InputError(
                f"it holds only the message {str(said)[:200]!r}; download it again"
                if said
                else "this is not GeoJSON, nor a list of stations; give a FeatureCollection"
            )
    return records


def _opened(item: object) -> list[Any]:
    if isinstance(item, dict) and "geometry" not in item and not item.keys().isdisjoint(_ENVELOPES):
        for key in _ENVELOPES:
            if isinstance(inner := item.get(key), list):
                if not inner and str(item.get("status_code", 1))[:1] in "234":
                    break  # OCPI's codes for errors.
                # A station may list its own "features", in words.
                if not inner or any(isinstance(each, dict) for each in inner):
                    return inner
        if isinstance(inner := item.get("data"), dict) and "coordinates" in inner:
            return [inner]
    return item if isinstance(item, list) and item else [item]


def _is_feature(record: object) -> bool:
    return isinstance(record, dict) and (
        "geometry" in record or ("type" in record and isinstance(record.get("coordinates"), list))
    )


def _read_record(number: int, record: Any, found: Collector) -> None:
    if not isinstance(record, dict):
        raise InputError(f"{reprlib.repr(record)} is neither a station nor a GeoJSON feature")
    geometry.check_crs(record)
    is_feature = _is_feature(record)
    properties = _properties(record.get("properties") if is_feature else record)
    form = format_of(map(_plain, properties))
    fields = _fields(form, properties)
    row = Row(**{key: text for key, text in fields.items() if " " not in key})
    is_osm = properties.get("amenity") == "charging_station" or any(
        key.startswith(("socket:", "charging_station:")) for key in properties
    )
    output = ""
    if is_osm and not any(_has_unit(key) and value for key, value in properties.items()):
        # OpenStreetMap's powers are free text; one whose key names its unit is not from there.
        output, row = row.power, row._replace(power="")
    offered = found.offer(number, form, row, _outlets(form, fields, properties), ".")
    if offered is None:
        return
    shape = record.get("geometry", record) if is_feature else None
    if not is_feature and not (row.lat or row.lon or row.position):
        raise InputError("it has no geometry, and no latitude and longitude")
    if not (places := geometry.places(shape) if is_feature else [degrees(row)]):
        found.report["chargers_dropped_without_position"] += 1
        return
    places = [found.place(form, *place) for place in places]
    if is_osm:
        tags = {"output": output} | {key: _text(value) for key, value in properties.items()}
        if not (station := _osm_station(tags, found.report)):
            return
        pairs = tuple((kind, kw or 0) for kind, kw in station.plugs)
        offered = supply.joined(offered, supply.Supply(pairs, station.power_kw or 0))
        offered = supply.limited(offered, supply.station_kw(row.power, "."))
        row = row._replace(label=station.name, operator=station.operator, network="")
    if shape and shape["type"].endswith("Polygon"):
        found.report["positions_assumed_in_middle_of_area"] += 1
    for place in places:
        found.add(form, row._replace(id="") if places[1:] else row, place, offered)


def _has_unit(key: str) -> bool:
    name = _plain(key)
    return name.endswith(("w", "watts")) and bool(PLAIN.columns["power"].find([name]))


def _osm_station(tags: dict[str, str], report: Counter[str]) -> Charger | None:
    """What `read_osm` would give, or None if it would leave the station out."""
    from eoprofile.readers.osm.chargers import Station, chargers_of

    station = Station({key: value for key, value in tags.items() if value}, [0])
    return next(iter(chargers_of([station], lambda _: (np.zeros(1), np.zeros(1)), report)), None)


def _properties(given: object) -> dict[str, Any]:
    if given is None or given == []:  # PHP writes an empty object so.
        return {}
    if not isinstance(given, dict):
        raise InputError(f"its properties must be an object, not {reprlib.repr(given)}")
    for key in _WRAPPERS:
        if isinstance(inner := given.get(key), dict):
            return inner | given
    return given


def _outlets(form: Format, fields: dict[str, str], record: dict[str, Any]) -> tuple[Outlet, ...]:
    nested = [outlet for path in form.nested for outlet in _nested(form, record, path, {})]
    flat = [
        Outlet(kind, **{field: fields.get(key, "") for field, key in keys.items()})
        for kind, keys in form.groups
        if not fields.keys().isdisjoint(keys.values())
    ]
    return tuple(dict.fromkeys(nested + flat))


def _nested(
    form: Format, record: dict[str, Any], path: tuple[str, ...], inherited: dict[str, str]
) -> Iterator[Outlet]:
    """The connectors at the end of a path: a list of objects or pairs, or an object by plug."""
    key = _key_for(path[0], tuple(record))
    items = record[key] if key else None
    if not items or not isinstance(items, list | dict):
        if inherited:
            yield Outlet(**inherited)
        return
    for item in items.items() if isinstance(items, dict) else items:
        own = {}
        if isinstance(item, tuple | list) and len(item) == 2:
            own, item = {"plug": _text(item[0])}, item[1]
            if isinstance(item, dict):
                # Such an object may list all plugs, with a count of 0 for the absent ones.
                inherited = {key: text for key, text in inherited.items() if key != "number"}
            else:
                own["number" if isinstance(item, bool) else "power"] = _text(item)
        elif not isinstance(item, dict):
            own = {"plug": _text(item)}
        if isinstance(item, dict):
            own |= _fields(form, item, of_connector=True)
        if path[1:] and isinstance(item, dict):
            yield from _nested(form, item, path[1:], inherited | own)
        else:
            yield Outlet(**inherited | own)


@lru_cache(maxsize=4096)
def _key_for(pattern: str, keys: tuple[str, ...]) -> str | None:
    return next((key for key in keys if re.fullmatch(pattern, _plain(key))), None)


def _fields(form: Format, record: dict[str, Any], *, of_connector: bool = False) -> dict[str, str]:
    """For each field that a record has, the value under the key of the best rank."""
    fields: dict[str, str] = {}
    ranks: dict[str, int] = {}
    pending = [("", record, 0)]
    for prefix, part, depth in pending:
        names = _names(form, of_connector, prefix)
        for key, value in part.items():
            if type(value) is dict:
                if depth < _DEEPEST:
                    pending.append((prefix + key, value, depth + 1))
            elif (meanings := names[key]) and (text := _text(value)):
                for field, rank, factor in meanings:
                    if rank < ranks.get(field, math.inf):
                        ranks[field], fields[field] = rank, with_unit(text, factor)
    return fields


class _Names(dict[str, list[tuple[str, int, float]]]):
    """For each key of an object: the fields that it may stand for, with its rank and unit."""

    def __init__(self, columns: dict[str, Column], prefix: str) -> None:
        self._columns, self._prefix = columns, prefix

    def __missing__(self, key: str) -> list[tuple[str, int, float]]:
        name = plain_name(self._prefix + key)
        self[key] = [
            (field, at, unit.factor)
            for field, column in self._columns.items()
            for at, rank in enumerate(column.ranks)
            for pattern, unit in rank.items()
            if re.fullmatch(pattern, name)
        ]
        return self[key]


@lru_cache(maxsize=256)
def _names(form: Format, of_connector: bool, prefix: str) -> _Names:
    return _Names(form.connector_columns if of_connector else form.columns, prefix)


def _text(value: object) -> str:
    """A value as a table would have it."""
    if type(value) is int:
        return str(value)
    if type(value) is list:
        value = "; ".join(str(each) for each in value if isinstance(each, str | int | float))
    elif value is None or type(value) is dict or value != value:
        return ""
    text = str(value).strip()
    # JSON can spell half a surrogate pair, which no file could then hold.
    return text if text.isascii() else text.encode(errors="replace").decode()
