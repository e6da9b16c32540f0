"""The best route of one trip for every starting charge."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _checks, _core
from eoprofile._places import Located
from eoprofile._types import Floats
from eoprofile.errors import InsufficientChargeError, NoRouteError
from eoprofile.results.route import Route, Stats
from eoprofile.results.showable import Drivable

if TYPE_CHECKING:
    from eoprofile.router import Router


@dataclass(frozen=True, repr=False)
class Piece:
    """A range of starting charges that share one best route.

    Attributes:
        from_kwh: The least charge in the range.
        to_kwh: Where the next piece starts; for the last piece, the battery's capacity.
        label: The route's row in `Profile.labels`. One route can be best in several pieces.
        route: The route, driven from `from_kwh`.
    """

    from_kwh: float
    to_kwh: float
    label: int
    route: Route

    def __repr__(self) -> str:
        charges = f"{rounded_up(self.from_kwh):.3f} to {rounded_up(self.to_kwh):.3f} kWh"
        return f"<Piece: start with {charges}, label {self.label}>"


class Profile(Drivable):
    """The best route of one trip for every starting charge. `Router.profile` makes these."""

    def __init__(self, router: "Router", envelope: _core.Envelope, *places: Located) -> None:
        self._router = router
        self._envelope = envelope
        self._places = places

    @property
    def feasible(self) -> bool:
        """Whether some charge suffices."""
        return self.min_charge_kwh < math.inf

    @property
    def min_charge_kwh(self) -> float:
        """The least starting charge that suffices, reserve included; inf if none does."""
        return self._envelope.min_charge_kwh()

    @property
    def labels(self) -> Floats:
        """A row of need, net and full, in kWh, for each route that is best at some charge.

        From a charge of at least `need`, a route arrives with
        `min(charge - net, capacity - full)`.
        """
        return np.array(self._envelope.labels(), dtype=np.float64).reshape(-1, 3)

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """The charge ranges from `min_charge_kwh` up to a full battery, each with its route."""
        pieces = self._envelope.pieces()
        ends = [start for start, _ in pieces[1:]] + [self._router.capacity_kwh]
        return tuple(
            Piece(start, end, label, self.route(start))
            for (start, label), end in zip(pieces, ends, strict=False)
        )

    @property
    def origin_snap_m(self) -> float:
        """How far from the given origin the trip starts."""
        return self._envelope.snap_m()[0]

    @property
    def destination_snap_m(self) -> float:
        """How far from the given destination the trip ends."""
        return self._envelope.snap_m()[-1]

    @property
    def credit(self) -> str:
        """Whom to credit for the road data wherever the profile is shown."""
        return self._router._atlas.credit

    @property
    def stats(self) -> Stats:
        """What the query cost."""
        return Stats(*self._envelope.stats())

    @overload
    def energy_kwh(self, charge_kwh: float) -> float: ...
    @overload
    def energy_kwh(self, charge_kwh: ArrayLike) -> Floats: ...
    def energy_kwh(self, charge_kwh: ArrayLike) -> float | Floats:
        """The starting charge minus the best arrival charge; inf where the trip is impossible."""
        charges = _checks.floats("charge_kwh", charge_kwh, least=0)
        energies = self._envelope.energy_kwh(charges.ravel())
        return energies.reshape(charges.shape) if charges.ndim else float(energies[0])

    def route(self, charge_kwh: float) -> Route:
        """The best route from this starting charge.

        Raises:
            InsufficientChargeError: A road exists, but the charge is below `min_charge_kwh`.
            NoRouteError: No road connects the places.
        """
        charge_kwh = _checks.number("charge_kwh", charge_kwh, least=0)
        drive = self._with_paths.drive(charge_kwh)
        if drive is None:
            raise self._failure(charge_kwh)
        return Route(self._router._atlas, drive)

    @cached_property
    def _with_paths(self) -> _core.Envelope:
        # Batches and the index keep only labels, so the first wish for a route repeats the query.
        if self._envelope.lacks_paths():
            origin, destination = self._places
            return self._router._engine.profile(origin, destination, "auto", True)
        return self._envelope

    def _failure(self, charge_kwh: float) -> NoRouteError:
        if self.feasible:
            needed, reserve = rounded_up(self.min_charge_kwh), self._router.reserve_kwh
            note = f"; {reserve:g} kWh must stay in reserve" if reserve else ""
            return InsufficientChargeError(
                f"the battery falls short: the trip needs {needed:g} kWh at the start, "
                f"and has {charge_kwh:g}{note}",
                self.min_charge_kwh,
            )
        if self._router._engine.has_road(self._places):
            return InsufficientChargeError(
                "the battery falls short: a road exists, but even a full battery of "
                f"{self._router.capacity_kwh:g} kWh runs out on the way"
            )
        names = [f"via[{at}]" for at in range(len(self._places) - 2)]
        names = ["the origin", *names, "the destination"]
        last = 1
        while self._router._engine.has_road(self._places[: last + 1]):
            last += 1
        return NoRouteError(f"no road connects {names[last - 1]} to {names[last]}")

    def __repr__(self) -> str:
        if not self.feasible:
            return "<Profile: impossible>"
        count = len(self.labels)
        routes = f"{count} route{'s' * (count > 1)}"
        return f"<Profile: needs {rounded_up(self.min_charge_kwh):.3f} kWh, {routes}>"


def rounded_up(charge: float, digits: int = 3) -> float:
    """A charge that must suffice is never shown smaller than it is. By default, kWh to whole Wh."""
    scale = 10.0**digits
    return math.ceil(round(charge * scale, 6)) / scale
