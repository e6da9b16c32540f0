//! The groups of nodes that can all reach each other, whatever the battery.

use super::Roads;
use super::layout::traits::BYPASS;
use crate::array::{Array, stored};
use crate::ids::Direction::Forward;
use crate::ids::NONE;
use crate::{ArcId, EdgeId, Node};

/// Roads that all reach each other count as main roads if their arcs are this long together, or
/// if no other such group is longer. The rest are car parks, gated streets and cut-off stubs.
pub(crate) const MAIN_LENGTH_M: f64 = 40_000.0;

/// Where the longest group has more than this, no closure is taken to leave none of that length.
pub(crate) const LARGE_LENGTH_M: f64 = 10.0 * MAIN_LENGTH_M;

/// The strongly connected components of the open edges.
#[derive(Debug)]
pub(crate) struct Components {
    of_node: Array<u32>,
    /// For each road's arc, 1 if it is a main road.
    is_main: Array<u8>,
    pub longest_m: f64,
}
stored!(Components {
    of_node,
    is_main,
    longest_m
});

impl Components {
    /// A main road lies within a component of at least `least_m(the longest)`.
    pub fn new(
        roads: &Roads,
        is_open: impl Fn(EdgeId) -> bool,
        least_m: impl Fn(f64) -> f64,
    ) -> Self {
        let is_open = Vec::from_iter((0..roads.edge_count() as u32).map(EdgeId).map(is_open));
        let of_node = strong_components(roads, &is_open);
        let mut of_arc = vec![NONE; roads.road_count()];
        for (edge, [tail, head]) in roads.edges() {
            if is_open[edge.index()] && of_node[tail.index()] == of_node[head.index()] {
                of_arc[roads.road(edge).index()] = of_node[head.index()];
            }
        }
        let mut lengths_m = vec![0.0; roads.node_count()];
        for (arc, &component) in roads.layout.arcs().zip(&of_arc) {
            if let Some(length_m) = lengths_m.get_mut(component as usize) {
                *length_m += roads.layout.length_m(arc);
            }
        }
        let longest_m = lengths_m.iter().copied().fold(0.0, f64::max);
        let least_m = least_m(longest_m);
        let is_main = |&at: &u32| u8::from(lengths_m.get(at as usize) >= Some(&least_m));
        Self {
            of_node: of_node.into(),
            is_main: of_arc.iter().map(is_main).collect(),
            longest_m,
        }
    }

    /// An edge never leads to a component with a higher number.
    #[inline]
    pub fn of(&self, node: Node) -> u32 {
        self.of_node[node.index()]
    }

    pub fn is_main(&self, arc: ArcId) -> bool {
        self.is_main[arc.index()] != 0
    }
}

/// What is known of the roads' connections before any is closed.
#[derive(Debug)]
pub(crate) struct Connectivity {
    pub components: Components,
    /// For each node, 1 if it is in the *core*: the longest component of the roads that have no
    /// limit. No vehicle and no date closes any of that. It is empty unless it is a main one.
    in_core: Array<u8>,
}
stored!(Connectivity {
    components,
    in_core
});

impl Connectivity {
    pub fn new(roads: &Roads) -> Self {
        let layout = &roads.layout;
        // A bypass joins nothing that its carriageway does not, so it may as well be open.
        let components = Components::new(roads, |_| true, |longest_m| longest_m.min(MAIN_LENGTH_M));
        let mut in_core = Vec::new();
        if !layout.limit.is_empty() && components.longest_m > LARGE_LENGTH_M {
            let is_free = |edge| {
                let arc = roads.road(edge);
                let limits = [&layout.limit, &layout.end_limit].map(|all| all[arc.index()]);
                limits == [layout.no_limit; 2] && !layout.has_trait(arc, BYPASS)
            };
            let free = Components::new(roads, is_free, |longest_m| longest_m.max(MAIN_LENGTH_M));
            if let Some(arc) = layout.arcs().find(|&arc| free.is_main(arc)) {
                let core = free.of(roads.head(arc));
                in_core.extend(roads.nodes().map(|node| u8::from(free.of(node) == core)));
            }
        }
        Self {
            components,
            in_core: in_core.into(),
        }
    }

    #[inline]
    pub fn in_core(&self, node: Node) -> bool {
        self.in_core.get(node.index()) == Some(&1)
    }
}

/// Numbers the strongly connected components by Tarjan's algorithm, sinks first.
fn strong_components(roads: &Roads, is_open: &[bool]) -> Vec<u32> {
    let (node_count, out) = (roads.node_count(), roads.adjacency(Forward));
    let mut component = vec![NONE; node_count];
    // For a visited node: the lowest position in `unassigned` that it is known to reach.
    let mut low = vec![NONE; node_count];
    let mut unassigned: Vec<Node> = Vec::new();
    // The depth-first path: each node's position in `unassigned`, and its next slot.
    let mut path: Vec<(u32, u32)> = Vec::new();
    let mut count = 0;
    for root in 0..node_count {
        let mut entering = (low[root] == NONE).then_some(Node(root as u32));
        loop {
            if let Some(node) = entering.take() {
                low[node.index()] = unassigned.len() as u32;
                path.push((unassigned.len() as u32, out.slots(node).start as u32));
                unassigned.push(node);
            }
            let Some((position, slot)) = path.last_mut() else {
                break;
            };
            let node = unassigned[*position as usize];
            if (*slot as usize) < out.slots(node).end {
                let edge = *slot as usize;
                let next = if is_open[edge] { out.to[edge] } else { node };
                if low[next.index()] == NONE {
                    // The slot stays, so that this arc is looked at again on the way back.
                    entering = Some(next);
                    continue;
                }
                if component[next.index()] == NONE {
                    low[node.index()] = low[node.index()].min(low[next.index()]);
                }
                *slot += 1;
                continue;
            }
            if low[node.index()] == *position {
                for member in unassigned.drain(*position as usize..) {
                    component[member.index()] = count;
                }
                count += 1;
            }
            path.pop();
        }
    }
    component
}
