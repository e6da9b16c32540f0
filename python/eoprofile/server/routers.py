"""The routers for recent vehicles and days. All but their making happens on the event loop."""

import asyncio
from collections.abc import Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

from eoprofile import _core
from eoprofile.basics import memory
from eoprofile.network.network import Network
from eoprofile.routing.router import Router
from eoprofile.server.metrics import Metrics
from eoprofile.server.replies import RefusalError
from eoprofile.vehicles import Conditions, Vehicle

_MOST_PENDING, _LATER_S = 16, 0.5
# With its energies and workspaces, and what tables and plans add, a router is so many indexes.
_INDEXES_PER_ROUTER = 4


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


@dataclass
class _Pending:
    future: Future[Router]
    stop: _core.Stop
    waiting: int = 0


class Routers:
    """Makes each router once, on a thread of its own, and keeps those that were used last."""

    def __init__(
        self, network: Network, max_snap_m: float, most_bytes: float, metrics: Metrics
    ) -> None:
        self._network, self._max_snap_m = network, max_snap_m
        self._most_bytes, self._metrics = most_bytes, metrics
        self._pinned: dict[Wish, Router] = {}
        self._kept: dict[Wish, Router] = {}
        self._pending: dict[Wish, _Pending] = {}
        self._pool = ThreadPoolExecutor(1, "prepare")
        metrics.routers.set_function(lambda: len(self._pinned) + len(self._kept))
        metrics.router_bytes.set_function(self._bytes)

    def pin(self, wish: Wish) -> Router:
        """Makes a router at once, which is kept for good."""
        self._pinned[wish] = self._prepared(wish)
        self._network._atlas.prepare()
        return self._pinned[wish]

    def at_hand(self, wish: Wish) -> Router | None:
        """The router, if it is ready."""
        if router := self._kept.pop(wish, None):
            self._kept[wish] = router
        return router or self._pinned.get(wish)

    async def made(self, wish: Wish) -> Router:
        """Waits for a router that is not at hand. One that nobody waits for is not begun."""
        if (pending := self._pending.get(wish)) is None:
            if len(self._pending) >= _MOST_PENDING:
                raise RefusalError(
                    503, "Busy", f"{_MOST_PENDING} other vehicles or days are being prepared"
                )
            stop, loop = _core.Stop(), asyncio.get_running_loop()
            future = self._pool.submit(self._prepared, wish, stop)
            pending = self._pending[wish] = _Pending(future, stop)
            asyncio.wrap_future(future, loop=loop).add_done_callback(
                lambda done: self._keep(wish, done)
            )
        pending.waiting += 1
        try:
            return await asyncio.shield(asyncio.wrap_future(pending.future))
        finally:
            pending.waiting -= 1
            if not pending.waiting and pending.future.cancel():
                del self._pending[wish]

    def close(self) -> None:
        """Ends the making of routers."""
        for pending in self._pending.values():
            pending.stop.set()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _prepared(self, wish: Wish, stop: _core.Stop | None = None) -> Router:
        if stop:
            stop.watch()
        try:
            network, vehicle, day = self._network, wish.vehicle, wish.conditions
            router = Router(network, vehicle, conditions=day, max_snap_m=self._max_snap_m)
            router.build_index(progress=not stop)
        except KeyboardInterrupt:
            if stop:
                raise RefusalError(503, "Busy", "the server is shutting down") from None
            raise
        self._metrics.prepared.inc()
        return router

    def _keep(self, wish: Wish, done: asyncio.Future[Router]) -> None:
        if done.cancelled():
            return
        del self._pending[wish]
        if done.exception() is None:
            self._kept[wish], count = done.result(), len(self._kept) + 1
            asyncio.get_running_loop().call_later(_LATER_S, self._index_times, wish)
            while len(self._kept) > 1 and self._bytes() > self._most_bytes:
                del self._kept[next(iter(self._kept))]
            if len(self._kept) < count:
                asyncio.get_running_loop().run_in_executor(None, memory.give_back)

    def _index_times(self, wish: Wish) -> None:
        """Most answers are found without that index, so it follows when nothing else is waiting."""
        if wish in self._kept and self._pending:
            asyncio.get_running_loop().call_later(_LATER_S, self._index_times, wish)
        elif wish in self._kept:
            self._pool.submit(self._network._atlas.prepare)

    def _bytes(self) -> int:
        routers = [*self._pinned.values(), *self._kept.values()]
        return _INDEXES_PER_ROUTER * sum(router.index_bytes for router in routers)
