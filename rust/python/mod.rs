//! The module `eoprofile._core`: convert, call once, map errors. `_core.pyi` documents it.

mod answers;
mod arrays;
mod batch;
mod interrupt;
mod paths;
mod places;
mod plans;
mod roads;
mod router;
mod table;
mod trips;
mod vehicles;

use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

use crate::Error;

pyo3::import_exception!(eoprofile.basics.errors, InputError);
pyo3::create_exception!(_core, GainingCycle, PyValueError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => InputError::new_err(message),
            Error::TooManyLabels(_) => InputError::new_err(error.to_string()),
            Error::GainingCycle(nodes) => GainingCycle::new_err((nodes,)),
            Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        }
    }
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("GainingCycle", module.py().get_type::<GainingCycle>())?;
    module.add_class::<interrupt::PyStop>()?;
    module.add_class::<roads::PyRoads>()?;
    module.add_class::<roads::PyLayout>()?;
    module.add_class::<roads::PyNetwork>()?;
    module.add_function(wrap_pyfunction!(arrays::checksums, module)?)?;
    module.add_class::<vehicles::PyModel>()?;
    module.add_class::<vehicles::PyVehicle>()?;
    module.add_class::<places::PySnapper>()?;
    module.add_class::<places::PyLocation>()?;
    module.add_class::<places::PyLocations>()?;
    module.add_class::<router::PyRouter>()?;
    module.add_class::<trips::PyTimedTrip>()?;
    module.add_class::<plans::PyStations>()?;
    module.add_class::<paths::PyPath>()?;
    module.add_function(wrap_pyfunction!(paths::charges_kwh, module)?)?;
    module.add_function(wrap_pyfunction!(paths::polyline, module)?)?;
    module.add_class::<answers::PyEnvelope>()?;
    module.add_class::<batch::PyBatch>()?;
    module.add_class::<table::PyTable>()
}
