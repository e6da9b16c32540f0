"""All that one charge reaches."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics import geo
from eoprofile.basics.errors import InputError
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Document, Floats
from eoprofile.basics.wording import count
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.result import Showable
from eoprofile.routing.results.setting import Setting

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_NO_SHAPE = "this range has no shape; give from_energies lon= and lat="


class Range(Showable):
    """All that one charge reaches from one place. `Router.reachable` makes these.

    Attributes:
        start_kwh: The charge at the start.
        round_trip: Whether it holds only the places from which the car also gets back.
        arrival_kwh: The most charge with which each of `nodes` is reached.
    """

    start_kwh: float
    round_trip: bool
    arrival_kwh: Floats

    def __init__(self, trip: Itinerary, charge_kwh: float, round_trip: bool) -> None:
        self._trip = trip
        self.start_kwh = charge_kwh
        self.round_trip = round_trip
        core = trip.setting.source.core
        self._nodes, self.arrival_kwh, _ = core.range(trip.places[0], charge_kwh, round_trip, False)

    @lazy
    def nodes(self) -> NDArray[Any]:
        """The ids of the nodes in reach, roughly from near to far."""
        return self._setting.source.atlas.roads.node_ids[self._nodes]

    @lazy
    def lon(self) -> Floats:
        """The longitude of each of `nodes`."""
        return self._setting.source.atlas.roads.lon[self._nodes]

    @lazy
    def lat(self) -> Floats:
        """The latitude of each of `nodes`."""
        return self._setting.source.atlas.roads.lat[self._nodes]

    @property
    def origin_snap_m(self) -> float:
        """How far from the given origin the range starts."""
        return self._trip.sites[0].snap_m

    @property
    def warnings(self) -> list[str]:
        return self._trip.warnings([self.origin_snap_m])

    @lazy
    def outline(self) -> "BaseGeometry":
        """The land along the roads in reach, as a shapely shape in longitude and latitude.

        It ends in mid-road where the charge does, and has a margin of about 1% of its size.
        """
        from eoprofile.routing.results.outline import outline

        if not self._setting.has_coordinates:
            raise InputError(_NO_SHAPE)
        lon, lat = self._lines()
        dots = np.stack([self.lon, self.lon]), np.stack([self.lat, self.lat])
        return outline(np.hstack([lon, dots[0]]), np.hstack([lat, dots[1]]))

    def _lines(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of the straight lines in reach: a row of starts, and ends.

        They are a part of the network, so a pickled range has none.
        """
        if not self._setting.attached:
            return np.empty((2, 0)), np.empty((2, 0))
        atlas, core, *_ = self._setting.source
        query = self._trip.places[0], self.start_kwh, self.round_trip
        *_, (segments, arcs, *shares) = core.range(*query, True)
        lon, lat = (atlas.roads.ends(key, segments, arcs) for key in ("lon", "lat"))
        along = np.stack(shares)
        east, north = geo.wrapped(lon[1] - lon[0]) * along, (lat[1] - lat[0]) * along
        return geo.wrapped(lon[0] + east), lat[0] + north

    @property
    def _setting(self) -> Setting:
        return self._trip.setting

    def _document(self) -> Document:
        origin, farthest = self._trip.sites[0], None
        if len(self) and self._setting.has_coordinates:
            straight_m = geo.distance_m(origin.lon, origin.lat, self.lon, self.lat)
            at = int(straight_m.argmax())
            farthest = {
                "node": self.nodes[at].item(),
                "lat": float(self.lat[at]),
                "lon": float(self.lon[at]),
                "straight_distance_m": round(float(straight_m[at]), 3),
            }
        return self._setting.document | {
            "origin": origin.given,
            "origin_snap_m": round(origin.snap_m, 3),
            "charge_kwh": self.start_kwh,
            "round_trip": self.round_trip,
            "node_count": len(self),
            "farthest": farthest,
            "nodes": self.nodes.tolist(),
            "arrival_kwh": self.arrival_kwh.tolist(),
        }

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The outline as a GeoJSON Polygon or MultiPolygon."""
        if not self._setting.has_coordinates:
            # An AttributeError, because libraries probe for this name with hasattr.
            raise AttributeError(_NO_SHAPE)
        return dict(self.outline.__geo_interface__)

    def __getstate__(self) -> dict[str, Any]:
        shape = ["outline"] if self._setting.has_coordinates else []
        return self._setting.detach(self, "nodes", "lon", "lat", *shape, drop=("_nodes",))

    def __len__(self) -> int:
        return len(self.arrival_kwh)

    def __repr__(self) -> str:
        way = " there and back" if self.round_trip else ""
        return f"<Range: {self.start_kwh:g} kWh reach {count(len(self), 'node')}{way}>"
