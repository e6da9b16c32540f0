"""Each row of a table of trips.

Rows of one kind stream from the input to the output. Several kinds, and tours, go by way of the
spool: all rows are read, then routed kind by kind, and then written in their order.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, cast

import numpy as np

from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.files.table import Rows, Table
from eoprofile.fleets import amounts, columns, duties, kinds, results
from eoprofile.fleets.forecast import Forecast
from eoprofile.fleets.job import Job, Means, check_code_page
from eoprofile.fleets.kinds import Fleet, Rounding
from eoprofile.fleets.results import BAD_INPUT, FAR_FROM_ROAD, Part, Routed, Verdicts, Words
from eoprofile.fleets.spool import Spool
from eoprofile.fleets.tally import Tally
from eoprofile.fleets.tasks import Answer, Places, Task
from eoprofile.network.atlas import Atlas
from eoprofile.vehicles import energy

# Spooled rows come in chunks so large that each kind's share is still worth a task.
_SPOOLED_ROWS, _MOST_PER_TASK = 1 << 15, 1 << 12
_USED = {"payload": "used_payload_kg", "temperature": "used_temperature_c"}


@dataclass
class _Chunk:
    """Rows of the output, each from the row of the input that `picks` names."""

    own: Any
    picks: Ints
    verdicts: Verdicts
    origins: Places
    destinations: Places
    charges_kwh: Floats
    loads: Floats
    tours: Ints
    stops: Floats
    lowest_kwh: Floats | None = None

    @property
    def vehicles(self) -> Ints:
        return self.loads[:, 0].astype(np.int64)


class Batch(Job):
    """The job for a table of trips.

    Args:
        charge: For the rows that name none.
    """

    def __init__(
        self,
        table: Table,
        forecast: Forecast,
        atlas: Atlas,
        fleet: Fleet,
        *,
        charge: amounts.Amount,
        fastest: bool,
    ) -> None:
        self._table, self._forecast, self._atlas = table, forecast, atlas
        self._fleet = fleet
        self._charge, self._fastest = charge, fastest
        self._rounding, self._duties = Rounding(), duties.Duties()
        self._kind_count, self._warnings = 1, dict[str, None]()
        keys = [*columns.END_KEYS, "charge", *duties.KEYS * ("tour" in table)]
        keys += ["vehicle", *_USED] if self._fleet.base.vehicle else []
        self._keys = {key for key in keys if key in table}
        may_group = {"vehicle", "tour", *_USED} & self._keys or self._fleet.given_count > 1
        chunks = table.chunks(_SPOOLED_ROWS / self._fleet.given_count) if may_group else iter(table)
        first = [rows for rows in [next(chunks, None)] if rows]
        self._chunks = chain(iter(first), chunks)
        for rows in first:
            self._choose_vehicle_columns(rows)
        self._copies = 1 if "vehicle" in self._keys else self._fleet.given_count
        self.tables = [("", table)]
        self.layout = {
            **results.COLUMNS,
            **dict.fromkeys(["vehicle"] * (self._copies > 1)),
            **{name: 3 for key, name in _USED.items() if key in self._keys},
            **(duties.COLUMNS if "tour" in self._keys else {}),
        }
        count = table.file.row_count(table.header)
        self.rows = count and count * self._copies

    def parts(self, means: Means) -> Generator[Part, None, None]:
        chunks = (self._read(rows, means) for rows in self._chunks)
        is_mixed = {"vehicle", "tour", *_USED} & self._keys or self._copies > 1
        for chunk, pieces in (self._grouped if is_mixed else self._streamed)(chunks, means):
            added = results.columns(chunk.verdicts, pieces, chunk.charges_kwh)
            added["vehicle"] = Words(chunk.vehicles, [car.name for car in self._fleet.vehicles])
            added |= dict(zip(_USED.values(), self._fleet.used(chunk.loads), strict=True))
            codes, statuses = cast(Words, added["status"])
            has_road = (np.array(statuses) != results.NO_ROAD)[codes]
            need_kwh = np.where(has_road, cast(Floats, added["min_charge_kwh"]), np.nan)
            if chunk.lowest_kwh is not None:
                added |= self._duties.columns(chunk.tours, chunk.lowest_kwh)
                self._duties.count_once(chunk.tours, need_kwh)
            means.tally.add(added, chunk.vehicles)
            means.tally.add_needs(need_kwh, chunk.vehicles, self._fleet.capacities_kwh())
            yield Part([(chunk.own, chunk.picks)], {name: added[name] for name in self.layout})

    def document(self, tally: Tally) -> Document:
        table, ours = self._table, [*results.COLUMNS, *_USED.values(), *duties.COLUMNS]
        read = ("vehicle", "unit", *_USED, *duties.KEYS)
        return {
            "charge_column": table.title("charge"),
            "read_columns": {key: table.title(key) for key in read if key in self._keys},
            "unread_columns": columns.unread(table, self._keys, ours),
            "vehicles": [
                vehicle._document() | {"rows": counts.total(), "ok": counts[results.OK]}
                for number, vehicle in enumerate(self._fleet.vehicles)
                if (counts := tally.statuses.get(number))
            ],
            "kinds": self._kind_count,
            "rounding": self._rounding.document(),
            "tours": self._duties.document() if "tour" in self._keys else None,
            "warnings": [*self._warnings, *self._duties.warnings()],
        }

    def _choose_vehicle_columns(self, rows: Rows) -> None:
        """Models come from the column that holds any. Another tells the vans of a tour apart."""
        position, fleet = self._table.header.position, self._fleet
        if "vehicle" in self._keys and not fleet.is_named_in(rows.texts("vehicle")):
            if any(units := rows.texts("unit")) and fleet.is_named_in(units):
                position["vehicle"] = position["unit"]
            else:
                self._keys.remove("vehicle")
        is_apart = "vehicle" not in self._keys or position["vehicle"] != position.get("unit")
        if "tour" in self._keys and "unit" in position and is_apart:
            self._keys.add("unit")

    def _read(self, rows: Rows, means: Means) -> _Chunk:
        table, count = self._table, len(rows)
        check_code_page(table, rows.cells, rows.lines)
        ends = [columns.places(table, rows, self._atlas, end) for end in ("origin", "destination")]
        vehicles = np.zeros(count, np.int64)
        if "vehicle" in self._keys:
            vehicles = self._fleet.numbers(rows)
            if "tour" in self._keys:
                self._duties.inherit(rows, vehicles)
        loads = kinds.loads(rows, vehicles.clip(min=0), self._keys)
        picks = np.arange(count).repeat(self._copies)
        verdicts, loads, common = Verdicts(len(picks)), loads[picks], rows.faults
        charges_kwh = np.empty(len(picks))
        stops = np.empty((len(picks), 4 if "tour" in self._keys else 0))
        # A charge may fit one battery and not another.
        for copy in range(self._copies):
            own, rows.faults = slice(copy, None, self._copies), dict(common)
            loads[own, 0] += copy
            capacity_kwh = self._fleet.capacities_kwh()[loads[own, 0].astype(np.int64)]
            charges_kwh[own] = amounts.read(table, rows, "charge", capacity_kwh, self._charge)
            if stops.size:
                stops[own] = duties.stops(table, rows, capacity_kwh)
            verdicts.fail_each(BAD_INPUT, rows.faults, np.arange(len(picks))[own])
        names = self._duties.names(rows, ends, "unit" in self._keys) if stops.size else []
        names = [name for name in names for _ in range(self._copies)]
        tours = self._duties.numbers(names, loads[: len(names), 0].astype(np.int64))
        places = ends[0][picks], ends[1][picks]
        own = means.keep(table, rows)
        return _Chunk(own, picks, verdicts, *places, charges_kwh, loads, tours, stops)

    def _streamed(
        self, chunks: Iterator[_Chunk], means: Means
    ) -> Iterator[tuple[_Chunk, list[Routed]]]:
        def work(later: int | None) -> Iterator[tuple[_Chunk, Task]]:
            kind = self._fleet.kind(np.array([0, np.nan, np.nan]))
            for chunk in chunks:
                good, count = chunk.verdicts.good, len(chunk.picks)
                later = later and max(later - count, 0)
                places = chunk.origins[good], chunk.destinations[good]
                searches = self._forecast.work(*places)
                indexed = self._forecast.pays_from_now(searches, later and later / count)
                yield chunk, Task(*places, False, self._fastest, indexed, kind)

        for chunk, answer in means.answered(work(self.rows)):
            means.advance(len(chunk.picks))
            yield chunk, [self._routed(chunk, np.flatnonzero(chunk.verdicts.good), answer)]

    def _grouped(
        self, chunks: Iterator[_Chunk], means: Means
    ) -> Iterator[tuple[_Chunk, list[Routed]]]:
        with Spool() as spool:
            offsets = []
            for chunk in chunks:
                self._rounding.see(chunk.loads[chunk.verdicts.good])
                offsets.append(spool.put(chunk))
            answers: list[list[int]] = [[] for _ in offsets]
            for (number, rows), answer in means.answered(self._by_kind(spool, offsets)):
                answers[number].append(spool.put((rows, answer)))
                means.advance(len(rows))

            def routed(number: int) -> tuple[_Chunk, list[Routed]]:
                chunk = spool.get(offsets[number])
                chunk.loads = self._rounding.rounded(chunk.loads)
                return chunk, [self._routed(chunk, *spool.get(at)) for at in answers[number]]

            if "tour" not in self._keys:
                yield from map(routed, range(len(offsets)))
                return
            for number in range(len(offsets)):
                chunk, pieces = routed(number)
                trips = self._trips(chunk, pieces)
                chunk.lowest_kwh = self._duties.drive(trips, chunk.verdicts, chunk.charges_kwh)
                offsets[number] = spool.put((chunk, pieces))
            for offset in reversed(offsets):
                self._duties.look_back(self._trips(*spool.get(offset)))
            yield from map(spool.get, offsets)

    def _by_kind(self, spool: Spool, offsets: list[int]) -> Iterator[tuple[tuple[int, Ints], Task]]:
        """The tasks, each with the number of its chunk and its rows there."""
        shares, works = defaultdict[bytes, list[int]](list), defaultdict[bytes, float](float)
        for number, chunk in enumerate(map(spool.get, offsets)):
            good = np.flatnonzero(chunk.verdicts.good)
            found, again = kinds.distinct(self._rounding.rounded(chunk.loads[good]))
            for at, load in enumerate(found):
                own = good[again == at]
                for rows in np.split(own, range(_MOST_PER_TASK, len(own), _MOST_PER_TASK)):
                    places = chunk.origins[rows], chunk.destinations[rows]
                    shares[load.tobytes()].append(spool.put((number, rows, places)))
                    works[load.tobytes()] += self._forecast.work(*places)
        # Kinds that differ in temperature alone share their closed roads, so they go together.
        keys = sorted(shares, key=lambda key: np.nan_to_num(np.frombuffer(key), nan=-99).tolist())
        self._kind_count = len(keys)
        worth_an_index = self._forecast.pays_for_each([works[key] for key in keys])
        for key, pays in zip(keys, worth_an_index, strict=True):
            if kind := self._fleet.kind(np.frombuffer(key)):
                day = self._fleet.base.day._at(kind.temperature_c)
                self._warnings |= dict.fromkeys(energy.warnings(kind.vehicle, day))
            for number, rows, places in map(spool.get, shares[key]):
                yield (number, rows), Task(places[0], places[1], False, self._fastest, pays, kind)

    def _routed(self, chunk: _Chunk, rows: Ints, answer: Answer) -> Routed:
        for far in answer.far:
            chunk.verdicts.fail_each(FAR_FROM_ROAD, far, rows)
        vehicle = int(chunk.loads[rows[0], 0]) if len(rows) else 0
        return Routed(
            rows[chunk.verdicts.codes[rows] == 0],
            answer.table,
            self._fleet.capacities_kwh()[vehicle],
        )

    def _trips(self, chunk: _Chunk, pieces: list[Routed]) -> duties.Trips:
        return duties.Trips(
            chunk.tours,
            chunk.stops,
            pieces,
            lambda row, kw: self._fleet.curve(chunk.loads[row], kw),
        )
