//! `_core.Router`.

use std::sync::Arc;

use numpy::PyReadonlyArray1 as Array;
use pyo3::prelude::*;

use super::InputError;
use super::answers::{PyDrive, PyEnvelope, PyTable};
use super::interrupt::interruptible;
use super::roads::PyRoads;
use crate::{Battery, ChargeAlgorithm, Graph, Place, ProfileAlgorithm, Result, Router, Terrain};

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

    fn has_road(&self, origin: u32, destination: u32) -> PyResult<bool> {
        Ok(self
            .0
            .has_road(self.place(origin)?, self.place(destination)?))
    }

    fn route(
        &self,
        py: Python,
        origin: u32,
        destination: u32,
        charge_kwh: f64,
        algorithm: &str,
    ) -> PyResult<Option<PyDrive>> {
        let algorithm = match algorithm {
            "dijkstra" => ChargeAlgorithm::Dijkstra,
            "auto" | "astar" => ChargeAlgorithm::AStar,
            _ => return Err(unknown(algorithm)),
        };
        let (origin, destination) = (self.place(origin)?, self.place(destination)?);
        let charge = self.0.graph().battery().charge(charge_kwh)?;
        let answer = py.detach(|| self.0.route(origin, destination, charge, algorithm));
        Ok(answer.best.map(|(arrival, path)| PyDrive {
            router: self.0.clone(),
            path,
            charge,
            arrival,
            stats: answer.stats,
        }))
    }

    fn profile(
        &self,
        py: Python,
        origin: u32,
        destination: u32,
        algorithm: &str,
    ) -> PyResult<PyEnvelope> {
        let algorithm = profile_algorithm(algorithm)?;
        let (origin, destination) = (self.place(origin)?, self.place(destination)?);
        Ok(PyEnvelope {
            answer: py.detach(|| self.0.profile(origin, destination, algorithm, true)),
            router: self.0.clone(),
        })
    }

    fn profiles(
        &self,
        py: Python,
        origins: Array<u32>,
        destinations: Array<u32>,
        algorithm: &str,
        threads: Option<usize>,
        advance: Py<PyAny>,
    ) -> PyResult<PyTable> {
        let algorithm = profile_algorithm(algorithm)?;
        let (origins, destinations) = (self.places(&origins)?, self.places(&destinations)?);
        let table = interruptible(py, &advance, |monitor| {
            (self.0).profiles(&origins, &destinations, algorithm, threads, monitor)
        })?;
        let router = self.0.clone();
        Ok(PyTable { router, table })
    }
}

impl PyRouter {
    fn place(&self, node: u32) -> Result<Place> {
        self.0.graph().roads().node(node).map(Place::Node)
    }

    fn places(&self, nodes: &Array<u32>) -> Result<Vec<Place>> {
        nodes
            .as_array()
            .iter()
            .map(|&node| self.place(node))
            .collect()
    }
}

fn profile_algorithm(name: &str) -> PyResult<ProfileAlgorithm> {
    match name {
        "auto" | "forward" => Ok(ProfileAlgorithm::Forward),
        "backward" => Ok(ProfileAlgorithm::Backward),
        "bidirectional" => Ok(ProfileAlgorithm::Bidirectional),
        "parallel" => Ok(ProfileAlgorithm::Parallel),
        _ => Err(unknown(name)),
    }
}

fn unknown(algorithm: &str) -> PyErr {
    InputError::new_err(format!("there is no algorithm {algorithm:?}"))
}
