"""The parts that several JSON documents share. A key, once released, keeps its meaning."""

from typing import Any, TypeAlias

import numpy as np

from eoprofile._types import Place
from eoprofile.errors import InsufficientChargeError, NoRouteError
from eoprofile.network import Network
from eoprofile.results.route import Route, Stats
from eoprofile.vehicles import Vehicle

Document: TypeAlias = dict[str, Any]


def network(network: Network) -> Document:
    """Which network it is."""
    return {
        "name": network.name,
        "credit": network.credit,
        "node_count": network.node_count,
        "arc_count": network.arc_count,
    }


def vehicle(vehicle: Vehicle) -> Document:
    """Which vehicle it is, and how it is set up."""
    return {
        "name": vehicle.name,
        "capacity_kwh": vehicle.capacity_kwh,
        "mass_kg": vehicle.mass_kg,
        "payload_kg": vehicle.payload_kg,
        "reserve_kwh": vehicle.reserve_kwh,
        "auxiliary_kw": vehicle.auxiliary_kw,
    }


def trip(
    roads: Network,
    car: Vehicle,
    origin: Place,
    destination: Place,
    failure: NoRouteError | None = None,
) -> Document:
    """What was asked, and whether it can be done."""
    return {
        "network": network(roads),
        "vehicle": vehicle(car),
        "origin": origin,
        "destination": destination,
        "feasible": failure is None,
        "failure": None if failure is None else _failure(failure),
    }


def route(route: Route) -> Document:
    """A route's figures and its nodes."""
    trace = route.trace
    rise_m = np.diff(trace.elevation_m)
    return {
        "start_kwh": route.start_kwh,
        "arrival_kwh": route.arrival_kwh,
        "energy_kwh": route.energy_kwh,
        "min_charge_on_route_kwh": float(trace.charge_kwh.min()),
        "distance_m": round(route.distance_m, 3),
        "duration_s": round(route.duration_s, 3),
        "ascent_m": round(float(rise_m[rise_m > 0].sum()), 3),
        "descent_m": round(float(abs(rise_m[rise_m < 0].sum())), 3),
        "max_elevation_m": round(float(trace.elevation_m.max()), 3),
        "nodes": route.nodes.tolist(),
    }


def stats(stats: Stats) -> Document:
    """What a query cost."""
    return {"expansions": stats.expansions, "seconds": stats.seconds}


def _failure(error: NoRouteError) -> Document:
    needed_kwh = error.needed_kwh if isinstance(error, InsufficientChargeError) else None
    return {
        "reason": "no_road" if needed_kwh is None else "insufficient_charge",
        "needed_kwh": needed_kwh,
        "message": str(error),
    }
