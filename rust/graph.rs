//! Roads with one vehicle's energies and times, as searches see them.
//!
//! Edges are priced a block of nodes at a time, when a search first reaches the block.

use std::sync::{Arc, OnceLock};

use crate::clock::{Micros, NEVER, micros};
use crate::costs::{CLOSED_MWH, Energies};
use crate::energy::{MWH_PER_KWH, floor};
use crate::heuristic::Heuristic;
use crate::ids::Direction::{self, Backward, Forward};
use crate::overlay::Driving;
use crate::prefetch::prefetch;
use crate::roads::adjacency::Adjacency;
use crate::roads::motion::Motion;
use crate::vehicle::bound::EnergyBound;
use crate::vehicle::model::JOULES_PER_KWH;
use crate::{ArcId, Battery, Costs, EdgeId, Energy, Node, OpenRoads, Profile, Result};

/// The nodes of one block, which lie close together on the map.
const BLOCK: usize = 128;

/// An edge as a search for energy meets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub to: Node,
    /// Mirrored for the backward direction.
    pub profile: Profile,
}

/// An edge with its plain sums, whatever the battery.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedEdge {
    pub to: Node,
    /// Cut to the range of the type.
    pub net: Energy,
    /// [`NEVER`] if it is closed.
    pub time: Micros,
}

/// What a search keeps of each edge.
pub(crate) trait EdgeData: Copy {
    /// That of a road alone.
    fn of_road(graph: &Graph, arc: ArcId) -> Self;
    /// The same after an open turn that takes `mwh`. `motion` tells its time.
    fn after_turn(self, graph: &Graph, mwh: i64, motion: impl FnOnce() -> Motion) -> Self;
    fn closed() -> Self;
    /// As a search in `direction` meets it, with its far end.
    fn met(self, direction: Direction, to: Node) -> Self;
}

impl EdgeData for Edge {
    #[inline]
    fn of_road(graph: &Graph, arc: ArcId) -> Self {
        let profile = Profile::of_segments(graph.energies(arc), graph.capacity());
        Self {
            profile,
            ..Self::closed()
        }
    }

    #[inline]
    fn after_turn(self, graph: &Graph, mwh: i64, _: impl FnOnce() -> Motion) -> Self {
        let whole = Profile::segment(mwh, graph.capacity()).link(self.profile, graph.capacity());
        whole.map_or_else(Self::closed, |profile| Self { profile, ..self })
    }

    fn closed() -> Self {
        Self {
            to: Node::default(),
            profile: Profile::IMPASSABLE,
        }
    }

    #[inline]
    fn met(self, direction: Direction, to: Node) -> Self {
        let profile = self.profile.facing(direction);
        Self { to, profile }
    }
}

impl EdgeData for TimedEdge {
    #[inline]
    fn of_road(graph: &Graph, arc: ArcId) -> Self {
        match graph.roads.is_closed(arc) {
            true => Self::closed(),
            false => Self {
                to: Node::default(),
                net: cut(graph.energies(arc).sum()),
                time: graph.roads.arc_time(arc),
            },
        }
    }

    #[inline]
    fn after_turn(self, _: &Graph, mwh: i64, motion: impl FnOnce() -> Motion) -> Self {
        Self {
            net: self.net.saturating_add(cut(mwh)),
            time: (self.time + micros(motion().seconds)).min(NEVER),
            ..self
        }
    }

    fn closed() -> Self {
        Self {
            to: Node::default(),
            net: Energy::MAX,
            time: NEVER,
        }
    }

    #[inline]
    fn met(self, _: Direction, to: Node) -> Self {
        Self { to, ..self }
    }
}

#[inline]
fn cut(mwh: i64) -> Energy {
    mwh.clamp(Energy::MIN.into(), Energy::MAX.into()) as Energy
}

/// The edges of a block's nodes, from the slot of the first on.
#[derive(Debug)]
struct Block<E> {
    first_slot: usize,
    edges: Box<[E]>,
}

/// The blocks of one direction. Not even their table exists before the first search.
type Blocks<E> = OnceLock<Box<[OnceLock<Block<E>>]>>;

/// The graph as seen by a search in one direction.
#[derive(Debug)]
pub(crate) struct View<'a, E = Edge> {
    graph: &'a Graph,
    direction: Direction,
    adjacency: &'a Adjacency,
    blocks: &'a [OnceLock<Block<E>>],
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
        let block = self.blocks[number].get_or_init(|| self.price(number));
        let own = &block.edges[slots.start - block.first_slot..slots.end - block.first_slot];
        own.iter().zip(slots.start as u32..)
    }

    /// Starts loading the edges of a node that was just queued, if they are priced.
    #[inline(always)]
    pub fn prefetch(self, node: Node) {
        if let Some(block) = self.blocks[node.index() / BLOCK].get() {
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
        let next = self.adjacency.to[self.adjacency.slots(node).start..].first_chunk::<4>();
        next.into_iter().flatten().copied()
    }

    pub fn edge(self, slot: u32) -> EdgeId {
        self.graph.roads.edge(self.direction, slot as usize)
    }

    #[inline(never)]
    fn price(self, number: usize) -> Block<E> {
        let (graph, roads) = (self.graph, &*self.graph.roads);
        let nodes = number * BLOCK..roads.node_count().min((number + 1) * BLOCK);
        let [first_slot, end] =
            [nodes.start, nodes.end].map(|at| self.adjacency.first_out[at] as usize);
        let mut edges = Vec::with_capacity(end - first_slot);
        // The turns at one junction share its few roads.
        let mut known: Vec<(ArcId, E, Driving)> = Vec::new();
        for node in nodes.map(|node| Node(node as u32)) {
            if !roads.has_turns() || self.direction == Backward || !roads.is_copy(node) {
                known.clear();
            }
            for (edge, to) in roads.edges_at(node, self.direction) {
                let arc = roads.road(edge);
                let Some(turn) = roads.turn(edge) else {
                    edges.push(E::of_road(graph, arc).met(self.direction, to));
                    continue;
                };
                let at = known
                    .iter()
                    .position(|own| own.0 == arc)
                    .unwrap_or_else(|| {
                        known.push((arc, E::of_road(graph, arc), roads.driving(arc)));
                        known.len() - 1
                    });
                let (_, road, after) = &known[at];
                let whole = match roads.is_closed(turn) {
                    true => E::closed(),
                    false => {
                        let motion = std::cell::LazyCell::new(|| roads.turning_into(edge, after));
                        let mwh = graph.costs.of_turn(roads, turn, || *motion);
                        road.after_turn(graph, mwh, || *motion)
                    }
                };
                edges.push(whole.met(self.direction, to));
            }
        }
        let edges = edges.into();
        Block { first_slot, edges }
    }
}

/// In mWh.
#[derive(Clone, Copy)]
pub(crate) enum EnergyPotential<'a> {
    /// With the mWh of a metre.
    Height(&'a OpenRoads, f64),
    Listed(&'a Heuristic),
}

impl EnergyPotential<'_> {
    #[inline]
    pub fn at(self, node: Node) -> i64 {
        match self {
            Self::Height(roads, per_m) => floor(per_m * roads.height_m(node)),
            Self::Listed(heuristic) => heuristic.potential(node),
        }
    }

    pub fn is_by_height(self) -> bool {
        !matches!(self, Self::Listed(heuristic) if heuristic.factor.is_none())
    }
}

/// Roads on which every edge has a profile and a time.
#[derive(Debug)]
pub struct Graph {
    roads: Arc<OpenRoads>,
    pub(crate) costs: Costs,
    battery: Battery,
    /// The prices of rise to try for the paper's heuristic, in kWh a metre.
    climb_kwh_per_m: Vec<f64>,
    edges: [Blocks<Edge>; 2],
    timed_edges: [Blocks<TimedEdge>; 2],
    /// Each takes a pass over all edges, and is made for the first search that has nothing better.
    heuristic: OnceLock<Heuristic>,
    time_heuristic: OnceLock<Heuristic>,
    energy_bound: OnceLock<Option<EnergyBound>>,
}

impl Graph {
    /// Fails if given energies let a cycle gain. A built-in model is not even asked yet.
    pub fn new(
        roads: Arc<OpenRoads>,
        costs: Costs,
        battery: Battery,
        climb_kwh_per_m: Vec<f64>,
    ) -> Result<Self> {
        let mut graph = Self {
            roads,
            costs,
            battery,
            climb_kwh_per_m,
            edges: Default::default(),
            timed_edges: Default::default(),
            heuristic: OnceLock::new(),
            time_heuristic: OnceLock::new(),
            energy_bound: OnceLock::new(),
        };
        if graph.costs.pricing.is_none() || graph.roads.layout.has_free_ferries() {
            graph.heuristic = graph.find_heuristic()?.into();
        }
        Ok(graph)
    }

    /// The roads under this graph.
    #[inline]
    pub fn roads(&self) -> &OpenRoads {
        &self.roads
    }

    /// The vehicle's battery.
    pub fn battery(&self) -> Battery {
        self.battery
    }

    #[inline]
    pub(crate) fn capacity(&self) -> Energy {
        self.battery.usable()
    }

    /// Which of the prices of rise gives the paper's potential (`None` if it was computed), and λ
    /// in kWh for each metre of straight distance.
    pub fn heuristic_terms(&self) -> (Option<usize>, f64) {
        (self.heuristic().factor, self.heuristic().kwh_per_m())
    }

    /// The paper's lower bound on energy.
    pub(crate) fn heuristic(&self) -> &Heuristic {
        (self.heuristic).get_or_init(|| self.find_heuristic().expect("no model lets a cycle gain"))
    }

    fn find_heuristic(&self) -> Result<Heuristic> {
        let roads = self.roads();
        let of_road = Vec::from_iter(
            roads
                .layout
                .arcs()
                .map(|arc| self.energies(arc).sum::<i64>()),
        );
        let of_edge = |edge| {
            let turn = roads.turn(edge).map_or(0, |turn| self.energies(turn).at(0));
            turn + of_road[roads.road(edge).index()]
        };
        let sums = Vec::from_iter((0..roads.edge_count() as u32).map(EdgeId).map(of_edge));
        Heuristic::new(roads, &sums, &self.climb_kwh_per_m)
    }

    /// What the vehicle pays at least, in terms of the network's saved bounds; `None` if only a
    /// pass over all edges can tell.
    pub(crate) fn energy_bound(&self) -> Option<EnergyBound> {
        *self.energy_bound.get_or_init(|| {
            let (roads, pricing) = (self.roads(), self.costs.pricing.as_ref()?);
            let bound = EnergyBound::new(pricing, roads.top_kmh(), roads.retimed.is_none());
            bound.filter(|_| !roads.layout.has_free_ferries())
        })
    }

    /// A potential that no edge's energy is below the rise of, but for rounding.
    pub(crate) fn potential(&self) -> EnergyPotential<'_> {
        match self.energy_bound() {
            Some(bound) => {
                EnergyPotential::Height(&self.roads, bound.climb_n * MWH_PER_KWH / JOULES_PER_KWH)
            }
            None => EnergyPotential::Listed(self.heuristic()),
        }
    }

    /// The paper's kind of bound on whole milliseconds.
    pub(crate) fn time_heuristic(&self) -> &Heuristic {
        self.time_heuristic.get_or_init(|| {
            let view = self.timed_view(Forward);
            let edges = self.roads.nodes().flat_map(|node| view.edges(node));
            let sums = Vec::from_iter(edges.map(|(edge, _)| (edge.time / 1000).min(CLOSED_MWH)));
            Heuristic::level(&self.roads, &sums)
        })
    }

    /// The mWh of each segment of a road's arc, or that of a turn.
    #[inline]
    pub(crate) fn energies(&self, arc: ArcId) -> Energies<'_> {
        self.costs.of(&self.roads, arc)
    }

    /// The mWh of an edge's turn and segments, in driving order.
    #[inline]
    pub fn edge_energies(&self, edge: EdgeId) -> impl Iterator<Item = i64> {
        let turn = self.roads.turn(edge).map(|turn| self.energies(turn).at(0));
        turn.into_iter().chain(self.energies(self.roads.road(edge)))
    }

    pub(crate) fn view(&self, direction: Direction) -> View<'_> {
        self.view_of(&self.edges, direction)
    }

    pub(crate) fn timed_view(&self, direction: Direction) -> View<'_, TimedEdge> {
        self.view_of(&self.timed_edges, direction)
    }

    fn view_of<'a, E>(&'a self, both: &'a [Blocks<E>; 2], direction: Direction) -> View<'a, E> {
        let count = self.roads.node_count().div_ceil(BLOCK);
        let unpriced = || (0..count).map(|_| OnceLock::new()).collect();
        View {
            graph: self,
            direction,
            adjacency: self.roads.adjacency(direction),
            blocks: both[direction as usize].get_or_init(unpriced),
        }
    }

    /// The memory of what has been priced so far.
    pub fn priced_bytes(&self) -> usize {
        fn of<E>(both: &[Blocks<E>; 2]) -> usize {
            let blocks = both.iter().filter_map(OnceLock::get).flatten();
            let edges =
                |block: &OnceLock<Block<E>>| block.get().map_or(0, |own| size_of_val(&*own.edges));
            blocks.map(|block| size_of_val(block) + edges(block)).sum()
        }
        self.costs.bytes() + of(&self.edges) + of(&self.timed_edges)
    }
}
