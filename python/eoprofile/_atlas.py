"""Roads as the core sees them, and the look-ups on them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile._roads import Roads
from eoprofile._types import Floats, Ints
from eoprofile.errors import InputError


class Atlas:
    """All that the routers on one network share.

    Columns that the user did not give (see `Router.from_energies`) hold NaN.
    """

    def __init__(self, roads: Roads, *, credit: str = "", duration_s: Floats | None = None) -> None:
        self.roads = roads
        self.credit = credit
        # Each arc's duration, where lengths and speeds do not give it.
        self.duration_s = duration_s
        self.has_coordinates = not np.isnan(roads.lon[0])
        self.has_heights = not np.isnan(roads.elevation_m[0])
        self.core = _core.Roads(
            len(roads.lon),
            roads.tail,
            roads.head,
            roads.first_segment,
            roads.copy_of,
            (roads.lon, roads.lat) if self.has_coordinates else None,
        )
        ids = roads.node_ids
        consecutive = ids.dtype.kind == "i" and bool((np.diff(ids) == 1).all())
        # Ids that count upward need no search; the range is empty for any others.
        self.counted_ids = range(int(ids[0]), int(ids[-1]) + 1) if consecutive else range(0)

    @cached_property
    def snapper(self) -> _core.Snapper:
        """The spatial index, built for the first position that needs it."""
        if not self.has_coordinates:
            raise InputError(
                "this router knows no coordinates, so a place must be a node; "
                "give from_energies lon= and lat= to use positions"
            )
        roads = self.roads
        shapes = (roads.shape_lon, roads.shape_lat)
        return _core.Snapper(self.core, (roads.lon, roads.lat), shapes, roads.ferry)

    def find_node(self, node_id: int | str) -> int:
        """The id's position in the arrays, or -1."""
        if isinstance(node_id, int) and self.counted_ids:
            return self.counted_ids.index(node_id) if node_id in self.counted_ids else -1
        return int(self.find_nodes(np.array([node_id]))[0])

    def find_nodes(self, ids: NDArray[Any]) -> Ints:
        """Each id's position in the arrays, or -1."""
        known = self.roads.node_ids
        if known.dtype.kind == "U":
            ids = ids.astype(str)
        elif ids.dtype.kind not in "iu":
            return np.full(len(ids), -1)
        order, in_order = self._sorted_ids
        # In one type, or numpy would compare signed and unsigned ids as floats.
        alike = ids if known.dtype.kind == "U" else ids.astype(np.int64)
        nodes = order[np.minimum(in_order.searchsorted(alike), len(known) - 1)]
        return np.where(known[nodes] == ids, nodes, -1)

    @cached_property
    def _sorted_ids(self) -> tuple[Ints, NDArray[Any]]:
        order = np.argsort(self.roads.node_ids, kind="stable")
        return order, self.roads.node_ids[order]
