"""Runs queries on threads: a limited number, for a limited time, and while their clients wait."""

import asyncio
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any, TypeVar

from starlette.types import Receive

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.network.network import Network
from eoprofile.routing.router import Router
from eoprofile.server.metrics import Metrics
from eoprofile.server.replies import CLIENT_LEFT, RefusalError
from eoprofile.server.routers import Routers, Wish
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
        self.routers = Routers(network, max_snap_m, settings.cache_bytes, self.metrics)
        self.routers.pin(usual)
        self._pool = ThreadPoolExecutor(settings.threads, "query")
        # Those that wait for a router have a queue of their own, and so keep nobody else out.
        self._queued = Counter[str]()
        self.metrics.queued.set_function(self._queued.total)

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

    async def ask(self, receive: Receive, wish: Wish, work: Callable[[Router], T]) -> T:
        """Runs `work` with the router for a wish."""

        async def answer() -> T:
            if (router := self.routers.at_hand(wish)) is None:
                with self._place("a new vehicle or day"):
                    router = await self.routers.made(wish)
            return await self._on_a_thread(partial(work, router))

        return await self._while_wanted(receive, answer())

    async def run(self, receive: Receive, work: Callable[[], T]) -> T:
        """Runs work that needs no router."""
        return await self._while_wanted(receive, self._on_a_thread(work))

    def close(self) -> None:
        """Ends the threads."""
        self.routers.close()
        self._pool.shutdown(cancel_futures=True)

    async def _while_wanted(self, receive: Receive, answer: Coroutine[Any, Any, T]) -> T:
        async def departure() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        job, left = asyncio.create_task(answer), asyncio.create_task(departure())
        seconds = self.settings.timeout_s
        try:
            await asyncio.wait([job, left], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
            if job.done():
                return job.result()
            if left.done():
                raise RefusalError(CLIENT_LEFT, "Cancelled", "the client has left")
            raise RefusalError(
                503,
                "Timeout",
                f"the query took longer than the limit of {seconds:g} s; if its vehicle or day is "
                "new, that is still being prepared",
            )
        finally:
            job.cancel()
            left.cancel()

    async def _on_a_thread(self, work: Callable[[], T]) -> T:
        stop = _core.Stop()

        def watched() -> T:
            stop.watch()
            try:
                with self.metrics.running.track_inprogress():
                    return work()
            except KeyboardInterrupt:
                raise RefusalError(CLIENT_LEFT, "Cancelled", "the query was stopped") from None

        with self._place("a thread"):
            try:
                return await asyncio.get_running_loop().run_in_executor(self._pool, watched)
            finally:
                stop.set()

    @contextmanager
    def _place(self, wanted: str) -> Iterator[None]:
        if self._queued[wanted] >= (most := self.settings.queue):
            raise RefusalError(503, "Busy", f"the queue is full: {most} requests wait for {wanted}")
        self._queued[wanted] += 1
        try:
            yield
        finally:
            self._queued[wanted] -= 1
