"""Reads a car's log or a recorded track, as columns of numbers: from CSV, GPX or a table."""

import os
import re
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from eoprofile.basics import checks, geo
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, PathLike
from eoprofile.files import gpx, numerals, units
from eoprofile.files.header import LATITUDE, LONGITUDE, Column, named_columns
from eoprofile.files.paths import as_path
from eoprofile.files.table import ENDINGS, Rows, Table
from eoprofile.network.roads import TOP_SPEED_KMH
from eoprofile.vehicles.model import HEAVIEST_KG, KMH_PER_MPS
from eoprofile.vehicles.simulation import KM_PER_MILE


class Columns(Protocol):
    """A dict of arrays, or a data frame."""

    def __getitem__(self, name: str, /) -> Any: ...


Log: TypeAlias = PathLike | Columns
Logs: TypeAlias = Log | Iterable[Log]

_SPEED, _BATTERY = "(vehicle|gps)?(speed|velocity|v)(obd|gps)?", "(hv)?(battery|batt|pack)?"
_HEIGHT, _AIR = "(gps)?(elevation|ele|altitude|alt|height)", "(ambient|outside|outdoor|air)"
_TIME, _CHARGE = "(time|timestamp|datetime|t|elapsed)(utc|local)?", f"{_BATTERY}(soc|stateofcharge)"
_DISTANCE, _ENERGY = "(distance|odometer)", "(battery|energy|batteryenergy)(used)?"
_NAMES: dict[str, list[str | dict[str, float]]] = {
    "time": [
        {f"{_TIME}(s|secs?|seconds)?|seconds": 1, f"{_TIME}ms": 0.001, f"{_TIME}min": 60},
        "(device|gps|log)time|date",
    ],
    "speed": [
        {
            f"{_SPEED}(kmh|kmph|kph)": 1,
            f"{_SPEED}mph": KM_PER_MILE,
            f"{_SPEED}(mps|ms|meterspsecond)": KMH_PER_MPS,
        }
    ],
    "speed without a unit": [_SPEED],
    "lat": [LATITUDE],
    "lon": [LONGITUDE],
    "distance": [{f"{_DISTANCE}m": 1, f"{_DISTANCE}km": 1000, f"{_DISTANCE}mi": KM_PER_MILE * 1e3}],
    "height": [{f"{_HEIGHT}m?": 1, f"{_HEIGHT}(ft|feet)": 0.3048}],
    "power": [{f"{_BATTERY}power(kw)?|kw": 1, f"{_BATTERY}powerw": 0.001}],
    "voltage": [f"{_BATTERY}voltagev?"],
    "current": [f"{_BATTERY}currenta?"],
    "energy": [{f"{_ENERGY}kwh": 1, f"{_ENERGY}wh": 0.001}],
    "charge": [f"{_CHARGE}(percent|pct|fraction)?", "batterylevel(percent|pct)?|batterypercent"],
    "temperature": [f"{_AIR}(temperature|temp)?(c|degc)?", "(temperature|temp)(c|degc)?"],
    "fahrenheit": [f"{_AIR}?(temperature|temp)(f|degf)"],
    "payload": ["payload(kg)?"],
    "trip": ["trip(id|name|number)?"],
    "length": [{"lengthm": 1, "lengthkm": 1000}],
    "rise": ["risem?"],
}
_UNITS = {
    "speed": units.KMH,
    "distance": units.METRES,
    "height": units.METRES,
    "power": units.KILOWATTS,
    "temperature": units.CELSIUS,
    "payload": units.KILOGRAMS,
}
# Loggers have several clocks and speedometers, of which any will do.
_COLUMNS = {
    key: Column(*names, required=False, unique=key not in ("time", "speed"), units=_UNITS.get(key))
    for key, names in _NAMES.items()
}
_LIMITS = {
    "speed": (-TOP_SPEED_KMH, TOP_SPEED_KMH),
    "speed without a unit": (-TOP_SPEED_KMH, TOP_SPEED_KMH),
    "lat": (-90, 90),
    "lon": (-180, 180),
    "height": (geo.LOWEST_ELEVATION_M, geo.HIGHEST_ELEVATION_M),
    "charge": (0, 110),
    "temperature": (-60, 60),
    "fahrenheit": (-76, 140),
    "payload": (0, HEAVIEST_KG),
    "length": (0, 1e7),
}
_ANY = (-1e15, 1e15)
_WANTED = "the columns time_s, speed_kmh or lat and lon, and elevation_m"
_ENDINGS = re.compile(
    rf".*({'|'.join(map(re.escape, ENDINGS))})(\.(gz|bz2|xz|zip))?", re.IGNORECASE
)
_CLOCK = re.compile(r"(.*?)[ T]*(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?", re.IGNORECASE)
_DAY_S = 86_400
# A spreadsheet counts these days from 2000 to 2100. No logger's seconds rise in such small steps.
_SERIAL_DAYS, _LONGEST_SERIAL_STEP = (36_526, 73_051), 0.0009


@dataclass(frozen=True, eq=False)
class Recording:
    """The columns that a log has, under the keys of `_NAMES`, with NaN for each empty cell."""

    name: str
    columns: dict[str, Floats]


def read_all(logs: Logs) -> Iterator[Recording]:
    """One log or many. A folder stands for the CSV files in it."""
    single = isinstance(logs, str | os.PathLike) or _names(logs) is not None
    if not single and not isinstance(logs, Iterable):
        raise InputError(f"logs must be CSV files or tables, not {reprlib.repr(logs)}")
    many: Any = [logs] if single else logs
    for at, log in enumerate(many):
        if isinstance(log, str | os.PathLike) and (folder := as_path("logs", log)).is_dir():
            paths = [p for p in sorted(folder.glob("[!.~]*")) if _ENDINGS.fullmatch(p.name)]
            if not paths:
                raise InputError(f"the folder {folder} holds no CSV file")
            yield from (read("logs", path) for path in paths)
        else:
            yield read("logs" if single else f"logs[{at}]", log)


def read(argument: str, log: Log) -> Recording:
    """One file or table."""
    if not isinstance(log, str | os.PathLike):
        name, columns = argument, _from_table(argument, log)
    else:
        path = as_path(argument, log)
        name, columns = str(path), _from_gpx(path) if gpx.is_gpx(path) else _from_csv(path)
    columns = {key: values for key, values in columns.items() if not np.isnan(values).all()}
    if not columns:
        raise InputError(f"{name} holds no points")
    if "fahrenheit" in columns:
        columns.setdefault("temperature", (columns.pop("fahrenheit") - 32) / 1.8)
    if "time" in columns and len(columns["time"]) > 1 and not _moves_on(columns["time"]):
        del columns["time"]
    if "time" in columns and _are_serial_days(columns["time"]):
        columns["time"] = np.round(columns["time"] * _DAY_S, 3)
    return Recording(name, columns)


def _moves_on(time: Floats) -> bool:
    """Planners stamp all points of a track with one time."""
    return len(np.unique(time[~np.isnan(time)])) > 1


def _are_serial_days(time: Floats) -> bool:
    known = np.unique(time[~np.isnan(time)])
    in_range = len(known) > 1 and _SERIAL_DAYS[0] <= known[0] and known[-1] <= _SERIAL_DAYS[1]
    return bool(in_range and np.median(np.diff(known)) < _LONGEST_SERIAL_STEP)


def _from_csv(path: Path) -> dict[str, Floats]:
    with _open(path) as table:
        parts: dict[str, list[Floats]] = {key: [np.empty(0)] for key in table.header.position}
        trips, clock = dict[str, int](), _Clock()
        for rows in table:
            for key, found in parts.items():
                least, most = _LIMITS.get(key, _ANY)
                if key == "trip":
                    found.append(_numbered(rows.texts(key), trips))
                elif key == "time" and any(":" in text for text in rows.texts(key)):
                    found.append(clock.column(rows))
                else:
                    found.append(rows.numbers(key, least=least, most=most, optional=True))
            rows.check()
    return {key: np.concatenate(found) for key, found in parts.items()}


def _open(path: Path) -> Table:
    """A title above the header may name a column too, so the header must name one that moves."""
    for key in ("speed", "speed without a unit", "lat"):
        with suppress(InputError):
            moving = Column(*_NAMES[key], unique=_COLUMNS[key].unique, units=_UNITS.get(key))
            return Table(path, _COLUMNS | {key: moving}, wanted=_WANTED)
    return Table(path, _COLUMNS, wanted=_WANTED)


def _from_gpx(path: Path) -> dict[str, Floats]:
    rows, clock = [], _Clock()
    for at, (track, segment, *texts, time) in enumerate(gpx.points(path), 1):
        try:
            numbers = (float(text or "nan") for text in texts)
            rows.append((track, segment, *numbers, clock.seconds(time)))
        except ValueError:
            shown = reprlib.repr((*texts, time))
            raise InputError(f"{path}, point {at}: {shown} is no position and time") from None
    keys = ("trip", "segment", "lat", "lon", "height", "time")
    columns = dict(zip(keys, np.reshape(rows, (-1, len(keys))).T, strict=True))
    # A receiver starts a segment after each tunnel. Only times tell that from a break.
    segments = columns.pop("segment")
    if not _moves_on(columns["time"]):
        columns["trip"] = segments
    return {key: _checked(f"{path}: {key}", key, values) for key, values in columns.items()}


def _from_table(name: str, table: Columns) -> dict[str, Floats]:
    if (names := _names(table)) is None:
        raise InputError(f"{name} must be a file or a table of columns, not {reprlib.repr(table)}")
    header = named_columns(name, [*map(str, names)], _COLUMNS, _WANTED)
    columns = {}
    for key, position in header.position.items():
        where, values = f"{name}[{names[position]!r}]", np.asarray(table[names[position]])
        try:
            if key == "trip":
                values = _numbered(map(str, values.tolist()), {})
            elif values.dtype.kind in "Mm":
                values = (values - values[:1]) / np.timedelta64(1, "s")
            elif key == "time" and any(":" in str(value) for value in values[:10]):
                values = np.fromiter(map(_Clock().seconds, map(str, values)), np.float64)
            else:
                values = values.astype(np.float64) * header.unit[key].factor
        except (TypeError, ValueError):
            raise InputError(f"{where} must hold numbers, not {reprlib.repr(values)}") from None
        columns[key] = _checked(where, key, values)
    checks.same_length(**columns)
    return columns


def _names(table: object) -> list[Any] | None:
    if hasattr(table, "columns"):
        return list(table.columns)
    return list(table.keys()) if hasattr(table, "keys") else None


def _checked(where: str, key: str, values: Floats) -> Floats:
    least, most = _LIMITS.get(key, _ANY)
    checks.column(where, np.where(np.isnan(values), 0, values), least=least, most=most)
    return values


def _numbered(texts: Iterable[str], numbers: dict[str, int]) -> Floats:
    return np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.float64)


class _Clock:
    """Turns a log's times into seconds. Only their differences matter."""

    def __init__(self) -> None:
        self._dates: dict[str, int] = {}
        self._last, self._midnights = 0.0, 0

    def column(self, rows: Rows) -> Floats:
        seconds = np.full(len(rows), np.nan)
        for row, text in enumerate(rows.texts("time")):
            try:
                seconds[row] = self.seconds(text)
            except ValueError:
                rows.fail(row, f"the time is {text[:40]!r}; write seconds, or 2027-01-15 08:30:00")
        return seconds

    def seconds(self, text: str) -> float:
        if numerals.is_nothing(text):
            return np.nan
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        if not (match := _CLOCK.fullmatch(text)):
            raise ValueError(text)
        # Day and month may stand in either order, so each new date just counts as the next day.
        date, hours, minutes, rest, half = match.groups("")
        hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
        seconds = 3600 * hour + 60 * int(minutes) + float(rest.replace(",", ".") or 0)
        self._midnights += not date and seconds < self._last - _DAY_S / 2
        self._last = seconds
        return seconds + _DAY_S * (self._dates.setdefault(date, len(self._dates)) + self._midnights)
