"""The paper's experiment: six searches on the same trips, checked against each other and timed."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics.errors import Error, NoRouteError
from eoprofile.basics.types import Document, Floats, Place
from eoprofile.routing.results.profile import Profile
from eoprofile.routing.results.route import Stats
from eoprofile.routing.router import Router

Trip: TypeAlias = tuple[Place, Place]

_KNOWN_CHARGE = ("dijkstra", "astar")
_EVERY_CHARGE = ("forward", "backward", "bidirectional", "parallel")
_ALGORITHMS = _KNOWN_CHARGE + _EVERY_CHARGE
_MWH_PER_KWH = 1_000_000
_BANDS = 4


class DisagreementError(Error):
    """The searches gave different energies, so one of them is wrong."""


@dataclass(frozen=True)
class Trial:
    """A feasible trip's energy from a full battery, and each algorithm's median run."""

    energy_kwh: float
    stats: Mapping[str, Stats]


def random_trips(node_ids: NDArray[Any], count: int, seed: int) -> Iterator[Trip]:
    """Pairs of different nodes, unless there is only one. A seed always gives the same pairs."""
    draw, nodes = random.Random(seed).random, len(node_ids)
    for _ in range(count):
        origin = int(draw() * nodes)
        destination = (origin + 1 + int(draw() * (nodes - 1))) % nodes
        yield node_ids[origin].item(), node_ids[destination].item()


def run(router: Router, trip: Trip, repeats: int) -> Trial | None:
    """Checks a trip, which also warms up every search, and times it. None if it is infeasible."""
    energy_kwh = _agreed_energy_kwh(router, trip)
    if energy_kwh == math.inf:
        return None
    runs: dict[str, list[Stats]] = {name: [] for name in _ALGORITHMS}
    # The algorithms take turns, so that a busy spell of the machine slows all alike.
    for _ in range(repeats):
        for name in _KNOWN_CHARGE:
            route = router.route(*trip, charge_kwh=router.capacity_kwh, algorithm=name)
            runs[name].append(route.stats)
        for name in _EVERY_CHARGE:
            runs[name].append(router.profile(*trip, algorithm=name).stats)
    return Trial(energy_kwh, {name: _median(stats) for name, stats in runs.items()})


def summary(trials: list[Trial]) -> Document:
    """The figures for each band of energy that has trips, and for all trips together."""
    if not trials:
        return {"bands": [], "overall": None}
    edges = band_edges_kwh(max(trial.energy_kwh for trial in trials))
    members: list[list[Trial]] = [[] for _ in edges[1:]]
    for trial in trials:
        members[sum(trial.energy_kwh >= edge for edge in edges[1:-1])].append(trial)
    bands = [_band(edges[at], edges[at + 1], group) for at, group in enumerate(members) if group]
    return {"bands": bands, "overall": _band(edges[0], edges[-1], trials)}


def band_edges_kwh(most_kwh: float) -> list[float]:
    """Four bands of a round width, the last one stretched: for 85, the paper's 0 20 40 60 85."""
    if most_kwh <= 0:
        return [0.0, 0.0]
    digits = -math.floor(math.log10(most_kwh / _BANDS))
    width = math.floor(most_kwh / _BANDS * 10**digits) / 10**digits
    top = math.ceil(most_kwh * 10 ** max(digits, 0)) / 10 ** max(digits, 0)
    return [*(round(width * band, digits) for band in range(_BANDS)), top]


def _agreed_energy_kwh(router: Router, trip: Trip) -> float:
    """The energy from a full battery, once all six searches are seen to agree."""
    capacity = router.capacity_kwh
    profiles = {name: router.profile(*trip, algorithm=name) for name in _EVERY_CHARGE}
    charges = _telling_charges(profiles.values(), capacity)
    _compare(trip, charges, {name: found.energy_kwh(charges) for name, found in profiles.items()})

    # Each charge costs the other two a search, so they run only where the best route changes.
    forward = profiles["forward"]
    starts = [piece.from_kwh for piece in forward.pieces]
    charges = np.unique([*starts, *np.subtract(starts, 1 / _MWH_PER_KWH), capacity]).clip(min=0)
    energies = {
        name: np.array([_energy_kwh(router, trip, charge, name) for charge in charges.tolist()])
        for name in _KNOWN_CHARGE
    }
    _compare(trip, charges, energies | {"forward": forward.energy_kwh(charges)})
    return forward.energy_kwh(capacity)


def _telling_charges(profiles: Iterable[Profile], capacity_kwh: float) -> Floats:
    """Charges between which all the profiles are straight: to agree at these is to agree at all.

    A profile jumps at a label's `need`, and bends where one label's level stretch (`net`) meets
    the rising stretch (`charge - capacity + full`) of the same or another.
    """
    need, net, full = np.concatenate([profile.labels for profile in profiles]).T
    bends = capacity_kwh + np.subtract.outer(net, full).ravel()
    charges = np.concatenate([need, bends, [0, capacity_kwh]])
    around = np.add.outer(charges, np.array([-1, 0, 1]) / _MWH_PER_KWH)
    return np.unique(around.clip(0, capacity_kwh))


def _energy_kwh(router: Router, trip: Trip, charge_kwh: float, algorithm: str) -> float:
    try:
        return router.route(*trip, charge_kwh=charge_kwh, algorithm=algorithm).energy_kwh
    except NoRouteError:
        return math.inf


def _compare(trip: Trip, charges: Floats, energies: Mapping[str, Floats]) -> None:
    mwh = np.round(np.array([*energies.values()]) * _MWH_PER_KWH)
    differs = (mwh != mwh[0]).any(axis=0)
    if differs.any():
        at = int(np.argmax(differs))
        answers = ", ".join(f"{name} {kwh[at]:.6f}" for name, kwh in energies.items())
        raise DisagreementError(
            f"the algorithms disagree on the trip from {trip[0]} to {trip[1]} with a charge of "
            f"{charges[at]:.6f} kWh. Their energies in kWh: {answers}. This is a bug in eoprofile"
        )


def _median(runs: list[Stats]) -> Stats:
    return sorted(runs, key=lambda stats: stats.seconds)[len(runs) // 2]


def _band(from_kwh: float, to_kwh: float, trials: list[Trial]) -> Document:
    return {
        "from_kwh": float(from_kwh),
        "to_kwh": float(to_kwh),
        "queries": len(trials),
        "algorithms": {name: _figures(trials, name) for name in _ALGORITHMS},
    }


def _figures(trials: list[Trial], name: str) -> Document:
    # No search takes no time, though a coarse clock may say so.
    own, dijkstra = (
        np.maximum([trial.stats[key].seconds for trial in trials], 1e-9)
        for key in (name, "dijkstra")
    )
    return {
        "min_ms": float(own.min()) * 1000,
        "mean_ms": float(own.mean()) * 1000,
        "max_ms": float(own.max()) * 1000,
        "speedup": float((dijkstra / own).mean()),
        "mean_expansions": fmean(trial.stats[name].expansions for trial in trials),
    }
