//! Conversions that every binding needs.

use cultus_engine::{Error, Trials};
use numpy::ndarray::{ArrayD, IxDyn};
use numpy::{Element, IntoPyArray, PyArrayDyn};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

pyo3::import_exception!(cultus._base.errors, InputError);

/// A seed, the first trial, and how many.
pub type TrialRange = (u64, u64, u64);

pub type Array<'py, T> = Bound<'py, PyArrayDyn<T>>;

pub fn trials((seed, first, count): TrialRange) -> Trials {
    Trials::new(seed, count).starting_at(first)
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Invalid(message) => InputError::new_err(message),
        Error::Cancelled => PyRuntimeError::new_err(error.to_string()),
    }
}

pub fn from_json<T: DeserializeOwned>(json: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(json).map_err(|error| Error::Invalid(error.to_string()))
}

pub fn array<'py, T: Element>(
    py: Python<'py>,
    shape: &[usize],
    values: Vec<T>,
) -> PyResult<Array<'py, T>> {
    let array = ArrayD::from_shape_vec(IxDyn(shape), values);
    Ok(array.map_err(|error| PyRuntimeError::new_err(error.to_string()))?.into_pyarray(py))
}
