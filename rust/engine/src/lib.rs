//! Salmon life-cycle simulation on threads and vector instructions.
//!
//! Describe the stocks in a [`life_cycle::Model`], prepare it once as a
//! [`life_cycle::Simulator`], and run harvest rules through it on a [`Runner`].
//! `examples/best_rate.rs` does all three.

mod error;
pub mod kokanee;
pub mod life_cycle;
mod math;
pub mod predator;
pub mod random;
mod runner;
mod tally;

pub use error::{Error, Result};
pub use math::InstructionSet;
pub use runner::{Runner, Trials};
pub use tally::Tally;
