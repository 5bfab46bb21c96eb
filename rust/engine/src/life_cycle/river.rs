//! One stock's own way home: its toll in the mixed fishery, en-route loss, a terminal fishery,
//! and the luck of whole fish.

#![expect(clippy::needless_range_loop, reason = "an iterator would keep the fish out of registers")]

use super::broods::Broods;
use super::chance::{self, MARKED};
use super::cohorts::{Cohorts, Deaths, Gear};
use super::compound_rule::{CompoundRule, View};
use super::draws::Draws;
use super::fishery_errors::Errors;
use super::population::Population;
use super::records::note;
use super::season::Season;
use super::stock_draws::StockDraws;
use super::toll::{Escaping, spared};
use super::{LifeStage, Model, SPECK};
use crate::math::{Lanes, Simd};

/// What one stock meets in one year of the year-by-year path.
#[derive(Clone, Copy)]
pub(super) struct River<'a, S: Simd> {
    pub year: usize,
    pub draws: &'a StockDraws<S>,
    /// The year's uniforms, or none where fish are not whole.
    pub chances: &'a [Lanes<S>],
    pub fates: &'a [Lanes<S>],
    pub pre_spawn_survival: &'a Lanes<S>,
    pub terminal: Option<(&'a CompoundRule, &'a View<'a, S>, Errors<'a, S>)>,
    /// Whether the stock has cohorts. Where this is a constant, the compiler drops what needs them.
    pub is_by_age: bool,
}

/// The fish that are left to spawn, by origin, and what became of the rest.
pub(super) struct Passage<S: Simd, const N: usize> {
    pub alive: [Lanes<S>; N],
    /// The run, with the strays that came and without those that left.
    pub run: Lanes<S>,
    pub escapement: Lanes<S>,
    pub catch: Lanes<S>,
}

impl<'a, S: Simd> River<'a, S> {
    #[inline(always)]
    pub fn new(
        model: &Model,
        draws: &'a Draws<S>,
        stock: usize,
        year: usize,
        is_by_age: bool,
    ) -> Self {
        let own = &draws.stocks[stock];
        let events = if own.chances.is_empty() { 0 } else { own.chances.len() / model.years };
        Self {
            year,
            draws: own,
            chances: &own.chances[year * events..][..events],
            fates: match &draws.by_age[stock] {
                Some(by_age) if is_by_age => by_age.fates(year),
                _ => &[],
            },
            pre_spawn_survival: &draws.spawning_survival[year],
            terminal: None,
            is_by_age,
        }
    }

    /// With no whole fish, ages or terminal fishery, all of which the compiler then drops.
    #[inline(always)]
    pub fn plain(draws: &'a Draws<S>, own: &'a StockDraws<S>, year: usize) -> Self {
        Self {
            year,
            draws: own,
            chances: &[],
            fates: &[],
            pre_spawn_survival: &draws.spawning_survival[year],
            terminal: None,
            is_by_age: false,
        }
    }

    #[inline(always)]
    pub fn cohorts<'p>(&self, stock: &'p Population<S>) -> Option<&'p Cohorts<'p, S>> {
        stock.cohorts.as_deref().filter(|_| self.is_by_age)
    }

    /// What comes back of some natural broods. Ages that were counted are left out.
    #[inline(always)]
    pub fn natural_run(&self, stock: &Population<S>, broods: &Broods<S>) -> Lanes<S> {
        match self.cohorts(stock) {
            Some(cohorts) => cohorts.natural_run(broods, self.year),
            None => stock.run_of(broods, self.draws, self.year),
        }
    }

    #[inline(always)]
    pub fn released_run(&self, stock: &Population<S>, broods: &Broods<S>) -> Lanes<S> {
        match self.cohorts(stock) {
            Some(cohorts) => cohorts.released_run(broods, self.year),
            None => stock.released_run(broods, self.draws, self.year),
        }
    }

    pub fn has_whole_fish(&self) -> bool {
        !self.chances.is_empty()
    }

    #[inline(always)]
    pub fn counted_run(&self, stock: &Population<S>) -> Lanes<S> {
        let fish = match (self.draws.counted_recruits.get(self.year), self.cohorts(stock)) {
            (None, _) => return Lanes::zero(self.pre_spawn_survival.simd()),
            (_, Some(cohorts)) => cohorts.counted_run(),
            (Some(&fish), None) => fish,
        };
        if self.has_whole_fish() { fish.round() } else { fish }
    }

    /// A brood is Poisson and its ages are by chance, so each year's run is Poisson too.
    #[inline(always)]
    pub fn arriving(&self, expected: Lanes<S>, origin: usize) -> Lanes<S> {
        chance::about(self.chances, expected, chance::ARRIVAL + origin * chance::OF_AN_ORIGIN)
    }

    /// The part of some fish to which something happens.
    #[inline(always)]
    pub fn part(&self, fish: Lanes<S>, share: Lanes<S>, event: usize) -> Lanes<S> {
        chance::part(self.chances, fish, share, event)
    }

    /// 0 where the parents are all of one sex, and otherwise 1.
    #[inline(always)]
    pub fn has_both_sexes(&self, parents: Lanes<S>, event: usize) -> Lanes<S> {
        match self.chances.get(event) {
            Some(&uniform) => uniform.taken_from(1.0).gt(parents.taken_from(1.0).exp2()).count(),
            None => Lanes::splat(parents.simd(), 1.0),
        }
    }

    /// From the sea to the spawning grounds. The origins are natural, marked and unmarked.
    #[inline(always)]
    pub fn swim<const N: usize>(
        &self,
        stock: &mut Population<S>,
        season: &Season<S>,
        mut fish: [Lanes<S>; N],
    ) -> Passage<S, N> {
        let (run, keys) = (sum(&fish), stock.stock);
        let none = Deaths::none(run.simd());
        let (at_sea, mixed) = match self.cohorts(stock) {
            // It has met both fisheries already, so that its strays could leave.
            Some(cohorts) => {
                fish.copy_from_slice(&cohorts.homing[..N]);
                (cohorts.at_sea, cohorts.in_mixed_fishery)
            }
            None => {
                let toll = (keys.vulnerability.unwrap_or(1.0), keys.release_mortality);
                let escaping = [season.escaping, season.log_escaping];
                (none, self.fish(&mut fish, escaping, toll, chance::MIXED_FISHERY))
            }
        };
        let with_strays = if self.is_by_age { sum(&fish) + mixed.adults } else { run };
        if let Some(&survival) = self.draws.en_route_survival.get(self.year) {
            let survival = self.draws.gains.raised(LifeStage::EnRoute, self.year, survival);
            self.thin(&mut fish, survival, chance::EN_ROUTE);
        }
        let (mut terminal, mut own_share) = (none, Lanes::splat(run.simd(), 1.0));
        if let Some((rule, view, errors)) = &self.terminal {
            let target = rule.target(errors.seen(self.year, sum(&fish)), view);
            let left = errors.escaping(self.year, target);
            let released = keys.terminal_release_mortality;
            let escaping =
                [left, if released.is_some() || self.is_by_age { left.log2() } else { left }];
            terminal = match stock.cohorts.as_deref_mut().filter(|_| self.is_by_age) {
                Some(cohorts) => {
                    if let (Some(strays), [_, marked, unmarked]) = (&cohorts.strays, &fish[..]) {
                        let others = marked.mul_add(strays.fish[0], *unmarked * strays.fish[1]);
                        own_share = (others / sum(&fish).max(SPECK)).taken_from(1.0);
                    }
                    cohorts.fish(Gear::Terminal, &mut fish, escaping, [self.chances, self.fates])
                }
                None => self.fish(&mut fish, escaping, (1.0, released), chance::TERMINAL_FISHERY),
            };
        }
        let (escapement, catch) = (sum(&fish), mixed.catch + terminal.catch);
        let survival =
            self.draws.gains.raised(LifeStage::PreSpawn, self.year, *self.pre_spawn_survival);
        self.thin(&mut fish, survival, chance::PRE_SPAWN);

        let mut sold =
            mixed.catch.mul_add(keys.price as f32, terminal.catch * keys.terminal_price as f32);
        let mut landed = catch;
        if let Some(ocean) = self.cohorts(stock).and_then(|cohorts| cohorts.keys.ocean) {
            sold = at_sea.catch.mul_add(ocean.price as f32, sold);
            landed += at_sea.catch;
        }
        let revenue = sold * season.discount.unwrap_or(1.0);
        stock.catch += landed;
        stock.revenue += revenue;
        // Rates are of the stock's own fish, and leave out the strays that its river catches.
        note!(stock, self.year, {
            Run: run,
            Catch: landed,
            TerminalCatch: terminal.catch,
            OceanCatch: at_sea.catch,
            IncidentalDeaths: at_sea.incidental + mixed.incidental + terminal.incidental,
            Revenue: revenue,
            Escapement: escapement,
            HarvestRate: (terminal.catch.mul_add(own_share, mixed.catch) / run)
                .when(run.is_positive(), season.rate),
            ExploitationRate: {
                let dead = terminal.adults.mul_add(own_share, at_sea.adults + mixed.adults);
                let all = at_sea.adults + run;
                (dead / all).when(all.is_positive(), season.rate)
            },
        });
        Passage { alive: fish, run: with_strays, escapement, catch }
    }

    /// On a stock whose ages all fare alike.
    #[inline(always)]
    fn fish<const N: usize>(
        &self,
        fish: &mut [Lanes<S>; N],
        escaping: Escaping<S>,
        (vulnerability, release_mortality): (f64, Option<f64>),
        event: usize,
    ) -> Deaths<S> {
        let mut deaths = Deaths::none(escaping[0].simd());
        for origin in 0..N {
            let released = release_mortality.filter(|_| origin != MARKED);
            let share = match (vulnerability * released.unwrap_or(1.0)) as f32 {
                0.0 => continue,
                power => spared(escaping, power),
            };
            let left = self.part(fish[origin], share, event + origin * chance::OF_AN_ORIGIN);
            match released {
                Some(_) => deaths.incidental += fish[origin] - left,
                None => deaths.catch += fish[origin] - left,
            }
            fish[origin] = left;
        }
        deaths.adults = deaths.catch + deaths.incidental;
        deaths
    }

    #[inline(always)]
    fn thin<const N: usize>(&self, fish: &mut [Lanes<S>; N], survival: Lanes<S>, event: usize) {
        if self.has_whole_fish() && !survival.lt(1.0).any() {
            return;
        }
        for origin in 0..N {
            fish[origin] = self.part(fish[origin], survival, event + origin * chance::OF_AN_ORIGIN);
        }
    }

    /// The last step home. Gives the share of the fish on the grounds that count as spawners,
    /// and whether they breed.
    #[inline(always)]
    pub fn settle<const N: usize>(
        &self,
        stock: &mut Population<S>,
        passage: &Passage<S, N>,
        on_the_grounds: Lanes<S>,
        broodstock: Lanes<S>,
    ) -> [Lanes<S>; 2] {
        let run = passage.run;
        let mut counted = Lanes::splat(run.simd(), stock.female_share);
        let mut breeds = self.has_both_sexes(on_the_grounds, chance::SEXES);
        if self.has_whole_fish() && stock.female_share < 1.0 {
            let females = self.part(on_the_grounds, counted, chance::SEXES);
            counted = females / on_the_grounds.max(SPECK);
            breeds = females.lt(on_the_grounds).count();
        }
        let enough = (on_the_grounds * counted).ge(stock.stock.extinction_threshold as f32);
        note!(stock, self.year, {
            Broodstock: broodstock,
            FenceCount: passage.escapement - broodstock,
            Losses: (run - passage.catch - broodstock - on_the_grounds.when(enough, 0.0)).max(0.0),
        });
        [counted.when(enough, 0.0), breeds]
    }
}

#[inline(always)]
fn sum<S: Simd, const N: usize>(fish: &[Lanes<S>; N]) -> Lanes<S> {
    let mut total = fish[0];
    for origin in 1..N {
        total += fish[origin];
    }
    total
}
