//! Roads with one vehicle's energies and times.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use crate::costs::{CLOSED_MWH, Energies};
use crate::edge::{Edge, TimedEdge};
use crate::energy::{MWH_PER_KWH, floor};
use crate::heuristic::Heuristic;
use crate::ids::Direction::{self, Forward};
use crate::pool::lock;
use crate::vehicle::bound::EnergyBound;
use crate::vehicle::model::JOULES_PER_KWH;
use crate::view::{Blocks, Errand, View};
use crate::{ArcId, Battery, Costs, EdgeId, Energy, Node, OpenRoads, Result};

/// On fewer nodes, a search prices too little to be worth a second thread.
const LEAST_NODES_FOR_A_HELPER: usize = 500_000;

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
    helper: Mutex<Option<Sender<Errand>>>,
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
            helper: Mutex::default(),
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
        self.edges[direction as usize].view(self, direction)
    }

    /// Prices all that [`Self::view`] shows, for a search whose bound has read every edge anyway.
    pub(crate) fn price_all(&self, direction: Direction) {
        self.edges[direction as usize].price_all(self, direction);
    }

    pub(crate) fn timed_view(&self, direction: Direction) -> View<'_, TimedEdge> {
        self.timed_edges[direction as usize].view(self, direction)
    }

    /// Runs one query, while a second thread prices the blocks around those that it reaches.
    pub fn with_helper<T>(&self, query: impl FnOnce() -> T) -> T {
        /// Ends the helper, even if the query panics.
        struct Dismissal<'a>(&'a Graph);
        impl Drop for Dismissal<'_> {
            fn drop(&mut self) {
                *lock(&self.0.helper) = None;
            }
        }
        let mut helper = lock(&self.helper);
        if helper.is_some() || self.roads.node_count() < LEAST_NODES_FOR_A_HELPER {
            drop(helper);
            return query();
        }
        let (sender, errands) = channel();
        *helper = Some(sender);
        drop(helper);
        let help = move || {
            for Errand {
                is_timed,
                direction,
                block,
            } in errands.iter().take_while(|_| lock(&self.helper).is_some())
            {
                match is_timed {
                    true => self.timed_view(direction).price_around(block),
                    false => self.view(direction).price_around(block),
                }
            }
        };
        thread::scope(|scope| {
            let _dismissal = Dismissal(self);
            // Without the thread, the query prices everything itself.
            drop(thread::Builder::new().spawn_scoped(scope, help));
            query()
        })
    }

    /// Passes an errand to the helper, if there is one.
    pub(crate) fn delegate(&self, errand: Errand) {
        if let Some(helper) = &*lock(&self.helper) {
            let _ = helper.send(errand);
        }
    }

    /// The memory of what has been priced so far.
    pub fn priced_bytes(&self) -> usize {
        let edges = self.edges.iter().map(Blocks::bytes);
        self.costs.bytes()
            + edges
                .chain(self.timed_edges.iter().map(Blocks::bytes))
                .sum::<usize>()
    }
}
