"""The queries for many trips at once."""

import math
from collections.abc import Iterable
from functools import partial

from eoprofile.basics import checks
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Place
from eoprofile.routing.engine import Engine
from eoprofile.routing.results.profiles import Profiles


def profiles(
    engine: Engine,
    places: tuple[Iterable[Place], Iterable[Place] | None],
    algorithm: str | None,
    fastest: bool,
    threads: int | None,
    progress: bool,
) -> Profiles:
    """See `Router.profiles`, or without an algorithm `Router.matrix`."""
    threads, fastest = checks.threads(threads), checks.flag("fastest", fastest)
    starts = ends = engine.locator.many("origins", places[0], threads)
    if places[1] is not None:
        ends = engine.locator.many("destinations", places[1], threads)
    shape: tuple[int, ...] = len(starts), len(ends)
    if algorithm is not None:
        checks.same_length(origins=starts, destinations=ends)
        shape = shape[:1]
    batch = engine.batch(fastest)
    if algorithm == "auto":
        algorithm = "index" if engine.has_index or batch.has_index() else "forward"
    if algorithm in (None, "index"):
        engine.build_index(threads=threads, progress=progress, fastest=fastest)
    with progress_bar("Routing", math.prod(shape), show=progress) as advance:
        table = batch.table((starts, ends), algorithm, threads, advance)
    # Of equal routes, the same algorithm finds the same again.
    again = partial(batch.profile, algorithm=algorithm or "index")
    return Profiles(engine.setting, table, (starts, ends), shape, again, fastest=fastest)
