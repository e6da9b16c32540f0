"""What lies under a result on the map: roads, towns and chargers, all from the network.

They come as *sheets* of a bounded size. The server gives one for each tile, and a saved page
holds one for all zooms.
"""

from collections.abc import Iterable

import numpy as np

from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.network.charger import Charger
from eoprofile.network.kinds import Town
from eoprofile.network.roads import Roads, unpack_texts
from eoprofile.outputs.page.basemap import grades, index, lines
from eoprofile.outputs.page.basemap.spots import Spots
from eoprofile.outputs.page.basemap.world import FIRST_ZOOM, LAST_ZOOM, World, tile_box
from eoprofile.outputs.page.packing import packed

# In a saved page. A two-way road counts once.
MAX_SEGMENTS = 400_000
_PAGE_SPOTS, _TILE_SPOTS = 2_000, 120
# A road of each lesser grade must be this much nearer to the trip, to get into a saved page.
_NEARER = 1.35
_FOCUS_POINTS = 5_000


class Basemap:
    """One network's. It never changes, so threads can share it."""

    def __init__(self, roads: Roads, towns: Iterable[Town], chargers: Iterable[Charger]) -> None:
        self.world = World.around(roads.lon)
        self._roads = roads
        self._index = index.RoadIndex(roads, self.world)
        self._towns = Spots.of_towns(towns, self.world)
        self._chargers = Spots.of_chargers(chargers, self.world)

    def legend(self) -> Document:
        """What the page must know to ask for sheets and to draw them."""
        shown = zip(grades.GRADES.items(), self._index.first_zooms, strict=True)
        return {
            "middle": self.world.middle,
            "zooms": [FIRST_ZOOM, LAST_ZOOM],
            "grades": [
                {"name": name, "shownFrom": zoom, "namedFrom": grade.named_from}
                for (name, grade), zoom in shown
            ],
        }

    def corners(self) -> list[list[float]]:
        """The latitude and longitude of the south-west and the north-east of all junctions."""
        points = np.stack([self._roads.lat, self.world.east(self._roads.lon)])
        return [points.min(axis=1).tolist(), points.max(axis=1).tolist()]

    def tile(self, zoom: int, x: int, y: int) -> Document:
        """The sheet of one tile."""
        box, most = tile_box(zoom, x, y), 2 * index.TILE_SEGMENTS
        arcs, first = self._index.within(box, zoom, most), self._roads.first_segment
        # Only the top grade can be so dense, and then from afar, where no bend shows.
        straight = int((first[arcs + 1] - first[arcs]).sum()) > 4 * most
        return {
            "roads": self._lines(arcs, zoom, box, straight=straight),
            "towns": self._towns.within(box, _TILE_SPOTS),
            "chargers": self._chargers.within(box, _TILE_SPOTS),
        }

    def around(self, lon: Floats, lat: Floats) -> Document:
        """One sheet with everything or, if that is too much, with what is nearest to points."""
        from scipy.spatial import KDTree

        step = 1 + len(lon) // _FOCUS_POINTS
        focus, roads = KDTree(self.world.project(lon[::step], lat[::step]).T), self._index

        def away(xy: Floats) -> Floats:
            return np.asarray(focus.query(xy.T, eps=0.1)[0])

        def nearest(spots: Spots) -> list[Document]:
            ranks = np.arange(1, spots.xy.shape[1] + 1)
            return spots.least(away(spots.xy) * np.sqrt(ranks), _PAGE_SPOTS)

        order = np.argsort(away((roads.boxes[:2] + roads.boxes[2:]) / 2) * _NEARER**roads.grades)
        fits = np.cumsum(roads.sizes[order]) <= MAX_SEGMENTS
        return {
            "roads": self._lines(roads.arcs_of(np.sort(order[fits])), LAST_ZOOM),
            "towns": nearest(self._towns),
            "chargers": nearest(self._chargers),
            "whole": bool(fits.all()),
        }

    def town_near(self, lon: float, lat: float) -> Document | None:
        """The nearest town, if there is any."""
        away = np.hypot(*(self._towns.xy - self.world.project([lon], [lat])))
        return next(iter(self._towns.least(away, 1)), None)

    def _lines(
        self, arcs: Ints, zoom: int, box: Floats | None = None, *, straight: bool = False
    ) -> Document:
        roads, grade = self._roads, grades.of(self._roads, arcs).astype(np.int64)
        # A name's number in the network counts from 1 here, as 0 stands for none.
        name = np.zeros(len(arcs), np.int64)
        if len(roads.name):
            named = np.array([each.named_from <= zoom for each in grades.GRADES.values()])[grade]
            name[named] = roads.name[arcs[named]] + 1
        lon, lat, starts = index.points(roads, arcs, straight=straight)
        pieces = lines.Pieces(self.world.project(lon, lat), starts, grade << 32 | name)
        shapes, groups = lines.joined(pieces, zoom, box)
        used, name = np.unique(np.append(0, groups & 0xFFFF_FFFF), return_inverse=True)
        names = unpack_texts(roads.name_end, roads.name_text, (used[1:] - 1).tolist())
        return shapes | {
            "grade": packed(groups >> 32),
            "name": packed(name[1:]) if names else None,
            "names": ["", *names],
        }
