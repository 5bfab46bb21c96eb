//! The fishery at sea, which takes fish of every age before the year's run comes home.

use super::SPECK;
use super::draws::Draws;
use super::fishery_errors::Errors;
use super::plan::OceanRule;
use super::projection::Projection;
use crate::math::{Lanes, Simd, vectorised};

/// The base-2 logarithm of the least that escapes, where no rate can kill as many as are asked.
const HARDEST: f32 = -30.0;
const TOLERANCE: f32 = 2e-6;
const MOST_STEPS: usize = 40;

impl<S: Simd> Projection<'_, S> {
    pub fn grow_at_sea(&mut self, simd: S, draws: &Draws<S>, year: usize) {
        vectorised!(simd, {
            for (index, stock) in self.populations.iter_mut().enumerate() {
                if let (Some(cohorts), Some(own)) = (&mut stock.cohorts, &draws.by_age[index]) {
                    match &self.hatcheries[index] {
                        Some(hatchery) => {
                            cohorts.grow(year, own, &stock.broods, Some(hatchery.broods()))
                        }
                        None => cohorts.grow(year, own, &stock.broods, None),
                    }
                }
            }
        })
    }

    pub fn fish_at_sea(&mut self, simd: S, draws: &Draws<S>, ocean: &OceanRule, year: usize) {
        vectorised!(simd, {
            let sees = &self.simulator.model.ocean_rule_sees;
            let mut run = Lanes::zero(simd);
            for &stock in sees.iter().take_while(|_| !ocean.rule.is_flat()) {
                if let Some(cohorts) = &self.populations[stock].cohorts {
                    run += cohorts.whole_run();
                }
            }
            let errors = Errors::new(self.simulator.rate_table.as_ref(), &draws.ocean);
            let view = self.view(simd, &ocean.rule, sees, year);
            let target = ocean.rule.target(errors.seen(year, run), &view);
            let left = errors.escaping(year, target);
            let escaping = if ocean.in_adult_equivalents {
                let log = self.log_escaping_at(simd, left.taken_from(1.0));
                [log.exp2(), log]
            } else {
                [left, left.log2()]
            };
            for (stock, own) in self.populations.iter_mut().zip(&draws.by_age) {
                if let (Some(cohorts), Some(own)) = (&mut stock.cohorts, own)
                    && cohorts.keys.ocean.is_some()
                {
                    cohorts.fish_at_sea(escaping, own.fates(year));
                }
            }
        })
    }

    /// Of the fishery that kills `rate` in adult equivalents, over the stocks that its rule sees.
    ///
    /// The log of a sum of exponentials is convex, so Newton's method closes in from one side.
    fn log_escaping_at(&self, simd: S, rate: Lanes<S>) -> Lanes<S> {
        vectorised!(simd, {
            let mut log = Lanes::zero(simd);
            for _ in 0..MOST_STEPS {
                let mut sums = [Lanes::zero(simd); 3];
                for &stock in &self.simulator.model.ocean_rule_sees {
                    if let Some(cohorts) = &self.populations[stock].cohorts {
                        cohorts.weigh(rate, log, &mut sums);
                    }
                }
                let [sum, slope, goal] = sums;
                let gap = (sum / goal.max(SPECK)).clamp(1.0, 1e30).log2();
                // Each trial stops by itself, so that its rate does not depend on its tile's.
                let is_short = gap.gt(TOLERANCE) & log.gt(HARDEST);
                if !is_short.any() {
                    break;
                }
                let step = gap * (sum / slope.max(SPECK)).min(1e30);
                log = (log - step).max(HARDEST).when(is_short, log);
            }
            log
        })
    }
}
