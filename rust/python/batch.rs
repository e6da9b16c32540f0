//! `_core.Batch`.

use pyo3::prelude::*;

use super::answers::PyEnvelope;
use super::index::PyHierarchy;
use super::interrupt::interruptible;
use super::paths::PySizes;
use super::places::PyLocations;
use super::router::{PyRouter, profile_algorithm};
use super::table::{PyTable, Trips};
use super::trips::PyClock;
use crate::{Batch, on_threads};

#[pyclass(name = "Batch", module = "eoprofile._core", frozen)]
pub struct PyBatch(Batch);

#[pymethods]
impl PyBatch {
    #[new]
    fn new(router: &PyRouter, clock: Option<&PyClock>) -> Self {
        Self(Batch::new(router.0.clone(), clock.map(|own| own.0.clone())))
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

    fn has_index(&self) -> bool {
        self.0.has_index()
    }

    fn table(
        &self,
        py: Python,
        ends: [Py<PyLocations>; 2],
        sizes: PySizes,
        algorithm: Option<&str>,
        threads: Option<usize>,
        advance: Option<Py<PyAny>>,
    ) -> PyResult<PyTable> {
        let (algorithm, sizes) = (
            algorithm.map(profile_algorithm).transpose()?,
            sizes.borrowed()?,
        );
        let places = ends.each_ref().map(|end| &end.get().0[..]);
        let table = interruptible(py, advance, |monitor| {
            on_threads(threads, || match algorithm {
                Some(algorithm) => self.0.pairs(places, sizes, algorithm, monitor),
                None => self.0.matrix(places, sizes, monitor),
            })
        })?;
        let trips = Trips {
            router: self.0.router().clone(),
            ends,
            all_pairs: algorithm.is_none(),
        };
        Ok(PyTable::of(table, trips))
    }

    fn profile(
        &self,
        origin: &Bound<PyAny>,
        destination: &Bound<PyAny>,
        algorithm: &str,
    ) -> PyResult<PyEnvelope> {
        let (algorithm, router) = (profile_algorithm(algorithm)?, self.0.router());
        PyRouter(router.clone()).on_trip(origin, destination, |from, to, snap_m| {
            PyEnvelope::of(router, self.0.profile([from, to], algorithm), snap_m)
        })
    }
}
