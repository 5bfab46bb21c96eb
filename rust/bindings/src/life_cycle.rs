//! The life-cycle simulator. Models and actions arrive as JSON.

use cultus_engine::life_cycle::{self, Action};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

use crate::convert::{self, Array, TrialRange, exception, from_json};
use crate::workers::Workers;

fn read<T: DeserializeOwned>(json: &[u8]) -> PyResult<T> {
    from_json(json).map_err(exception)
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
        actions: &[u8],
        baseline: Option<&[u8]>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Array<'py, f64>> {
        let (trials, actions) = (convert::trials(trials), read::<Vec<Action>>(actions)?);
        let baseline = baseline.map(read).transpose()?;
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
        actions: &[u8],
    ) -> PyResult<Array<'py, f64>> {
        let (trials, actions) = (convert::trials(trials), read::<Vec<Action>>(actions)?);
        let values = workers.run(py, None, |runner| self.0.trials(runner, trials, &actions))?;
        convert::array(py, &[actions.len(), self.0.outcomes().len(), trials.count as usize], values)
    }

    /// By series, year and trial.
    fn paths<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
        action: &[u8],
        series: &[u8],
    ) -> PyResult<Array<'py, f32>> {
        let (trials, action) = (convert::trials(trials), read(action)?);
        let series: Vec<_> = read(series)?;
        let values =
            workers.run(py, None, |runner| self.0.paths(runner, trials, &action, &series))?;
        convert::array(py, &[series.len(), self.0.model().years, trials.count as usize], values)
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
