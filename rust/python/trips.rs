//! `_core.TimedTrip`: the queries in which time counts.

use std::sync::Arc;

use pyo3::prelude::*;

use super::interrupt::interruptible;
use super::paths::{Drive, PyPath};
use super::places::location;
use super::router::PyRouter;
use crate::error::require;
use crate::{
    Energy, Location, Monitor, Place, Result, Router, Stats, TimedTrip, Tour, Tradeoff,
    connected_spots,
};

#[pyclass(name = "TimedTrip", module = "eoprofile._core", frozen)]
pub struct PyTimedTrip {
    router: Arc<Router>,
    places: Vec<Place>,
    /// For each place.
    pub snap_m: Vec<f64>,
    charge: Energy,
    max_labels: usize,
    sums_may_tie: bool,
}

type Routes = Vec<(PyPath, Drive)>;

#[pymethods]
impl PyTimedTrip {
    #[new]
    fn new(
        router: &PyRouter,
        places: Vec<Bound<PyAny>>,
        charge_kwh: f64,
        max_labels: usize,
        sums_may_tie: bool,
    ) -> PyResult<Self> {
        let graph = router.0.graph();
        let locations =
            (places.iter()).map(|place| Ok(location(place, graph.roads())?.into_owned()));
        let (places, snap_m) = spots(&locations.collect::<PyResult<Vec<_>>>()?, &router.0)?;
        Ok(Self {
            router: router.0.clone(),
            places,
            snap_m,
            charge: graph.battery().charge(charge_kwh)?,
            max_labels,
            sums_may_tie,
        })
    }

    fn fastest(&self, py: Python) -> PyResult<Routes> {
        // To start a thread takes longer than most answers from the index.
        match py.detach(|| self.with(|trip| trip.fastest_at_once())) {
            Some(answer) => Ok(self.routes(answer)),
            None => self.find(py, |trip, monitor| trip.fastest(monitor)),
        }
    }

    fn within(&self, py: Python, delay: f64) -> PyResult<Routes> {
        self.find(py, |trip, monitor| trip.within(delay, monitor))
    }

    fn tradeoff(&self, py: Python, tolerance: f64) -> PyResult<Routes> {
        self.find(py, |trip, monitor| trip.tradeoff(tolerance, monitor))
    }

    fn untied(&self, py: Python, path: &PyPath) -> PyResult<PyPath> {
        let tour = interruptible(py, None, |monitor| {
            self.with(|trip| trip.untied(path.tour.clone(), monitor))
        });
        Ok(PyPath::new(&self.router, tour?))
    }
}

/// The place on the roads for each location, and its distance from there.
fn spots(locations: &[Location], router: &Router) -> Result<(Vec<Place>, Vec<f64>)> {
    require!(locations.len() >= 2, "a trip needs two places");
    let roads = router.graph().roads();
    let spots = match locations {
        [origin, destination] => origin.trip_to(destination, roads).to_vec(),
        _ => connected_spots(locations, roads)
            .unwrap_or_else(|| locations.iter().map(|place| &place.nearest).collect()),
    };
    Ok(spots
        .iter()
        .map(|spot| (spot.place.clone(), spot.distance_m))
        .unzip())
}

impl PyTimedTrip {
    pub fn with<T>(&self, work: impl FnOnce(TimedTrip) -> T) -> T {
        work(TimedTrip {
            router: &self.router,
            places: &Vec::from_iter(&self.places),
            charge: self.charge,
            max_labels: self.max_labels,
            sums_may_tie: self.sums_may_tie,
        })
    }

    fn find(
        &self,
        py: Python,
        find: impl FnOnce(TimedTrip, &Monitor) -> Result<Tradeoff> + Send,
    ) -> PyResult<Routes> {
        Ok(self.routes(interruptible(py, None, |monitor| {
            self.router
                .graph()
                .with_helper(|| self.with(|trip| find(trip, monitor)))
        })?))
    }

    fn routes(&self, answer: Tradeoff) -> Routes {
        let drive =
            |(arrival, tour)| self.drive(tour, [self.charge, arrival], &self.snap_m, answer.stats);
        answer.routes.into_iter().map(drive).collect()
    }

    pub fn drive(
        &self,
        tour: Tour,
        charges: [Energy; 2],
        snap_m: &[f64],
        stats: Stats,
    ) -> (PyPath, Drive) {
        let drive = Drive::new(self.router.graph().battery(), charges, snap_m.into(), stats);
        (PyPath::new(&self.router, tour), drive)
    }
}
