//! Whether one node can reach another, whatever the battery.
//!
//! The components of the usual roads are shared. Under closures, short walks from the nodes in
//! question give the same answers as that overlay's own components would. Those are found only
//! once the walks have cost as much.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ids::Direction::{self, Backward, Forward};
use crate::roads::components::{Components, LARGE_LENGTH_M, MAIN_LENGTH_M};
use crate::roads::shapes::{chord, squared_chord};
use crate::{ArcId, Node, OpenRoads};

/// What has been learnt of the connections under one overlay.
#[derive(Debug, Default)]
pub(crate) struct Reachability {
    components: OnceLock<Components>,
    steps_walked: AtomicUsize,
}

impl OpenRoads {
    fn components(&self) -> &Components {
        let usual = &self.connectivity().components;
        if !self.closes_any() {
            return usual;
        }
        let least_m = |longest_m: f64| match usual.longest_m > LARGE_LENGTH_M {
            true => MAIN_LENGTH_M,
            false => longest_m.min(MAIN_LENGTH_M),
        };
        let find = || Components::new(self, |edge| self.is_open(edge), least_m);
        self.reachability.components.get_or_init(find)
    }

    /// The components, unless a walk is still the cheaper way to an answer.
    fn components_if_due(&self) -> Option<&Components> {
        let is_due = !self.closes_any()
            || self.connectivity().components.longest_m <= LARGE_LENGTH_M
            || self.reachability.steps_walked.load(Relaxed) > self.node_count() / 4;
        is_due.then(|| self.components())
    }

    /// The length of the longest component, as far as a network counts as small by it.
    pub(crate) fn longest_component_m(&self) -> f64 {
        match self.connectivity().components.longest_m > LARGE_LENGTH_M {
            true => LARGE_LENGTH_M,
            false => self.components().longest_m,
        }
    }

    fn is_surely_main(&self, node: Node) -> bool {
        self.spares_the_core() && self.connectivity().in_core(node)
    }

    /// Whether open roads lead from `from` to `to`.
    pub(crate) fn connects(&self, from: Node, to: Node) -> bool {
        let known = self.components_if_due();
        // Nodes of one group reach each other.
        let group = |node| match known {
            Some(components) => components.of(node),
            None if self.is_surely_main(node) => u32::MAX,
            None => node.0,
        };
        if group(from) == group(to) {
            return true;
        }
        // The ends usually lie in small components. Walking from both in turn finds that out, or
        // that both lead to the same, without crossing that. Each walk heads for the other's start.
        let may_pass = |node| known.is_none() || (group(to)..=group(from)).contains(&group(node));
        let targets = [to, from].map(|node| self.position(node).map(f64::from));
        let mut queues = [from, to].map(|node| BinaryHeap::from([(Reverse(0), node)]));
        let mut seen = [from, to].map(|node| FxHashSet::from_iter([node]));
        let mut groups = [from, to].map(|node| FxHashSet::from_iter([group(node)]));
        let mut sides = Direction::BOTH.into_iter().cycle();
        let is_connected = loop {
            let direction = sides.next().expect("a cycle never ends");
            let side = direction as usize;
            let Some((_, node)) = queues[side].pop() else {
                break false;
            };
            if groups[1 - side].contains(&group(node)) {
                break true;
            }
            groups[side].insert(group(node));
            for (edge, next) in self.edges_at(node, direction) {
                if may_pass(next) && self.is_open(edge) && seen[side].insert(next) {
                    let away = squared_chord(self.position(next), targets[side]) as u64;
                    queues[side].push((Reverse(away), next));
                }
            }
        };
        (self.reachability.steps_walked).fetch_add(seen[0].len() + seen[1].len(), Relaxed);
        is_connected
    }

    /// Whether a road's arc lies within a component that is long enough for main roads.
    pub(crate) fn is_main(&self, arc: ArcId) -> bool {
        let walked = || self.walk_around(arc);
        match self.components_if_due() {
            Some(components) => components.is_main(arc),
            None => walked().unwrap_or_else(|| self.components().is_main(arc)),
        }
    }

    /// Walks on from an arc and back from it, breadth first. What both walks meet is in the arc's
    /// component, and so is nothing that either cannot reach. `None` if that does not settle it.
    fn walk_around(&self, arc: ArcId) -> Option<bool> {
        let onto = self.edges_onto(arc).filter(|&(edge, _)| self.is_open(edge));
        let mut queues = [vec![self.head(arc)], onto.map(|(_, tail)| tail).collect()];
        let mut in_core =
            (queues.each_ref()).map(|all| all.iter().any(|&at| self.is_surely_main(at)));
        // For each node, the length of the arc by which the walk first came to it.
        let mut seen: [FxHashMap<Node, f64>; 2] =
            (queues.each_ref()).map(|nodes| nodes.iter().map(|&node| (node, 0.0)).collect());
        let (mut inside_m, mut step) = (0.0, 0);
        let verdict = loop {
            if in_core == [true; 2] || inside_m >= MAIN_LENGTH_M {
                break Some(true);
            }
            let side = step % 2;
            let Some(&node) = queues[side].get(step / 2) else {
                let edges = queues[side]
                    .iter()
                    .flat_map(|&node| self.edges_at(node, Direction::BOTH[side]));
                let within = edges
                    .filter(|&(edge, _)| self.is_open(edge))
                    .map(|(edge, _)| self.road(edge));
                let mut arcs = Vec::from_iter(within.chain([arc]));
                arcs.sort_unstable();
                arcs.dedup();
                let most_m: f64 = arcs.into_iter().map(|arc| self.layout.length_m(arc)).sum();
                break (most_m < MAIN_LENGTH_M).then_some(false);
            };
            for (edge, next) in self.edges_at(node, Direction::BOTH[side]) {
                if self.is_open(edge) && !seen[side].contains_key(&next) {
                    seen[side].insert(next, self.layout.length_m(self.road(edge)));
                    queues[side].push(next);
                    in_core[side] |= self.is_surely_main(next);
                    if seen[1 - side].contains_key(&next) {
                        inside_m += seen[Forward as usize][&next];
                    }
                }
            }
            step += 1;
        };
        self.reachability.steps_walked.fetch_add(step, Relaxed);
        verdict
    }

    /// For two sets of nodes that no road connects: which of them (0 or 1) is shut in on less
    /// road, and the arcs and turns that a walk from there meets, the closed ones too.
    pub(crate) fn stranded(&self, ends: [Vec<Node>; 2]) -> (usize, Vec<ArcId>) {
        let mut seen = ends
            .each_ref()
            .map(|nodes| FxHashSet::from_iter(nodes.clone()));
        let (mut stacks, mut met, mut lengths) = (ends, [Vec::new(), Vec::new()], [0.0; 2]);
        loop {
            // The walk that has come less far goes on.
            let end = usize::from(lengths[1] < lengths[0]);
            let Some(node) = stacks[end].pop() else {
                return (end, std::mem::take(&mut met[end]));
            };
            for (edge, next) in self.edges_at(node, Direction::BOTH[end]) {
                let (turn, road) = (self.turn(edge), self.road(edge));
                // The walk gets to the second of the two only if the first is open.
                let [first, second] = match Direction::BOTH[end] {
                    Forward => [turn, Some(road)],
                    Backward => [Some(road), turn],
                };
                met[end].extend(first);
                met[end].extend(second.filter(|_| first.is_none_or(|arc| !self.is_closed(arc))));
                if self.is_open(edge) && seen[end].insert(next) {
                    lengths[end] +=
                        1.0 + chord(self.position(node), self.position(next).map(f64::from));
                    stacks[end].push(next);
                }
            }
        }
    }
}
