//! The life-cycle simulator. Models arrive as JSON, and actions as rows of an array.

use cultus_engine::life_cycle::{self, Action, Rule};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::convert::{self, Array, InputError, TrialRange, exception, from_json};
use crate::workers::Workers;

/// Reads rows of strategy, kind, lower, min_rate, upper and max_rate. Kinds 0 and 1 are ramps that
/// close or hold the lowest rate below `lower`; kind 2 is an escapement goal of `lower`.
fn read_actions(rows: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<Action>> {
    let rows = rows.as_array();
    if rows.ncols() != 6 || rows.nrows() == 0 {
        return Err(InputError::new_err("actions need six columns and at least one row"));
    }
    let actions = rows.outer_iter().map(|row| {
        let (kind, lower, min_rate, upper, max_rate) = (row[1], row[2], row[3], row[4], row[5]);
        let rule = if kind == 2.0 {
            Rule::EscapementGoal { goal: lower, min_rate, max_rate }
        } else {
            Rule::Ramp { lower, min_rate, upper, max_rate, closed_below: kind == 0.0 }
        };
        Action { strategy: row[0] as usize, rule }
    });
    Ok(actions.collect())
}

#[pyclass(frozen)]
pub struct Simulator(life_cycle::Simulator);

#[pymethods]
impl Simulator {
    #[new]
    fn new(py: Python<'_>, workers: &Workers, model: &[u8]) -> PyResult<Self> {
        workers.run(py, None, |_| life_cycle::Simulator::new(from_json(model)?)).map(Self)
    }

    #[getter]
    fn outcomes(&self) -> Vec<String> {
        self.0.outcomes().to_vec()
    }

    /// By action and outcome, the sum and the sum of squares.
    #[pyo3(signature = (workers, trials, actions, baseline=None, progress=None))]
    fn tally<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
        actions: PyReadonlyArray2<'py, f64>,
        baseline: Option<PyReadonlyArray2<'py, f64>>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Array<'py, f64>> {
        let (trials, actions) = (convert::trials(trials), read_actions(&actions)?);
        let baseline = baseline.map(|row| read_actions(&row)).transpose()?.map(|rows| rows[0]);
        let tallies =
            workers.run(py, progress, |runner| self.0.tally(runner, trials, &actions, baseline))?;
        let sums = tallies.iter().flat_map(|tally| [tally.sum, tally.sum_of_squares]);
        convert::array(py, &[actions.len(), self.0.outcomes().len(), 2], sums.collect())
    }

    /// By action, outcome and trial.
    fn trials<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
        actions: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Array<'py, f64>> {
        let (trials, actions) = (convert::trials(trials), read_actions(&actions)?);
        let values = workers.run(py, None, |runner| self.0.trials(runner, trials, &actions))?;
        convert::array(py, &[actions.len(), self.0.outcomes().len(), trials.count as usize], values)
    }

    /// By year and trial, for the first of the actions.
    fn paths<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
        actions: PyReadonlyArray2<'py, f64>,
        series: &[u8],
    ) -> PyResult<Array<'py, f32>> {
        let (trials, action) = (convert::trials(trials), read_actions(&actions)?[0]);
        let series = from_json(series).map_err(exception)?;
        let values =
            workers.run(py, None, |runner| self.0.paths(runner, trials, action, series))?;
        convert::array(py, &[self.0.model().years, trials.count as usize], values)
    }

    /// By stock, stage and trial.
    fn states<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
    ) -> PyResult<Array<'py, u32>> {
        let trials = convert::trials(trials);
        let values = workers.run(py, None, |runner| self.0.states(runner, trials))?;
        convert::array(py, &[self.0.model().stocks.len(), 2, trials.count as usize], values)
    }
}
