"""Roads and costs for `Router.from_energies`, with NaN for all that the user left out."""

import numbers
import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eoprofile.basics import checks, geo
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Indices
from eoprofile.network.atlas import Atlas
from eoprofile.network.roads import MAX_COUNT, Roads, one_segment_each
from eoprofile.routing.costs import Costs, Setup, given
from eoprofile.vehicles.model import GRAVITY, JOULES_PER_KWH

# Whole numbers from 0 on also stand for the nodes in between, which no arc touches, unless those
# outnumber the arcs by more than this.
_MOST_UNUSED_NODES = 20_000_000


def atlas(
    tail: ArrayLike,
    head: ArrayLike,
    nodes: tuple[int | None, ArrayLike | None],
    *,
    duration_s: ArrayLike | None,
    lon: ArrayLike | None,
    lat: ArrayLike | None,
    elevation_m: ArrayLike | None,
) -> Atlas:
    """The roads. `nodes` holds the arguments `node_count` and `node_ids`."""
    if (lon is None) != (lat is None):
        raise InputError("give both lon and lat, or neither")
    known = {"lon": lon, "lat": lat, "elevation_m": elevation_m}
    columns = checks.positions({key: value for key, value in known.items() if value is not None})
    ends = {"tail": _ids("tail", tail), "head": _ids("head", head)}
    checks.same_length(**ends)
    ids = _all_ids(list(ends.values()), *nodes, columns)
    checks.same_length(**{"node_count" if nodes[1] is None else "node_ids": ids}, **columns)
    tail, head = (_positions(name, own, ids, nodes[1] is None) for name, own in ends.items())
    if duration_s is not None:
        duration_s = checks.column("duration_s", duration_s, least=0)
        checks.same_length(tail=tail, duration_s=duration_s)

    lon, lat, elevation_m = (columns.get(key, np.broadcast_to(np.nan, len(ids))) for key in known)
    roads = Roads(
        node_ids=ids,
        lon=lon,
        lat=lat,
        elevation_m=elevation_m,
        tail=tail,
        head=head,
        speed_kmh=np.broadcast_to(np.nan, len(tail)),
        first_segment=one_segment_each(len(tail)),
        length_m=geo.distance_m(lon[tail], lat[tail], lon[head], lat[head]),
    )
    return Atlas(roads, duration_s=duration_s)


def costs(
    atlas: Atlas,
    energy_kwh: Floats,
    capacity_kwh: float,
    reserve_kwh: float,
    mass_kg: float | None,
) -> Costs:
    """The user's energies on those roads."""
    checks.same_length(tail=atlas.roads.tail, energy_kwh=energy_kwh)
    climb = {}
    if mass_kg is not None:
        climb["gravity"] = checks.number("mass_kg", mass_kg, above=0) * GRAVITY / JOULES_PER_KWH
    battery = checks.number("capacity_kwh", capacity_kwh), checks.number("reserve_kwh", reserve_kwh)
    return given(atlas, energy_kwh, Setup(*battery, [*climb.values()]), [*climb])


def arguments(atlas: Atlas, energy_kwh: Floats, setup: Setup) -> dict[str, object]:
    """The arguments from which `Router.from_energies` makes these again."""
    roads = atlas.roads
    return {
        "tail": roads.node_ids[roads.tail],
        "head": roads.node_ids[roads.head],
        "energy_kwh": energy_kwh,
        "capacity_kwh": setup.capacity_kwh,
        "reserve_kwh": setup.reserve_kwh,
        "node_ids": roads.node_ids,
        "duration_s": atlas.duration_s,
        "lon": roads.lon if atlas.has_coordinates else None,
        "lat": roads.lat if atlas.has_coordinates else None,
        "elevation_m": roads.elevation_m if atlas.has_heights else None,
    }


def _ids(name: str, values: ArrayLike) -> NDArray[Any]:
    """Whole numbers if all are such and fit 64 bits, or else text."""
    try:
        ids = np.asarray(values)
    except ValueError:
        ids = np.empty((0, 0))
    if ids.ndim != 1 or np.ma.is_masked(values):
        raise InputError(
            f"{name} must be a list of whole numbers or of text, with no gaps"
            + "; a pair is taken for a position, so name such nodes by str(node)" * (ids.ndim == 2)
        )
    # NumPy turns whatever else a list with text holds into text, even NaN.
    if ids.dtype.kind in "UT" and not isinstance(values, list | tuple):
        return ids if ids.dtype.kind == "U" else np.array(ids.tolist(), str)
    if ids.dtype.kind in "iuf" and (np.abs(ids) < 2**53).all() and not (ids % 1).any():
        return ids.astype(np.int64, copy=False)
    # Very large numbers are exact only as the user gave them.
    each = list(values) if isinstance(values, list | tuple) else ids.tolist()
    for at, value in enumerate(each):
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            each[at] = int(value)
        elif isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
            raise InputError(
                f"{name}[{at}] is {reprlib.repr(value)}; a node id is a whole number or text"
            )
    fit = all(not isinstance(value, str) and -(2**63) <= value < 2**63 for value in each)
    return np.array(each, np.int64) if fit else np.array([*map(str, each)])


def _all_ids(
    ends: list[NDArray[Any]],
    node_count: int | None,
    node_ids: ArrayLike | None,
    columns: dict[str, Floats],
) -> NDArray[Any]:
    if node_count is not None:
        node_count = checks.whole_number("node_count", node_count, least=1, most=MAX_COUNT)
    if node_ids is not None:
        ids = _ids("node_ids", node_ids).copy()
        checks.same_length(node_ids=ids, node_count=range(node_count or len(ids)))
        if not len(ids):
            raise InputError("node_ids is empty; a network needs at least one node")
        in_order = np.sort(ids)
        for twice in in_order[1:][in_order[1:] == in_order[:-1]][:1].tolist():
            raise InputError(f"node_ids has {twice!r} twice")
        return ids
    if node_count or columns:
        return np.arange(node_count or len(next(iter(columns.values()))))
    if not len(ends[0]):
        raise InputError("tail and head are empty; give node_count= for a graph without arcs")
    if any(own.dtype.kind == "U" for own in ends):
        return np.unique(np.concatenate([own.astype(str) for own in ends]))
    ids = np.concatenate(ends)
    is_dense = ids.min() >= 0 and ids.max() < len(ids) + _MOST_UNUSED_NODES
    return np.arange(ids.max() + 1) if is_dense else np.unique(ids)


def _positions(name: str, own: NDArray[Any], ids: NDArray[Any], implied: bool) -> Indices:
    if ids.dtype.kind == "U" or own.dtype.kind == "U":
        own, ids = own.astype(str), ids.astype(str)
    if ids.dtype.kind == "i" and np.array_equal(ids, np.arange(len(ids))):
        found = own.clip(0, len(ids) - 1)
    else:
        order = np.argsort(ids)
        found = order[np.searchsorted(ids, own, sorter=order).clip(max=len(ids) - 1)]
    for at in np.flatnonzero(ids[found] != own)[:1].tolist():
        counted = f"nodes are the whole numbers 0 to {len(ids) - 1}; for other ids give node_ids="
        raise InputError(
            f"{name}[{at}] is {own[at].item()!r}, which is not a node: "
            f"{counted if implied else 'node_ids does not have it'}"
        )
    return found.astype(np.uint32)
