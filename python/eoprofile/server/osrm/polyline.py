"""Google's encoded polylines."""

import re

import numpy as np

from eoprofile import _core
from eoprofile.basics.types import Floats

# The last letter of a number is one of the lower 32.
_NUMBER = re.compile(r"[_-~]{0,6}[?-^]")


def encode(lon: Floats, lat: Floats, digits: int) -> str:
    """With so many decimals."""
    return _core.polyline(np.ascontiguousarray(lon), np.ascontiguousarray(lat), digits)


def decode(text: str, digits: int) -> list[tuple[float, float]] | None:
    """Pairs of lon and lat; None if the text is no polyline."""
    words = _NUMBER.findall(text)
    if len(words) % 2 or "".join(words) != text:
        return None
    numbers = [sum((ord(c) - 63 & 31) << 5 * at for at, c in enumerate(word)) for word in words]
    steps = np.array([~(each >> 1) if each & 1 else each >> 1 for each in numbers]).reshape(-1, 2)
    return [(lon, lat) for lat, lon in (steps.cumsum(axis=0) / 10**digits).tolist()]
