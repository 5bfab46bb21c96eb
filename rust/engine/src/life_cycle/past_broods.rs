//! The broods that the manager has on record when fishing starts.

use super::{Benchmarks, ByState, Stock};

/// The real record, and what else does not depend on the trial.
pub(super) struct PreparedRecord {
    /// Spawners are counted in this unit, which keeps their squares within an f32.
    pub unit: f32,
    /// Weighted sums of 1, S, log(R/S), S^2 and S log(R/S), as they stand when fishing starts.
    pub sums: [f32; 5],
    pub broods: f32,
    pub first_new_brood: usize,
    pub oldest_age: usize,
    /// By brood: the recruits that were counted, and the share of the ages that were not.
    pub counted: Vec<(ByState, f32)>,
}

impl PreparedRecord {
    pub fn new(stock: &Stock, known: &Benchmarks, first_fished: usize, memory: f64) -> Self {
        let oldest_age = stock.ages.iter().map(|&(age, _)| age).max().unwrap_or(1);
        let broods = || known.record.iter().filter(|(_, s, r)| *s > 0.0 && *r > 0.0);
        let unit = broods().map(|brood| brood.1).fold(known.s_msy.max(1.0), f64::max);
        let last_entered = first_fished as i32 - oldest_age as i32 - 1;
        let mut sums = [0.0; 5];
        for &(year, spawners, recruits) in broods() {
            let (x, y) = (spawners / unit, (recruits / spawners).ln());
            let weight = memory.powi(last_entered - year);
            for (sum, term) in sums.iter_mut().zip([1.0, x, y, x * x, x * y]) {
                *sum += weight * term;
            }
        }
        let mut counted = vec![(ByState::Same(0.0), 1.0); first_fished];
        for recruits in &stock.counted_recruits {
            let brood = recruits.year.checked_sub(recruits.age);
            if let Some((fish, rest)) = brood.and_then(|brood| counted.get_mut(brood)) {
                let age = stock.ages.iter().find(|(age, _)| *age == recruits.age);
                *fish = fish.plus(&recruits.fish);
                *rest = (*rest - age.map_or(0.0, |age| age.1) as f32).max(0.0);
            }
        }
        let first_new_brood =
            known.record.iter().map(|brood| brood.0 + 1).fold(0, i32::max) as usize;
        Self {
            unit: unit as f32,
            sums: sums.map(|x| x as f32),
            broods: broods().count() as f32,
            first_new_brood,
            oldest_age,
            counted,
        }
    }
}
