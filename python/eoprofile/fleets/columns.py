"""The columns of the user's tables: what they may be called, and what their cells mean."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from eoprofile.basics.types import Ints
from eoprofile.files import units
from eoprofile.files.header import LATITUDE, LONGITUDE, Column
from eoprofile.files.table import Rows, Table
from eoprofile.files.units import Units
from eoprofile.fleets.tasks import Places
from eoprofile.network.atlas import Atlas
from eoprofile.readers.csv_tables import id_fault, spellings
from eoprofile.readers.edges import LONGEST_ID

_NODE = "node(id)?"
_WHOLE = re.compile(r"'?([+-]?\d{1,19})(?:[.,]0)?")
_START = "(start|starting|initial|departure|origin)"
_SHARE = "(in)?(percent|percentage|pct)"
_UNIT = f"({_SHARE}|(in)?kwh)"
_LEVEL = "(battery)?(soc|stateofcharge|chargelevel)|battery(level|charge)"
_KWH = {"kwh": units.Unit(1)}
_CHARGE = Column(
    f"{_START}?charge{_UNIT}?",
    f"{_START}({_LEVEL}|battery){_UNIT}?|({_LEVEL}|charge|battery)(at)?{_START}{_UNIT}?",
    f"({_LEVEL}){_UNIT}?",
    # Not battery_kwh, which may as well be the capacity.
    f"battery({_SHARE})?",
    # An output has start_kwh too, but empty in rows that failed, so the user's own comes first.
    "inputstartkwh",
    f"{_START}{_UNIT}",
    required=False,
    units=_KWH,
)
_LOAD = "payload|(cargo|load|payload)(weight|mass)|cargo|load"
_AIR = "(ambient|outside|outdoor|air)?(temperature|temp)"
_PARKED = "(dwell|stop|parked|parking|break|charging)(time|duration)?"
_SPAN = "dwell(time|duration)?|(stop|parking|break|charging)duration"
_NUMBERED = "(id|no|nr|number)"
# A bare shift is as likely "early" or "late".
_TOUR = f"(tour|duty)({_NUMBERED}|name)?|shift{_NUMBERED}"
_TELLING = re.compile(
    r"\b(vehicles?|car|van|truck|model|make|payload|load|cargo|weight|mass|kg|lbs|passengers?"
    r"|temp|temperature|weather|wind|rain|wet|speed|date|avoid|tolls?|via|waypoints?|height|width"
    r"|battery|capacity|soc|(re)?charg\w*|reserve|kwh|kw|tour|duty|shift|dwell|seq|sequence"
    r"|fastest|(stop|leg|trip) (order|no|number)|route id)\b"
)


def _optional(*names: str | Units, units: Units | None = None) -> Column:
    """Of several such columns the first counts, and the summary names the others."""
    return Column(*names, required=False, unique=False, units=units)


def _end_columns(key: str, words: str, bare: str) -> dict[str, Column]:
    """An end of a trip. The required column is its latitude or, failing that, its node."""
    lat = f"({words})({LATITUDE})|({LATITUDE})({words})", f"({words})y"
    lon = f"({words})({LONGITUDE})|({LONGITUDE})({words})", f"({words})x"
    return {
        key: Column(*lat, f"({words}){_NODE}", f"{key}(id)?", f"({bare})(id)?"),
        f"{key}_lat": Column(*lat, required=False),
        f"{key}_lon": Column(*lon, required=False),
    }


TRIP_COLUMNS = {
    **_end_columns("origin", "origin|orig|o|from|start|source|src|pickup", "from|source"),
    **_end_columns("destination", "destination|dest|dst|d|to|end|target|dropoff", "to|target|dest"),
    "charge": _CHARGE,
    "vehicle": _optional(
        "(vehicle|car|van)(model|type|preset)|preset", "vehicle", "vehiclename", "car|van"
    ),
    # Which one of its kind it is.
    "unit": _optional(
        f"(vehicle|car|van){_NUMBERED}|(number|licen[cs]e)?plate|registration|vin",
        "vehicle",
        "vehiclename",
        "car|van",
    ),
    "payload": _optional(units.after(_LOAD, units.KILOGRAMS), "payload", units=units.KILOGRAMS),
    "temperature": _optional(units.after(_AIR, units.CELSIUS), _AIR, units=units.CELSIUS),
    "tour": _optional(_TOUR),
    "recharge": _optional(
        f"(recharge|topup|chargeadded|addedcharge|chargeafter){_UNIT}?", units=_KWH
    ),
    "recharge_to": _optional(f"((re)?chargeto|target(soc|charge)){_UNIT}?", units=_KWH),
    "charger": _optional(
        units.after("charger|(charger|charging)power", units.KILOWATTS), units=units.KILOWATTS
    ),
    "dwell": _optional(units.after(_PARKED, units.MINUTES), _SPAN, units=units.MINUTES),
}
END_KEYS = [key for key in TRIP_COLUMNS if key.startswith(("origin", "destination"))]
TRIPS_WANTED = (
    "origin_lat, origin_lon, destination_lat and destination_lon, "
    "or node ids in origin and destination"
)
PLACE_COLUMNS = {
    "lat or node": Column(LATITUDE, "y", _NODE),
    "lat": Column(LATITUDE, "y", required=False),
    "lon": Column(LONGITUDE, "x", required=False),
}
PLACES_WANTED = "lat and lon, or node"
# The keys of a place's node, latitude and longitude.
_KEYS: Mapping[str, tuple[str, str, str]] = {
    "origin": ("origin", "origin_lat", "origin_lon"),
    "destination": ("destination", "destination_lat", "destination_lon"),
    "": ("lat or node", "lat", "lon"),
}


def check_positions(table: Table) -> None:
    """Fails if the table has half a position."""
    for _, lat, lon in _KEYS.values():
        if (lat in table) != (lon in table):
            has, lacks = (lat, lon) if lat in table else (lon, lat)
            name = table.title(has)
            raise table.error(table.header.last_line, f"the header has {name!r}, but no {lacks}")


def places(table: Table, rows: Rows, atlas: Atlas, end: str = "") -> Places:
    """The places of the rows, or of one `end` of their trips. A row without one fails."""
    node, lat, lon = _KEYS[end]
    if lat in table:
        position = rows.numbers(lat, least=-90, most=90), rows.numbers(lon, least=-180, most=180)
        return np.column_stack(position)
    texts = rows.texts(node)
    nodes = _nodes(texts, atlas)
    for row in np.flatnonzero(nodes < 0).tolist():
        fault = id_fault(texts[row]) or f"the network has no node {texts[row][:40]!r}"
        if atlas.landmarks[0] and any(map(str.isalpha, texts[row])):
            fault += "; a table takes no names of places, so give their lat and lon"
        rows.fail(row, f"{end}: {fault}" if end else fault)
    return nodes


def without_a_unit(table: Table, rows: Rows) -> list[int]:
    """The rows whose dwell is a bare number, in a column whose name has no unit either."""
    if not re.fullmatch(_SPAN, units.plain_name(table.title("dwell") or "")):
        return []
    texts = enumerate(rows.texts("dwell"))
    return [row for row, text in texts if re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text)]


def unread(table: Table, read: Collection[str], ours: Collection[str]) -> list[str]:
    """The columns that look as if they mattered, but for those whose keys are `read`.

    Args:
        ours: The names of results, which an earlier run may have left.
    """
    used = {at for key, at in table.header.position.items() if key in read}
    wanted = {at for key, at in table.header.position.items() if key != "unit"}
    return [
        name
        for at, name in enumerate(table.header.names)
        if at not in used
        and re.sub("^(input_)+", "", name) not in ours
        and (at in wanted or _TELLING.search(_words(name)))
    ]


def _words(name: str) -> str:
    return " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()))


def _nodes(texts: list[str], atlas: Atlas) -> Ints:
    """Each id's position in the network, or -1."""
    if atlas.roads.node_ids.dtype.kind == "U":
        nodes = atlas.find_nodes(np.array([text[: LONGEST_ID + 1] for text in texts]))
        for row in np.flatnonzero(nodes < 0).tolist():
            nodes[row] = max(map(atlas.find_node, spellings(texts[row])))
        return nodes
    # Python reads 1_0 as a number.
    if "_" not in "".join(texts):
        with suppress(ValueError, OverflowError):
            return _numbered(np.fromiter(map(int, texts), np.int64, len(texts)), atlas)
    ids = {
        row: number
        for row, match in enumerate(map(_WHOLE.fullmatch, texts))
        if match and abs(number := int(match[1])) < 2**63
    }
    nodes = np.full(len(texts), -1)
    nodes[list(ids)] = _numbered(np.array(list(ids.values()), np.int64), atlas)
    return nodes


def _numbered(ids: Ints, atlas: Atlas) -> Ints:
    if counted := atlas.counted_ids:
        return np.where((ids >= counted[0]) & (ids <= counted[-1]), ids - counted[0], -1)
    return atlas.find_nodes(ids)
