//! The saved bounds hold on every edge, for any vehicle and any day.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::Blend;
use crate::clock::NEVER;
use crate::ids::Direction::{self, Forward};
use crate::roads::shapes::distance_m;
use crate::trip::Anchor;
use crate::{
    Battery, Consumption, Day, Drivetrain, Graph, Layout, Model, Monitor, Network, Overlay,
    Patterns, Place, Points, Pricing, RoadClass, RoadLoad, Router, Vehicle, Weather,
    dissection_order,
};

const SIDE: u32 = 7;

/// A repeatable number in `0..1`.
fn noise(seed: u32) -> f64 {
    f64::from(
        seed.wrapping_mul(2_654_435_761)
            .rotate_left(13)
            .wrapping_mul(40_503)
            % 1000,
    ) / 1000.0
}

/// A grid of bent two-way roads, 20 m to 1 km long, at 10 to 150 km/h and on slopes of up to 50%.
fn network(has_turn_costs: bool) -> Arc<Network> {
    let along = |at: u32| 0.0002 * f64::from(at.pow(3)) / 2.0 + 0.0002 * f64::from(at);
    let point = |node: u32| {
        [
            along(node % SIDE),
            50.0 + along(node / SIDE),
            10.0 * noise(node),
        ]
    };
    let (mut ends, mut bends, mut length_m) = (Vec::new(), Vec::new(), Vec::new());
    for (a, step) in (0..SIDE * SIDE).flat_map(|node| [(node, 1), (node, SIDE)]) {
        if a + step < SIDE * SIDE && (step == SIDE || (a + 1) % SIDE != 0) {
            let [from, to] = [a, a + step].map(point);
            let aside = [1e-4, 1e-4, 8.0].map(|most| most * noise(7 * a + step));
            let bend = [0, 1, 2].map(|axis| (from[axis] + to[axis]) / 2.0 + aside[axis]);
            let [first, second] =
                [from, to].map(|end| distance_m([end[0], end[1]], [bend[0], bend[1]]));
            ends.extend([[a, a + step], [a + step, a]]);
            bends.extend([bend; 2]);
            length_m.extend([first, second, second, first]);
        }
    }
    let arcs = || 0..ends.len() as u32;
    let points = |axis: usize| Points {
        nodes: (0..SIDE * SIDE).map(|node| point(node)[axis]).collect(),
        shape: bends.iter().map(|bend| bend[axis]).collect(),
    };
    let class = |rank| RoadClass {
        rank,
        ..RoadClass::default()
    };
    let layout = Layout {
        node_count: (SIDE * SIDE) as usize,
        tail: ends.iter().map(|ends| ends[0]).collect(),
        head: ends.iter().map(|ends| ends[1]).collect(),
        first_segment: (0..=ends.len() as u32).map(|arc| 2 * arc).collect(),
        lon: points(0),
        lat: points(1),
        elevation_m: points(2),
        length_m: length_m.into(),
        speed_kmh: arcs().map(|arc| 10.0 + 140.0 * noise(arc + 500)).collect(),
        ferry: arcs().map(|arc| u8::from(arc % 41 == 0)).collect(),
        way_id: arcs().map(i64::from).collect(),
        kind: arcs().map(|arc| (arc / 2 % 2) as u8).collect(),
        classes: vec![class(3), class(6)],
        traits: arcs()
            .map(|arc| [0, 0, 0, 0, 2, 4, 8][arc as usize % 7])
            .collect(),
        control: arcs()
            .filter(|_| has_turn_costs)
            .map(|arc| (arc % 6) as u8)
            .collect(),
        ..Layout::default()
    };
    let (monitor, network) = (Monitor::default(), Network::new(layout.clone()).unwrap());
    network
        .contract(&dissection_order(&layout, &monitor).unwrap(), &monitor)
        .unwrap();
    network.prepare(&monitor).unwrap();
    Arc::new(network)
}

prop_compose! {
    fn road_load()(
        mass_kg in 800.0..4000.0, rolling in 0.003..0.02, linear in -0.5..1.5, drag in 0.01..0.08,
        drive in 0.7..1.0, regen in 0.0..1.0, regen_kw in 0.0..200.0, base_kw in 0.0..2.0,
        town_mps2 in prop_oneof![Just(1.92), 0.0..4.0],
    ) -> Model {
        let (newtons, drivetrain) = ([mass_kg * 9.81 * rolling, linear, drag], Drivetrain { drive, regen });
        Model::RoadLoad(RoadLoad { mass_kg, newtons, drivetrain, regen_kw, base_kw, town_mps2 })
    }
}

prop_compose! {
    fn other_model()(level in 50.0..900.0, up in 1e4..2e4, share in 0.0..1.0, is_table: bool) -> Model {
        let speeds_kmh = vec![30.0, 90.0];
        match is_table {
            true => Model::Consumption(Consumption { speeds_kmh, joules_per_m: vec![level, 500.0], up_joules_per_m: up, down_joules_per_m: up * share }),
            false => Model::Patterns(Patterns { speeds_kmh, newtons: vec![[level, up, 4e4 * share], [500.0, 1.5e4, 2e4]], max_slope: 0.1, weight_n: 1.5e4, rolling_resistance: 0.005 }),
        }
    }
}

prop_compose! {
    fn day()(
        rolling in 1.0..1.3, wet in 1.0..1.1, air_density in 0.9..1.2, recuperation in 0.2..1.0,
        auxiliary_kw in prop_oneof![Just(0.0), 0.0..5.0], wind in prop_oneof![Just(0.0), 0.0..80.0],
        angle in 0.0..6.3_f64, wind_has_direction: bool,
    ) -> Day {
        let (sin, cos) = if wind_has_direction { angle.sin_cos() } else { (0.0, 1.0) };
        let weather = Weather { rolling: rolling * wet, air_density, recuperation, auxiliary_kw, headwind_kmh: wind * cos, crosswind_kmh: wind * sin, traffic: 1.0 };
        Day { weather, wind_has_direction, dry_rolling: rolling }
    }
}

#[test]
fn no_edge_costs_less_than_a_guide_falls_along_it() {
    let networks = [false, true].map(network);
    let speeds = proptest::collection::vec((0..160_i64, 3.0..60.0), 0..6);
    let overlays = proptest::option::weighted(0.3, (proptest::option::of(20.0..120.0), speeds));
    let cases = (
        prop_oneof![3 => road_load(), 1 => other_model()],
        day(),
        overlays,
        0..SIDE * SIDE,
    );
    let config = Config {
        failure_persistence: None,
        ..Config::with_cases(300)
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&cases, |(model, day, overlay, goal)| {
        let (top_speed_kmh, speeds) = overlay.unwrap_or_default();
        let network = &networks[usize::from(goal % 4 != 0)];
        let roads = network.under(Overlay {
            top_speed_kmh,
            measured_kmh: speeds
                .into_iter()
                .map(|(way, kmh)| (2 * way, kmh))
                .collect(),
            ..Overlay::default()
        });
        let extra_payload_kg = if matches!(model, Model::Consumption(_)) {
            300.0
        } else {
            0.0
        };
        let pricing = Pricing::new(
            Vehicle {
                model,
                extra_payload_kg,
                extra_rolling_kg: 0.0,
            },
            day,
        );
        let graph = Graph::new(roads, pricing.into(), Battery::new(100.0, 0.0)?, Vec::new())?;
        let router = Router::new(network.clone(), graph);
        let (graph, place) = (router.graph(), Place::Node(network.roads().node(goal)?));
        prop_assert!(graph.energy_bound().is_some());
        for (blend, direction) in [Blend::TIME, Blend::ENERGY]
            .into_iter()
            .flat_map(|blend| Direction::BOTH.map(|side| (blend, side)))
        {
            let mut guide = router.guide(
                blend,
                direction,
                &Anchor::all(graph, &place, direction.opposite()),
            );
            for tail in graph.roads().nodes() {
                for (edge, _) in graph
                    .timed_view(Forward)
                    .edges(tail)
                    .filter(|(edge, _)| edge.time < NEVER)
                {
                    let [near, far] = if direction == Forward {
                        [tail, edge.to]
                    } else {
                        [edge.to, tail]
                    };
                    let (cost, fall) = (
                        blend.of(edge.time, edge.net.into()),
                        guide.at(near) - guide.at(far),
                    );
                    prop_assert!(
                        fall.is_nan() || fall <= cost + 1e-3,
                        "{blend:?}: {fall} > {cost}"
                    );
                }
            }
        }
        Ok(())
    });
    outcome.unwrap();
}
