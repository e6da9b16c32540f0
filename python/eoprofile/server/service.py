"""Runs queries on threads: a limited number, for a limited time, and while their clients wait."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar

from starlette.types import Receive

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.network.network import Network
from eoprofile.routing.router import Router
from eoprofile.server.metrics import Metrics
from eoprofile.server.replies import CLIENT_LEFT, RefusalError
from eoprofile.server.routers import Index, Routers, Wish
from eoprofile.server.settings import Settings
from eoprofile.vehicles import Vehicle

T = TypeVar("T")


class Service:
    """What all endpoints share.

    Attributes:
        usual: The vehicle and the day of a request that names none.
    """

    def __init__(
        self,
        network: Network,
        usual: Wish,
        max_snap_m: float,
        settings: Settings,
        preset: Callable[[str], Vehicle] = Vehicle.preset,
    ) -> None:
        self._preset = cache(preset)
        self.network, self.usual, self.settings = network, usual, settings
        self.metrics = Metrics()
        network._atlas.prepare()
        self.routers = Routers(network, max_snap_m, settings.cache_bytes, self.metrics)
        # What is wrong with the operator's vehicle or day shows now, and not in every answer.
        self.routers.use(usual, lambda _router: None)
        self._pool = ThreadPoolExecutor(settings.threads, "query")
        self._queued = 0
        self.metrics.queued.set_function(lambda: self._queued)

    def vehicle(self, name: str | None) -> Vehicle:
        """The server's own, or a preset with the operator's options. No other name opens a file."""
        if name is None or name == self.usual.vehicle.name:
            return self.usual.vehicle
        return self._preset(name if name in Vehicle.presets() else Vehicle.preset(name).name)

    def vehicles(self) -> list[Vehicle]:
        """All that a request may name, but for those that the options do not fit."""
        found = []
        for name in sorted({self.usual.vehicle.name, *Vehicle.presets()}):
            with suppress(InputError):
                found.append(self.vehicle(name))
        return found

    def check_places(self, count: int, status: int = 413) -> None:
        """Refuses too many places."""
        if count > (most := self.settings.max_places):
            raise RefusalError(
                status, "TooBig", f"{count:,} places are too many; the limit is {most}"
            )

    async def ask(
        self, receive: Receive, wish: Wish, work: Callable[[Router], T], index: Index | None = None
    ) -> T:
        """Runs `work` with the router for a wish; see `Routers.use`."""
        return await self.run(receive, partial(self.routers.use, wish, work, index))

    async def run(self, receive: Receive, work: Callable[[], T]) -> T:
        """Runs `work` on a thread, until it is done, its time is up or its client leaves."""
        stop, seconds = _core.Stop(), self.settings.timeout_s

        def watched() -> T:
            stop.watch()
            try:
                with self.metrics.running.track_inprogress():
                    return work()
            except KeyboardInterrupt:
                raise RefusalError(CLIENT_LEFT, "Cancelled", "the query was stopped") from None

        async def departure() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        if self._queued >= (most := self.settings.queue):
            raise RefusalError(503, "Busy", f"the queue is full: {most} requests wait for a thread")
        job = asyncio.get_running_loop().run_in_executor(self._pool, watched)
        left = asyncio.create_task(departure())
        self._queued += 1
        try:
            either: list[asyncio.Future[Any]] = [job, left]
            await asyncio.wait(either, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
            if job.done():
                return job.result()
            if left.done():
                raise RefusalError(CLIENT_LEFT, "Cancelled", "the client has left")
            raise RefusalError(503, "Timeout", f"the query took over the limit of {seconds:g} s")
        finally:
            self._queued -= 1
            job.cancel()
            left.cancel()
            stop.set()

    def close(self) -> None:
        """Ends the threads."""
        self._pool.shutdown(cancel_futures=True)
        self.routers.close()
