"""The profiles of many trips."""

import math
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _core
from eoprofile.basics import checks, upward
from eoprofile.basics.errors import InputError
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Document, Floats, Mask
from eoprofile.basics.wording import count
from eoprofile.routing.results.itinerary import FAR_FROM_ROAD_M, Itinerary, Sites
from eoprofile.routing.results.profile import Profile
from eoprofile.routing.results.result import Result
from eoprofile.routing.results.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# To pickle a route means to search for it, and takes thousands of times the room of its numbers.
_MOST_PICKLED_WITH_ROUTES = 100


class Profiles(Result):
    """The profiles of many trips, kept in arrays. `Router.profiles` and `.matrix` make these.

    A pickle of up to 100 trips keeps their routes. One of more keeps all but the routes.
    """

    def __init__(
        self,
        setting: Setting,
        table: _core.Table,
        ends: tuple[_core.Locations, _core.Locations],
        shape: tuple[int, ...],
        again: Callable[..., _core.Envelope],
        *,
        fastest: bool,
    ) -> None:
        self._again = again
        self._fastest = fastest
        self._shared = setting
        self._table = table
        self._ends = ends
        self._shape = shape

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the result arrays; for a matrix, origins by destinations."""
        return self._shape

    @property
    def fastest(self) -> bool:
        """Whether these are the profiles of the quickest routes, and not of the thriftiest."""
        return self._fastest

    @lazy
    def min_charge_kwh(self) -> Floats:
        """Each trip's least starting charge; inf where none suffices."""
        charges = self._table.min_charge_kwh().reshape(self.shape)
        charges.flags.writeable = False
        return charges

    @property
    def feasible(self) -> Mask:
        """Whether some charge suffices, for each trip."""
        return np.isfinite(self.min_charge_kwh)

    @property
    def origin_snap_m(self) -> Floats:
        """How far from the given origin each trip starts."""
        return self._table.snap_m()[0::2].reshape(self.shape)

    @property
    def destination_snap_m(self) -> Floats:
        """How far from the given destination each trip ends."""
        return self._table.snap_m()[1::2].reshape(self.shape)

    def energy_kwh(self, charge_kwh: ArrayLike) -> Floats:
        """Each trip's energy from one charge for all, or one for each; inf where impossible."""
        return self._figure("energy_kwh", charge_kwh)

    def distance_m(self, charge_kwh: ArrayLike) -> Floats:
        """The length of each trip's route from such charges; inf where impossible."""
        return self._figure("distance_m", charge_kwh)

    def duration_s(self, charge_kwh: ArrayLike) -> Floats:
        """The time of each trip's route from such charges; inf where impossible."""
        return self._figure("duration_s", charge_kwh)

    def to_frame(self, charge_kwh: ArrayLike | None = None, *, library: str = "pandas") -> Any:
        """A data frame with a row for each trip, and the columns that the command `batch` writes.

        Args:
            charge_kwh: One for all, or one for each; by default a full battery.
            library: "pandas" or "polars".
        """
        charges = self._charges(self._shared.capacity_kwh if charge_kwh is None else charge_kwh)
        return upward.to_frame(self, charges, library)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the share of the trips that each starting charge allows, on `ax` or a new figure.

        Several vehicles can share one `ax`.
        """
        return upward.plot_profiles(self, ax)

    def _figure(self, name: str, charge_kwh: ArrayLike) -> Floats:
        return self._table.figure(name, self._charges(charge_kwh)).reshape(self.shape)

    def _charges(self, charge_kwh: ArrayLike) -> Floats:
        charges = checks.floats("charge_kwh", charge_kwh, least=0)
        if charges.ndim == 1 and len(self.shape) == 2 and len(charges) > 1:
            raise InputError(
                "charge_kwh for a matrix must be one number or two-dimensional; "
                "for one charge for each origin, write charges[:, None]"
            )
        try:
            charges = np.broadcast_to(charges, self.shape)
        except ValueError:
            raise InputError(
                f"charge_kwh has shape {charges.shape}, which does not fit the trips' {self.shape}"
            ) from None
        return charges.reshape(-1)

    def __len__(self) -> int:
        """The number of trips; in a matrix, of rows."""
        return self.shape[0]

    def __getitem__(self, index: int | tuple[int, ...]) -> Any:
        """The `Profile` of trip `[i]`. In a matrix that is `[i, j]`, and `[i]` lists a row's."""
        given = index if isinstance(index, tuple) else (index,)
        if len(given) > len(self.shape) or not all(isinstance(i, Integral) for i in given):
            form = "[origin, destination]" if len(self.shape) == 2 else "[trip]"
            raise TypeError(f"profiles take whole numbers as the index {form}; slice their arrays")
        if not all(-size <= i < size for size, i in zip(self.shape, given, strict=False)):
            raise IndexError(f"{index} lies outside profiles of shape {self.shape}")
        at = [i % size for size, i in zip(self.shape, given, strict=False)]
        if len(at) < len(self.shape):
            return [self[at[0], column] for column in range(self.shape[1])]
        cell = int(np.ravel_multi_index(at, self.shape))
        if self._shared.attached:
            trip = Itinerary(self._shared, (self._ends[0][at[0]], self._ends[1][at[-1]]))
            return Profile(trip, self._table.envelope(cell), self._again)
        if self._whole:
            return self._whole[cell]
        sites = [self._sites[0][at[0]], self._sites[1][at[-1]]]
        trip = Itinerary.known(self._shared, sites, None if self._has_road[cell] else 1)
        return Profile(trip, self._table.envelope(cell))

    @property
    def warnings(self) -> list[str]:
        snap_m = self._table.snap_m().reshape(-1, 2).max(axis=1, initial=0)
        far = int(np.count_nonzero(snap_m > FAR_FROM_ROAD_M))
        words = f"No road leads within {FAR_FROM_ROAD_M:g} m of an end of {count(far, 'trip')}."
        return [*self._shared.warnings, *([words] if far else [])]

    @property
    def _setting(self) -> Setting:
        return self._shared

    @lazy
    def _whole(self) -> list[Profile]:
        few = math.prod(self.shape) <= _MOST_PICKLED_WITH_ROUTES
        return [self[at] for at in np.ndindex(self.shape)] if few else []

    @lazy
    def _sites(self) -> list[Sites]:
        return [Sites(self._shared.source.atlas, locations) for locations in self._ends]

    @lazy
    def _has_road(self) -> Mask:
        return self._table.has_road()

    def _document(self) -> Document:
        return self._shared.document | {
            "shape": list(self.shape),
            "fastest": self.fastest,
            "feasible": self.feasible.tolist(),
            "min_charge_kwh": self.min_charge_kwh.tolist(),
            "origin_snap_m": self.origin_snap_m.round(3).tolist(),
            "destination_snap_m": self.destination_snap_m.round(3).tolist(),
        }

    def __getstate__(self) -> dict[str, Any]:
        dropped = ("_ends", "_again", "min_charge_kwh", "_has_road")
        return self._shared.detach(self, "_whole", "_sites", drop=dropped)

    def __iter__(self) -> Iterator[Any]:
        return (self[at] for at in range(len(self)))

    def __repr__(self) -> str:
        trips = " × ".join(f"{size:,}" for size in self.shape)
        return f"<Profiles: {trips} trips, {int(self.feasible.sum()):,} feasible>"
