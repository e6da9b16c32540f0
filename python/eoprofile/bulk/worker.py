"""What runs on a Dask worker: it makes its router once, and keeps it between tasks."""

import pickle
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from eoprofile import _core
from eoprofile._transfer import SavedNetwork
from eoprofile.bulk.results import Part
from eoprofile.bulk.solver import Solver
from eoprofile.bulk.tasks import Task
from eoprofile.errors import InputError
from eoprofile.network import Network
from eoprofile.router import Router
from eoprofile.vehicles import Vehicle

# A command that is killed cannot tidy up, so the runs that were used longest ago make room.
_MOST_RUNS = 4


@dataclass(frozen=True)
class Setup:
    """How to make the router of one run. It is small, and goes with every task.

    Attributes:
        file: The network's path and checksum, if it has a file.
        threads: How many a task uses; None for one, as a worker runs several tasks at once.
    """

    file: tuple[Path, bytes] | None
    vehicle: Vehicle
    max_snap_m: float
    threads: int | None
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(frozen=True)
class LacksNetwork:
    """The answer of a worker that cannot read the network's file, and has not been sent it."""

    address: str


@dataclass(frozen=True)
class Failure:
    """An exception as text. Dask never answers for a task whose exception it cannot pickle."""

    message: str


@dataclass
class _Run:
    solver: Solver | None = None
    # The pickled network, from its arrival until the router is made.
    sent: bytes | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


_runs: dict[str, _Run] = {}
_runs_lock = threading.Lock()


def work(version: str, order: bytes) -> Part | LacksNetwork | Failure:
    """Runs a task. `order` is pickled, so that Dask does not search its rows for futures."""
    if version != _core.__version__:
        return Failure(
            f"it has eoprofile {_core.__version__}, but this is {version}; install the same on all"
        )
    try:
        return _work(*pickle.loads(order))
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(repr(error))


def _work(setup: Setup, task: Task, workers: int) -> Part | LacksNetwork:
    from distributed import get_worker

    worker, run = get_worker(), _run(setup.token)
    with run.lock:
        if run.solver is None:
            network = pickle.loads(run.sent) if run.sent else _from_file(setup)
            if network is None:
                return LacksNetwork(worker.address)
            router = Router(network, setup.vehicle, max_snap_m=setup.max_snap_m)
            run.solver = Solver(router, setup.threads or worker.state.nthreads)
        run.sent = None
    return task.run(run.solver, setup.threads or 1, workers)


def receive(token: str, network: bytes) -> None:
    """Keeps a pickled network for the next task. It runs in the event loop, so it must not wait."""
    _run(token).sent = network


def forget(token: str) -> None:
    """Frees the memory of a run."""
    with _runs_lock:
        _runs.pop(token, None)


def _run(token: str) -> _Run:
    with _runs_lock:
        run = _runs[token] = _runs.pop(token, _Run())
        if len(_runs) > _MOST_RUNS:
            del _runs[next(iter(_runs))]
        return run


def _from_file(setup: Setup) -> Network | None:
    """None also if another file lies at that path here."""
    with suppress(InputError):
        return SavedNetwork(*setup.file).load() if setup.file else None
    return None
