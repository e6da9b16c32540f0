"""What a batch or a matrix says when it is done."""

from collections.abc import Iterator

from eoprofile.basics.types import Document
from eoprofile.basics.wording import conditions, count, listed


def lines(document: Document) -> Iterator[str]:
    """The document in a few lines."""
    way = "with the index" if document["used_index"] else "by searches"
    rows = count(document["rows"], "row")
    yield f"Wrote {rows} to {document['file']} in {document['seconds']:.1f} s, {way}."
    width = len(f"{document['rows']:,}")
    for status, number in document["statuses"].items():
        if number:
            yield f"  {number:{width},} {status}"
    if document["statuses"]["ok"] < document["rows"]:
        yield "The column 'reason' says why each row failed."
    if tours := document.get("tours"):
        yield f"{tours['ok']:,} of {count(tours['count'], 'tour')} can be driven to the end."
    yield (
        "Routes are the fastest ones, whatever the battery."
        if document["fastest"]
        else "Routes are the thriftiest ones. Drivers mostly take others; see --fastest."
    )
    yield from _vehicles(document)
    yield from _start(document)
    yield from remarks(document)
    if document["index_refusal"]:
        yield f"The index could not be built: {document['index_refusal']}"
    if document["network"]["credit"]:
        yield document["network"]["credit"]


def remarks(document: Document) -> Iterator[str]:
    """Where the input was not taken as it stands."""
    if unread := document["unread_columns"]:
        yield f"Not read, and so without effect on the results: {listed([*map(repr, unread)])}."
    if sheets := document.get("unread_sheets"):
        yield f"Only one sheet is read; --sheet chooses {listed([*map(repr, sheets)], 'or')}."
    for old, new in document["renamed_columns"].items():
        yield f"The column {old!r} has the name of a result, so it is now {new!r}."
    yield from (f"Warning: {words}" for words in document["warnings"])


def _vehicles(document: Document) -> Iterator[str]:
    vehicles = document.get("vehicles") or [document["vehicle"]]
    for vehicle in vehicles:
        outcome = f": {vehicle['ok']:,} of {vehicle['rows']:,} ok" if vehicles[1:] else ""
        battery = f"with a battery of {vehicle['capacity_kwh']:g} kWh"
        yield f"Vehicle: {vehicle['name'] or 'unnamed'}, {battery}{outcome}."
    if day := conditions(document["conditions"]):
        yield f"Conditions: {day}."
    if read := document.get("read_columns"):
        yield f"Read for each row: {listed([*map(repr, read.values())])}."


def _start(document: Document) -> Iterator[str]:
    """Where the charge came from."""
    kwh, column = document["charge_kwh"], document["charge_column"]
    charge = f"{kwh:g} kWh ({kwh / document['vehicle']['capacity_kwh'] * 100:.4g}%)"
    if any(each["name"] != document["vehicle"]["name"] for each in document.get("vehicles", ())):
        charge = document["charge"]
    trip = "tour" if document.get("tours") else "trip"
    if column is not None:
        yield f"Charges are from the column {column!r}; a {trip} without one starts with {charge}."
    elif "vehicles" in document:
        yield f"The table has no charge column, so each {trip} starts with {charge}; see --charge."
    else:
        yield f"Each trip starts with {charge}."
