//! Lower bounds on the energy still to come: λ × straight distance + difference in potential.
//!
//! Both heuristics of the paper's appendix have this form, with a potential proportional to
//! height. They differ in the factor: the vehicle's weight, or its model's coefficient of rise.

use crate::array::Array;
use crate::energy::{MWH_PER_KWH, floor};
use crate::ids::Direction;
use crate::prefetch::prefetch;
use crate::roads::shapes::{Position, UNITS_PER_M, chord, squared_chord};
use crate::{Energy, Node, Result, Roads, ferries, potential};

/// Keeps sums of potentials far from the limits of `i64`.
const MAX_POTENTIAL: f64 = 1e17;

/// What an estimate needs to know of a node, side by side in memory.
#[derive(Clone, Copy, Debug)]
struct NodeData {
    potential: i64,
    position: Position,
    /// The distance to the nearest of the berths.
    inland: u32,
}

/// A node at which a search may end, and what the trip costs beyond it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub node: Node,
    pub net: Energy,
}

/// A lower bound on the sum of energies from each node to the goals of one search.
pub(crate) trait LowerBound {
    fn at(&mut self, node: Node) -> i64;

    /// Starts loading what [`Self::at`] will read.
    fn prefetch(&self, _: Node) {}
}

impl LowerBound for Estimate<'_> {
    #[inline]
    fn at(&mut self, node: Node) -> i64 {
        self.of(node)
    }

    #[inline]
    fn prefetch(&self, node: Node) {
        prefetch(self.sites, entry(self.site_of, node));
    }
}

/// A valid potential, and the largest λ that is consistent with it.
#[derive(Debug)]
pub(crate) struct Heuristic {
    sites: Vec<NodeData>,
    /// Each node's entry in `sites`, which a junction shares with its copies if they have the same
    /// potential. Empty if each node has its own.
    site_of: Array<u32>,
    /// The ends of the [`ferries`] that cost less than λ.
    berths: Vec<Node>,
    /// In mWh for each unit of [`Position`].
    lambda: f64,
    /// Which of the prices of rise is in use; `None` if the potential was computed.
    pub factor: Option<usize>,
}

impl Heuristic {
    /// Takes the valid factor that allows the largest λ, and of equals the last. If there is
    /// none, computes a potential.
    pub fn new(roads: &Roads, edge_energy: &[i64], climb_kwh_per_m: &[f64]) -> Result<Self> {
        if !roads.layout.elevation_m.nodes.is_empty() {
            let height = |node| roads.height_m(node);
            let heights: Vec<f64> = roads.nodes().map(height).collect();
            let with_factor = |mwh_per_m: f64, factor, to_beat| {
                // Potentials round down and energies up, so rounding keeps a factor valid.
                let potential =
                    |m: &f64| floor((mwh_per_m * m).clamp(-MAX_POTENTIAL, MAX_POTENTIAL));
                let potential: Vec<i64> = heights.iter().map(potential).collect();
                let lambda = largest_lambda(roads, edge_energy, &potential, to_beat)?;
                Some((lambda, potential, factor))
            };
            let mut best = None;
            for (factor, kwh) in climb_kwh_per_m.iter().enumerate().rev() {
                let to_beat = best.as_ref().map(|&(lambda, _, _)| lambda);
                best = with_factor(kwh * MWH_PER_KWH, Some(factor), to_beat).or(best);
            }
            let best =
                best.or_else(|| with_factor(middle_factor(roads, edge_energy, height), None, None));
            if let Some((lambda, potential, factor)) = best {
                return Ok(Self::with(roads, edge_energy, potential, lambda, factor));
            }
        }
        match edge_energy.iter().all(|&energy| energy >= 0) {
            true => Ok(Self::level(roads, edge_energy)),
            false => Ok(Self::valid(
                roads,
                edge_energy,
                potential::compute(roads, edge_energy)?,
            )),
        }
    }

    /// For costs that are never negative.
    pub fn level(roads: &Roads, edge_cost: &[i64]) -> Self {
        Self::valid(roads, edge_cost, vec![0; roads.node_count()])
    }

    fn valid(roads: &Roads, edge_energy: &[i64], potential: Vec<i64>) -> Self {
        let lambda = largest_lambda(roads, edge_energy, &potential, None);
        let lambda = lambda.expect("the potential is valid");
        Self::with(roads, edge_energy, potential, lambda, None)
    }

    fn with(
        roads: &Roads,
        edge_energy: &[i64],
        potential: Vec<i64>,
        lambda: f64,
        factor: Option<usize>,
    ) -> Self {
        let ferries = (roads.edges()).filter(|&(edge, _)| roads.layout.is_ferry(roads.road(edge)));
        let cheap = ferries.filter_map(|(edge, ends @ [tail, head])| {
            let rise = potential[head.index()] - potential[tail.index()];
            let span = chord(roads.position(tail), roads.position(head).map(f64::from));
            ((edge_energy[edge.index()] - rise) as f64 - 0.01 < lambda * span).then_some(ends)
        });
        let berths: Vec<Node> = cheap.flatten().collect();
        let inland = (!berths.is_empty()).then(|| ferries::distances(roads, &berths));
        let site = |node: Node| NodeData {
            potential: potential[node.index()],
            position: roads.position(node),
            inland: inland.as_ref().map_or(0, |all| all[roads.sites().of(node)]),
        };
        let as_junction =
            |node: Node| potential[node.index()] == potential[roads.junction(node).index()];
        let (sites, site_of) = match roads.has_copies() && roads.nodes().all(as_junction) {
            true => {
                let junctions = roads.nodes().filter(|&node| !roads.is_copy(node));
                (junctions.map(site).collect(), roads.sites().of_nodes())
            }
            false => (roads.nodes().map(site).collect(), Array::default()),
        };
        Self {
            berths,
            sites,
            site_of,
            lambda,
            factor,
        }
    }

    /// The least that a metre of straight distance costs beyond the difference in potential.
    pub fn kwh_per_m(&self) -> f64 {
        self.lambda * UNITS_PER_M / MWH_PER_KWH
    }

    #[inline]
    pub fn potential(&self, node: Node) -> i64 {
        self.sites[entry(&self.site_of, node)].potential
    }

    /// The estimate for a search in `direction` that ends at any of `goals`.
    pub fn towards(&self, goals: &[Goal], direction: Direction) -> Estimate<'_> {
        self.estimate(goals, direction, self.lambda)
    }

    /// The same with the potential alone, under which A* is Dijkstra's algorithm on reduced costs.
    pub fn potential_only(&self, goals: &[Goal], direction: Direction) -> Estimate<'_> {
        self.estimate(goals, direction, 0.0)
    }

    fn estimate(&self, goals: &[Goal], direction: Direction, lambda: f64) -> Estimate<'_> {
        let position = |node: Node| self.sites[entry(&self.site_of, node)].position;
        let target = goals.first().map(|goal| position(goal.node));
        let target = target.unwrap_or_default().map(f64::from);
        let from_berth = |&berth: &Node| chord(position(berth), target);
        let mut estimate = Estimate {
            sites: &self.sites,
            site_of: &self.site_of,
            target,
            ashore: self.berths.iter().map(from_berth).reduce(f64::min),
            lambda,
            sign: if direction == Direction::Forward {
                -1
            } else {
                1
            },
            offset: 0,
        };
        // Any offset is consistent. This is the largest that overestimates at no goal.
        let slack = |goal: &Goal| i64::from(goal.net) - estimate.of(goal.node);
        estimate.offset = goals.iter().map(slack).min().unwrap_or(0);
        estimate
    }
}

/// The paper's h for one query: consistent, and never above the true remaining sum of energies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<'a> {
    sites: &'a [NodeData],
    site_of: &'a [u32],
    target: [f64; 3],
    /// The distance from the nearest berth to the target.
    ashore: Option<f64>,
    lambda: f64,
    sign: i64,
    offset: i64,
}

impl Estimate<'_> {
    #[inline]
    pub fn of(&self, node: Node) -> i64 {
        let site = &self.sites[entry(self.site_of, node)];
        let climb = self.offset + self.sign * site.potential;
        if self.lambda == 0.0 {
            return climb;
        }
        let mut distance = chord(site.position, self.target);
        if let Some(ashore) = self.ashore {
            distance = distance.min(f64::from(site.inland) + ashore);
        }
        climb + (self.lambda * distance) as i64
    }
}

#[inline]
fn entry(site_of: &[u32], node: Node) -> usize {
    site_of.get(node.index()).copied().unwrap_or(node.0) as usize
}

/// Derives λ from the very distance that the estimates use, on all edges but ferries. `None` if the
/// potential is invalid, or if λ is no more than `to_beat`.
fn largest_lambda(
    roads: &Roads,
    edge_energy: &[i64],
    potential: &[i64],
    to_beat: Option<f64>,
) -> Option<f64> {
    let wins = |lambda| Some(lambda) > to_beat;
    let mut lambda = f64::INFINITY;
    for (edge, [tail, head]) in roads.edges() {
        let reduced =
            edge_energy[edge.index()] - (potential[head.index()] - potential[tail.index()]);
        if reduced < 0 {
            return None;
        }
        // A hundredth of a mWh is left over for the floating-point error of an estimate.
        let spare = (reduced as f64 - 0.01).max(0.0);
        let squared = squared_chord(roads.position(tail), roads.position(head).map(f64::from));
        // Few edges come close to the least so far, and only those are worth a root.
        if squared > 0.0
            && spare * spare < 1.001 * lambda * lambda * squared
            && !roads.layout.is_ferry(roads.road(edge))
        {
            lambda = lambda.min(spare / squared.sqrt());
            if !wins(lambda) {
                return None;
            }
        }
    }
    // That error stays below the hundredth only while estimates stay below 2^42.
    let lambda = if lambda.is_finite() {
        lambda.min(1024.0)
    } else {
        0.0
    };
    wins(lambda).then_some(lambda)
}

/// The factor midway between the most that any descent returns and the least that any climb
/// costs, in mWh a metre. If some factor is valid, this one is.
fn middle_factor(roads: &Roads, edge_energy: &[i64], height: impl Fn(Node) -> f64) -> f64 {
    let (mut returned, mut cost) = (0.0, f64::INFINITY);
    for (edge, [tail, head]) in roads.edges() {
        let rise = height(head) - height(tail);
        let per_m = edge_energy[edge.index()] as f64 / rise;
        if rise > 0.0 {
            cost = per_m.min(cost);
        } else if rise < 0.0 {
            returned = per_m.max(returned);
        }
    }
    if cost.is_finite() {
        (returned + cost) / 2.0
    } else {
        returned
    }
}
