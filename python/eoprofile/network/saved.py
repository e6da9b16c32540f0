"""Saved networks: how a `Network` maps to the header and arrays of a file.

Loading checks that the arrays make a network, so that no later code has to doubt them. Those of a
prepared network are too many for that, and their seal shows that they are as they were saved.
"""

import dataclasses
import json
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Indices, Ints, Mask, Octets
from eoprofile.network import container
from eoprofile.network.charger import Charger
from eoprofile.network.container import Arrays
from eoprofile.network.kinds import KINDS, Control, Town, Trait
from eoprofile.network.roads import ARC_COLUMNS, TOP_SPEED_KMH, Roads, pack_texts, unpack_texts

_DTYPES: dict[object, str] = {
    Floats: "<f8",
    Indices: "<u4",
    Ints: "<i8",
    Mask: "|b1",
    Octets: "|u1",
}
# Every array that a file may hold, with its type; None where `_check_roads` judges the type.
_ROAD_ARRAYS = {name: _DTYPES.get(hint) for name, hint in get_type_hints(Roads).items()}
_CHARGER_ARRAYS = {
    "chargers.lat": "<f8",
    "chargers.lon": "<f8",
    "chargers.power_kw": "<f8",
    "chargers.name_end": "<i8",
    "chargers.names": "|u1",
}
_DETAIL_ARRAYS = {"chargers.detail_end": "<i8", "chargers.details": "|u1"}
_TOWN_ARRAYS = {
    "towns.lat": "<f8",
    "towns.lon": "<f8",
    "towns.population": "<i8",
    "towns.text_end": "<i8",
    "towns.texts": "|u1",
}
_ARRAYS = _ROAD_ARRAYS | _CHARGER_ARRAYS | _DETAIL_ARRAYS | _TOWN_ARRAYS
# The arrays that follow from the others. They are of use only to a core that lays them out in the
# same way, so this number rises with each change to that, or to the times and bounds in them.
_PREPARED, _PREPARED_REVISION = "prepared.", 1
_REQUIRED = [
    field.name
    for field in dataclasses.fields(Roads)
    if field.default is field.default_factory is dataclasses.MISSING
]


class Contents(NamedTuple):
    """What a file holds: the arguments of `Network`."""

    roads: Roads
    name: str
    credit: str
    report: dict[str, int]
    chargers: Sequence[Charger]
    towns: Sequence[Town]
    prepared: dict[str, Octets]


def save(contents: Contents, path: Path) -> None:
    """Writes one file, which appears whole or not at all."""
    columns = (
        vars(contents.roads) | _charger_columns(contents.chargers) | _town_columns(contents.towns)
    )
    header = {"name": contents.name, "credit": contents.credit, "report": contents.report}
    arrays = {name: np.asarray(values, _ARRAYS[name]) for name, values in columns.items()}
    arrays |= {_PREPARED + name: array for name, array in contents.prepared.items()}
    container.write(path, header | {"prepared": _PREPARED_REVISION}, arrays, sealed=True)


def load(path: Path) -> Contents:
    """Opens a saved network. The arrays of a large one stay in the file, mapped into memory."""
    header, arrays = container.read(path)
    prepared = {
        name.removeprefix(_PREPARED): arrays.pop(name)
        for name in list(arrays)
        if name.startswith(_PREPARED)
    }
    if header.get("prepared") != _PREPARED_REVISION:
        prepared = {}
    # To ignore what a later release has added might give wrong routes.
    if unknown := [name for name, array in arrays.items() if name not in _ARRAYS and len(array)]:
        raise InputError(
            f"{path} holds data from a newer release ({', '.join(unknown)}); upgrade eoprofile"
        )
    try:
        return _contents(header, arrays, prepared)
    except InputError as error:
        raise container.damaged(path, str(error)) from None


def _contents(header: dict[str, Any], arrays: Arrays, prepared: Arrays) -> Contents:
    for name in [*_REQUIRED, *_CHARGER_ARRAYS]:
        if name not in arrays:
            raise InputError(f"the array {name} is missing")
    for name, array in arrays.items():
        if _ARRAYS.get(name) not in (None, array.dtype.str):
            raise InputError(f"{name} has the type {array.dtype.str}, not {_ARRAYS[name]}")
    roads = Roads(**{name: array for name, array in arrays.items() if name in _ROAD_ARRAYS})
    if not (prepared and header["is_sealed"]):
        _check_roads(roads)
        if prepared:
            raise InputError("its arrays have changed since they were prepared")
    match header:
        case {"name": str(name), "credit": str(credit), "report": dict(report)}:
            for key, count in report.items():
                checks.whole_number(f"the report's {key}", count)
            landmarks = _chargers(arrays), _towns(arrays)
            return Contents(roads, name, credit, report, *landmarks, prepared)
    raise InputError("its header lacks the name, the credit or the report")


def _charger_columns(chargers: Sequence[Charger]) -> dict[str, Any]:
    name_end, names = pack_texts(charger.name for charger in chargers)
    details = pack_texts(json.dumps([c.operator, dict(c.plugs)]) for c in chargers)
    return dict(zip(_DETAIL_ARRAYS, details, strict=True)) | {
        "chargers.lat": [charger.place[0] for charger in chargers],
        "chargers.lon": [charger.place[1] for charger in chargers],
        "chargers.power_kw": [charger.power_kw or math.nan for charger in chargers],
        "chargers.name_end": name_end,
        "chargers.names": names,
    }


def _chargers(arrays: Arrays) -> list[Charger]:
    lat = checks.floats("chargers.lat", arrays["chargers.lat"], least=-90, most=90)
    lon = checks.floats("chargers.lon", arrays["chargers.lon"], least=-180, most=180)
    power_kw, name_end = arrays["chargers.power_kw"], arrays["chargers.name_end"]
    checks.same_length(
        **{name: arrays[name] for name in _CHARGER_ARRAYS if name != "chargers.names"}
    )
    _check_texts("chargers.name_end", name_end, "chargers.names", arrays["chargers.names"])
    names = unpack_texts(name_end, arrays["chargers.names"], range(len(name_end)))
    places = zip(lat.tolist(), lon.tolist(), strict=True)
    return [
        Charger(place, power_kw=None if math.isnan(power) else power, name=name, **more)
        for place, power, name, more in zip(
            places, power_kw.tolist(), names, _details(arrays, len(names)), strict=True
        )
    ]


def _details(arrays: Arrays, count: int) -> list[dict[str, Any]]:
    """Each charger's operator and plugs."""
    ends, text = (arrays.get(name, np.empty(0, dtype)) for name, dtype in _DETAIL_ARRAYS.items())
    _check_texts("chargers.detail_end", ends, "chargers.details", text)
    if len(ends) not in (0, count):
        raise InputError(f"chargers.detail_end has {len(ends)} entries instead of {count}")
    try:
        pairs = map(json.loads, unpack_texts(ends, text, range(len(ends))))
        details = [{"operator": operator, "plugs": plugs} for operator, plugs in pairs]
    except (ValueError, TypeError, RecursionError):
        raise InputError("chargers.details holds something that is no operator and plugs") from None
    return details or [{}] * count


def _town_columns(towns: Sequence[Town]) -> dict[str, Any]:
    text_end, texts = pack_texts(text for town in towns for text in (town.name, town.kind))
    numbers = {f"towns.{k}": [getattr(t, k) for t in towns] for k in ("lat", "lon", "population")}
    return numbers | {"towns.text_end": text_end, "towns.texts": texts}


def _towns(arrays: Arrays) -> list[Town]:
    lat, lon, population, ends, text = (
        arrays.get(name, np.empty(0, dtype)) for name, dtype in _TOWN_ARRAYS.items()
    )
    _check_texts("towns.text_end", ends, "towns.texts", text)
    texts = unpack_texts(ends, text, range(len(ends)))
    columns = {
        "names": texts[::2],
        "kinds": texts[1::2],
        "towns.lat": checks.floats("towns.lat", lat, least=-90, most=90).tolist(),
        "towns.lon": checks.floats("towns.lon", lon, least=-180, most=180).tolist(),
        "towns.population": population.tolist(),
    }
    checks.same_length(**columns)
    return [Town(*row) for row in zip(*columns.values(), strict=True)]


def _check_roads(roads: Roads) -> None:
    """Raises an `InputError` unless the arrays fit together and hold possible values."""
    _check_node_ids(roads.node_ids)
    checks.same_length(tail=roads.tail, head=roads.head, speed_kmh=roads.speed_kmh)
    for name in ("tail", "head"):
        nodes = getattr(roads, name)
        if nodes.max(initial=0) >= len(roads.lon):
            raise InputError(f"{name} holds node {nodes.max()}, but there are {len(roads.lon)}")

    first, arc_count, segment_count = roads.first_segment, len(roads.tail), len(roads.length_m)
    spans_all = len(first) == arc_count + 1 and first[0] == 0 and first[-1] == segment_count
    if not (spans_all and _rises(first)):
        raise InputError("first_segment does not share out the segments of length_m among the arcs")

    for column, (least, most) in checks.ON_EARTH.items():
        counts = {
            column: len(roads.node_ids) + len(roads.copy_of),
            f"shape_{column}": segment_count - arc_count,
        }
        for name, count in counts.items():
            values = getattr(roads, name)
            if len(values) != count:
                raise InputError(f"{name} has {len(values)} entries instead of {count}")
            _check_range(name, values, least=least, most=most)
    _check_range("length_m", roads.length_m, least=0, most=1e9 if len(roads.control) else math.inf)
    _check_range(
        "speed_kmh", roads.speed_kmh, above=1e-6 if len(roads.control) else 0, most=TOP_SPEED_KMH
    )

    if roads.copy_of.max(initial=0) >= len(roads.node_ids):
        raise InputError("copy_of holds something that is not a junction")
    if len(roads.order) and not np.array_equal(np.sort(roads.order), np.arange(roads.order_size())):
        raise InputError(
            f"order does not list each {'line' if len(roads.control) else 'junction'} once"
        )
    for name in ARC_COLUMNS:
        if len(values := getattr(roads, name)) not in (0, arc_count):
            raise InputError(f"{name} has {len(values)} entries instead of {arc_count}")
    _check_texts("name_end", roads.name_end, "name_text", roads.name_text)
    if len(roads.name) and roads.name.max() >= len(roads.name_end):
        raise InputError("name holds a number that name_end lacks")
    _check_kinds(roads)
    _check_bypasses(roads)


def _check_kinds(roads: Roads) -> None:
    if len(roads.kind) or len(roads.control) or len(roads.limit):
        names = ("ferry", "kind", "traits", "limit", "end_limit")
        checks.same_length(**{name: getattr(roads, name) for name in names})
    _check_texts("limit_end", roads.limit_end, "limit_text", roads.limit_text)
    try:
        limits = len(roads.limits())
    except (ValueError, TypeError, RecursionError):
        raise InputError("limit_text holds something that is no limit") from None
    counts = {"kind": len(KINDS), "control": len(Control), "limit": limits, "end_limit": limits}
    for name, count in counts.items():
        if len(values := getattr(roads, name)) and values.max() >= count:
            raise InputError(f"{name} holds the unknown number {values.max()}")


def _check_bypasses(roads: Roads) -> None:
    arcs, ends, beside = roads.bypass_arc, roads.bypass_end, roads.beside_arc
    checks.same_length(bypass_arc=arcs, bypass_hop_s=roads.bypass_hop_s, bypass_end=ends)
    checks.same_length(beside_arc=beside, beside_m=roads.beside_m)
    if not np.array_equal(arcs, np.flatnonzero(roads.have(Trait.BYPASS))):
        raise InputError("bypass_arc does not list the arcs that traits marks as bypasses")
    if (roads.tail[arcs] < len(roads.node_ids)).any():
        raise InputError("bypass_arc holds an arc that does not leave a copy")
    bounds = np.append(0, ends)
    if bounds[-1] != len(beside) or not _rises(bounds):
        raise InputError("bypass_end does not share out beside_arc")
    if len(beside) and beside.max() >= len(roads.tail):
        raise InputError(f"beside_arc holds arc {beside.max()}, but there are {len(roads.tail)}")
    _check_range("bypass_hop_s", roads.bypass_hop_s, least=0)
    _check_range("beside_m", roads.beside_m, least=0)


def _check_texts(ends_name: str, ends: Ints, text_name: str, text: Octets) -> None:
    """Raises an `InputError` unless the arrays hold texts as `pack_texts` stores them."""
    bounds = np.append(0, ends)
    if bounds[-1] != len(text) or (bounds[1:] < bounds[:-1]).any():
        raise InputError(f"{ends_name} does not share out {text_name}")


def _check_node_ids(ids: NDArray[Any]) -> None:
    if not len(ids):
        raise InputError("there are no nodes")
    if ids.dtype.kind == "U":
        if ids.view("<u4").max() > sys.maxunicode:
            raise InputError("node_ids holds something that is not text")
    elif ids.dtype != np.int64:
        raise InputError(f"node_ids has the type {ids.dtype}, not int64 or text")
    if not (_rises(ids) or _rises(np.sort(ids))):
        raise InputError("node_ids holds an id twice")


def _check_range(name: str, values: Floats, **limits: float) -> None:
    """As `checks.floats`, but good values, which are the rule, need no temporary arrays."""
    if len(values):
        try:
            checks.floats(name, [values.min(), values.max()], **limits)
        except InputError:
            checks.floats(name, values, **limits)


def _rises(values: NDArray[Any]) -> bool:
    return bool((values[1:] > values[:-1]).all())
