"""The queries in which time counts beside energy."""

from eoprofile import _core
from eoprofile.basics import checks
from eoprofile.routing.engine import Engine
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.route import Drive, Route
from eoprofile.routing.results.timing import DEFAULT_MAX_LABELS
from eoprofile.routing.results.tradeoff import Tradeoff

DEFAULT_TOLERANCE = 0.1


def query(
    engine: Engine, trip: Itinerary, charge_kwh: float, max_labels: int = DEFAULT_MAX_LABELS
) -> _core.TimedTrip:
    """The arguments, checked and as the core takes them."""
    charge_kwh = checks.number("charge_kwh", charge_kwh, least=0)
    max_labels = checks.whole_number("max_labels", max_labels, least=1, most=2_000_000_000)
    return engine.timing.query(trip.places, charge_kwh, max_labels)


def fastest(
    engine: Engine, trip: Itinerary, charge_kwh: float, max_labels: int = DEFAULT_MAX_LABELS
) -> Route:
    """See `Router.fastest`."""
    found = query(engine, trip, charge_kwh, max_labels).fastest()
    return _routes(engine, trip, charge_kwh, found)[0]


def within(engine: Engine, trip: Itinerary, charge_kwh: float, max_delay: float) -> Route:
    """See `Router.route`."""
    asked = query(engine, trip, charge_kwh)
    found = asked.within(checks.number("max_delay", max_delay, least=0, most=1e6))
    return _routes(engine, trip, charge_kwh, found)[0]


def tradeoff(
    engine: Engine, trip: Itinerary, charge_kwh: float, tolerance: float, max_labels: int
) -> Tradeoff:
    """See `Router.tradeoff`."""
    asked = query(engine, trip, charge_kwh, max_labels)
    tolerance = checks.number("tolerance", tolerance, least=0, most=10)
    found = Tradeoff(_routes(engine, trip, charge_kwh, asked.tradeoff(tolerance)))
    found._tolerance = tolerance
    for route in found:
        route._fastest = found[0]._course
    return found


def _routes(
    engine: Engine, trip: Itinerary, charge_kwh: float, found: list[tuple[_core.Path, Drive]]
) -> list[Route]:
    if not found:
        raise engine.failure(trip, float(charge_kwh))
    return [engine.route(trip, each, float(charge_kwh)) for each in found]
