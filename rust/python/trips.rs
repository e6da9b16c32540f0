//! `_core.Clock`: the queries in which time counts.

use std::sync::Arc;

use numpy::PyReadonlyArray1 as Array;
use pyo3::prelude::*;

use super::InputError;
use super::index::PyHierarchy;
use super::interrupt::interruptible;
use super::paths::{Drive, PyPath};
use super::places::location;
use super::roads::PyRoads;
use super::router::PyRouter;
use crate::{
    Clock, Energy, Monitor, Result, Router, Stats, TimedTrip, Tour, Tradeoff, connected_spots,
    on_threads,
};

#[pyclass(name = "Clock", module = "eoprofile._core", frozen)]
pub struct PyClock(pub Arc<Clock>);

#[pymethods]
impl PyClock {
    #[new]
    fn new(py: Python, roads: &PyRoads, segment_s: Array<f64>) -> PyResult<Self> {
        let segment_s = segment_s.as_slice()?;
        let clock = py.detach(|| Clock::new(roads.0.clone(), segment_s))?;
        Ok(Self(Arc::new(clock)))
    }

    fn build_index(&self, py: Python, hierarchy: &PyHierarchy) -> PyResult<()> {
        if self.0.router.has_index() {
            return Ok(());
        }
        interruptible(py, None, |monitor| {
            on_threads(None, || {
                self.0.router.build_index(hierarchy.0.clone(), monitor)
            })
        })
    }

    fn fastest(&self, router: &PyRouter, query: Query) -> PyResult<Routes> {
        // To start a thread takes longer than most answers from the index.
        let at_once = |py: Python, trip: TimedTrip| py.detach(|| trip.fastest_at_once());
        let (answer, driver) =
            query.on_trip(&router.0, &self.0, |py, trip| match at_once(py, trip) {
                Some(answer) => Ok(answer),
                None => interruptible(py, None, |monitor| trip.fastest(monitor)),
            })?;
        Ok(driver.routes(answer))
    }

    fn within(&self, router: &PyRouter, query: Query, delay: f64) -> PyResult<Routes> {
        self.routes(router, query, |trip, monitor| trip.within(delay, monitor))
    }

    fn tradeoff(&self, router: &PyRouter, query: Query, tolerance: f64) -> PyResult<Routes> {
        self.routes(router, query, |trip, monitor| {
            trip.tradeoff(tolerance, monitor)
        })
    }

    fn untied(&self, router: &PyRouter, query: Query, path: &PyPath) -> PyResult<PyPath> {
        let untied = |trip: TimedTrip, monitor: &Monitor| trip.untied(path.tour.clone(), monitor);
        Ok(PyPath::new(
            &router.0,
            query.run(&router.0, &self.0, untied)?.0,
        ))
    }
}

type Routes = Vec<(PyPath, Drive)>;

impl PyClock {
    fn routes(
        &self,
        router: &PyRouter,
        query: Query,
        find: impl FnOnce(TimedTrip, &Monitor) -> Result<Tradeoff> + Send,
    ) -> PyResult<Routes> {
        let (answer, driver) = query.run(&router.0, &self.0, find)?;
        Ok(driver.routes(answer))
    }
}

/// The places, the starting charge in kWh, the limit on labels, and whether sums may tie.
#[derive(FromPyObject)]
pub struct Query<'py>(Vec<Bound<'py, PyAny>>, f64, usize, bool);

/// What the drives of one query have in common.
pub struct Driver {
    router: Arc<Router>,
    charge: Energy,
    pub snap_m: Vec<f64>,
}

impl Query<'_> {
    pub fn run<T: Send>(
        &self,
        router: &Arc<Router>,
        clock: &Clock,
        work: impl FnOnce(TimedTrip, &Monitor) -> Result<T> + Send,
    ) -> PyResult<(T, Driver)> {
        self.on_trip(router, clock, |py, trip| {
            interruptible(py, None, |monitor| work(trip, monitor))
        })
    }

    pub fn on_trip<T>(
        &self,
        router: &Arc<Router>,
        clock: &Clock,
        work: impl FnOnce(Python, TimedTrip) -> PyResult<T>,
    ) -> PyResult<(T, Driver)> {
        let &Self(ref places, charge_kwh, max_labels, sums_may_tie) = self;
        let roads = router.graph().roads();
        let locations = places
            .iter()
            .map(|place| Ok(location(place, roads)?.into_owned()));
        let locations: Vec<_> = locations.collect::<PyResult<_>>()?;
        let spots = match &locations[..] {
            [] | [_] => return Err(InputError::new_err("a trip needs two places")),
            [origin, destination] => origin.trip_to(destination, roads).to_vec(),
            _ => connected_spots(&locations, roads)
                .unwrap_or_else(|| locations.iter().map(|place| &place.nearest).collect()),
        };
        let trip = TimedTrip {
            router,
            clock,
            places: &spots.iter().map(|spot| &spot.place).collect::<Vec<_>>(),
            charge: router.graph().battery().charge(charge_kwh)?,
            max_labels,
            sums_may_tie,
        };
        let driver = Driver {
            router: router.clone(),
            charge: trip.charge,
            snap_m: spots.iter().map(|spot| spot.distance_m).collect(),
        };
        Ok((work(places[0].py(), trip)?, driver))
    }
}

impl Driver {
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
