//! The graph as a search sees it. Edges are priced a block of nodes at a time, when a search first
//! reaches the block.

use std::sync::OnceLock;

use crate::edge::{Edge, EdgeData};
use crate::ids::Direction::{self, Backward};
use crate::prefetch::prefetch;
use crate::roads::adjacency::Adjacency;
use crate::{ArcId, EdgeId, Graph, Node};

/// The nodes of one block, which lie close together on the map.
const BLOCK: usize = 16;

/// A helper prices so many blocks at a time.
const NEIGHBOURHOOD: usize = 16;

/// A road is looked for among so many of those last priced at its junction.
const MOST_SHARED: usize = 16;

/// A road that some of a block's edges end with.
#[derive(Clone, Copy)]
struct PricedArc<E> {
    arc: ArcId,
    data: E,
    leaving_mps: f64,
}

/// The edges of a block's nodes, from the slot of the first on.
#[derive(Debug)]
struct Block<E> {
    first_slot: usize,
    edges: Box<[E]>,
}

/// The priced edges of one direction.
#[derive(Debug)]
pub(crate) struct Blocks<E> {
    /// Not even this table exists before the first search.
    table: OnceLock<Box<[OnceLock<Block<E>>]>>,
    /// All edges by slot, if they were asked for. A search reads these faster than it does blocks.
    whole: OnceLock<Vec<E>>,
}

impl<E> Default for Blocks<E> {
    fn default() -> Self {
        Self {
            table: OnceLock::new(),
            whole: OnceLock::new(),
        }
    }
}

impl<E: EdgeData> Blocks<E> {
    pub fn view<'a>(&'a self, graph: &'a Graph, direction: Direction) -> View<'a, E> {
        let count = graph.roads().node_count().div_ceil(BLOCK);
        View {
            graph,
            direction,
            adjacency: graph.roads().adjacency(direction),
            blocks: (self.table).get_or_init(|| (0..count).map(|_| OnceLock::new()).collect()),
            whole: self.whole.get().map(Vec::as_slice),
        }
    }

    /// Prices all edges, unless that is done, for the views that are made from then on.
    pub fn price_all(&self, graph: &Graph, direction: Direction) {
        self.whole.get_or_init(|| {
            let view = self.view(graph, direction);
            let mut whole = Vec::with_capacity(graph.roads().edge_count());
            (0..view.blocks.len()).for_each(|block| whole.extend(view.price(block).edges));
            whole
        });
    }

    pub fn bytes(&self) -> usize {
        let edges =
            |block: &OnceLock<Block<E>>| block.get().map_or(0, |own| size_of_val(&*own.edges));
        let blocks = self.table.get().into_iter().flatten();
        let in_blocks: usize = blocks.map(|block| size_of_val(block) + edges(block)).sum();
        in_blocks + self.whole.get().map_or(0, |whole| size_of_val(&whole[..]))
    }
}

/// A block that a search had to price, and whose neighbours it is likely to need next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Errand {
    pub is_timed: bool,
    pub direction: Direction,
    pub block: usize,
}

/// The graph as seen by a search in one direction.
#[derive(Debug)]
pub(crate) struct View<'a, E = Edge> {
    graph: &'a Graph,
    direction: Direction,
    adjacency: &'a Adjacency,
    blocks: &'a [OnceLock<Block<E>>],
    whole: Option<&'a [E]>,
}

impl<E> Copy for View<'_, E> {}

impl<E> Clone for View<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, E: EdgeData> View<'a, E> {
    /// The edges that leave `node`, each with its slot.
    #[inline(always)]
    pub fn edges(self, node: Node) -> impl Iterator<Item = (&'a E, u32)> {
        let (slots, number) = (self.adjacency.slots(node), node.index() / BLOCK);
        let own = match self.whole {
            Some(whole) => &whole[slots.clone()],
            None => {
                let block = self.blocks[number].get_or_init(|| self.price_now(number));
                &block.edges[slots.start - block.first_slot..slots.end - block.first_slot]
            }
        };
        own.iter().zip(slots.start as u32..)
    }

    /// Starts loading the edges of a node that was just queued, if they are priced.
    #[inline(always)]
    pub fn prefetch(self, node: Node) {
        if let Some(whole) = self.whole {
            let slots = self.adjacency.slots(node);
            prefetch(whole, slots.start);
            prefetch(whole, slots.end);
        } else if let Some(block) = self.blocks[node.index() / BLOCK].get() {
            let slots = self.adjacency.slots(node);
            prefetch(&block.edges, slots.start - block.first_slot);
            prefetch(&block.edges, slots.end - block.first_slot);
            prefetch(&self.adjacency.to, slots.start);
        }
    }

    /// The neighbours of `node`, give or take a few, found without a branch. Loading their data
    /// one expansion ahead hides much of a search's wait for memory.
    #[inline(always)]
    pub fn likely_neighbours(self, node: Node) -> impl Iterator<Item = Node> {
        let first = self.adjacency.slots(node).start;
        let next: Option<[Node; 4]> = match self.whole {
            Some(whole) => whole[first..].first_chunk().map(|edges| edges.map(E::to)),
            None => self.adjacency.to[first..].first_chunk().copied(),
        };
        next.into_iter().flatten()
    }

    pub fn edge(self, slot: u32) -> EdgeId {
        self.graph.roads().edge(self.direction, slot as usize)
    }

    #[cold]
    fn price_now(self, block: usize) -> Block<E> {
        let (is_timed, direction) = (E::IS_TIMED, self.direction);
        self.graph.delegate(Errand {
            is_timed,
            direction,
            block,
        });
        self.price(block)
    }

    /// Prices the blocks near one, the nearest first.
    pub fn price_around(self, block: usize) {
        for other in (1..NEIGHBOURHOOD).map(|flipped| block ^ flipped) {
            if let Some(cell) = self.blocks.get(other) {
                cell.get_or_init(|| self.price(other));
            }
        }
    }

    #[inline(never)]
    fn price(self, number: usize) -> Block<E> {
        let (graph, roads) = (self.graph, self.graph.roads());
        let nodes = number * BLOCK..roads.node_count().min((number + 1) * BLOCK);
        let [first_slot, end] =
            [nodes.start, nodes.end].map(|at| self.adjacency.first_out[at] as usize);
        let mut edges = Vec::with_capacity(end - first_slot);
        let capacity = graph.capacity();
        roads.prefetch_arcs(
            (first_slot..end).map(|slot| roads.road(roads.edge(self.direction, slot))),
        );
        // The turns at one junction share its few roads.
        let (mut known, mut last_before, mut arriving_mps) =
            (Vec::<PricedArc<E>>::new(), None, None);
        for node in nodes.map(|node| Node(node as u32)) {
            if !roads.has_turns() || self.direction == Backward || !roads.is_copy(node) {
                known.clear();
            }
            for (edge, to) in roads.edges_at(node, self.direction) {
                let arc = roads.road(edge);
                let same = known
                    .iter()
                    .rev()
                    .take(MOST_SHARED)
                    .find(|own| own.arc == arc)
                    .copied();
                let road = same.unwrap_or_else(|| {
                    known.push(self.price_arc(arc));
                    known[known.len() - 1]
                });
                let mut whole = road.data;
                if let Some(turn) = roads.turn(edge) {
                    let before = roads.road_before(edge);
                    if before != last_before {
                        last_before = before;
                        arriving_mps = before.and_then(|arc| roads.driving(arc).arriving_mps());
                    }
                    let motion = roads.turning_at(edge, arriving_mps, road.leaving_mps);
                    let mwh = graph.costs.of_turn(roads, turn, motion);
                    whole = E::step(mwh, motion.seconds, capacity).then(whole, capacity);
                    if before.is_some_and(|arc| roads.ends_at_limit(arc)) && roads.is_closed(turn) {
                        whole = E::CLOSED;
                    }
                }
                edges.push(whole.met(self.direction, to));
            }
        }
        let edges = edges.into();
        Block { first_slot, edges }
    }

    #[inline(never)]
    fn price_arc(self, arc: ArcId) -> PricedArc<E> {
        let (roads, capacity, mut data) = (self.graph.roads(), self.graph.capacity(), E::EMPTY);
        let driving = self.graph.costs.drive(roads, arc, |mwh, seconds| {
            data = data.then(E::step(mwh, seconds, capacity), capacity);
        });
        PricedArc {
            arc,
            data: if roads.is_closed(arc) {
                E::CLOSED
            } else {
                data
            },
            leaving_mps: driving.leaving_mps(),
        }
    }
}
