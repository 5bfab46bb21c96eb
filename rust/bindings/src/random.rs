//! The engine's draws, for the reference models in the tests.

use cultus_engine::random::{self, Distribution, Stream};
use pyo3::prelude::*;

use crate::convert::{self, Array, TrialRange};
use crate::workers::Workers;

/// The first `count` normal or uniform draws of the stream `(owner, purpose)`, by draw and trial.
#[pyfunction]
#[pyo3(signature = (workers, trials, stream, count, normal, paired=true))]
pub fn sample<'py>(
    py: Python<'py>,
    workers: &Workers,
    trials: TrialRange,
    stream: (u64, u32),
    count: usize,
    normal: bool,
    paired: bool,
) -> PyResult<Array<'py, f32>> {
    let trials = convert::trials(trials).in_pairs(paired);
    let stream = Stream { owner: stream.0, purpose: stream.1 };
    let distribution = if normal { Distribution::Normal } else { Distribution::Uniform };
    let draws = workers
        .run(py, None, |runner| random::sample(runner, trials, stream, distribution, count))?;
    convert::array(py, &[count, trials.count as usize], draws)
}
