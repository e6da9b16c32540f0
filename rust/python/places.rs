//! `_core.Snapper`, `_core.Location` and `_core.Locations`.

use std::borrow::Cow;

use numpy::PyArray1;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use rayon::prelude::*;

use super::arrays::{In, Out};
use super::interrupt::interruptible;
use super::roads::PyRoads;
use crate::ids::Direction::Forward;
use crate::{Location, Place, Result, Roads, Snapper, Spot, on_threads};

/// Longitude and latitude, the distance from what was given, and an arc there.
type Point = (Option<[f64; 2]>, f64, Option<u32>);

#[pyclass(name = "Snapper", module = "eoprofile._core", frozen)]
pub struct PySnapper(PyRoads);

impl PySnapper {
    fn snapper(&self) -> Snapper<'_> {
        self.0.network.snapper(&self.0.open)
    }
}

#[pymethods]
impl PySnapper {
    #[new]
    fn new(py: Python, roads: &PyRoads) -> Self {
        let new = Self(roads.clone());
        py.detach(|| new.snapper());
        new
    }

    fn locate(&self, lat: f64, lon: f64, limit_m: f64, charger: bool) -> PyResult<PyLocation> {
        Ok(PyLocation(
            self.snapper().locate(lon, lat, limit_m, charger)?,
        ))
    }

    fn nearby(&self, py: Python, lat: f64, lon: f64, count: usize) -> Vec<Point> {
        let found = py
            .detach(|| self.snapper().nearby([lon, lat], count))
            .into_iter();
        (found.map(|(arc, spot)| (spot.lon_lat, spot.distance_m, Some(arc.0)))).collect()
    }

    fn locate_all(
        &self,
        py: Python,
        lat: In<f64>,
        lon: In<f64>,
        limit_m: f64,
        charger: bool,
        threads: Option<usize>,
    ) -> PyResult<PyLocations> {
        let positions = lat.as_slice()?.par_iter().zip(lon.as_slice()?);
        let locations = interruptible(py, None, |monitor| {
            let locate = |(&lat, &lon)| {
                monitor
                    .check()
                    .and_then(|()| self.snapper().locate(lon, lat, limit_m, charger))
            };
            on_threads(threads, || positions.map(locate).collect())
        });
        Ok(PyLocations(locations?))
    }
}

#[pyclass(name = "Location", module = "eoprofile._core", frozen)]
pub struct PyLocation(pub Location);

#[pymethods]
impl PyLocation {
    fn distance_m(&self) -> f64 {
        self.0.nearest.distance_m
    }

    fn spots(&self, roads: &PyRoads) -> Vec<Point> {
        let arc = |place: &Place| match place {
            &Place::Node(node) => (roads.open.roads_at(node, Forward).into_iter())
                .find(|&arc| !roads.open.is_closed(arc)),
            Place::Road(points) => points.first().map(|point| point.arc),
        };
        let point = |spot: &Spot| (spot.lon_lat, spot.distance_m, arc(&spot.place).map(|a| a.0));
        self.0.spots().map(point).collect()
    }
}

/// A place as Python passes it: a location, or a node's position in the input.
pub fn location<'a>(place: &'a Bound<PyAny>, roads: &Roads) -> PyResult<Cow<'a, Location>> {
    match place.cast::<PyLocation>() {
        Ok(location) => Ok(Cow::Borrowed(&location.get().0)),
        Err(_) => Ok(Cow::Owned(roads.node(place.extract()?)?.into())),
    }
}

#[pyclass(name = "Locations", module = "eoprofile._core", frozen)]
pub struct PyLocations(pub Vec<Location>);

#[pymethods]
impl PyLocations {
    #[new]
    fn new(roads: &PyRoads, places: Vec<Bound<PyAny>>) -> PyResult<Self> {
        let locations = places
            .iter()
            .map(|place| Ok(location(place, &roads.open)?.into_owned()));
        locations.collect::<PyResult<_>>().map(Self)
    }

    #[staticmethod]
    fn at_nodes(roads: &PyRoads, nodes: In<u32>) -> PyResult<Self> {
        let location = |&node| roads.open.node(node).map(Location::from);
        Ok(Self(
            nodes
                .as_array()
                .iter()
                .map(location)
                .collect::<Result<_>>()?,
        ))
    }

    fn distances_m<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        PyArray1::from_iter(
            py,
            self.0.iter().map(|location| location.nearest.distance_m),
        )
    }

    fn describe<'py>(&self, py: Python<'py>, roads: &PyRoads) -> (Out<'py, i64>, Out<'py, f64>) {
        let node = |location: &Location| match (location.given, &location.nearest.place) {
            (None, &Place::Node(node)) => roads.open.input(node).into(),
            _ => -1,
        };
        let figures = |location: &Location| {
            let spot = location.connected();
            let [[given_lon, given_lat], [lon, lat]] =
                [location.given, spot.lon_lat].map(|position| position.unwrap_or([f64::NAN; 2]));
            [given_lat, given_lon, lat, lon, spot.distance_m]
        };
        (
            PyArray1::from_iter(py, self.0.iter().map(node)),
            PyArray1::from_iter(py, self.0.iter().flat_map(figures)),
        )
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __getitem__(&self, at: usize) -> PyResult<PyLocation> {
        let location = self.0.get(at).ok_or_else(|| PyIndexError::new_err(at))?;
        Ok(PyLocation(location.clone()))
    }
}
