"""Whether the index pays. That follows from the input alone, so every run chooses alike."""

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.types import Floats
from eoprofile.fleets.tasks import Places
from eoprofile.network.atlas import Atlas

# Work is counted in searches of the whole network, as measured on the roads of New York.
_ORDER, _CUSTOMIZE = 90.0, 13.0
# A trip over half the map's diagonal searches all of it, a random one a third, and any some nodes.
_WHOLE, _RANDOM, _LEAST_NODES = 0.5, 0.3, 500


class Forecast:
    """Estimates for one network.

    Args:
        has_index: Whether the router that the run starts from has its index already.
    """

    def __init__(self, atlas: Atlas, *, has_index: bool = False) -> None:
        self._roads = roads = atlas.roads
        self._diagonal_m = np.nan
        if atlas.has_coordinates:
            # A far island must not make the rest look small.
            step = len(roads.lon) // 10_000 + 1
            corners = np.quantile([roads.lon[::step], roads.lat[::step]], [0.01, 0.99], axis=1)
            self._diagonal_m = max(float(geo.distance_m(*corners.ravel())), 1.0)
        self._ordered = atlas.order is not None
        self._indexed = has_index
        self._spent = 0.0

    def work(self, origins: Places, destinations: Places) -> float:
        """That of searching for some trips."""
        if np.isnan(self._diagonal_m):
            return _RANDOM * len(origins)
        metres = geo.distance_m(*self._lon_lat(origins), *self._lon_lat(destinations))
        shares = (metres / (_WHOLE * self._diagonal_m)) ** 2 + _LEAST_NODES / len(self._roads.lon)
        return float(np.minimum(shares, 1).sum())

    def pays_from_now(self, work: float, later: float | None) -> bool:
        """For a stream of one kind, of which `later` times the present `work` is still to come.

        One of unknown length is taken to go on for as long as it has lasted. Searches then never
        waste more than the index costs.
        """
        self._spent += work
        expected = self._spent if later is None else work * (1 + later)
        self._indexed |= expected > _CUSTOMIZE + _ORDER * (not self._ordered)
        return self._indexed

    def pays_for_each(self, works: list[float]) -> list[bool]:
        """For several kinds, which share the order of the roads."""
        savings = [work - _CUSTOMIZE for work in works]
        ordered = self._ordered or sum(max(saving, 0) for saving in savings) > _ORDER
        return [ordered and saving > 0 for saving in savings]

    def _lon_lat(self, places: Places) -> tuple[Floats, Floats]:
        if places.ndim == 1:
            return self._roads.lon[places], self._roads.lat[places]
        return places[:, 1], places[:, 0]
