"""The parts that several JSON documents share. A key, once released, keeps its meaning."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from eoprofile._types import Place
from eoprofile.errors import InsufficientChargeError, NoRouteError
from eoprofile.network import Network
from eoprofile.results.plan import Plan
from eoprofile.results.profile import Profile
from eoprofile.results.route import Route, Stats
from eoprofile.router import Router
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


def setting(router: Router) -> Document:
    """A router's network and vehicle."""
    return {
        "network": router.network and network(router.network),
        "vehicle": router.vehicle and vehicle(router.vehicle),
    }


def trip(
    router: Router, places: Sequence[Place], answer: Profile | Route | Plan | NoRouteError
) -> Document:
    """What was asked, how far from there the trip starts and ends, and whether it can be done."""
    failure = None
    if isinstance(answer, NoRouteError):
        failure, snap_m = _failure(answer), [router.snap(places[at]).distance_m for at in (0, -1)]
    else:
        snap_m = [answer.origin_snap_m, answer.destination_snap_m]
    return {
        **setting(router),
        "origin": place(places[0]),
        "via": [place(stop) for stop in places[1:-1]],
        "destination": place(places[-1]),
        "origin_snap_m": round(snap_m[0], 3),
        "destination_snap_m": round(snap_m[1], 3),
        "feasible": failure is None,
        "failure": failure,
    }


def place(place: Place) -> object:
    """A node's id as it is, or a position with its two parts named."""
    return {"lat": place[0], "lon": place[1]} if isinstance(place, tuple) else place


def route(route: Route) -> Document:
    """A route's figures, its roads and its nodes."""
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
        "roads": [
            {
                "name": road.name,
                "distance_m": round(road.distance_m, 3),
                "duration_s": round(road.duration_s, 3),
                "energy_kwh": road.energy_kwh,
            }
            for road in route.roads
        ],
        "leg_arrivals_kwh": [leg.arrival_kwh for leg in route.legs],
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
