"""Runs tasks on a Dask cluster.

Dask repeats the tasks of a worker that dies. Each result is taken once, in the order of the
tasks, so no row is lost or doubled.
"""

import asyncio
import logging
import pickle
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any, NamedTuple

from eoprofile import _core
from eoprofile.basics.errors import Error, InputError
from eoprofile.fleets import worker
from eoprofile.fleets.tasks import Answer, Task
from eoprofile.routing.router import Router
from eoprofile.routing.transfer import Recipe

_CONNECT_S = 5.0
# Two tasks for each thread keep the workers busy while results travel.
_TASKS_PER_THREAD, _MOST_TASKS = 2, 256
_MOST_SENDINGS = 3
# How often a task that is late makes us look for paused workers, and how long those may last.
_LOOK_S, _MOST_PAUSE_S = 2.0, 30.0


class _Order(NamedTuple):
    """A task under way, and how often each worker had been sent the network when it left."""

    pickled: bytes
    future: Any
    sendings: Counter[str]


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yields a client of the scheduler at `address`."""
    distributed = _distributed()
    import dask

    # Dask takes an empty address as a wish for a new cluster.
    if not address.strip():
        raise InputError("--scheduler is empty; give an address such as tcp://10.0.0.5:8786")
    with ExitStack() as stack:
        # Dask logs tracebacks for the troubles that become our errors.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()
        stack.enter_context(
            dask.config.set({"distributed.admin.large-graph-warning-threshold": "1GB"})
        )
        try:
            asyncio.run(_greet(address))
            client = distributed.Client(
                address, timeout=_CONNECT_S, set_as_default=False, name="eoprofile"
            )
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r} ({_gist(error)}); "
                "give the address that 'dask scheduler' prints"
            ) from error
        stack.callback(client.close)
        yield client


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install ".[dask]" in a clone of eoprofile'
        ) from None
    return distributed


async def _greet(address: str) -> None:
    """A client would wait for ever on a port where something else listens."""
    distributed = _distributed()
    security = distributed.Security().get_connection_args("client")
    opening = distributed.comm.connect(address, _CONNECT_S, **security)
    try:
        connection = await asyncio.wait_for(opening, _CONNECT_S)
    except TimeoutError:
        raise OSError(f"no answer within {_CONNECT_S:g} s") from None
    await connection.close()


class Cluster:
    """One run on a cluster.

    Args:
        threads: How many a task uses; None for one, as a worker runs several tasks at once.
        tell: Is given a sentence when the run has to wait.
    """

    def __init__(
        self, client: Any, recipe: Recipe[Router], threads: int | None, tell: Callable[[str], None]
    ) -> None:
        self._client = client
        self._recipe = recipe
        self._threads = threads
        self._tell = tell
        # By the worker's address: in all, and since the last result.
        self._sendings, self._fruitless = Counter[str](), Counter[str]()

    def run(self, tasks: Iterator[Task]) -> Generator[Answer, None, None]:
        """The tasks' answers, in order."""
        flying: deque[_Order] = deque()
        light = self._recipe.without_network()
        try:
            while True:
                with _as_our_error():
                    threads = self._client.nthreads()
                room = min(_TASKS_PER_THREAD * max(sum(threads.values()), 1), _MOST_TASKS)
                while len(flying) < room and (task := next(tasks, None)):
                    with _as_our_error():
                        order = light, task, self._threads
                        flying.append(self._submit(pickle.dumps(order)))
                if not flying:
                    return
                if not threads:
                    self._tell("The Dask cluster has no worker; waiting for one.")
                with _as_our_error():
                    answer = self._first_result(flying)
                yield answer
        finally:
            # The scheduler may be gone, and the first error is the one to tell.
            with suppress(Exception):
                if self._client.status == "running":
                    self._client.cancel([order.future for order in flying])
                    self._client.run(worker.forget, light.token, on_error="ignore")

    def _submit(self, pickled: bytes) -> _Order:
        key = f"eoprofile-{uuid.uuid4().hex}"
        future = self._client.submit(worker.work, _core.__version__, pickled, key=key)
        return _Order(pickled, future, self._sendings.copy())

    def _first_result(self, flying: deque[_Order]) -> Answer:
        while not isinstance(answer := self._awaited(flying[0].future), Answer):
            if isinstance(answer, worker.Failure):
                raise InputError(f"a Dask worker failed: {answer.message}")
            # A worker that lacks the network turns down many tasks, and all of those start again.
            for at, order in enumerate(list(flying)):
                if at == 0 or (order.future.done() and order.future.type is worker.LacksNetwork):
                    answer = order.future.result() if at else answer
                    if isinstance(answer, worker.LacksNetwork):
                        self._send_network(answer.address, order)
                        flying[at] = self._submit(order.pickled)
        flying.popleft()
        self._fruitless.clear()
        return answer

    def _awaited(self, future: Any) -> Any:
        """A task's outcome. Dask pauses a worker that is short of memory, perhaps for ever."""
        paused_s = 0.0
        while True:
            try:
                return future.result(timeout=_LOOK_S)
            except TimeoutError:
                if future.done():
                    return future.result()
            paused = self._client.run_on_scheduler(worker.stalled)
            trouble = f"Dask has paused the worker at {', '.join(paused)} for lack of memory"
            if paused and not paused_s:
                self._tell(f"{trouble}; waiting up to {_MOST_PAUSE_S:g} s.")
            paused_s = paused_s + _LOOK_S if paused else 0.0
            if paused_s > _MOST_PAUSE_S:
                raise InputError(
                    f"{trouble}, and nothing has moved for {_MOST_PAUSE_S:g} s; raise its "
                    "--memory-limit, or run one worker process on each machine"
                )

    def _send_network(self, address: str, refused: _Order) -> None:
        """Sends it to one worker, unless that has happened since it was given the task."""
        if self._sendings[address] > refused.sendings[address]:
            return
        if self._fruitless[address] == _MOST_SENDINGS:
            raise InputError(
                f"the worker at {address} does not keep the network that it is sent; "
                "put the network's file at the same path on that machine"
            )
        self._sendings[address] += 1
        self._fruitless[address] += 1
        arguments = self._recipe.token, self._pickled_recipe
        # If the worker has died meanwhile, the task goes to another.
        self._client.run(worker.receive, *arguments, workers=[address], on_error="ignore")

    @cached_property
    def _pickled_recipe(self) -> bytes:
        return pickle.dumps(self._recipe, pickle.HIGHEST_PROTOCOL)


@contextmanager
def _as_our_error() -> Iterator[None]:
    try:
        yield
    except Error:
        raise
    except _distributed().KilledWorker as error:
        raise InputError(
            "one task has killed several Dask workers; they may lack the memory for this network"
        ) from error
    except (CancelledError, OSError) as error:
        raise InputError(f"the Dask scheduler is lost ({_gist(error)})") from error
    except Exception as error:
        raise InputError(
            f"the Dask cluster failed ({_gist(error)}); its scheduler and workers need the same "
            "eoprofile as this machine"
        ) from error


def _gist(error: BaseException) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__
