"""The keys of the answers, for OpenAPI. No answer is built from these; a test compares them."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from eoprofile.network.names import Match
from eoprofile.routing.results.route import Stats, Stretch
from eoprofile.routing.results.steps import Step
from eoprofile.server.models import Day, Position

_Place = Position | int | str
_Cells = list[list[float | None]]


class Network(BaseModel):
    """Show its credit with any result."""

    name: str
    credit: str
    node_count: int
    arc_count: int


class Vehicle(BaseModel):
    """As it was driven."""

    name: str
    capacity_kwh: float
    mass_kg: float | None
    payload_kg: float
    reserve_kwh: float
    auxiliary_kw: float


class Conditions(Day):
    """As they were taken."""

    speeds: Any = None


class Answer(BaseModel):
    """What every query's answer has."""

    network: Network
    vehicle: Vehicle
    conditions: Conditions | None
    warnings: list[str] = Field(description="Sentences for the driver.")


class Failure(BaseModel):
    """Why a trip is impossible."""

    reason: Literal["no_road", "insufficient_charge"]
    needed_kwh: float | None = Field(description="Null if no charge suffices.")
    message: str


class Trip(Answer):
    """An impossible trip is an answer too."""

    origin: _Place
    via: list[_Place]
    destination: _Place
    origin_snap_m: float
    destination_snap_m: float
    feasible: bool
    failure: Failure | None
    geometry: dict[str, Any] | None = Field(description="A GeoJSON FeatureCollection.")


class Extent(BaseModel):
    """A way's length and time."""

    distance_m: float
    duration_s: float


class Route(Extent):
    """One route, driven from one charge."""

    start_kwh: float
    arrival_kwh: float
    energy_kwh: float
    min_charge_on_route_kwh: float
    ascent_m: float
    descent_m: float
    max_elevation_m: float
    roads: list[Stretch]
    steps: list[Step]
    leg_arrivals_kwh: list[float]
    nodes: list[int | str]


class Label(BaseModel):
    """From at least `need`, its route arrives with min(charge - net, capacity - full)."""

    need_kwh: float
    net_kwh: float
    full_kwh: float


class Piece(BaseModel):
    """A range of starting charges that share one best route."""

    from_kwh: float
    to_kwh: float
    from_energy_kwh: float
    to_energy_kwh: float
    label: int
    road_names: list[str]
    route: Route
    saved_kwh: float | None
    delay_s: float | None


class FastestOfProfile(Extent):
    """The quickest route that a full battery allows."""

    need_kwh: float
    net_kwh: float


class Profile(Trip):
    """The best route for every starting charge."""

    min_charge_kwh: float | None
    labels: list[Label]
    pieces: list[Piece]
    fastest: FastestOfProfile | None
    stats: Stats


class Fastest(Extent):
    """The quickest route from the same charge, and what the answer saves and costs beside it."""

    energy_kwh: float | None
    saved_kwh: float | None
    delay_s: float


class Routed(Trip):
    """With a `tolerance` it has `routes`, and otherwise `route` and `fastest`."""

    charge_kwh: float
    route: Route | None = None
    fastest: Fastest | None = None
    tolerance: float | None = None
    routes: list[Route] = []
    stats: Stats | None


class Stop(BaseModel):
    """At a charger."""

    name: str
    operator: str
    place: _Place
    plug: str | None
    power_kw: float
    power_is_known: bool
    arrival_kwh: float
    departure_kwh: float
    duration_s: float


class WithoutBuffer(Extent):
    """The fastest route, if only the buffer calls for a stop."""

    min_charge_on_route_kwh: float


class Plan(Extent):
    """There is a stop between each two legs."""

    driving_s: float
    stopped_s: float
    energy_kwh: float
    arrival_kwh: float
    legs: list[Route]
    stops: list[Stop]
    without_buffer: WithoutBuffer | None


class Chargers(BaseModel):
    """How many there are, and how many were left out."""

    count: int
    too_slow_count: int
    wrong_plug_count: int
    other_operator_count: int
    off_road_count: int | None
    report: dict[str, int]
    problems: list[str]


class Planned(Trip):
    """Where to stop, and how much to charge."""

    charge_kwh: float
    arrival_kwh: float
    buffer_kwh: float
    chargers: Chargers
    plan: Plan | None


class Farthest(Position):
    """The farthest node in reach."""

    node: int | str
    straight_distance_m: float


class Range(Answer):
    """The nodes in reach, each with the charge that is left there."""

    origin: _Place
    origin_snap_m: float
    charge_kwh: float
    round_trip: bool
    node_count: int
    farthest: Farthest | None
    nodes: list[int | str]
    arrival_kwh: list[float]
    geometry: dict[str, Any] | None = Field(description="A GeoJSON FeatureCollection.")


class Matrix(Answer):
    """A row for each origin, and in it a cell for each destination."""

    shape: list[int]
    fastest: bool
    feasible: list[list[bool]] = Field(description="Whether some charge suffices.")
    status: list[list[Literal["ok", "insufficient_charge", "no_road"]]]
    charge_kwh: float
    min_charge_kwh: _Cells
    origin_snap_m: _Cells
    destination_snap_m: _Cells
    energy_kwh: _Cells
    distance_m: _Cells
    duration_s: _Cells


class Places(BaseModel):
    """The best comes first."""

    places: list[Match]
    credit: str


class Listed(Vehicle):
    """A vehicle that a request may name."""

    description: str
    source: str
    level_consumption: list[dict[Literal["speed_kmh", "kwh_per_100km"], float]]


class Vehicles(BaseModel):
    """`default` is for the requests that name none."""

    vehicles: list[Listed]
    default: str
