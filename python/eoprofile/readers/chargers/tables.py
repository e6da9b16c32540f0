"""Lists of chargers in tables."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import repeat
from pathlib import Path

from eoprofile.basics.errors import InputError
from eoprofile.files import numerals
from eoprofile.files.header import Column
from eoprofile.files.table import Rows, Table
from eoprofile.files.text import looks_garbled
from eoprofile.files.units import plain_name
from eoprofile.readers.chargers.formats import Format, Outlet, Row, format_of, with_unit
from eoprofile.readers.chargers.stations import Collector, degrees

_WANTED = "the columns lat and lon, and perhaps power_kw and name"
# A few names look garbled in any long list. More than this share mean another code page.
_MOST_GARBLED = 0.1


def read(path: Path, encoding: str | None, found: Collector) -> None:
    """Hands a table's rows to `found`."""
    garbled: list[tuple[int, str]] = []
    with Table(path, _columns, wanted=_WANTED, encoding=encoding, forgiving=not encoding) as table:
        form = format_of(map(plain_name, table.header.names))
        for rows in table:
            _read_rows(table, rows, form, found)
            if table.file.guessed:
                names = zip(rows.lines.tolist(), rows.texts("name"), strict=True)
                accented = [(line, name) for line, name in names if not name.isascii()]
                found.report["texts_assumed_in_windows_1252"] += len(accented)
                garbled += [(line, name) for line, name in accented if looks_garbled(name)]
    if len(garbled) > _MOST_GARBLED * found.report["texts_assumed_in_windows_1252"]:
        line, name = garbled[0]
        raise table.error(
            line,
            f"the name {name[:40]!r} is in neither UTF-8 nor Windows-1252; save the file as "
            "UTF-8, or give its encoding, such as cp1250 or cp1251",
        )


def _columns(names: list[str]) -> Mapping[str, Column]:
    columns = format_of(names).columns
    if not columns["position"].find(names):
        return columns
    return columns | {key: Column(*columns[key].ranks, required=False) for key in ("lat", "lon")}


def _read_rows(table: Table, rows: Rows, form: Format, found: Collector) -> None:
    found.rows += len(rows)
    # The cells of a row that is split wrongly cannot say whether it is of use.
    misfits = dict(rows.faults)
    lats, lons = (
        rows.numbers(key, least=-most, most=most, optional="position" in table).tolist()
        for key, most in (("lat", 90), ("lon", 180))
    )
    texts = {key: rows.texts(key) for key in Row._fields}
    marks = "".join(numerals.decimal_marks(texts["power"]) or numerals.decimal_marks(texts["lat"]))
    if (factor := table.header.unit.get("power", (1,))[0]) != 1:
        texts["power"] = [with_unit(text, factor) for text in texts["power"]]
    records = map(Row._make, zip(*texts.values(), strict=True))
    each = zip(rows.lines.tolist(), records, _outlets(table, rows, form), lats, lons, strict=False)
    for at, (line, row, outlets, lat, lon) in enumerate(each):
        try:
            if at in misfits:
                raise InputError(misfits[at])
            if (offered := found.offer(line, form, row, outlets, marks)) is None:
                continue
            if at in rows.faults:
                raise InputError(rows.faults[at])
            if math.isnan(lat + lon):
                lat, lon = degrees(row)
            found.add(form, row, found.place(form, lat, lon), offered)
        except InputError as error:
            found.broken(str(table.error(line, str(error))))


def _outlets(table: Table, rows: Rows, form: Format) -> Iterator[tuple[Outlet, ...]]:
    groups = []
    for kind, keys in form.groups:
        texts = {field: rows.texts(key) for field, key in keys.items() if key in table}
        if any(map(any, texts.values())):
            others = (texts.get(field, repeat("")) for field in Outlet._fields[1:])
            groups.append(map(_outlet, repeat(kind), *others))
    return zip(*groups, strict=True) if groups else repeat(())


_outlet = lru_cache(maxsize=4096)(Outlet)
