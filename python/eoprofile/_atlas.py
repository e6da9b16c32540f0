"""Finds the user's places on the roads."""

import numbers
import reprlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile._roads import Roads
from eoprofile._types import Floats, Indices, Ints, Place
from eoprofile.errors import InputError


class Atlas:
    """Roads as the core sees them, and the look-ups on them. All their routers share one.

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
            (roads.lon, roads.lat) if self.has_coordinates else None,
        )
        ids = roads.node_ids
        consecutive = ids.dtype.kind == "i" and bool((np.diff(ids) == 1).all())
        # Ids that count upward need no search; the range is empty for any others.
        self._counted = range(int(ids[0]), int(ids[-1]) + 1) if consecutive else range(0)

    def locate(self, name: str, place: Place) -> int:
        """The core's number for one place. `name` says which argument it is."""
        if type(place) is int and place in self._counted:
            return place - self._counted.start
        if isinstance(place, bool) or not isinstance(place, numbers.Integral | str):
            raise InputError(f"{name} is {reprlib.repr(place)}, which is not a node id")
        node = int(self._find(np.array([place]))[0])
        if node < 0:
            raise self._unknown(name, place)
        return node

    def locate_all(self, name: str, places: Iterable[Place]) -> Indices:
        """The core's numbers for many places."""
        if isinstance(places, str) or not isinstance(places, Iterable):
            raise InputError(f"{name} must be a sequence of places, not {reprlib.repr(places)}")
        if hasattr(places, "__array__"):
            ids = np.asarray(places)
            if ids.ndim == 0:
                raise InputError(f"{name} must be a sequence of places, not the one value {ids}")
            if ids.ndim == 1 and ids.dtype.kind in "iuU":
                nodes = self._find(ids)
                if (nodes < 0).any():
                    first = int(np.argmin(nodes))
                    raise self._unknown(f"{name}[{first}]", ids[first])
                return nodes.astype(np.uint32)
        found = [self.locate(f"{name}[{at}]", place) for at, place in enumerate(places)]
        return np.array(found, dtype=np.uint32)

    def _find(self, ids: NDArray[Any]) -> Ints:
        """Each id's node, or -1."""
        known = self.roads.node_ids
        if known.dtype.kind == "U":
            ids = ids.astype(str)
        elif ids.dtype.kind not in "iu":
            return np.full(len(ids), -1)
        order, in_order = self._sorted_ids
        nodes = order[np.searchsorted(in_order, ids).clip(max=len(known) - 1)]
        return np.where(known[nodes] == ids, nodes, -1)

    @cached_property
    def _sorted_ids(self) -> tuple[Ints, NDArray[Any]]:
        order = np.argsort(self.roads.node_ids, kind="stable")
        return order, self.roads.node_ids[order]

    def _unknown(self, name: str, place: Place) -> InputError:
        if self._counted:
            hint = f"its nodes are {self._counted[0]} to {self._counted[-1]}"
        else:
            hint = f"its node ids look like {self.roads.node_ids[0].item()!r}"
        shown = repr(str(place)) if isinstance(place, str) else place
        return InputError(f"{name} is node {shown}, which the network does not have; {hint}")
