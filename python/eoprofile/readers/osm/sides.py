"""On which side of the road a map's traffic keeps."""

import numpy as np

from eoprofile.basics.types import Floats
from eoprofile.network.kinds import Trait
from eoprofile.network.roads import Roads

# West, south, east and north of boxes that hold most of the roads with traffic on the left.
_LEFT = (
    (-11, 50.7, 1.5, 61),  # Britain and Ireland
    (-7, 49.8, 0.5, 50.7),
    (-2.7, 49.1, -2, 49.55),  # Jersey and Guernsey
    (14.1, 35.7, 14.7, 36.2),  # Malta
    (32.2, 34.5, 34.7, 35.7),  # Cyprus
    (129.6, 30, 146, 41.5),  # Japan
    (139, 41.5, 146, 45.6),
    (127, 26, 129, 27),
    (113.8, 22.15, 114.5, 22.5),  # Hong Kong
    (67, 5, 92.5, 28.2),  # South Asia
    (67, 28.2, 84, 30.5),
    (71, 30.5, 79, 35),
    (98.5, 5, 102.5, 17.8),  # Thailand
    (97.9, 17.8, 100.3, 20.2),
    (98, 7.5, 98.5, 9.5),
    (102.5, 14.5, 105.3, 17.4),
    (95, -11, 141, 6.5),  # Malaysia and Indonesia
    (112, -48, 163, -10),  # Australia
    (166, -48, 179, -34),  # New Zealand
    (11, -35, 41, -17.5),  # Southern Africa
    (31, -17.5, 42, 3.5),  # East Africa
    (25, -17.5, 31, -12.3),  # Zambia
    (57.2, -20.6, 57.9, -19.9),  # Mauritius
    (-78.5, 17.6, -76, 18.6),  # Jamaica
    (-62, 10, -59.3, 14.2),  # Trinidad to Saint Lucia and Barbados
    (-59.5, 4, -54.1, 8),  # Guyana and Suriname
)


def keeps_left(roads: Roads, tagged: Floats) -> bool:
    """By the way that its roundabouts turn, or else by the arcs' `tagged` votes, or its place."""
    segments, arcs = roads.segments_of(np.flatnonzero(roads.have(Trait.ROUNDABOUT)))
    east, north = roads.directions(segments, arcs)
    same_way = np.diff(roads.way_id[arcs]) == 0
    to_the_left = (east[:-1] * north[1:] - north[:-1] * east[1:])[same_way].sum()
    if abs(to_the_left) > 1:
        return bool(to_the_left < 0)
    # A few tagged ways are the exceptions to their country's rule.
    if abs(tagged.mean()) > 0.3:
        return bool(tagged.mean() > 0)
    lon, lat = np.median(roads.lon), np.median(roads.lat)
    return any(w <= lon <= e and s <= lat <= n for w, s, e, n in _LEFT)
