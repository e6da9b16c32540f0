//! `_core.Hierarchy` and `_core.dissection_order`.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1 as Array};
use pyo3::prelude::*;

use super::interrupt::interruptible;
use super::roads::PyRoads;
use crate::{Hierarchy, on_threads};

#[pyfunction]
pub fn dissection_order<'py>(
    py: Python<'py>,
    roads: &PyRoads,
    of_lines: bool,
    threads: Option<usize>,
    advance: Py<PyAny>,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let order = interruptible(py, Some(advance), |monitor| {
        on_threads(threads, || match of_lines {
            true => crate::line_order(&roads.0, monitor),
            false => crate::dissection_order(&roads.0, monitor),
        })
    });
    Ok(PyArray1::from_vec(py, order?))
}

#[pyclass(name = "Hierarchy", module = "eoprofile._core", frozen)]
pub struct PyHierarchy(pub Arc<Hierarchy>);

#[pymethods]
impl PyHierarchy {
    #[new]
    fn new(py: Python, roads: &PyRoads, order: Array<u32>) -> PyResult<Self> {
        let order = order.as_slice()?;
        let hierarchy = interruptible(py, None, |monitor| Hierarchy::new(&roads.0, order, monitor));
        Ok(Self(Arc::new(hierarchy?)))
    }
}
