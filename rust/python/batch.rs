//! `_core.Batch`.

use pyo3::prelude::*;

use super::answers::PyEnvelope;
use super::interrupt::interruptible;
use super::places::PyLocations;
use super::router::{PyRouter, profile_algorithm};
use super::table::{PyTable, Trips};
use crate::{Batch, Preference, on_threads};

#[pyclass(name = "Batch", module = "eoprofile._core", frozen)]
pub struct PyBatch(Batch);

#[pymethods]
impl PyBatch {
    #[new]
    fn new(router: &PyRouter, fastest: bool) -> Self {
        let preference = if fastest {
            Preference::Fastest
        } else {
            Preference::Thriftiest
        };
        Self(Batch::new(router.0.clone(), preference))
    }

    fn build_index(&self, py: Python, threads: Option<usize>) -> PyResult<()> {
        interruptible(py, None, |monitor| {
            on_threads(threads, || self.0.build_index(monitor))
        })
    }

    fn has_index(&self) -> bool {
        self.0.has_index()
    }

    fn table(
        &self,
        py: Python,
        ends: [Py<PyLocations>; 2],
        algorithm: Option<&str>,
        threads: Option<usize>,
        advance: Option<Py<PyAny>>,
    ) -> PyResult<PyTable> {
        let algorithm = algorithm.map(profile_algorithm).transpose()?;
        let places = ends.each_ref().map(|end| &end.get().0[..]);
        let table = interruptible(py, advance, |monitor| {
            on_threads(threads, || match algorithm {
                Some(algorithm) => self.0.pairs(places, algorithm, monitor),
                None => self.0.matrix(places, monitor),
            })
        })?;
        let trips = Trips {
            router: self.0.router().clone(),
            ends,
            all_pairs: algorithm.is_none(),
            may_tie: self.0.preference() == Preference::Thriftiest
                && self.0.router().graph().roads().layout.has_times(),
            threads,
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
