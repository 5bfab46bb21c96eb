//! One stock within a tile of trials: its broods at sea, and its catch so far.

use super::broods::Broods;
use super::cohorts::Cohorts;
use super::counted_run::CountedRun;
use super::curve::bounded;
use super::records::{Records, note};
use super::season::Season;
use super::stage::{PreparedStage, StageDraws};
use super::stock_draws::{PreparedStock, Second, StockDraws};
use super::{Curve, EARLIER_BROODS, FEWEST, LifeStage, MOST, Quantity, Stock};
use crate::math::{Lanes, Simd, vectorised};

/// The fate of one year's run.
#[derive(Clone, Copy)]
pub(super) struct Returns<S: Simd> {
    pub run: Lanes<S>,
    pub broodstock: Lanes<S>,
    pub spawners: Lanes<S>,
    pub natural_spawners: Lanes<S>,
    pub wild_spawners: Lanes<S>,
    pub hatchery_spawners: Lanes<S>,
    /// 0 where the spawners are all of one sex, and otherwise 1.
    pub breeds: Lanes<S>,
    /// With eggs, the parents that a natural and a hatchery spawner each count for.
    pub parents_each: Option<[Lanes<S>; 2]>,
}

impl<S: Simd> Returns<S> {
    #[inline(always)]
    pub fn all_wild(run: Lanes<S>, spawners: Lanes<S>) -> Self {
        let none = Lanes::zero(run.simd());
        Self {
            run,
            broodstock: none,
            spawners,
            natural_spawners: spawners,
            wild_spawners: spawners,
            hatchery_spawners: none,
            breeds: none + 1.0,
            parents_each: None,
        }
    }

    /// The natural and the hatchery spawners, each counted by its eggs.
    #[inline(always)]
    pub fn parents(&self) -> [Lanes<S>; 2] {
        match self.parents_each {
            Some(each) => [self.natural_spawners * each[0], self.hatchery_spawners * each[1]],
            None => [self.natural_spawners, self.hatchery_spawners],
        }
    }

    /// Of a year whose spawners are given. Its run is not known.
    #[inline(always)]
    pub fn given(spawners: Lanes<S>) -> Self {
        Self::all_wild(Lanes::splat(spawners.simd(), f32::NAN), spawners)
    }
}

/// Steps a stage through its cycle lines, a brood at a time.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub curve: Curve,
    pub ceiling: f32,
    first_line: usize,
    line: usize,
}

impl Cycle {
    fn new(stage: &PreparedStage) -> Self {
        Self { curve: stage.curve, ceiling: stage.ceiling, first_line: stage.first_line(), line: 0 }
    }

    #[inline(always)]
    pub fn next<'d, S: Simd>(&mut self, draws: &'d StageDraws<S>) -> &'d [Lanes<S>; 4] {
        let shape = &draws.shapes[self.line];
        self.line = if self.line + 1 == draws.shapes.len() { 0 } else { self.line + 1 };
        shape
    }
}

pub(super) enum Sea {
    /// The first stage made recruits.
    Skipped,
    Curve(Cycle),
    Survival,
}

pub(super) struct Population<'a, S: Simd> {
    pub stock: &'a Stock,
    pub ages: Vec<(usize, f32)>,
    pub counted_runs: &'a [CountedRun],
    pub female_share: f32,
    pub lake: Cycle,
    pub sea: Sea,
    /// The wild fish, where there is a hatchery.
    pub broods: Broods<S>,
    /// Where its fish are followed by age.
    pub cohorts: Option<Box<Cohorts<'a, S>>>,
    pub earlier_parents: [Lanes<S>; 3],
    pub catch: Lanes<S>,
    pub discounted_catch: Lanes<S>,
    /// Discounted. The year-by-year path keeps this in place of `discounted_catch`.
    pub revenue: Lanes<S>,
    pub records: Records<S>,
}

impl<'a, S: Simd> Population<'a, S> {
    pub fn new(
        simd: S,
        stock: &'a Stock,
        prepared: &'a PreparedStock,
        receives_strays: bool,
    ) -> Self {
        let zero = Lanes::zero(simd);
        Self {
            stock,
            ages: stock.ages.iter().map(|&(age, share)| (age, share as f32)).collect(),
            counted_runs: &prepared.counted_runs,
            female_share: stock.female_share.unwrap_or(1.0) as f32,
            lake: Cycle::new(&prepared.first),
            sea: match &prepared.second {
                Second::None => Sea::Skipped,
                Second::Curve(stage) => Sea::Curve(Cycle::new(stage)),
                Second::Marine(_) => Sea::Survival,
            },
            broods: Broods::empty(simd, stock),
            cohorts: Cohorts::new(simd, stock, receives_strays).map(Box::new),
            earlier_parents: [zero; 3],
            catch: zero,
            discounted_catch: zero,
            revenue: zero,
            records: Records::new(),
        }
    }

    #[inline(always)]
    pub fn reset(&mut self, simd: S) {
        let zero = Lanes::zero(simd);
        self.broods.clear(simd);
        (self.catch, self.discounted_catch, self.earlier_parents) = (zero, zero, [zero; 3]);
        self.revenue = zero;
        self.lake.line = 0;
        if let Sea::Curve(cycle) = &mut self.sea {
            cycle.line = cycle.first_line;
        }
    }

    /// The given smolts of a brood from before the first year.
    #[inline(always)]
    pub fn start_smolts(&self, simd: S, brood: usize) -> Lanes<S> {
        let year = (brood + self.stock.smolt_age).wrapping_sub(EARLIER_BROODS);
        Lanes::splat(simd, self.stock.start_smolts.get(year).copied().unwrap_or(0.0) as f32)
    }

    #[inline(always)]
    pub fn run(&self, draws: &StockDraws<S>, year: usize) -> Lanes<S> {
        let brood = EARLIER_BROODS + year;
        if let Some(counted) = self.counted_runs.get(year) {
            return self.broods.run(brood, &counted.other_ages) + draws.counted_recruits[year];
        }
        match *self.ages {
            [young, old] => self.broods.run(brood, &[young, old]),
            _ => self.broods.run(brood, &self.ages),
        }
    }

    /// What comes back of some broods, at each brood's own ages. Ages that were counted are left out.
    #[inline(always)]
    pub fn run_of(&self, broods: &Broods<S>, draws: &StockDraws<S>, year: usize) -> Lanes<S> {
        let brood = EARLIER_BROODS + year;
        if draws.age_shares.is_empty() {
            let counted = self.counted_runs.get(year);
            return broods.run(brood, counted.map_or(&self.ages, |run| &run.other_ages));
        }
        let mut run = Lanes::zero(self.catch.simd());
        for (at, &(age, _)) in self.ages.iter().enumerate() {
            if let Some(born) = brood.checked_sub(age) {
                run = broods.get(born).mul_add(draws.age_shares[born * self.ages.len() + at], run);
            }
        }
        run
    }

    /// As `run_of`, for hatchery fish, which are not among the counted recruits.
    #[inline(always)]
    pub fn released_run(&self, broods: &Broods<S>, draws: &StockDraws<S>, year: usize) -> Lanes<S> {
        if year < self.counted_runs.len() {
            return broods.run(EARLIER_BROODS + year, &self.ages);
        }
        self.run_of(broods, draws, year)
    }

    #[inline(always)]
    pub fn land(&mut self, run: Lanes<S>, season: &Season<S>) {
        self.catch = run.mul_add(season.rate, self.catch);
        if let Some(discount) = season.discount {
            self.discounted_catch = (run * season.rate).mul_add(discount, self.discounted_catch);
        }
    }

    #[inline(always)]
    pub fn record(&mut self, returns: &Returns<S>, season: &Season<S>, in_detail: bool) {
        if in_detail {
            // Each step has noted the rest.
            note!(self, season.year, {
                Spawners: returns.spawners,
                NaturalSpawners: returns.natural_spawners,
                WildSpawners: returns.wild_spawners,
                HatcherySpawners: returns.hatchery_spawners,
            });
            return;
        }
        for &quantity in &self.records.wanted {
            self.records.series[quantity as usize][season.year] = match quantity {
                Quantity::Spawners => returns.spawners,
                Quantity::NaturalSpawners => returns.natural_spawners,
                Quantity::WildSpawners => returns.wild_spawners,
                other => {
                    let (run, price) = (returns.run, self.stock.price as f32);
                    derived(run.simd(), other, (run, price), returns.broodstock, season)
                }
            };
        }
    }

    #[inline(always)]
    pub fn lay_eggs(&mut self, year: usize, returns: &mut Returns<S>) {
        let Some(cohorts) = &mut self.cohorts else { return };
        let spawners = [returns.natural_spawners, returns.hatchery_spawners];
        returns.parents_each = cohorts.lay_eggs(year, year < self.stock.spawners.len(), spawners);
        if returns.parents_each.is_some() {
            note!(self, year, { Eggs: cohorts.eggs });
        }
    }

    /// The first stage: smolts, or recruits where there is no other.
    #[inline(always)]
    pub fn young(
        &mut self,
        draws: &StockDraws<S>,
        brood: usize,
        parents: Lanes<S>,
        predation: Option<&f32>,
        in_detail: bool,
    ) -> Lanes<S> {
        let (shape, scale) = (self.lake.next(&draws.first), draws.first.by_brood[brood]);
        let Cycle { curve, ceiling, .. } = self.lake;
        let gain = if in_detail { draws.gains.of(LifeStage::First, brood) } else { None };
        let (mut crowd, mut earlier, mut most) = (parents, &self.earlier_parents, ceiling);
        let earlier_crowds;
        if let Some(gain) = gain {
            let by = gain.parents;
            (crowd, most) = (parents * by, MOST);
            if curve.looks_back() {
                earlier_crowds = [earlier[0] * by, earlier[1] * by, earlier[2] * by];
                earlier = &earlier_crowds;
            }
        }
        let mut young = curve.offspring(shape, scale, crowd, earlier, most);
        if let Some(gain) = gain {
            young = bounded(young * gain.survivors, parents, ceiling);
            if let Some(own) = self.cohorts.as_ref().filter(|own| own.keys.eggs.is_some()) {
                young = young.min(own.eggs);
            }
        }
        if curve.looks_back() {
            self.earlier_parents = [parents, self.earlier_parents[0], self.earlier_parents[1]];
        }
        if in_detail && let Some(&Some([natural, _])) = draws.counted_smolts.get(brood) {
            return natural;
        }
        match predation {
            Some(&effect) => bounded(young * effect, parents, ceiling),
            None => young,
        }
    }

    /// The second stage. Call it once for every brood, in order.
    #[inline(always)]
    pub fn recruits(
        &mut self,
        draws: &StockDraws<S>,
        brood: usize,
        smolts: Lanes<S>,
        in_detail: bool,
    ) -> Lanes<S> {
        let gain = if in_detail { draws.gains.of(LifeStage::Second, brood) } else { None };
        let crowd = match gain {
            Some(gain) => smolts * gain.parents,
            None => smolts,
        };
        let recruits = self.at_sea(draws, brood, crowd);
        let Some(gain) = gain else { return recruits };
        let most = match &self.sea {
            Sea::Skipped => Lanes::splat(smolts.simd(), MOST),
            Sea::Curve(cycle) => smolts.min(cycle.ceiling),
            Sea::Survival => smolts,
        };
        // A curve that gives more recruits than smolts by itself is left as it is.
        (recruits * gain.survivors).min(most.max(recruits))
    }

    #[inline(always)]
    fn at_sea(&mut self, draws: &StockDraws<S>, brood: usize, smolts: Lanes<S>) -> Lanes<S> {
        match &mut self.sea {
            Sea::Skipped => smolts,
            Sea::Curve(cycle) => {
                let (shape, scale) = (cycle.next(&draws.second), draws.second.by_brood[brood]);
                cycle.curve.offspring(shape, scale, smolts, &self.earlier_parents, cycle.ceiling)
            }
            Sea::Survival => {
                let survival = draws.second.by_brood[brood];
                (smolts * survival)
                    .max(FEWEST)
                    .when(smolts.is_positive() & survival.is_positive(), 0.0)
            }
        }
    }
}

/// Kept out of line so that the compiler does not work these out in years that record nothing.
fn derived<S: Simd>(
    simd: S,
    quantity: Quantity,
    (run, price): (Lanes<S>, f32),
    broodstock: Lanes<S>,
    season: &Season<S>,
) -> Lanes<S> {
    vectorised!(simd, {
        match quantity {
            Quantity::Catch => run * season.rate,
            Quantity::Revenue => run * season.rate * (price * season.discount.unwrap_or(1.0)),
            Quantity::Escapement => run * season.escaping,
            Quantity::FenceCount => run * season.escaping - broodstock,
            // An unknown run is NaN, and so fails the test and stays unknown.
            Quantity::HarvestRate => season.rate.when(run.ge(0.0), run),
            _ => run,
        }
    })
}
