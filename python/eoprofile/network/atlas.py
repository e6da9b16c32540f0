"""Roads as the core sees them, and the look-ups on them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics import memory
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Floats, Indices, Ints, Octets
from eoprofile.network.charger import Charger
from eoprofile.network.kinds import IS_LINK, IS_MOTORWAY, RANK, Limit, Town
from eoprofile.network.roads import Roads

# What a map shows beside the roads.
Landmarks: TypeAlias = tuple[tuple[Town, ...], tuple[Charger, ...]]
_CLASSES = list(zip(RANK.tolist(), IS_LINK.tolist(), IS_MOTORWAY.tolist(), strict=True))
_MAY_BE_UNKNOWN = ("lon", "lat", "elevation_m", "speed_kmh")
# To prepare takes at least this for each of the graph's edges, the roads themselves included.
_PREPARING_BYTES = 200


class Atlas:
    """All that the routers on one network share. Each part is made when first needed.

    Columns that the user did not give (see `Router.from_energies`) hold NaN.

    Args:
        prepared: What `Atlas.prepared` gave for these very roads, if that was saved.

    Attributes:
        order: The roads' order for the index, once it is known.
    """

    def __init__(
        self,
        roads: Roads,
        *,
        duration_s: Floats | None = None,
        landmarks: Landmarks = ((), ()),
        prepared: Mapping[str, Octets] | None = None,
    ) -> None:
        self.roads = roads
        self.duration_s = duration_s
        self.landmarks = landmarks
        self.has_coordinates = not np.isnan(roads.lon[0])
        self.has_heights = not np.isnan(roads.elevation_m[0])
        self.has_durations = duration_s is not None or not np.isnan(roads.speed_kmh[:1]).any()
        self.order: Indices | None = roads.order if len(roads.order) else None
        self.limits = roads.limits()
        self._layout = _layout(roads, duration_s, self.limits)
        self._saved = dict(prepared or {})

    @cached_property
    def network(self) -> _core.Network:
        """The graph, and what is prepared of it."""
        return _core.Network(self._layout, self._saved)

    @cached_property
    def core(self) -> _core.Roads:
        """The graph with nothing closed."""
        return self.network.under(None)

    def snapper(self, roads: _core.Roads | None = None) -> _core.Snapper:
        """For the roads that are open to a router; by default for all."""
        if not self.has_coordinates:
            raise InputError(
                "this router knows no coordinates, so a place must be a node; "
                "give from_energies lon= and lat= to use positions"
            )
        return _core.Snapper(roads or self.core)

    def contract(self, *, threads: int | None = None, progress: bool = False) -> None:
        """Orders and contracts the roads, unless that is done. To order them is the slow part."""
        if self.order is None:
            with progress_bar("Ordering the roads", self.roads.order_size(), show=progress) as bar:
                self.order = self._layout.dissection_order(threads, bar)
        if not self.network.is_contracted():
            with progress_bar("Contracting the roads", None, show=progress):
                self.network.contract(self.order)

    def prepare(self, *, progress: bool = False) -> None:
        """Makes the index of times and the lower bounds, unless they exist."""
        if not self.is_prepared:
            need = _PREPARING_BYTES * self.network.edge_count()
            memory.require(need, "preparing the roads", "take a smaller map, or drop turn costs")
            self.contract(progress=progress)
            memory.give_back()
            with progress_bar("Preparing the roads", None, show=progress):
                self.network.prepare()

    @property
    def is_prepared(self) -> bool:
        """Whether searches have saved bounds to guide them."""
        return bool(self._saved) or ("network" in vars(self) and self.network.is_prepared())

    def prepared(self) -> dict[str, Octets]:
        """All that is prepared, as bytes to save; nothing before `prepare`."""
        return self._saved or (self.network.stored() if self.is_prepared else {})

    @cached_property
    def counted_ids(self) -> range:
        """The ids, if they count upward and so need no search; otherwise empty."""
        ids = self.roads.node_ids
        if ids.dtype.kind != "i" or int(ids[-1]) - int(ids[0]) != len(ids) - 1:
            return range(0)
        return range(int(ids[0]), int(ids[-1]) + 1) if (np.diff(ids) == 1).all() else range(0)

    def find_node(self, node_id: int | str) -> int:
        """The id's position in the arrays, or -1."""
        if isinstance(node_id, int) and self.counted_ids:
            return self.counted_ids.index(node_id) if node_id in self.counted_ids else -1
        order, in_order = self._sorted_ids
        if in_order.dtype.kind == "U":
            node_id = str(node_id)
        elif isinstance(node_id, str) or not -(2**63) <= node_id < 2**63:
            return -1
        at = in_order.searchsorted(node_id)
        return int(order[at]) if at < len(order) and in_order.item(at) == node_id else -1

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


def _layout(roads: Roads, duration_s: Floats | None, limits: list[Limit]) -> _core.Layout:
    arrays: dict[str, NDArray[Any]] = vars(roads) | {
        "ferry": roads.ferry.view(np.uint8),
        "duration_s": np.empty(0) if duration_s is None else duration_s,
    }
    arrays |= {name: np.empty(0) for name in _MAY_BE_UNKNOWN if np.isnan(arrays[name][:1]).any()}
    arrays = {name: np.require(array, requirements=["C", "A"]) for name, array in arrays.items()}
    return _core.Layout(len(roads.lon), arrays, _CLASSES, [*limits, Limit()].index(Limit()))
