"""Times the index beside RoutingKit's CCH, which knows no battery, on New York.

It needs `pip install routingkit-cch`. Both get the same graph, energies and trips.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import routingkit_cch as rk

import eoprofile as eo
from common import CAR, mean_seconds, new_york_folder, random_trips, read_new_york, report, seconds
from eoprofile.vehicles import energy


def in_full(table: Callable[[], eo.Profiles]) -> object:
    many = table()
    return many.energy_kwh(60), many.distance_m(60), many.duration_s(60)


def main() -> int:
    network = read_new_york(new_york_folder(__doc__))
    roads, count, trips = network._roads, network.node_count, random_trips(network, 1000)
    times = {}

    fresh = [eo.Network(roads)._atlas for _ in range(2)]
    times["order and contraction"] = seconds(lambda: fresh.pop().contract(), rounds=2)
    router = eo.Router(network, CAR).build_index()
    van = eo.Vehicle.preset("mercedes-evito")
    storm = eo.Conditions(temperature_c=-5, wet=True, wind_kmh=30, wind_from_deg=270)
    times["with_vehicle"] = seconds(lambda: router.with_vehicle(van), rounds=5)
    times["with_conditions"] = seconds(lambda: router.with_conditions(storm), rounds=5)

    # RoutingKit takes no negative weights, so it gets the energies less the rise in potential.
    rise_m = roads.elevation_m[roads.head] - roads.elevation_m[roads.tail]
    kwh = CAR.energy_kwh(roads.length_m, rise_m, roads.speed_kmh)
    weights = (
        np.ceil((kwh - energy.climb_kwh_per_m(CAR)["gravity"] * rise_m) * 1e6).astype(int).tolist()
    )
    ends, place = (
        (roads.tail.tolist(), roads.head.tolist()),
        (roads.lat.tolist(), roads.lon.tolist()),
    )
    orders = []
    times["RoutingKit order"] = seconds(
        lambda: orders.append(rk.compute_order_inertial(count, *ends, *place)), rounds=2
    )
    hierarchy = rk.CCH(orders[0], *ends, False)
    times["RoutingKit customization"] = seconds(lambda: rk.CCHMetric(hierarchy, weights), rounds=5)
    peer = rk.CCHQuery(rk.CCHMetric(hierarchy, weights))

    queries = {
        "RoutingKit distance": lambda a, b: peer.run(a - 1, b - 1).distance,
        "profile": lambda a, b: router.profile(a, b).min_charge_kwh,
        "RoutingKit path": lambda a, b: peer.run(a - 1, b - 1).node_path,
        "route with its nodes": lambda a, b: router.route(a, b, charge_kwh=85).nodes,
    }
    times |= {name: mean_seconds(query, trips) for name, query in queries.items()}
    times["Pr-A*"] = mean_seconds(
        lambda a, b: router.profile(a, b, algorithm="forward"), trips[:100]
    )
    square, batch = np.transpose(trips), np.transpose(random_trips(network, 50_000))
    for kind, fastest in (("", False), ("fastest: ", True)):
        matrix = partial(router.matrix, *square, fastest=fastest)
        times[f"{kind}cell of a 1,000 × 1,000 matrix"] = seconds(partial(in_full, matrix)) / 1e6
        for threads in (1, 2):
            rows = partial(router.profiles, *batch, fastest=fastest, threads=threads)
            times[f"{kind}trip of a batch, threads={threads}"] = (
                seconds(partial(in_full, rows)) / 5e4
            )

    ratios = [
        ("profile", "RoutingKit distance", 2),
        ("route with its nodes", "RoutingKit path", 1),
        ("order and contraction", "RoutingKit order", 1),
        ("with_vehicle", "RoutingKit customization", 2),
        ("with_conditions", "RoutingKit customization", 2),
        ("cell of a 1,000 × 1,000 matrix", "profile", 0.024),
        ("trip of a batch, threads=1", "profile", 1.5),
        ("trip of a batch, threads=2", "trip of a batch, threads=1", 1 / 1.7),
    ]
    targets = [(f"{a} ÷ {b}", times[a] / times[b], most) for a, b, most in ratios]
    return report(times, [*targets, ("bytes a node", router.index_bytes / count, 400)])


if __name__ == "__main__":
    sys.exit(main())
