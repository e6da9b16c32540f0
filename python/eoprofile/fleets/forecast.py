"""Whether the index pays. That follows from the input alone, so every run chooses alike."""

from collections.abc import Mapping

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.types import Floats
from eoprofile.fleets.tasks import Places
from eoprofile.network.atlas import Atlas

# Work is counted in searches of the whole network, as measured on New York and Rhine-Neckar.
_ORDER, _CUSTOMIZE, _PREPARE = 90.0, 13.0, 18.0
# On roads that are not prepared, each router prices them all before its first search.
_PRICE = 8.0
# A trip over half the map's diagonal searches all of it, a random one a third, and any some nodes.
_WHOLE, _RANDOM, _LEAST_NODES = 0.5, 0.3, 500
# On prepared roads, a fastest route takes as long as to search this many times √nodes.
_FASTEST_NODES = 8.0
# Of more kinds than this, an index may be gone before the next chunk of rows comes.
_MOST_KINDS = 64


class Forecast:
    """Estimates for one run, whose trips come in chunks.

    Attributes:
        prepared: Whether the roads are prepared, or should be by now.
    """

    def __init__(self, atlas: Atlas, *, fastest: bool) -> None:
        self._roads = roads = atlas.roads
        self._diagonal_m = np.nan
        if atlas.has_coordinates:
            # A far island must not make the rest look small.
            step = len(roads.lon) // 10_000 + 1
            corners = np.quantile([roads.lon[::step], roads.lat[::step]], [0.01, 0.99], axis=1)
            self._diagonal_m = max(float(geo.distance_m(*corners.ravel())), 1.0)
        self._ordered = atlas.order is not None
        self.prepared, self._fastest = atlas.is_prepared, fastest
        self._spent: dict[bytes, float] = {}

    def expect(self, kind_count: int) -> None:
        """Takes note of how many kinds the next chunk has."""
        if (kind_count - 1) * _PRICE > _PREPARE + _ORDER * (not self._ordered):
            self.prepared = self._ordered = True

    def work(self, origins: Places, destinations: Places) -> Floats:
        """That of searching for each trip."""
        nodes = len(self._roads.lon)
        most = min(_FASTEST_NODES / nodes**0.5, 1) if self._fastest and self.prepared else 1
        if np.isnan(self._diagonal_m):
            return np.full(len(origins), min(_RANDOM, most))
        metres = geo.distance_m(*self._lon_lat(origins), *self._lon_lat(destinations))
        return np.minimum((metres / (_WHOLE * self._diagonal_m)) ** 2 + _LEAST_NODES / nodes, most)

    def worth_an_index(self, works: Mapping[bytes, float], later: float | None) -> set[bytes]:
        """Among the kinds of a chunk, after which `later` times as many rows are still to come.

        Where that is unknown, a kind gets its index once its searches have cost as much.
        """
        if len(works) > _MOST_KINDS:
            self._spent, later = {}, None
        self._spent = {key: self._spent.get(key, 0) + work for key, work in works.items()}
        savings = {
            key: self._spent[key] + work * (later or 0) - _CUSTOMIZE for key, work in works.items()
        }
        self._ordered |= sum(max(saving, 0) for saving in savings.values()) > _ORDER
        return {key for key, saving in savings.items() if self._ordered and saving > 0}

    def _lon_lat(self, places: Places) -> tuple[Floats, Floats]:
        if places.ndim == 1:
            return self._roads.lon[places], self._roads.lat[places]
        return places[:, 1], places[:, 0]
