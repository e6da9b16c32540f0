"""The routers with which one process answers tasks."""

import threading
from collections.abc import Callable

from eoprofile.basics.errors import InputError
from eoprofile.fleets.tasks import Kind, Task
from eoprofile.routing.engine import Engine
from eoprofile.routing.router import Router

# Tasks come kind by kind, but on several threads not quite in their order.
_MOST_KEPT = 2


class Solver:
    """Makes each kind's router, and its index if a task asks for that. Threads can share it.

    Args:
        build_threads: How many threads build an index.
        building: Is told when the building starts (True) and ends.
    """

    def __init__(
        self,
        router: Router,
        build_threads: int | None,
        building: Callable[[bool], None] = lambda _started: None,
    ) -> None:
        # Not the router itself, whose end is what frees a worker's solver.
        self._engine, self._recipe = router._engine, router._recipe
        self._build_threads = build_threads
        self._building = building
        self._others: list[tuple[Kind, Engine]] = []
        self._refusal = ""
        self._lock = threading.Lock()

    def ready(self, task: Task) -> tuple[Engine, str]:
        """The first arguments of the task's `run`."""
        with self._lock:
            engine = self._engine if task.kind is None else self._other(task.kind)
            if task.indexed and not (self._refusal or engine.batch(task.fastest).has_index()):
                self._building(True)
                try:
                    engine.build_index(threads=self._build_threads, fastest=task.fastest)
                except (InputError, MemoryError) as error:
                    self._refusal = str(error) or "it needs more memory than there is"
                self._building(False)
            return engine, self._refusal

    def _other(self, kind: Kind) -> Engine:
        for known, engine in self._others:
            if known == kind:
                return engine
        self._others = self._others[1 - _MOST_KEPT :]
        day = self._recipe.arguments["conditions"]._at(kind.temperature_c)
        changes = {"vehicle": kind.vehicle, "conditions": day}
        router: Router = self._recipe.make(**self._recipe.arguments | changes)
        self._others.append((kind, router._engine))
        return router._engine
