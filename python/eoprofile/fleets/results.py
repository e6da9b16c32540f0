"""The columns that are added to the user's."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from eoprofile import _core
from eoprofile.basics.types import Floats, Ints, Mask

# Each column's number of decimals; None for words.
Layout: TypeAlias = Mapping[str, int | None]

COLUMNS: Layout = {
    "min_charge_kwh": 6,
    "start_kwh": 6,
    "energy_kwh": 6,
    "arrival_kwh": 6,
    "origin_snap_m": 3,
    "destination_snap_m": 3,
    "status": None,
    "reason": None,
    "distance_m": 3,
    "duration_s": 3,
}
STATUSES = ("ok", "insufficient_charge", "no_road", "far_from_road", "bad_input")
OK, INSUFFICIENT_CHARGE, NO_ROAD, FAR_FROM_ROAD, BAD_INPUT = STATUSES
# Only a trip of a tour can have this one.
NOT_REACHED = "not_reached"


class Words(NamedTuple):
    """A column of text: for each row, a position among some words."""

    codes: Ints
    words: Sequence[str]

    def each(self) -> list[str]:
        """The rows' words."""
        return list(np.array(self.words, object)[self.codes])


Columns: TypeAlias = dict[str, Floats | Words]


class Part(NamedTuple):
    """Some rows of the output.

    Attributes:
        own: For each table of the user's: what the sink has kept of some of its rows, and which of
            those each row starts with.
        columns: Figures are not finite where they do not apply.
    """

    own: list[tuple[Any, Ints]]
    columns: Columns


class Verdicts:
    """Each row's status and reason, as a position in `kinds`."""

    def __init__(self, count: int) -> None:
        self.codes = np.zeros(count, np.int64)
        self.kinds = [(OK, "")]

    @property
    def good(self) -> Mask:
        """Which rows have not failed."""
        return np.equal(self.codes, 0)

    def fail(self, status: str, rows: Any, reasons: Sequence[str], which: Any = 0) -> None:
        """Gives each of the rows `which` of the reasons, unless it has failed before."""
        self.codes[rows] = np.where(self.codes[rows], self.codes[rows], len(self.kinds) + which)
        self.kinds += [(status, reason) for reason in reasons]

    def fail_each(self, status: str, faults: Mapping[int, str], among: Ints | None = None) -> None:
        """The same from reasons by row, or by a row's position `among` some."""
        rows = np.fromiter(faults, np.int64, len(faults))
        rows = rows if among is None else among[rows]
        self.fail(status, rows, list(faults.values()), np.arange(len(faults)))

    def repeated(self, rows: Ints) -> "Verdicts":
        """Those of some rows, in any order and any number of times."""
        other = Verdicts(0)
        other.codes, other.kinds = self.codes[rows], list(self.kinds)
        return other


def figures(table: _core.Table, charges_kwh: Floats) -> Floats:
    """What `columns` needs of a table, with a column for each cell. A missing charge is NaN."""
    charges = np.nan_to_num(charges_kwh)
    energy = table.figure("energy_kwh", charges)
    sizes = np.array([table.figure(name, charges) for name in ("distance_m", "duration_s")])
    if (short := np.isinf(energy)).any():
        sizes[:, short] = table.easiest().reshape(-1, 2)[short].T
    snap_m = table.snap_m().reshape(-1, 2).T
    # The order in which a route's parts were added up must not decide a last digit.
    return np.vstack([table.has_road(), table.min_charge_kwh(), energy, sizes.round(7), snap_m])


def no_figures(count: int) -> Floats:
    """The `figures` of rows that are not routed."""
    return np.full((7, count), np.nan)


def columns(
    verdicts: Verdicts, found: Floats, charges_kwh: Floats, capacities_kwh: float | Floats
) -> Columns:
    """Judges rows by the `figures` that were found for them, and gives all their columns."""
    has_road, need, energy, metres, seconds, *snap_m = found
    start = np.where(np.isnan(has_road), np.nan, charges_kwh)
    verdicts.fail(NO_ROAD, has_road == 0, ["no road leads to the destination"])
    too_far = np.isinf(need)
    capacities_kwh = np.broadcast_to(capacities_kwh, len(need))
    sizes, again = np.unique(capacities_kwh[too_far], return_inverse=True)
    reasons = [f"even a full battery of {kwh:g} kWh runs out on the way" for kwh in sizes]
    verdicts.fail(INSUFFICIENT_CHARGE, too_far, reasons, again)
    energy[np.isnan(start)] = np.nan
    short = np.isinf(energy) & np.isfinite(need)
    # Rounded up, so that the figure suffices.
    needed_wh, again = np.unique(np.ceil(np.round(need[short] * 1000, 3)), return_inverse=True)
    reasons = [f"the trip needs {kwh:.3f} kWh at the start" for kwh in (needed_wh / 1000).tolist()]
    verdicts.fail(INSUFFICIENT_CHARGE, short, reasons, again)
    # The core counts whole mWh, and rounds a charge down.
    start = np.floor(np.round(start * 1e6, 3)) / 1e6
    words = (Words(verdicts.codes, own) for own in zip(*verdicts.kinds, strict=True))
    values = need, start, energy, start - energy, *snap_m, *words, metres, seconds
    return dict(zip(COLUMNS, values, strict=True))


def renamed(names: Sequence[Any], ours: Layout) -> dict[str, str]:
    """The new names of the user's columns that clash with ours.

    Ours keep their names, so that a program never reads a stale result in place of the new one.
    """
    texts = [name for name in names if isinstance(name, str)]
    taken = {name.strip().lower() for name in (*texts, *ours)}
    changes = {}
    for name in dict.fromkeys(texts):
        if name.strip().lower() in ours:
            new = f"input_{name.strip()}"
            while new.lower() in taken:
                new = f"input_{new}"
            taken.add(new.lower())
            changes[name] = new
    return changes
