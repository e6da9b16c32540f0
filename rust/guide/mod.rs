//! What guides a search that is not the paper's: a lower bound on time, on energy, or on a blend.
//!
//! It comes from the network's saved bounds where those hold, so that nothing need be priced
//! ahead. Otherwise it is the paper's heuristic. It changes how much a search explores, and never
//! what it finds.

use crate::clock::{MICROS_PER_S, Micros};
use crate::energy::{MWH_PER_KWH, floor};
use crate::floats::lesser;
use crate::heuristic::{Estimate, Goal, LowerBound};
use crate::ids::Direction;
use crate::index::potentials::{Potential, Weights};
use crate::network::{
    CRUISE, CRUISE_UNITS_PER_S, LENGTH, LENGTH_UNITS_PER_M, REFERENCE, REFERENCE_UNITS_PER_J_KG,
};
use crate::trip::Anchor;
use crate::vehicle::bound::EnergyBound;
use crate::vehicle::model::JOULES_PER_KWH;
use crate::{Graph, Network, Node, Roads};

/// Far more than any battery holds, and far less than overflows.
const UNREACHABLE_MWH: f64 = 1e15;

/// The rounding of times allows for measured speeds of up to twice the usual ones.
const LEAST_SHARE: f64 = 0.5;

/// A weighted sum of time and energy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blend {
    pub per_micro: f64,
    pub per_mwh: f64,
}

impl Blend {
    pub const TIME: Self = Self {
        per_micro: 1.0,
        per_mwh: 0.0,
    };
    pub const ENERGY: Self = Self {
        per_micro: 0.0,
        per_mwh: 1.0,
    };

    #[inline]
    pub fn of(self, time: Micros, net: i64) -> f64 {
        self.per_micro * time as f64 + self.per_mwh * net as f64
    }
}

/// A consistent lower bound on a blend, from each node to the anchors of one place.
#[derive(Debug)]
pub(crate) struct Guide<'a> {
    roads: &'a Roads,
    saved: Option<Potential<'a>>,
    /// The factor on a node's height.
    per_height_m: f64,
    /// The paper's kind of estimate, each with its factor, for what the saved bounds do not cover.
    straight: Vec<(f64, Estimate<'a>)>,
    /// The value at the goals, where no saved bound holds it.
    offset: f64,
}

impl<'a> Guide<'a> {
    /// For a search in `direction` that ends at `goals`. Without a `network`, nothing saved is used.
    pub fn new(
        network: Option<&'a Network>,
        graph: &'a Graph,
        blend: Blend,
        direction: Direction,
        goals: &[Anchor],
    ) -> Self {
        let (roads, saved, mut weights) = (
            graph.roads(),
            network.and_then(Network::bounds),
            Weights::default(),
        );
        let mut guide = Self {
            roads,
            saved: None,
            per_height_m: 0.0,
            straight: Vec::new(),
            offset: 0.0,
        };
        let nodes = Vec::from_iter(goals.iter().map(|goal| Goal {
            node: goal.node,
            net: 0,
        }));
        if blend.per_micro > 0.0 {
            match (saved, roads.retimed) {
                (Some(_), None) => weights.time = blend.per_micro,
                (Some(_), Some(share)) if share >= LEAST_SHARE => {
                    weights.metrics[CRUISE] =
                        blend.per_micro * share * MICROS_PER_S / CRUISE_UNITS_PER_S;
                }
                _ => {
                    let milliseconds = graph.time_heuristic().towards(&nodes, direction);
                    guide
                        .straight
                        .push((blend.per_micro * 1000.0, milliseconds));
                }
            }
        }
        if blend.per_mwh > 0.0 {
            match saved.and_then(|_| graph.energy_bound()) {
                Some(EnergyBound {
                    climb_n,
                    distance_n,
                    reference_kg,
                }) => {
                    let per_joule = blend.per_mwh * MWH_PER_KWH / JOULES_PER_KWH;
                    weights.metrics[LENGTH] = per_joule * distance_n / LENGTH_UNITS_PER_M;
                    weights.metrics[REFERENCE] =
                        per_joule * reference_kg / REFERENCE_UNITS_PER_J_KG;
                    guide.per_height_m = match direction {
                        Direction::Forward => -per_joule * climb_n,
                        Direction::Backward => per_joule * climb_n,
                    };
                }
                None => (guide.straight)
                    .push((blend.per_mwh, graph.heuristic().towards(&nodes, direction))),
            }
        }
        let left = |goal: &Anchor| {
            (
                goal.node,
                blend.of(goal.time, goal.net) - guide.unsaved(goal.node),
            )
        };
        let left = Vec::from_iter(goals.iter().map(left));
        match saved.filter(|_| weights != Weights::default()) {
            Some((tree, bounds)) => {
                guide.saved = Some(Potential::new(bounds, tree, direction, weights, &left))
            }
            None => {
                guide.offset = left
                    .iter()
                    .map(|&(_, value)| value)
                    .fold(f64::INFINITY, f64::min)
            }
        }
        guide
    }

    /// The same, raised by `per_m` for each metre of road. It is then no bound, but a guess.
    pub fn raised(mut self, per_m: f64) -> Self {
        self.saved = self.saved.map(|saved| {
            let mut weights = saved.weights;
            weights.metrics[LENGTH] += per_m / LENGTH_UNITS_PER_M;
            saved.with_weights(weights)
        });
        self
    }

    #[inline(always)]
    fn unsaved(&self, node: Node) -> f64 {
        let mut sum = 0.0;
        if self.per_height_m != 0.0 {
            sum = self.per_height_m * self.roads.height_m(node);
        }
        for (factor, estimate) in &self.straight {
            sum += factor * estimate.of(node) as f64;
        }
        sum
    }

    /// It may be infinite if no road leads to a goal.
    #[inline(always)]
    pub fn at(&mut self, node: Node) -> f64 {
        match (self.unsaved(node), &mut self.saved) {
            (sum, Some(saved)) => sum + saved.at(node),
            (sum, None) => sum + self.offset,
        }
    }

    /// Starts loading what [`Self::at`] will read.
    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        self.roads.sites().prefetch(node);
        if let Some(saved) = &self.saved {
            saved.prefetch(node);
        }
    }
}

/// For a guide to energy alone.
impl LowerBound for Guide<'_> {
    #[inline]
    fn at(&mut self, node: Node) -> i64 {
        // One less makes up for floating-point error.
        floor(lesser(UNREACHABLE_MWH, Guide::at(self, node))) - 1
    }

    #[inline]
    fn prefetch(&self, node: Node) {
        Guide::prefetch(self, node);
    }
}

#[cfg(test)]
mod tests;
