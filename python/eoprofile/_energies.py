"""The two ways to a graph with energies: a vehicle on a network, or the user's own numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _checks, _core, _geo
from eoprofile._atlas import Atlas
from eoprofile._roads import MAX_COUNT, Roads, one_segment_each
from eoprofile._types import Floats, Indices
from eoprofile.errors import InputError
from eoprofile.io import container
from eoprofile.vehicles import Vehicle

# Unless the user gives their number, nodes that no arc touches may outnumber the arcs by this
# much. More suggests that the arrays hold ids, for which gigabytes would be set aside.
_MOST_UNUSED_NODES = 20_000_000


@dataclass(frozen=True)
class Heuristic:
    """The lower bound that guides a router's searches.

    Attributes:
        name: Where its potential comes from: "gravity", "model" or "computed".
        kwh_per_km: The paper's λ: the least cost of straight distance, beyond the potential.
    """

    name: str
    kwh_per_km: float


def segment_energies(roads: Roads, vehicle: Vehicle) -> Floats:
    """The vehicle's energy on each segment, in kWh. A ferry costs none."""
    energies = np.empty(len(roads.length_m))
    for segments, arcs in roads.segment_blocks():
        start, end = roads.ends("elevation_m", segments, arcs)
        energies[segments] = vehicle.energy_kwh(
            roads.length_m[segments], end - start, roads.speed_kmh[arcs]
        )
        if len(roads.ferry):
            energies[segments[roads.ferry[arcs]]] = 0
    return energies


def core_router(
    atlas: Atlas,
    segment_kwh: Floats,
    capacity_kwh: float,
    reserve_kwh: float,
    climb_kwh_per_m: Mapping[str, float],
) -> tuple[_core.Router, Heuristic]:
    """Hands the energies to the core, which takes the best valid one of the climb factors."""
    heights = atlas.roads.elevation_m if atlas.has_heights else None
    factors = list(climb_kwh_per_m.values())
    # The core needs only the heights from a saved network, and later routes read little of it.
    container.release(atlas.roads.tail)
    try:
        core = _core.Router(atlas.core, segment_kwh, capacity_kwh, reserve_kwh, heights, factors)
    except _core.GainingCycle as error:
        nodes = atlas.roads.node_ids[error.args[0]].tolist()
        raise InputError(
            f"the cycle {' → '.join(map(str, nodes + nodes[:1]))} gains energy, "
            "so no route would be best; its energies must add up to zero or more"
        ) from None
    container.release(atlas.roads.tail)
    factor, kwh_per_m = core.heuristic()
    name = "computed" if factor is None else list(climb_kwh_per_m)[factor]
    return core, Heuristic(name, kwh_per_m * 1000)


def bare_atlas(
    tail: ArrayLike,
    head: ArrayLike,
    *,
    node_count: int | None,
    duration_s: ArrayLike | None,
    lon: ArrayLike | None,
    lat: ArrayLike | None,
    elevation_m: ArrayLike | None,
) -> Atlas:
    """The roads for `Router.from_energies`, with NaN for all that the user left out."""
    if (lon is None) != (lat is None):
        raise InputError("give both lon and lat, or neither")
    given = {"lon": lon, "lat": lat, "elevation_m": elevation_m}
    columns = _checks.positions({key: value for key, value in given.items() if value is not None})
    if node_count is not None:
        node_count = _checks.whole_number("node_count", node_count, least=1, most=MAX_COUNT)
        _checks.same_length(node_count=range(node_count), **columns)
    elif columns:
        node_count = len(next(iter(columns.values())))
    tail = _checks.node_indices("tail", tail, node_count or MAX_COUNT)
    head = _checks.node_indices("head", head, node_count or MAX_COUNT)
    _checks.same_length(tail=tail, head=head)
    node_count = node_count or _count_nodes(tail, head)
    if duration_s is not None:
        duration_s = _checks.column("duration_s", duration_s, least=0)
        _checks.same_length(tail=tail, duration_s=duration_s)

    lon, lat, elevation_m = (columns.get(key, np.broadcast_to(np.nan, node_count)) for key in given)
    roads = Roads(
        node_ids=np.arange(node_count),
        lon=lon,
        lat=lat,
        elevation_m=elevation_m,
        tail=tail,
        head=head,
        speed_kmh=np.broadcast_to(np.nan, len(tail)),
        first_segment=one_segment_each(len(tail)),
        length_m=_geo.distance_m(lon[tail], lat[tail], lon[head], lat[head]),
    )
    return Atlas(roads, duration_s=duration_s)


def bare_arguments(atlas: Atlas) -> dict[str, object]:
    """The arguments from which `bare_atlas` makes this atlas again."""
    roads = atlas.roads
    return {
        "tail": roads.tail,
        "head": roads.head,
        "node_count": len(roads.node_ids),
        "duration_s": atlas.duration_s,
        "lon": roads.lon if atlas.has_coordinates else None,
        "lat": roads.lat if atlas.has_coordinates else None,
        "elevation_m": roads.elevation_m if atlas.has_heights else None,
    }


def _count_nodes(tail: Indices, head: Indices) -> int:
    if not len(tail):
        raise InputError("tail and head are empty; give node_count= for a graph without arcs")
    count = int(max(tail.max(), head.max())) + 1
    if count > 2 * len(tail) + _MOST_UNUSED_NODES:
        raise InputError(
            f"node {count - 1} appears in a graph of only {len(tail)} arcs; number the nodes "
            "from 0 (numpy.unique with return_inverse does that), or confirm with node_count="
        )
    return count
