//! Where a query starts and ends, and the path that answers it.

use std::collections::HashMap;

use crate::components::connected;
use crate::ids::Direction;
use crate::{ArcId, Energy, Graph, Node, Profile, Roads};

/// Where a trip starts or ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// At a node.
    Node(Node),
}

/// A node at which a search enters or leaves the graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub node: Node,
    /// The way between the place and the node, in driving order.
    pub profile: Profile,
}

/// A query as the searches see it.
#[derive(Debug)]
pub(crate) struct Trip {
    /// Those of the origin, then those of the destination.
    anchors: [Vec<Anchor>; 2],
}

impl Trip {
    pub fn new(origin: Place, destination: Place) -> Self {
        let anchors = [origin, destination].map(|Place::Node(node)| {
            let profile = Profile::EMPTY;
            vec![Anchor { node, profile }]
        });
        Self { anchors }
    }

    /// Where a search in `direction` begins.
    pub fn starts(&self, direction: Direction) -> &[Anchor] {
        &self.anchors[direction as usize]
    }

    /// Where a search in `direction` ends.
    pub fn goals(&self, direction: Direction) -> &[Anchor] {
        self.starts(direction.opposite())
    }

    /// Whether a road leads from the origin to the destination, whatever the battery.
    pub fn has_road(&self, roads: &Roads) -> bool {
        let [starts, goals] = &self.anchors;
        let leads_on = |start: &Anchor| {
            goals
                .iter()
                .any(|goal| connected(roads, start.node, goal.node))
        };
        starts.iter().any(leads_on)
    }

    /// The path along `arcs` between two anchors, given by their positions.
    pub fn path(&self, start: u32, arcs: Vec<ArcId>, _goal: u32) -> Path {
        let first = self.anchors[0][start as usize].node;
        Path { first, arcs }
    }
}

/// A way through the roads.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    first: Node,
    /// The arcs in driving order.
    pub arcs: Vec<ArcId>,
}

impl Path {
    /// The nodes in driving order.
    pub fn nodes(&self, roads: &Roads) -> impl Iterator<Item = Node> {
        let heads = self.arcs.iter().map(|&arc| roads.head(arc));
        [self.first].into_iter().chain(heads)
    }

    /// The charge at the start and after each segment. It stops early where the battery runs out.
    pub fn charges(&self, graph: &Graph, start: Energy) -> Vec<Energy> {
        let capacity = graph.capacity();
        let energies = self
            .arcs
            .iter()
            .flat_map(|&arc| graph.segment_energies(arc));
        let after = energies.scan(start, |charge, &energy| {
            *charge = Profile::segment(energy, capacity).arrival(*charge, capacity)?;
            Some(*charge)
        });
        [start].into_iter().chain(after).collect()
    }
}

/// Cuts the cycles out of a run of arcs. No cycle gains energy, so its profile gets no worse.
pub(crate) fn without_cycles(roads: &Roads, arcs: Vec<ArcId>) -> Vec<ArcId> {
    let last_visit: HashMap<Node, usize> =
        (arcs.iter().map(|&arc| roads.head(arc)).zip(1..)).collect();
    let mut simple = Vec::with_capacity(arcs.len());
    let first = arcs
        .first()
        .and_then(|&arc| last_visit.get(&roads.tail(arc)));
    let mut next = first.copied().unwrap_or(0);
    while let Some(&arc) = arcs.get(next) {
        simple.push(arc);
        next = last_visit[&roads.head(arc)];
    }
    simple
}
