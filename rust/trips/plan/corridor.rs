//! The nodes and stations that a nearly best plan can pass, between two of the trip's places.
//!
//! Ways are measured by their *blend*: the seconds to drive them and to charge their energy at the
//! best rate. A backward A* gives each node its least blend to the goal. A forward search under
//! that exact bound then meets only the nodes within some slack of the best way.

use rustc_hash::FxHashMap;

use super::charging::Prices;
use super::hubs::Access;
use super::stations::{LegSource, Waypoints};
use crate::clock::{MICROS_PER_S, NEVER, micros};
use crate::edge::TimedEdge;
use crate::guide::{Blend, Guide};
use crate::ids::Direction::{self, Backward, Forward};
use crate::measure::Gauge;
use crate::search::dijkstra::{Dijkstra, Parent};
use crate::view::View;
use crate::{EdgeId, Monitor, Node, Result};

/// Where nothing is promised, the backward search's guide makes up this share of what it falls short
/// on the fastest route. A true bound would have it explore ten times the corridor.
const SHORTFALL_SHARE: f64 = 0.8;

/// A station in a corridor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub station: u32,
    /// The least blend up to the end of a stop there.
    pub so_far: f64,
}

/// A way of the forward search to a node that the backward one has not settled yet.
struct Deferred {
    node: Node,
    blend: f64,
    parent: Parent,
}

pub(super) struct Corridor<'a> {
    waypoints: &'a Waypoints<'a>,
    prices: &'a Prices,
    weights: Blend,
    /// The waypoints of the start and the goal.
    pub ends: [u32; 2],
    /// The least blend between them; infinite if there is no way.
    pub least: f64,
    /// These two go by direction.
    searches: [Dijkstra<f64>; 2],
    views: [View<'a, TimedEdge>; 2],
    /// From the start.
    guide: Guide<'a>,
    deferred: Vec<Deferred>,
    /// The stations that the forward search has met, each with its [`Candidate::so_far`].
    met: FxHashMap<u32, f64>,
}

impl<'a> Corridor<'a> {
    pub fn new(
        waypoints: &'a Waypoints,
        prices: &'a Prices,
        section: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let ends @ [start, goal] = [section, section + 1].map(|at| waypoints.place(at));
        let weights = Blend {
            per_micro: 1.0 / MICROS_PER_S,
            per_mwh: prices.rate,
        };
        let mut corridor = Self {
            waypoints,
            prices,
            weights,
            ends,
            least: f64::INFINITY,
            searches: Direction::BOTH.map(|_| Dijkstra::new(waypoints.graph.roads().node_count())),
            views: Direction::BOTH.map(|side| waypoints.graph.timed_view(side)),
            guide: guide(waypoints, weights, section),
            deferred: Vec::new(),
            met: FxHashMap::default(),
        };
        corridor.enter(Backward, goal, 0.0);
        corridor.least = corridor.rest(start);
        let accesses = waypoints.accesses(start, Forward);
        while let Some(node) = corridor.settle(Backward, corridor.least, monitor)? {
            if accesses.iter().any(|access| access.anchor.node == node) {
                corridor.least = corridor.rest(start);
            }
        }
        corridor.enter(Forward, start, 0.0);
        for other in waypoints.sharing_an_arc(start, goal) {
            corridor.meet(other, corridor.direct([start, other]) + prices.waste(other));
        }
        corridor.met.remove(&goal);
        Ok(corridor)
    }

    /// The stations that a way can stop at if its blend is at most `slack` above the least.
    pub fn widen(&mut self, slack: f64, monitor: &Monitor) -> Result<Vec<Candidate>> {
        let limit = self.least + slack;
        while self.settle(Backward, limit, monitor)?.is_some() {}
        for Deferred {
            node,
            blend,
            parent,
        } in std::mem::take(&mut self.deferred)
        {
            self.relax(Forward, node, blend, parent);
        }
        while self.settle(Forward, limit, monitor)?.is_some() {}
        let met = self
            .met
            .iter()
            .map(|(&station, &so_far)| Candidate { station, so_far });
        let mut candidates =
            Vec::from_iter(met.filter(|own| own.so_far + self.rest(own.station) <= limit));
        candidates.sort_unstable_by_key(|candidate| candidate.station);
        Ok(candidates)
    }

    /// The least blend from the start to a node (`Forward`), or from there to the goal; infinite
    /// outside the corridor.
    #[inline]
    pub fn blend(&self, direction: Direction, node: Node) -> f64 {
        self.searches[direction as usize].settled(node)
    }

    /// The edge by which the search in `direction` came to a settled node, and the node before.
    pub fn tree_edge(&self, direction: Direction, node: Node) -> Option<(EdgeId, Node)> {
        match self.searches[direction as usize].parent(node) {
            Parent::Edge { from, slot } => Some((self.views[direction as usize].edge(slot), from)),
            Parent::Source(_) => None,
        }
    }

    /// The least blend from a waypoint to the goal.
    pub fn rest(&self, waypoint: u32) -> f64 {
        self.direct([waypoint, self.ends[1]])
            .min(self.through(Backward, waypoint))
    }

    fn direct(&self, ends: [u32; 2]) -> f64 {
        let graph = self.waypoints.graph;
        let blends = (self.waypoints.direct_paths(ends)).map(|path| {
            self.weights
                .of(graph.roads().path_time(&path), path.energies(graph).sum())
        });
        blends.fold(f64::INFINITY, f64::min)
    }

    /// The least blend with which the search in `direction` gets to a waypoint.
    fn through(&self, direction: Direction, waypoint: u32) -> f64 {
        let accesses = self
            .waypoints
            .accesses(waypoint, direction.opposite())
            .iter();
        let blends = accesses.map(|Access { anchor, .. }| {
            self.blend(direction, anchor.node) + self.weights.of(anchor.time, anchor.net)
        });
        blends.fold(f64::INFINITY, f64::min)
    }

    fn meet(&mut self, station: u32, blend: f64) {
        let least = self.met.entry(station).or_insert(blend);
        *least = least.min(blend);
    }

    fn enter(&mut self, direction: Direction, waypoint: u32, blend: f64) {
        for Access { anchor, .. } in self.waypoints.accesses(waypoint, direction) {
            let blend = blend + self.weights.of(anchor.time, anchor.net);
            self.relax(direction, anchor.node, blend, Parent::Source(0));
        }
    }

    /// Settles the next node, if a way through it may have a blend of `limit` or less.
    #[inline]
    fn settle(
        &mut self,
        direction: Direction,
        limit: f64,
        monitor: &Monitor,
    ) -> Result<Option<Node>> {
        monitor.check()?;
        let (search, view) = (
            &mut self.searches[direction as usize],
            self.views[direction as usize],
        );
        let Some((from, so_far)) = search.settle(limit) else {
            return Ok(None);
        };
        search.prefetch_next(view, |node| self.guide.prefetch(node));
        for (edge, slot) in view.edges(from).filter(|(edge, _)| edge.time < NEVER) {
            let blend = so_far + self.weights.of(edge.time, edge.net.into());
            self.relax(direction, edge.to, blend, Parent::Edge { from, slot });
        }
        // A car that stops may turn round, or take a turn that is forbidden in passing.
        for station in self.waypoints.stations.at_node(from, direction.opposite()) {
            let blend = self.through(direction, station) + self.prices.waste(station);
            self.enter(direction, station, blend);
            if direction == Forward {
                self.meet(station, blend);
            }
        }
        Ok(Some(from))
    }

    #[inline(always)]
    fn relax(&mut self, direction: Direction, node: Node, blend: f64, parent: Parent) {
        if !self.searches[direction as usize].improves(node, blend) {
            return;
        }
        let f = match direction {
            Forward => blend + self.blend(Backward, node),
            Backward => blend + self.guide.at(node),
        };
        match (f == f64::INFINITY, direction) {
            (true, Forward) => self.deferred.push(Deferred {
                node,
                blend,
                parent,
            }),
            // No road leads there from the start, but a stop may. Few nodes are of that kind.
            (true, Backward) => {
                self.searches[Backward as usize].reach(node, blend, parent, f64::MIN)
            }
            (false, _) => self.searches[direction as usize].reach(node, blend, parent, f),
        }
    }
}

/// For the backward search of a section.
fn guide<'a>(waypoints: &Waypoints<'a>, weights: Blend, section: usize) -> Guide<'a> {
    let [start, goal] = [section, section + 1].map(|at| waypoints.place(at));
    let mut guide = waypoints.guide(weights, Backward, start);
    let (LegSource::SharedBounds, Some(tour)) = (waypoints.source(), &waypoints.quickest) else {
        return guide;
    };
    let anchors = waypoints
        .accesses(goal, Backward)
        .iter()
        .map(|access| access.anchor);
    let bounds = anchors.map(|anchor| guide.at(anchor.node) + weights.of(anchor.time, anchor.net));
    let (bound, path) = (bounds.fold(f64::INFINITY, f64::min), &tour.legs[section]);
    let way = Gauge {
        graph: waypoints.graph,
    }
    .path(path);
    let shortfall = weights.of(micros(way.seconds), path.energies(waypoints.graph).sum()) - bound;
    match SHORTFALL_SHARE * shortfall / way.metres {
        per_m if per_m > 0.0 && per_m.is_finite() => guide.raised(per_m),
        _ => guide,
    }
}
