"""What has come of a run, in a size that does not grow with its rows."""

from collections import Counter, defaultdict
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

    def add(self, columns: Columns, vehicles: Ints | None = None) -> None:
        """Counts the statuses of rows in. Without `vehicles`, all are the first vehicle's."""
        codes, statuses = cast(Words, columns["status"])
        for number in [0] if vehicles is None else np.unique(vehicles).tolist():
            counts = np.bincount(codes if vehicles is None else codes[vehicles == number])
            for code in np.flatnonzero(counts).tolist():
                self.statuses[number][statuses[code]] += int(counts[code])

    def add_needs(self, need_kwh: Floats, vehicles: Ints, capacities_kwh: Floats) -> None:
        """Counts rows into the picture, but for those whose need is NaN."""
        for number in np.unique(vehicles).tolist():
            own = (vehicles == number) & ~np.isnan(need_kwh)
            self.needs[number].add(need_kwh[own], capacities_kwh[number])

    def total(self) -> Counter[str]:
        """How many rows have each status."""
        return sum(self.statuses.values(), Counter())
