//! Runs a companion stock through seasons that the focal stock has already set.

use super::population::{Population, Sea};
use super::season::Season;
use super::stock_draws::StockDraws;
use super::year::{self, AllWild};
use super::{Curve, EARLIER_BROODS};
use crate::math::{Simd, vectorised};

impl<S: Simd> Population<'_, S> {
    pub fn follow(&mut self, simd: S, draws: &StockDraws<S>, seasons: &[Season<S>]) {
        let is_plain = self.lake.curve == Curve::Ricker
            && matches!(self.sea, Sea::Skipped)
            && self.stock.female_share.is_none()
            && self.records.wanted.is_empty()
            && seasons[0].discount.is_none();
        let counted_until = self.stock.spawners.len().max(self.counted_runs.len());
        let given = counted_until.saturating_sub(seasons[0].year);
        let start = if is_plain { given.min(seasons.len()) } else { seasons.len() };
        let (general, plain) = seasons.split_at(start);
        if !general.is_empty() {
            self.general_years(simd, draws, general);
        }
        if !plain.is_empty() {
            self.plain_years(simd, draws, plain);
        }
    }

    fn general_years(&mut self, simd: S, draws: &StockDraws<S>, seasons: &[Season<S>]) {
        vectorised!(simd, {
            for season in seasons {
                year::live((self, draws), &mut AllWild, (season, None), None, None);
            }
        })
    }

    fn plain_years(&mut self, simd: S, draws: &StockDraws<S>, seasons: &[Season<S>]) {
        vectorised!(simd, {
            match *self.ages {
                // Two ages are usual, and a known number stays in registers.
                [young, old] => self.ricker_years(draws, seasons, &[young, old]),
                _ => self.ricker_years(draws, seasons, &self.ages.clone()),
            }
        })
    }

    /// What [`year::live`] does to a plain Ricker stock, with no choice left in the loop. That halves
    /// its time.
    #[inline(always)]
    fn ricker_years(
        &mut self,
        draws: &StockDraws<S>,
        seasons: &[Season<S>],
        ages: &[(usize, f32)],
    ) {
        let first = EARLIER_BROODS + seasons[0].year;
        let scales = &draws.first.by_brood[first..][..seasons.len()];
        let (mut catch, mut lake) = (self.catch, self.lake);
        for index in 0..seasons.len() {
            let (brood, season) = (first + index, &seasons[index]);
            let run = self.broods.run(brood, ages);
            catch = run.mul_add(season.rate, catch);
            let (shape, spawners) = (lake.next(&draws.first), run * season.spawning);
            let (scale, earlier) = (scales[index], &self.earlier_parents);
            let recruits = Curve::Ricker.offspring(shape, scale, spawners, earlier, lake.ceiling);
            self.broods.set(brood, recruits);
        }
        (self.catch, self.lake) = (catch, lake);
    }
}
