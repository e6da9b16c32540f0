//! A way through the roads, which may start and end in mid-arc.

use std::collections::HashMap;
use std::ops::Range;

use crate::{ArcId, EdgeId, Graph, Node, OpenRoads, Profile, Roads};

/// What the floating-point error of a snapped position may add to a share of a segment.
const SHARE_NOISE_MWH: f64 = 0.01;

/// A way through the roads.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// The node at which it starts, unless it starts in mid-arc.
    pub(crate) origin: Option<Node>,
    /// The roads' arcs and the turns in driving order, those that it drives only in part too.
    pub arcs: Vec<ArcId>,
    /// How many segments of the first arc lie before its start.
    pub(crate) from: f64,
    /// How many segments of the last arc lie before its end; infinite for all.
    pub(crate) to: f64,
}

/// The part of one segment that a path drives.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The segment's arc.
    pub arc: ArcId,
    /// The segment's position in the input.
    pub segment: usize,
    /// Where the part starts, from 0 to 1.
    pub from: f64,
    /// Where the part ends, from 0 to 1.
    pub to: f64,
}

impl Step {
    /// How many of its arc's segments lie before it.
    pub(crate) fn number(self, roads: &Roads) -> usize {
        self.segment - roads.segments(self.arc).start
    }

    /// The time of its whole segment.
    pub(crate) fn seconds(self, roads: &OpenRoads) -> f64 {
        match roads.edge_of_turn(self.arc) {
            Some(edge) => roads.turning(edge).seconds,
            None => roads.driving(self.arc).segment(self.number(roads)).seconds,
        }
    }

    /// A part costs its share of the segment, rounded up like every cost.
    pub(crate) fn energy(self, graph: &Graph) -> i64 {
        let whole = graph.energies(self.arc).at(self.number(graph.roads()));
        match self.to - self.from {
            1.0 => whole,
            share => (whole as f64 * share - SHARE_NOISE_MWH).ceil() as i64,
        }
    }
}

impl Path {
    pub(crate) fn part_of(arc: ArcId, from: f64, to: f64) -> Self {
        Self {
            origin: None,
            arcs: vec![arc],
            from,
            to,
        }
    }

    /// The junctions that it passes, in driving order.
    pub fn nodes(&self, roads: &Roads) -> impl Iterator<Item = Node> {
        let completed = self.arcs.len() - usize::from(self.to.is_finite());
        let driven = self.arcs[..completed]
            .iter()
            .filter(|&&arc| !roads.is_turn(arc));
        let heads = driven.map(|&arc| roads.head(arc));
        (self.origin.into_iter().chain(heads)).map(|node| roads.junction(node))
    }

    /// Its segments in driving order; at least one for each arc.
    pub fn steps(&self, roads: &Roads) -> impl Iterator<Item = Step> {
        self.steps_of(roads, 0..self.arcs.len())
    }

    /// The steps of its first arc, the arcs in between, and the steps of its last.
    pub(crate) fn parts(
        &self,
        roads: &Roads,
    ) -> (
        impl Iterator<Item = Step>,
        &[ArcId],
        impl Iterator<Item = Step>,
    ) {
        let count = self.arcs.len();
        let start = count.min(1);
        let end = count.saturating_sub(1).max(start);
        (
            self.steps_of(roads, 0..start),
            &self.arcs[start..end],
            self.steps_of(roads, end..count),
        )
    }

    /// The energy of each step, in mWh.
    pub(crate) fn energies(&self, graph: &Graph) -> impl Iterator<Item = i64> {
        let (first, whole, last) = self.parts(graph.roads());
        let whole = whole.iter().flat_map(|&arc| graph.energies(arc));
        let energy = |step: Step| step.energy(graph);
        first.map(energy).chain(whole).chain(last.map(energy))
    }

    fn steps_of(&self, roads: &Roads, positions: Range<usize>) -> impl Iterator<Item = Step> {
        positions.flat_map(move |at| {
            let arc = self.arcs[at];
            let segments = roads.segments(arc);
            let from = if at == 0 { self.from } else { 0.0 };
            let to = if at + 1 == self.arcs.len() {
                self.to
            } else {
                f64::INFINITY
            };
            let first = (from as usize).min(segments.len() - 1);
            let end = (to.ceil() as usize).clamp(first + 1, segments.len());
            (first..end).map(move |number| Step {
                arc,
                segment: segments.start + number,
                from: (from - number as f64).clamp(0.0, 1.0),
                to: (to - number as f64).clamp(0.0, 1.0),
            })
        })
    }

    /// Its profile, or [`Profile::IMPASSABLE`].
    pub fn profile(&self, graph: &Graph) -> Profile {
        Profile::of_segments(self.energies(graph), graph.capacity())
    }
}

/// Cuts the cycles out of a run of edges from `start`. No cycle gains energy, so its profile gets
/// no worse.
pub(crate) fn without_cycles(roads: &Roads, start: Node, edges: Vec<EdgeId>) -> Vec<EdgeId> {
    let last_visit: HashMap<Node, usize> =
        (edges.iter().map(|&edge| roads.edge_head(edge)).zip(1..)).collect();
    let mut simple = Vec::with_capacity(edges.len());
    let mut next = last_visit.get(&start).copied().unwrap_or(0);
    while let Some(&edge) = edges.get(next) {
        simple.push(edge);
        next = last_visit[&roads.edge_head(edge)];
    }
    simple
}

/// Makes [`without_cycles`] nearly free for the usual run of edges, which has none.
#[derive(Debug)]
pub(crate) struct CycleFinder {
    /// A bit for each node; all clear between calls.
    visited: Vec<u64>,
}

impl CycleFinder {
    pub fn new(node_count: usize) -> Self {
        let visited = vec![0; node_count.div_ceil(64)];
        Self { visited }
    }

    pub fn cut_out(&mut self, roads: &Roads, start: Node, edges: Vec<EdgeId>) -> Vec<EdgeId> {
        let nodes = edges
            .iter()
            .map(|&edge| roads.edge_head(edge))
            .chain([start]);
        let mut repeats = 0;
        nodes.clone().for_each(|node| {
            let (word, bit) = (&mut self.visited[node.index() / 64], 1 << (node.0 % 64));
            repeats |= *word & bit;
            *word |= bit;
        });
        nodes.for_each(|node| self.visited[node.index() / 64] = 0);
        match repeats {
            0 => edges,
            _ => without_cycles(roads, start, edges),
        }
    }
}
