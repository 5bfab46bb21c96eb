//! `cultus._engine`: converts arguments, releases the GIL and calls the engine.

mod convert;
mod fit;
mod kokanee;
mod life_cycle;
mod predator;
mod random;
mod workers;

#[pyo3::pymodule]
mod _engine {
    #[pymodule_export]
    use crate::fit::{lake_residuals, level_likelihood, sample_posterior, stage_products};
    #[pymodule_export]
    use crate::kokanee::KokaneeProjector;
    #[pymodule_export]
    use crate::life_cycle::Simulator;
    #[pymodule_export]
    use crate::predator::project_predator;
    #[pymodule_export]
    use crate::random::sample;
    #[pymodule_export]
    use crate::workers::{Workers, instruction_sets};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
