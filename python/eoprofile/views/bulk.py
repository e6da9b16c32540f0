"""What a batch or a matrix shows while it runs, and when it is done."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from eoprofile.bulk.jobs import Job
from eoprofile.bulk.results import STATUSES, Tally
from eoprofile.views import layout
from eoprofile.views.documents import Document

ROUTING = "Routing"


class Bar(NamedTuple):
    """A progress bar: one call counts finished rows, the other says what is going on."""

    advance: Callable[[int], None]
    describe: Callable[[str], None]


@contextmanager
def bar(rows: int | None) -> Iterator[Bar]:
    """A bar on standard error, if a terminal is watching. It counts rows, also without a total."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield Bar(lambda _rows: None, lambda _words: None)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    columns = "{task.description}", BarColumn(), "{task.completed:,} rows", TimeRemainingColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(ROUTING, total=rows)
        yield Bar(
            lambda done: bars.advance(task, done),
            lambda words: bars.update(task, description=words),
        )


def document(job: Job, tally: Tally, renamed: dict[str, str], seconds: float) -> Document:
    """How the rows fared."""
    return {
        "charge_kwh": job.charge_kwh,
        "charge_column": job.charge_column,
        "rows": tally.statuses.total(),
        "statuses": {status: tally.statuses[status] for status in STATUSES},
        "renamed_columns": renamed,
        "used_index": tally.indexed,
        "index_refusal": tally.refusal or None,
        "seconds": round(seconds, 3),
    }


def lines(document: Document, *, reads_charges: bool) -> Iterator[str]:
    """The document in a few lines."""
    way = "with the index" if document["used_index"] else "by searches"
    rows = layout.count(document["rows"], "row")
    yield f"Wrote {rows} to {document['file']} in {document['seconds']:.1f} s, {way}."
    width = len(f"{document['rows']:,}")
    for status, count in document["statuses"].items():
        if count:
            yield f"  {count:{width},} {status}"
    if document["statuses"]["ok"] < document["rows"]:
        yield "The column 'reason' says why each row failed."
    yield from _start(document, reads_charges)
    for old, new in document["renamed_columns"].items():
        yield f"The column {old!r} has the name of a result, so it is now {new!r}."
    if document["index_refusal"]:
        yield f"The index could not be built: {document['index_refusal']}"
    if document["network"]["credit"]:
        yield document["network"]["credit"]


def _start(document: Document, reads_charges: bool) -> Iterator[str]:
    """The vehicle, and where its charge came from."""
    vehicle, kwh, column = document["vehicle"], document["charge_kwh"], document["charge_column"]
    capacity_kwh = vehicle["capacity_kwh"]
    yield f"Vehicle: {vehicle['name'] or 'unnamed'}, with a battery of {capacity_kwh:g} kWh."
    charge = f"{kwh:g} kWh ({kwh / capacity_kwh * 100:.4g}%)"
    if column is not None:
        yield f"Charges are from the column {column!r}; a row without one starts with {charge}."
    elif reads_charges:
        yield f"The table has no charge column, so each trip starts with {charge}; see --charge."
    else:
        yield f"Each trip starts with {charge}."
