"""What all results of one router have in common."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Document
from eoprofile.network.atlas import Atlas
from eoprofile.routing.closures import Closures
from eoprofile.routing.results.timing import Timing


class Source(NamedTuple):
    """Where results read what they do not hold yet."""

    atlas: Atlas
    core: _core.Router
    timing: Timing
    closures: Closures | None


@dataclass(frozen=True, eq=False)
class Setting:
    """The network, the vehicle and the battery, as a result describes them.

    Attributes:
        document: The keys with which each of the results' documents starts.
        warnings: Those that hold for every result.
        attached: None once it has been pickled.
    """

    document: Document
    warnings: tuple[str, ...]
    capacity_kwh: float
    reserve_kwh: float
    node_count: int
    has_coordinates: bool
    has_heights: bool
    has_durations: bool
    attached: Source | None

    @property
    def credit(self) -> str:
        """Whom to credit for the road data."""
        return str(self.document["network"]["credit"]) if self.document["network"] else ""

    @property
    def source(self) -> Source:
        """The router's roads and core. Only large batches lack something after a pickle."""
        if self.attached is None:
            raise InputError(
                "this trip was pickled among too many to keep their routes; "
                "pickle its own profile, or ask a router for it again"
            )
        return self.attached

    def detach(self, holder: object, *wanted: str, drop: tuple[str, ...] = ()) -> dict[str, Any]:
        """The state to pickle: with the cached properties `wanted`, and without `drop`."""
        state = {name: getattr(holder, name) for name in wanted} if self.attached else {}
        return {key: value for key, value in vars(holder).items() if key not in drop} | state

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"attached": None}
