"""Each origin with each destination. Only the destinations are held in memory."""

import math
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from eoprofile.basics.types import Document, Ints
from eoprofile.files.table import Rows, Table
from eoprofile.fleets import columns, results
from eoprofile.fleets.forecast import Forecast
from eoprofile.fleets.job import Job, Means, check_code_page
from eoprofile.fleets.results import BAD_INPUT, FAR_FROM_ROAD, Part, Verdicts
from eoprofile.fleets.tally import Tally
from eoprofile.fleets.tasks import Answer, Places, Task
from eoprofile.network.atlas import Atlas

# Each block repeats the work for its destinations, which a hundred cells of each outweigh.
# A cell takes about 300 bytes until it is written.
_BLOCK_HEIGHT, _FEWEST_CELLS, _MOST_CELLS = 128, 1 << 15, 1 << 19
_SAMPLE = 32


class _Sites(NamedTuple):
    """A run of the rows of which the sink has kept `own`."""

    own: Any
    rows: Ints
    places: Places
    faults: dict[int, str]

    def cut(self, size: int) -> list["_Sites"]:
        starts = range(0, len(self.rows), size)
        return [self._replace(rows=self.rows[start : start + size]) for start in starts]

    def good(self) -> Places:
        return self.places[self.rows[~np.isin(self.rows, list(self.faults))]]

    def verdicts(self, end: str, far: dict[int, str]) -> Verdicts:
        verdicts, rows = Verdicts(len(self.rows)), enumerate(self.rows.tolist())
        faults = {at: f"{end}: {self.faults[row]}" for at, row in rows if row in self.faults}
        verdicts.fail_each(BAD_INPUT, faults)
        verdicts.fail_each(FAR_FROM_ROAD, far, np.flatnonzero(verdicts.good))
        return verdicts


class Matrix(Job):
    """The job for a table of origins and one of destinations, which may be the same."""

    def __init__(
        self,
        tables: tuple[Table, Table],
        atlas: Atlas,
        *,
        battery_kwh: tuple[float, float],
        fastest: bool,
    ) -> None:
        self._origins, self._destinations = origins, destinations = tables
        self._atlas, self._fastest = atlas, fastest
        self._charge_kwh, self._capacity_kwh = battery_kwh
        self.tables = [("origin_", origins), ("destination_", destinations)]
        self._ends = list(destinations.chunks(math.inf))
        width = sum(map(len, self._ends))
        height = width if origins is destinations else origins.file.row_count(origins.header)
        self.rows = None if height is None else height * width

    def parts(self, means: Means) -> Generator[Part, None, None]:
        for (starts, ends), answer in means.answered(self._work(means)):
            part = self._part(starts, ends, answer)
            means.tally.add(part.columns)
            means.advance(len(starts.rows) * len(ends.rows))
            yield part

    def document(self, tally: Tally) -> Document:
        tables = dict.fromkeys(table for _, table in self.tables)
        unread = (
            name for each in tables for name in columns.unread(each, each.header.position, ())
        )
        return {"charge_column": None, "unread_columns": list(dict.fromkeys(unread))}

    def _work(self, means: Means) -> Iterator[tuple[tuple[_Sites, _Sites], Task]]:
        if not self._ends:
            return
        ends = self._sites(self._destinations, self._ends.pop(), means)
        width, forecast, later = (
            len(ends.rows),
            Forecast(self._atlas, fastest=self._fastest),
            self.rows,
        )
        size = min(max(_BLOCK_HEIGHT * width, _FEWEST_CELLS), _MOST_CELLS)
        runs = [(run, run.good()) for run in ends.cut(size)]
        read = (self._sites(self._origins, rows, means) for rows in self._origins)
        for chunk in [ends] if self._origins is self._destinations else read:
            # Several runs mean one origin at a time, which keeps the rows in order.
            for starts in chunk.cut(max(size // width, 1)):
                origins = starts.good()
                for run, destinations in runs:
                    cells = len(starts.rows) * len(run.rows)
                    later = None if later is None else max(later - cells, 0)
                    work = _work(forecast, origins, destinations)
                    indexed = bool(forecast.worth_an_index({b"": work}, later and later / cells))
                    trips = origins, destinations, np.full(len(origins), self._charge_kwh)
                    yield (starts, run), Task(*trips, self._fastest, indexed, all_pairs=True)

    def _sites(self, table: Table, rows: Rows, means: Means) -> _Sites:
        check_code_page(table, rows.cells, rows.lines)
        places = columns.places(table, rows, self._atlas)
        return _Sites(means.keep(table, rows), np.arange(len(rows)), places, rows.faults)

    def _part(self, starts: _Sites, ends: _Sites, answer: Answer) -> Part:
        height, width = len(starts.rows), len(ends.rows)
        rows, across = np.arange(height).repeat(width), np.tile(np.arange(width), height)
        verdicts = starts.verdicts("origin", answer.far[0]).repeated(rows)
        later = ends.verdicts("destination", answer.far[1])
        if not later.good.all():
            failed = verdicts.good & ~later.good[across]
            verdicts.codes[failed] = len(verdicts.kinds) + later.codes[across[failed]]
            verdicts.kinds += later.kinds
        found = results.no_figures(len(rows))
        found[:, verdicts.good] = answer.figures
        charges_kwh = np.full(len(rows), self._charge_kwh)
        added = results.columns(verdicts, found, charges_kwh, self._capacity_kwh)
        return Part([(starts.own, starts.rows[rows]), (ends.own, ends.rows[across])], added)


def _work(forecast: Forecast, origins: Places, destinations: Places) -> float:
    some, others = (each[:: len(each) // _SAMPLE + 1] for each in (origins, destinations))
    first, second = np.divmod(np.arange(len(some) * len(others)), max(len(others), 1))
    pairs = len(origins) * len(destinations)
    return float(forecast.work(some[first], others[second]).sum()) * pairs / max(len(first), 1)
