"""Roads as few lines on a grid, packed for assets/map/sheet.js."""

from typing import NamedTuple

import numpy as np

from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.outputs.page.basemap.world import LAST_ZOOM, meet
from eoprofile.outputs.page.packing import packed

_ROW_CELLS = 1024


class Pieces(NamedTuple):
    """Short lines. Those of one group are joined where they meet.

    Attributes:
        xy: A row of x and a row of y, of all pieces end to end.
        starts, groups: For each piece: its first point, and a number.
    """

    xy: Floats
    starts: Ints
    groups: Ints


def joined(pieces: Pieces, zoom: int, box: Floats | None = None) -> tuple[Document, Ints]:
    """The lines as fine as a zoom needs them, and the group of each, in rising order."""
    import shapely

    across = cells_across(zoom)
    xy, starts, groups = np.rint(pieces.xy * across), pieces.starts, pieces.groups
    low, high = (each.reduceat(xy, starts, axis=1) for each in (np.minimum, np.maximum))
    # A road across the far side of the globe would run through the whole map.
    kept = (high > low).any(axis=0) & (high[0] - low[0] < across / 2)
    if box is not None:
        kept &= meet(np.vstack([low, high]) / across, box)
    lines, line_groups = np.empty(0, object), groups[:0]
    if kept.any():
        counts = np.diff(starts, append=xy.shape[1])
        owners = np.repeat(np.arange(kept.sum()), counts[kept])
        short = shapely.linestrings(xy.T[np.repeat(kept, counts)], indices=owners)
        order = np.argsort(groups[kept], kind="stable")
        numbers, group = np.unique(groups[kept][order], return_inverse=True)
        merged = shapely.line_merge(shapely.multilinestrings(short[order], indices=group))
        simple = shapely.simplify(merged, 1, preserve_topology=False)
        lines, group = shapely.get_parts(simple, return_index=True)
        # Row by row, so that each line starts near the last, and packs into few bytes.
        west, north, *_ = shapely.bounds(lines).T
        order = np.lexsort((west, north // _ROW_CELLS, group))
        lines, line_groups = lines[order], numbers[group[order]]
    x, y = shapely.get_coordinates(lines).T
    ends = np.cumsum(shapely.get_num_coordinates(lines))
    return {"across": across, "ends": packed(ends), "x": packed(x), "y": packed(y)}, line_groups


def cells_across(zoom: int) -> int:
    """The size of a zoom's grid, which has four cells to the pixel."""
    return 1 << (zoom + 10)


def of_segments(xy: Floats, most: int) -> Document:
    """Straight lines, each once, on a grid that is coarse enough to leave at most `most`.

    Args:
        xy: With the axes (x or y, start or end, line).
    """
    for zoom in range(LAST_ZOOM, 0, -1):
        x, y = np.rint(xy * cells_across(zoom))
        start, end = np.sort(x + 1j * y, axis=0)
        order = np.lexsort((end, start))
        start, end = start[order], end[order]
        kept = (start != end) & (
            (np.diff(start, prepend=-1j) != 0) | (np.diff(end, prepend=0) != 0)
        )
        xy = np.array([[start.real, end.real], [start.imag, end.imag]])[:, :, kept]
        xy /= cells_across(zoom)
        if kept.sum() <= most:
            break
    count = xy.shape[2]
    flat = xy.transpose(0, 2, 1).reshape(2, -1)
    lines, _ = joined(Pieces(flat, 2 * np.arange(count), np.zeros(count, np.int64)), zoom)
    return lines | {"simplified": zoom < LAST_ZOOM}
