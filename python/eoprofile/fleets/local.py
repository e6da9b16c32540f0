"""Runs tasks on this machine."""

import os
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from eoprofile import _core
from eoprofile.fleets.solver import Solver
from eoprofile.fleets.tasks import Answer, Task

# Tasks run side by side so that the core routes while Python, on one core, reads and writes.
_MOST_LANES = 4
# Searches differ in length, so threads share a task only if each gets so many trips.
_TRIPS_PER_THREAD = 4


def run(
    solver: Solver, threads: int | None, tasks: Iterator[Task]
) -> Generator[Answer, None, None]:
    """The tasks' answers, in order."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = threads or cores or 1
    stop = _core.Stop()
    pool = ThreadPoolExecutor(threads, initializer=stop.watch)
    running: deque[Future[Answer]] = deque()
    try:
        for number, task in enumerate(tasks):
            engine, refusal = solver.ready(task)
            if engine.batch(task.fastest).has_index():
                lanes = ahead = min(threads, _MOST_LANES)
            else:
                trips = max(len(task.origins), 1)
                lanes = min(_TRIPS_PER_THREAD * threads // trips, threads) if task.kind else 1
                # The pool holds back what exceeds its threads, and has work while one task lasts.
                ahead = lanes * _TRIPS_PER_THREAD if lanes == threads else lanes
            if lanes > 1:
                # The shares of any `lanes` tasks in a row add up to `threads`.
                share = (threads + number % lanes) // lanes
                running.append(pool.submit(task.run, engine, refusal, share))
            while len(running) > ahead * (lanes > 1):
                yield running.popleft().result()
            if lanes <= 1:
                yield task.run(engine, refusal, threads)
        while running:
            yield running.popleft().result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
