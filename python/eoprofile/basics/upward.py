"""What convenience methods need from the rooms above theirs. Each is imported when called."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from eoprofile.network.network import Network
    from eoprofile.terrain.terrain import ElevationSource as ElevationSource
    from eoprofile.vehicles import Vehicle


def from_networkx(
    graph: Any,
    elevation: "ElevationSource | None",
    missing: str,
    turn_costs: bool,
    driving_side: str | None,
) -> "Network":
    """See `Network.from_networkx`."""
    from eoprofile.readers import graphs

    return graphs.from_networkx(graph, elevation, missing, turn_costs, driving_side)


def batch(router: Any, frame: Any, *arguments: Any) -> Any:
    """See `Router.batch`."""
    from eoprofile.fleets import frames

    return frames.batch(router, frame, *arguments)


def to_frame(many: Any, *arguments: Any) -> Any:
    """See `Profiles.to_frame`."""
    from eoprofile.fleets import frames

    return frames.of_profiles(many, *arguments)


def plot_profiles(many: Any, ax: "Axes | None") -> "Axes":
    """See `Profiles.plot`."""
    from eoprofile.outputs.pictures import fleet

    return fleet.plot(many, ax)


def prediction_table(document: dict[str, Any]) -> str:
    """A `Prediction` in a notebook."""
    from eoprofile.outputs import notebook

    return notebook.prediction(document)


def plot_vehicle(vehicle: "Vehicle", ax: "Axes | None") -> "Axes":
    """See `Vehicle.plot`."""
    from eoprofile.outputs.pictures import vehicle as picture

    return picture.plot(vehicle, ax)
