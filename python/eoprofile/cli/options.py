"""The arguments that several commands share, and what their text means."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated

import typer

from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Place
from eoprofile.cli.day import Day
from eoprofile.network import plugs, typed
from eoprofile.network.network import Network
from eoprofile.network.places import DEFAULT_MAX_SNAP_M
from eoprofile.routing.router import Router
from eoprofile.routing.transfer import Recipe
from eoprofile.vehicles import Conditions, Vehicle

DEFAULT_VEHICLE = "nissan-leaf"

NetworkName = Annotated[
    str, typer.Argument(metavar="NETWORK", help="A saved network, or 'example'.")
]
Origin = Annotated[
    str, typer.Option("--from", metavar="PLACE", help="The origin: lat,lon, a name or a node id.")
]
Destination = Annotated[
    str,
    typer.Option("--to", metavar="PLACE", help="The destination: lat,lon, a name or a node id."),
]
Via = Annotated[
    list[str] | None,
    typer.Option("--via", metavar="PLACE", help="A stop on the way. May be repeated."),
]
Charge = Annotated[
    str, typer.Option("--charge", metavar="AMOUNT", help="The starting charge: 60% or 12kWh.")
]
MaxSnap = Annotated[
    float, typer.Option(metavar="METRES", help="How far from a road a position may lie.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]

# The API's names for arguments, which its errors use, and ours.
_FLAGS = {
    "algorithm": "--algorithm",
    "auxiliary_kw": "--auxiliary",
    "avoid": "--avoid",
    "buffer_kwh": "--buffer",
    "capacity_kwh": "--capacity",
    "charge_kwh": "--charge",
    "date": "--date",
    "driving_side": "--driving-side",
    "destination": "--to",
    "encoding": "--encoding",
    "height_m": "--height",
    "max_delay": "--max-delay",
    "max_labels": "--max-labels",
    "max_snap_m": "--max-snap",
    "max_speed_kmh": "--max-speed",
    "min_power_kw": "--min-power",
    "missing_elevation": "--missing-elevation",
    "operators": "--operator",
    "origin": "--from",
    "payload_kg": "--payload",
    "plugs": "--adapter",
    "reserve_kwh": "--reserve",
    "speed_kmh": "--speed",
    "stop_overhead_s": "--stop-overhead",
    "temperature_c": "--temperature",
    "tolerance": "--tolerance",
    "unknown_power_kw": "--unknown-power",
    "width_m": "--width",
    "wind_from_deg": "the direction of --wind",
    "wind_kmh": "--wind",
}
_AMOUNT = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(%|kwh)?\s*", re.IGNORECASE)


def open_network(name: str) -> Network:
    """The network that NETWORK names. A file called example is ./example."""
    if not name:
        raise InputError("NETWORK is empty; give a saved network, or 'example'")
    if name != "example":
        return Network.load(name)
    from eoprofile.readers.example import example_network

    return example_network()


@dataclass(frozen=True)
class Fittings:
    """The options that set a vehicle up."""

    capacity: Annotated[
        float | None,
        typer.Option(metavar="KWH", help="The usable battery, if not the vehicle's own."),
    ] = None
    payload: Annotated[float | None, typer.Option(metavar="KG", help="Passengers and cargo.")] = (
        None
    )
    reserve: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help="The charge to keep always: 10% or 4kWh.")
    ] = None
    auxiliary: Annotated[
        float | None, typer.Option(metavar="KW", help="Any load on top of the car's own.")
    ] = None
    height: Annotated[
        float | None, typer.Option(metavar="METRES", help="With any load, for roads with limits.")
    ] = None
    width: Annotated[float | None, typer.Option(metavar="METRES", help="Likewise.")] = None
    adapter: Annotated[
        list[str] | None,
        typer.Option(metavar="PLUGS", help="More plugs that it can use, such as nacs or ccs2."),
    ] = None

    def on(self, name: str) -> Vehicle:
        """The preset or the file, with the options that were given."""
        is_file = name.lower().endswith(".toml") or Path(name).name != name
        vehicle = (Vehicle.load if is_file else Vehicle.preset)(
            name,
            capacity_kwh=self.capacity,
            payload_kg=self.payload,
            # A file's own reserve might not fit the new capacity.
            reserve_kwh=None if self.reserve is None else 0.0,
            auxiliary_kw=self.auxiliary,
            height_m=self.height,
            width_m=self.width,
        )
        adapters = plugs.checked(",".join(self.adapter)) if self.adapter else ()
        if vehicle.plugs:
            vehicle = vehicle.replace(plugs=vehicle.plugs + adapters)
        if self.reserve is None:
            return vehicle
        reserve_kwh = _amount_kwh("--reserve", self.reserve, vehicle.capacity_kwh)
        return vehicle.replace(reserve_kwh=reserve_kwh)


@dataclass(frozen=True)
class Car:
    """The options that choose the vehicle and set it up."""

    vehicle: Annotated[
        str,
        typer.Option(
            metavar="NAME|FILE", help="A preset (see 'eoprofile vehicles') or a TOML file."
        ),
    ] = DEFAULT_VEHICLE
    fittings: Fittings = field(default_factory=Fittings)

    def open(self) -> Vehicle:
        """The vehicle."""
        return self.fittings.on(self.vehicle)


@dataclass(frozen=True)
class Setup:
    """All that makes a router. Each part is opened when first needed, so cheap checks go first."""

    network_name: NetworkName
    car: Car
    day: Day
    max_snap: MaxSnap = DEFAULT_MAX_SNAP_M

    @property
    def inputs(self) -> list[str | None]:
        """The files that no output may overwrite."""
        return [self.network_name, self.car.vehicle, self.day.speeds]

    @cached_property
    def vehicle(self) -> Vehicle:
        return self.car.open()

    @cached_property
    def conditions(self) -> Conditions:
        return self.day.open()

    @cached_property
    def network(self) -> Network:
        return open_network(self.network_name)

    @cached_property
    def recipe(self) -> Recipe[Router]:
        arguments = {
            "vehicle": self.vehicle,
            "conditions": self.conditions,
            "network": self.network,
        }
        return Recipe(Router, arguments | {"max_snap_m": self.max_snap})

    @cached_property
    def router(self) -> Router:
        arguments = self.recipe.arguments
        with progress_bar("Computing energies", None, show=True):
            return Router(**arguments)

    def places(self, origin: str, via: list[str] | None, destination: str) -> list[Place]:
        """The places of --from, --via and --to."""
        texts = [
            ("--from", origin),
            *(("--via", text) for text in via or ()),
            ("--to", destination),
        ]
        return [typed.place(flag, text, self.network) for flag, text in texts]


def parse_charge(text: str, vehicle: Vehicle, *, flag: str = "--charge") -> float:
    """A charge in kWh. A bare 60 could be either unit, so it is refused."""
    if (
        (match := _AMOUNT.fullmatch(text))
        and not match[2]
        and (float(match[1]) or flag == "--charge")
    ):
        share = f"{float(match[1]) * 100:.10g}%, " if 0 < float(match[1]) <= 1 else ""
        raise InputError(
            f"{flag} is {match[1]}, without a unit; write {share}{match[1]}% or {match[1]}kWh"
        )
    return _amount_kwh(flag, text, vehicle.capacity_kwh)


def parse_share(flag: str, text: str) -> float:
    """A share, as 10% or as 0.1. A bare 10 is more likely a slip than ten times."""
    match = _AMOUNT.fullmatch(text)
    if not match or match[2] not in (None, "%") or (not match[2] and float(match[1]) > 1):
        raise InputError(f"{flag} is {text[:60]!r}; write a share such as 10% or 0.1")
    return float(match[1]) / (100 if match[2] else 1)


def with_flags(message: str) -> str:
    """An error about an argument of the API, reworded to name the option that gave it."""
    # Some messages give both names.
    message = re.sub(r"\b\w+ \((--[a-z-]+)\)", r"\1", message)
    message = re.sub(r"\bvia\[(\d+)]", lambda at: f"--via number {int(at[1]) + 1}", message)
    if re.split(r" is | \(latitude ", message)[0] not in _FLAGS:
        return message
    message = message.replace("a (lat, lon) pair", "lat,lon").replace("as (lat, lon)", "as lat,lon")
    # A name inside quotes is the user's own text.
    return re.sub(r"'[^']*'|\w+", lambda word: _FLAGS.get(word[0], word[0]), message)


def _amount_kwh(flag: str, text: str, capacity_kwh: float) -> float:
    match = _AMOUNT.fullmatch(text)
    if not match:
        raise InputError(
            f"{flag} is {text!r}; write a share such as 60% or an energy such as 12kWh"
        )
    kwh = float(match[1]) / 100 * capacity_kwh if match[2] == "%" else float(match[1])
    if not 0 <= kwh <= capacity_kwh:
        raise InputError(
            f"{flag} is {text.strip()}; it must lie between 0 and the battery's capacity, "
            f"which is {capacity_kwh:.10g} kWh (100%)"
        )
    return kwh
