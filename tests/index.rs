//! The index on a graph large enough that customization treats its nodes in different ways.

#[path = "../benches/hills/mod.rs"]
mod hills;

use std::sync::Arc;

use eoprofile::ProfileAlgorithm::{Forward, Index};
use eoprofile::{ArcId, Battery, Graph, Hierarchy, Layout, Monitor, Roads, Router};
use eoprofile::{
    Batch, Charging, Clock, Location, Plan, Sizes, Stations, TimedTrip, dissection_order,
    line_order, on_threads,
};

/// Checks the index against the forward search, and counts trips with several routes.
fn compare(router: &Router, order: &[u32], threads: usize) -> usize {
    let monitor = Monitor::default();
    let hierarchy = Hierarchy::lean_if(true, router.graph().roads(), order, &monitor);
    let hierarchy = Arc::new(hierarchy.unwrap());
    on_threads(Some(threads), || router.build_index(hierarchy, &monitor)).unwrap();
    let mut several = 0;
    for (from, to) in hills::trips(router, 400) {
        let expected = router.profile(&from, &to, Forward, false).envelope;
        let found = router.profile(&from, &to, Index, true);
        assert_eq!(found.envelope, expected, "from {from:?} to {to:?}");
        for (label, path) in expected.labels.iter().zip(&found.paths) {
            let arrival = label.arrival(label.need, router.graph().battery().usable());
            assert_eq!(path.arrival(router.graph(), label.need), arrival);
            let (roads, arcs) = (router.graph().roads(), &path.legs[0].arcs);
            assert!(
                arcs.windows(2)
                    .all(|pair| roads.head(pair[0]) == roads.tail(pair[1]))
            );
        }
        several += usize::from(expected.labels.len() > 1);
    }
    several
}

#[test]
fn any_number_of_threads_gives_the_exact_profiles() {
    for (capacity_kwh, threads) in [(1.6, 1), (2.5, 2), (40.0, 7)] {
        let router = hills::router(110, capacity_kwh);
        let order = dissection_order(router.graph().roads(), &Monitor::default()).unwrap();
        assert!(compare(&router, &order, threads) > 10);
    }
}

#[test]
fn subtrees_need_no_consecutive_places_in_the_order() {
    let side = 30;
    let scattered: Vec<u32> = (0..side * side).map(|at| at * 77 % (side * side)).collect();
    compare(&hills::router(side as usize, 1.0), &scattered, 3);
}

/// The streets of `plain` on other hills, with most turns allowed and a few streets closed.
fn turning(plain: &Roads, side: usize) -> (Arc<Roads>, Vec<f64>) {
    let arcs = || (0..plain.arc_count() as u32).map(ArcId);
    let tail: Vec<u32> = arcs().map(|arc| plain.input(plain.tail(arc))).collect();
    let head: Vec<u32> = arcs().map(|arc| plain.input(plain.head(arc))).collect();
    let (mut before, mut after) = (
        vec![u32::MAX; tail.len()],
        Vec::from_iter(arcs().map(|arc| arc.0)),
    );
    for (a, b) in arcs().flat_map(|a| arcs().map(move |b| (a.0, b.0))) {
        if head[a as usize] == tail[b as usize] && (a + 3 * b) % 11 != 0 {
            before.push(a);
            after.push(b);
        }
    }
    let height = |node: u32| {
        let [x, y] = [node as usize % side, node as usize / side].map(|at| at as f64);
        60.0 * (x / 5.0).sin() * (y / 4.0).cos()
    };
    let street = |(&from, &to)| match 0.015 + 0.005 * (height(to) - height(from)) {
        kwh if kwh > 0.0 => kwh / 0.85,
        kwh => kwh * 0.7,
    };
    let turns = (before.iter().zip(&after)).map(|(&a, &b)| f64::from((a ^ b) % 4) * 0.002);
    let streets = tail.iter().zip(&head).map(street);
    let kwh: Vec<f64> = streets.chain(turns).collect();
    let roads = Roads::new(Layout {
        node_count: plain.node_count(),
        tail: &tail,
        head: &head,
        turns: Some([&before, &after]),
        ..Layout::default()
    });
    let closed: Vec<bool> = arcs().map(|arc| arc.0 % 53 == 0).collect();
    (Arc::new(roads.unwrap().closing(&closed)), kwh)
}

fn with_turns(plain: &Roads, side: usize, capacity_kwh: f64, scale: f64) -> Router {
    let (roads, kwh) = turning(plain, side);
    let kwh: Vec<f64> = kwh.iter().map(|kwh| kwh * scale).collect();
    let battery = Battery::new(capacity_kwh, 0.0).unwrap();
    Router::new(Graph::new(roads, &kwh, battery, None).unwrap())
}

#[test]
fn a_lean_index_gives_the_exact_profiles_and_their_paths() {
    let (side, monitor) = (40, Monitor::default());
    let plain = hills::router(side, 1.0);
    let plain = plain.graph().roads();
    let order = line_order(plain, &monitor).unwrap();
    for (capacity_kwh, threads) in [(0.9, 1), (40.0, 3)] {
        let lean = with_turns(plain, side, capacity_kwh, 1.0);
        assert!(compare(&lean, &order, threads) > 10);
        let usual = with_turns(plain, side, capacity_kwh, 1.0);
        let hierarchy = Hierarchy::new(usual.graph().roads(), &order, &monitor).unwrap();
        usual.build_index(Arc::new(hierarchy), &monitor).unwrap();
        assert_ne!(lean.index_bytes(), usual.index_bytes(), "the first is lean");
    }
    // Where nothing costs anything, all paths tie and every cycle is free.
    compare(&with_turns(plain, side, 1.0, 0.0), &order, 2);
}

#[test]
fn a_lean_index_gives_the_same_plans() {
    let (side, monitor) = (40, Monitor::default());
    let plain = hills::router(side, 1.0);
    let order = line_order(plain.graph().roads(), &monitor).unwrap();
    let [lean, usual] = [true, false].map(|lean| {
        let (roads, kwh) = turning(plain.graph().roads(), side);
        let seconds = (0..kwh.len()).map(|at| 1.0 + (at * 7919 % 10_007) as f64 / 1000.0);
        let clock = Clock::new(roads.clone(), &seconds.collect::<Vec<_>>()).unwrap();
        let hierarchy = Arc::new(Hierarchy::lean_if(lean, &roads, &order, &monitor).unwrap());
        let router =
            Router::new(Graph::new(roads, &kwh, Battery::new(0.7, 0.0).unwrap(), None).unwrap());
        for each in [&router, &clock.router] {
            each.build_index(hierarchy.clone(), &monitor).unwrap();
        }
        let trips = hills::trips(&router, 60);
        let places: Vec<_> = trips.iter().map(|trip| &trip.0).collect();
        let charging = Charging {
            stations: &Stations::new(&router, &clock, &places).unwrap(),
            power_kw: &[20.0; 60],
            curve: &[],
            overhead_s: 10.0,
            arrival: 0,
            buffer: 0,
            tolerance: 0.0,
        };
        let stops = |(from, to): &(_, _)| {
            let trip = TimedTrip {
                router: &router,
                clock: &clock,
                places: &[from, to],
                charge: 100_000,
                max_labels: 1 << 20,
                sums_may_tie: false,
            };
            match trip.plan(&charging, &monitor).unwrap() {
                Plan::Found(_, stops) => Vec::from_iter(stops.iter().map(|stop| stop.station)),
                Plan::Gap(_) => Vec::new(),
            }
        };
        trips[..20].iter().map(stops).collect::<Vec<_>>()
    });
    assert_eq!(lean, usual);
    assert!(usual.iter().filter(|stops| stops.len() > 1).count() > 3);
}

#[test]
fn a_lean_index_measures_the_ways_that_searches_find() {
    let (side, monitor) = (40, Monitor::default());
    let plain = hills::router(side, 1.0);
    let order = line_order(plain.graph().roads(), &monitor).unwrap();
    let (roads, mut kwh) = turning(plain.graph().roads(), side);
    // So that no two routes tie.
    (kwh.iter_mut().zip(0_u32..)).for_each(|(kwh, at)| *kwh += f64::from(at.pow(2) % 9973) / 1e6);
    let seconds = Vec::from_iter((0..kwh.len()).map(|at| 1.0 + (at * 7919 % 10_007) as f64 / 1e3));
    let clock = Arc::new(Clock::new(roads.clone(), &seconds).unwrap());
    let hierarchy = Arc::new(Hierarchy::lean_if(true, &roads, &order, &monitor).unwrap());
    let graph = Graph::new(roads, &kwh, Battery::new(40.0, 0.0).unwrap(), None).unwrap();
    let router = Arc::new(Router::new(graph));
    let node = |at: u32| Location::from(router.graph().roads().node(at * 37).unwrap());
    let (origins, destinations) = (vec![node(3); 40], Vec::from_iter((0..40).map(node)));
    let sizes = Sizes {
        seconds: &seconds,
        ..Sizes::default()
    };
    for batch in [None, Some(clock)].map(|clock| Batch::new(router.clone(), clock)) {
        batch.build_index(hierarchy.clone(), &monitor).unwrap();
        let [searched, indexed, matrix] = [
            batch.pairs([&origins, &destinations], sizes, Forward, &monitor),
            batch.pairs([&origins, &destinations], sizes, Index, &monitor),
            batch.matrix([&origins[..1], &destinations], sizes, &monitor),
        ]
        .map(|table| {
            let table = table.unwrap();
            let best = (0..40).map(|cell| table.best(cell, 20_000_000, 40_000_000));
            Vec::from_iter(
                best.flatten()
                    .map(|(left, way)| (left, (way.seconds * 1e3).round())),
            )
        });
        assert!(searched.len() > 30);
        assert_eq!((&indexed, &matrix), (&searched, &searched));
    }
}
