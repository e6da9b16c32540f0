"""The best route of one trip for every starting charge."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _core
from eoprofile.basics import checks
from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Document, Floats
from eoprofile.basics.wording import count, rounded_up
from eoprofile.routing.results import documents
from eoprofile.routing.results.course import Course
from eoprofile.routing.results.documents import distinct_labels
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.result import Drivable
from eoprofile.routing.results.route import NEARLY_EMPTY, Route, Stats, extent, fastest_course
from eoprofile.routing.results.setting import Setting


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

    def __init__(
        self,
        trip: Itinerary,
        envelope: _core.Envelope,
        again: Callable[..., _core.Envelope] | None = None,
    ) -> None:
        self._again = again
        self._trip = trip
        self._envelope = envelope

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

    @lazy
    def pieces(self) -> tuple[Piece, ...]:
        """The charge ranges from `min_charge_kwh` up to a full battery, each with its route."""
        pieces = self._envelope.pieces()
        ends = [start for start, _ in pieces[1:]] + [self._setting.capacity_kwh]
        return tuple(
            Piece(start, end, label, self._by_label(start))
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
    def warnings(self) -> list[str]:
        attached = self._setting.attached
        doubtful = (
            attached.closures and attached.closures.cautions
            if attached
            else "_routed" in vars(self)
        )
        roads = (
            [words for course in self._routed[1] for words in course.warnings] if doubtful else []
        )
        spare_kwh = self._setting.capacity_kwh - self.min_charge_kwh + self._setting.reserve_kwh
        low = self.feasible and spare_kwh < NEARLY_EMPTY * self._setting.capacity_kwh
        roads += ["Even from a full battery, the charge falls below 5% on the way."] * low
        return self._trip.warnings(self._envelope.snap_m()) + list(dict.fromkeys(roads))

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
        charges = checks.floats("charge_kwh", charge_kwh, least=0)
        energies = self._envelope.energy_kwh(charges.ravel())
        return energies.reshape(charges.shape) if charges.ndim else float(energies[0])

    def route(self, charge_kwh: float) -> Route:
        """The best route from this starting charge; of equals, the quickest.

        Its `saved_kwh` and `delay_s` are beside the fastest route that a full battery allows.

        Raises:
            InsufficientChargeError: A road exists, but the charge is below `min_charge_kwh`.
            NoRouteError: No road connects the places.
        """
        route = self._by_label(checks.number("charge_kwh", charge_kwh, least=0))
        if self._setting.attached:
            route._course = self._untied(route._course, route.start_kwh)
        elif (full := self._from_full) and full.arrival_kwh(route.start_kwh) == route.arrival_kwh:
            route._course = min(route._course, full, key=lambda course: course.duration_s)
        return route

    def _by_label(self, charge_kwh: float) -> Route:
        envelope, courses = self._routed
        if (best := envelope.best(charge_kwh)) is None:
            raise self._failure(charge_kwh)
        route = Route(self._trip, courses[best[0]], best[1], charge_kwh)
        route._rival = lambda: self._fastest
        return route

    def _untied(self, course: Course, charge_kwh: float) -> Course:
        path = self._setting.source.timing.untied(self._trip.places, charge_kwh, course.path)
        return course if path is course.path else Course(self._setting, path)

    @lazy
    def _from_full(self) -> Course | None:
        """The best route from a full battery, which is where most routes tie."""
        return self.route(self._setting.capacity_kwh)._course if self.feasible else None

    @lazy
    def _fastest(self) -> Course | None:
        """The quickest route that a full battery allows."""
        return fastest_course(self._trip, self._setting.capacity_kwh) if self.feasible else None

    @lazy
    def _shown(self) -> "Profile":
        """The profile without the routes that no driver could tell from the one before."""
        kept = distinct_labels(
            [(p.label, p.to_kwh - p.from_kwh, p.route._figures) for p in self.pieces]
        )
        envelope, courses = self._routed
        if len(kept) == len(courses):
            return self
        fewer = Profile(self._trip, envelope.only(kept))
        labels = envelope.labels()
        fewer._routed = (
            fewer._envelope,
            [courses[labels.index(own)] for own in fewer._envelope.labels()],
        )
        fewer._fastest, fewer._from_full = self._fastest, None
        return fewer

    @lazy
    def _routed(self) -> tuple[_core.Envelope, list[Course]]:
        """The labels, with a course for each."""
        envelope = self._envelope
        # Batches and the index keep only labels, so the first wish for a route repeats the query.
        if envelope.paths() is None and self._again:
            envelope = self._again(*self._trip.places)
        elif envelope.paths() is None:
            core = self._setting.source.core
            envelope = core.profile(self._trip.places[0], self._trip.places[1], "auto", True)
        courses = [Course(self._setting, path) for path in envelope.paths() or ()]
        if not courses or not self._setting.source.timing.sums_may_tie:
            return envelope, courses
        # A quicker route takes a label's place if it is as good wherever that label is best.
        starts = envelope.pieces()
        ends = [start - 1e-6 for start, _ in starts[1:]] + [self._setting.capacity_kwh]
        for label, course in enumerate(courses):
            charges = [
                kwh
                for (low, own), high in zip(starts, ends, strict=True)
                if own == label
                for kwh in (low, (low + high) / 2, high)
            ]
            quicker = self._untied(course, charges[0])
            if all(quicker.arrival_kwh(kwh) == course.arrival_kwh(kwh) for kwh in charges):
                courses[label] = quicker
        return envelope, courses

    @property
    def _setting(self) -> Setting:
        return self._trip.setting

    def _failure(self, charge_kwh: float) -> NoRouteError:
        return self._trip.failure(charge_kwh, self.min_charge_kwh)

    def _document(self) -> Document:
        capacity_kwh, labels = self._setting.capacity_kwh, self._envelope.labels()
        via = documents.via({piece.label: piece.route._figures["roads"] for piece in self.pieces})

        fastest = None
        if course := self._fastest:
            sums = np.cumsum(np.append(0, course.energies_mwh)) / 1e6
            need_kwh = round(sums.max() + self._setting.reserve_kwh, 6)
            fastest = extent(course) | {"need_kwh": float(need_kwh), "net_kwh": float(sums[-1])}

        def describe(piece: Piece) -> Document:
            # At a piece's upper end, `energy_kwh` would give the next route's energy.
            _, net, full = labels[piece.label]
            return {
                "from_kwh": piece.from_kwh,
                "to_kwh": piece.to_kwh,
                "from_energy_kwh": piece.route.energy_kwh,
                "to_energy_kwh": round(max(net, piece.to_kwh - capacity_kwh + full), 6),
                "label": piece.label,
                "road_names": via[piece.label],
                "route": piece.route._figures,
                "saved_kwh": fastest and round(fastest["net_kwh"] - net, 6),
                "delay_s": fastest and round(piece.route.delay_s, 3),
            }

        outcome = self._envelope.snap_m() if self.feasible else self._failure(capacity_kwh)
        return self._trip.document(outcome) | {
            "min_charge_kwh": self.min_charge_kwh,
            "labels": [
                {"need_kwh": need, "net_kwh": net, "full_kwh": full} for need, net, full in labels
            ],
            "pieces": [describe(piece) for piece in self.pieces],
            "fastest": fastest,
            "stats": asdict(self.stats),
        }

    def _repr_html_(self) -> str | None:
        has_routes = self._setting.attached or "_routed" in vars(self)
        return super()._repr_html_() if has_routes else None

    def __getstate__(self) -> dict[str, Any]:
        return self._setting.detach(
            self, "_routed", "_from_full", "_fastest", drop=("pieces", "_shown")
        ) | {"_again": None}

    def __repr__(self) -> str:
        if not self.feasible:
            return "<Profile: impossible>"
        routes = count(len(self.labels), "route")
        return f"<Profile: needs {rounded_up(self.min_charge_kwh):.3f} kWh, {routes}>"
