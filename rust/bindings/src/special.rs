//! Functions that are taken of each number of an array.

use cultus_fit::special::{self, CutNormal};
use numpy::{PyReadonlyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{self, Array};

type Numbers<'py> = PyReadonlyArrayDyn<'py, f64>;
type Row<'py> = PyReadonlyArray1<'py, f64>;

fn of_each<'py>(values: &Numbers<'py>, function: fn(f64) -> f64) -> PyResult<Array<'py, f64>> {
    let found = values.as_array().iter().map(|&own| function(own)).collect();
    convert::array(values.py(), values.shape(), found)
}

#[pyfunction]
pub fn normal_cdf(scores: Numbers<'_>) -> PyResult<Array<'_, f64>> {
    of_each(&scores, special::normal_cdf)
}

#[pyfunction]
pub fn normal_log_cdf(scores: Numbers<'_>) -> PyResult<Array<'_, f64>> {
    of_each(&scores, special::normal_log_cdf)
}

#[pyfunction]
pub fn normal_quantile(shares: Numbers<'_>) -> PyResult<Array<'_, f64>> {
    of_each(&shares, special::normal_quantile)
}

#[pyfunction]
pub fn normal_quantile_of_log(log_shares: Numbers<'_>) -> PyResult<Array<'_, f64>> {
    of_each(&log_shares, special::normal_quantile_of_log)
}

#[pyfunction]
pub fn student_cdf(freedom: f64, score: f64) -> f64 {
    special::student_cdf(freedom, score)
}

/// Quantiles of normals that are cut to a range, each at its own standard normal score.
#[pyfunction]
pub fn cut_normal<'py>(
    means: Row<'py>,
    sds: Row<'py>,
    low: f64,
    high: f64,
    scores: Row<'py>,
) -> PyResult<Array<'py, f64>> {
    let each = means.as_array().into_iter().zip(sds.as_array()).zip(scores.as_array());
    let found = each.map(|((&mean, &sd), &score)| CutNormal::new(mean, sd, [low, high]).at(score));
    convert::array(scores.py(), scores.shape(), found.collect())
}

/// By draw: `u_msy`, and `s_gen` as a share of `s_max`.
#[pyfunction]
pub fn ricker_points(log_alphas: Row<'_>) -> PyResult<Array<'_, f64>> {
    let (py, own) = (log_alphas.py(), log_alphas.as_slice()?);
    let found = py.detach(|| own.iter().flat_map(|&a| cultus_fit::ricker_points(a)).collect());
    convert::array(py, &[own.len(), 2], found)
}

/// By draw: the spawners between which the catch is above its own, all as shares of `s_max`.
#[pyfunction]
pub fn ricker_catch_ranges<'py>(
    log_alphas: Row<'py>,
    catches: Row<'py>,
) -> PyResult<Array<'py, f64>> {
    let (py, pairs) = (catches.py(), log_alphas.as_slice()?.iter().zip(catches.as_slice()?));
    let range = |(&log_alpha, &catch)| cultus_fit::ricker_catch_range(log_alpha, catch);
    convert::array(py, &[catches.len(), 2], py.detach(|| pairs.flat_map(range).collect()))
}
