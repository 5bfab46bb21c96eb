//! `cultus._engine`: converts arguments, releases the GIL and calls the engine.

mod convert;
mod direct;
mod fit;
mod kokanee;
mod life_cycle;
mod predator;
mod random;
mod special;
mod workers;

#[pyo3::pymodule]
mod _engine {
    #[pymodule_export]
    use crate::direct::{
        CurveLikelihood, draw_drift, filter_drift, level_likelihood, prior_values,
    };
    #[pymodule_export]
    use crate::fit::{lake_residuals, mix_factors, sample_posterior, stage_products};
    #[pymodule_export]
    use crate::kokanee::KokaneeProjector;
    #[pymodule_export]
    use crate::life_cycle::Simulator;
    #[pymodule_export]
    use crate::predator::project_predator;
    #[pymodule_export]
    use crate::random::sample;
    #[pymodule_export]
    use crate::special::{
        cut_normal, normal_cdf, normal_log_cdf, normal_quantile, normal_quantile_of_log,
        ricker_catch_ranges, ricker_points, student_cdf,
    };
    #[pymodule_export]
    use crate::workers::{Workers, instruction_sets};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
