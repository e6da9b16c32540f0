"""When a route may leave a motorway only to join it again."""

import numpy as np

from eoprofile.basics.types import Ints
from eoprofile.network.kinds import Trait
from eoprofile.network.roads import Roads
from eoprofile.vehicles.speeds import Speeds


def opened(roads: Roads, speeds: Speeds | None) -> Ints:
    """The bypass arcs whose bans the speeds lift, in rising order.

    A ban is lifted if the speeds close an arc of its carriageway, or make that take longer than
    both the hop and itself do at their usual speeds. The arc may still be closed for another cause.

    The work grows with the number of bypasses, and not with that of all arcs or all speeds.
    """
    if speeds is None or not (len(speeds.keys) and len(roads.bypass_arc) and len(roads.way_id)):
        return np.empty(0, np.int64)
    beside = roads.beside_arc.astype(np.int64)
    keys = 2 * roads.way_id[beside] + roads.have(Trait.BACKWARD, beside)
    at = np.minimum(np.searchsorted(speeds.keys, keys), len(speeds.keys) - 1)
    usual_kmh = roads.speed_kmh[beside]
    kmh = np.where(speeds.keys[at] == keys, speeds.kmh[at], usual_kmh)

    # A closed arc takes for ever, even if it has no length.
    hours = np.divide(roads.beside_m / 1000, kmh, out=np.full(len(kmh), np.inf), where=kmh > 0)
    first = np.append(0, roads.bypass_end[:-1])
    measured_s = 3600 * np.add.reduceat(hours, first)
    usual_s = 3600 * np.add.reduceat(roads.beside_m / 1000 / usual_kmh, first)
    is_open = measured_s > np.maximum(roads.bypass_hop_s, usual_s)
    return np.asarray(roads.bypass_arc[is_open], np.int64)
