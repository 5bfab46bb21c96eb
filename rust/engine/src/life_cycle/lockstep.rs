//! The year-by-year path: every stock takes each year together, so that rules can see them all.

use super::beliefs::Beliefs;
use super::draws::Draws;
use super::fishery::Fishery;
use super::fishery_errors::Errors;
use super::plan::Plan;
use super::projection::Projection;
use super::river::River;
use super::strategy::PreparedStrategy;
use super::year::{self, AllWild, Origins};
use super::{EARLIER_BROODS, Model, Simulator};
use crate::math::{Lanes, Simd, vectorised};

impl Model {
    /// Whether it has any part that the focal stock, running ahead of its companions, cannot do.
    pub(super) fn needs_lockstep(&self) -> bool {
        let has_own_fate = self.stocks.iter().enumerate().any(|(index, stock)| {
            stock.vulnerability.is_some()
                || stock.release_mortality.is_some()
                || !stock.en_route_mortality.is_empty()
                || !stock.counted_smolts.is_empty()
                || stock.age_variation > 0.0
                || stock.extinction_threshold > 0.0
                || stock.hatchery.is_some_and(|hatchery| {
                    index > 0
                        || hatchery.needs_parents
                        || hatchery.yearly_pni
                        || hatchery.homing.is_some()
                        || hatchery.fitness.is_some()
                        || hatchery.weir_removal + hatchery.unmarked + hatchery.shared_survival
                            > 0.0
                })
        });
        let mut programmes = self.strategies.iter().flat_map(|strategy| &strategy.programmes);
        has_own_fate
            || self.gains().next().is_some()
            || self.whole_fish
            || self.assessment.is_some()
            || self.groups.len() > 1
            || self.groups[0].rule_sees != [0]
            || programmes.any(|programme| programme.taper.is_some())
            || self.recorded().any(|series| series.quantity.needs_lockstep())
    }
}

impl<S: Simd> Projection<'_, S> {
    pub fn run_in_lockstep(
        &mut self,
        simd: S,
        draws: &Draws<S>,
        strategy: &PreparedStrategy,
        plan: &Plan,
    ) {
        let model = &self.simulator.model;
        for (manager, draws) in self.managers.iter_mut().zip(&draws.stocks) {
            if let Some(manager) = manager {
                manager.reset(simd, draws);
            }
        }
        for year in 0..model.years {
            self.see_the_runs(simd, draws, year);
            self.set_the_seasons(simd, draws, plan, year);
            for index in 0..model.stocks.len() {
                let brood = self.live(simd, draws, (strategy, plan), index, year);
                if let (Some(manager), Some(assessment)) =
                    (&mut self.managers[index], &model.assessment)
                {
                    let fished = (year + 1).saturating_sub(model.first_fished());
                    let stock = (&mut self.populations[index], &draws.stocks[index]);
                    manager.count(simd, (year, fished), assessment, stock, brood);
                }
            }
        }
    }

    fn see_the_runs(&mut self, simd: S, draws: &Draws<S>, year: usize) {
        vectorised!(simd, {
            for (index, stock) in self.populations.iter().enumerate() {
                let river = river_of(self.simulator, draws, index, year);
                let own = &draws.stocks[index];
                let run = &mut self.runs[index];
                match &mut self.hatcheries[index] {
                    Some(hatchery) => *run = hatchery.run(stock, own, year, Some(&river)),
                    None => run.total = AllWild.run(stock, own, year, Some(&river)).total,
                }
            }
        })
    }

    fn set_the_seasons(&mut self, simd: S, draws: &Draws<S>, plan: &Plan, year: usize) {
        vectorised!(simd, {
            for (index, group) in self.simulator.model.groups.iter().enumerate() {
                let rule = plan.mixed(index, year);
                let (mut run, mut beliefs) = (Lanes::zero(simd), Beliefs::none(simd));
                for &stock in &group.rule_sees {
                    run += self.runs[stock].total;
                    // A line of pink salmon has no escapement to ask for in the other's years.
                    if let Some(manager) = &self.managers[stock]
                        && rule.uses_benchmarks()
                        && self.simulator.model.stocks[stock].returns_in(year)
                    {
                        beliefs.add(&manager.beliefs);
                    }
                }
                let mut fishery =
                    Fishery::new(self.simulator, draws, index, *rule, self.lean_years);
                let season = &mut self.seasons[index];
                fishery.fish(year, run, Some(&beliefs), season);
                season.log_escaping = season.escaping.log2();
                self.lean_years = fishery.lean_years;
            }
        })
    }

    fn live(
        &mut self,
        simd: S,
        draws: &Draws<S>,
        (strategy, plan): (&PreparedStrategy, &Plan),
        index: usize,
        year: usize,
    ) -> [Lanes<S>; 2] {
        let mut river = river_of(self.simulator, draws, index, year);
        let (stock, own) = (&mut self.populations[index], river.draws);
        if year >= self.simulator.model.first_fished() {
            let errors = Errors::new(self.simulator.rate_table.as_ref(), &own.terminal);
            river.terminal = plan.terminal(index, year).map(|rule| (rule, errors));
            river.beliefs = self.managers[index].as_ref().map(|manager| &manager.beliefs);
        }
        let (fishing, river) = ((&self.seasons[stock.stock.group], &self.runs[index]), &river);
        let predation = strategy.predation.get(EARLIER_BROODS + year).filter(|_| index == 0);
        match &mut self.hatcheries[index] {
            Some(hatchery) => vectorised!(simd, {
                year::live(year, (stock, own), hatchery, fishing, Some(river), predation)
            }),
            None => vectorised!(simd, {
                year::live(year, (stock, own), &mut AllWild, fishing, Some(river), predation)
            }),
        }
    }
}

#[inline(always)]
fn river_of<'a, S: Simd>(
    simulator: &Simulator,
    draws: &'a Draws<S>,
    stock: usize,
    year: usize,
) -> River<'a, S> {
    let own = &draws.stocks[stock];
    let events = if own.chances.is_empty() { 0 } else { own.chances.len() / simulator.model.years };
    River {
        year,
        draws: own,
        chances: &own.chances[year * events..][..events],
        pre_spawn_survival: &draws.spawning_survival[year],
        terminal: None,
        beliefs: None,
    }
}
