//! Roads with one vehicle's energies.

use std::sync::{Arc, OnceLock};

use crate::adjacency::Adjacency;
use crate::energy::round_up;
use crate::error::require;
use crate::heuristic::Heuristic;
use crate::ids::Direction;
use crate::prefetch::prefetch;
use crate::{ArcId, Battery, Energy, Node, Profile, Result, Roads, Terrain};

/// The sizes of all energies together stay below this, so that no sum of them overflows `i64`.
const MAX_TOTAL_KWH: f64 = 1e12;

/// What a segment of a closed arc costs: far more than any battery holds.
const CLOSED_MWH: i64 = 1 << 36;

/// Stands for that among the stored energies. Those of open segments are cut to `VAST`.
const CLOSED: Energy = Energy::MAX;
const VAST: Energy = CLOSED - 1;

/// An arc as a search meets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub to: Node,
    /// Mirrored for the backward direction.
    pub profile: Profile,
}

/// The graph as seen by a search in one direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View<'a> {
    adjacency: &'a Adjacency,
    edges: &'a [Edge],
}

impl<'a> View<'a> {
    /// The edges that leave `node`, each with its slot.
    #[inline]
    pub fn edges(self, node: Node) -> impl Iterator<Item = (&'a Edge, u32)> {
        let slots = self.adjacency.slots(node);
        self.edges[slots.clone()].iter().zip(slots.start as u32..)
    }

    #[inline]
    pub fn edge(self, slot: u32) -> &'a Edge {
        &self.edges[slot as usize]
    }

    /// Starts loading the edges of a node that was just queued.
    #[inline]
    pub fn prefetch(self, node: Node) {
        let slots = self.adjacency.slots(node);
        prefetch(self.edges, slots.start);
        prefetch(self.edges, slots.end);
    }

    /// The neighbours of `node`, give or take a few, found without a branch. Loading their data
    /// one expansion ahead hides much of a search's wait for memory.
    #[inline]
    pub fn likely_neighbours(self, node: Node) -> impl Iterator<Item = Node> {
        let edges = self.edges[self.adjacency.slots(node).start..].first_chunk::<4>();
        edges.into_iter().flatten().map(|edge| edge.to)
    }

    pub fn arc(self, slot: u32) -> ArcId {
        self.adjacency.arcs[slot as usize]
    }
}

/// Roads on which every arc carries the profile of its segments.
#[derive(Debug)]
pub struct Graph {
    roads: Arc<Roads>,
    battery: Battery,
    /// In mWh, cut to ±[`VAST`]. That keeps every profile as it is.
    segment_energy: Vec<Energy>,
    /// The segments that were cut, with their true energies.
    vast: Vec<(usize, i64)>,
    /// Made for the first search in each direction. The index needs none.
    edges: [OnceLock<Vec<Edge>>; 2],
    pub(crate) heuristic: Heuristic,
}

impl Graph {
    /// Puts an energy on each segment of `roads`. Fails if a cycle would gain energy.
    pub fn new(
        roads: Arc<Roads>,
        segment_kwh: &[f64],
        battery: Battery,
        terrain: Option<Terrain>,
    ) -> Result<Self> {
        require!(
            segment_kwh.len() == roads.segment_count(),
            "there are {} energies for {} segments",
            segment_kwh.len(),
            roads.segment_count()
        );
        require!(
            segment_kwh.iter().map(|kwh| kwh.abs()).sum::<f64>() <= MAX_TOTAL_KWH,
            "the energies must be finite, and at most {MAX_TOTAL_KWH:e} kWh in all"
        );
        let energies = segment_kwh.iter().map(|&kwh| round_up(kwh));
        Self::of_mwh(roads, energies, battery, terrain)
    }

    /// The same from whole mWh, one for each segment, whose sizes have been checked.
    pub(crate) fn of_mwh(
        roads: Arc<Roads>,
        energies: impl Iterator<Item = i64>,
        battery: Battery,
        terrain: Option<Terrain>,
    ) -> Result<Self> {
        let (mut segment_energy, mut vast) =
            (Vec::with_capacity(roads.segment_count()), Vec::new());
        segment_energy.extend(energies.enumerate().map(|(segment, energy)| {
            let cut = energy.clamp((-VAST).into(), VAST.into()) as Energy;
            if cut.abs() == VAST {
                vast.push((segment, energy));
            }
            cut
        }));
        for arc in roads.closed_arcs() {
            segment_energy[roads.segments(arc)].fill(CLOSED);
        }
        let energy = |segment| widened(&segment_energy, &vast, segment);
        let sums = roads
            .arcs()
            .map(|arc| roads.segments(arc).map(energy).sum());
        Ok(Self {
            heuristic: Heuristic::new(&roads, &sums.collect::<Vec<_>>(), terrain)?,
            roads,
            battery,
            segment_energy,
            vast,
            edges: Default::default(),
        })
    }

    /// The roads under this graph.
    pub fn roads(&self) -> &Roads {
        &self.roads
    }

    /// The vehicle's battery.
    pub fn battery(&self) -> Battery {
        self.battery
    }

    /// Which of the terrain's factors gives the potential (`None` if it was computed), and λ in
    /// kWh for each metre of straight distance.
    pub fn heuristic(&self) -> (Option<usize>, f64) {
        (self.heuristic.factor, self.heuristic.kwh_per_m())
    }

    pub(crate) fn capacity(&self) -> Energy {
        self.battery.usable()
    }

    #[inline]
    pub(crate) fn segment_energy(&self, segment: usize) -> i64 {
        widened(&self.segment_energy, &self.vast, segment)
    }

    #[inline]
    pub(crate) fn arc_energies(&self, arc: ArcId) -> impl Iterator<Item = i64> + Clone {
        (self.roads.segments(arc)).map(|segment| self.segment_energy(segment))
    }

    #[inline]
    pub(crate) fn prefetch_energies(&self, arc: ArcId) {
        prefetch(&self.segment_energy, self.roads.segments(arc).start);
    }

    /// The profile of all the arc's segments.
    #[inline]
    pub(crate) fn arc_profile(&self, arc: ArcId) -> Profile {
        match &self.segment_energy[self.roads.segments(arc)] {
            &[only] => Profile::segment(only.into(), self.capacity()),
            several => {
                Profile::of_segments(several.iter().map(|&each| each.into()), self.capacity())
            }
        }
    }

    pub(crate) fn view(&self, direction: Direction) -> View<'_> {
        let adjacency = self.roads.adjacency(direction);
        let edge = |&arc| Edge {
            to: self.roads.far_end(arc, direction),
            profile: self.arc_profile(arc).facing(direction),
        };
        let edges = || adjacency.arcs.iter().map(edge).collect();
        View {
            adjacency,
            edges: self.edges[direction as usize].get_or_init(edges),
        }
    }
}

#[inline]
fn widened(stored: &[Energy], vast: &[(usize, i64)], segment: usize) -> i64 {
    match stored[segment] {
        energy if energy.abs() < VAST => energy.into(),
        CLOSED => CLOSED_MWH,
        _ => vast[vast.partition_point(|&(other, _)| other < segment)].1,
    }
}
