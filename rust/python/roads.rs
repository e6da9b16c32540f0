//! `_core.Roads`.

use std::sync::Arc;

use numpy::PyReadonlyArray1 as Array;
use pyo3::prelude::*;

use crate::{Layout, Roads};

#[pyclass(name = "Roads", module = "eoprofile._core", frozen)]
pub struct PyRoads(pub Arc<Roads>);

#[pymethods]
impl PyRoads {
    #[new]
    fn new(
        py: Python,
        node_count: usize,
        tail: Array<u32>,
        head: Array<u32>,
        first_segment: Array<u32>,
        copy_of: Array<u32>,
        lon_lat: Option<(Array<f64>, Array<f64>)>,
    ) -> PyResult<Self> {
        let layout = Layout {
            node_count,
            tail: tail.as_slice()?,
            head: head.as_slice()?,
            first_segment: Some(first_segment.as_slice()?),
            copy_of: copy_of.as_slice()?,
            lon_lat: match &lon_lat {
                Some((lon, lat)) => Some((lon.as_slice()?, lat.as_slice()?)),
                None => None,
            },
        };
        Ok(Self(Arc::new(py.detach(|| Roads::new(layout))?)))
    }
}
