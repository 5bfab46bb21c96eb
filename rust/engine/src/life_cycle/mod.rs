//! The life-cycle model: a focal stock and its companions in one fishery.
//!
//! A [`Model`] is checked and prepared into a [`Simulator`]. For each tile of trials it draws the
//! noise once (`draws`), then runs every [`Action`] over it (`sweep`, `projection`). The
//! steps of a year are in `year`. No file uses one that uses it in turn.

mod age_draws;
mod assessment;
mod beliefs;
mod broods;
mod broodstock;
mod by_state;
mod chance;
mod check;
mod cohorts;
mod companion;
mod compound_rule;
mod counted_run;
mod covariate;
mod curve;
mod draws;
mod fishery;
mod fishery_errors;
mod fitness;
mod gains;
mod hatchery;
mod life_history;
mod lockstep;
mod measure;
mod model;
mod objective;
mod ocean;
mod outlook;
mod past_broods;
mod plan;
mod population;
mod projection;
mod purpose;
mod records;
mod ricker_benchmarks;
mod river;
mod rule;
mod season;
mod simulator;
mod stage;
mod state_order;
mod states;
mod stock_draws;
mod strategy;
mod strays;
mod sweep;
mod toll;
mod year;

pub use by_state::ByState;
pub use covariate::Covariate;
pub use curve::Curve;
pub use gains::{Gain, LifeStage, Link};
pub use life_history::{Age, ByAge, Eggs, Ocean};
pub use measure::{Measure, Summary};
pub use model::*;
pub use outlook::SharedOutlook;
pub use records::{Quantity, Series};
pub use rule::{Below, Benchmark, Rule};
pub use simulator::Simulator;
pub use sweep::Action;

/// Broods before the first year that may be given as smolts, and so the oldest smolt age.
/// Series by brood start this many years early.
const EARLIER_BROODS: usize = 4;
/// The oldest age at return is one less than this.
const AGES: usize = 16;
/// The share of the drift in productivity that is kept from one year to the next.
const DRIFT_PERSISTENCE: f32 = 0.97;
/// A brood that has parents never falls below this, so that rounding cannot end a stock.
const FEWEST: f32 = 1e-20;
/// Nor does it pass this, so that sums stay finite.
const MOST: f32 = 1e30;
/// This share of a level counts as reaching it. An escapement goal puts the spawners right on a
/// round number, and rounding must not decide which side they are on.
const REACHED: f64 = 1.0 - 2e-5;
/// Keeps 0 / 0 from a share.
const SPECK: f32 = f32::MIN_POSITIVE;
