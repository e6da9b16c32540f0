//! What a driver meets at each turn. The figures are assumed means for light traffic, and
//! docs/driving.md lists them.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::layout::traits::{LEFT_HAND_TRAFFIC, ROUNDABOUT};
use super::layout::{ACCESS_ROAD_RANK, Layout, SIDE_STREET_RANK};
use super::shapes::{Shape, angle_between};
use crate::array::{Array, stored};
use crate::ids::NONE;
use crate::{ArcId, EdgeId};

/// The values of an arc's `control`.
mod control {
    pub const NONE: u8 = 0;
    pub const CROSSING_LIGHTS: u8 = 2;
    pub const GIVE_WAY: u8 = 3;
    pub const STOP: u8 = 4;
    pub const LIGHTS: u8 = 5;
}

const STRAIGHT_DEGREES: f64 = 40.0;
const BACK_DEGREES: f64 = 170.0;
/// A kink of up to this is just in the map.
const KINK_DEGREES: f64 = 10.0;

/// What holds a driver up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hindrance {
    /// The most at which a driver who need not stop goes through.
    pub passing_mps: f64,
    pub stop_chance: f64,
    /// The wait, on average over all drivers.
    pub wait_s: f64,
}

const fn hindrance(passing_kmh: f64, stop_chance: f64, stop_s: f64) -> Hindrance {
    Hindrance {
        passing_mps: passing_kmh / 3.6,
        stop_chance,
        wait_s: stop_chance * stop_s,
    }
}

/// A turn has a bit for each of these that it meets.
const HINDRANCES: [Hindrance; 10] = [
    hindrance(f64::INFINITY, 0.2, 15.0), // Lights for walkers.
    hindrance(15.0, 0.3, 8.0),           // A give-way sign.
    hindrance(0.0, 1.0, 4.0),            // A stop sign.
    hindrance(f64::INFINITY, 0.5, 20.0), // Traffic lights.
    hindrance(15.0, 0.3, 8.0),           // A lesser road meets a greater.
    hindrance(20.0, 0.1, 4.0),           // Side streets meet.
    hindrance(25.0, 0.25, 6.0),          // The way into a roundabout.
    hindrance(15.0, 0.35, 8.0),          // Across oncoming traffic.
    hindrance(0.0, 1.0, 20.0),           // A U-turn.
    hindrance(0.0, 1.0, 300.0),          // Boarding a ferry.
];

/// What each set of bits comes to.
static COMBINED: LazyLock<Vec<Hindrance>> = LazyLock::new(|| {
    let both = |a: Hindrance, b: Hindrance| Hindrance {
        passing_mps: a.passing_mps.min(b.passing_mps),
        stop_chance: 1.0 - (1.0 - a.stop_chance) * (1.0 - b.stop_chance),
        wait_s: a.wait_s + b.wait_s,
    };
    let mut all = vec![hindrance(f64::INFINITY, 0.0, 0.0)];
    for more in HINDRANCES {
        all.extend(Vec::from_iter(all.iter().map(|&own| both(own, more))));
    }
    all
});

/// For each edge, its turn.
#[derive(Debug, Default)]
pub(crate) struct Turns {
    /// The radius of a curve round its corner, for each metre by which that starts before it.
    radius_per_m: Array<f64>,
    hindrances: Array<u16>,
}
stored!(Turns {
    radius_per_m,
    hindrances
});

impl Turns {
    /// Takes the arc before and after each turn.
    pub fn new(layout: &Layout, before: &[ArcId], after: &[ArcId]) -> Self {
        let crossings = crossings(layout);
        let turn = |(&before, &after): (&ArcId, &ArcId)| match before.0 {
            NONE => (0.0, 0),
            _ => {
                let crossing = crossings[layout.junctions(before)[1] as usize];
                judge(layout, crossing, before, after)
            }
        };
        let (mut radius_per_m, mut hindrances) = (Vec::new(), Vec::new());
        (before.par_iter().zip(after).map(turn))
            .unzip_into_vecs(&mut radius_per_m, &mut hindrances);
        Self {
            radius_per_m: radius_per_m.into(),
            hindrances: hindrances.into(),
        }
    }

    #[inline]
    pub fn radius_per_m(&self, edge: EdgeId) -> f64 {
        self.radius_per_m[edge.index()]
    }

    #[inline]
    pub fn hindrance(&self, edge: EdgeId) -> Hindrance {
        COMBINED[usize::from(self.hindrances[edge.index()])]
    }
}

/// The roads at one junction.
#[derive(Clone, Copy, Default)]
struct Crossing {
    /// The highest rank of those that arrive. Their traffic is what a driver gives way to.
    top_rank: u8,
    /// How many roads meet, and how many arrive that are more than access roads.
    roads: u8,
    streets: u8,
}

fn crossings(layout: &Layout) -> Vec<Crossing> {
    let mut all = vec![Crossing::default(); layout.junction_count()];
    let mut lines = Vec::with_capacity(layout.tail.len());
    for arc in layout.arcs() {
        let ([tail, head], rank) = (layout.junctions(arc), layout.class(arc).rank);
        let own = &mut all[head as usize];
        own.top_rank = own.top_rank.max(rank);
        own.streets = own.streets.saturating_add((rank > ACCESS_ROAD_RANK).into());
        lines.push([tail.min(head), tail.max(head)]);
    }
    lines.par_sort_unstable();
    lines.dedup();
    for &end in lines.as_flattened() {
        all[end as usize].roads = all[end as usize].roads.saturating_add(1);
    }
    all
}

/// A turn's entries in [`Turns`].
fn judge(layout: &Layout, crossing: Crossing, before: ArcId, after: ArcId) -> (f64, u16) {
    let arriving = Shape::of(layout, before);
    let left = angle_between(
        arriving.direction(arriving.segment_count - 1),
        Shape::of(layout, after).direction(0),
    );
    let [on_ring, to_ring] = [before, after].map(|arc| layout.has_trait(arc, ROUNDABOUT));
    let [on_ferry, to_ferry] = [before, after].map(|arc| layout.is_ferry(arc));
    let (class, sign) = (layout.class(before), layout.control[before.index()]);

    let straight = left.abs() < STRAIGHT_DEGREES.to_radians();
    let back =
        left.abs() > BACK_DEGREES.to_radians() && layout.leads_back(before, after) && !on_ferry;
    let meeting = crossing.roads > 2 && !back && !on_ferry && !to_ferry;
    let entering = !on_ring && to_ring;
    let unruled = meeting && sign == control::NONE && !on_ring && !entering;
    let merging = class.is_link && straight;
    let minor = unruled && !merging && class.rank < crossing.top_rank;
    // A street has the way over the access roads that join it.
    let among_equals = unruled
        && !minor
        && crossing.top_rank <= SIDE_STREET_RANK
        && (crossing.streets > 2 || !straight);
    let far_side = match layout.has_trait(before, LEFT_HAND_TRAFFIC) {
        true => left < 0.0,
        false => left > 0.0,
    };
    let met: [bool; HINDRANCES.len()] = [
        sign == control::CROSSING_LIGHTS,
        sign == control::GIVE_WAY && !entering,
        sign == control::STOP,
        sign == control::LIGHTS,
        minor,
        among_equals,
        entering && sign != control::LIGHTS,
        meeting && far_side && !straight && !on_ring && !to_ring,
        back,
        !on_ferry && to_ferry,
    ];
    // A roundabout's curve is its road's, and no turn.
    let steers = !((on_ring || on_ferry) && (to_ring || to_ferry));
    let angle = if steers { left.abs() } else { 0.0 };
    (
        1.0 / ((angle - KINK_DEGREES.to_radians()).max(1e-6) / 2.0).tan(),
        (met.iter().rev()).fold(0, |bits, &is_met| 2 * bits + u16::from(is_met)),
    )
}
