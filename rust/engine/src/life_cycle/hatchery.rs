//! A year of a stock that has a hatchery, and so three origins.
//!
//! Released fish are of hatchery origin, their lake-spawned offspring are naturalized, and the
//! offspring of all other fish are wild.

use super::broods::Broods;
use super::broodstock::{Sorted, sort};
use super::chance::{MARKED, UNMARKED};
use super::fitness::{Shares, Traits, USUAL_PULL};
use super::population::{Population, Returns};
use super::records::note;
use super::river::River;
use super::season::Season;
use super::stock_draws::StockDraws;
use super::strategy::PreparedProgramme;
use super::year::{Origins, Run};
use super::{EARLIER_BROODS, Hatchery, LifeStage, Quantity, SPECK, Stock};
use crate::math::{Lanes, Simd};

pub(super) struct WithHatchery<'a, S: Simd> {
    hatchery: &'a Hatchery,
    programme: &'a PreparedProgramme,
    naturalized: Broods<S>,
    released: Broods<S>,
    /// Sums over the years that had spawners.
    years: Lanes<S>,
    wild_share: Lanes<S>,
    phos: Lanes<S>,
    pni: Lanes<S>,
    details: Box<Details<S>>,
}

/// What only the year-by-year path keeps.
struct Details<S: Simd> {
    /// Recruits whose parents were both of natural origin.
    policy_wild: Broods<S>,
    traits: Option<Traits<S>>,
    /// This year's wild, naturalized and hatchery run, before chance has made it whole.
    expected: [Lanes<S>; 3],
    /// The share of the newest brood's planned release that is made.
    achieved: Lanes<S>,
    /// These three keep their values through a year with no broodstock, or no spawners.
    pnob: Lanes<S>,
    phos: Lanes<S>,
    /// Each spawner counts by its success in breeding.
    effective_phos: Lanes<S>,
    fitness: Shares<S>,
}

impl<'a, S: Simd> WithHatchery<'a, S> {
    pub fn new(simd: S, stock: &'a Stock, programme: &'a PreparedProgramme) -> Option<Self> {
        let hatchery = stock.hatchery.as_ref()?;
        let (broods, zero) = (Broods::empty(simd, stock), Lanes::zero(simd));
        let details = Box::new(Details {
            policy_wild: broods,
            traits: hatchery.fitness.map(|keys| Traits::new(simd, keys, stock)),
            expected: [zero; 3],
            achieved: zero,
            pnob: zero,
            phos: zero,
            effective_phos: zero,
            fitness: Shares::of(zero + 1.0),
        });
        let (years, wild_share, phos, pni) = (zero, zero, zero, zero);
        let (naturalized, released) = (broods, broods);
        Some(Self {
            hatchery,
            programme,
            naturalized,
            released,
            years,
            wild_share,
            phos,
            pni,
            details,
        })
    }

    #[inline(always)]
    pub fn reset(&mut self, simd: S, programme: &'a PreparedProgramme, in_detail: bool) {
        let zero = Lanes::zero(simd);
        self.programme = programme;
        self.naturalized.clear(simd);
        self.released.clear(simd);
        [self.years, self.wild_share, self.phos, self.pni] = [zero; 4];
        if in_detail {
            let details = &mut *self.details;
            details.policy_wild.clear(simd);
            (details.achieved, details.pnob) = (zero + 1.0, zero + programme.pnob);
            [details.phos, details.effective_phos] = [zero; 2];
            details.fitness = Shares::of(zero + 1.0);
            if let Some(traits) = &mut details.traits {
                traits.reset(simd);
            }
        }
    }

    /// Sends out the smolts of a brood from before the run, and gives its wild recruits.
    #[inline(always)]
    pub fn start(
        &mut self,
        stock: &mut Population<S>,
        draws: &StockDraws<S>,
        brood: usize,
        smolts: Lanes<S>,
        in_detail: bool,
    ) -> Lanes<S> {
        let recruits = self.go_to_sea(stock, draws, brood, smolts, in_detail);
        if in_detail {
            self.details.policy_wild.set(brood, recruits);
        }
        recruits
    }

    /// The mean wild share of spawners, the mean hatchery share (pHOS), and PNI.
    #[inline(always)]
    pub fn outcomes(&self) -> [Lanes<S>; 3] {
        let years = self.years.max(1.0);
        let phos = self.phos / years;
        let pni = match self.hatchery.yearly_pni {
            true => (self.pni / years).when(self.years.is_positive(), 1.0),
            false => natural_influence(Lanes::splat(years.simd(), self.programme.pnob), phos),
        };
        [self.wild_share / years, phos, pni]
    }

    /// The naturalized fish and the released.
    pub fn broods(&self) -> [&Broods<S>; 2] {
        [&self.naturalized, &self.released]
    }

    /// The mean trait of this year's hatchery run, where it has one.
    #[inline(always)]
    pub fn returning_trait(&self, stock: &Population<S>, river: &River<S>) -> Option<Lanes<S>> {
        let (traits, keys) = (self.details.traits.as_ref()?, self.hatchery.fitness?);
        let sum = river.released_run(stock, &traits.weighted[1]);
        Some(sum / self.details.expected[2].max(SPECK) + keys.hatchery_start as f32)
    }

    /// Of natural and of hatchery origin, each counted by its success in breeding.
    #[inline(always)]
    fn parents(&self, returns: &Returns<S>) -> [Lanes<S>; 2] {
        let [natural, hatchery] = returns.parents();
        [natural, hatchery * self.hatchery.reproductive_success as f32]
    }

    /// With one rate for all, and broodstock that has no bearing on the releases.
    #[inline(always)]
    fn come_home_simply(
        &self,
        stock: &mut Population<S>,
        run: &Run<S>,
        season: &Season<S>,
    ) -> Returns<S> {
        let [wild, naturalized, released] = run.parts;
        stock.land(run.total, season);
        let mut returns = Returns::all_wild(run.total, wild * season.spawning);
        returns.natural_spawners = (wild + naturalized) * season.spawning;
        let most_broodstock = self.programme.broodstock[season.year];
        if most_broodstock > 0.0 {
            let natural = returns.natural_spawners;
            returns.broodstock =
                (natural * self.hatchery.broodstock_share as f32).min(most_broodstock);
            returns.natural_spawners = natural - returns.broodstock;
            returns.wild_spawners =
                returns.wild_spawners * (returns.natural_spawners / natural.max(SPECK));
        }
        returns.hatchery_spawners = released * season.spawning;
        returns
    }

    /// Also gives the share of the fish on the grounds that count as spawners.
    #[inline(always)]
    fn come_home_in_detail(
        &mut self,
        stock: &mut Population<S>,
        run: &Run<S>,
        season: &Season<S>,
        river: &River<S>,
    ) -> (Returns<S>, Lanes<S>) {
        let passage = river.swim(stock, season, run.parts);
        let mut cohorts = stock.cohorts.as_deref_mut().filter(|_| river.is_by_age);
        let strays = cohorts.as_mut().and_then(|own| own.strays.as_mut());
        let Sorted { natural, hatchery, broodstock, natural_broodstock, achieved } =
            sort(self.hatchery, self.programme, river, passage.alive, strays);
        if let Some(cohorts) = cohorts {
            cohorts.hatchery_spawners = hatchery;
        }
        let hatchery = hatchery[0] + hatchery[1];
        let [counted, breeds] = river.settle(stock, &passage, natural + hatchery, broodstock);
        let details = &mut *self.details;
        details.achieved = achieved;
        if self.hatchery.needs_parents {
            details.pnob.set_where(broodstock.is_positive(), natural_broodstock / broodstock);
        }
        let [wild, naturalized, _] = details.expected;
        let of_each = natural / (wild + naturalized).max(SPECK);
        if stock.records.wants(Quantity::PolicyWildSpawners) {
            let run = river.natural_run(stock, &details.policy_wild) + river.counted_run(stock);
            note!(stock, river.year, { PolicyWildSpawners: run * of_each * counted });
        }
        let returns = Returns {
            run: run.total,
            broodstock,
            spawners: natural + hatchery,
            natural_spawners: natural,
            wild_spawners: wild * of_each,
            hatchery_spawners: hatchery,
            breeds,
            parents_each: None,
        };
        (returns, counted)
    }
}

#[inline(always)]
fn natural_influence<S: Simd>(pnob: Lanes<S>, phos: Lanes<S>) -> Lanes<S> {
    (pnob / (pnob + phos).max(SPECK)).when(phos.gt(0.0), 1.0)
}

impl<S: Simd> Origins<S> for WithHatchery<'_, S> {
    const HAS_PARTS: bool = true;

    /// Its parts are wild, naturalized and hatchery fish. With a river they are what a fishery can
    /// tell apart or a hatchery mistake: natural-origin, marked and unmarked.
    #[inline(always)]
    fn run(
        &mut self,
        stock: &Population<S>,
        draws: &StockDraws<S>,
        year: usize,
        river: Option<&River<S>>,
    ) -> Run<S> {
        let (brood, ages) = (EARLIER_BROODS + year, &stock.ages);
        let parts = match river {
            None => [
                stock.run(draws, year),
                self.naturalized.run(brood, ages),
                self.released.run(brood, ages),
            ],
            Some(river) => {
                let (wild, counted) =
                    (river.natural_run(stock, &stock.broods), river.counted_run(stock));
                let naturalized = river.natural_run(stock, &self.naturalized);
                let released = river.released_run(stock, &self.released);
                self.details.expected = [wild + counted, naturalized, released];
                let mut unmarked = released * self.hatchery.unmarked as f32;
                let mut marked = released - unmarked;
                if let Some(cohorts) = river.cohorts(stock) {
                    (marked, unmarked) = (cohorts.run_of(MARKED), cohorts.run_of(UNMARKED));
                }
                [
                    river.arriving(wild + naturalized, 0) + counted,
                    river.arriving(marked, 1),
                    if self.hatchery.unmarked > 0.0 {
                        river.arriving(unmarked, 2)
                    } else {
                        unmarked
                    },
                ]
            }
        };
        Run { total: parts[0] + parts[1] + parts[2], parts }
    }

    #[inline(always)]
    fn come_home(
        &mut self,
        stock: &mut Population<S>,
        run: &Run<S>,
        season: &Season<S>,
        river: Option<&River<S>>,
    ) -> Returns<S> {
        let (mut returns, counted) = match river {
            Some(river) => self.come_home_in_detail(stock, run, season, river),
            None => (
                self.come_home_simply(stock, run, season),
                Lanes::splat(run.total.simd(), stock.female_share),
            ),
        };
        returns.spawners = returns.natural_spawners + returns.hatchery_spawners;
        // Under the extinction threshold there are no spawners to take a share of.
        let spawners = match river {
            Some(_) => returns.spawners.max(SPECK).when(counted.is_positive(), f32::INFINITY),
            None => returns.spawners.max(SPECK),
        };
        self.wild_share += returns.wild_spawners / spawners;
        self.phos += returns.hatchery_spawners / spawners;
        // Broodstock are of both sexes, so the females are counted last.
        returns.spawners = returns.spawners * counted;
        returns.natural_spawners = returns.natural_spawners * counted;
        returns.wild_spawners = returns.wild_spawners * counted;
        returns.hatchery_spawners = returns.hatchery_spawners * counted;
        self.years += returns.spawners.gt(0.0).count();
        returns
    }

    #[inline(always)]
    fn breed(
        &mut self,
        stock: &mut Population<S>,
        returns: &Returns<S>,
        river: Option<&River<S>>,
    ) -> Lanes<S> {
        let [natural_parents, hatchery_parents] = self.parents(returns);
        let parents = natural_parents + hatchery_parents;
        let Some(river @ &River { year, draws, .. }) = river else { return parents };
        let details = &mut *self.details;
        let is_given = year < draws.given_spawners.len();
        if !is_given {
            if stock.records.wants(Quantity::Phos) {
                let phos = returns.hatchery_spawners / returns.spawners;
                details.phos.set_where(returns.spawners.is_positive(), phos);
            }
            details.effective_phos.set_where(parents.is_positive(), hatchery_parents / parents);
            let pni = natural_influence(details.pnob, details.effective_phos);
            self.pni += pni.when(returns.spawners.is_positive(), 0.0);
            note!(stock, year, { Pnob: details.pnob, Phos: details.phos, Pni: pni });
            note!(stock, year, { PniOneWay: {
                let pull = self.hatchery.fitness.map_or(USUAL_PULL, |keys| keys.pull()) as f32;
                let natural = if self.programme.is_one_way { 0.0 } else { 1.0 - pull };
                let towards = details.pnob.mul_add(natural, pull);
                natural_influence(towards, details.effective_phos * (1.0 - pull))
            } });
        }
        if let Some(traits) = &mut details.traits {
            if !is_given {
                let [wild, naturalized, released] = details.expected;
                let natural =
                    river.natural_run(stock, &traits.weighted[0]) / (wild + naturalized).max(SPECK);
                let own = river.released_run(stock, &traits.weighted[1]) / released.max(SPECK);
                let mut means = [natural, own, own];
                if let (Some(cohorts), Some(keys)) = (river.cohorts(stock), self.hatchery.fitness) {
                    means[1] += cohorts.pull_of_strays(own + keys.hatchery_start as f32);
                    // A hatchery that its fish home to takes no strays as parents.
                    means[2] = if self.hatchery.homing.is_some() { own } else { means[1] };
                }
                let [natural, hatchery] =
                    traits.selected(means, details.effective_phos, details.pnob);
                // A year with no parents, such as a pink line's other years, makes no brood.
                traits.young[0].set_where(parents.is_positive(), natural);
                traits.young[1] = hatchery;
            }
            details.fitness = traits.fitness();
        }
        note!(stock, year, { Fitness: details.fitness.parents * details.fitness.parents });
        parents * returns.breeds * details.fitness.parents
    }

    /// Takes natural and hatchery smolts through the second stage together, so that they crowd
    /// each other. Keeps the hatchery's recruits, and gives the natural ones.
    #[inline(always)]
    fn go_to_sea(
        &mut self,
        stock: &mut Population<S>,
        draws: &StockDraws<S>,
        brood: usize,
        mut natural: Lanes<S>,
        in_detail: bool,
    ) -> Lanes<S> {
        let (planned, relative) =
            (self.programme.smolts[brood], self.hatchery.relative_survival as f32);
        let mut released = Lanes::splat(natural.simd(), planned);
        if in_detail {
            let achieved = self.details.achieved;
            released = released * achieved;
            match draws.counted_smolts.get(brood) {
                Some(&Some([_, counted])) => released = counted,
                _ => natural = natural * self.details.fitness.smolts,
            }
            let leaving = (brood + stock.stock.smolt_age).wrapping_sub(EARLIER_BROODS);
            note!(stock, leaving, { Releases: achieved * self.programme.releases[brood] });
        }
        let smolts = natural + released;
        let recruits = stock.recruits(draws, brood, smolts, in_detail);
        if planned == 0.0 && !in_detail {
            self.released.set(brood, released);
            return recruits;
        }
        let survival = recruits / if in_detail { smolts.max(SPECK) } else { smolts };
        let mut returning = survival * (released * relative);
        if !in_detail {
            self.released.set(brood, returning);
            return natural * survival;
        }
        if let Some(gain) = draws.gains.of(LifeStage::Releases, brood) {
            returning = (returning * gain.survivors).min(released.max(returning));
        }
        if let Some(&luck) = draws.first.luck.get(brood) {
            returning = (returning * luck).min(released);
        }
        self.released.set(brood, returning);
        if let Some(traits) = &mut self.details.traits {
            traits.weighted[1].set(brood, returning * traits.young[1]);
        }
        natural * survival * self.details.fitness.at_sea
    }

    #[inline(always)]
    fn keep(
        &mut self,
        stock: &mut Population<S>,
        brood: usize,
        recruits: Lanes<S>,
        returns: &Returns<S>,
        in_detail: bool,
    ) {
        let [natural_parents, hatchery_parents] = self.parents(returns);
        let parents = (natural_parents + hatchery_parents).max(SPECK);
        let natural_share = natural_parents / parents;
        stock.broods.set(brood, recruits * natural_share);
        self.naturalized.set(brood, recruits * (hatchery_parents / parents));
        if in_detail {
            if stock.records.wants(Quantity::PolicyWildSpawners) {
                self.details.policy_wild.set(brood, recruits * natural_share * natural_share);
            }
            if let Some(traits) = &mut self.details.traits {
                traits.weighted[0].set(brood, recruits * traits.young[0]);
            }
        }
    }
}
