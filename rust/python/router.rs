//! `_core.Router`.

use std::sync::Arc;

use numpy::PyReadonlyArray1 as Array;
use pyo3::prelude::*;

use super::InputError;
use super::answers::{PyDrive, PyEnvelope, PyTable};
use super::index::PyHierarchy;
use super::interrupt::interruptible;
use super::places::{PyLocations, location};
use super::roads::PyRoads;
use crate::{
    Battery, ChargeAlgorithm, Graph, Place, ProfileAlgorithm, Router, Terrain, on_threads,
};

#[pyclass(name = "Router", module = "eoprofile._core", frozen)]
pub struct PyRouter(Arc<Router>);

#[pymethods]
impl PyRouter {
    #[new]
    fn new(
        py: Python,
        roads: &PyRoads,
        segment_kwh: Array<f64>,
        capacity_kwh: f64,
        reserve_kwh: f64,
        elevation_m: Option<Array<f64>>,
        climb_kwh_per_m: Vec<f64>,
    ) -> PyResult<Self> {
        let battery = Battery::new(capacity_kwh, reserve_kwh)?;
        let elevation_m = elevation_m.as_ref().map(Array::as_slice).transpose()?;
        let terrain = elevation_m.map(|elevation_m| Terrain {
            elevation_m,
            climb_kwh_per_m: &climb_kwh_per_m,
        });
        let segment_kwh = segment_kwh.as_slice()?;
        let graph = py.detach(|| Graph::new(roads.0.clone(), segment_kwh, battery, terrain))?;
        Ok(Self(Arc::new(Router::new(graph))))
    }

    fn heuristic(&self) -> (Option<usize>, f64) {
        self.0.graph().heuristic()
    }

    fn build_index(
        &self,
        py: Python,
        hierarchy: &PyHierarchy,
        threads: Option<usize>,
    ) -> PyResult<()> {
        interruptible(py, None, |monitor| {
            on_threads(threads, || self.0.build_index(hierarchy.0.clone(), monitor))
        })
    }

    fn index_bytes(&self) -> Option<usize> {
        self.0.index_bytes()
    }

    fn has_road(&self, origin: &Bound<PyAny>, destination: &Bound<PyAny>) -> PyResult<bool> {
        let roads = self.0.graph().roads();
        self.on_trip(origin, destination, |from, to, _| from.leads_to(to, roads))
    }

    fn route(
        &self,
        origin: &Bound<PyAny>,
        destination: &Bound<PyAny>,
        charge_kwh: f64,
        algorithm: &str,
    ) -> PyResult<Option<PyDrive>> {
        let algorithm = match algorithm {
            "dijkstra" => ChargeAlgorithm::Dijkstra,
            "astar" => ChargeAlgorithm::AStar,
            "auto" | "index" => ChargeAlgorithm::Index,
            _ => return Err(unknown(algorithm)),
        };
        let charge = self.0.graph().battery().charge(charge_kwh)?;
        self.on_trip(origin, destination, |from, to, snap_m| {
            let answer = self.0.route(from, to, charge, algorithm);
            answer.best.map(|(arrival, path)| PyDrive {
                router: self.0.clone(),
                path,
                charge,
                arrival,
                snap_m,
                stats: answer.stats,
            })
        })
    }

    fn profile(
        &self,
        origin: &Bound<PyAny>,
        destination: &Bound<PyAny>,
        algorithm: &str,
        with_paths: bool,
    ) -> PyResult<PyEnvelope> {
        let algorithm = profile_algorithm(algorithm)?;
        // To unpack paths takes the index as long as to search again, and most go unused.
        let indexed = algorithm == ProfileAlgorithm::Index && self.0.has_index();
        let with_paths = with_paths || !indexed;
        self.on_trip(origin, destination, |from, to, snap_m| PyEnvelope {
            answer: self.0.profile(from, to, algorithm, with_paths),
            router: self.0.clone(),
            snap_m,
        })
    }

    fn profiles(
        &self,
        py: Python,
        origins: Py<PyLocations>,
        destinations: Py<PyLocations>,
        algorithm: &str,
        threads: Option<usize>,
        advance: Py<PyAny>,
    ) -> PyResult<PyTable> {
        let algorithm = profile_algorithm(algorithm)?;
        let table = interruptible(py, Some(advance), |monitor| {
            (self.0).profiles(
                &origins.get().0,
                &destinations.get().0,
                algorithm,
                threads,
                monitor,
            )
        })?;
        Ok(PyTable {
            router: self.0.clone(),
            table,
            origins,
            destinations,
            all_pairs: false,
        })
    }

    fn matrix(
        &self,
        py: Python,
        origins: Py<PyLocations>,
        destinations: Py<PyLocations>,
        threads: Option<usize>,
        advance: Py<PyAny>,
    ) -> PyResult<PyTable> {
        let table = interruptible(py, Some(advance), |monitor| {
            (self.0).matrix(&origins.get().0, &destinations.get().0, threads, monitor)
        })?;
        Ok(PyTable {
            router: self.0.clone(),
            table,
            origins,
            destinations,
            all_pairs: true,
        })
    }
}

impl PyRouter {
    /// Runs `query` without the GIL, on the trip's two places and their snap distances.
    fn on_trip<T: Send>(
        &self,
        origin: &Bound<PyAny>,
        destination: &Bound<PyAny>,
        query: impl FnOnce(&Place, &Place, [f64; 2]) -> T + Send,
    ) -> PyResult<T> {
        let roads = self.0.graph().roads();
        let (start, end) = (location(origin, roads)?, location(destination, roads)?);
        Ok(origin.py().detach(|| {
            let [from, to] = start.trip_to(&end, roads);
            query(&from.place, &to.place, [from.distance_m, to.distance_m])
        }))
    }
}

fn profile_algorithm(name: &str) -> PyResult<ProfileAlgorithm> {
    match name {
        "auto" | "index" => Ok(ProfileAlgorithm::Index),
        "forward" => Ok(ProfileAlgorithm::Forward),
        "backward" => Ok(ProfileAlgorithm::Backward),
        "bidirectional" => Ok(ProfileAlgorithm::Bidirectional),
        "parallel" => Ok(ProfileAlgorithm::Parallel),
        _ => Err(unknown(name)),
    }
}

fn unknown(algorithm: &str) -> PyErr {
    InputError::new_err(format!("there is no algorithm {algorithm:?}"))
}
