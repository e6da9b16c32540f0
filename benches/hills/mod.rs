//! A generated grid of hilly streets, for the Rust benchmarks and tests.

use std::sync::Arc;

use eoprofile::{Battery, Costs, Graph, Layout, Network, Overlay, Place, Points, Router};

const BLOCK_M: f64 = 150.0;
const DEGREES_PER_BLOCK: f64 = BLOCK_M / 111_195.0;
/// What lifting a two-tonne car costs.
const CLIMB_KWH_PER_M: f64 = 0.00545;

/// A repeatable number in `0..1` (the SplitMix64 finaliser).
fn noise(seed: usize) -> f64 {
    let mut x = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (x >> 11) as f64 / (1u64 << 53) as f64
}

/// `side` × `side` junctions with a quarter of the streets missing, and each street's kWh.
pub fn streets(side: usize) -> (Layout, Vec<f64>) {
    let node_count = side * side;
    let each_node = |value: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
        let at = |node| value((node % side) as f64, (node / side) as f64);
        (0..node_count).map(at).collect()
    };
    let lon = each_node(&|x, _| x * DEGREES_PER_BLOCK);
    let lat = each_node(&|_, y| y * DEGREES_PER_BLOCK);
    let height = each_node(&|x, y| {
        120.0 * (x / 23.0).sin() * (y / 17.0).cos() + 15.0 * ((x + y) / 3.0).sin()
    });

    let (mut tail, mut head, mut energy_kwh) = (Vec::new(), Vec::new(), Vec::new());
    for street in 0..2 * node_count {
        let (a, eastward) = (street / 2, street % 2 == 0);
        let b = if eastward { a + 1 } else { a + side };
        if b >= node_count || (eastward && b % side == 0) || noise(2 * street) < 0.25 {
            continue;
        }
        let rolling = BLOCK_M * 1e-4 * (1.0 + 0.5 * noise(2 * street + 1));
        for (from, to) in [(a, b), (b, a)] {
            let wheel = rolling + CLIMB_KWH_PER_M * (height[to] - height[from]);
            tail.push(from as u32);
            head.push(to as u32);
            energy_kwh.push(if wheel > 0.0 {
                wheel / 0.85
            } else {
                wheel * 0.7
            });
        }
    }
    let of_nodes = |nodes: Vec<f64>| Points {
        nodes: nodes.into(),
        ..Points::default()
    };
    let layout = Layout {
        node_count,
        length_m: vec![BLOCK_M; tail.len()].into(),
        tail: tail.into(),
        head: head.into(),
        lon: of_nodes(lon),
        lat: of_nodes(lat),
        elevation_m: of_nodes(height),
        ..Layout::default()
    };
    (layout, energy_kwh)
}

/// A router on those streets.
pub fn router(side: usize, capacity_kwh: f64) -> Router {
    let (layout, energy_kwh) = streets(side);
    let network = Arc::new(Network::new(layout).unwrap());
    router_on(network, Overlay::default(), &energy_kwh, capacity_kwh)
}

/// A router with given energies.
pub fn router_on(
    network: Arc<Network>,
    overlay: Overlay,
    kwh: &[f64],
    capacity_kwh: f64,
) -> Router {
    let roads = network.under(overlay);
    let (costs, battery) = (
        Costs::given(&roads, kwh).unwrap(),
        Battery::new(capacity_kwh, 0.0).unwrap(),
    );
    Router::new(
        network,
        Graph::new(roads, costs, battery, vec![CLIMB_KWH_PER_M]).unwrap(),
    )
}

/// Repeatable random pairs of junctions.
pub fn trips(router: &Router, count: usize) -> Vec<(Place, Place)> {
    let roads = router.graph().roads();
    let place = |seed| {
        let input = noise(usize::MAX / 2 + seed) * roads.junction_count() as f64;
        Place::Node(roads.node(input as u32).unwrap())
    };
    (0..count)
        .map(|trip| (place(2 * trip), place(2 * trip + 1)))
        .collect()
}
