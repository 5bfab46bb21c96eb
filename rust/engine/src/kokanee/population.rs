//! One year of the population, from autumn to autumn.

use super::biology::{Biology, Conditions};
use super::model::AGES;
use super::{Autumn, Quantity};
use crate::math::{Lanes, Simd};

/// Less than this is none, so that a lost population never reaches slow denormal numbers.
const TRACE: f32 = 1e-15;
/// A population without density dependence stops here, short of overflow.
pub(super) const MOST_FRY: f32 = 1e15;

#[inline(always)]
fn flushed<S: Simd>(value: Lanes<S>) -> Lanes<S> {
    value.when(value.ge(TRACE), 0.0)
}

/// A setting, with each trial's heritability.
pub(super) struct Treatment<S: Simd> {
    pub stocking: Lanes<S>,
    pub heritability: Lanes<S>,
    pub marine_survival: Lanes<S>,
}

/// What happened on the way to an autumn. The arrays are of ages 1 to 4.
pub(super) struct Year<S: Simd> {
    returns: Lanes<S>,
    spring: [Lanes<S>; AGES - 1],
    vulnerability: [Lanes<S>; AGES - 1],
}

impl<S: Simd> Autumn<Lanes<S>> {
    /// `strength` multiplies the new fry.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        biology: &Biology<S>,
        conditions: &Conditions<S>,
        treatment: &Treatment<S>,
        strength: Lanes<S>,
    ) -> Year<S> {
        let Self { numbers, lengths, eggs, smolts, smolt_shares, sea_run_shares } = *self;

        let fry = numbers[0] + treatment.stocking;
        let yearlings = conditions.fry_to_yearling.survivors(fry);
        // Selection is linear, so wild and stocked fry can be pooled by their parents' mean.
        let parents = numbers[0].mul_add(sea_run_shares[1], treatment.stocking) / fry.max(TRACE);
        let share = (parents - smolt_shares[3]).mul_add(treatment.heritability, smolt_shares[3]);
        let share = flushed(share.min(1.0));

        let mut density = numbers[0] * lengths[0] * lengths[0];
        for age in 1..AGES {
            density = (numbers[age] * lengths[age]).mul_add(lengths[age], density);
        }
        let growth = conditions.uncrowded_growth / density.mul_add(biology.crowding, 1.0);

        let spring = [
            flushed(yearlings * share.taken_from(1.0)),
            numbers[1] * biology.half_survival,
            numbers[2] * biology.half_survival,
            numbers[3] * biology.half_survival * biology.age3_share.taken_from(1.0),
        ];
        let mut vulnerability = spring;
        for age in 1..AGES {
            self.lengths[age] = lengths[age - 1].mul_add(biology.length_kept, growth);
            vulnerability[age - 1] = biology.vulnerability(self.lengths[age]);
        }
        for age in 1..AGES {
            self.numbers[age] = spring[age - 1] * biology.summer_survival(vulnerability[age - 1]);
        }
        self.lengths[0] = biology.fry_length;
        self.numbers[0] = flushed(conditions.egg_to_fry.survivors(eggs) * strength).min(MOST_FRY);

        let returns = smolts[1] * treatment.marine_survival;
        let sea_run_eggs = returns * biology.eggs_per_return;
        let age3 = self.numbers[3] * biology.age3_share;
        self.eggs = biology.eggs_per_spawner(self.lengths[3]).mul_add(
            age3,
            biology.eggs_per_spawner(self.lengths[4]).mul_add(self.numbers[4], sea_run_eggs),
        );

        self.smolts = [flushed(yearlings * share), smolts[0]];
        self.smolt_shares = [share, smolt_shares[0], smolt_shares[1], smolt_shares[2]];
        self.sea_run_shares = [flushed(sea_run_eggs / self.eggs.max(TRACE)), sea_run_shares[0]];
        Year { returns, spring, vulnerability }
    }

    /// A quantity of the `year` that led to this autumn.
    #[inline(always)]
    pub(super) fn measure(
        &self,
        quantity: Quantity,
        biology: &Biology<S>,
        year: &Year<S>,
    ) -> Lanes<S> {
        let numbers = &self.numbers;
        match quantity {
            Quantity::Returns => year.returns,
            Quantity::Vulnerable => {
                let mut total = numbers[0] * biology.vulnerability(self.lengths[0]);
                for (fish, vulnerability) in numbers[1..].iter().zip(&year.vulnerability) {
                    total = fish.mul_add(*vulnerability, total);
                }
                total
            }
            Quantity::Catch => {
                let mut total = Lanes::zero(self.eggs.simd());
                for (index, &survivors) in numbers[1..].iter().enumerate() {
                    let fishing = year.vulnerability[index] * biology.fishing_mortality;
                    let deaths = year.spring[index] - survivors;
                    total += deaths * fishing / (fishing + biology.half_mortality).max(TRACE);
                }
                total
            }
            Quantity::Fry => numbers[0],
            Quantity::Older => numbers[1] + numbers[2] + numbers[3] + numbers[4],
            Quantity::Smolts => self.smolts[0],
            Quantity::SmoltShare => self.smolt_shares[0],
            Quantity::SpawnerLength => self.lengths[3],
        }
    }
}
