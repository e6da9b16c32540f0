//! A* for one starting charge (Algorithm 1). With λ = 0 it is Dijkstra with potentials.

use bytemuck::{Zeroable, zeroed_vec};

use super::queue::Queue;
use crate::heuristic::LowerBound;
use crate::ids::{Direction::Forward, NONE};
use crate::pool::Workspace;
use crate::prefetch::prefetch;
use crate::trip::Trip;
use crate::view::View;
use crate::{EdgeId, Energy, Graph, Node, Path};

/// The best way found to a node.
#[derive(Clone, Copy, Debug, Zeroable)]
struct Visit {
    /// The charge on arrival plus one, so that zero means "not reached".
    reached: Energy,
    /// Whether it waits in the queue. Any other entry for its node is out of date.
    open: bool,
    /// The node before, and the slot of the edge from it; or `NONE` and the anchor's position.
    parent: u32,
    slot: u32,
}

#[derive(Debug)]
pub(crate) struct ChargeSearch {
    visits: Vec<Visit>,
    touched: Vec<Node>,
    queue: Queue,
}

impl Workspace for ChargeSearch {
    fn new(node_count: usize) -> Self {
        Self {
            visits: zeroed_vec(node_count),
            touched: Vec::new(),
            queue: Queue::default(),
        }
    }

    fn clear(&mut self) {
        for node in self.touched.drain(..) {
            self.visits[node.index()] = Visit::zeroed();
        }
    }

    fn used(&self) -> usize {
        self.touched.len()
    }
}

impl ChargeSearch {
    /// The best arrival charge with its path, and the number of expansions.
    pub fn run(
        &mut self,
        graph: &Graph,
        trip: &Trip,
        charge: Energy,
        mut estimate: impl LowerBound,
    ) -> (Option<(Energy, Path)>, u64) {
        let (view, capacity) = (graph.view(Forward), graph.capacity());
        // Here g is minus the charge on board, so -f bounds the charge at the goal.
        let starts = || {
            let anchors = trip.starts(Forward).iter().zip(0..);
            anchors.filter_map(|(start, position)| {
                Some((
                    start.node,
                    start.profile.arrival(charge, capacity)?,
                    position,
                ))
            })
        };
        let least = starts()
            .map(|(node, left, _)| estimate.at(node) - i64::from(left))
            .min();
        self.queue.restart(least.unwrap_or(0));
        for (node, left, position) in starts() {
            self.relax(node, left, NONE, position, &mut estimate, view);
        }

        let direct = (trip.direct.iter())
            .filter_map(|(profile, path)| Some((profile.arrival(charge, capacity)?, path)))
            .max_by_key(|&(arrival, _)| arrival);
        let mut best_arrival = direct.map_or(-1, |(arrival, _)| arrival);
        let mut best_goal = None;
        let mut expansions = 0;
        while let Some((f, item)) = self.queue.pop() {
            if -f <= i64::from(best_arrival) {
                break;
            }
            if let Some(next) = self.queue.next_item() {
                view.likely_neighbours(Node(next)).for_each(|node| {
                    prefetch(&self.visits, node.index());
                    estimate.prefetch(node);
                });
            }
            let node = Node(item);
            let visit = &mut self.visits[node.index()];
            if !std::mem::take(&mut visit.open) {
                continue;
            }
            let charge = visit.reached - 1;
            for (goal, position) in trip.goals(Forward).iter().zip(0..) {
                if goal.node == node
                    && let Some(arrival) = goal.profile.arrival(charge, capacity)
                    && arrival > best_arrival
                {
                    (best_arrival, best_goal) = (arrival, Some(position));
                }
            }
            if -f <= i64::from(best_arrival) {
                break;
            }
            expansions += 1;
            for (edge, slot) in view.edges(node) {
                if let Some(left) = edge.profile.arrival(charge, capacity) {
                    self.relax(edge.to, left, item, slot, &mut estimate, view);
                }
            }
        }
        let path = match best_goal {
            Some(goal) => Some(self.path(graph, trip, goal)),
            None => direct.map(|(_, path)| path.clone()),
        };
        (path.map(|path| (best_arrival, path)), expansions)
    }

    #[inline(always)]
    fn relax(
        &mut self,
        node: Node,
        charge: Energy,
        parent: u32,
        slot: u32,
        estimate: &mut impl LowerBound,
        view: View,
    ) {
        let visit = &mut self.visits[node.index()];
        if charge < visit.reached {
            return;
        }
        let f = estimate.at(node) - i64::from(charge);
        if f > 0 {
            return;
        }
        if visit.reached == 0 {
            self.touched.push(node);
        }
        *visit = Visit {
            reached: charge + 1,
            open: true,
            parent,
            slot,
        };
        self.queue.push(f, node.0);
        view.prefetch(node);
    }

    fn path(&self, graph: &Graph, trip: &Trip, goal: u32) -> Path {
        let mut edges = Vec::new();
        let mut visit = self.visits[trip.goals(Forward)[goal as usize].node.index()];
        while visit.parent != NONE {
            edges.push(EdgeId(visit.slot));
            visit = self.visits[visit.parent as usize];
        }
        edges.reverse();
        trip.path(graph.roads(), visit.slot, &edges, goal)
    }
}
