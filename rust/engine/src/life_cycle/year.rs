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
    (stock, draws): (&mut Population<S>, &StockDraws<S>),
    origins: &mut impl Origins<S>,
    (season, seen): (&Season<S>, Option<&Run<S>>),
    river: Option<&River<S>>,
    predation: Option<&f32>,
) -> [Lanes<S>; 2] {
    let (year, brood) = (season.year, EARLIER_BROODS + season.year);
    // 1. Earlier broods come back from the sea, where `ocean` may have fished them.
    let run = match seen {
        Some(&run) => run,
        None => origins.run(stock, draws, year, river),
    };
    // 2. The rule has set a target from the runs that it sees, and `fishery` has missed it by some
    // error. That is the season.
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

/// The parts of a year that differ where a stock has fish of several origins.
pub(super) trait Origins<S: Simd> {
    /// Whether it reads the parts of a [`Run`].
    const HAS_PARTS: bool;

    fn run(
        &mut self,
        stock: &Population<S>,
        draws: &StockDraws<S>,
        year: usize,
        river: Option<&River<S>>,
    ) -> Run<S>;

    /// Stores the run, for a rule to see before the year is lived.
    #[inline(always)]
    fn see(
        &mut self,
        seen: &mut Run<S>,
        (stock, draws): (&Population<S>, &StockDraws<S>),
        year: usize,
        river: Option<&River<S>>,
    ) {
        let run = self.run(stock, draws, year, river);
        seen.total = run.total;
        if Self::HAS_PARTS {
            seen.parts = run.parts;
        }
    }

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
    const HAS_PARTS: bool = false;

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
