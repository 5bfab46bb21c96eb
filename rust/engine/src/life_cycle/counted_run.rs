//! The fish of a year's run that were counted before the projection starts.

use super::{ByState, Stock};

/// A run of which some ages were counted.
pub(super) struct CountedRun {
    pub fish: ByState,
    /// The ages that are left to the curve, with their shares of a brood.
    pub other_ages: Vec<(usize, f32)>,
}

impl CountedRun {
    /// By year, up to the last that has a count.
    pub fn all_of(stock: &Stock) -> Vec<Self> {
        let years = stock.counted_recruits.iter().map(|counted| counted.year + 1).max();
        let run = |year| {
            let own = || stock.counted_recruits.iter().filter(move |counted| counted.year == year);
            let others = stock.ages.iter().filter(|(age, _)| own().all(|c| c.age != *age));
            Self {
                fish: own().fold(ByState::Same(0.0), |sum, counted| sum.plus(&counted.fish)),
                other_ages: others.map(|&(age, share)| (age, share as f32)).collect(),
            }
        };
        (0..years.unwrap_or(0)).map(run).collect()
    }
}
