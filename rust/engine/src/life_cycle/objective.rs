//! Judges an objective on a recorded series.

use super::{ByState, Objective, REACHED, Statistic, Threshold, When};
use crate::math::{Bits, Lanes, Simd, vectorised};

/// Stands for the year of an objective that was not met.
pub(super) const NEVER: f32 = f32::MAX;

/// Stands for the log of 0, which makes any geometric mean 0.
const LOG_OF_NONE: f32 = -1e6;

impl Objective {
    fn step(&self) -> usize {
        1 + usize::from(self.alternate_years)
    }

    /// How many years before a tested year its window starts.
    pub(super) fn reach(&self) -> usize {
        (self.window - 1) * self.step()
    }
}

/// Every test is put in one form: a weighted sum over the window, times a sign, passes a level.
pub(super) struct PreparedObjective {
    sign: f32,
    level: ByState,
    /// Of the logs, oldest first. Empty for a plain mean.
    weights: Vec<f32>,
}

impl PreparedObjective {
    pub fn new(objective: &Objective) -> Self {
        let (sign, threshold) = match &objective.threshold {
            Threshold::Above(threshold) => (1.0, threshold),
            Threshold::Below(threshold) => (-1.0, threshold),
        };
        let count = objective.window as f64;
        let level = threshold.map(|value| match objective.statistic {
            Statistic::Mean => sign * value * REACHED * count,
            Statistic::GeometricMean => sign * (value * REACHED).log2() * count,
            Statistic::Trend => sign * ((1.0 + value) * REACHED).log2(),
        });
        let weights = match objective.statistic {
            Statistic::Mean => Vec::new(),
            Statistic::GeometricMean => vec![1.0; objective.window],
            // Those of the least-squares slope, times the steps in the window.
            Statistic::Trend => (0..objective.window)
                .map(|at| (6.0 * (2.0 * at as f64 + 1.0 - count) / (count * (count + 1.0))) as f32)
                .collect(),
        };
        Self { sign: sign as f32, level, weights }
    }

    /// The first year that passed after the year `after`; for [`When::Every`], the last year.
    pub fn year_met<S: Simd>(
        &self,
        simd: S,
        objective: &Objective,
        (series, states): (&[Lanes<S>], Bits<S>),
        living: Option<&[Lanes<S>]>,
        after: Option<Lanes<S>>,
    ) -> Lanes<S> {
        let series = &series[objective.from_year - objective.reach()..=objective.to_year];
        let (window, step) = (objective.window, objective.step());
        let is_plain = self.weights.is_empty() && objective.floor.is_none() && living.is_none();
        vectorised!(simd, {
            let tested = (series, self.level.at(states));
            let after = after.unwrap_or(Lanes::splat(simd, -1.0));
            // A mean of four years is usual, and is quicker with no choice left in its loop.
            if is_plain && (window, step) == (4, 1) {
                self.scan(objective, (4, 1, true), tested, None, after)
            } else {
                self.scan(objective, (window, step, false), tested, living, after)
            }
        })
    }

    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        objective: &Objective,
        (window, step, is_plain): (usize, usize, bool),
        (series, level): (&[Lanes<S>], Lanes<S>),
        living: Option<&[Lanes<S>]>,
        after: Lanes<S>,
    ) -> Lanes<S> {
        let (simd, reach) = (level.simd(), (window - 1) * step);
        let floor = objective.floor.filter(|_| !is_plain).map(|floor| (floor * REACHED) as f32);
        let (sign, every_year) = (self.sign, objective.when == When::Every);
        let mut year = Lanes::splat(simd, objective.to_year as f32);
        let mut met = if every_year { year } else { Lanes::splat(simd, NEVER) };
        let mut last = objective.to_year;
        for values in series.windows(reach + 1).rev().step_by(step) {
            let mut sum = values[reach];
            if is_plain || self.weights.is_empty() {
                for index in 0..window - 1 {
                    sum += values[index * step];
                }
            } else {
                sum = self.sum_of_logs(simd, objective, values);
            }
            if let Some(living) = living {
                let mut most = living[last];
                for index in 1..window {
                    most = most.max(living[last - index * step]);
                }
                let none = if self.weights.is_empty() { 0.0 } else { LOG_OF_NONE };
                (sum, last) = (sum.when(most.ge(1.0), none), last.wrapping_sub(step));
            }
            let mut passed = (sum * sign).gt(level) & after.lt(year);
            if let Some(floor) = floor {
                for index in 0..window {
                    passed = passed & values[index * step].ge(floor);
                }
            }
            met = if every_year { met.when(passed, NEVER) } else { met.unless(passed, year) };
            year = year - step as f32;
        }
        met
    }

    fn sum_of_logs<S: Simd>(
        &self,
        simd: S,
        objective: &Objective,
        values: &[Lanes<S>],
    ) -> Lanes<S> {
        vectorised!(simd, {
            let is_trend = objective.statistic == Statistic::Trend;
            // Fractions of a fish, whose logs are far apart, must not set a trend.
            let least = if is_trend { 1.0 } else { f32::MIN_POSITIVE };
            let (mut sum, mut most_of_late) = (Lanes::zero(simd), Lanes::zero(simd));
            for (&value, &weight) in values.iter().step_by(objective.step()).zip(&self.weights) {
                let mut log = value.max(least).log2();
                if !is_trend {
                    log = log.when(value.gt(0.0), LOG_OF_NONE);
                } else if weight > 0.0 {
                    most_of_late = most_of_late.max(value);
                }
                sum = log.mul_add(weight, sum);
            }
            // A stock that is gone has declined by 100%, however level its record.
            if is_trend { sum.when(most_of_late.ge(1.0), LOG_OF_NONE) } else { sum }
        })
    }
}
