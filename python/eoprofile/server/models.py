"""The bodies of requests, as they are checked and as OpenAPI describes them.

Nothing here can name a file or a URL.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Place
from eoprofile.network import typed
from eoprofile.network.charger import Charger
from eoprofile.network.network import Network
from eoprofile.routing.planning import DEFAULT_STOP_OVERHEAD_S
from eoprofile.routing.supply import DEFAULT_UNKNOWN_POWER_KW
from eoprofile.server.routers import Index, Wish
from eoprofile.server.service import Service
from eoprofile.vehicles import Vehicle, files
from eoprofile.vehicles.figures import LARGEST_BATTERY_KWH
from eoprofile.vehicles.model import HEAVIEST_KG

Text = Annotated[str, Field(max_length=200)]
Kwh = Annotated[float, Field(ge=0, le=LARGEST_BATTERY_KWH)]
Positive = Annotated[float, Field(gt=0, le=1e6)]
Numbers = Annotated[list[float], Field(max_length=200)]
Rows = Annotated[list[Numbers], Field(max_length=200)]
Prose = Annotated[str, Field(max_length=2000)]
_SPECS = {"wltp_kwh_per_100km", "epa_kwh_per_100mi"}


class Body(BaseModel):
    """A key that is not known is an error, so that no slip passes in silence."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Position(Body):
    """In degrees."""

    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


Where = Annotated[
    Position | int | Text,
    Field(description='A position, also as "lat,lon"; a node id; or a name as in /v1/places.'),
]


def place(name: str, where: Position | int | str, network: Network) -> Place:
    """As the router takes it."""
    if isinstance(where, Position):
        return where.lat, where.lon
    return where if isinstance(where, int) else typed.place(name, where, network)


class Car(Body):
    """A preset with any changes, a brochure's figures, or the keys of a vehicle's file."""

    name: Text | None = Field(
        default=None, description="A preset, unless figures give the energies."
    )
    capacity_kwh: Kwh | None = None
    payload_kg: float | None = Field(default=None, ge=0, le=HEAVIEST_KG)
    reserve_kwh: Kwh | None = None
    auxiliary_kw: float | None = Field(default=None, ge=0, le=1000)
    height_m: float | None = Field(default=None, gt=0, le=10)
    width_m: float | None = Field(default=None, gt=0, le=10)
    plugs: Annotated[list[Text], Field(max_length=20)] | None = None
    ac_limit_kw: Positive | None = None
    charging_curve: Rows | None = None
    heat_pump: bool | None = None
    heating_kw_per_degree: float | None = Field(default=None, ge=0, le=10)
    mass_kg: float | None = Field(default=None, gt=0, le=HEAVIEST_KG)
    wltp_kwh_per_100km: Positive | None = None
    epa_kwh_per_100mi: Positive | None = None
    charge_10_to_80_min: Positive | None = None
    model: dict[Text, float | Text | Numbers | Rows] | None = None
    road_model: dict[Text, float | Numbers] | None = None
    description: Prose | None = None
    source: Prose | None = None
    format: int | None = Field(default=None, ge=1, le=files.FORMAT, exclude=True)

    def vehicle(self, service: Service) -> Vehicle:
        """By default the server's own."""
        given = self.model_dump(exclude_none=True)
        if "model" in given:
            return files.from_table(given, Vehicle)
        if _SPECS & given.keys():
            if self.capacity_kwh is None or self.mass_kg is None:
                raise InputError("a vehicle from its brochure needs capacity_kwh and mass_kg too")
            return Vehicle.from_specs(**given)
        if "road_model" in given:
            raise InputError("a vehicle with a road_model needs a model too")
        vehicle = service.vehicle(given.pop("name", None))
        return vehicle.replace(**given) if given else vehicle


class Day(Body):
    """What is left out is as the server was started."""

    temperature_c: float | None = Field(default=None, ge=-60, le=60)
    wet: bool | None = None
    wind_kmh: float | None = Field(default=None, ge=0, le=200)
    wind_from_deg: float | None = Field(default=None, ge=0, le=360)
    max_speed_kmh: float | None = Field(default=None, ge=1, le=1e6)
    avoid: list[Literal["tolls", "ferries", "motorways", "unpaved"]] | None = None
    date: Text | None = Field(default=None, examples=["2027-01-15"])
    speeds: dict[Annotated[str, Field(pattern="^-?[0-9]{1,15}$")], float] | None = Field(
        default=None, description="km/h by OpenStreetMap way id; 0 closes a road."
    )


class Query(Body):
    """For which vehicle and day."""

    vehicle: Car | Text | None = None
    conditions: Day | None = None

    def wish(self, service: Service) -> Wish:
        """With the server's own for all that is left out."""
        if self.vehicle is None and self.conditions is None:
            return service.usual
        car = self.vehicle if isinstance(self.vehicle, Car) else Car(name=self.vehicle)
        day: dict[str, Any] = (self.conditions or Day()).model_dump(exclude_none=True)
        if "speeds" in day:
            day["speeds"] = {int(way): kmh for way, kmh in day["speeds"].items()}
        return Wish(car.vehicle(service), service.usual.conditions._changed(**day))

    def index(self) -> Index | None:
        """The one that serves this query. Plans, ranges and fastest routes earn none."""
        fastest = getattr(self, "fastest", False)
        if isinstance(self, MatrixQuery):
            return Index(is_needed=True, fastest=fastest)
        return None if fastest or isinstance(self, PlanQuery | RangeQuery) else Index()


class Charged(Query):
    """By default, the battery is full."""

    charge_kwh: Kwh | None = None
    charge_percent: float | None = Field(default=None, ge=0, le=100)

    @model_validator(mode="after")
    def _one_charge(self) -> Self:
        if None not in (self.charge_kwh, self.charge_percent):
            raise ValueError("give charge_kwh or charge_percent, not both")
        return self

    def charge(self, capacity_kwh: float) -> float:
        """In kWh."""
        if self.charge_percent is not None:
            return self.charge_percent / 100 * capacity_kwh
        return capacity_kwh if self.charge_kwh is None else self.charge_kwh


class Trip(Charged):
    """A profile holds for every charge, and so does not read one."""

    origin: Where
    destination: Where
    via: list[Where] = []
    geometry: bool = Field(True, description="Whether to add the GeoJSON.")

    def places(self, network: Network) -> list[Place]:
        """In driving order."""
        via = [place(f"via[{at}]", each, network) for at, each in enumerate(self.via)]
        start = place("origin", self.origin, network)
        return [start, *via, place("destination", self.destination, network)]


class RouteQuery(Trip):
    """The thriftiest route, unless one of `fastest`, `max_delay` and `tolerance` is given."""

    fastest: bool = False
    max_delay: float | None = Field(
        default=None, ge=0, le=1e6, description="0.1 is 10% over the fastest."
    )
    tolerance: float | None = Field(
        default=None, ge=0, le=10, description="Asks for the trade-off."
    )


class Station(Position):
    """A charger."""

    power_kw: Positive | None = None
    name: Text = ""
    operator: Text = ""
    plugs: Annotated[list[Text], Field(max_length=20)] = []

    def charger(self) -> Charger:
        """As the router takes it."""
        return Charger((self.lat, self.lon), **self.model_dump(exclude={"lat", "lon"}))


class PlanQuery(Trip):
    """Where to stop, and how much to charge."""

    arrival_kwh: Kwh = 0
    buffer_kwh: Kwh | None = Field(default=None, description="By default a tenth of the battery.")
    stop_overhead_s: float = Field(DEFAULT_STOP_OVERHEAD_S, ge=0, le=1e6)
    unknown_power_kw: Positive = DEFAULT_UNKNOWN_POWER_KW
    min_power_kw: float = Field(0, ge=0, le=1e6)
    operators: Annotated[list[Text], Field(max_length=50)] | None = None
    chargers: list[Station] | None = Field(default=None, description="By default the network's.")


class RangeQuery(Charged):
    """All that a charge reaches."""

    origin: Where
    round_trip: bool = False
    geometry: bool = Field(True, description="Whether to add the outline as GeoJSON.")


class MatrixQuery(Charged):
    """Each origin with each destination."""

    origins: list[Where]
    destinations: list[Where] | None = Field(default=None, description="By default the origins.")
    fastest: bool = False


class Problem(BaseModel):
    """Why a request was refused."""

    code: str
    message: str
