//! Posterior draws. The table and the settings arrive as JSON.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cultus_engine::Error;
use cultus_fit::{BroodTable, Mixes, Noise, RunTable, Settings, Sight, sample};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use serde::Deserialize;

use crate::convert::{self, Array, exception, from_json};
use crate::workers::Workers;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Table {
    Broods(BroodTable),
    Runs(RunTable),
}

/// The draws by chain, draw and quantity, and how many diverged.
#[pyfunction]
pub fn sample_posterior<'py>(
    py: Python<'py>,
    workers: &Workers,
    table: &[u8],
    settings: &[u8],
    progress: Option<Py<PyAny>>,
) -> PyResult<(Array<'py, f64>, u64)> {
    let table: Table = from_json(table).map_err(exception)?;
    let settings: Settings = from_json(settings).map_err(exception)?;
    let begun = AtomicU64::new(0);
    let draws = workers.run_counting(
        py,
        progress,
        |_| begun.load(Relaxed),
        |runner| {
            let go_on = || {
                begun.fetch_add(1, Relaxed);
                !runner.is_cancelled()
            };
            match table {
                Table::Broods(own) => own.density().and_then(|d| sample(&d, settings, &go_on)),
                Table::Runs(own) => own.density().and_then(|d| sample(&d, settings, &go_on)),
            }
            .map_err(|error| Error::Invalid(error.to_string()))
        },
    )?;
    let (chains, each) = (settings.chains as usize, settings.draws as usize);
    let shape = [chains, each, draws.values.len().checked_div(chains * each).unwrap_or(0)];
    Ok((convert::array(py, &shape, draws.values)?, draws.divergences))
}

/// By mix, the rows that [`Mixes::factors`] gives.
#[pyfunction]
pub fn mix_factors<'py>(
    py: Python<'py>,
    shared: PyReadonlyArray2<f64>,
    places: PyReadonlyArray2<i64>,
    terms: PyReadonlyArray2<f64>,
    known: usize,
) -> PyResult<Array<'py, f64>> {
    let (size, mixes) = (shared.shape()[0], terms.shape()[0]);
    let (shared, places, terms) = (shared.as_slice()?, places.as_slice()?, terms.as_slice()?);
    let found = py.detach(|| Mixes { shared, places, terms, mixes, known }.factors());
    let found = found.map_err(refusal)?;
    convert::array(py, &[mixes, 2 + size - known, size], found)
}

/// `noises` has a row a draw, with the lake's three values and then the sea's.
#[pyfunction]
pub fn stage_products<'py>(
    py: Python<'py>,
    sights: Vec<Sight>,
    persistence: f64,
    noises: PyReadonlyArray2<f64>,
    columns: PyReadonlyArray2<f64>,
) -> PyResult<Array<'py, f64>> {
    let (noises, (rows, _)) = (noises_of(&noises)?, columns.as_slice()?.as_chunks());
    let found = cultus_fit::stage_products(&sights, persistence, noises.as_chunks().0, rows)
        .map_err(refusal)?;
    convert::array(py, &[found.len(), 17], found.into_flattened())
}

#[pyfunction]
pub fn lake_residuals<'py>(
    py: Python<'py>,
    sights: Vec<Sight>,
    persistence: f64,
    noises: PyReadonlyArray2<f64>,
    errors: PyReadonlyArray2<f64>,
) -> PyResult<Array<'py, f64>> {
    let noises = noises_of(&noises)?;
    let (pairs, _) = noises.as_chunks();
    let found = cultus_fit::lake_residuals(&sights, persistence, pairs, errors.as_slice()?)
        .map_err(refusal)?;
    convert::array(py, &[pairs.len(), sights.len()], found)
}

pub fn noises_of(values: &PyReadonlyArray2<f64>) -> PyResult<Vec<Noise>> {
    let noise = |&[luck_variance, drift_variance, rho]: &[f64; 3]| Noise {
        luck_variance,
        drift_variance,
        rho,
    };
    Ok(values.as_slice()?.as_chunks().0.iter().map(noise).collect())
}

pub fn refusal(error: cultus_fit::Error) -> PyErr {
    exception(Error::Invalid(error.to_string()))
}
