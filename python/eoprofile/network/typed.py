"""A place as a user types it: a node id, a position or a name."""

import re

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Place
from eoprofile.network.network import Network

_LONGEST_POSITION = 100
_DEGREES = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)°? ?"
_POSITION = re.compile(rf"{_DEGREES}([ns]?) ?[, ] ?{_DEGREES}([ew]?)")


def place(flag: str, text: str, network: Network) -> Place:
    """What the text of an option or a key means. The router judges whether it exists."""
    if network.node_ids.dtype.kind == "i" and re.fullmatch(r"\s*[+-]?\d{1,19}\s*", text):
        return int(text)
    # A text id may look like anything, a position too.
    if network.node_ids.dtype.kind == "U" and network._atlas.find_node(text) >= 0:
        return text
    plain = " ".join(text.lower().replace("−", "-").strip("()[] ").split())
    if ";" in plain:  # It goes with decimal commas.
        plain = plain.replace(",", ".").replace(";", ",")
    if len(plain) <= _LONGEST_POSITION and (match := _POSITION.fullmatch(plain)):
        lat, north, lon, east = match.groups()
        if not (north and lat[0] == "-") and not (east and lon[0] == "-"):
            return _degrees(flag, lat, north == "s"), _degrees(flag, lon, east == "w")
    if re.match(r"[+-]?\d*[.,°]", plain):
        raise InputError(
            f"{flag} is {text[:60]!r}; write a position as lat,lon in degrees with decimal "
            "points, such as 42.507,1.521"
        )
    return network._names.one(flag, text) or text


def _degrees(flag: str, text: str, negative: bool) -> float:
    return checks.number(flag, float(text)) * (-1 if negative else 1)
