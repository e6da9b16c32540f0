"""Results go to standard output, and all else to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table

from eoprofile._types import Place
from eoprofile._wording import escaped
from eoprofile.errors import NoRouteError
from eoprofile.router import Router
from eoprofile.views import documents
from eoprofile.views.documents import Document
from eoprofile.views.layout import WIDTH


def show(document: Document, blocks: Iterable[RenderableType], *, as_json: bool) -> None:
    """Prints a result: the document for programs, or the blocks for people."""
    if as_json:
        print(json.dumps(_finite(document), indent=2, allow_nan=False), flush=True)
        return
    console = Console()
    console.width = max(console.width, WIDTH)
    with console.capture() as page:
        for position, block in enumerate(blocks):
            if position:
                console.line()
            _print_block(console, block)
    print("\n".join(line.rstrip() for line in page.get().splitlines()), flush=True)


@contextmanager
def failure_as_json(
    router: Router, places: Sequence[Place], rest: Document, as_json: bool
) -> Iterator[None]:
    """With --json, an impossible trip prints its document too, which ends in `rest`."""
    try:
        yield
    except NoRouteError as failure:
        if as_json:
            show(documents.trip(router, places, failure) | rest, (), as_json=True)
        raise


def tell(message: str) -> None:
    """Prints an error or a warning. The exit status still tells if no one is listening."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(escaped(message), file=sys.stderr, flush=True)


def _print_block(console: Console, block: RenderableType) -> None:
    options = console.options
    if isinstance(block, Table) and all(column.no_wrap for column in block.columns):
        # A table of figures runs past the edge, where rich would cut its numbers short.
        options = options.update_width(sys.maxsize)
    for line in console.render_lines(block, options, pad=False):
        console.print(Segments([*line, Segment.line()]), crop=False)


def _finite(value: object) -> object:
    """A copy with null for each inf and NaN, which JSON does not have."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
