"""All that one charge reaches."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from eoprofile import _geo
from eoprofile._places import Located
from eoprofile._types import Floats
from eoprofile.errors import InputError
from eoprofile.results.showable import Showable

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from eoprofile.router import Router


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

    def __init__(
        self, router: "Router", origin: Located, charge_kwh: float, round_trip: bool
    ) -> None:
        self._router = router
        self._origin = origin
        self.start_kwh = charge_kwh
        self.round_trip = round_trip
        self._nodes, self.arrival_kwh, _ = router._engine.range(
            origin, charge_kwh, round_trip, False
        )

    @cached_property
    def nodes(self) -> NDArray[Any]:
        """The ids of the nodes in reach, roughly from near to far."""
        return self._router._atlas.roads.node_ids[self._nodes]

    @property
    def lon(self) -> Floats:
        """The longitude of each of `nodes`."""
        return self._router._atlas.roads.lon[self._nodes]

    @property
    def lat(self) -> Floats:
        """The latitude of each of `nodes`."""
        return self._router._atlas.roads.lat[self._nodes]

    @property
    def origin_snap_m(self) -> float:
        """How far from the given origin the range starts."""
        return 0.0 if isinstance(self._origin, int) else self._origin.spots()[-1][1]

    @property
    def credit(self) -> str:
        """Whom to credit for the road data wherever the range is shown."""
        return self._router._atlas.credit

    @cached_property
    def outline(self) -> "BaseGeometry":
        """The land along the roads in reach, as a shapely shape in longitude and latitude.

        It ends in mid-road where the charge does, and has a margin of about 1% of its size.
        """
        from eoprofile.results.outline import outline

        if not self._router._atlas.has_coordinates:
            raise InputError("this range has no shape; give from_energies lon= and lat=")
        lon, lat = self._lines()
        dots = np.stack([self.lon, self.lon]), np.stack([self.lat, self.lat])
        return outline(np.hstack([lon, dots[0]]), np.hstack([lat, dots[1]]))

    def _lines(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of the straight lines in reach: a row of starts, and ends."""
        engine, roads = self._router._engine, self._router._atlas.roads
        *_, (segments, arcs, *shares) = engine.range(
            self._origin, self.start_kwh, self.round_trip, True
        )
        (lon, next_lon), (lat, next_lat) = (
            roads.ends(key, segments, arcs) for key in ("lon", "lat")
        )
        along = np.stack(shares)
        return _geo.wrapped(lon + _geo.wrapped(next_lon - lon) * along), lat + (
            next_lat - lat
        ) * along

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The outline as a GeoJSON Polygon or MultiPolygon."""
        if not self._router._atlas.has_coordinates:
            # An AttributeError, because libraries probe for this name with hasattr.
            raise AttributeError("this range has no shape; give from_energies lon= and lat=")
        return dict(self.outline.__geo_interface__)

    def __len__(self) -> int:
        return len(self._nodes)

    def __repr__(self) -> str:
        way = " there and back" if self.round_trip else ""
        nodes = f"{len(self):,} node{'s' * (len(self) != 1)}"
        return f"<Range: {self.start_kwh:g} kWh reach {nodes}{way}>"
