"""What `batch` and `matrix` share: their options, and the way from a job to its output."""

import sys
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from eoprofile import _checks
from eoprofile.bulk import local, results, worker
from eoprofile.bulk.jobs import Job
from eoprofile.bulk.results import Part, Tally
from eoprofile.bulk.solver import Solver
from eoprofile.cli import files, options, output
from eoprofile.errors import InputError
from eoprofile.io.atomic import replacing
from eoprofile.io.paths import as_path
from eoprofile.network import Network
from eoprofile.vehicles import Vehicle
from eoprofile.views import bulk as view
from eoprofile.views import documents

# The endings that promise something other than plain text.
_OTHER_FORMATS = {
    "a compressed file": ".gz .gzip .tgz .bz2 .xz .lzma .zst .zstd .lz4 .br .z .zip .7z .rar",
    "a spreadsheet": ".xlsx .xlsm .xlsb .xls .ods .fods .numbers",
    "a binary file": ".parquet .feather .arrow .tar",
}

Target = Annotated[
    str,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Where to write the CSV table; - is standard output."
    ),
]
Threads = Annotated[
    int | None,
    typer.Option(
        "--threads", metavar="N", help="By default one for each core; on Dask, one for each task."
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The input's code page, such as cp1250."),
]


def output_path(target: str, inputs: Iterable[str | None], *, as_json: bool) -> Path | None:
    """The path of the table, which must not mix with the summary; None for standard output."""
    if target == "-":
        path = None
        for name in filter(None, inputs):
            source = as_path("an input", name)
            if files.is_standard_output(source) and source.is_file():
                raise InputError(f"standard output goes to the input {name}; choose another file")
    else:
        _check_ending(as_path("--output", target))
        path = files.output_path(target, inputs)
    if as_json and (path is None or files.is_standard_output(path)):
        raise InputError("--json and --output both go to standard output; give --output a file")
    return path


def _check_ending(path: Path) -> None:
    for kind, endings in _OTHER_FORMATS.items():
        if path.suffix.lower() in endings.split():
            raise InputError(
                f"--output is {path}, which names {kind}, but the table is plain CSV; "
                "end the name in .csv, or pipe `-o -` to a program that converts it"
            )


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
    """The router to make, and where it works."""

    network: Network
    vehicle: Vehicle
    max_snap_m: float
    threads: int | None
    scheduler: str | None

    def write(self, work: AbstractContextManager[Job], path: Path | None, *, as_json: bool) -> None:
        """Routes a job into a file or else standard output, and shows the summary."""
        _checks.number("--max-snap", self.max_snap_m, least=0)
        if self.threads is not None:
            _checks.whole_number("--threads", self.threads, least=1, most=1024)
        started, tally = time.perf_counter(), Tally()
        with ExitStack() as stack:
            job = stack.enter_context(work)
            header, renamed = results.header(job.names)
            begin = self._here if self.scheduler is None else self._on_cluster
            bar, parts = begin(job, stack)
            with closing(parts), _standard_output() if path is None else replacing(path) as file:
                file.write(header)
                for part in parts:
                    file.writelines(part.text)
                    tally.add(part.tally)
                    bar.advance(part.tally.statuses.total())
        document = {
            "file": "standard output" if path is None else str(path),
            "network": documents.network(self.network),
            "vehicle": documents.vehicle(self.vehicle),
            **view.document(job, tally, renamed, time.perf_counter() - started),
        }
        if as_json:
            output.show(document, (), as_json=True)
        else:
            for line in view.lines(document, reads_charges=job.reads_charges):
                output.tell(line)

    def _here(self, job: Job, stack: ExitStack) -> tuple[view.Bar, Generator[Part, None, None]]:
        router = options.make_router(self.network, self.vehicle, self.max_snap_m)
        bar = stack.enter_context(view.bar(job.rows))

        def building(started: bool) -> None:
            bar.describe("Building the index" if started else view.ROUTING)

        return bar, local.run(Solver(router, self.threads, building), job.tasks, self.threads)

    def _on_cluster(
        self, job: Job, stack: ExitStack
    ) -> tuple[view.Bar, Generator[Part, None, None]]:
        from eoprofile.bulk import cluster

        client = stack.enter_context(cluster.connect(self.scheduler or ""))
        bar = stack.enter_context(view.bar(job.rows))

        def waiting() -> None:
            output.tell("The Dask cluster has no worker; waiting for one.")

        setup = worker.Setup(self.network._file, self.vehicle, self.max_snap_m, self.threads)
        return bar, cluster.Cluster(client, self.network, setup, waiting).run(job.tasks)
