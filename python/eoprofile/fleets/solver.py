"""The routers with which one process answers tasks."""

import threading
from collections.abc import Callable
from typing import Any

from eoprofile.basics import memory
from eoprofile.basics.errors import InputError
from eoprofile.fleets.tasks import Kind, Task
from eoprofile.routing.engine import Engine
from eoprofile.routing.router import Router

# Routers with an index may take this share of the memory.
_KEPT_SHARE = 0.25
# Tables add about as much to the bytes that a router counts itself.
_BYTES_FACTOR = 2


class Solver:
    """Makes each task's router, and keeps those that have an index. Threads can share it.

    Args:
        build_threads: How many threads build an index.
        building: Is told whether an index is being built.
        memory_bytes: What this process may use, if that is less than the machine has.
    """

    def __init__(
        self,
        router: Router,
        build_threads: int | None,
        building: Callable[[bool], None] = lambda _started: None,
        memory_bytes: int | None = None,
    ) -> None:
        self._router = router
        self._build_threads = build_threads
        self._building = building
        self._indexed = memory.Cache[Engine](
            _KEPT_SHARE * (memory_bytes or memory.limit()),
            lambda engine: _BYTES_FACTOR * engine.core.own_bytes(),
        )
        self._refusal = ""
        self._lock = threading.Lock()

    def ready(self, task: Task) -> tuple[Engine, str]:
        """The first arguments of the task's `run`."""
        with self._lock:
            engine = self._engine(task.kind) if task.kind else self._router._engine
            batch = engine.batch(task.fastest)
            try:
                if task.prepared and not self._refusal:
                    engine.atlas.prepare()
                if task.indexed and not (self._refusal or batch.has_index()):
                    self._building(True)
                    engine.build_index(threads=self._build_threads, fastest=task.fastest)
            except (InputError, MemoryError) as error:
                self._refusal = str(error) or "it needs more memory than there is"
            self._building(False)
            if task.kind and batch.has_index():
                self._indexed.keep(task.kind.key, engine)
            return engine, self._refusal

    def _engine(self, kind: Kind) -> Engine:
        recipe = self._router._recipe
        day = recipe.arguments["conditions"]._at(kind.temperature_c)
        given: dict[str, Any] = recipe.arguments | {"vehicle": kind.vehicle, "conditions": day}
        return self._indexed.get(kind.key) or Router(**given)._engine
