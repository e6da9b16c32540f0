"""What `batch` and `matrix` share: their options, and the way from a job to its output."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import Advance, progress_bar
from eoprofile.basics.types import Document
from eoprofile.cli import files, options, output
from eoprofile.files.atomic import replacing
from eoprofile.files.header import Columns
from eoprofile.files.paths import as_path
from eoprofile.files.table import Table, open_source
from eoprofile.fleets import local, results, sinks
from eoprofile.fleets.job import Job, Means, checked
from eoprofile.fleets.solver import Solver
from eoprofile.fleets.tally import Tally
from eoprofile.fleets.tasks import Runner
from eoprofile.outputs.terminal import bulk as view
from eoprofile.routing.results import documents
from eoprofile.vehicles import energy


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    if sys.stdout is None:
        raise InputError("cannot write standard output: it is closed")
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise  # The reader has seen enough.
    except OSError as error:
        raise InputError(f"cannot write standard output: {error.strerror or error}") from error


@dataclass(frozen=True)
class Run:
    """Which routes are wanted, where the table goes, and where the work is done."""

    target: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The table to write: .csv, .xlsx or .parquet; - is standard output.",
        ),
    ]
    fastest: Annotated[
        bool, typer.Option("--fastest", help="Take the quickest routes, not the thriftiest.")
    ] = False
    sheet: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="In a workbook; by default the first that fits."),
    ] = None
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The input's code page, such as cp1250.")
    ] = None
    threads: Annotated[
        int | None,
        typer.Option(metavar="N", help="By default one for each core; on Dask, one for each task."),
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None
    as_json: options.Json = False

    def check(self, inputs: Iterable[str | None]) -> Path | None:
        """The path of the table, which must not mix with the summary; None for standard output."""
        if self.target == "-":
            path = None
            for name in filter(None, inputs):
                source = as_path("an input", name)
                if files.is_standard_output(source) and source.is_file():
                    raise InputError(
                        f"standard output goes to the input {name}; choose another file"
                    )
        else:
            sinks.for_path(as_path("--output", self.target))
            path = files.output_path(self.target, inputs)
        if self.as_json and (path is None or files.is_standard_output(path)):
            raise InputError("--json and --output both go to standard output; give --output a file")
        return path

    @contextmanager
    def table(
        self, path: Path, columns: Columns, wanted: str, sheet: str | None
    ) -> Iterator[Table]:
        """Opens an input."""
        source = open_source(path, encoding=self.encoding, sheet=sheet)
        with Table(source, columns, wanted=wanted) as table:
            yield checked(table)

    def write(
        self, setup: options.Setup, job: Job, path: Path | None, charge: str
    ) -> tuple[Document, Tally]:
        """Routes a job into a file or else standard output. Returns the summary and its counts."""
        checks.number("--max-snap", setup.max_snap, least=0)
        if self.threads is not None:
            checks.whole_number("--threads", self.threads, least=1, most=1024)
        started, sink = time.perf_counter(), sinks.for_path(path)
        names = [
            start + (name.strip() if start else name)
            for start, table in job.tables
            for name in table.header.names
        ]
        renamed = results.renamed(names, job.layout)
        with ExitStack() as stack:
            runner, advance = self._begin(setup, job, stack)
            means = Means(runner, sink.keep, advance)
            parts = stack.enter_context(closing(job.parts(means)))
            with _standard_output() if path is None else replacing(path) as file:
                sink.write(file, job, [renamed.get(name, name) for name in names], parts)
        counts, own = means.tally.total(), job.document(means.tally)
        statuses = [*results.STATUSES, *[results.NOT_REACHED] * bool(own.get("tours"))]
        warnings = [*energy.warnings(setup.vehicle, setup.conditions), *own.pop("warnings", ())]
        document = {
            "file": "standard output" if path is None else str(path),
            **documents.setting(setup.network, setup.vehicle, setup.conditions),
            "warnings": list(dict.fromkeys(warnings)),
            "fastest": self.fastest,
            "charge": charge.strip(),
            "charge_kwh": options.parse_charge(charge, setup.vehicle),
            **own,
            "unread_sheets": list(dict.fromkeys(n for _, t in job.tables for n in t.file.unread)),
            "rows": counts.total(),
            "statuses": {status: counts[status] for status in statuses},
            "renamed_columns": renamed,
            "used_index": means.tally.indexed,
            "index_refusal": means.tally.refusal or None,
            "seconds": round(time.perf_counter() - started, 3),
        }
        return document, means.tally

    def show(self, document: Document) -> None:
        """Shows the summary."""
        if self.as_json:
            output.print_json(document)
        else:
            for line in view.lines(document):
                output.tell(line)

    def _begin(self, setup: options.Setup, job: Job, stack: ExitStack) -> tuple[Runner, Advance]:
        # Only one bar can show at a time, so this one opens when the router or the client is there.
        rows = progress_bar("Routing", job.rows, show=True, unit="rows")
        if self.scheduler is None:
            router, bar = setup.router, stack.enter_context(rows)

            def building(started: bool) -> None:
                bar.update(description="Building the index" if started else "Routing")

            return partial(local.run, Solver(router, self.threads, building), self.threads), bar
        from eoprofile.fleets import cluster

        client = stack.enter_context(cluster.connect(self.scheduler))
        runner = cluster.Cluster(client, setup.recipe, self.threads, output.tell).run
        return runner, stack.enter_context(rows)
