"""Each row of a table of trips.

Rows stream from the input to the output in chunks, and each chunk is routed kind by kind. The rows
of a tour may lie anywhere, so with tours all chunks wait in memory until the last is routed.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, cast

import numpy as np

from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.files.table import Rows, Table
from eoprofile.fleets import amounts, columns, duties, kinds, results
from eoprofile.fleets.forecast import Forecast
from eoprofile.fleets.job import Job, Means, check_code_page
from eoprofile.fleets.kinds import Fleet
from eoprofile.fleets.results import BAD_INPUT, FAR_FROM_ROAD, Part, Verdicts, Words
from eoprofile.fleets.tally import Tally
from eoprofile.fleets.tasks import Places, Task
from eoprofile.network.atlas import Atlas
from eoprofile.vehicles import energy

# Rows of several kinds come in chunks so large that each kind's share is still worth a task.
_MIXED_ROWS, _MOST_PER_TASK = 1 << 15, 1 << 13
# A little charge, but more than the core rounds away.
_STEP_KWH = 1e-5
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
    figures: Floats
    # Only with tours.
    pieces: list[duties.Routed] = field(default_factory=list)
    lowest_kwh: Floats | None = None

    @property
    def vehicles(self) -> Ints:
        return self.loads[:, 0].astype(np.int64)


# A chunk, and those of its rows that are to be routed.
_Share = tuple[_Chunk, Ints]


class Batch(Job):
    """The job for a table of trips.

    Args:
        charge: For the rows that name none.
    """

    def __init__(
        self,
        table: Table,
        atlas: Atlas,
        fleet: Fleet,
        *,
        charge: amounts.Amount,
        fastest: bool,
    ) -> None:
        self._table, self._atlas, self._fleet = table, atlas, fleet
        self._forecast = Forecast(atlas, fastest=fastest)
        self._charge, self._fastest = charge, fastest
        self._duties, self._warnings = duties.Duties(), dict[str, None]()
        # The hash of each kind so far, to count them.
        self._kinds = np.empty(0, np.int64)
        keys = [*columns.END_KEYS, "charge", *duties.KEYS * ("tour" in table)]
        keys += ["vehicle", *_USED] if self._fleet.base.vehicle else []
        self._keys = {key for key in keys if key in table}
        may_group = {"vehicle", "tour", *_USED} & self._keys or self._fleet.given_count > 1
        chunks = table.chunks(_MIXED_ROWS / self._fleet.given_count) if may_group else iter(table)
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
        shares = ((chunk, np.flatnonzero(chunk.verdicts.good)) for chunk in chunks)
        for chunk in (self._driven if "tour" in self._keys else self._routed)(shares, means):
            full_kwh = self._fleet.capacities_kwh()[chunk.vehicles]
            added = results.columns(chunk.verdicts, chunk.figures, chunk.charges_kwh, full_kwh)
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
            "kinds": max(len(self._kinds), 1),
            "rounding": None,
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
        figures = results.no_figures(len(picks))
        return _Chunk(own, picks, verdicts, *places, charges_kwh, loads, tours, stops, figures)

    def _routed(
        self, shares: Iterable[_Share], means: Means, *, has_charges: bool = True
    ) -> Iterator[_Chunk]:
        """Routes the given rows of each chunk. They get figures, or without charges tables."""
        for (chunk, rows, is_last), answer in means.answered(self._tasks(shares, has_charges)):
            for far in answer.far:
                chunk.verdicts.fail_each(FAR_FROM_ROAD, far, rows)
            near = rows[chunk.verdicts.codes[rows] == 0]
            chunk.figures[:, near] = answer.figures
            if answer.table is not None and len(near):
                capacity_kwh = self._fleet.capacities_kwh()[int(chunk.loads[near[0], 0])]
                chunk.pieces.append(duties.Routed(near, answer.table, capacity_kwh))
            if chunk.lowest_kwh is None:  # Or else these rows have been counted.
                means.advance(len(rows))
            if is_last:
                yield chunk

    def _tasks(
        self, shares: Iterable[_Share], has_charges: bool
    ) -> Iterator[tuple[tuple[_Chunk, Ints, bool], Task]]:
        """At least one for each chunk, each with its rows and whether it is the chunk's last."""
        forecast, later = self._forecast, self.rows
        for number, (chunk, given) in enumerate(shares):
            loads, again = kinds.distinct(chunk.loads[given])
            keys = [load.tobytes() for load in loads]
            self._kinds = np.union1d(self._kinds, np.array([*map(hash, keys)], np.int64))
            forecast.expect(len(keys))
            work = forecast.work(chunk.origins[given], chunk.destinations[given])
            works = dict(zip(keys, np.bincount(again, work).tolist(), strict=True))
            later = later and max(later - len(chunk.picks), 0)
            indexed = forecast.worth_an_index(works, later and later / len(chunk.picks))
            # Back and forth, so that a chunk starts with the routers that were used last.
            order = np.argsort(-again if number % 2 else again, kind="stable")
            groups = np.split(given[order], np.flatnonzero(np.diff(again[order])) + 1)
            runs = [
                run for own in groups for run in np.array_split(own, 1 + len(own) // _MOST_PER_TASK)
            ]
            for rows in runs:
                load = chunk.loads[rows[0]] if len(rows) else np.array([0, np.nan, np.nan])
                if kind := self._fleet.kind(load):
                    day = self._fleet.base.day._at(kind.temperature_c)
                    self._warnings |= dict.fromkeys(energy.warnings(kind.vehicle, day))
                places = chunk.origins[rows], chunk.destinations[rows]
                charges_kwh = chunk.charges_kwh[rows] if has_charges else None
                pays = load.tobytes() in indexed, forecast.prepared
                task = Task(*places, charges_kwh, self._fastest, *pays, kind=kind)
                yield (chunk, rows, rows is runs[-1]), task

    def _driven(self, shares: Iterable[_Share], means: Means) -> Iterable[_Chunk]:
        """With tours, a row's charge is known only once those before it are routed."""
        routed = list(self._routed(shares, means, has_charges=False))
        for chunk in routed:
            trips = self._trips(chunk)
            chunk.lowest_kwh = self._duties.drive(trips, chunk.verdicts, chunk.charges_kwh)
            for rows, table, _ in chunk.pieces:
                chunk.figures[:, rows] = results.figures(table, chunk.charges_kwh[rows])
        for chunk in reversed(routed):
            self._duties.look_back(self._trips(chunk))
        return routed if self._fastest else self._routed(map(_with_filling_rows, routed), means)

    def _trips(self, chunk: _Chunk) -> duties.Trips:
        return duties.Trips(
            chunk.tours,
            chunk.stops,
            chunk.pieces,
            lambda row, kw: self._fleet.curve(chunk.loads[row], kw),
        )


def _with_filling_rows(chunk: _Chunk) -> _Share:
    """Where the battery may fill up, only the router can tell the quickest of equal routes.

    Such a trip takes less energy from a little less charge. A table knows a full battery's route.
    """
    may_fill = np.zeros(len(chunk.picks), bool)
    for rows, table, capacity_kwh in chunk.pieces:
        kwh = np.nan_to_num(chunk.charges_kwh[rows])
        used_kwh = table.figure("energy_kwh", kwh)
        differs = used_kwh != table.figure("energy_kwh", (kwh - _STEP_KWH).clip(0))
        may_fill[rows] = (differs | (kwh == 0)) & np.isfinite(used_kwh) & (kwh < capacity_kwh)
    return chunk, np.flatnonzero(may_fill & chunk.verdicts.good)
