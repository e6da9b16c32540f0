//! Lower bounds for A*, from figures that no vehicle changes: the "CCH potentials" of Strasser and
//! Zeitz, *A Fast and Tight Heuristic for A\* in Road Networks*, 2021.
//!
//! Each shortcut holds the least of several metrics over its paths. Weights that no edge
//! undercuts turn those into one lower bound. A node's potential follows from those of its upper
//! neighbours, and is worked out when a search first asks for it.

use bytemuck::{Pod, Zeroable};

use super::elimination_tree::EliminationTree;
use super::hierarchy::Hierarchy;
use super::scalar::ScalarIndex;
use super::search_space::SearchSpace;
use crate::array::{Array, stored};
use crate::floats::lesser;
use crate::ids::Direction;
use crate::node_map::NodeMap;
use crate::prefetch::prefetch;
use crate::{Monitor, Node, Result, Roads};

/// The metrics beside time. Their sums stop at [`MOST`], so that two still add up.
pub(crate) type Metrics = [u32; 3];
pub(crate) const MOST: u32 = u32::MAX / 2;

/// The factors on a shortcut's time and on its other metrics.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Weights {
    pub time: f64,
    pub metrics: [f64; 3],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Shortcut {
    /// The rank of its upper end.
    upper: u32,
    least: Metrics,
}

/// The index of the usual driving times, with the least of each other metric in each slot.
#[derive(Debug)]
pub(crate) struct LowerBounds {
    pub times: ScalarIndex,
    shortcuts: Array<Shortcut>,
}
stored!(LowerBounds { times, shortcuts });

impl LowerBounds {
    /// Customizes each metric on its own. `times` must have no closed edge.
    pub fn new(
        roads: &Roads,
        hierarchy: &Hierarchy,
        times: ScalarIndex,
        edge_metrics: &[Metrics],
        monitor: &Monitor,
    ) -> Result<Self> {
        let (tree, table) = (&hierarchy.tree, hierarchy.table());
        // A fourth lane lets the processor handle all at once.
        let lower = |cell: &mut [u32; 4], other: [u32; 4]| {
            *cell = std::array::from_fn(|lane| cell[lane].min(other[lane]));
        };
        let mut cells = Direction::BOTH.map(|_| vec![[MOST; 4]; table.cell_count()]);
        let mut shortcuts = Vec::with_capacity(times.weights().len());
        let mut finished: [Vec<(u32, usize, [u32; 4])>; 2] = Default::default();
        for rank in 0..tree.node_count() as u32 {
            monitor.check()?;
            let row = table.row(tree.depth(rank));
            hierarchy.input_edges(roads, rank, |edge| {
                let [a, b, c] = edge_metrics[edge.id.index()];
                lower(
                    &mut cells[edge.direction as usize][row + usize::from(edge.column)],
                    [a, b, c, 0],
                );
            });
            for direction in Direction::BOTH {
                let (side, mut uppers) = (direction as usize, tree.upper(rank).iter().copied());
                finished[side].clear();
                for (to, _) in times.shortcuts(rank, direction) {
                    let upper = uppers.find(|&upper| usize::from(tree.depth(upper)) == to);
                    let upper = upper.expect("a shortcut leads to an upper neighbour");
                    let column = usize::from(table.column(upper));
                    let all @ [a, b, c, _] =
                        std::mem::replace(&mut cells[side][row + column], [MOST; 4]);
                    finished[side].push((upper, column, all));
                    shortcuts.push(Shortcut {
                        upper,
                        least: [a, b, c],
                    });
                }
            }
            for side in 0..2 {
                let mut ups = &finished[side][..];
                for &(middle, _, down) in &finished[1 - side] {
                    ups = &ups[ups
                        .iter()
                        .take_while(|(upper, ..)| *upper <= middle)
                        .count()..];
                    let cells = &mut cells[side][table.row(tree.depth(middle))..];
                    for &(_, column, up) in ups {
                        lower(
                            &mut cells[column],
                            std::array::from_fn(|lane| down[lane] + up[lane]),
                        );
                    }
                }
            }
        }
        let shortcuts = shortcuts.into();
        Ok(Self { times, shortcuts })
    }
}

/// The least weighted sum from any node to some goals; or for a backward search, from those.
#[derive(Debug)]
pub(crate) struct Potential<'a> {
    bounds: &'a LowerBounds,
    tree: &'a EliminationTree,
    direction: Direction,
    pub weights: Weights,
    goals: Vec<(Node, f64)>,
    /// By rank; NaN until it is known.
    known: NodeMap<f64>,
    stack: Vec<u32>,
}

impl<'a> Potential<'a> {
    /// For a search in `direction`. The goals are the anchors of one place, each with its value.
    pub fn new(
        bounds: &'a LowerBounds,
        tree: &'a EliminationTree,
        direction: Direction,
        weights: Weights,
        goals: &[(Node, f64)],
    ) -> Self {
        let mut potential = Self {
            bounds,
            tree,
            direction,
            weights,
            goals: goals.into(),
            known: NodeMap::new(tree.node_count(), f64::NAN),
            stack: Vec::new(),
        };
        let space = SearchSpace::of(tree, goals.iter().map(|&(node, _)| node));
        let mut down = vec![f64::INFINITY; space.len()];
        for &(node, value) in goals {
            let least = &mut down[space.position(tree, node)];
            *least = least.min(value);
        }
        for (position, &rank) in space.ranks.iter().enumerate().rev() {
            let (here, above, back) = (down[position], space.above(position), direction.opposite());
            if here < f64::INFINITY {
                let depths = bounds.times.shortcuts(rank, back).map(|(to, _)| to);
                for (to, (_, weight)) in depths.zip(potential.shortcuts(rank, back)) {
                    let least = &mut down[above.of(to)];
                    *least = lesser(*least, here + weight);
                }
            }
        }
        for (&rank, &down) in space.ranks.iter().zip(&down) {
            potential.known[Node(rank)] = lesser(down, potential.upward(rank));
        }
        potential
    }

    pub fn with_weights(self, weights: Weights) -> Self {
        Self::new(self.bounds, self.tree, self.direction, weights, &self.goals)
    }

    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        self.tree.prefetch_rank(node);
    }

    /// The upper end's rank and the weight of each of a node's shortcuts.
    #[inline(always)]
    fn shortcuts(
        &self,
        rank: u32,
        direction: Direction,
    ) -> impl Iterator<Item = (u32, f64)> + use<'a> {
        let (slots, Weights { time, metrics }) =
            (self.bounds.times.slots(rank, direction), self.weights);
        let times = &self.bounds.times.weights()[slots.clone()];
        (self.bounds.shortcuts[slots].iter().zip(times)).map(move |(shortcut, micros)| {
            let term = |at: usize| metrics[at] * f64::from(shortcut.least[at] as i32);
            let timed = if time == 0.0 {
                0.0
            } else {
                time * *micros as f64
            };
            (shortcut.upper, term(0) + term(1) + (term(2) + timed))
        })
    }

    /// The least by way of the node's upper neighbours, which must be known.
    #[inline(always)]
    fn upward(&self, rank: u32) -> f64 {
        let mut least = f64::INFINITY;
        for (upper, weight) in self.shortcuts(rank, self.direction) {
            least = lesser(least, weight + self.known[Node(upper)]);
        }
        least
    }

    /// Infinite if no road leads to a goal.
    #[inline]
    pub fn at(&mut self, node: Node) -> f64 {
        let rank = self.tree.rank(node);
        if self.known[Node(rank)].is_nan() {
            self.learn(rank);
        }
        self.known[Node(rank)]
    }

    #[inline(never)]
    fn learn(&mut self, rank: u32) {
        for rank in self.tree.ancestors(rank) {
            if !self.known[Node(rank)].is_nan() {
                break;
            }
            let first = self.bounds.times.slots(rank, self.direction).start;
            prefetch(&self.bounds.shortcuts, first);
            if self.weights.time != 0.0 {
                prefetch(self.bounds.times.weights(), first);
            }
            self.stack.push(rank);
        }
        while let Some(rank) = self.stack.pop() {
            self.known[Node(rank)] = self.upward(rank);
        }
    }
}
