//! One stock's own way home: its toll in the mixed fishery, en-route loss, a terminal fishery,
//! and the luck of whole fish.

#![expect(clippy::needless_range_loop, reason = "an iterator would keep the fish out of registers")]

use super::beliefs::Beliefs;
use super::chance;
use super::fishery_errors::Errors;
use super::population::Population;
use super::records::note;
use super::rule::PreparedRule;
use super::season::Season;
use super::stock_draws::StockDraws;
use super::{LifeStage, SPECK};
use crate::math::{Lanes, Simd};
use crate::random::{binomial, poisson};

/// Among the origins that [`River::swim`] takes.
const MARKED: usize = 1;

/// What one stock meets in one year of the year-by-year path.
pub(super) struct River<'a, S: Simd> {
    pub year: usize,
    pub draws: &'a StockDraws<S>,
    /// The year's uniforms, or none where fish are not whole.
    pub chances: &'a [Lanes<S>],
    pub pre_spawn_survival: &'a Lanes<S>,
    pub terminal: Option<(&'a PreparedRule, Errors<'a, S>)>,
    pub beliefs: Option<&'a Beliefs<S>>,
}

/// The fish that are left to spawn, by origin, and what became of the rest.
pub(super) struct Passage<S: Simd, const N: usize> {
    pub alive: [Lanes<S>; N],
    pub escapement: Lanes<S>,
    pub catch: Lanes<S>,
}

impl<S: Simd> River<'_, S> {
    pub fn has_whole_fish(&self) -> bool {
        !self.chances.is_empty()
    }

    #[inline(always)]
    pub fn counted_run(&self) -> Lanes<S> {
        match self.draws.counted_recruits.get(self.year) {
            Some(fish) if self.has_whole_fish() => fish.round(),
            Some(&fish) => fish,
            None => Lanes::zero(self.pre_spawn_survival.simd()),
        }
    }

    /// A brood is Poisson and its ages are by chance, so each year's run is Poisson too.
    #[inline(always)]
    pub fn arriving(&self, expected: Lanes<S>, origin: usize) -> Lanes<S> {
        match self.chances.get(chance::ARRIVAL + origin * chance::OF_AN_ORIGIN) {
            Some(&uniform) => poisson(expected.simd(), expected, uniform),
            None => expected,
        }
    }

    /// The part of some fish to which something happens.
    #[inline(always)]
    pub fn part(&self, fish: Lanes<S>, share: Lanes<S>, event: usize) -> Lanes<S> {
        match self.chances.get(event) {
            Some(&uniform) => binomial(fish.simd(), fish, share, uniform),
            None => fish * share,
        }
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
        let vulnerability = keys.vulnerability.unwrap_or(1.0);
        let (toll, event) = ((vulnerability, keys.release_mortality), chance::MIXED_FISHERY);
        let mixed = self.fish(&mut fish, [season.escaping, season.log_escaping], toll, event);
        if let Some(&survival) = self.draws.en_route_survival.get(self.year) {
            let survival = self.draws.gains.raised(LifeStage::EnRoute, self.year, survival);
            self.thin(&mut fish, survival, chance::EN_ROUTE);
        }
        let mut terminal = Lanes::zero(run.simd());
        if let Some((rule, errors)) = &self.terminal {
            let target = rule.target(errors.seen(self.year, sum(&fish)), self.beliefs);
            let escaping = errors.escaping(self.year, target);
            let released = keys.terminal_release_mortality;
            let log = if released.is_some() { escaping.log2() } else { escaping };
            terminal =
                self.fish(&mut fish, [escaping, log], (1.0, released), chance::TERMINAL_FISHERY);
        }
        let (escapement, catch) = (sum(&fish), mixed + terminal);
        let survival =
            self.draws.gains.raised(LifeStage::PreSpawn, self.year, *self.pre_spawn_survival);
        self.thin(&mut fish, survival, chance::PRE_SPAWN);

        let sold = mixed.mul_add(keys.price as f32, terminal * keys.terminal_price as f32);
        let revenue = sold * season.discount.unwrap_or(1.0);
        stock.catch += catch;
        stock.revenue += revenue;
        note!(stock, self.year, {
            Run: run,
            Catch: catch,
            TerminalCatch: terminal,
            Revenue: revenue,
            Escapement: escapement,
            HarvestRate: (catch / run).when(run.is_positive(), season.rate),
        });
        Passage { alive: fish, escapement, catch }
    }

    /// Gives the catch. Fish that are released and die are not part of it.
    #[inline(always)]
    fn fish<const N: usize>(
        &self,
        fish: &mut [Lanes<S>; N],
        [escaping, log_escaping]: [Lanes<S>; 2],
        (vulnerability, release_mortality): (f64, Option<f64>),
        event: usize,
    ) -> Lanes<S> {
        let mut catch = Lanes::zero(escaping.simd());
        for origin in 0..N {
            let released = release_mortality.filter(|_| origin != MARKED);
            let share = match (vulnerability * released.unwrap_or(1.0)) as f32 {
                0.0 => continue,
                1.0 => escaping,
                power => (log_escaping * power).exp2().when(escaping.is_positive(), 0.0),
            };
            let left = self.part(fish[origin], share, event + origin * chance::OF_AN_ORIGIN);
            if released.is_none() {
                catch += fish[origin] - left;
            }
            fish[origin] = left;
        }
        catch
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
        (run, passage): (Lanes<S>, &Passage<S, N>),
        on_the_grounds: Lanes<S>,
        broodstock: Lanes<S>,
    ) -> [Lanes<S>; 2] {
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
