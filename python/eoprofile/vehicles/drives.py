"""Cuts a log into drives, and each drive into pieces with a mean speed, as roads have."""

from collections import Counter
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Self

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints, Mask
from eoprofile.vehicles.logs import Recording
from eoprofile.vehicles.model import KMH_PER_MPS

PIECE_M = 300.0
# A car that stands, or a log that is silent, for longer than this is parked.
_PARKED_S = 300.0
_STANDING_KMH, _SLOWEST_KMH = 1.0, 0.001
# A position wanders by less than this, and a height is the mean over so much road each way.
_JITTER_M, _SMOOTHING_M = 20.0, 100.0
_FASTEST_KMH = 300.0
# Only a wrong time or distance makes a drive longer, and its pieces would fill the memory.
_LONGEST_M = 5e7
# A column is blank where it lacks readings for so long, and for so many of its usual steps.
_BLANK_S, _BLANK_STEPS = 120.0, 4
# A time that goes back by more starts a new drive.
_RESTART_S = 60.0
# Numbers beyond these are in the smaller unit: milliseconds since 1970, and watts.
_LATEST_S, _MOST_KW = 1e11, 1500.0
# A reading that changes by more than so much, and so much a second, has jumped. If it jumps back
# or ends within some seconds, that was a glitch.
_JUMPS, _GLITCH_S = {"height": (50.0, 5.0), "charge": (0.1, 0.002)}, 120.0

NOTES = {
    "level": "{name} has no heights, so its roads count as level.",
    "jumps": "{name}: {count:,} positions are left out, as no car could have reached them.",
    "glitches": "{name}: {count:,} readings of height, power or charge are left out as glitches.",
    "gaps": "{name}: {count:,} m are left out, on which the log is silent for minutes.",
    "silences": "{name} has no speed for minutes in mid-drive, and that part is left out.",
    "unmeasured": "{name} does not say what the car used on {count:,} m.",
    "timed": "{name} has its own speeds, so the given one is not used.",
}


@dataclass(frozen=True, eq=False)
class Pieces:
    """Pieces of road in driving order. What the log does not say is NaN.

    Attributes:
        east, north: The direction, as a vector of length 1.
        kwh: What the log says the piece took, in either sign.
        share: Or by what share of the battery the charge fell.
    """

    length_m: Floats
    rise_m: Floats
    seconds: Floats
    east: Floats
    north: Floats
    temperature_c: Floats
    payload_kg: Floats
    kwh: Floats
    share: Floats

    @property
    def speed_kmh(self) -> Floats:
        return self.length_m / self.seconds * KMH_PER_MPS

    def __getitem__(self, which: Mask | Ints | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, many: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in many]) for f in fields(cls)))


def drives(log: Recording, speed_kmh: float | None = None) -> tuple[list[Pieces], list[str]]:
    """The drives in a log, and sentences about what was assumed or left out.

    Args:
        speed_kmh: The mean speed, if the log has no times.
    """
    columns, counts = dict(log.columns), Counter[str]()
    has_positions = "lat" in columns and "lon" in columns
    if "speed without a unit" in columns and not has_positions:
        columns.setdefault("speed", columns["speed without a unit"])
    if "time" not in columns and "length" in columns and "speed" in columns:
        found = _from_segments(log.name, columns)
    elif not has_positions and "speed" not in columns and "distance" not in columns:
        raise InputError(f"{log.name} needs a column speed_kmh, or the columns lat and lon")
    else:
        if "time" not in columns and (speed_kmh is None or not has_positions):
            other = ", or for a prediction, give speed_kmh (--speed)" * has_positions
            raise InputError(f"{log.name} has no times; name a column time_s or timestamp{other}")
        _in_our_units(columns)
        found = [
            pieces
            for rows in _runs(columns)
            for pieces in _cut(
                log.name, {k: v[rows] for k, v in columns.items()}, speed_kmh, counts
            )
        ]
    if not found:
        raise InputError(f"{log.name} holds no drive: the car does not move")
    counts["timed"] = speed_kmh is not None and ("time" in columns or "length" in columns)
    counts["level"] = "height" not in columns and "rise" not in columns
    return found, [NOTES[key].format(name=log.name, count=n) for key, n in counts.items() if n]


def charge_step(log: Recording) -> float:
    """The finest change in the state of charge that a log shows, as a share of the battery."""
    charge = _shares(log.columns["charge"])
    steps = np.abs(np.diff(charge[~np.isnan(charge)]))
    return float(steps[steps > 1e-9].min(initial=0.01))


def _shares(charge: Floats) -> Floats:
    return charge / 100 if np.nanmax(charge) > 1 else charge


def _in_our_units(columns: dict[str, Floats]) -> None:
    if "time" in columns and np.nanmax(columns["time"]) > _LATEST_S:
        columns["time"] = columns["time"] / 1000
    if "power" in columns and np.nanquantile(np.abs(columns["power"]), 0.95) > _MOST_KW:
        columns["power"] = columns["power"] / 1000
    if "voltage" in columns and "current" in columns:
        columns.setdefault("power", columns["voltage"] * columns["current"] / 1000)
    if "charge" in columns:
        columns["charge"] = _shares(columns["charge"])


def _from_segments(name: str, columns: dict[str, Floats]) -> list[Pieces]:
    """A table with a row for each piece."""
    length, speed = columns["length"], columns["speed"]
    if not (good := (length == 0) | ((length > 0) & (speed >= _SLOWEST_KMH))).all():
        raise InputError(
            f"{name}, row {np.argmin(good) + 1}: it needs a length and a speed above 0"
        )
    unknown = np.full(len(length), np.nan)
    pieces = Pieces(
        length,
        np.nan_to_num(columns.get("rise", unknown)),
        length / np.where(length > 0, speed, 1) * KMH_PER_MPS,
        *(columns.get(key, unknown) for key in ("", "", "temperature", "payload", "energy", "")),
    )
    return [pieces[kept] for rows in _runs(columns) if len(kept := rows[length[rows] > 0])]


def _runs(columns: dict[str, Floats]) -> list[Ints]:
    """The rows of each trip, in the order of time and with one row for each time."""
    rows = np.arange(len(next(iter(columns.values()))))
    if "trip" in columns:
        rows = np.argsort(columns["trip"], kind="stable")
        trips = np.split(rows, np.flatnonzero(np.diff(columns["trip"][rows])) + 1)
    else:
        trips = [rows]
    if (time := columns.get("time")) is None:
        return trips
    runs = []
    for rows in trips:
        rows = rows[~np.isnan(time[rows])]
        if np.sign(np.diff(time[rows])).sum() < 0:
            rows = rows[::-1]
        for run in np.split(rows, np.flatnonzero(np.diff(time[rows]) < -_RESTART_S) + 1):
            runs.append(run[np.unique(time[run], return_index=True)[1]])
    return runs


def _cut(
    name: str, columns: dict[str, Floats], speed_kmh: float | None, counts: Counter[str]
) -> list[Pieces]:
    """The drives of one run of points, between the times at which the car is parked."""
    count = len(next(iter(columns.values())))
    time = columns.get("time", np.arange(count, dtype=np.float64))
    if count < 2:
        return []
    straight = _along_positions(columns, time, counts) if "lat" in columns else None
    counts["glitches"] += _drop_glitches(columns, time) if "time" in columns else 0
    filled = {key: _filled(time, values) for key, values in columns.items()}
    unknown = np.zeros(count - 1, bool)
    if "speed" in filled and "time" in columns and not np.isnan(filled["speed"][0]):
        metres = np.diff(_integral(time, np.abs(filled["speed"]) / KMH_PER_MPS))
        blank = _blank(time, columns["speed"])
        if straight is not None:
            metres = np.where(blank, np.diff(straight), metres)
        else:
            rolling = np.minimum(filled["speed"][1:], filled["speed"][:-1]) > _STANDING_KMH
            unknown = blank & rolling
        along = np.append(0, np.cumsum(metres))
    elif straight is not None:
        along = straight
    else:
        along = np.maximum.accumulate(np.nan_to_num(filled.get("distance", time * 0)))
    if "time" not in columns:
        time = along / (speed_kmh or 1) * KMH_PER_MPS

    steps = np.diff(time)
    standing = np.diff(along) * KMH_PER_MPS <= _STANDING_KMH * steps
    halt = np.cumsum(~standing)
    parked = standing & (np.bincount(halt, steps * standing)[halt] > _PARKED_S)
    if "time" in columns:
        silent = (steps > max(_PARKED_S, 3 * np.median(steps))) & ~parked
        counts["gaps"] += 0 if straight is None else round(np.diff(straight)[silent].sum())
        counts["silences"] += bool(unknown.any())
        parked |= silent | unknown
    if "power" in filled:
        filled["energy"] = _integral(time, filled["power"]) / 3600
    parts = np.split(np.arange(count), np.flatnonzero(parked) + 1)
    if (longest_m := max(along[rows[-1]] - along[rows[0]] for rows in parts)) > _LONGEST_M:
        raise InputError(
            f"{name} drives {longest_m / 1000:.6g} km without a break; "
            "look for a wrong time or distance"
        )
    unmeasured, found = _unmeasured(columns, time, along), []
    for drive in parts:
        edges = np.flatnonzero(np.diff(unmeasured[drive[:-1]])) + 1
        for first, last in pairwise([0, *edges, len(drive) - 1]):
            rows = drive[first : last + 1]
            if (so_far := along[rows] - along[rows[0]])[-1] > _JITTER_M:
                hidden = ("energy", "charge") * bool(unmeasured[rows[0]])
                own = {key: values[rows] for key, values in filled.items() if key not in hidden}
                found.append(_pieces(time[rows], so_far, own))
                counts["unmeasured"] += round(so_far[-1]) * bool(hidden)
    return found


def _blank(time: Floats, values: Floats, *, only_at_ends: bool = False) -> Mask:
    """The steps between rows that lie in a long stretch without readings."""
    known = time[~np.isnan(values)]
    usual_s = np.median(np.diff(known)) if len(known) > 1 else 0
    is_long = np.diff(np.r_[time[0], known, time[-1]]) > max(_BLANK_S, _BLANK_STEPS * usual_s)
    is_long[1:-1] &= not only_at_ends
    return np.asarray(is_long[np.searchsorted(known, time[:-1], side="right")])


def _unmeasured(columns: dict[str, Floats], time: Floats, along: Floats) -> Mask:
    """The steps on which the car moves and the log's energy is blank. A counter bridges a gap."""
    key = next((key for key in ("power", "energy", "charge") if key in columns), None)
    if key is None or "time" not in columns:
        return np.zeros(len(time) - 1, bool)
    blank = _blank(time, columns[key], only_at_ends=key != "power")
    stretch = np.cumsum(~blank)
    return np.asarray(blank & (np.bincount(stretch, np.diff(along) * blank)[stretch] > PIECE_M))


def _drop_glitches(columns: dict[str, Floats], time: Floats) -> int:
    """Makes the readings that cannot be true NaN, and counts them."""
    wild = {"power": np.flatnonzero(np.abs(columns.get("power", time * 0)) > _MOST_KW)}
    for key, (most, per_s) in _JUMPS.items():
        values = columns.get(key, time * np.nan)
        known = np.flatnonzero(np.isfinite(values))
        jumps = np.abs(np.diff(values[known])) > most + per_s * np.diff(time[known])
        if jumps.any():
            run = np.append(0, np.cumsum(jumps))
            seconds = np.bincount(run[1:], np.diff(time[known]) * ~jumps)
            # Until it has a fix, a receiver may say 0.
            unset = np.bincount(run, values[known] != 0) == 0
            longest_s = seconds[~unset].max()
            wild[key] = known[(unset | (seconds < min(_GLITCH_S, longest_s)))[run]]
    for key, rows in wild.items():
        if len(rows):
            columns[key][rows] = np.nan
    return sum(map(len, wild.values()))


def _along_positions(columns: dict[str, Floats], time: Floats, counts: Counter[str]) -> Floats:
    """The distance up to each point, less the wandering of a fix. A wild fix is made NaN."""
    lon, lat = columns.get("lon", time * np.nan), columns["lat"]
    # A receiver without a fix may say 0, 0.
    known = np.flatnonzero(~np.isnan(lon + lat) & ((lon != 0) | (lat != 0)))
    if "time" in columns and len(known) > 2:
        metres = geo.distance_m(lon[known[:-1]], lat[known[:-1]], lon[known[1:]], lat[known[1:]])
        wild = (metres - _JITTER_M) * KMH_PER_MPS > _FASTEST_KMH * np.diff(time[known])
        lone = np.r_[~wild[1], wild] & np.r_[wild, ~wild[-2]]
        counts["jumps"] += int(lone.sum())
        known = known[~lone]
    columns["lon"], columns["lat"] = np.full((2, len(time)), np.nan)
    if len(known) < 2:
        return np.zeros(len(time))
    lon, lat = np.unwrap(lon[known], period=360), lat[known]
    columns["lon"][known], columns["lat"][known] = lon, lat

    north = np.radians(lat) * geo.EARTH_RADIUS_M
    east = np.radians(np.diff(lon, prepend=lon[0])) * np.cos(np.radians(lat)) * geo.EARTH_RADIUS_M
    points: list[complex] = (np.cumsum(east) + 1j * north).tolist()
    kept = [0]
    for at, point in enumerate(points):
        if abs(point - points[kept[-1]]) > _JITTER_M or at == len(points) - 1:
            kept.append(at)
    metres = geo.distance_m(lon[kept[:-1]], lat[kept[:-1]], lon[kept[1:]], lat[kept[1:]])
    if "time" in columns:
        wild = (metres - _JITTER_M) * KMH_PER_MPS > _FASTEST_KMH * np.diff(time[known[kept]])
        counts["jumps"] += int(wild.sum())
        metres[wild] = 0
    return np.interp(time, time[known[kept]], np.r_[0, np.cumsum(metres)])


def _pieces(time: Floats, along: Floats, columns: dict[str, Floats]) -> Pieces:
    marks = np.linspace(0, along[-1], max(round(along[-1] / PIECE_M), 1) + 1)
    # A stop belongs to the piece in which it lies; those at the ends count too.
    times = np.r_[time[0], np.interp(marks[1:-1], along, time), time[-1]]

    def at_marks(key: str) -> Floats:
        return np.asarray(np.interp(times, time, columns.get(key, time * np.nan)))

    height = np.nan_to_num(at_marks("height"))
    if "height" in columns and not np.isnan(columns["height"][0]):
        around = marks[1:-1, None] + np.linspace(-_SMOOTHING_M, _SMOOTHING_M, 21)
        height[1:-1] = np.interp(around, along, columns["height"]).mean(axis=1)
    lon, lat = geo.wrapped(at_marks("lon")), at_marks("lat")
    return Pieces(
        np.diff(marks),
        np.diff(height),
        np.diff(times),
        *geo.direction(lon[:-1], lat[:-1], lon[1:], lat[1:]),
        at_marks("temperature")[1:],
        np.full(len(marks) - 1, np.median(at_marks("payload"))),
        np.diff(at_marks("energy")),
        -np.diff(at_marks("charge")),
    )


def _filled(time: Floats, values: Floats) -> Floats:
    """Loggers write each value when they get it, and leave the other cells empty."""
    known = ~np.isnan(values)
    return np.interp(time, time[known], values[known]) if known.any() else values


def _integral(time: Floats, values: Floats) -> Floats:
    return np.append(0, np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2))
