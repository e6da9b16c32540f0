"""What a batch and a matrix have in common."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, TypeVar

from eoprofile.basics.progress import Advance
from eoprofile.basics.types import Document
from eoprofile.files.table import Rows, Table
from eoprofile.files.text import looks_garbled
from eoprofile.fleets import columns
from eoprofile.fleets.results import COLUMNS, Layout, Part
from eoprofile.fleets.tally import Tally
from eoprofile.fleets.tasks import Answer, Runner, Task

T = TypeVar("T")


@dataclass(frozen=True)
class Means:
    """What a job is run with.

    Attributes:
        keep: Makes of the user's rows what the output needs of them.
        advance: Is told how many more rows are routed.
    """

    runner: Runner
    keep: Callable[[Table, Rows], Any]
    advance: Advance
    tally: Tally = field(default_factory=Tally)

    def answered(self, work: Iterable[tuple[T, Task]]) -> Iterator[tuple[T, Answer]]:
        """Each task's answer, in order, with what was given beside the task."""
        waiting: deque[T] = deque()

        def tasks() -> Iterator[Task]:
            for note, task in work:
                waiting.append(note)
                yield task

        with closing(self.runner(tasks())) as answers:
            for answer in answers:
                self.tally.note(answer)
                yield waiting.popleft(), answer


class Job:
    """All the work of one command.

    Attributes:
        tables: The user's, each with what its columns' names get in front.
        layout: The columns that are added.
        rows: About how many rows the output will have; None if nothing tells.
    """

    tables: list[tuple[str, Table]]
    layout: Layout = COLUMNS
    rows: int | None

    def parts(self, means: Means) -> Generator[Part, None, None]:
        """The output, in order."""
        raise NotImplementedError

    def document(self, tally: Tally) -> Document:
        """What the summary says of the input, once all parts are made."""
        raise NotImplementedError


def checked(table: Table) -> Table:
    """The table, unless its header is of no use."""
    columns.check_positions(table)
    check_code_page(table, [table.header.names], [table.header.last_line])
    return table


def check_code_page(table: Table, rows: list[list[str]], lines: Iterable[int]) -> None:
    """The user's text goes into the output, so a wrong guess at its code page would spoil it."""
    for line, row in zip(lines, rows, strict=True) if table.file.guessed else ():
        for cell in row:
            if not cell.isascii() and looks_garbled(cell):
                raise table.error(
                    line,
                    f"{cell[:40]!r} is in neither UTF-8 nor Windows-1252; save the file as UTF-8, "
                    "or set --encoding to its code page, such as cp1250",
                )
