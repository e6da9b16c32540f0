"""Google's encoded polylines: steps of latitude and longitude, in letters of five bits."""

import re

import numpy as np

from eoprofile.basics.types import Floats

_SHIFTS = np.arange(0, 35, 5, dtype=np.uint32)
# The last letter of a number is one of the lower 32.
_NUMBER = re.compile(r"[_-~]{0,6}[?-^]")


def encode(lon: Floats, lat: Floats, digits: int) -> str:
    """With so many decimals."""
    whole = np.zeros((len(lon) + 1, 2), np.int32)
    whole[1:, 0], whole[1:, 1] = np.rint(lat * 10**digits), np.rint(lon * 10**digits)
    steps = (whole[1:] - whole[:-1]).ravel()
    numbers = ((steps << 1) ^ (steps >> 31)).view(np.uint32)
    rest = numbers >> _SHIFTS[: int(numbers.max()).bit_length() // 5 + 1, None]
    letters = ((rest & 31) + 63 + 32 * (rest > 31)).astype(np.uint8)
    letters[1:] *= rest[1:] > 0
    return str(letters.T.tobytes().translate(None, b"\0"), "ascii")


def decode(text: str, digits: int) -> list[tuple[float, float]] | None:
    """Pairs of lon and lat; None if the text is no polyline."""
    words = _NUMBER.findall(text)
    if len(words) % 2 or "".join(words) != text:
        return None
    numbers = [sum((ord(c) - 63 & 31) << 5 * at for at, c in enumerate(word)) for word in words]
    steps = np.array([~(each >> 1) if each & 1 else each >> 1 for each in numbers]).reshape(-1, 2)
    return [(lon, lat) for lat, lon in (steps.cumsum(axis=0) / 10**digits).tolist()]
