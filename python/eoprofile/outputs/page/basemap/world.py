"""The flat world of web maps: Mercator's projection, with x and y from 0 to 1, and y southward."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from eoprofile.basics import geo
from eoprofile.basics.types import Floats, Mask

_LAST_LATITUDE = 85.0511287798
_SAMPLE = 10_000
# A tile has 512 pixels, so at Leaflet's zoom z the world is 2 ** (z - 1) tiles across.
FIRST_ZOOM, LAST_ZOOM = 1, 15


@dataclass(frozen=True)
class World:
    """Around the longitude `middle`. Across the date line, x runs on below 0 or above 1."""

    middle: float

    @classmethod
    def around(cls, lon: Floats) -> Self:
        """The one in whose middle these longitudes lie."""
        sample = lon[:: 1 + len(lon) // _SAMPLE]
        return cls(float(np.angle(np.exp(1j * np.radians(sample)).sum(), deg=True)))

    def east(self, lon: ArrayLike) -> Floats:
        """Longitudes, moved by a full turn where that brings them nearer."""
        return self.middle + geo.wrapped(np.subtract(lon, self.middle))

    def project(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """An array whose first axis holds x and y."""
        lat = np.clip(np.asarray(lat, np.float64), -_LAST_LATITUDE, _LAST_LATITUDE)
        north = np.arcsinh(np.tan(np.radians(lat)))
        return np.stack([0.5 + self.east(lon) / 360, 0.5 - north / (2 * np.pi)])


def tile_side(zoom: int) -> float:
    """The width of a tile, as a share of the world's."""
    return 2.0 ** (1 - zoom)


def tile_box(zoom: int, x: int, y: int) -> Floats:
    """A tile's west, north, east and south, with a margin for the width of roads."""
    margin = 0.02
    return np.multiply([x - margin, y - margin, x + 1 + margin, y + 1 + margin], tile_side(zoom))


def meet(boxes: Floats, box: Floats) -> Mask:
    """Which boxes meet one. They are given as four rows, in the order of `tile_box`."""
    west, north, east, south = boxes
    return np.asarray((west <= box[2]) & (north <= box[3]) & (east >= box[0]) & (south >= box[1]))
