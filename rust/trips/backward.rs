//! A backward A* on plain sums that goes on whenever it is asked about a node it has not settled.

use std::iter::from_fn;
use std::rc::Rc;

use crate::clock::NEVER;
use crate::edge::TimedEdge;
use crate::guide::{Blend, Guide};
use crate::ids::Direction::{Backward, Forward};
use crate::search::dijkstra::{Dijkstra, Parent};
use crate::trip::{Anchor, Trip};
use crate::view::View;
use crate::{Graph, Node, Path, Profile, Router};

/// A set of nodes.
pub(super) struct Corridor(Vec<u64>);

impl Corridor {
    fn of(node_count: usize, nodes: impl Iterator<Item = Node>) -> Self {
        let mut bits = vec![0; node_count.div_ceil(64)];
        nodes.for_each(|node| bits[node.index() / 64] |= 1 << (node.0 % 64));
        Self(bits)
    }

    #[inline]
    pub fn holds(&self, node: Node) -> bool {
        self.0[node.index() / 64] >> (node.0 % 64) & 1 == 1
    }
}

/// The least blend from any node to a trip's destination, over the edges that the battery might allow.
pub(super) struct BackwardSearch<'a> {
    graph: &'a Graph,
    trip: &'a Trip,
    view: View<'a, TimedEdge>,
    blend: Blend,
    /// From the origin.
    guide: Guide<'a>,
    /// If it is given, only the ways within it count.
    corridor: Option<Rc<Corridor>>,
    search: Dijkstra<f64>,
}

impl<'a> BackwardSearch<'a> {
    pub fn new(
        router: &'a Router,
        trip: &'a Trip,
        blend: Blend,
        corridor: Option<Rc<Corridor>>,
    ) -> Self {
        let graph = router.graph();
        let mut new = Self {
            graph,
            trip,
            view: graph.timed_view(Backward),
            blend,
            guide: router.guide(blend, Backward, trip.starts(Forward)),
            corridor,
            search: Dijkstra::new(graph.roads().node_count()),
        };
        for (goal, position) in trip.goals(Forward).iter().zip(0..) {
            if let Some(sum) = new.of_anchor(goal) {
                new.relax(goal.node, sum, Parent::Source(position));
            }
        }
        new
    }

    pub fn expansions(&self) -> u64 {
        self.search.expansions
    }

    /// The least blend from `node`; `None` if that is above `limit`.
    #[inline]
    pub fn at(&mut self, node: Node, limit: f64) -> Option<f64> {
        if self.search.settled(node) == f64::INFINITY && self.may_pass(node) {
            let last = with_room(limit + self.guide.at(node));
            while self
                .settle(last)
                .is_some_and(|(settled, _)| settled != node)
            {}
        }
        Some(self.search.settled(node)).filter(|&sum| sum <= limit && sum < f64::INFINITY)
    }

    /// The best way from the origin with its blend, if that is at most `limit`.
    pub fn best(&mut self, mut limit: f64) -> Option<(f64, Path)> {
        let (starts, mut best) = (self.trip.starts(Forward), None);
        let mut unseen = starts
            .iter()
            .map(|start| start.node)
            .collect::<Vec<_>>()
            .into_iter();
        while let Some(node) = unseen
            .next()
            .or_else(|| Some(self.settle(with_room(limit))?.0))
        {
            for (start, position) in starts
                .iter()
                .zip(0..)
                .filter(|(start, _)| start.node == node)
            {
                let sum = self
                    .of_anchor(start)
                    .map(|first| first + self.search.settled(node));
                if let Some(sum) = sum.filter(|&sum| sum <= limit && sum < f64::INFINITY) {
                    (limit, best) = (sum, Some(position));
                }
            }
        }
        let (slots, goal) = self.search.trace_back(starts[best? as usize].node);
        let edges = Vec::from_iter(slots.into_iter().map(|slot| self.view.edge(slot)));
        Some((
            limit,
            self.trip.path(self.graph.roads(), best?, &edges, goal),
        ))
    }

    /// For a new search: at least the nodes that a whole trip can pass with a blend of `limit`.
    pub fn corridor(&mut self, limit: f64) -> Corridor {
        let count = self.graph.roads().node_count();
        Corridor::of(count, from_fn(|| Some(self.settle(with_room(limit))?.0)))
    }

    /// For any search: just those nodes, by a forward search under this one's exact bound.
    pub fn narrow_corridor(&mut self, limit: f64) -> Corridor {
        let (count, limit) = (self.graph.roads().node_count(), with_room(limit));
        while self.settle(limit).is_some() {}
        let (view, mut forward) = (self.graph.timed_view(Forward), Dijkstra::new(count));
        let relax = |forward: &mut Dijkstra<f64>, node, sum: f64| {
            let f = sum + self.search.settled(node);
            if f <= limit {
                forward.relax(node, sum, Parent::Source(0), || f);
            }
        };
        for start in self.trip.starts(Forward) {
            relax(
                &mut forward,
                start.node,
                self.blend.of(start.time, start.net),
            );
        }
        let next = || {
            let (node, sum) = forward.settle(limit)?;
            for (edge, _) in view.edges(node).filter(|(edge, _)| edge.time < NEVER) {
                relax(
                    &mut forward,
                    edge.to,
                    sum + self.blend.of(edge.time, edge.net.into()),
                );
            }
            Some(node)
        };
        Corridor::of(count, from_fn(next))
    }

    #[inline]
    fn settle(&mut self, limit: f64) -> Option<(Node, f64)> {
        let (from, rest) = self.search.settle(limit)?;
        (self.search).prefetch_next(self.view, |node| self.guide.prefetch(node));
        for (edge, slot) in self.view.edges(from) {
            if edge.time < NEVER && edge.net <= self.graph.capacity() {
                let sum = rest + self.blend.of(edge.time, edge.net.into());
                self.relax(edge.to, sum, Parent::Edge { from, slot });
            }
        }
        Some((from, rest))
    }

    #[inline(always)]
    fn relax(&mut self, node: Node, sum: f64, parent: Parent) {
        if self.may_pass(node) && self.search.improves(node, sum) {
            self.view.prefetch(node);
            self.search
                .relax(node, sum, parent, || sum + self.guide.at(node));
        }
    }

    #[inline]
    fn may_pass(&self, node: Node) -> bool {
        self.corridor.as_ref().is_none_or(|all| all.holds(node))
    }

    fn of_anchor(&self, anchor: &Anchor) -> Option<f64> {
        (anchor.profile != Profile::IMPASSABLE).then(|| self.blend.of(anchor.time, anchor.net))
    }
}

/// A limit on f, raised by more than the floating-point error of a guide.
#[inline]
fn with_room(limit: f64) -> f64 {
    limit + 0.01 + 1e-12 * limit.abs()
}
