"""The documents of trips that are impossible. They have the keys of those that are not."""

from collections.abc import Sequence

from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.types import Document, Place
from eoprofile.routing.results.documents import finite
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.router import Router
from eoprofile.routing.supply import Supply


def document(
    router: Router, places: Sequence[Place], failure: NoRouteError, rest: Document
) -> Document:
    """What was asked and why it fails, and then the `rest`."""
    engine = router._engine
    trip = Itinerary(engine.setting, engine.locator.each("places", places))
    warnings = trip.warnings([site.snap_m for site in trip.sites])
    return dict(finite(trip.document(failure) | rest | {"warnings": warnings}))


def no_route(charge_kwh: float, tolerance: float | None) -> Document:
    """The rest for a route, or with a tolerance for a trade-off."""
    answer: Document = {"route": None, "fastest": None}
    if tolerance is not None:
        answer = {"tolerance": tolerance, "routes": []}
    return {"charge_kwh": charge_kwh, **answer, "stats": None}


def no_plan(charge_kwh: float, arrival_kwh: float, buffer_kwh: float, supply: Supply) -> Document:
    """The rest for a plan."""
    terms = {"charge_kwh": charge_kwh, "arrival_kwh": arrival_kwh, "buffer_kwh": buffer_kwh}
    return terms | {"chargers": supply.document, "plan": None}
