"""Tours: rows that are driven in turn on one battery, with charging between them.

The rows pass twice. In their order, each starts with what the last one left. Backward, each finds
the least charge from which the rest of its tour can be driven.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from eoprofile import _core
from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.basics.wording import count
from eoprofile.files.numerals import is_nothing
from eoprofile.files.table import Rows, Table
from eoprofile.fleets import amounts, columns
from eoprofile.fleets.results import (
    INSUFFICIENT_CHARGE,
    NO_ROAD,
    NOT_REACHED,
    OK,
    Columns,
    Layout,
    Verdicts,
    Words,
)
from eoprofile.fleets.tasks import Places
from eoprofile.vehicles.charging import Curve

COLUMNS: Layout = {
    "lowest_kwh": 6,
    "tour_status": None,
    "tour_min_charge_kwh": 6,
    "tour_lowest_kwh": 6,
    "tour_lowest_trip": 0,
}
KEYS = ("tour", "recharge", "recharge_to", "charger", "dwell")
_MWH_PER_KWH = 1_000_000

# Gives a row's charging curve in kW for a charger's power.
Curves = Callable[[int, float], Curve]
# A tour's name, and that of its van.
Name = tuple[str, str]
# Places that differ by less are one.
_SAME_DEGREES = 0.005


class Routed(NamedTuple):
    """Some rows' positions, with a table that has a cell for each, and its battery."""

    rows: Ints
    table: _core.Table
    capacity_kwh: float


@dataclass(slots=True)
class _Tour:
    trips: int = 0
    status: str = OK
    charge_kwh: float = math.nan
    lowest_kwh: float = math.inf
    # The trip on which the charge is lowest, or on which the tour fails.
    lowest_trip: int = 0
    need_kwh: float = 0.0


def stops(table: Table, rows: Rows, capacity_kwh: Floats) -> Floats:
    """After each row: the kWh to add and to reach, the kW and the minutes; NaN for no limit."""
    added, target = (
        amounts.read(table, rows, key, capacity_kwh, amounts.NOTHING) for key in KEYS[1:3]
    )
    kw = rows.numbers("charger", least=0, most=10_000, optional=True)
    minutes = rows.numbers("dwell", least=0, most=1e6, optional=True)
    for row in columns.without_a_unit(table, rows):
        rows.fail(row, "the dwell has no unit; write 45 min, or call its column dwell_min")
    for row in np.flatnonzero((kw > 0) & np.isnan([added, target, minutes]).all(axis=0)).tolist():
        rows.fail(row, "the charger has a power, but no dwell_min, recharge or recharge_to")
    return np.column_stack([added, target, kw, minutes])


class Duties:
    """All tours of a run. Each takes about 600 bytes."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[Name, int], int] = {}
        self._tours: list[_Tour] = []
        self._vehicles: dict[str, int] = {}
        # The tours that start with an unknown vehicle. It may be that of any later row.
        self._misspelled: set[str] = set()
        self._counted = 0
        self._units: dict[str, str] = {}
        # Each tour's starting charge as it is written, and where it has got to.
        self._ends: dict[Name, tuple[str, Any]] = {}
        self._jumps = self._second_charges = 0

    def inherit(self, rows: Rows, vehicles: Ints) -> None:
        """A row that names no vehicle gets the one that its tour named last."""
        cells = zip(rows.texts("tour"), rows.texts("vehicle"), vehicles.tolist(), strict=True)
        for row, (name, cell, vehicle) in enumerate(cells):
            if is_nothing(name):
                continue
            if vehicle >= 0:
                self._vehicles[name] = vehicle
            elif name in self._vehicles:
                vehicles[row] = self._vehicles[name]
            elif not is_nothing(cell):
                self._misspelled.add(name)

    def names(self, rows: Rows, ends: list[Places], has_units: bool) -> list[Name]:
        """Each row's tour and van. It counts the rows that do not go on from the one before."""
        found, origins, destinations = [], ends[0].tolist(), ends[1].tolist()
        cells = zip(rows.texts("tour"), rows.texts("unit"), rows.texts("charge"), strict=True)
        for row, (tour, unit, charge) in enumerate(cells):
            if has_units and not is_nothing(unit):
                self._units[tour] = unit
            found.append(name := (tour, self._units.get(tour, "")))
            if is_nothing(tour) or row in rows.faults:
                continue
            first, last = self._ends.get(name, (charge, origins[row]))
            self._ends[name] = first, destinations[row]
            self._second_charges += charge != first and not is_nothing(charge)
            self._jumps += _are_apart(last, origins[row])
        return found

    def warnings(self) -> list[str]:
        """Sentences about the rows that it has counted."""
        remarks = {
            "the trip does not start where its tour's last one ends, and the way between is not "
            "counted. Are the rows in driving order?": self._jumps,
            "the charge is not read, as only a tour's first counts.": self._second_charges,
        }
        return [f"In {count(rows, 'row')}, {words}" for words, rows in remarks.items() if rows]

    def numbers(self, names: Sequence[Name], vehicles: Ints) -> Ints:
        """Each row's tour, or -1. Tours of two vehicles differ, whatever they are called."""
        found = []
        for name, vehicle in zip(names, vehicles.tolist(), strict=True):
            key, known = (name, 0 if name[0] in self._misspelled else vehicle), self._numbers
            found.append(-1 if is_nothing(name[0]) else known.setdefault(key, len(known)))
        self._tours += [_Tour() for _ in range(len(self._tours), len(self._numbers))]
        return np.array(found, np.int64)

    def drive(self, trips: "Trips", verdicts: Verdicts, charges_kwh: Floats) -> Floats:
        """Sets the rows' starting charges, and returns the lowest on each."""
        lowest_kwh = np.full(len(charges_kwh), np.nan)
        has_road = {id(piece): piece.table.has_road() for piece in trips.pieces}
        for row, number, piece, cell in trips.each():
            tour = self._tours[number] if number >= 0 else _Tour()
            tour.trips += 1
            if tour.trips > 1:
                charges_kwh[row] = tour.charge_kwh
            if tour.status != OK:
                verdicts.fail(NOT_REACHED, row, [f"the tour ends at its trip {tour.lowest_trip}"])
            elif piece and (driven := piece.table.drive(cell, charges_kwh[row])):
                tour.charge_kwh = trips.recharging(row, piece, driven[0])
                lowest_kwh[row] = driven[1]
                if driven[1] < tour.lowest_kwh:
                    tour.lowest_kwh, tour.lowest_trip = driven[1], tour.trips
            else:
                tour.status = verdicts.kinds[verdicts.codes[row]][0]
                if piece:
                    tour.status = INSUFFICIENT_CHARGE if has_road[id(piece)][cell] else NO_ROAD
                tour.charge_kwh, tour.lowest_kwh, tour.lowest_trip = math.nan, math.nan, tour.trips
        return lowest_kwh

    def look_back(self, trips: "Trips") -> None:
        """Takes the rows that come before those that it has seen."""
        for row, number, piece, cell in reversed(list(trips.each())):
            if number < 0 or (tour := self._tours[number]).need_kwh == math.inf:
                continue
            if not piece:
                tour.need_kwh = math.inf
                continue
            arrival_kwh = tour.need_kwh
            if trips.charges[row] and arrival_kwh:
                charged = partial(trips.recharging, row, piece)
                every_mwh = range(round(arrival_kwh * _MWH_PER_KWH))
                least = bisect_left(every_mwh, arrival_kwh, key=lambda m: charged(m / _MWH_PER_KWH))
                arrival_kwh = least / _MWH_PER_KWH
            tour.need_kwh = piece.table.start_for(cell, arrival_kwh)

    def columns(self, numbers: Ints, lowest_kwh: Floats) -> Columns:
        """The added columns, once all rows have passed both ways."""
        distinct, again = np.unique(numbers, return_inverse=True)
        tours = [self._tours[number] if number >= 0 else None for number in distinct.tolist()]
        figures = [
            (t.need_kwh, t.lowest_kwh, t.lowest_trip) if t else [math.nan] * 3 for t in tours
        ]
        statuses = Words(again, [tour.status if tour else "" for tour in tours])
        return dict(zip(COLUMNS, (lowest_kwh, statuses, *np.array(figures)[again].T), strict=True))

    def count_once(self, numbers: Ints, need_kwh: Floats) -> None:
        """Gives each tour's first row the tour's need, and its other rows NaN."""
        distinct, firsts = np.unique(numbers, return_index=True)
        # Tours are numbered in the order of their first rows.
        is_new = distinct >= self._counted
        need_kwh[numbers >= 0] = np.nan
        need_kwh[firsts[is_new]] = [self._tours[number].need_kwh for number in distinct[is_new]]
        self._counted += int(is_new.sum())

    def document(self) -> Document:
        """How many tours there are, and how many can be driven."""
        return {"count": len(self._tours), "ok": sum(tour.status == OK for tour in self._tours)}


def _are_apart(one: Any, other: Any) -> bool:
    """For two nodes, or two positions."""
    if type(one) is not type(other):
        return False
    return math.dist(one, other) > _SAME_DEGREES if isinstance(one, list) else bool(one != other)


class Trips:
    """Some routed rows, with their tours and their `stops`."""

    def __init__(self, tours: Ints, stops: Floats, pieces: list[Routed], curves: Curves) -> None:
        self._tours, self._stops, self._curves = tours, stops, curves
        self.pieces = pieces
        self.charges = ((stops[:, :3] > 0).any(axis=1) & (stops[:, 2] != 0)).tolist()
        self._chargers: dict[int, tuple[float, float, float, Curve]] = {}

    def each(self) -> Iterator[tuple[int, int, Routed | None, int]]:
        """Each row with its tour, and the piece and the cell that it has unless it has failed."""
        owners, cells = np.full((2, len(self._tours)), -1)
        for at, piece in enumerate(self.pieces):
            owners[piece.rows], cells[piece.rows] = at, np.arange(len(piece.rows))
        pieces = map([*self.pieces, None].__getitem__, owners.tolist())
        return zip(range(len(cells)), self._tours.tolist(), pieces, cells.tolist(), strict=True)

    def recharging(self, row: int, piece: Routed, kwh: float) -> float:
        """The charge after a row's stop, in whole mWh. It ends at the first of its limits."""
        if not self.charges[row]:
            return kwh
        if row not in self._chargers:
            added, target, kw, minutes = np.nan_to_num(self._stops[row], nan=math.inf).tolist()
            curve = self._curves(row, kw) if max(kw, minutes) < math.inf else ()
            self._chargers = {row: (added, target, minutes / 60, curve)}
        added, target, hours, curve = self._chargers[row]
        most, reached = min(piece.capacity_kwh, kwh + added, max(target, kwh)), kwh
        for at, (_, kw) in enumerate(curve, 1):
            end = piece.capacity_kwh * (curve[at][0] if at < len(curve) else 1)
            spent = min(hours, max(end - reached, 0) / kw)
            reached, hours = reached + spent * kw, hours - spent
        charged_kwh = min(most, reached) if curve else most
        return math.floor(round(charged_kwh * _MWH_PER_KWH, 3)) / _MWH_PER_KWH
