//! `_core.Path`: a way over a router's roads, and the charge along it.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{In, Out};
use crate::{Battery, Energy, Path, Profile, Router, Stats, Step, Tour, Trace};

pub type Steps<'py> = (Out<'py, i64>, Out<'py, i64>, Out<'py, f64>, Out<'py, f64>);

pub fn steps<'py>(py: Python<'py>, steps: &[Step]) -> Steps<'py> {
    (
        PyArray1::from_iter(py, steps.iter().map(|step| step.segment as i64)),
        PyArray1::from_iter(py, steps.iter().map(|step| step.arc.0.into())),
        PyArray1::from_iter(py, steps.iter().map(|step| step.from)),
        PyArray1::from_iter(py, steps.iter().map(|step| step.to)),
    )
}

/// The charge in kWh at the start and on arrival, each place's snap distance, and the query's cost.
#[derive(IntoPyObject)]
pub struct Drive(f64, f64, Vec<f64>, (u64, f64));

impl Drive {
    pub fn new(battery: Battery, charges: [Energy; 2], snap_m: Vec<f64>, stats: Stats) -> Self {
        let [start, arrival] = charges.map(|charge| battery.reading_kwh(charge));
        Self(start, arrival, snap_m, (stats.expansions, stats.seconds))
    }
}

#[pyclass(name = "Path", module = "eoprofile._core", frozen)]
#[derive(Clone)]
pub struct PyPath {
    router: Arc<Router>,
    pub tour: Tour,
}

impl PyPath {
    pub fn new(router: &Arc<Router>, tour: impl Into<Tour>) -> Self {
        let (router, tour) = (router.clone(), tour.into());
        Self { router, tour }
    }
}

#[pymethods]
impl PyPath {
    fn nodes<'py>(&self, py: Python<'py>) -> Out<'py, i64> {
        let roads = self.router.graph().roads();
        let nodes = self.tour.nodes(roads).into_iter();
        PyArray1::from_iter(py, nodes.map(|node| roads.input(node).into()))
    }

    fn arcs<'py>(&self, py: Python<'py>) -> Out<'py, i64> {
        let arcs = self.tour.arcs(self.router.graph().roads());
        PyArray1::from_iter(py, arcs.iter().map(|arc| arc.0.into()))
    }

    fn steps<'py>(&self, py: Python<'py>) -> Steps<'py> {
        let roads = self.router.graph().roads();
        let on_roads = self
            .tour
            .steps(roads)
            .filter(|step| !roads.is_turn(step.arc));
        steps(py, &on_roads.collect::<Vec<_>>())
    }

    fn columns<'py>(&self, py: Python<'py>) -> [Out<'py, f64>; 5] {
        let trace = Trace::new(&self.tour, self.router.graph().roads());
        trace.columns.map(|column| PyArray1::from_vec(py, column))
    }

    fn overflows(&self, charge_kwh: f64) -> PyResult<bool> {
        let graph = self.router.graph();
        Ok(self
            .tour
            .overflows(graph, graph.battery().charge(charge_kwh)?))
    }

    fn energies_mwh<'py>(&self, py: Python<'py>) -> Out<'py, i64> {
        // A turn never gains, so to add it to the next step changes no charge.
        let (graph, mut energies, mut turn) = (self.router.graph(), Vec::new(), 0);
        for leg in &self.tour.legs {
            let (first, whole, last) = leg.parts(graph.roads());
            let mut add = |arc, energy: i64| match graph.roads().is_turn(arc) {
                true => turn = energy,
                false => energies.push(energy + std::mem::take(&mut turn)),
            };
            first.for_each(|step| add(step.arc, step.energy(graph)));
            for &arc in whole {
                graph.energies(arc).for_each(|energy| add(arc, energy));
            }
            last.for_each(|step| add(step.arc, step.energy(graph)));
        }
        PyArray1::from_vec(py, energies)
    }

    fn legs(&self) -> Vec<Self> {
        let leg = |path: &Path| Self::new(&self.router, path.clone());
        self.tour.legs.iter().map(leg).collect()
    }
}

#[pyfunction]
pub fn charges_kwh<'py>(
    energies_mwh: In<'py, i64>,
    start_kwh: f64,
    capacity_kwh: f64,
    reserve_kwh: f64,
) -> PyResult<Out<'py, f64>> {
    let battery = Battery::new(capacity_kwh, reserve_kwh)?;
    let energies = energies_mwh.as_slice()?.iter().copied();
    let charges = Profile::charges_along(energies, battery.charge(start_kwh)?, battery.usable());
    let readings = charges.map(|charge| battery.reading_kwh(charge));
    Ok(PyArray1::from_iter(energies_mwh.py(), readings))
}

#[pyfunction]
pub fn polyline(lon: In<f64>, lat: In<f64>, digits: i32) -> PyResult<String> {
    Ok(crate::polyline::encode(
        lon.as_slice()?,
        lat.as_slice()?,
        digits,
    ))
}
