//! A year in the life of a stock. Every stock, on either path, goes through this.
//!
//! A `river` is given on the year-by-year path. Without one, the compiler drops all that needs it.

use super::EARLIER_BROODS;
use super::population::{Population, Returns};
use super::records::note;
use super::river::River;
use super::season::Season;
use super::stock_draws::StockDraws;
use crate::math::{Lanes, Simd};

/// The steps of a year, in order. Gives the spawners and their recruits.
#[inline(always)]
pub(super) fn live<S: Simd>(
    year: usize,
    (stock, draws): (&mut Population<S>, &StockDraws<S>),
    origins: &mut impl Origins<S>,
    mut fishing: impl Fishing<S>,
    river: Option<&River<S>>,
    predation: Option<&f32>,
) -> [Lanes<S>; 2] {
    let brood = EARLIER_BROODS + year;
    // 1. Earlier broods come back from the sea, where `ocean` may have fished them. A rule on many
    // stocks has seen them already.
    let run = match fishing.run_seen() {
        Some(run) => run,
        None => origins.run(stock, draws, year, river),
    };
    // 2. The rule sets a target from the run, and the fishery misses it by some error.
    let season = fishing.season(year, run.total);
    // 3. The fisheries take their catch, some fish die on the way, and broodstock are taken.
    let mut returns = match draws.given_spawners.get(year) {
        Some(&spawners) => Returns::given(spawners),
        None => origins.come_home(stock, &run, season, river),
    };
    stock.record(&returns, season, river.is_some());
    // 4. The spawners lay their eggs and make young, of which predators take a share.
    if river.is_some_and(|river| river.is_by_age) {
        stock.lay_eggs(year, &mut returns);
    }
    let parents = origins.breed(stock, &returns, river);
    let young = stock.young(draws, brood, parents, predation, river.is_some());
    // 5. The young go to sea with any hatchery smolts, and the survivors wait there as recruits.
    let recruits = origins.go_to_sea(stock, draws, brood, young, river.is_some());
    origins.keep(stock, brood, recruits, &returns, river.is_some());
    [returns.spawners, recruits]
}

/// The fish that come back to one stock in a year.
#[derive(Clone, Copy)]
pub(super) struct Run<S: Simd> {
    pub total: Lanes<S>,
    /// As the stock's [`Origins`] has them.
    pub parts: [Lanes<S>; 3],
}

impl<S: Simd> Run<S> {
    #[inline(always)]
    pub fn of_one_origin(total: Lanes<S>) -> Self {
        Self { total, parts: [total; 3] }
    }
}

/// What gives a stock its season: a fishery that looks at its run, or a season already set.
pub(super) trait Fishing<S: Simd> {
    fn season(&mut self, year: usize, run: Lanes<S>) -> &Season<S>;

    #[inline(always)]
    fn run_seen(&self) -> Option<Run<S>> {
        None
    }
}

impl<S: Simd> Fishing<S> for &Season<S> {
    #[inline(always)]
    fn season(&mut self, _: usize, _: Lanes<S>) -> &Season<S> {
        self
    }
}

impl<S: Simd> Fishing<S> for (&Season<S>, &Run<S>) {
    #[inline(always)]
    fn season(&mut self, _: usize, _: Lanes<S>) -> &Season<S> {
        self.0
    }

    #[inline(always)]
    fn run_seen(&self) -> Option<Run<S>> {
        Some(*self.1)
    }
}

/// The parts of a year that differ where a stock has fish of several origins.
pub(super) trait Origins<S: Simd> {
    fn run(
        &mut self,
        stock: &Population<S>,
        draws: &StockDraws<S>,
        year: usize,
        river: Option<&River<S>>,
    ) -> Run<S>;

    fn come_home(
        &mut self,
        stock: &mut Population<S>,
        run: &Run<S>,
        season: &Season<S>,
        river: Option<&River<S>>,
    ) -> Returns<S>;

    /// The parents: spawners, each counted by its success in breeding.
    fn breed(
        &mut self,
        stock: &mut Population<S>,
        returns: &Returns<S>,
        river: Option<&River<S>>,
    ) -> Lanes<S>;

    /// The recruits that come of the natural young. Call it once for every brood, in order.
    fn go_to_sea(
        &mut self,
        stock: &mut Population<S>,
        draws: &StockDraws<S>,
        brood: usize,
        young: Lanes<S>,
        in_detail: bool,
    ) -> Lanes<S>;

    fn keep(
        &mut self,
        stock: &mut Population<S>,
        brood: usize,
        recruits: Lanes<S>,
        returns: &Returns<S>,
        in_detail: bool,
    );
}

/// A stock that has no hatchery.
pub(super) struct AllWild;

impl<S: Simd> Origins<S> for AllWild {
    #[inline(always)]
    fn run(
        &mut self,
        stock: &Population<S>,
        draws: &StockDraws<S>,
        year: usize,
        river: Option<&River<S>>,
    ) -> Run<S> {
        Run::of_one_origin(match river {
            Some(river) => {
                river.arriving(river.natural_run(stock, &stock.broods), 0)
                    + river.counted_run(stock)
            }
            None => stock.run(draws, year),
        })
    }

    #[inline(always)]
    fn come_home(
        &mut self,
        stock: &mut Population<S>,
        run: &Run<S>,
        season: &Season<S>,
        river: Option<&River<S>>,
    ) -> Returns<S> {
        let run = run.total;
        let Some(river) = river else {
            stock.land(run, season);
            return Returns::all_wild(run, run * (season.spawning * stock.female_share));
        };
        let passage = river.swim(stock, season, [run]);
        let ([alive], none) = (passage.alive, Lanes::zero(run.simd()));
        let [counted, breeds] = river.settle(stock, &passage, alive, none);
        note!(stock, river.year, { PolicyWildSpawners: alive * counted });
        Returns { breeds, ..Returns::all_wild(run, alive * counted) }
    }

    #[inline(always)]
    fn breed(
        &mut self,
        _: &mut Population<S>,
        returns: &Returns<S>,
        river: Option<&River<S>>,
    ) -> Lanes<S> {
        if river.is_some() { returns.parents()[0] * returns.breeds } else { returns.spawners }
    }

    #[inline(always)]
    fn go_to_sea(
        &mut self,
        stock: &mut Population<S>,
        draws: &StockDraws<S>,
        brood: usize,
        young: Lanes<S>,
        in_detail: bool,
    ) -> Lanes<S> {
        stock.recruits(draws, brood, young, in_detail)
    }

    #[inline(always)]
    fn keep(
        &mut self,
        stock: &mut Population<S>,
        brood: usize,
        recruits: Lanes<S>,
        _: &Returns<S>,
        _: bool,
    ) {
        stock.broods.set(brood, recruits);
    }
}
