"""The ground that the user's elevation files describe, whatever their formats."""

import math
import os
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile._progress import progress_bar
from eoprofile._types import Floats, Ints, PathLike
from eoprofile.elevation import srtm
from eoprofile.elevation.raster import Bounds, Raster, Samples
from eoprofile.errors import InputError
from eoprofile.io.paths import as_path

ElevationSource: TypeAlias = PathLike | Iterable[PathLike]

# A driver is a module with `rasters_in(path)`, and `FILES` to say what it reads.
_DRIVERS = (srtm,)


class Terrain:
    """The rasters in a file, a folder or a list of those; or, for "flat", sea level everywhere.

    Where rasters overlap, the finest counts, and among equals the first.
    """

    def __init__(self, source: ElevationSource) -> None:
        single = isinstance(source, str | bytes) or not isinstance(source, Iterable)
        places = list(source) if isinstance(source, Iterable) and not single else [source]
        if not places:
            raise InputError(f"elevation is {reprlib.repr(source)}, which names no file or folder")
        self._flat = places == ["flat"]
        paths = [] if self._flat else [as_path("elevation", place) for place in places]
        self._rasters = [raster for path in paths for raster in _rasters_at(path)]
        self.name = ", ".join(map(str, paths)) if len(paths) <= 3 else f"{len(paths)} files"

    def sample(self, lon: Floats, lat: Floats, *, progress: bool = False) -> Samples:
        """The ground at any points on Earth. Reads the rasters that hold some, one at a time."""
        result = Samples(
            elevation_m=np.full(len(lon), 0.0 if self._flat else np.nan),
            spacing_m=np.full(len(lon), np.inf),
            in_void=np.zeros(len(lon), np.bool_),
        )
        if not self._rasters:
            return result
        with progress_bar("Reading elevation", len(lon), show=progress) as advance:
            index = _PointIndex(lon, lat)
            for raster in self._rasters:
                points, wrapped_lon = index.within(raster.bounds)
                if not len(points):
                    continue
                found = raster.sample(wrapped_lon, lat[points])
                advance(int(np.isinf(result.spacing_m[points]).sum()))
                better = ~np.isnan(found.elevation_m) & (found.spacing_m < result.spacing_m[points])
                for column, values in zip(result, found, strict=True):
                    column[points[better]] = values[better]
        return result


def square_degrees(lon: Floats, lat: Floats) -> NDArray[np.uint16]:
    """The square degree that holds each point, numbered 360 × (south + 90) + (west + 180)."""
    row = np.minimum(np.floor(lat), 89) + 90
    return np.asarray(360 * row + (np.floor(lon) + 180) % 360).astype(np.uint16)


class _PointIndex:
    """Points sorted by square degree, so that a raster costs only as much as the points near it."""

    def __init__(self, lon: Floats, lat: Floats) -> None:
        self._lon, self._lat = lon, lat
        squares = square_degrees(lon, lat)
        self._order = np.argsort(squares, kind="stable")
        self._first = np.append(0, np.cumsum(np.bincount(squares, minlength=360 * 180)))

    def within(self, bounds: Bounds) -> tuple[Ints, Floats]:
        """The points in a box, and their longitudes on the box's side of the date line."""
        west, south, east, north = bounds
        rows = range(max(math.floor(south), -90) + 90, min(math.floor(north), 89) + 91)
        columns = {(x + 180) % 360 for x in range(math.floor(west), math.floor(east) + 1)}
        squares = [360 * row + column for row in rows for column in columns]
        near = np.concatenate([self._order[self._first[s] : self._first[s + 1]] for s in squares])
        lon, lat = self._lon[near], self._lat[near]
        lon += 360.0 * (lon < west) - 360.0 * (lon > east)
        inside = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        return near[inside], lon[inside]


def _rasters_at(path: Path) -> list[Raster]:
    try:
        path.stat()
        if path.is_dir():
            return list(_rasters_under(path))
    except OSError as error:
        raise InputError(
            f"cannot read elevation from {path}: {error.strerror}; "
            'give a tile, a folder of tiles, or "flat"'
        ) from error
    if rasters := _rasters_in(path):
        return rasters
    formats = " or ".join(driver.FILES for driver in _DRIVERS)
    raise InputError(f"cannot read elevation from {path}: it must be {formats}")


def _rasters_under(folder: Path) -> Iterator[Raster]:
    seen = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        real = Path(parent).resolve()
        if real in seen:  # Links may lead in a circle.
            folders.clear()
            continue
        seen.add(real)
        folders[:] = _visible(folders)
        for name in _visible(files):
            # A broken archive may have nothing to do with us. If it has, its tiles are missed.
            with suppress(InputError):
                yield from _rasters_in(Path(parent, name))


def _rasters_in(file: Path) -> list[Raster]:
    return [raster for driver in _DRIVERS for raster in driver.rasters_in(file)]


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))
