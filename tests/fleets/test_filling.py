"""Where the battery fills up, many routes tie. Every table gives the one that `route` does."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest

import eoprofile as eo
from tests.fleets.test_cli_bulk import leaf, numbers, read, set_build_cost, write

FILLING = "batch", "example", "trips.csv"
# From the first, the roads lead downhill, and the thriftiest routes differ in time.
NODES = [394, *range(6)]
PAIRS = list(product(NODES, NODES))


def sizes(rows):
    return np.column_stack([numbers(rows, "distance_m"), numbers(rows, "duration_s")])


def routed(router, pairs, charge_kwh):
    routes = [router.route(*pair, charge_kwh=charge_kwh) for pair in pairs]
    return np.array([(route.distance_m, route.duration_s) for route in routes])


def filling_trips(tours):
    """Writes trips.csv, and returns each row's metres and seconds. Each starts almost full."""
    router = leaf(eo.example_network(), payload_kg=300)
    kwh = router.capacity_kwh - 0.05
    lines, expected = [], routed(router, PAIRS, kwh)
    for at, (origin, destination) in enumerate(PAIRS):
        # A tour gets that charge only at a stop, so no task knows it beforehand.
        lines += [f"{origin},{origin},5,300,{at},{kwh}"] * tours
        lines += [
            f"{origin},{destination},,300,{at}," if tours else f"{origin},{destination},{kwh},300"
        ]
    write("trips.csv", "from,to,charge_kwh,payload_kg" + ",tour,recharge_to_kwh" * tours, *lines)
    return np.hstack([0 * expected, expected]).reshape(-1, 2) if tours else expected


@pytest.fixture(params=[0, 1e9], ids=["index", "searches"])
def _either_way(request, monkeypatch):
    set_build_cost(monkeypatch, request.param)


def test_these_trips_need_the_router():
    many = leaf(eo.example_network(), payload_kg=300).matrix(NODES)
    without_router = pickle.loads(pickle.dumps(many))
    assert (without_router.duration_s(38.95) > many.duration_s(38.95) + 1).any()


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("tours", [False, True])
def test_a_batch_and_a_frame(run, tours):
    expected = filling_trips(tours)
    assert run(*FILLING, "-o", "out.csv").status == 0
    assert sizes(read()) == pytest.approx(expected, abs=1e-3)
    done = leaf(eo.example_network()).batch(pd.read_csv("trips.csv"))
    assert done[["distance_m", "duration_s"]].to_numpy() == pytest.approx(expected, abs=1e-3)


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("short_kwh", [0, 0.05])
def test_a_matrix(run, short_kwh):
    router = leaf(eo.example_network())
    kwh = router.capacity_kwh - short_kwh
    write("places.csv", "node", *NODES)
    assert run("matrix", "example", "places.csv", "-o", "out.csv", f"--charge={kwh}kWh").status == 0
    assert sizes(read()) == pytest.approx(routed(router, PAIRS, kwh), abs=1e-3)
