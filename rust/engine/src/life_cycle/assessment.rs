//! The manager's view of one stock: counts with error, and benchmarks refitted from them.

use super::beliefs::Beliefs;
use super::past_broods::PreparedRecord;
use super::population::Population;
use super::records::note;
use super::ricker_benchmarks::RICKER_BENCHMARKS;
use super::stock_draws::StockDraws;
use super::{Assessment, Benchmarks, SPECK, Stock};
use crate::math::{Lanes, Simd, vectorised};

/// A fit is set aside if its curve peaks past this many times the most spawners seen.
const FARTHEST_PEAK: f32 = 4.0;
/// Nor is there a fit until the record has this many broods.
const FEWEST_BROODS: f32 = 10.0;

pub(super) struct Manager<'a, S: Simd> {
    known: &'a Benchmarks,
    record: &'a PreparedRecord,
    female_share: f32,
    pub beliefs: Beliefs<S>,
    sums: [Lanes<S>; 5],
    broods: Lanes<S>,
    /// The most spawners seen, in the record's unit.
    most: Lanes<S>,
    true_s_gen: Lanes<S>,
    /// By brood year: its spawners and recruits, as they will be counted.
    counts: Vec<[Lanes<S>; 2]>,
}

impl<'a, S: Simd> Manager<'a, S> {
    pub fn new(simd: S, stock: &'a Stock, record: &'a PreparedRecord, years: usize) -> Self {
        let zero = Lanes::zero(simd);
        Self {
            known: stock.benchmarks.as_ref().expect("a stock with a record has benchmarks"),
            record,
            female_share: stock.female_share.unwrap_or(1.0) as f32,
            beliefs: Beliefs::none(simd),
            sums: [zero; 5],
            broods: zero,
            most: zero,
            true_s_gen: zero,
            counts: vec![[zero; 2]; years],
        }
    }

    pub fn reset(&mut self, simd: S, draws: &StockDraws<S>) {
        vectorised!(simd, {
            let Benchmarks { s_gen, s_msy, u_msy, .. } = *self.known;
            let females = f64::from(self.female_share);
            let run = s_msy / (1.0 - u_msy).max(1e-6);
            self.beliefs = Beliefs {
                s_gen: Lanes::splat(simd, (s_gen / females) as f32),
                s_msy: Lanes::splat(simd, (s_msy / females) as f32),
                run_at_msy: Lanes::splat(simd, (run / females) as f32),
            };
            for (sum, &start) in self.sums.iter_mut().zip(&self.record.sums) {
                *sum = Lanes::splat(simd, start);
            }
            self.broods = Lanes::splat(simd, self.record.broods);
            let most = self.known.record.iter().map(|brood| brood.1).fold(0.0, f64::max);
            self.most = Lanes::splat(simd, most as f32 / self.record.unit);
            self.true_s_gen = self.known.true_s_gen.at(draws.states);
        })
    }

    /// After the spawning of a year. `fished` counts the fished years up to this one.
    pub fn count(
        &mut self,
        simd: S,
        (year, fished): (usize, usize),
        assessment: &Assessment,
        (stock, draws): (&mut Population<S>, &StockDraws<S>),
        [spawners, mut recruits]: [Lanes<S>; 2],
    ) {
        vectorised!(simd, {
            let [spawner_error, recruit_error] = draws.counting_errors[year];
            // The given spawners are counts already.
            let seen = if fished == 0 { spawners } else { spawners * spawner_error };
            if let Some((fish, rest)) = self.record.counted.get(year) {
                recruits = recruits.mul_add(*rest, fish.at(draws.states));
            }
            self.counts[year] = [seen, recruits * recruit_error];
            if fished == 0 {
                return;
            }
            let s_gen = self.beliefs.s_gen * self.female_share;
            note!(stock, year, {
                EstimatedSGen: s_gen,
                EstimatedSMsy: self.beliefs.s_msy * self.female_share,
                FalselySafe: (seen.ge(s_gen) & spawners.lt(self.true_s_gen)).count(),
            });
            self.enter(year, assessment.memory as f32);
            if fished.is_multiple_of(assessment.every) {
                self.refit(simd);
            }
        })
    }

    /// The spawners of a year, as they were counted.
    pub fn counted(&self, year: usize) -> Option<&Lanes<S>> {
        self.counts.get(year).map(|[spawners, _]| spawners)
    }

    /// Adds the brood whose oldest fish came back in this year.
    #[inline(always)]
    fn enter(&mut self, year: usize, memory: f32) {
        let brood = year.checked_sub(self.record.oldest_age);
        let Some(brood) = brood.filter(|&brood| brood >= self.record.first_new_brood) else {
            for sum in &mut self.sums {
                *sum = *sum * memory;
            }
            return;
        };
        let [spawners, recruits] = self.counts[brood];
        // Less than a fish is a count of none, which has no logarithm.
        let is_usable = spawners.ge(1.0) & recruits.ge(1.0);
        let x = (spawners * (1.0 / self.record.unit)).when(is_usable, 0.0);
        let y = (recruits / spawners).ln().when(is_usable, 0.0);
        self.most = self.most.max(x);
        self.broods += is_usable.count();
        for (sum, term) in self.sums.iter_mut().zip([is_usable.count(), x, y, x * x, x * y]) {
            *sum = sum.mul_add(memory, term);
        }
    }

    /// Least squares of log(R/S) on S. Where that is not believable, the last benchmarks stand.
    fn refit(&mut self, simd: S) {
        let benchmarks = &*RICKER_BENCHMARKS;
        vectorised!(simd, {
            let [n, x, y, xx, xy] = self.sums;
            let spread = n * xx - x * x;
            let beta = (x * y - n * xy) / spread.max(SPECK);
            let log_alpha = beta.mul_add(x, y) / n.max(SPECK) + self.female_share.ln();
            let stands = self.broods.ge(FEWEST_BROODS)
                & spread.gt(n * xx * 1e-5)
                & (beta * self.most).ge(1.0 / FARTHEST_PEAK)
                & log_alpha.gt(0.0);
            let (u_msy, s_gen) = benchmarks.at(log_alpha);
            let peak = Lanes::splat(simd, self.record.unit / self.female_share) / beta;
            self.beliefs.s_gen.set_where(stands, s_gen * peak);
            self.beliefs.s_msy.set_where(stands, u_msy * peak);
            self.beliefs.run_at_msy.set_where(stands, u_msy * peak / u_msy.taken_from(1.0));
        })
    }
}
