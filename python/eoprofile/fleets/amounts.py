"""Columns of charges, in which each cell is a share of the battery or an energy."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

from eoprofile.basics.types import Floats
from eoprofile.files import numerals
from eoprofile.files.table import Rows, Table

_UNITS = {"%": "%", "percent": "%", "pct": "%", "kwh": "kWh"}


class Amount(NamedTuple):
    """So many kWh, or so many percent of any battery."""

    value: float
    is_share: bool = False

    def kwh(self, capacity_kwh: float | Floats) -> float | Floats:
        """In a battery of this size."""
        return self.value / 100 * capacity_kwh if self.is_share else self.value


FULL, NOTHING = Amount(100, is_share=True), Amount(math.nan)


def read(table: Table, rows: Rows, key: str, capacity_kwh: Floats, default: Amount) -> Floats:
    """Each row's kWh. The unit is in the cell, or else in the column's name."""
    usual_kwh = np.broadcast_to(default.kwh(capacity_kwh), len(rows))
    if key not in table and not (usual_kwh > capacity_kwh).any():
        return usual_kwh.copy()
    texts = rows.texts(key)
    distinct = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    again = np.fromiter(map(distinct.__getitem__, texts), np.int64, len(texts))
    name = unicodedata.normalize("NFKC", table.title(key) or "").lower()
    usual = next((unit for word, unit in _UNITS.items() if word in name), "")
    amounts, units = zip(*(_split(text, usual) for text in distinct), strict=True)
    # No battery is large enough for a number with groups of digits.
    values = numerals.parse(list(amounts), (), numerals.LEAST_GROUPED - 1)[0]
    unit, empty = np.array(units), np.array([*map(numerals.is_nothing, distinct)])
    if table.file.hides_percent:
        unit[(unit == "%") & (values <= 1) & (np.array(amounts) == np.array([*distinct]))] = ""
    values, unit, empty = values[again], unit[again], empty[again]
    with np.errstate(over="ignore"):
        kwh = np.where(empty, usual_kwh, np.where(unit == "%", values / 100 * capacity_kwh, values))
    readable = empty | ~np.isnan(kwh) & ((unit != "") | (kwh == 0))
    for row in np.flatnonzero(~readable | (kwh < 0) | (kwh > capacity_kwh)).tolist():
        mend = "write a share such as 60% or an energy such as 12kWh"
        if readable[row]:
            mend = f"it must lie between 0 and the battery's {capacity_kwh[row]:.10g} kWh (100%)"
        given = f"{kwh[row]:g} kWh by default" if empty[row] else repr(texts[row][:40])
        rows.fail(row, f"the {key} is {given}; {mend}")
    return kwh


def _split(text: str, usual_unit: str) -> tuple[str, str]:
    if text.endswith(("%", "％")):
        return text[:-1], "%"
    return (text[:-3], "kWh") if text[-3:].lower() == "kwh" else (text, usual_unit)
