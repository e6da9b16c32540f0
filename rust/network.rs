//! All that the routers on some roads share. It is prepared once, and can be saved and mapped.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::array::{Store, Stored};
use crate::clock::NEVER;
use crate::index::elimination_tree::EliminationTree;
use crate::index::potentials::{LowerBounds, MOST, Metrics};
use crate::index::scalar::ScalarIndex;
use crate::roads::motion::KMH_PER_MPS;
use crate::snap::RoadTree;
use crate::vehicle::bound::{reference_cost, reference_surge};
use crate::{
    ArcId, EdgeId, Error, Hierarchy, Layout, Monitor, OpenRoads, Overlay, Result, Roads, Snapper,
};

/// The positions of the saved metrics, and their units.
///
/// The *cruise* is the time at the roads' usual speeds without any bend or stop. It still holds
/// where measured speeds or a top speed change what those take.
pub(crate) const CRUISE: usize = 0;
pub(crate) const LENGTH: usize = 1;
pub(crate) const REFERENCE: usize = 2;
pub(crate) const CRUISE_UNITS_PER_S: f64 = 1000.0;
pub(crate) const LENGTH_UNITS_PER_M: f64 = 16.0;
pub(crate) const REFERENCE_UNITS_PER_J_KG: f64 = 16.0;

/// Roads, with what is made of them when first needed.
#[derive(Debug)]
pub struct Network {
    roads: Arc<Roads>,
    road_tree: OnceLock<RoadTree>,
    hierarchy: OnceLock<Arc<Hierarchy>>,
    bounds: OnceLock<LowerBounds>,
}

impl Network {
    /// Builds the graph, on the current rayon pool if turns have costs.
    pub fn new(layout: Layout) -> Result<Self> {
        Ok(Self {
            roads: Arc::new(Roads::new(layout)?),
            road_tree: OnceLock::new(),
            hierarchy: OnceLock::new(),
            bounds: OnceLock::new(),
        })
    }

    /// The network that [`Self::store`] took apart, from the very same layout. Nothing is copied.
    pub fn restore(layout: Layout, store: &Store) -> Result<Self> {
        let tree = EliminationTree::restore("hierarchy", store)?;
        Ok(Self {
            roads: Arc::new(Roads::restore(layout, store)?),
            road_tree: RoadTree::restore("snapper", store)?.into(),
            hierarchy: Arc::new(Hierarchy::from(tree)).into(),
            bounds: LowerBounds::restore("bounds", store)?.into(),
        })
    }

    /// The arrays of a [prepared](Self::prepare) network, beyond its layout.
    pub fn store(&self) -> Result<Store> {
        let mut store = Store::new();
        self.hierarchy()?.tree.store("hierarchy", &mut store);
        (self.bounds.get().ok_or_else(unprepared)?).store("bounds", &mut store);
        self.roads.store(&mut store);
        self.road_tree().store("snapper", &mut store);
        Ok(store)
    }

    /// The roads under an overlay.
    pub fn under(&self, overlay: Overlay) -> Arc<OpenRoads> {
        Arc::new(OpenRoads::new(self.roads.clone(), overlay))
    }

    /// The graph.
    pub fn roads(&self) -> &Roads {
        &self.roads
    }

    /// For the roads that an overlay of this network leaves open.
    pub fn snapper<'a>(&'a self, roads: &'a OpenRoads) -> Snapper<'a> {
        let tree = self.road_tree();
        Snapper { tree, roads }
    }

    fn road_tree(&self) -> &RoadTree {
        self.road_tree.get_or_init(|| RoadTree::new(&self.roads))
    }

    /// Contracts the roads in a [`crate::dissection_order`], unless that is done.
    pub fn contract(&self, order: &[u32], monitor: &Monitor) -> Result<()> {
        if self.hierarchy.get().is_none() {
            let _ = (self.hierarchy).set(Arc::new(Hierarchy::new(&self.roads, order, monitor)?));
        }
        Ok(())
    }

    /// Whether [`Self::contract`] has run.
    pub fn is_contracted(&self) -> bool {
        self.hierarchy.get().is_some()
    }

    pub(crate) fn hierarchy(&self) -> Result<&Arc<Hierarchy>> {
        self.hierarchy.get().ok_or_else(unprepared)
    }

    /// Customizes the contracted roads with their usual times and the lower bounds, unless that is
    /// done. It works on the current rayon pool.
    pub fn prepare(&self, monitor: &Monitor) -> Result<()> {
        if self.is_prepared() {
            return Ok(());
        }
        let (roads, hierarchy) = (&*self.under(Overlay::default()), &**self.hierarchy()?);
        roads.check_times()?;
        let micros = edge_sums(
            roads,
            |arc| roads.arc_time(arc),
            |a, b| (a + b).min(NEVER - 1),
        );
        let times = ScalarIndex::new(roads, hierarchy, &micros, monitor)?;
        drop(micros);
        let add = |a: Metrics, b: Metrics| std::array::from_fn(|at| (a[at] + b[at]).min(MOST));
        let metrics = edge_sums(roads, |arc| metrics(roads, arc), add);
        let _ = (self.bounds).set(LowerBounds::new(
            roads, hierarchy, times, &metrics, monitor,
        )?);
        Ok(())
    }

    /// Whether [`Self::prepare`] has run.
    pub fn is_prepared(&self) -> bool {
        self.bounds.get().is_some()
    }

    /// The tree, with the usual times and the lower bounds; `None` until they are prepared.
    pub(crate) fn bounds(&self) -> Option<(&EliminationTree, &LowerBounds)> {
        Some((&self.hierarchy.get()?.tree, self.bounds.get()?))
    }
}

pub(crate) fn unprepared() -> Error {
    Error::Input("this query needs the index".into())
}

/// For each edge, the figure of its turn added to that of its road. Works on the current rayon pool.
pub(crate) fn edge_sums<T: Copy + Send + Sync>(
    roads: &Roads,
    of_arc: impl Fn(ArcId) -> T + Sync,
    add: impl Fn(T, T) -> T + Sync,
) -> Vec<T> {
    let arcs = (0..roads.road_count() as u32).into_par_iter();
    let of_road: Vec<T> = arcs.map(|arc| of_arc(ArcId(arc))).collect();
    let of_edge = |edge| {
        let road = of_road[roads.road(edge).index()];
        roads
            .turn(edge)
            .map_or(road, |turn| add(of_arc(turn), road))
    };
    let edges = (0..roads.edge_count() as u32).into_par_iter();
    edges.map(|edge| of_edge(EdgeId(edge))).collect()
}

/// Rounded down, and 0 where the roads do not tell.
fn metrics(roads: &OpenRoads, arc: ArcId) -> Metrics {
    let (layout, mut all) = (&roads.layout, [0.0; 3]);
    if let Some(edge) = roads.edge_of_turn(arc) {
        all[REFERENCE] = reference_surge(roads.turning(edge), 0.0) * REFERENCE_UNITS_PER_J_KG;
    } else if let Some(kmh) = layout.speed_kmh.get(arc.index()) {
        // A unit less makes up for the rounding of each segment's own time.
        let cruise =
            |length_m: &f64| (length_m / kmh * KMH_PER_MPS * CRUISE_UNITS_PER_S - 1.0).max(0.0);
        all[CRUISE] = layout.length_m[layout.segments(arc)]
            .iter()
            .map(cruise)
            .sum();
        if !layout.is_ferry(arc) {
            all[LENGTH] = layout.length_m(arc) * LENGTH_UNITS_PER_M;
            all[REFERENCE] = reference_cost(roads, arc) * REFERENCE_UNITS_PER_J_KG;
        }
    }
    all.map(|value| (value as u32).min(MOST))
}
