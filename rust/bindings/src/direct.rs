//! What the importance sampler needs: priors, the likelihood, and the filter of the drift.

use cultus_fit::{Direct, Prior, Quantiles, Residuals};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{self, Array, exception, from_json};
use crate::fit::{noises_of, refusal};

#[pyclass(frozen)]
pub struct CurveLikelihood(Direct);

#[pymethods]
impl CurveLikelihood {
    #[new]
    fn new(
        broods: &[u8],
        tables: Vec<PyReadonlyArray1<f64>>,
        terms: Vec<(String, Vec<f64>)>,
    ) -> PyResult<Self> {
        let tables = tables.iter().map(|own| own.as_array().to_vec()).collect();
        Direct::new(from_json(broods).map_err(exception)?, tables, &terms)
            .map(Self)
            .map_err(refusal)
    }

    /// By draw: the log likelihood, and the multiplier's centre and spread.
    fn weigh<'py>(
        &self,
        py: Python<'py>,
        scores: PyReadonlyArray2<f64>,
    ) -> PyResult<Array<'py, f64>> {
        let scores = scores.as_slice()?;
        let found = py.detach(|| self.0.weigh(scores)).map_err(refusal)?;
        convert::array(py, &[found.len(), 3], found.into_flattened())
    }
}

/// The values that have the same quantiles as some standard normal scores.
#[pyfunction]
pub fn prior_values<'py>(
    py: Python<'py>,
    prior: &[u8],
    table: PyReadonlyArray1<f64>,
    scores: PyReadonlyArray1<f64>,
) -> PyResult<Array<'py, f64>> {
    let prior: Prior = from_json(prior).map_err(exception)?;
    let quantiles = Quantiles::new(&prior, table.as_array().to_vec()).map_err(refusal)?;
    convert::array(
        py,
        &[scores.len()],
        scores.as_array().iter().map(|&z| quantiles.at(z)).collect(),
    )
}

/// `noises` has a row a draw: the stationary variances of luck and of drift, and rho.
#[pyfunction]
pub fn level_likelihood<'py>(
    py: Python<'py>,
    years: Vec<i32>,
    persistence: f64,
    noises: PyReadonlyArray2<f64>,
    errors: PyReadonlyArray2<f64>,
) -> PyResult<Array<'py, f64>> {
    let noises = noises_of(&noises)?;
    let own = Residuals::new(&years, persistence, &noises, errors.as_slice()?).map_err(refusal)?;
    convert::array(py, &[noises.len(), 3], py.detach(|| own.level_likelihood()).into_flattened())
}

/// The surprise, its variance, and the drift's mean and variance, each by brood and draw.
#[pyfunction]
pub fn filter_drift<'py>(
    py: Python<'py>,
    years: Vec<i32>,
    persistence: f64,
    noises: PyReadonlyArray2<f64>,
    errors: PyReadonlyArray2<f64>,
) -> PyResult<Array<'py, f64>> {
    let noises = noises_of(&noises)?;
    let own = Residuals::new(&years, persistence, &noises, errors.as_slice()?).map_err(refusal)?;
    convert::array(py, &[4, years.len(), noises.len()], py.detach(|| own.filtered()))
}

/// Writes the paths over the `normals`.
#[pyfunction]
pub fn draw_drift(
    py: Python<'_>,
    years: Vec<i32>,
    persistence: f64,
    noises: PyReadonlyArray2<f64>,
    errors: PyReadonlyArray2<f64>,
    mut normals: PyReadwriteArray2<f64>,
) -> PyResult<()> {
    let (noises, normals) = (noises_of(&noises)?, normals.as_slice_mut()?);
    let own = Residuals::new(&years, persistence, &noises, errors.as_slice()?).map_err(refusal)?;
    py.detach(|| own.draw_drift(normals)).map_err(refusal)
}
