"""How figures and foreign text are worded, in the terminal, pictures, files and errors alike."""

import math
import re
from collections.abc import Iterable

from eoprofile.basics.types import Document

_CONTROLS = "\0-\x1f\x7f-\x9f"
_CONTROL = re.compile(f"[{_CONTROLS}]")
# XML forbids these, and fonts lack them.
_UNPRINTABLE = re.compile(f"[{_CONTROLS}\ud800-\udfff\ufffe\uffff]")
_DIRECTIONS = {
    "depart": "Start on {road}",
    "straight": "Go on along {road}",
    "slight left": "Bear left onto {road}",
    "slight right": "Bear right onto {road}",
    "u-turn": "Turn round on {road}",
    "roundabout": "At the roundabout, take exit {exit} onto {road}",
    "ferry": "Board {road}",
    "via": "Stop on the way",
    "arrive": "Arrive",
}


def printable(text: str) -> str:
    """The text with a space for each control character, or other code that is no character."""
    return _UNPRINTABLE.sub(" ", text)


def escaped(text: str) -> str:
    """The text with its control characters spelt out, as a terminal would obey them."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def letters(labels: Iterable[int]) -> dict[int, str]:
    """A to Z, then A1 to Z1 and so on, for labels in the order in which they first appear."""
    return {
        label: f"{chr(ord('A') + at % 26)}{at // 26 or ''}"
        for at, label in enumerate(dict.fromkeys(labels))
    }


def duration(seconds: float, *, from_hours: int = 1) -> str:
    """Such as "2 h 05 min", or in minutes alone if it is shorter than `from_hours`."""
    minutes = round(seconds / 60)
    hours, rest = divmod(minutes, 60)
    return f"{minutes} min" if hours < from_hours else f"{hours} h {rest:02} min"


def distance(metres: float) -> str:
    """Such as "1,200 m" or "35 km"."""
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


def count(number: int, noun: str) -> str:
    """Such as "1 node" or "1,200 nodes"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(words: list[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def direction(step: Document) -> str:
    """What a driver is told at one of a route's steps."""
    return _DIRECTIONS.get(step["turn"], "Turn {turn} onto {road}").format(**step)


def conditions(day: Document | None) -> str:
    """Those that were given, such as "-5 °C, wet"; empty on a mild day."""
    phrases = {
        "temperature_c": "{:g} °C",
        "wet": "wet",
        "wind_kmh": "wind of {:g} km/h",
        "wind_from_deg": "from {:g}°",
        "max_speed_kmh": "at most {:g} km/h",
        "avoid": "avoiding {}",
        "date": "on {}",
        "speeds": "speeds of {}",
    }
    day = given(day or {})
    plain = (" and ".join(value) if key == "avoid" else value for key, value in day.items())
    parts = dict(zip(day, map(str.format, map(phrases.__getitem__, day), plain), strict=True))
    if "wind_from_deg" not in day:
        parts |= {key: f"head{words}" for key, words in parts.items() if key == "wind_kmh"}
    elif "wind_kmh" in day:
        parts["wind_kmh"] += f" {parts['wind_from_deg']}"
    return ", ".join(words for key, words in parts.items() if key != "wind_from_deg")


def given(day: Document) -> Document:
    """The conditions that are not left out."""
    return {k: v for k, v in day.items() if v is not None and v is not False and v != []}


def rounded_up(charge: float, digits: int = 3) -> float:
    """A charge that must suffice is never shown smaller than it is. By default, kWh to whole Wh."""
    scale = 10.0**digits
    return math.ceil(round(charge * scale, 6)) / scale
