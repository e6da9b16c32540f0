"""The places of a trip: as they were given, where they lie on the roads, and what parts them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics import wording
from eoprofile.basics.errors import InsufficientChargeError, NoRouteError
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Document
from eoprofile.network.atlas import Atlas
from eoprofile.network.places import Located
from eoprofile.routing.results import gaps
from eoprofile.routing.results.setting import Setting

# A place that is farther from the roads probably lies on one that the network lacks.
FAR_FROM_ROAD_M = 500.0


class Site(NamedTuple):
    """A place as documents name it, and its point on the roads for trips on the main ones."""

    given: Document | int | str
    lat: float
    lon: float
    snap_m: float


class Sites:
    """Many of those, in arrays."""

    def __init__(self, atlas: Atlas, locations: _core.Locations) -> None:
        nodes, figures = locations.describe(atlas.core)
        roads, at_node = atlas.roads, nodes >= 0
        self._ids = roads.node_ids[nodes]
        self._figures = figures.reshape(-1, 5)
        self._figures[at_node, 2] = roads.lat[nodes[at_node]]
        self._figures[at_node, 3] = roads.lon[nodes[at_node]]

    def given(self) -> dict[str, NDArray[Any]]:
        """The columns of a table that names them: ids, or else positions."""
        given, on_road = self._figures[:, :2], self._figures[:, 2:4]
        if np.isnan(given).all():
            return {"": self._ids}
        lat, lon = np.where(np.isnan(given), on_road, given).T
        return {"_lat": lat, "_lon": lon}

    def __getitem__(self, at: int) -> Site:
        lat, lon, *on_road = self._figures[at].tolist()
        return Site(self._ids[at].item() if math.isnan(lat) else {"lat": lat, "lon": lon}, *on_road)


class Itinerary:
    """An origin, any places on the way, and a destination; for a range, just the origin."""

    def __init__(self, setting: Setting, places: Sequence[Located]) -> None:
        self.setting = setting
        self.places = places

    @classmethod
    def known(cls, setting: Setting, sites: list[Site], gap: int | None = None) -> "Itinerary":
        """One that needs no network."""
        trip = cls(setting, ())
        trip.sites, trip.gap = sites, gap
        return trip

    @lazy
    def sites(self) -> list[Site]:
        """One for each place."""
        atlas = self.setting.source.atlas
        sites = Sites(atlas, _core.Locations(atlas.core, self.places))
        return [sites[at] for at in range(len(self.places))]

    @lazy
    def gap(self) -> int | None:
        """The first place to which no road leads; None if roads join them all."""
        has_road = self.setting.source.core.has_road
        if len(self.places) < 2 or has_road(self.places):
            return None
        return next(at for at in range(1, len(self.places)) if not has_road(self.places[: at + 1]))

    @lazy
    def cause(self) -> str:
        """The end of the message about the gap."""
        if self.gap is None or not self.places:
            return ""
        at, names = self.gap, self.names()
        ends = self.places[at - 1], self.places[at]
        return f"; {gaps.explain(self.setting.source, ends, (names[at - 1], names[at]))}"

    def failure(self, charge_kwh: float, needed_kwh: float) -> NoRouteError:
        """Why a charge does not suffice, if the trip needs so much."""
        if needed_kwh < math.inf:
            reserve = self.setting.reserve_kwh
            note = f"; {reserve:g} kWh must stay in reserve" if reserve else ""
            return InsufficientChargeError(
                f"the battery falls short: the trip needs {wording.rounded_up(needed_kwh):g} kWh "
                f"at the start, and has {charge_kwh:g}{note}",
                needed_kwh,
            )
        if self.gap is None:
            return InsufficientChargeError(
                "the battery falls short: a road exists, but even a full battery of "
                f"{self.setting.capacity_kwh:g} kWh runs out on the way"
            )
        names = self.names()
        return NoRouteError(
            f"no road connects {names[self.gap - 1]} to {names[self.gap]}{self.cause}"
        )

    def warnings(self, snap_m: Sequence[float]) -> list[str]:
        """The router's sentences, and those about places so far from where the trip passes."""
        return list(self.setting.warnings) + [
            f"The route misses {name} by {wording.distance(metres)}, as no road leads nearer."
            for name, metres in zip(self.names(), snap_m, strict=False)
            if metres > FAR_FROM_ROAD_M
        ]

    def document(self, outcome: Sequence[float] | NoRouteError) -> Document:
        """What was asked; and how far from there the trip starts and ends, or why it fails."""
        failure = None
        if isinstance(error := outcome, NoRouteError):
            needed_kwh = error.needed_kwh if isinstance(error, InsufficientChargeError) else None
            reason = "no_road" if needed_kwh is None else "insufficient_charge"
            failure = {"reason": reason, "needed_kwh": needed_kwh, "message": str(error)}
        snap_m = [s.snap_m for s in self.sites] if isinstance(outcome, NoRouteError) else outcome
        origin, *via, destination = (site.given for site in self.sites)
        return {
            **self.setting.document,
            "origin": origin,
            "via": via,
            "destination": destination,
            "origin_snap_m": round(snap_m[0], 3),
            "destination_snap_m": round(snap_m[-1], 3),
            "feasible": failure is None,
            "failure": failure,
        }

    def names(self) -> list[str]:
        """What messages call the places."""
        via = (f"via[{at}]" for at in range(len(self.sites) - 2))
        return ["the origin", *via, "the destination"]

    def __getstate__(self) -> dict[str, Any]:
        return self.setting.detach(self, "sites", "gap", "cause", drop=("places",))
