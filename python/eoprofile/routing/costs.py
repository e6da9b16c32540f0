"""Where a network, a vehicle and the conditions meet. The core prices each road and each turn when
a search reaches it, or finds it closed, and no search knows why."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats
from eoprofile.network.atlas import Atlas
from eoprofile.routing.closures import Closures, closures
from eoprofile.vehicles import Conditions, Vehicle, energy


class Setup(NamedTuple):
    """What the core needs beside the energies.

    Attributes:
        climb_kwh_per_m: The prices of rise from which the paper's lower bound may follow.
    """

    capacity_kwh: float
    reserve_kwh: float
    climb_kwh_per_m: list[float]


@dataclass(frozen=True, eq=False)
class Costs:
    """What the roads cost.

    Attributes:
        roads: Those of the atlas, under the day's closures and speeds.
        climb_names: Those of the setup's prices of rise.
        sums_may_tie: Whether the energies are the user's own, which may well be round numbers.
        warnings: Sentences about what these costs leave out.
    """

    atlas: Atlas
    roads: _core.Roads
    core: _core.Router
    setup: Setup
    climb_names: list[str]
    sums_may_tie: bool = True
    closures: Closures | None = None
    warnings: tuple[str, ...] = ()


def costs(atlas: Atlas, vehicle: Vehicle, conditions: Conditions, heuristic: str) -> Costs:
    """For a vehicle on a day. Only a user's function is asked about all roads at once."""
    closed = closures(atlas, vehicle, conditions)
    climb = energy.climb_kwh_per_m(vehicle)
    climb = {name: factor for name, factor in climb.items() if heuristic in ("auto", name)}
    setup = Setup(vehicle.capacity_kwh, vehicle.reserve_kwh, [*climb.values()])
    car, day = energy.in_core(vehicle), energy.CoreDay.of(vehicle, conditions)
    try:
        if function := energy.function(vehicle):
            core = _core.Router.by_function(closed.roads, setup, car, day, function)
        else:
            core = _core.Router.priced(closed.roads, setup, car, day)
    except _core.GainingCycle as error:
        raise _gaining(atlas, error) from None
    return Costs(
        atlas,
        closed.roads,
        core,
        setup,
        [*climb],
        sums_may_tie=function is not None,
        closures=closed,
        warnings=(*energy.warnings(vehicle, conditions), *closed.warnings),
    )


def given(atlas: Atlas, arc_kwh: Floats, setup: Setup, climb_names: list[str]) -> Costs:
    """For the user's own energies."""
    try:
        core = _core.Router.given(atlas.core, setup, arc_kwh)
    except _core.GainingCycle as error:
        raise _gaining(atlas, error) from None
    return Costs(atlas, atlas.core, core, setup, climb_names)


def _gaining(atlas: Atlas, error: _core.GainingCycle) -> InputError:
    nodes = [node for node, _ in groupby(atlas.roads.node_ids[error.args[0]].tolist())]
    return InputError(
        f"the cycle {' → '.join(map(str, nodes + nodes[:1]))} gains energy, "
        "so no route would be best; its energies must add up to zero or more"
    )
