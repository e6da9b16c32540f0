"""The routers for recent vehicles and days. One that is asked often earns its index."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from eoprofile import _core
from eoprofile.basics import memory
from eoprofile.network.network import Network
from eoprofile.routing.router import Router
from eoprofile.server.metrics import Metrics
from eoprofile.vehicles import Conditions, Vehicle

T = TypeVar("T")

# About what an index takes for each edge of the graph.
_INDEX_S, _INDEX_BYTES = 0.5e-6, 80
# Tables, plans and snapping add to the bytes that a router counts itself.
_BYTES_FACTOR, _LEAST_BYTES, _EDGE_BYTES = 2, 100_000, 4


@dataclass(frozen=True)
class Wish:
    """What a router is for. Equal wishes share one."""

    vehicle: Vehicle = field(compare=False)
    conditions: Conditions = field(compare=False)
    key: Hashable = field(init=False, repr=False)

    def __post_init__(self) -> None:
        # Text and bytes keep their hashes, so that a look-up is quick.
        speeds = self.conditions._speeds
        table = speeds and (speeds.keys.tobytes(), speeds.kmh.tobytes())
        object.__setattr__(
            self, "key", (repr(self.vehicle._arguments()), repr(self.conditions), table)
        )


class Index(NamedTuple):
    """The index that serves a query. A table needs it; a thriftiest route only gets quicker."""

    is_needed: bool = False
    fastest: bool = False


@dataclass
class _Entry:
    router: Router
    # The time of the queries that lacked an index, by its `fastest`.
    lacked_s: defaultdict[bool, float] = field(default_factory=lambda: defaultdict(float))
    building: threading.Lock = field(default_factory=threading.Lock)


class Routers:
    """Makes routers, and keeps those that were used last. Threads can share it."""

    def __init__(
        self, network: Network, max_snap_m: float, most_bytes: float, metrics: Metrics
    ) -> None:
        self._network, self._max_snap_m, self._metrics = network, max_snap_m, metrics
        edges = network._atlas.network.edge_count()
        least_bytes = _LEAST_BYTES + _EDGE_BYTES * edges
        self._entries = memory.Cache[_Entry](
            most_bytes,
            lambda entry: least_bytes + _BYTES_FACTOR * entry.router._engine.core.own_bytes(),
        )
        index_fits = _BYTES_FACTOR * _INDEX_BYTES * edges <= most_bytes
        self._index_s = _INDEX_S * edges if index_fits else float("inf")
        self._stop = _core.Stop()
        self._builder = ThreadPoolExecutor(1, "index", self._stop.watch)
        self._last_build = self._builder.submit(lambda: None)
        metrics.routers.set_function(lambda: len(self._entries))
        metrics.router_bytes.set_function(lambda: self._entries.total)

    def at_hand(self, wish: Wish) -> Router | None:
        """The router, if it is kept."""
        return entry.router if (entry := self._entries.get(wish)) else None

    def use(self, wish: Wish, work: Callable[[Router], T], index: Index | None = None) -> T:
        """Runs `work` with the router for a wish.

        Once queries without the index have taken as long as to build it, that is done in the
        background. So it also comes about if a table's time is up before it is built.
        """
        entry, started = self._entries.get(wish) or self._new(wish), time.perf_counter()
        try:
            if index and index.is_needed:
                self._build(wish, entry, index.fastest)
            return work(entry.router)
        finally:
            self._entries.keep(wish, entry)
            if index and not entry.router._engine.batch(index.fastest).has_index():
                entry.lacked_s[index.fastest] += time.perf_counter() - started
                if entry.lacked_s[index.fastest] > self._index_s and self._last_build.done():
                    entry.lacked_s[index.fastest] = 0
                    self._last_build = self._builder.submit(self._build, wish, entry, index.fastest)

    def close(self) -> None:
        """Ends the building of an index in the background."""
        self._stop.set()
        self._builder.shutdown()

    def _new(self, wish: Wish) -> _Entry:
        vehicle, day = wish.vehicle, wish.conditions
        router = Router(self._network, vehicle, conditions=day, max_snap_m=self._max_snap_m)
        self._metrics.prepared.inc()
        return self._entries.keep(wish, _Entry(router))

    def _build(self, wish: Wish, entry: _Entry, fastest: bool) -> None:
        if not entry.router._engine.batch(fastest).has_index():
            with entry.building:
                entry.router._engine.build_index(fastest=fastest)
            self._entries.keep(wish, entry)
