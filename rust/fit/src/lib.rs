//! Posterior draws of salmon recruitment models, by NUTS with hand-written gradients.
//!
//! A [`BroodTable`] takes its counts as exact, and a [`RunTable`] as rough. Either makes a
//! [`Density`], which [`sample`] draws from. [`Direct`] is the likelihood of the importance
//! sampler that the drifting models use instead.

mod broods;
mod curve;
mod direct;
mod mixes;
mod noise;
mod prior;
mod recruitment;
mod ricker;
mod runs;
mod sampler;
pub mod special;
mod stages;
mod tile;

pub use broods::BroodTable;
pub use direct::{Direct, Quantiles};
pub use mixes::Mixes;
pub use noise::Noise;
pub use prior::Prior;
pub use ricker::{ricker_catch_range, ricker_points};
pub use runs::RunTable;
pub use sampler::{Density, Draws, Settings, sample};
pub use stages::{Sight, lake_residuals, stage_products};
pub use tile::Residuals;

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

/// Compiles `work` for each set of vector instructions, and runs the widest that this processor
/// has. Nothing is fused or reordered, so the result is the same on all.
///
/// `work` and what it calls must be `#[inline(always)]`. Were it any closure but an `FnOnce`, it
/// would be called through a shim that has none of those instructions.
#[inline(always)]
fn widest<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
