"""The units that may follow a number in a cell, or stand in a row below the header."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

M_PER_FOOT, M_PER_MILE, KG_PER_POUND = 0.3048, 1609.344, 0.45359237


class Unit(NamedTuple):
    """Its size in our unit, and its reading where ours is 0."""

    factor: float
    zero: float = 0.0


# By their plain names.
Units: TypeAlias = Mapping[str, Unit]


def _named(sizes: Mapping[str, float]) -> dict[str, Unit]:
    return {name: Unit(size) for names, size in sizes.items() for name in names.split()}


METRES = _named(
    {
        "m meter meters metre metres masl": 1,
        "km": 1000,
        "ft feet foot": M_PER_FOOT,
        "mi mile miles": M_PER_MILE,
    }
)
KMH = _named({"kmh kmph kph kmphr": 1, "mph miph": M_PER_MILE / 1000, "mps ms": 3.6})
SECONDS = _named({"s sec secs second seconds": 1, "ms": 0.001, "min mins minutes": 60, "h": 3600})
MINUTES = {name: Unit(unit.factor / 60) for name, unit in SECONDS.items()}
KILOGRAMS = _named({"kg kgs": 1, "t tonne tonnes": 1000, "lb lbs": KG_PER_POUND})
KILOWATTS = _named({"kw": 1, "w": 0.001})
CELSIUS = _named({"c degc celsius": 1}) | dict.fromkeys(
    ["f", "degf", "fahrenheit"], Unit(5 / 9, 32)
)

_AMOUNT = re.compile(r"(.*\d\.?)\s*(\D{1,12})", re.DOTALL)
_DURATION = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def plain_name(name: str) -> str:
    """A column's or a unit's name in lower case, with "p" for "/", and no other sign or space."""
    name = unicodedata.normalize("NFKC", name).lower().replace("/", "p")
    return "".join(filter(str.isalnum, name))


def after(name: str, units: Units) -> dict[str, Unit]:
    """The patterns for a column's name with each unit."""
    return {f"({name})(in)?{key}": unit for key, unit in units.items()}


def split(cell: str, units: Units) -> tuple[str, Unit] | None:
    """The number and the unit in a cell such as "1400.5 m", or "0:45:00" for a time."""
    if "s" in units and (parts := _DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return f"{((days * 24 + hours) * 60 + minutes) * 60 + seconds:f}", units["s"]
    match = _AMOUNT.fullmatch(cell[:100])
    unit = match and units.get(plain_name(match[2]))
    return (match[1], unit) if match and unit else None
