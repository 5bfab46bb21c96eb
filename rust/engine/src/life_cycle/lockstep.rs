//! The year-by-year path: every stock takes each year together, so that rules can see them all.

use super::Model;
use super::assessment::Manager;
use super::beliefs::Beliefs;
use super::chance::NATURAL;
use super::compound_rule::{CompoundRule, View};
use super::draws::Draws;
use super::fishery::Fishery;
use super::fishery_errors::Errors;
use super::plan::Plan;
use super::projection::Projection;
use super::river::River;
use super::strategy::PreparedStrategy;
use super::year::{self, AllWild, Origins};
use crate::math::{Lanes, Simd, vectorised};

impl Model {
    /// Whether it has any part that the focal stock, running ahead of its companions, cannot do.
    pub(super) fn needs_lockstep(&self) -> bool {
        let has_own_fate = self.stocks.iter().enumerate().any(|(index, stock)| {
            stock.vulnerability.is_some()
                || stock.by_age.is_some()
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
        let has_ages = draws.by_age.iter().any(Option::is_some);
        let mut cohorts = self.populations.iter().flat_map(|stock| &stock.cohorts);
        let has_strays = cohorts.any(|own| own.strays.is_some());
        for year in 0..model.years {
            if has_ages {
                self.grow_at_sea(simd, draws, year);
            }
            if let Some(ocean) = plan.ocean.as_ref().filter(|_| year >= model.first_fished()) {
                self.fish_at_sea(simd, draws, ocean, year);
            }
            if has_ages || model.whole_fish {
                self.see_the_runs::<false>(simd, draws, year);
            } else {
                self.see_the_runs::<true>(simd, draws, year);
            }
            self.set_the_seasons(simd, draws, plan, year);
            if has_ages {
                self.fish_by_age(simd, draws, year);
            }
            if has_strays {
                self.stray(simd, draws, year);
            }
            self.spawn(simd, draws, (strategy, plan), year);
        }
    }

    /// Takes every stock through the rest of its year, and then counts it.
    fn spawn(
        &mut self,
        simd: S,
        draws: &Draws<S>,
        (strategy, plan): (&PreparedStrategy, &Plan),
        year: usize,
    ) {
        vectorised!(simd, {
            let model = &self.simulator.model;
            for index in 0..model.stocks.len() {
                let (stock, own) = (&mut self.populations[index], &draws.stocks[index]);
                own.prefetch_run(&stock.ages, year + 1);
                let brood = if stock.cohorts.is_some() {
                    self.live::<true>(simd, draws, (strategy, plan), index, year)
                } else if model.whole_fish || plan.terminal(index).is_some() {
                    self.live::<false>(simd, draws, (strategy, plan), index, year)
                } else {
                    let fishing = (&self.seasons[stock.stock.group], Some(&self.runs[index]));
                    let predation = strategy.predation_on(index, year);
                    match &mut self.hatcheries[index] {
                        Some(hatchery) => vectorised!(simd, {
                            let river = Some(&River::plain(draws, own, year));
                            year::live((stock, own), hatchery, fishing, river, predation)
                        }),
                        None => {
                            let river = Some(&River::plain(draws, own, year));
                            year::live((stock, own), &mut AllWild, fishing, river, predation)
                        }
                    }
                };
                if let (Some(assessment), Some(manager)) =
                    (&model.assessment, &mut self.managers[index])
                {
                    let fished = (year + 1).saturating_sub(model.first_fished());
                    let stock = (&mut self.populations[index], own);
                    manager.count(simd, (year, fished), assessment, stock, brood);
                }
                if let Some(known) = self.known_spawners.get_mut(index) {
                    let counted = self.managers[index].as_ref().and_then(|own| own.counted(year));
                    known[year] = counted.copied().unwrap_or(brood[0]);
                }
            }
        })
    }

    fn see_the_runs<const IS_PLAIN: bool>(&mut self, simd: S, draws: &Draws<S>, year: usize) {
        vectorised!(simd, {
            let model = &self.simulator.model;
            let stocks = self.populations.iter().zip(&draws.stocks);
            let runs = self.runs.iter_mut().zip(&mut self.hatcheries);
            for (index, ((stock, own), (run, hatchery))) in stocks.zip(runs).enumerate() {
                let river = match IS_PLAIN {
                    true => River::plain(draws, own, year),
                    false => River::new(model, draws, index, year, stock.cohorts.is_some()),
                };
                match hatchery {
                    Some(hatchery) => hatchery.see(run, (stock, own), year, Some(&river)),
                    None => match river.cohorts(stock) {
                        Some(cohorts) if !river.has_whole_fish() => {
                            run.total = cohorts.run_of(NATURAL)
                        }
                        _ => AllWild.see(run, (stock, own), year, Some(&river)),
                    },
                }
                own.prefetch_spawning(year);
            }
        })
    }

    /// What the manager knows of some stocks, as far as the rule needs it.
    #[inline(always)]
    pub fn view<'v>(
        &'v self,
        simd: S,
        rule: &CompoundRule,
        sees: &'v [usize],
        year: usize,
    ) -> View<'v, S> {
        let known = (&self.managers[..], &self.known_spawners[..]);
        view_of(simd, &self.simulator.model, known, (rule, sees), year)
    }

    fn set_the_seasons(&mut self, simd: S, draws: &Draws<S>, plan: &Plan, year: usize) {
        vectorised!(simd, {
            let model = &self.simulator.model;
            for (index, (group, rule)) in model.groups.iter().zip(&plan.groups).enumerate() {
                let mut run = Lanes::zero(simd);
                for &stock in &group.rule_sees {
                    run += self.runs[stock].total;
                }
                let known = (&self.managers[..], &self.known_spawners[..]);
                let view = view_of(simd, model, known, (rule, &group.rule_sees), year);
                let mut fishery =
                    Fishery::new(self.simulator, draws, index, (rule, &view), self.lean_years);
                let season = &mut self.seasons[index];
                fishery.fish(year, run, season);
                if self.simulator.has_uneven_tolls {
                    season.log_escaping = season.escaping.log2();
                }
                self.lean_years = fishery.lean_years;
            }
        })
    }

    #[inline(never)]
    fn live<const BY_AGE: bool>(
        &mut self,
        simd: S,
        draws: &Draws<S>,
        (strategy, plan): (&PreparedStrategy, &Plan),
        index: usize,
        year: usize,
    ) -> [Lanes<S>; 2] {
        let model = &self.simulator.model;
        let mut river = River::new(model, draws, index, year, BY_AGE);
        let (stock, own, sees) = (&mut self.populations[index], river.draws, [index]);
        let view;
        if let Some(rule) = plan.terminal(index).filter(|_| year >= model.first_fished()) {
            let (known, seen) = ((&self.managers[..], &self.known_spawners[..]), (rule, &sees[..]));
            view = vectorised!(simd, { view_of(simd, model, known, seen, year) });
            let errors = Errors::new(self.simulator.rate_table.as_ref(), &own.terminal);
            river.terminal = Some((rule, &view, errors));
        }
        let (fishing, river) =
            ((&self.seasons[stock.stock.group], Some(&self.runs[index])), &river);
        let predation = strategy.predation_on(index, year);
        match &mut self.hatcheries[index] {
            Some(hatchery) => vectorised!(simd, {
                let river = &River { is_by_age: BY_AGE, ..*river };
                year::live((stock, own), hatchery, fishing, Some(river), predation)
            }),
            None => vectorised!(simd, {
                let river = &River { is_by_age: BY_AGE, ..*river };
                year::live((stock, own), &mut AllWild, fishing, Some(river), predation)
            }),
        }
    }
}

/// By stock: its manager, and the spawners that are known of each year.
type Known<'m, 'v, S> = (&'m [Option<Manager<'m, S>>], &'v [Vec<Lanes<S>>]);

#[inline(always)]
fn view_of<'v, S: Simd>(
    simd: S,
    model: &'v Model,
    (managers, spawners): Known<'_, 'v, S>,
    (rule, sees): (&CompoundRule, &'v [usize]),
    year: usize,
) -> View<'v, S> {
    let mut beliefs = Beliefs::none(simd);
    for &stock in sees.iter().take_while(|_| rule.uses_benchmarks) {
        // A line of pink salmon has no escapement to ask for in the other's years.
        if let Some(manager) = &managers[stock]
            && model.stocks[stock].returns_in(year)
        {
            beliefs.add(&manager.beliefs);
        }
    }
    View { year, beliefs, model, sees, spawners }
}
