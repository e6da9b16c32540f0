"""Progress bars for long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Advance: TypeAlias = Callable[[float], None]


@contextmanager
def progress_bar(description: str, total: float | None, *, show: bool) -> Iterator[Advance]:
    """Yields a function that advances a bar on standard error; `total=None` just pulses.

    The bar appears only if `show` is set and a terminal is watching, and vanishes when done.
    """
    if not (show and sys.stderr.isatty()):
        yield lambda _amount: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(escape(description), total=total)
        yield lambda amount: bars.advance(task, amount)
