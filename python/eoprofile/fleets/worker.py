"""What runs on a Dask worker, and on its scheduler."""

import pickle
import threading
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.fleets.solver import Solver
from eoprofile.fleets.tasks import Answer, Task
from eoprofile.routing.router import Router
from eoprofile.routing.transfer import LacksNetworkError, Recipe

_solvers = WeakKeyDictionary[Router, Solver]()
_lock = threading.Lock()


@dataclass(frozen=True)
class LacksNetwork:
    """The answer of a worker that cannot read the network's file, and has not been sent it."""

    address: str


@dataclass(frozen=True)
class Failure:
    """An exception as text. Dask never answers for a task whose exception it cannot pickle."""

    message: str


def work(version: str, order: bytes) -> Answer | LacksNetwork | Failure:
    """Runs a task. `order` is pickled, so that Dask does not search its rows for futures."""
    from distributed import get_worker

    if version != _core.__version__:
        return Failure(
            f"it has eoprofile {_core.__version__}, but this is {version}; install the same on all"
        )
    try:
        return _work(get_worker().state.nthreads, *pickle.loads(order))
    except LacksNetworkError:
        return LacksNetwork(get_worker().address)
    except Exception as error:
        return Failure(str(error) if isinstance(error, InputError) else repr(error))


def stalled(dask_scheduler: Any) -> list[str]:
    """The addresses of the paused workers, unless any worker is busy."""
    workers = dask_scheduler.workers.values()
    if any(worker.executing for worker in workers):
        return []
    return [worker.address for worker in workers if worker.status.name == "paused"]


def _work(own: int, recipe: Recipe[Router], task: Task, threads: int | None) -> Answer:
    """Unless told, a task takes one of the worker's `own` threads, and the index takes all."""
    router = recipe.follow()
    with _lock:
        solver = _solvers.setdefault(router, Solver(router, threads or own))
    return task.run(*solver.ready(task), threads or 1)
