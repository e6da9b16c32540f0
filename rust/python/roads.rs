//! `_core.Layout`, `_core.Network` and `_core.Roads`.

use std::collections::BTreeMap;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{In, Out, exported, shared};
use super::interrupt::interruptible;
use crate::ids::Direction::{Backward, Forward};
use crate::{Layout, Network, OpenRoads, Overlay, Points, Result, RoadClass, Store, on_threads};

#[pyclass(name = "Layout", module = "eoprofile._core", frozen)]
pub struct PyLayout(Layout);

#[pymethods]
impl PyLayout {
    #[new]
    fn new(
        node_count: usize,
        arrays: &Bound<PyAny>,
        classes: Vec<(u8, bool, bool)>,
        no_limit: u32,
    ) -> PyResult<Self> {
        let points = |name: &str| -> PyResult<Points> {
            Ok(Points {
                nodes: shared(&arrays.get_item(name)?)?,
                shape: shared(&arrays.get_item(format!("shape_{name}"))?)?,
            })
        };
        let class = |(rank, is_link, is_motorway)| RoadClass {
            rank,
            is_link,
            is_motorway,
        };
        Ok(Self(Layout {
            node_count,
            tail: shared(&arrays.get_item("tail")?)?,
            head: shared(&arrays.get_item("head")?)?,
            first_segment: shared(&arrays.get_item("first_segment")?)?,
            copy_of: shared(&arrays.get_item("copy_of")?)?,
            lon: points("lon")?,
            lat: points("lat")?,
            elevation_m: points("elevation_m")?,
            length_m: shared(&arrays.get_item("length_m")?)?,
            speed_kmh: shared(&arrays.get_item("speed_kmh")?)?,
            duration_s: shared(&arrays.get_item("duration_s")?)?,
            ferry: shared(&arrays.get_item("ferry")?)?,
            way_id: shared(&arrays.get_item("way_id")?)?,
            kind: shared(&arrays.get_item("kind")?)?,
            classes: classes.into_iter().map(class).collect(),
            traits: shared(&arrays.get_item("traits")?)?,
            limit: shared(&arrays.get_item("limit")?)?,
            end_limit: shared(&arrays.get_item("end_limit")?)?,
            no_limit,
            control: shared(&arrays.get_item("control")?)?,
        }))
    }

    fn dissection_order<'py>(
        &self,
        py: Python<'py>,
        threads: Option<usize>,
        advance: Py<PyAny>,
    ) -> PyResult<Out<'py, u32>> {
        let order = interruptible(py, Some(advance), |monitor| {
            on_threads(threads, || crate::dissection_order(&self.0, monitor))
        });
        Ok(PyArray1::from_vec(py, order?))
    }
}

#[pyclass(name = "Network", module = "eoprofile._core", frozen)]
pub struct PyNetwork(Arc<Network>);

/// The fields of [`Overlay`], with the measured speeds in two arrays.
#[derive(FromPyObject)]
struct PyOverlay<'py> {
    closed_limits: In<'py, bool>,
    closed_traits: u32,
    avoids_motorways: bool,
    avoids_ferries: bool,
    open_bypasses: Vec<u32>,
    measured_keys: In<'py, i64>,
    measured_kmh: In<'py, f64>,
    top_speed_kmh: Option<f64>,
}

#[pymethods]
impl PyNetwork {
    #[new]
    fn new(
        py: Python,
        layout: &PyLayout,
        stored: BTreeMap<String, Bound<PyAny>>,
    ) -> PyResult<Self> {
        let stored = stored
            .into_iter()
            .map(|(name, array)| Ok((name, shared(&array)?)));
        let (layout, store) = (layout.0.clone(), stored.collect::<PyResult<Store>>()?);
        let network = py.detach(|| match (store.is_empty(), layout.control.is_empty()) {
            (false, _) => Network::restore(layout, &store),
            (true, true) => Network::new(layout),
            (true, false) => on_threads(None, || Network::new(layout)),
        });
        Ok(Self(Arc::new(network?)))
    }

    fn contract(&self, py: Python, order: In<u32>) -> PyResult<()> {
        let order = order.as_slice()?;
        interruptible(py, None, |monitor| self.0.contract(order, monitor))
    }

    fn is_contracted(&self) -> bool {
        self.0.is_contracted()
    }

    fn prepare(&self, py: Python) -> PyResult<()> {
        interruptible(py, None, |monitor| {
            on_threads(None, || self.0.prepare(monitor))
        })
    }

    fn is_prepared(&self) -> bool {
        self.0.is_prepared()
    }

    fn edge_count(&self) -> usize {
        self.0.roads().edge_count()
    }

    fn check_times(&self) -> PyResult<()> {
        Ok(self.0.roads().check_times()?)
    }

    fn stored<'py>(&self, py: Python<'py>) -> PyResult<BTreeMap<String, Out<'py, u8>>> {
        let store = py.detach(|| self.0.store())?.into_iter();
        store
            .map(|(name, bytes)| Ok((name, exported(py, bytes)?)))
            .collect()
    }

    fn under(&self, py: Python, overlay: Option<PyOverlay>) -> PyResult<PyRoads> {
        let overlay = match overlay {
            None => Overlay::default(),
            Some(given) => Overlay {
                closed_limits: given.closed_limits.as_slice()?.into(),
                closed_traits: given.closed_traits,
                avoids_motorways: given.avoids_motorways,
                avoids_ferries: given.avoids_ferries,
                open_bypasses: given.open_bypasses,
                measured_kmh: (given.measured_keys.as_slice()?.iter().copied())
                    .zip(given.measured_kmh.as_slice()?.iter().copied())
                    .collect(),
                top_speed_kmh: given.top_speed_kmh,
            },
        };
        Ok(PyRoads {
            network: self.0.clone(),
            open: py.detach(|| self.0.under(overlay)),
        })
    }

    fn degrees<'py>(&self, junctions: In<'py, u32>) -> PyResult<Out<'py, i64>> {
        let roads = self.0.roads();
        let degree = |&input: &u32| {
            let junction = roads.node(input)?;
            let arcs = [Forward, Backward]
                .map(|side| roads.roads_at(junction, side))
                .concat();
            let mut others =
                Vec::from_iter(arcs.iter().flat_map(|&arc| roads.layout.junctions(arc)));
            let has_loop = others.chunks(2).any(|ends| ends[0] == ends[1]);
            others.retain(|&other| other != input);
            others.sort_unstable();
            others.dedup();
            Ok(others.len() as i64 + 2 * i64::from(has_loop))
        };
        let degrees: Result<_> = junctions.as_array().iter().map(degree).collect();
        Ok(PyArray1::from_vec(junctions.py(), degrees?))
    }

    fn arcs_from<'py>(&self, py: Python<'py>, junction: u32) -> PyResult<Out<'py, i64>> {
        let roads = self.0.roads();
        let arcs = roads.roads_at(roads.node(junction)?, Forward).into_iter();
        Ok(PyArray1::from_iter(py, arcs.map(|arc| arc.0.into())))
    }
}

#[pyclass(name = "Roads", module = "eoprofile._core", frozen)]
#[derive(Clone)]
pub struct PyRoads {
    pub network: Arc<Network>,
    pub open: Arc<OpenRoads>,
}

#[pymethods]
impl PyRoads {
    fn unknown_ways(&self) -> usize {
        self.open.unknown_ways
    }
}
