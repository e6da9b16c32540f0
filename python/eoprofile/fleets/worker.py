"""What runs on a Dask worker, and on its scheduler."""

import pickle
import threading
import uuid
from dataclasses import dataclass, field
from typing import Any

from eoprofile import _core
from eoprofile.basics import memory
from eoprofile.basics.errors import InputError
from eoprofile.fleets.solver import Solver
from eoprofile.fleets.tasks import Answer, Task
from eoprofile.routing.router import Router
from eoprofile.routing.transfer import LacksNetworkError, Recipe


@dataclass
class _Run:
    """What a worker holds for one command: the pickled recipe if it was sent, then the solver."""

    sent: bytes | None = None
    solver: Solver | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


# A command that is killed cannot tidy up, so the runs that were heard of longest ago make room.
_runs = memory.Cache[_Run](4)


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
        return _work(get_worker(), *pickle.loads(order))
    except LacksNetworkError:
        return LacksNetwork(get_worker().address)
    except Exception as error:
        return Failure(str(error) if isinstance(error, InputError) else repr(error))


def receive(token: uuid.UUID, recipe: bytes) -> None:
    """Keeps a whole recipe for the next task. It never waits, as an event loop runs it."""
    _runs.keep(token, _Run()).sent = recipe


def forget(token: uuid.UUID) -> None:
    """Frees the routers of a run."""
    _runs.forget(token)


def stalled(dask_scheduler: Any) -> list[str]:
    """The addresses of the paused workers, unless any worker is busy."""
    workers = dask_scheduler.workers.values()
    if any(worker.executing for worker in workers):
        return []
    return [worker.address for worker in workers if worker.status.name == "paused"]


def _work(worker: Any, recipe: Recipe[Router], task: Task, threads: int | None) -> Answer:
    """Unless told, a task takes one of the worker's threads, and the index takes all."""
    run = _runs.keep(recipe.token, _Run())
    with run.lock:
        if run.solver is None:
            router = (pickle.loads(run.sent) if run.sent else recipe).follow()
            memory_bytes = worker.memory_manager.memory_limit
            run.solver = Solver(router, threads or worker.state.nthreads, memory_bytes=memory_bytes)
        run.sent = None
    return task.run(*run.solver.ready(task), threads or 1)
