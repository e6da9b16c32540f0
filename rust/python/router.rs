//! `_core.Router`.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;

use super::answers::PyEnvelope;
use super::arrays::{In, Out};
use super::interrupt::interruptible;
use super::paths::{Drive, PyPath, Steps, steps};
use super::places::{PyLocations, location};
use super::roads::PyRoads;
use super::vehicles::{PyDay, PyVehicle};
use crate::{
    ArcId, Battery, ChargeAlgorithm, Costs, Error, Graph, Place, Pricing, ProfileAlgorithm, Range,
    Router, Segment, connected_spots,
};

/// What every router needs beside its energies.
#[derive(FromPyObject)]
struct Setup {
    capacity_kwh: f64,
    reserve_kwh: f64,
    climb_kwh_per_m: Vec<f64>,
}

/// The mWh and the seconds of each segment and turn, and the arcs before and after each turn.
type Listing<'py> = (Out<'py, i64>, Out<'py, f64>, Out<'py, i64>, Out<'py, i64>);

#[pyclass(name = "Router", module = "eoprofile._core", frozen)]
pub struct PyRouter(pub Arc<Router>);

#[pymethods]
impl PyRouter {
    #[staticmethod]
    fn priced(
        py: Python,
        roads: &PyRoads,
        setup: Setup,
        vehicle: &PyVehicle,
        day: PyDay,
    ) -> PyResult<Self> {
        Self::new(
            py,
            roads,
            setup,
            Pricing::new(vehicle.0.clone(), day.into()).into(),
        )
    }

    #[staticmethod]
    fn by_function(
        roads: &PyRoads,
        setup: Setup,
        vehicle: &PyVehicle,
        day: PyDay,
        function: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let py = function.py();
        let kwh = Costs::by_function(&roads.open, &vehicle.0, day.into(), |segments| {
            let column =
                |value: fn(&Segment) -> f64| PyArray1::from_iter(py, segments.iter().map(value));
            let columns = (
                column(|s| s.length_m),
                column(|s| s.rise_m),
                column(|s| s.kmh),
            );
            PyResult::Ok(
                function
                    .call1(columns)?
                    .extract::<In<f64>>()?
                    .as_array()
                    .to_vec(),
            )
        })?;
        Self::new(py, roads, setup, Costs::given(&roads.open, &kwh)?)
    }

    #[staticmethod]
    fn given(py: Python, roads: &PyRoads, setup: Setup, segment_kwh: In<f64>) -> PyResult<Self> {
        Self::new(
            py,
            roads,
            setup,
            Costs::given(&roads.open, segment_kwh.as_slice()?)?,
        )
    }

    fn heuristic(&self, py: Python) -> (Option<usize>, f64) {
        py.detach(|| self.0.graph().heuristic_terms())
    }

    fn own_bytes(&self) -> usize {
        self.0.bytes()
    }

    fn stranded<'py>(
        &self,
        origin: &Bound<'py, PyAny>,
        destination: &Bound<'py, PyAny>,
    ) -> PyResult<(usize, Out<'py, i64>, Out<'py, i64>)> {
        let (py, roads) = (origin.py(), self.0.graph().roads());
        let (from, to) = (location(origin, roads)?, location(destination, roads)?);
        let (end, met) = from
            .connected()
            .place
            .stranded(&to.connected().place, roads);
        let arcs = met.iter().copied().filter(|&arc| !roads.is_turn(arc));
        let is_barred = |&arc: &ArcId| roads.is_closed(arc);
        let barred =
            met.iter()
                .copied()
                .filter(is_barred)
                .filter_map(|arc| match roads.has_turns() {
                    true => roads.road_before(roads.edge_of_turn(arc)?),
                    false => Some(arc),
                });
        let listed =
            |arcs: Vec<ArcId>| PyArray1::from_iter(py, arcs.iter().map(|arc| arc.0.into()));
        Ok((end, listed(arcs.collect()), listed(barred.collect())))
    }

    fn costs<'py>(&self, py: Python<'py>) -> Listing<'py> {
        let (graph, roads) = (self.0.graph(), self.0.graph().roads());
        let turns = || {
            roads
                .edges()
                .filter_map(|(edge, _)| Some((edge, roads.turn(edge)?)))
        };
        let arcs = || roads.layout.arcs().chain(turns().map(|(_, turn)| turn));
        let before = |(edge, _)| roads.road_before(edge).map_or(-1, |arc| arc.0.into());
        (
            PyArray1::from_iter(py, arcs().flat_map(|arc| graph.energies(arc))),
            PyArray1::from_iter(py, arcs().flat_map(|arc| roads.seconds(arc))),
            PyArray1::from_iter(py, turns().map(before)),
            PyArray1::from_iter(py, turns().map(|(edge, _)| roads.road(edge).0.into())),
        )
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
            "auto" | "index" => ChargeAlgorithm::Auto,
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
        let indexed = algorithm == ProfileAlgorithm::Auto && self.0.has_index();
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
            Ok((
                self.0
                    .graph()
                    .with_helper(|| self.0.profile_via(&places, algorithm, monitor))?,
                snap_m,
            ))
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
        let (start, charge) = (&origin.connected().place, battery.charge(charge_kwh)?);
        let Range {
            junctions,
            roads: parts,
        } = interruptible(py, None, |monitor| {
            self.0
                .graph()
                .with_helper(|| self.0.range(start, charge, round_trip, with_roads, monitor))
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
    fn new(py: Python, roads: &PyRoads, setup: Setup, costs: Costs) -> PyResult<Self> {
        let battery = Battery::new(setup.capacity_kwh, setup.reserve_kwh)?;
        let graph =
            py.detach(|| Graph::new(roads.open.clone(), costs, battery, setup.climb_kwh_per_m))?;
        Ok(Self(Arc::new(Router::new(roads.network.clone(), graph))))
    }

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
            let ask = || query(&from.place, &to.place, vec![from.distance_m, to.distance_m]);
            if self.0.has_index() {
                ask()
            } else {
                self.0.graph().with_helper(ask)
            }
        }))
    }
}

pub fn profile_algorithm(name: &str) -> PyResult<ProfileAlgorithm> {
    match name {
        "auto" | "index" => Ok(ProfileAlgorithm::Auto),
        "forward" => Ok(ProfileAlgorithm::Forward),
        "backward" => Ok(ProfileAlgorithm::Backward),
        "bidirectional" => Ok(ProfileAlgorithm::Bidirectional),
        "parallel" => Ok(ProfileAlgorithm::Parallel),
        _ => Err(unknown(name)),
    }
}

fn unknown(algorithm: &str) -> PyErr {
    Error::Input(format!("there is no algorithm {algorithm:?}")).into()
}
