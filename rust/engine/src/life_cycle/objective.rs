//! Judges an objective on a recorded series.

use super::{Objective, Threshold};
use crate::math::{Lanes, Simd, simd};

/// Stands for the year of an objective that was not met.
pub(super) const NEVER: f32 = f32::MAX;

impl Objective {
    /// The first year that passed after the year `after`; for `every_year`, the last year.
    #[simd]
    pub(super) fn year_met<S: Simd>(
        &self,
        simd: S,
        series: &[Lanes<S>],
        after: Option<Lanes<S>>,
    ) -> Lanes<S> {
        let mut met = Lanes::splat(simd, if self.every_year { self.to_year as f32 } else { NEVER });
        for year in (self.from_year..self.to_year + 1).rev() {
            let earlier = &series[year + 1 - self.window..year];
            let mut sum = series[year];
            for value in earlier {
                sum += *value;
            }
            let mut passed = match self.threshold {
                Threshold::Above(mean) => sum.gt((mean * self.window as f64) as f32),
                Threshold::Below(mean) => sum.lt((mean * self.window as f64) as f32),
            };
            if let Some(floor) = self.floor {
                for value in &series[year + 1 - self.window..=year] {
                    passed = passed & value.ge(floor as f32);
                }
            }
            if let Some(after) = after {
                passed = passed & after.lt(year as f32);
            }
            met = if self.every_year {
                met.when(passed, NEVER)
            } else {
                met.unless(passed, year as f32)
            };
        }
        met
    }
}
