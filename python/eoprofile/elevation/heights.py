"""Heights for a network's points, and what happens where the terrain has none."""

import numpy as np

from eoprofile._types import Floats, Mask
from eoprofile.elevation.srtm import tile_name
from eoprofile.elevation.terrain import Terrain, square_degrees
from eoprofile.errors import InputError

MISSING_CHOICES = ("error", "drop", "fill")


def heights_at(
    terrain: Terrain, lon: Floats, lat: Floats, missing: str, *, progress: bool = False
) -> tuple[Floats, dict[str, int]]:
    """The points' heights, and the repairs to report.

    `missing` is one of `MISSING_CHOICES`. With "drop", the points to drop get NaN.
    """
    elevation_m, _, in_void = terrain.sample(lon, lat, progress=progress)
    repairs = {"heights_interpolated_over_voids": int(np.count_nonzero(in_void))}
    unknown = np.isnan(elevation_m)
    if not unknown.any():
        return elevation_m, repairs
    if missing == "error" or unknown.all():
        raise InputError(_missing_tiles(terrain, lon, lat, unknown))
    if missing == "fill":
        from scipy.spatial import KDTree

        known = KDTree(_on_unit_sphere(lon[~unknown], lat[~unknown]), balanced_tree=False)
        _, nearest = known.query(_on_unit_sphere(lon[unknown], lat[unknown]))
        elevation_m[unknown] = elevation_m[~unknown][nearest]
        repairs["heights_filled_from_nearest_point"] = int(np.count_nonzero(unknown))
    return elevation_m, repairs


def _missing_tiles(terrain: Terrain, lon: Floats, lat: Floats, unknown: Mask) -> str:
    squares, counts = np.unique(square_degrees(lon[unknown], lat[unknown]), return_counts=True)
    tiles = ", ".join(
        f"{tile_name(square % 360 - 180, square // 360 - 90)} ({count:,} point{'s' * (count > 1)})"
        for square, count in zip(squares.tolist(), counts.tolist(), strict=True)
    )
    if unknown.all():
        mend = (
            'Add them, or set elevation to "flat"; missing_elevation (--missing-elevation) can '
            '"drop" or "fill" points only if some others have a height'
        )
    else:
        mend = 'Add them, or set missing_elevation (--missing-elevation) to "drop" or "fill"'
    return (
        f"no elevation in {terrain.name} for {counts.sum():,} of {len(lon):,} points. "
        f"These tiles are missing or empty: {tiles}. {mend}"
    )


def _on_unit_sphere(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
