//! Performance measures that are a summary of recorded series.

use serde::Deserialize;

use super::{SPECK, Series};
use crate::math::{Lanes, Simd, vectorised};

/// A summary, over some years, of the sum of some series.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub name: String,
    pub series: Vec<Series>,
    pub years: Vec<usize>,
    pub summary: Summary,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Summary {
    Total,
    Mean,
    /// The sum of each series' mean over its own horizon: the first so many of the years.
    Horizons(Vec<usize>),
    /// The mean change from one year to the next, up or down, over the mean.
    Variation,
    /// 1 if so many years in a row had none.
    NoneFor(usize),
}

impl Measure {
    pub(super) fn is_whole(&self) -> bool {
        let Summary::Horizons(horizons) = &self.summary else { return true };
        horizons.len() == self.series.len()
            && horizons.iter().all(|n| (1..=self.years.len()).contains(n))
    }

    pub(super) fn value<S: Simd>(&self, simd: S, series: &[&[Lanes<S>]]) -> Lanes<S> {
        vectorised!(simd, {
            let zero = Lanes::zero(simd);
            let count = self.years.len() as f32;
            if let Summary::Horizons(horizons) = &self.summary {
                let mut total = zero;
                for (own, &horizon) in series.iter().zip(horizons) {
                    let mut sum = zero;
                    for &year in &self.years[..horizon] {
                        sum += own[year];
                    }
                    total += sum / horizon as f32;
                }
                return total;
            }
            if let Summary::Total | Summary::Mean = self.summary {
                let mut total = zero;
                for own in series {
                    for &year in &self.years {
                        total += own[year];
                    }
                }
                return if let Summary::Mean = self.summary {
                    total / count.max(1.0)
                } else {
                    total
                };
            }
            let [mut total, mut previous, mut changes, mut streak, mut longest] = [zero; 5];
            for (at, &year) in self.years.iter().enumerate() {
                let mut value = zero;
                for own in series {
                    value += own[year];
                }
                total += value;
                match self.summary {
                    Summary::Variation if at > 0 => {
                        changes += (value - previous).max(previous - value)
                    }
                    Summary::NoneFor(_) => {
                        streak = (streak + 1.0).when(value.le(0.0), 0.0);
                        longest = longest.max(streak);
                    }
                    _ => {}
                }
                previous = value;
            }
            match self.summary {
                Summary::NoneFor(years) => longest.ge(years as f32).count(),
                _ => changes / total.max(SPECK) * (count / (count - 1.0).max(1.0)),
            }
        })
    }
}
