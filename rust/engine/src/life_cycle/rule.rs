//! Harvest rules: from the focal stock's run to a target rate.

use crate::Result;
use crate::error::require;
use crate::math::{Lanes, Simd};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// `min_rate` at a run of `lower`, rising in a line to `max_rate` at `upper`.
    Ramp { lower: f64, min_rate: f64, upper: f64, max_rate: f64, closed_below: bool },
    /// Takes what exceeds the goal, within the two rates.
    EscapementGoal { goal: f64, min_rate: f64, max_rate: f64 },
}

impl Rule {
    pub fn fixed_rate(rate: f64) -> Self {
        Self::Ramp { lower: 0.0, min_rate: rate, upper: 0.0, max_rate: rate, closed_below: false }
    }

    pub(super) fn prepare(self) -> Result<PreparedRule> {
        let (Self::Ramp { min_rate, max_rate, .. }
        | Self::EscapementGoal { min_rate, max_rate, .. }) = self;
        require!(
            0.0 <= min_rate && min_rate <= max_rate && max_rate <= 1.0,
            "a rule needs 0 <= min_rate <= max_rate <= 1, unlike {self:?}"
        );
        let shape = match self {
            Self::Ramp { lower, upper, closed_below, .. } => {
                let ordered = 0.0 <= lower && lower <= upper && upper <= 1e30;
                require!(ordered, "a rule needs 0 <= lower <= upper <= 1e30, unlike {self:?}");
                Shape::Ramp {
                    lower: lower as f32,
                    upper: upper as f32,
                    slope: ((max_rate - min_rate) / (upper - lower).max(1e-20)) as f32,
                    below: if closed_below { 0.0 } else { min_rate as f32 },
                }
            }
            Self::EscapementGoal { goal, .. } => {
                require!(goal >= 0.0, "an escapement goal cannot be {goal}");
                Shape::Goal(goal as f32)
            }
        };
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
}

impl PreparedRule {
    #[inline(always)]
    pub fn target<S: Simd>(&self, run: Lanes<S>) -> Lanes<S> {
        match self.shape {
            Shape::Ramp { lower, upper, slope, below } => (run - lower)
                .mul_add(slope, self.min_rate)
                .min(self.max_rate)
                .unless(run.ge(upper), self.max_rate)
                .unless(run.lt(lower), below),
            Shape::Goal(goal) => ((run - goal) / run.clamp(f32::MIN_POSITIVE, f32::MAX))
                .clamp(self.min_rate, self.max_rate),
        }
    }
}
