"""The profiles of many trips."""

import operator
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _checks, _core
from eoprofile._types import Floats, Mask
from eoprofile.errors import InputError
from eoprofile.results.profile import Profile

if TYPE_CHECKING:
    from eoprofile.router import Router


class Profiles:
    """The profiles of many trips, kept in arrays. `Router.profiles` makes these."""

    def __init__(
        self,
        router: "Router",
        table: _core.Table,
        origins: _core.Locations,
        destinations: _core.Locations,
    ) -> None:
        self._router = router
        self._table = table
        self._origins = origins
        self._destinations = destinations

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the result arrays."""
        return (len(self._origins),)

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
        try:
            charges = np.broadcast_to(charges, self.shape)
        except ValueError:
            raise InputError(
                f"charge_kwh has shape {charges.shape}, which does not fit the trips' {self.shape}"
            ) from None
        return self._table.energy_kwh(charges.reshape(-1)).reshape(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: int) -> Profile:
        """One trip's profile. Its routes are found when first asked for."""
        cell = range(len(self))[operator.index(index)]
        trip = self._origins[cell], self._destinations[cell]
        return Profile(self._router, self._table.envelope(cell), *trip)

    def __iter__(self) -> Iterator[Profile]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<Profiles: {len(self):,} trips, {int(self.feasible.sum()):,} feasible>"
