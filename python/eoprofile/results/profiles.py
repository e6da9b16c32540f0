"""The profiles of many trips."""

from collections.abc import Iterator
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _checks, _core
from eoprofile._types import Floats, Mask
from eoprofile.errors import InputError
from eoprofile.results.profile import Profile

if TYPE_CHECKING:
    from eoprofile.router import Router


class Profiles:
    """The profiles of many trips, kept in arrays. `Router.profiles` and `.matrix` make these."""

    def __init__(
        self,
        router: "Router",
        table: _core.Table,
        origins: _core.Locations,
        destinations: _core.Locations,
        shape: tuple[int, ...],
    ) -> None:
        self._router = router
        self._table = table
        self._origins = origins
        self._destinations = destinations
        self._shape = shape

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the result arrays; for a matrix, origins by destinations."""
        return self._shape

    @cached_property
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
        charges = _checks.floats("charge_kwh", charge_kwh, least=0)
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
        return self._table.energy_kwh(charges.reshape(-1)).reshape(self.shape)

    def __len__(self) -> int:
        """The number of trips; in a matrix, of rows."""
        return self.shape[0]

    def __getitem__(self, index: int | tuple[int, int]) -> Any:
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
        envelope = self._table.envelope(int(np.ravel_multi_index(at, self.shape)))
        return Profile(self._router, envelope, self._origins[at[0]], self._destinations[at[-1]])

    def __iter__(self) -> Iterator[Any]:
        return (self[at] for at in range(len(self)))

    def __repr__(self) -> str:
        trips = " × ".join(f"{size:,}" for size in self.shape)
        return f"<Profiles: {trips} trips, {int(self.feasible.sum()):,} feasible>"
