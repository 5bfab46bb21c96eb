//! Harvest rules: from the run that the manager sees to a target rate.

use serde::Deserialize;

use super::SPECK;
use super::beliefs::Beliefs;
use crate::error::require;
use crate::math::{Lanes, Simd};
use crate::{Error, Result};

/// Each variant has the name and the keys of a rule in a scenario.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Rule {
    /// `min_rate` at a run of `lower`, rising in a line to `max_rate` at `upper`.
    HarvestRule { lower: f64, min_rate: f64, upper: f64, max_rate: f64, below: Below },
    /// Takes what exceeds the goal, within the two rates.
    EscapementGoal { goal: f64, min_rate: f64, max_rate: f64 },
    /// Takes the same share of every run.
    FixedRate { rate: f64 },
    /// The Fraser's total allowable mortality rule.
    TotalMortalityRule { lower: f64, mortality_cap: f64, adjustment: f64, min_rate: f64 },
    /// A [`Rule::HarvestRule`] whose points are multiples of the manager's benchmarks.
    BenchmarkRule { lower_s_gen: f64, upper_s_msy: f64, top_u_msy: f64, min_rate: f64 },
    /// An escapement goal that is a multiple of the manager's `s_msy`.
    BenchmarkGoal { goal_s_msy: f64, min_rate: f64, max_rate: f64 },
    /// The rules take turns, a year each, from the first year of the run.
    ByCycleLine { lines: Vec<Rule> },
    /// Each point is a run and its rate. With `times`, the runs are multiples of that benchmark.
    PointsRule { points: Vec<[f64; 2]>, times: Option<Benchmark> },
    /// Each rule holds from its run, or with a `window` from its mean of so many years' spawners.
    TieredRule { tiers: Vec<(f64, Rule)>, window: Option<usize>, times: Option<Benchmark> },
    /// Each year has the place of its rule.
    ByYear { rules: Vec<Rule>, places: Vec<usize> },
    /// A rule for each group, and for some stocks one on the fish that reach their river.
    FishingPlan {
        groups: Vec<Rule>,
        terminal: Vec<(usize, Rule)>,
        /// That of the fishery at sea.
        ocean: Option<Box<Rule>>,
        #[serde(default)]
        in_adult_equivalents: bool,
    },
}

/// One that the manager may refit.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Benchmark {
    SGen,
    SMsy,
}

/// What a [`Rule::HarvestRule`] does below `lower`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Below {
    Closed,
    MinRate,
}

impl Rule {
    pub(super) fn prepare(&self) -> Result<PreparedRule> {
        let (min_rate, max_rate, shape) = match *self {
            Self::HarvestRule { lower, min_rate, upper, max_rate, below } => {
                let ordered = 0.0 <= lower && lower <= upper && upper <= 1e30;
                require!(ordered, "a rule needs 0 <= lower <= upper <= 1e30, unlike {self:?}");
                let shape = Shape::Ramp {
                    lower: lower as f32,
                    upper: upper as f32,
                    slope: ((max_rate - min_rate) / (upper - lower).max(1e-20)) as f32,
                    below: if below == Below::Closed { 0.0 } else { min_rate as f32 },
                };
                (min_rate, max_rate, shape)
            }
            Self::EscapementGoal { goal, min_rate, max_rate } => {
                require!((0.0..=1e30).contains(&goal), "an escapement goal cannot be {goal}");
                (min_rate, max_rate, Shape::Goal(goal as f32))
            }
            Self::FixedRate { rate } => (rate, rate, Shape::Flat),
            Self::TotalMortalityRule { lower, mortality_cap, adjustment, min_rate } => {
                let valid = (0.0..=1.0).contains(&mortality_cap) && adjustment >= 0.0;
                require!(valid && (0.0..=1e30).contains(&lower), "{self:?} is out of range");
                // The adjustment raises both the goal and the share of a large run that is spared.
                let most = 1.0 - (1.0 + adjustment) * (1.0 - mortality_cap);
                (min_rate, most.max(min_rate), Shape::Goal(((1.0 + adjustment) * lower) as f32))
            }
            Self::BenchmarkRule { lower_s_gen, upper_s_msy, top_u_msy, min_rate } => {
                let times = [lower_s_gen, upper_s_msy, top_u_msy];
                require!(times.iter().all(|&x| x >= 0.0), "{self:?} has a negative multiple");
                (min_rate, 1.0, Shape::BelievedRamp(times.map(|x| x as f32)))
            }
            Self::BenchmarkGoal { goal_s_msy, min_rate, max_rate } => {
                require!(goal_s_msy >= 0.0, "{self:?} has a negative multiple");
                (min_rate, max_rate, Shape::BelievedGoal(goal_s_msy as f32))
            }
            Self::ByCycleLine { .. }
            | Self::PointsRule { .. }
            | Self::TieredRule { .. }
            | Self::ByYear { .. }
            | Self::FishingPlan { .. } => {
                return Err(Error::Invalid(format!("{self:?} cannot stand within another rule")));
            }
        };
        require!(
            0.0 <= min_rate && min_rate <= max_rate && max_rate <= 1.0,
            "a rule needs 0 <= min_rate <= max_rate <= 1, unlike {self:?}"
        );
        Ok(PreparedRule { min_rate: min_rate as f32, max_rate: max_rate as f32, shape })
    }
}

#[derive(Clone, Copy)]
pub(super) struct PreparedRule {
    pub min_rate: f32,
    max_rate: f32,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    Ramp { lower: f32, upper: f32, slope: f32, below: f32 },
    Goal(f32),
    Flat,
    BelievedRamp([f32; 3]),
    BelievedGoal(f32),
}

impl PreparedRule {
    pub fn uses_benchmarks(&self) -> bool {
        matches!(self.shape, Shape::BelievedRamp(_) | Shape::BelievedGoal(_))
    }

    pub fn is_flat(&self) -> bool {
        matches!(self.shape, Shape::Flat)
    }

    /// There must be `beliefs` if it uses benchmarks.
    #[inline(always)]
    pub fn target<S: Simd>(&self, run: Lanes<S>, beliefs: Option<&Beliefs<S>>) -> Lanes<S> {
        match (self.shape, beliefs) {
            (Shape::Ramp { lower, upper, slope, below }, _) => (run - lower)
                .mul_add(slope, self.min_rate)
                .min(self.max_rate)
                .unless(run.ge(upper), self.max_rate)
                .unless(run.lt(lower), below),
            (Shape::Goal(goal), _) => self.share_over(run, run - goal),
            (Shape::BelievedGoal(times), Some(own)) => {
                self.share_over(run, run - own.s_msy * times)
            }
            (Shape::BelievedRamp([s_gen, s_msy, u_msy]), Some(own)) => {
                let (lower, upper) = (own.s_gen * s_gen, own.s_msy * s_msy);
                let along = ((run - lower) / (upper - lower).max(SPECK)).clamp(0.0, 1.0);
                let top = (own.u_msy() * u_msy).clamp(self.min_rate, 1.0);
                along.mul_add(top - self.min_rate, self.min_rate)
            }
            _ => Lanes::splat(run.simd(), self.max_rate),
        }
    }

    #[inline(always)]
    fn share_over<S: Simd>(&self, run: Lanes<S>, surplus: Lanes<S>) -> Lanes<S> {
        (surplus / run.clamp(SPECK, f32::MAX)).clamp(self.min_rate, self.max_rate)
    }
}
