"""The queries in which only energy counts."""

from eoprofile.basics import checks
from eoprofile.basics.types import Place
from eoprofile.routing.engine import Engine
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.profile import Profile
from eoprofile.routing.results.range import Range
from eoprofile.routing.results.route import Route

PROFILE_ALGORITHMS = ("auto", "forward", "backward", "bidirectional", "parallel", "index")
ROUTE_ALGORITHMS = ("auto", "astar", "dijkstra", "index")


def profile(engine: Engine, trip: Itinerary, algorithm: str) -> Profile:
    """See `Router.profile`."""
    prepare(engine, algorithm, PROFILE_ALGORITHMS)
    return Profile(trip, engine.envelope(trip, algorithm))


def route(engine: Engine, trip: Itinerary, charge_kwh: float, algorithm: str) -> Route:
    """See `Router.route`."""
    charge_kwh = checks.number("charge_kwh", charge_kwh, least=0)
    prepare(engine, algorithm, ROUTE_ALGORITHMS)
    if len(trip.places) > 2:
        return profile(engine, trip, "auto").route(charge_kwh)
    start, end = trip.places
    if (found := engine.core.route(start, end, charge_kwh, algorithm)) is None:
        raise engine.failure(trip, charge_kwh)
    path = engine.timing.untied(trip.places, charge_kwh, found[0])
    return engine.route(trip, (path, found[1]), charge_kwh)


def reachable(engine: Engine, origin: Place, charge_kwh: float, round_trip: bool) -> Range:
    """See `Router.reachable`."""
    trip = Itinerary(engine.setting, [engine.locator.one("origin", origin)])
    charge_kwh = checks.number("charge_kwh", charge_kwh, least=0)
    return Range(trip, charge_kwh, checks.flag("round_trip", round_trip))


def prepare(engine: Engine, algorithm: str, choices: tuple[str, ...]) -> None:
    """Checks the algorithm, and builds the index if it names that."""
    if checks.choice("algorithm", algorithm, choices) == "index":
        engine.build_index()
