"""Lays roads on the terrain."""

from dataclasses import replace

import numpy as np

from eoprofile import _checks
from eoprofile._lines import Lines
from eoprofile._types import Mask
from eoprofile.elevation.heights import MISSING_CHOICES, heights_at
from eoprofile.elevation.terrain import Terrain


def drape(
    lines: Lines, terrain: Terrain, missing: str, *, progress: bool = False
) -> tuple[Lines, Mask, dict[str, int]]:
    """The lines with heights, which of the input lines they are, and the counts to report."""
    _checks.choice("missing_elevation", missing, MISSING_CHOICES)
    nodes = len(lines.lon)
    lon, lat = np.append(lines.lon, lines.shape_lon), np.append(lines.lat, lines.shape_lat)
    heights = np.append(lines.elevation_m, np.full(len(lines.shape_lon), np.nan))
    wanted = np.isnan(heights)
    heights[wanted], report = heights_at(
        terrain, lon[wanted], lat[wanted], missing, progress=progress
    )
    lines = replace(lines, elevation_m=heights[:nodes], shape_elevation_m=heights[nodes:])
    unknown = np.isnan(heights)
    gaps = np.append(0, np.cumsum(unknown[nodes:]))
    keep = ~(unknown[lines.start] | unknown[lines.end]) & (np.diff(gaps[lines.first_shape]) == 0)
    report["roads_dropped_without_elevation"] = int(np.count_nonzero(~keep))
    return lines if keep.all() else lines.select(keep), keep, report
