"""The towns and the chargers on the map."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.network.charger import Charger
from eoprofile.network.kinds import Town
from eoprofile.outputs.page.basemap.world import World, meet

# What each kind of place is taken to have, if its population is not known.
_INHABITANTS = {"city": 100_000, "town": 10_000, "village": 1_000, "suburb": 500}


class Spots:
    """Things at points, the weightiest first. Each is a document with `lat`, `lon` and `weight`.

    Attributes:
        xy: A row of x and a row of y.
    """

    def __init__(self, spots: list[Document], world: World) -> None:
        # Among equals, the last digits of the position decide, so that any first few are spread.
        self._spots = sorted(spots, key=lambda spot: (-spot["weight"], spot["lon"] * 1e3 % 1))
        self.xy = world.project(*([spot[key] for spot in self._spots] for key in ("lon", "lat")))

    @classmethod
    def of_towns(cls, towns: Iterable[Town], world: World) -> Self:
        """Their weight is their population."""
        spots = [
            {
                "name": town.name,
                "kind": town.kind,
                "lat": town.lat,
                "lon": town.lon,
                "weight": town.population or _INHABITANTS.get(town.kind, 50),
            }
            for town in towns
        ]
        return cls(spots, world)

    @classmethod
    def of_chargers(cls, chargers: Iterable[Charger], world: World) -> Self:
        """Their weight is their power in kW, or 0."""
        spots = [
            {
                "name": charger.name,
                "operator": charger.operator,
                "plugs": [plug for plug, _ in charger.plugs],
                "lat": charger.place[0],
                "lon": charger.place[1],
                "weight": charger.power_kw or 0,
            }
            for charger in chargers
            if isinstance(charger.place, tuple)
        ]
        return cls(spots, world)

    def within(self, box: Floats, most: int) -> list[Document]:
        """The weightiest in a box."""
        return self._at(np.flatnonzero(meet(np.vstack([self.xy, self.xy]), box))[:most])

    def least(self, costs: Floats, most: int) -> list[Document]:
        """Those with the least costs."""
        return self._at(np.sort(np.argsort(costs, kind="stable")[:most]))

    def _at(self, positions: Ints) -> list[Document]:
        return [self._spots[at] for at in positions.tolist()]
