//! Posterior draws of salmon recruitment models, by NUTS with hand-written gradients.
//!
//! A [`BroodTable`] takes its counts as exact, and a [`RunTable`] as rough. Either makes a
//! [`Density`], which [`sample`] draws from.

mod broods;
mod curve;
mod level;
mod noise;
mod prior;
mod recruitment;
mod runs;
mod sampler;
mod stages;

pub use broods::BroodTable;
pub use level::level_likelihood;
pub use noise::Noise;
pub use runs::RunTable;
pub use sampler::{Density, Draws, Settings, sample};
pub use stages::{Sight, lake_residuals, stage_products};

#[derive(Debug, thiserror::Error, PartialEq)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("priors: no curve that they allow can explain the counts. Widen them.")]
    NoStart,
    #[error("the fit was cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

fn require(holds: bool, message: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Invalid(message.into())) }
}
