//! The part of the graph that no vehicle changes: who is next to whom, and where.
//!
//! Without turn costs, the graph is that of the input: an edge is a road's arc. With them it is
//! *edge-based*: each arc ends at a copy of its junction that is all its own, and an edge is a turn
//! followed by the arc that it leads into. A trip starts at the junction itself, which no edge
//! enters. So no search knows of turns.

pub(crate) mod adjacency;
pub(crate) mod components;
pub(crate) mod layout;
pub(crate) mod motion;
pub(crate) mod shapes;
mod sites;
pub(crate) mod turns;

use std::ops::Range;
use std::sync::OnceLock;

use adjacency::{Adjacency, Groups};
use components::Connectivity;
use layout::Layout;
use motion::Bends;
use shapes::{Position, Shape};
use sites::Sites;
use turns::Turns;

use crate::array::{Array, Store, Stored, stored};
use crate::error::require;
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::prefetch::prefetch;
use crate::{ArcId, EdgeId, Node, Result};

/// All durations together stay below this, so that no sum of microseconds overflows.
const MAX_TOTAL_S: f64 = 1e12;

/// The nodes and edges. Nodes are numbered along a Hilbert curve, so that neighbours on the map
/// are neighbours in memory. A junction's copies follow it.
#[derive(Debug)]
struct Topology {
    node_of_input: Array<Node>,
    input_of_node: Array<u32>,
    sites: Sites,
    /// A forward slot is the edge's number.
    forward: Adjacency,
    backward: Adjacency,
    edge_of_backward_slot: Array<u32>,
    road_of_edge: Array<ArcId>,
    /// With turn costs: the arc before each edge's turn, or `NONE` at the start of a trip.
    road_before_edge: Array<ArcId>,
    /// The highest of the arcs' speeds, and all their times at those speeds together.
    top_kmh: f64,
    total_s: f64,
}
stored!(Topology {
    node_of_input,
    input_of_node,
    sites,
    forward,
    backward,
    edge_of_backward_slot,
    road_of_edge,
    road_before_edge,
    top_kmh,
    total_s,
});

impl Topology {
    fn new(layout: &Layout) -> Result<Self> {
        let (junctions, has_turns) = (layout.junction_count() as u32, !layout.control.is_empty());
        let copy_of: Array<u32> = match has_turns {
            true => layout.head.iter().map(|&at| layout.junction(at)).collect(),
            false => layout.copy_of.clone(),
        };
        let (sites, input_of_node) = Sites::new(layout, &copy_of);
        let mut node_of_input = vec![Node(0); input_of_node.len()];
        for (node, &input) in input_of_node.iter().enumerate() {
            node_of_input[input as usize] = Node(node as u32);
        }
        let leaving = Groups::new(layout.node_count, &layout.tail);
        let (mut first_out, mut tails, mut heads) = (vec![0], Vec::new(), Vec::new());
        let (mut road_of_edge, mut road_before_edge) = (Vec::new(), Vec::new());
        for (&input, node) in input_of_node.iter().zip(0..) {
            let before = input.checked_sub(junctions).filter(|_| has_turns);
            for &arc in leaving.of(before.map_or(input, |arc| layout.head[arc as usize])) {
                let head = match has_turns {
                    true => junctions + arc,
                    false => layout.head[arc as usize],
                };
                tails.push(Node(node));
                heads.push(node_of_input[head as usize]);
                road_of_edge.push(ArcId(arc));
                road_before_edge.extend(has_turns.then_some(ArcId(before.unwrap_or(NONE))));
            }
            require!(
                !has_turns || layout.segment_count() + heads.len() < NONE as usize / 2,
                "this network is too large for turn costs"
            );
            first_out.push(heads.len() as u32);
        }
        let entering = Groups::new(input_of_node.len(), bytemuck::cast_slice(&heads));
        let tail = |&edge: &u32| tails[edge as usize];
        Ok(Self {
            node_of_input: node_of_input.into(),
            input_of_node: input_of_node.into(),
            sites,
            forward: Adjacency {
                first_out: first_out.into(),
                to: heads.into(),
            },
            backward: Adjacency {
                first_out: entering.first,
                to: entering.members.iter().map(tail).collect(),
            },
            edge_of_backward_slot: entering.members,
            road_of_edge: road_of_edge.into(),
            road_before_edge: road_before_edge.into(),
            top_kmh: layout.speed_kmh.iter().copied().fold(0.0, f64::max),
            total_s: layout.total_s(),
        })
    }
}

/// A road network without energies, shared by the graphs of all vehicles.
#[derive(Debug)]
pub struct Roads {
    pub(crate) layout: Layout,
    topology: Topology,
    /// Both are empty without turn costs.
    pub(crate) turns: Turns,
    pub(crate) bends: Bends,
    /// Found when first asked for.
    connectivity: OnceLock<Connectivity>,
}

impl Roads {
    /// Checks the arrays, and builds the graph. It works on the current rayon pool.
    pub fn new(layout: Layout) -> Result<Self> {
        layout.check()?;
        let topology = Topology::new(&layout)?;
        let (turns, bends) = match layout.control.is_empty() {
            true => Default::default(),
            false => rayon::join(
                || Turns::new(&layout, &topology.road_before_edge, &topology.road_of_edge),
                || Bends::new(&layout),
            ),
        };
        Ok(Self {
            layout,
            topology,
            turns,
            bends,
            connectivity: OnceLock::new(),
        })
    }

    pub(crate) fn store(&self, store: &mut Store) {
        self.topology.store("graph", store);
        self.turns.store("turns", store);
        self.bends.store("bends", store);
        self.connectivity().store("connectivity", store);
    }

    /// The roads that were stored from this very layout.
    pub(crate) fn restore(layout: Layout, store: &Store) -> Result<Self> {
        Ok(Self {
            layout,
            topology: Stored::restore("graph", store)?,
            turns: Stored::restore("turns", store)?,
            bends: Stored::restore("bends", store)?,
            connectivity: Connectivity::restore("connectivity", store)?.into(),
        })
    }

    pub(crate) fn connectivity(&self) -> &Connectivity {
        self.connectivity.get_or_init(|| Connectivity::new(self))
    }

    pub(crate) fn usual_top_kmh(&self) -> f64 {
        self.topology.top_kmh
    }

    /// Fails if the driving times are too long to add up.
    pub fn check_times(&self) -> Result<()> {
        require!(
            self.topology.total_s <= MAX_TOTAL_S,
            "each segment needs a duration of at least 0, and all together at most {MAX_TOTAL_S:e} s"
        );
        Ok(())
    }

    #[inline]
    pub(crate) fn has_turns(&self) -> bool {
        !self.layout.control.is_empty()
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.topology.node_of_input.len()
    }

    /// The number of nodes that are no copies. In the input, they come first.
    pub fn junction_count(&self) -> usize {
        self.layout.junction_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.topology.road_of_edge.len()
    }

    /// The number of arcs that are no turns. They come first.
    #[inline]
    pub fn road_count(&self) -> usize {
        self.layout.tail.len()
    }

    /// The number of segments. Each turn has one, after those of the roads.
    pub fn segment_count(&self) -> usize {
        self.layout.segment_count() + self.topology.road_before_edge.len()
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        (0..self.node_count() as u32).map(Node)
    }

    /// The node at a position in the input.
    pub fn node(&self, input: u32) -> Result<Node> {
        let count = self.node_count();
        require!(
            (input as usize) < count,
            "there is no node {input} among the {count} nodes"
        );
        Ok(self.topology.node_of_input[input as usize])
    }

    /// The node's position in the input.
    pub fn input(&self, node: Node) -> u32 {
        self.topology.input_of_node[node.index()]
    }

    /// The junction that `node` is a copy of, or else `node` itself.
    #[inline]
    pub fn junction(&self, node: Node) -> Node {
        Node(self.sites().nodes(self.sites().of(node)).start)
    }

    pub(crate) fn has_copies(&self) -> bool {
        self.junction_count() < self.node_count()
    }

    pub(crate) fn is_copy(&self, node: Node) -> bool {
        self.junction(node) != node
    }

    /// A junction, then its copies; or just the one copy.
    pub(crate) fn with_copies(&self, node: Node) -> impl Iterator<Item = Node> + use<> {
        let Range { start, end } = self.sites().nodes(self.sites().of(node));
        (node.0..if start == node.0 { end } else { node.0 + 1 }).map(Node)
    }

    #[inline]
    pub(crate) fn sites(&self) -> &Sites {
        &self.topology.sites
    }

    pub(crate) fn position(&self, node: Node) -> Position {
        self.sites().position(self.sites().of(node))
    }

    #[inline]
    pub(crate) fn height_m(&self, node: Node) -> f64 {
        self.sites().height_m(self.sites().of(node))
    }

    #[inline]
    pub(crate) fn adjacency(&self, direction: Direction) -> &Adjacency {
        match direction {
            Forward => &self.topology.forward,
            Backward => &self.topology.backward,
        }
    }

    /// The edge in a slot of that adjacency.
    #[inline]
    pub(crate) fn edge(&self, direction: Direction, slot: usize) -> EdgeId {
        match direction {
            Forward => EdgeId(slot as u32),
            Backward => EdgeId(self.topology.edge_of_backward_slot[slot]),
        }
    }

    /// The edges that a search in `direction` follows from a node, each with its far end.
    #[inline]
    pub(crate) fn edges_at(
        &self,
        node: Node,
        direction: Direction,
    ) -> impl Iterator<Item = (EdgeId, Node)> + Clone {
        let adjacency = self.adjacency(direction);
        (adjacency.slots(node)).map(move |slot| (self.edge(direction, slot), adjacency.to[slot]))
    }

    /// All edges in their order, each with its tail and its head.
    pub fn edges(&self) -> impl Iterator<Item = (EdgeId, [Node; 2])> + Clone {
        self.nodes().flat_map(move |tail| {
            (self.edges_at(tail, Forward)).map(move |(edge, head)| (edge, [tail, head]))
        })
    }

    #[inline]
    pub(crate) fn edge_head(&self, edge: EdgeId) -> Node {
        self.topology.forward.to[edge.index()]
    }

    /// The road's arc with which the edge ends.
    #[inline]
    pub fn road(&self, edge: EdgeId) -> ArcId {
        self.topology.road_of_edge[edge.index()]
    }

    /// The turn with which the edge starts, if turns have costs.
    #[inline]
    pub fn turn(&self, edge: EdgeId) -> Option<ArcId> {
        (self.has_turns()).then(|| ArcId(self.road_count() as u32 + edge.0))
    }

    /// The edge that an arc is the turn of; `None` for a road.
    #[inline]
    pub(crate) fn edge_of_turn(&self, arc: ArcId) -> Option<EdgeId> {
        arc.0.checked_sub(self.road_count() as u32).map(EdgeId)
    }

    /// The road's arc before the edge's turn; `None` without turn costs, and at the start of a trip.
    #[inline]
    pub fn road_before(&self, edge: EdgeId) -> Option<ArcId> {
        let before = self.topology.road_before_edge.get(edge.index());
        before.copied().filter(|arc| arc.0 != NONE)
    }

    /// Whether the arc is a turn from one road to another.
    #[inline]
    pub fn is_turn(&self, arc: ArcId) -> bool {
        arc.index() >= self.road_count()
    }

    /// The segments of a road's arc in driving order, or the one of a turn.
    #[inline]
    pub fn segments(&self, arc: ArcId) -> Range<usize> {
        match self.edge_of_turn(arc) {
            Some(edge) => {
                let segment = self.layout.segment_count() + edge.index();
                segment..segment + 1
            }
            None => self.layout.segments(arc),
        }
    }

    /// Starts loading what it takes to price some roads' arcs. Their figures lie in the order of the
    /// input, and so far apart.
    pub(crate) fn prefetch_arcs(&self, arcs: impl Iterator<Item = ArcId> + Clone) {
        let layout = &self.layout;
        for arc in arcs.clone().map(ArcId::index) {
            for column in [
                &layout.first_segment,
                &layout.tail,
                &layout.head,
                &layout.traits,
                &layout.limit,
                &layout.end_limit,
            ] {
                prefetch(column, arc);
            }
            prefetch(&layout.speed_kmh, arc);
            prefetch(&layout.kind, arc);
            prefetch(&layout.ferry, arc);
        }
        for arc in arcs {
            let first = layout.segments(arc).start;
            prefetch(&layout.length_m, first);
            self.bends.prefetch(first + arc.index());
            for points in [&layout.lon, &layout.lat, &layout.elevation_m] {
                prefetch(&points.shape, first - arc.index());
                prefetch(&points.nodes, layout.head[arc.index()] as usize);
            }
        }
    }

    /// The node at which a road's arc ends.
    #[inline]
    pub fn head(&self, arc: ArcId) -> Node {
        let input = match self.has_turns() {
            true => self.junction_count() + arc.index(),
            false => self.layout.head[arc.index()] as usize,
        };
        self.topology.node_of_input[input]
    }

    /// The junctions at which a road's arc starts and ends.
    pub fn junctions(&self, arc: ArcId) -> [Node; 2] {
        (self.layout.junctions(arc)).map(|input| self.topology.node_of_input[input as usize])
    }

    /// The edges that end with a road's arc, each with its tail.
    pub(crate) fn edges_onto(&self, arc: ArcId) -> impl Iterator<Item = (EdgeId, Node)> {
        (self.edges_at(self.head(arc), Backward)).filter(move |&(edge, _)| self.road(edge) == arc)
    }

    /// Whether a trip can start on a road's arc. It cannot on one that only follows certain turns.
    pub(crate) fn starts_trips(&self, arc: ArcId) -> bool {
        (self.layout.tail[arc.index()] as usize) < self.junction_count()
    }

    /// The roads' arcs that leave a junction or one of its copies, or else arrive there. Ascending.
    pub(crate) fn roads_at(&self, junction: Node, direction: Direction) -> Vec<ArcId> {
        let edges = (self.with_copies(junction)).flat_map(|node| self.edges_at(node, direction));
        let mut arcs: Vec<_> = edges.map(|(edge, _)| self.road(edge)).collect();
        arcs.sort_unstable();
        arcs.dedup();
        arcs
    }

    /// The arcs that run on the same road as `arc`, itself included, each with whether it runs the
    /// other way.
    pub(crate) fn twins(&self, arc: ArcId) -> Vec<(ArcId, bool)> {
        let (layout, ends) = (&self.layout, self.junctions(arc));
        let (shape, mut twins) = (Shape::of(layout, arc), Vec::new());
        for (from, to, reversed) in [(ends[0], ends[1], false), (ends[1], ends[0], true)] {
            for other in self.roads_at(to, Backward) {
                if layout.junctions(other)[0] == self.input(from)
                    && shape.matches(Shape::of(layout, other), reversed)
                {
                    twins.push((other, reversed));
                }
            }
        }
        if !twins.contains(&(arc, false)) {
            twins.push((arc, false)); // No edge leads onto it.
        }
        twins
    }
}
