"""Runs tasks on this machine."""

import os
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from eoprofile.fleets.solver import Solver
from eoprofile.fleets.tasks import Answer, Task

# Tasks run side by side so that the core routes while Python, on one core, reads and writes.
_MOST_LANES = 4


def run(
    solver: Solver, threads: int | None, tasks: Iterator[Task]
) -> Generator[Answer, None, None]:
    """The tasks' answers, in order."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = threads or cores or 1
    lanes = min(threads, _MOST_LANES)
    pool = ThreadPoolExecutor(lanes)
    running: deque[Future[Answer]] = deque()
    try:
        for number, task in enumerate(tasks):
            # Only the main thread hears Ctrl-C, so it does the slow work: the index, and searches.
            engine, refusal = solver.ready(task)
            is_quick = lanes > 1 and task.indexed and not refusal
            if is_quick:
                # The shares of any `lanes` tasks in a row add up to `threads`.
                share = (threads + number % lanes) // lanes
                running.append(pool.submit(task.run, engine, refusal, share))
            while len(running) > lanes * is_quick:
                yield running.popleft().result()
            if not is_quick:
                yield task.run(engine, refusal, threads)
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
