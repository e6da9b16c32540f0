//! `_core.Router`.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1 as Array};
use pyo3::prelude::*;

use super::InputError;
use super::answers::PyEnvelope;
use super::interrupt::interruptible;
use super::paths::{Drive, Out, PyPath, Steps, steps};
use super::places::{PyLocations, location};
use super::roads::PyRoads;
use crate::{
    Battery, ChargeAlgorithm, Graph, Place, ProfileAlgorithm, Range, Router, Terrain,
    connected_spots,
};

#[pyclass(name = "Router", module = "eoprofile._core", frozen)]
pub struct PyRouter(pub Arc<Router>);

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

    fn index_bytes(&self) -> Option<usize> {
        self.0.index_bytes()
    }

    fn has_road(&self, places: Vec<Bound<PyAny>>) -> PyResult<bool> {
        let roads = self.0.graph().roads();
        let locations = places
            .iter()
            .map(|place| Ok(location(place, roads)?.into_owned()));
        Ok(connected_spots(&locations.collect::<PyResult<Vec<_>>>()?, roads).is_some())
    }

    fn route(
        &self,
        origin: &Bound<PyAny>,
        destination: &Bound<PyAny>,
        charge_kwh: f64,
        algorithm: &str,
    ) -> PyResult<Option<(PyPath, Drive)>> {
        let algorithm = match algorithm {
            "dijkstra" => ChargeAlgorithm::Dijkstra,
            "astar" => ChargeAlgorithm::AStar,
            "auto" | "index" => ChargeAlgorithm::Index,
            _ => return Err(unknown(algorithm)),
        };
        let battery = self.0.graph().battery();
        let charge = battery.charge(charge_kwh)?;
        self.on_trip(origin, destination, |from, to, snap_m| {
            let answer = self.0.route(from, to, charge, algorithm);
            let (arrival, path) = answer.best?;
            let drive = Drive::new(battery, [charge, arrival], snap_m, answer.stats);
            Some((PyPath::new(&self.0, path), drive))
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
        self.on_trip(origin, destination, |from, to, snap_m| {
            let answer = self.0.profile(from, to, algorithm, with_paths);
            PyEnvelope::of(&self.0, answer, snap_m)
        })
    }

    fn profile_via(
        &self,
        py: Python,
        places: &PyLocations,
        algorithm: &str,
    ) -> PyResult<PyEnvelope> {
        let algorithm = profile_algorithm(algorithm)?;
        let (answer, snap_m) = interruptible(py, None, |monitor| {
            let Some(spots) = connected_spots(&places.0, self.0.graph().roads()) else {
                return Ok((Default::default(), vec![f64::NAN; places.0.len()]));
            };
            let (places, snap_m): (Vec<_>, _) = spots
                .iter()
                .map(|spot| (&spot.place, spot.distance_m))
                .unzip();
            Ok((self.0.profile_via(&places, algorithm, monitor)?, snap_m))
        })?;
        Ok(PyEnvelope::of(&self.0, answer, snap_m))
    }

    fn range<'py>(
        &self,
        origin: &Bound<'py, PyAny>,
        charge_kwh: f64,
        round_trip: bool,
        with_roads: bool,
    ) -> PyResult<(Out<'py, i64>, Out<'py, f64>, Steps<'py>)> {
        let (py, roads, battery) = (
            origin.py(),
            self.0.graph().roads(),
            self.0.graph().battery(),
        );
        let origin = location(origin, roads)?;
        let start = (&origin.connected().place, battery.charge(charge_kwh)?);
        let Range {
            junctions,
            roads: parts,
        } = interruptible(py, None, |monitor| {
            self.0.range(start, round_trip, with_roads, monitor)
        })?;
        Ok((
            PyArray1::from_iter(
                py,
                junctions.iter().map(|&(node, _)| roads.input(node).into()),
            ),
            PyArray1::from_iter(
                py,
                junctions
                    .iter()
                    .map(|&(_, charge)| battery.reading_kwh(charge)),
            ),
            steps(py, &parts),
        ))
    }
}

impl PyRouter {
    /// Runs `query` without the GIL, on the trip's two places and their snap distances.
    pub fn on_trip<T: Send>(
        &self,
        origin: &Bound<PyAny>,
        destination: &Bound<PyAny>,
        query: impl FnOnce(&Place, &Place, Vec<f64>) -> T + Send,
    ) -> PyResult<T> {
        let roads = self.0.graph().roads();
        let (start, end) = (location(origin, roads)?, location(destination, roads)?);
        Ok(origin.py().detach(|| {
            let [from, to] = start.trip_to(&end, roads);
            query(&from.place, &to.place, vec![from.distance_m, to.distance_m])
        }))
    }
}

pub fn profile_algorithm(name: &str) -> PyResult<ProfileAlgorithm> {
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
