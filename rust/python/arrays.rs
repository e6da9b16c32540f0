//! Arrays that pass between numpy and the core without a copy, and their checksums.

use bytemuck::Pod;
use numpy::ndarray::ArrayView1;
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::{Array, on_threads};

/// Each thread takes so many bytes of a checksum at a time.
const CHECKED_BYTES: usize = 1 << 23;

pub type In<'py, T> = PyReadonlyArray1<'py, T>;
pub type Out<'py, T> = Bound<'py, PyArray1<T>>;

/// Shares a numpy array that nobody changes any more.
#[allow(unsafe_code)]
pub fn shared<T: Element + Pod>(array: &Bound<PyAny>) -> PyResult<Array<T>> {
    let view: In<T> = array.extract()?;
    // SAFETY: numpy neither moves nor frees an array's memory while a reference to it is held, and
    // the package hands over only arrays that it never writes to.
    Ok(unsafe { Array::borrowed(view.as_slice()?, array.clone().unbind()) })
}

#[pyclass(frozen)]
struct Owner(Array<u8>);

/// The same the other way round.
#[allow(unsafe_code)]
pub fn exported(py: Python, bytes: Array<u8>) -> PyResult<Out<u8>> {
    let owner = Bound::new(py, Owner(bytes))?;
    let view = ArrayView1::from(&owner.get().0[..]);
    // SAFETY: the new array keeps its owner alive, whose memory never moves.
    let array = unsafe { PyArray1::borrow_from_array(&view, owner.clone().into_any()) };
    array.readwrite().make_nonwriteable();
    Ok(array)
}

#[pyfunction]
pub fn checksums(py: Python, parts: Vec<In<u8>>) -> PyResult<(Vec<u32>, u32)> {
    let parts: Vec<&[u8]> = parts.iter().map(In::as_slice).collect::<Result<_, _>>()?;
    let of_chunk = |bytes: &[u8]| {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(bytes);
        hasher
    };
    let join = |mut first: crc32fast::Hasher, second: crc32fast::Hasher| {
        first.combine(&second);
        first
    };
    let of_part = |part: &&[u8]| {
        part.par_chunks(CHECKED_BYTES)
            .map(of_chunk)
            .reduce(Default::default, join)
    };
    let each: Vec<_> =
        py.detach(|| on_threads(None, || Ok(parts.par_iter().map(of_part).collect())))?;
    let whole = each
        .iter()
        .cloned()
        .fold(Default::default(), join)
        .finalize();
    Ok((
        each.into_iter().map(crc32fast::Hasher::finalize).collect(),
        whole,
    ))
}
