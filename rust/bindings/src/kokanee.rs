//! The kokanee projection. The model and the settings arrive as JSON.

use cultus_engine::kokanee::{Projector, Setting};
use pyo3::prelude::*;

use crate::convert::{self, Array, TrialRange, exception, from_json};
use crate::workers::Workers;

#[pyclass(frozen)]
pub struct KokaneeProjector(Projector);

#[pymethods]
impl KokaneeProjector {
    #[new]
    fn new(py: Python<'_>, model: &[u8]) -> PyResult<Self> {
        py.detach(|| Projector::new(from_json(model)?)).map(Self).map_err(exception)
    }

    /// By setting, then returns and vulnerable residents, then trial.
    #[pyo3(signature = (workers, trials, settings, progress=None))]
    fn outcomes<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
        settings: &[u8],
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Array<'py, f32>> {
        let trials = convert::trials(trials);
        let settings: Vec<Setting> = from_json(settings).map_err(exception)?;
        let values =
            workers.run(py, progress, |runner| self.0.outcomes(runner, trials, &settings))?;
        convert::array(py, &[settings.len(), 2, trials.count as usize], values)
    }

    /// By year and trial.
    fn paths<'py>(
        &self,
        py: Python<'py>,
        workers: &Workers,
        trials: TrialRange,
        setting: &[u8],
        quantity: &[u8],
    ) -> PyResult<Array<'py, f32>> {
        let trials = convert::trials(trials);
        let values = workers.run(py, None, |runner| {
            self.0.paths(runner, trials, from_json(setting)?, from_json(quantity)?)
        })?;
        convert::array(py, &[self.0.years(), trials.count as usize], values)
    }
}
