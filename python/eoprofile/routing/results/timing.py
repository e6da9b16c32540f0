"""The core's queries in which time counts, for a router's jobs and for its results."""

from collections.abc import Sequence

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.network.atlas import Atlas
from eoprofile.network.places import Located

DEFAULT_MAX_LABELS = 10_000_000
# On so few roads, to look for ties costs less than the call does.
_FEW_ARCS = 2_000


class Timing:
    """A router's energies and times."""

    def __init__(self, core: _core.Router, atlas: Atlas, *, sums_may_tie: bool) -> None:
        self._core = core
        self._atlas = atlas
        self.sums_may_tie = sums_may_tie or len(atlas.roads.tail) <= _FEW_ARCS

    def check(self) -> None:
        """Raises an `InputError` unless the times are known, and add up."""
        if not self._atlas.has_durations:
            raise InputError("this router knows no driving times; give from_energies duration_s=")
        self._atlas.network.check_times()

    def query(
        self, places: Sequence[Located], charge_kwh: float, max_labels: int = DEFAULT_MAX_LABELS
    ) -> _core.TimedTrip:
        """A trip as the core takes it."""
        self.check()
        # Whoever has built an index wants many answers.
        if self._core.index_bytes() is not None:
            self._atlas.prepare()
        return _core.TimedTrip(self._core, places, charge_kwh, max_labels, self.sums_may_tie)

    def untied(self, places: Sequence[Located], charge_kwh: float, path: _core.Path) -> _core.Path:
        """The quickest way that arrives with as much as `path`, which mostly is that."""
        if self._atlas.has_durations and (self.sums_may_tie or path.overflows(charge_kwh)):
            return self.query(places, charge_kwh).untied(path)
        return path
