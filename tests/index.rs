//! The index on a graph large enough that customization treats its nodes in different ways.

#[path = "../benches/hills/mod.rs"]
mod hills;

use std::sync::Arc;

use eoprofile::ProfileAlgorithm::{Auto, Forward};
use eoprofile::{
    ArcId, Batch, Layout, Location, Monitor, Network, Overlay, Place, Preference, RoadPoint,
    Router, dissection_order, on_threads,
};

/// Trips between junctions, and between points in the middle of two-way streets.
fn trips(router: &Router, count: usize) -> Vec<(Place, Place)> {
    let roads = router.graph().roads();
    let in_street = |seed: usize| {
        let first = (seed * 7919 % (roads.road_count() / 2) * 2) as u32;
        let points = [(first, 0.3), (first + 1, 0.7)].map(|(arc, along)| RoadPoint {
            arc: ArcId(arc),
            along,
        });
        Place::Road(
            points
                .into_iter()
                .filter(|point| !roads.is_closed(point.arc))
                .collect(),
        )
    };
    let in_streets = (0..count / 2).map(|trip| (in_street(2 * trip), in_street(2 * trip + 1)));
    hills::trips(router, count)
        .into_iter()
        .chain(in_streets)
        .collect()
}

/// Checks the index against the forward search, and counts trips with several routes.
fn compare(router: &Router, order: &[u32], threads: usize) -> usize {
    let monitor = Monitor::default();
    router.network().contract(order, &monitor).unwrap();
    on_threads(Some(threads), || router.build_index(&monitor)).unwrap();
    let mut several = 0;
    for (from, to) in trips(router, 400) {
        let expected = router.profile(&from, &to, Forward, false).envelope;
        let found = router.profile(&from, &to, Auto, true);
        assert_eq!(found.envelope, expected, "from {from:?} to {to:?}");
        for (label, path) in expected.labels.iter().zip(&found.paths) {
            let arrival = label.arrival(label.need, router.graph().battery().usable());
            assert_eq!(path.arrival(router.graph(), label.need), arrival);
            let roads = router.graph().roads();
            let ends = Vec::from_iter(path.arcs(roads).into_iter().map(|arc| roads.junctions(arc)));
            assert!(ends.windows(2).all(|pair| pair[0][1] == pair[1][0]));
        }
        several += usize::from(expected.labels.len() > 1);
    }
    several
}

#[test]
fn any_number_of_threads_gives_the_exact_profiles() {
    for (capacity_kwh, threads) in [(1.6, 1), (2.5, 2), (40.0, 7)] {
        let router = hills::router(110, capacity_kwh);
        let order = dissection_order(&hills::streets(110).0, &Monitor::default()).unwrap();
        assert!(compare(&router, &order, threads) > 10);
    }
}

#[test]
fn subtrees_need_no_consecutive_places_in_the_order() {
    let side = 30;
    let scattered: Vec<u32> = (0..side * side).map(|at| at * 77 % (side * side)).collect();
    compare(&hills::router(side as usize, 1.0), &scattered, 3);
}

/// The streets with turn costs and a few closed, with their order, and each street's and turn's kWh.
fn turning(side: usize) -> (Layout, Vec<u32>, Vec<f64>) {
    let (plain, mut kwh) = hills::streets(side);
    let arcs = || 0..plain.tail.len() as u32;
    let layout = Layout {
        control: arcs().map(|arc| (arc % 6) as u8).collect(),
        speed_kmh: arcs()
            .map(|arc| 20.0 + f64::from(arc * 7919 % 10_007) / 200.0)
            .collect(),
        limit: arcs().map(|arc| u32::from(arc % 53 == 0)).collect(),
        end_limit: arcs().map(|arc| u32::from(arc % 11 == 0)).collect(),
        ..plain.clone()
    };
    let turns = Network::new(layout.clone()).unwrap().roads().edge_count() as u32;
    kwh.extend((0..turns).map(|turn| f64::from(turn % 4) * 0.002));
    let order = dissection_order(&layout, &Monitor::default()).unwrap();
    (layout, order, kwh)
}

fn with_turns(layout: &Layout, kwh: &[f64], capacity_kwh: f64) -> Router {
    let overlay = Overlay {
        closed_limits: vec![false, true],
        ..Overlay::default()
    };
    hills::router_on(
        Arc::new(Network::new(layout.clone()).unwrap()),
        overlay,
        kwh,
        capacity_kwh,
    )
}

#[test]
fn with_turns_the_index_gives_the_exact_profiles_and_their_paths() {
    let (layout, order, kwh) = turning(40);
    for (capacity_kwh, threads) in [(0.9, 1), (40.0, 3)] {
        assert!(compare(&with_turns(&layout, &kwh, capacity_kwh), &order, threads) > 10);
    }
    // Where nothing costs anything, all paths tie and every cycle is free.
    compare(&with_turns(&layout, &vec![0.0; kwh.len()], 1.0), &order, 2);
}

#[test]
fn with_turns_tables_measure_the_ways_that_searches_find() {
    let ((layout, order, mut kwh), monitor) = (turning(40), Monitor::default());
    // So that no two routes tie.
    (kwh.iter_mut().zip(0_u32..)).for_each(|(kwh, at)| *kwh += f64::from(at.pow(2) % 9973) / 1e6);
    let router = Arc::new(with_turns(&layout, &kwh, 40.0));
    let located = |place| {
        let mut location = Location::from(router.graph().roads().node(0).unwrap());
        location.nearest.place = place;
        location
    };
    let places = trips(&router, 20).into_iter().flat_map(<[Place; 2]>::from);
    let ends = Vec::from_iter(places.map(located));
    let origins = Vec::from_iter(ends.iter().flat_map(|end| vec![end.clone(); ends.len()]));
    let destinations = vec![ends.clone(); ends.len()].concat();
    router.network().contract(&order, &monitor).unwrap();
    for preference in [Preference::Fastest, Preference::Thriftiest] {
        let batch = Batch::new(router.clone(), preference);
        let pairs = |algorithm| batch.pairs([&origins, &destinations], algorithm, &monitor);
        let searched = pairs(Forward);
        router.network().prepare(&monitor).unwrap();
        let guided = pairs(Auto);
        batch.build_index(&monitor).unwrap();
        let [searched, others @ ..] = [
            searched,
            guided,
            pairs(Auto),
            batch.matrix([&ends, &ends], &monitor),
        ]
        .map(|table| {
            let table = table.unwrap();
            let best = (0..origins.len()).map(|cell| table.best(cell, 20_000_000, 40_000_000));
            Vec::from_iter(best.map(|best| best.map(|(left, way)| (left, way.seconds))))
        });
        assert!(searched.iter().flatten().count() > 3000);
        for (found, expected) in others.iter().flat_map(|other| other.iter().zip(&searched)) {
            let [found, expected] = [found, expected].map(|best| best.unwrap_or((-1, 0.0)));
            assert_eq!(found.0, expected.0);
            assert!((found.1 - expected.1).abs() < 1e-6);
        }
    }
}
