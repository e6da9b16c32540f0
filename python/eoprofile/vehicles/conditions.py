"""What is true of the day and the driver."""

import datetime
import os
import reprlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Document
from eoprofile.basics.wording import count, given
from eoprofile.vehicles.model import settle
from eoprofile.vehicles.speeds import Speeds, SpeedSource, read

AVOIDABLE = ("tolls", "ferries", "motorways", "unpaved")
_LIMITS = {
    "temperature_c": {"least": -60, "most": 60},
    "wind_kmh": {"least": 0, "most": 200},
    "wind_from_deg": {"least": 0, "most": 360},
    "max_speed_kmh": {"least": 1},
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Conditions:
    """The day and the driver. What is left out is as on a mild, dry and calm day.

    Attributes:
        temperature_c: Of the air. Mild is 20; on either side the cabin is heated or cooled.
        wet: Whether the roads are wet.
        wind_kmh: The wind at the height of the car.
        wind_from_deg: Where it blows from: 0 is north and 90 east. Without that, it is a
            headwind on every road.
        max_speed_kmh: The driver goes no faster, whatever the road allows.
        avoid: Any of "tolls", "ferries", "motorways" and "unpaved". No route uses such roads.
        date: Such as "2027-01-15". It decides about seasonal roads; without it they are open,
            and a route over one has a warning.
        speeds: Measured mean speeds by OpenStreetMap way id, where 0 closes a road: a CSV file
            with the columns way_id and speed_kmh, or a dict. It is read at once.
    """

    temperature_c: float | None = None
    wet: bool = False
    wind_kmh: float | None = None
    wind_from_deg: float | None = None
    max_speed_kmh: float | None = None
    avoid: Iterable[str] = ()
    date: datetime.date | str | None = None
    speeds: SpeedSource | None = field(default=None, compare=False)
    _speeds: Speeds | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "wet", checks.flag("wet", self.wet))
        for name, limits in _LIMITS.items():
            if getattr(self, name) is not None:
                settle(self, name, **limits)
        object.__setattr__(self, "avoid", _avoided(self.avoid))
        object.__setattr__(self, "date", self._day())
        if self.speeds is not None:
            object.__setattr__(self, "_speeds", read(self.speeds))

    def _changed(self, **changes: Any) -> Self:
        """Like `dataclasses.replace`, but a file of speeds is not read again."""
        arguments: dict[str, Any] = {"speeds": None} | changes
        day = replace(self, **arguments)
        for name in () if "speeds" in changes else ("speeds", "_speeds"):
            object.__setattr__(day, name, getattr(self, name))
        return day

    def _at(self, temperature_c: float | None) -> Self:
        return self._changed(temperature_c=temperature_c)

    def _day(self) -> datetime.date | None:
        day = self.date
        if isinstance(day, str):
            with suppress(ValueError):
                day = datetime.datetime.fromisoformat(day.strip())
        if day is None or (isinstance(day, datetime.date) and 1900 < day.year < 9999):
            return day and datetime.date(day.year, day.month, day.day)
        raise InputError(f"date is {reprlib.repr(self.date)}; write it as 2027-01-15")

    def _document(self) -> Document:
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.init}
        speeds = self.speeds
        return own | {
            "avoid": list(self.avoid),
            "date": self.date and str(self.date),
            "speeds": count(len(speeds), "way")
            if isinstance(speeds, Mapping)
            else speeds and os.fspath(speeds),
        }

    def __repr__(self) -> str:
        pairs = (f"{key}={value!r}" for key, value in given(self._document()).items())
        return f"Conditions({', '.join(pairs)})"


def _avoided(kinds: Iterable[str] | None) -> tuple[str, ...]:
    if isinstance(kinds, str):
        kinds = [kinds]
    if kinds is not None and not isinstance(kinds, Iterable):
        raise InputError(f"avoid must be a list of words, not {reprlib.repr(kinds)}")
    chosen = {checks.choice("avoid", kind, AVOIDABLE) for kind in (() if kinds is None else kinds)}
    return tuple(kind for kind in AVOIDABLE if kind in chosen)


def checked(conditions: Conditions | None) -> Conditions:
    """The argument `conditions`, which may be None."""
    if conditions is None:
        return Conditions()
    checks.instance("conditions", conditions, Conditions, "Conditions(temperature_c=5) makes one")
    return conditions
