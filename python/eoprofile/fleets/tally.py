"""What has come of a run, in a size that does not grow with its rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import cast

import numpy as np

from eoprofile.basics.types import Floats, Ints
from eoprofile.fleets.results import Columns, Words
from eoprofile.fleets.tasks import Answer
from eoprofile.outputs.pictures.fleet import Needs


class Tally:
    """Counts of the rows.

    Attributes:
        statuses, needs: By the number of the vehicle.
        indexed: Whether an index answered any trip.
        refusal: Why none could be built, if that was tried.
    """

    def __init__(self) -> None:
        self.statuses: dict[int, Counter[str]] = defaultdict(Counter)
        self.needs: dict[int, Needs] = defaultdict(Needs)
        self.indexed = False
        self.refusal = ""

    def note(self, answer: Answer) -> None:
        """Takes note of how a task was answered."""
        self.indexed |= answer.indexed
        self.refusal = self.refusal or answer.refusal

    def add(self, columns: Columns, vehicles: Ints | None, capacity_kwh: Iterable[float]) -> None:
        """Counts rows in. Without their `vehicles`, they are a matrix's, which has no picture."""
        codes, statuses = cast(Words, columns["status"])
        need_kwh = cast(Floats, columns["min_charge_kwh"])
        for number, kwh in enumerate(capacity_kwh):
            own = slice(None) if vehicles is None else vehicles == number
            counts = np.bincount(codes[own])
            for code in np.flatnonzero(counts).tolist():
                self.statuses[number][statuses[code]] += int(counts[code])
            if vehicles is not None and len(counts):
                has_road = (np.array(statuses) != "no_road")[codes[own]] & ~np.isnan(need_kwh[own])
                self.needs[number].add(need_kwh[own][has_road], kwh)

    def total(self) -> Counter[str]:
        """How many rows have each status."""
        return sum(self.statuses.values(), Counter())
