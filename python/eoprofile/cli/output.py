"""Results go to standard output, and all else to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeAlias

from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.types import Document, Place
from eoprofile.basics.wording import escaped
from eoprofile.outputs.terminal.layout import WIDTH
from eoprofile.routing import failures
from eoprofile.routing.results.documents import finite
from eoprofile.routing.router import Router

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

View: TypeAlias = Callable[[Document], Iterable["RenderableType"]]


def show(document: Document, view: View, *, as_json: bool) -> None:
    """Prints a document: as it is for programs, or in a view's blocks for people."""
    if as_json:
        print_json(document)
        return
    from rich.console import Console

    console = Console()
    console.width = max(console.width, WIDTH)
    with console.capture() as page:
        for position, block in enumerate(view(document)):
            if position:
                console.line()
            _print_block(console, block)
    print("\n".join(line.rstrip() for line in page.get().splitlines()), flush=True)


def print_json(document: Document) -> None:
    """Prints a document for programs."""
    print(json.dumps(finite(document), indent=2, allow_nan=False), flush=True)


@contextmanager
def failure_as_json(
    router: Router, places: Sequence[Place], rest: Document, as_json: bool
) -> Iterator[None]:
    """With --json, an impossible trip prints its document too, which ends in `rest`."""
    try:
        yield
    except NoRouteError as failure:
        if as_json:
            print_json(failures.document(router, places, failure, rest))
        raise


def tell(message: str) -> None:
    """Prints an error or a warning. The exit status still tells if no one is listening."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(escaped(message), file=sys.stderr, flush=True)


def _print_block(console: "Console", block: "RenderableType") -> None:
    from rich.segment import Segment, Segments
    from rich.table import Table

    options = console.options
    if isinstance(block, Table) and all(column.no_wrap for column in block.columns):
        # A table of figures runs past the edge, where rich would cut its numbers short.
        options = options.update_width(sys.maxsize)
    for line in console.render_lines(block, options, pad=False):
        console.print(Segments([*line, Segment.line()]), crop=False)
