"""All about a route that does not depend on the charge."""

from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Floats, Ints
from eoprofile.routing.results import steps
from eoprofile.routing.results.setting import Setting
from eoprofile.routing.results.steps import Mark

_COLUMNS = ("lon", "lat", "elevation_m", "distance_m", "duration_s")


class Course:
    """A path of the core, as arrays. Its points are its start, and the end of each step."""

    def __init__(self, setting: Setting, path: _core.Path) -> None:
        self._setting = setting
        self.path = path

    @lazy
    def nodes(self) -> NDArray[Any]:
        """The ids of the junctions on it."""
        return self._setting.source.atlas.roads.node_ids[self.path.nodes()]

    @lazy
    def arcs(self) -> Ints:
        """The positions of its arcs in the network."""
        return self.path.arcs()

    @lazy
    def energies_mwh(self) -> Ints:
        """What each step costs."""
        return self.path.energies_mwh()

    @lazy
    def legs(self) -> list["Course"]:
        """Its parts from place to place; none if it has only one."""
        legs = self.path.legs()
        return [Course(self._setting, leg) for leg in legs] if legs[1:] else []

    @lazy
    def columns(self) -> dict[str, Floats]:
        """The position, height, distance and time at each point."""
        return dict(zip(_COLUMNS, self.path.columns(), strict=True))

    @lazy
    def marks(self) -> list[Mark]:
        """Where the steps of its directions start."""
        if not self.legs:
            found = steps.marks(self._setting.source.atlas, self.path.steps()[1], self.columns)
            return [*found, Mark(len(self.energies_mwh), "arrive", found[-1].road)]
        found, start = [], 0
        for leg in self.legs:
            found[-1:] = [mark._replace(turn="via") for mark in found[-1:]]
            found += [mark._replace(point=mark.point + start) for mark in leg.marks]
            start = found[-1].point
        return found

    @lazy
    def warnings(self) -> list[str]:
        """Sentences about its roads that may be closed."""
        closures, roads = self._setting.source.closures, self._setting.source.atlas.roads
        if not (closures and closures.cautions):
            return []
        found: dict[str, None] = {}
        for arcs, limits in ((self.arcs, roads.limit), (self.arcs[:-1], roads.end_limit)):
            doubtful = arcs[np.isin(limits[arcs], list(closures.cautions))]
            for name, limit in zip(
                roads.arc_names(doubtful), limits[doubtful].tolist(), strict=True
            ):
                found[f"{name or 'A road on the way'} is {closures.cautions[limit]}."] = None
        return list(found)

    def arrival_kwh(self, charge_kwh: float) -> float | None:
        """What is left of a starting charge; None if that does not suffice."""
        battery = self._setting.capacity_kwh, self._setting.reserve_kwh
        charges = _core.charges_kwh(self.energies_mwh, charge_kwh, *battery)
        enough = len(charges) > len(self.energies_mwh) and charges[0] >= battery[1] - 1e-6
        return float(charges[-1]) if enough else None

    @property
    def duration_s(self) -> float:
        """The time for all of it."""
        return float(self.columns["duration_s"][-1])

    @lazy
    def roads(self) -> list[tuple[str, int, int]]:
        """Each road's name in turn, with its first and its last point."""
        names = self._setting.source.atlas.roads.arc_names(self.path.steps()[1])
        rows, last = [], 0
        for name, same in groupby(names):
            first, last = last, last + len(list(same))
            rows.append((name, first, last))
        return rows

    def __getstate__(self) -> dict[str, Any]:
        wanted = ("nodes", "arcs", "energies_mwh", "legs", "columns", "roads", "marks", "warnings")
        return self._setting.detach(self, *wanted, drop=("path",))
