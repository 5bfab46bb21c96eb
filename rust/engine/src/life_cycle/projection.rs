//! Runs one action over a tile's draws, year by year, and reads off its outcomes.

use std::ops::Range;

use super::assessment::Manager;
use super::draws::Draws;
use super::fishery::Fishery;
use super::hatchery::WithHatchery;
use super::objective::NEVER;
use super::plan::Plan;
use super::population::Population;
use super::rule::PreparedRule;
use super::season::Season;
use super::stock_draws::StockDraws;
use super::strategy::PreparedStrategy;
use super::year::{self, AllWild, Origins, Run};
use super::{AGES, EARLIER_BROODS, Series, Simulator};
use crate::math::{LANES, Lanes, Simd, vectorised};

/// Years that the focal stock runs ahead of its companions: few enough to stay in cache.
const YEARS_PER_CHUNK: usize = 24;

pub(super) struct Projection<'a, S: Simd> {
    pub simulator: &'a Simulator,
    /// This and the next two are by stock.
    pub populations: Vec<Population<'a, S>>,
    pub hatcheries: Vec<Option<WithHatchery<'a, S>>>,
    pub managers: Vec<Option<Manager<'a, S>>>,
    /// In lockstep, by stock. Otherwise, for each of the years whose seasons are set at once.
    pub runs: Vec<Run<S>>,
    /// By stock and year: the spawners that the manager knows of. Empty unless a rule uses them.
    pub known_spawners: Vec<Vec<Lanes<S>>>,
    /// In lockstep, one for each group. Otherwise, one for each year of a chunk.
    pub seasons: Vec<Season<S>>,
    /// Summed over the groups.
    pub lean_years: [Lanes<S>; 3],
    /// For each of the model's extra risks, whether its event happened with no fishing.
    pub unfished: Vec<Lanes<S>>,
    years_met: Vec<Lanes<S>>,
    always_in_lockstep: bool,
    ran_in_lockstep: bool,
}

impl<'a, S: Simd> Projection<'a, S> {
    pub fn new(simd: S, simulator: &'a Simulator, traced: &[Series], uses_spawners: bool) -> Self {
        let (model, zero) = (&simulator.model, Lanes::zero(simd));
        let stocks = || model.stocks.iter().zip(&simulator.stocks);
        let population = |(index, (stock, prepared))| {
            Population::new(simd, stock, prepared, model.receives_strays(index))
        };
        let mut populations: Vec<_> = stocks().enumerate().map(population).collect();
        for series in model.recorded().chain(traced.iter().copied()) {
            populations[series.stock].records.want(simd, series.quantity, model.years);
        }
        let programmes = model.stocks.iter().zip(&simulator.strategies[0].programmes);
        let counted_years = if model.assessment.is_some() { model.years } else { 0 };
        let managers = stocks().map(|(stock, prepared)| {
            prepared.record.as_ref().map(|record| Manager::new(simd, stock, record, counted_years))
        });
        Self {
            simulator,
            populations,
            hatcheries: programmes
                .map(|(stock, own)| WithHatchery::new(simd, stock, own))
                .collect(),
            managers: managers.collect(),
            runs: vec![Run::of_one_origin(zero); AGES.max(model.stocks.len())],
            known_spawners: vec![
                vec![zero; model.years];
                usize::from(uses_spawners) * model.stocks.len()
            ],
            seasons: vec![Season::blank(simd); YEARS_PER_CHUNK.max(model.groups.len())],
            lean_years: [zero; 3],
            unfished: vec![zero; model.extra_risks.len()],
            years_met: vec![zero; model.objectives.len()],
            always_in_lockstep: simulator.needs_lockstep
                || traced.iter().any(|series| series.quantity.needs_lockstep()),
            ran_in_lockstep: false,
        }
    }

    pub fn run(&mut self, simd: S, draws: &Draws<S>, strategy: &'a PreparedStrategy, plan: &Plan) {
        let simple = plan.simple.as_ref().filter(|_| !self.always_in_lockstep);
        self.ran_in_lockstep = simple.is_none();
        let Some(rule) = simple else {
            self.start::<true>(simd, draws, strategy);
            return self.run_in_lockstep(simd, draws, strategy, plan);
        };
        self.start::<false>(simd, draws, strategy);
        // Companions have no say in this fishery, so they can follow, each in a tight loop.
        let years = self.simulator.model.years;
        for first in (0..years).step_by(YEARS_PER_CHUNK) {
            let count = YEARS_PER_CHUNK.min(years - first);
            self.lead(simd, draws, strategy, rule, first..first + count);
            for (companion, draws) in self.populations.iter_mut().zip(&draws.stocks).skip(1) {
                companion.follow(simd, draws, &self.seasons[..count]);
            }
        }
    }

    /// Runs the focal stock, which sets the seasons.
    fn lead(
        &mut self,
        simd: S,
        draws: &Draws<S>,
        strategy: &'a PreparedStrategy,
        rule: &PreparedRule,
        years: Range<usize>,
    ) {
        vectorised!(simd, {
            let mut fishery = Fishery::new(self.simulator, draws, 0, *rule, self.lean_years);
            let focal = (&mut self.populations[0], &draws.stocks[0]);
            let seasons = (years.start, &mut self.seasons[..years.len()], &mut self.runs[..]);
            match &mut self.hatcheries[0] {
                Some(origins) => lead_years(focal, origins, &mut fishery, strategy, seasons),
                None => lead_years(focal, &mut AllWild, &mut fishery, strategy, seasons),
            }
            self.lean_years = fishery.lean_years;
        })
    }

    /// Empties the sea, then sends out the smolts whose parents came before the first year.
    fn start<const IN_DETAIL: bool>(
        &mut self,
        simd: S,
        draws: &Draws<S>,
        strategy: &'a PreparedStrategy,
    ) {
        vectorised!(simd, {
            self.lean_years = [Lanes::zero(simd); 3];
            for (index, population) in self.populations.iter_mut().enumerate() {
                let (draws, hatchery) = (&draws.stocks[index], &mut self.hatcheries[index]);
                population.reset(simd);
                if let Some(hatchery) = hatchery {
                    hatchery.reset(simd, &strategy.programmes[index], IN_DETAIL);
                }
                for brood in 0..EARLIER_BROODS {
                    let smolts = population.start_smolts(simd, brood);
                    let recruits = match hatchery {
                        Some(own) => own.start(population, draws, brood, smolts, IN_DETAIL),
                        None => population.recruits(draws, brood, smolts, IN_DETAIL),
                    };
                    population.broods.set(brood, recruits);
                }
            }
        })
    }

    /// A series of the last run. It must be traced, or be the subject of an objective or a measure.
    pub fn series(&self, series: Series) -> &[Lanes<S>] {
        &self.populations[series.stock].records.series[series.quantity as usize]
    }

    #[inline(always)]
    fn test_objectives(&mut self, simd: S, draws: &Draws<S>) {
        for (index, objective) in self.simulator.model.objectives.iter().enumerate() {
            let after = objective.after.map(|other| self.years_met[other]);
            let tested =
                (self.series(objective.series), draws.stocks[objective.series.stock].states);
            let living = objective.living.map(|series| self.series(series));
            self.years_met[index] =
                self.simulator.objectives[index].year_met(simd, objective, tested, living, after);
        }
    }

    /// For each of the model's extra risks, whether its event happened in the last run.
    pub fn risks(&mut self, simd: S, draws: &Draws<S>, happened: &mut Vec<Lanes<S>>) {
        vectorised!(simd, {
            self.test_objectives(simd, draws);
            happened.clear();
            for risk in &self.simulator.model.extra_risks {
                happened.push(self.years_met[risk.objective].lt(NEVER).count());
            }
        })
    }

    /// Appends the outcomes of the last run, in the order of [`Simulator::outcomes`].
    pub fn outcomes(&mut self, simd: S, draws: &Draws<S>, rows: &mut Vec<[f64; LANES]>) {
        vectorised!(simd, {
            let model = &self.simulator.model;
            self.test_objectives(simd, draws);
            for &year in &self.years_met {
                rows.push(year.lt(NEVER).count().to_f64());
                rows.push((year + 1.0).when(year.lt(NEVER), 0.0).to_f64());
                rows.push((year + 2.0).when(year.lt(NEVER), 0.0).to_f64());
            }
            let (mut revenue, mut catch) = ([0.0; LANES], [0.0; LANES]);
            for population in &self.populations {
                let landed = population.catch.to_f64();
                let (sold, price) = if self.ran_in_lockstep {
                    (population.revenue.to_f64(), 1.0)
                } else if self.simulator.discounts.is_empty() {
                    (landed, population.stock.price)
                } else {
                    (population.discounted_catch.to_f64(), population.stock.price)
                };
                for lane in 0..LANES {
                    revenue[lane] += sold[lane] * price;
                    catch[lane] += landed[lane];
                }
            }
            rows.extend([revenue, catch]);
            for years in self.lean_years {
                rows.push((years / model.groups.len() as f32).to_f64());
            }
            for hatchery in self.hatcheries.iter().flatten() {
                for share in hatchery.outcomes() {
                    rows.push(share.to_f64());
                }
            }
            for share in &model.shares_of_stocks {
                let mut passing = Lanes::zero(simd);
                for &objective in &share.objectives {
                    passing += self.years_met[objective].lt(NEVER).count();
                }
                rows.push(passing.ge(share.at_least as f32).count().to_f64());
            }
            for measure in &model.measures {
                let series: Vec<_> = measure.series.iter().map(|&own| self.series(own)).collect();
                rows.push(measure.value(simd, &series).to_f64());
            }
            for (risk, &unfished) in model.extra_risks.iter().zip(&self.unfished) {
                rows.push((self.years_met[risk.objective].lt(NEVER).count() - unfished).to_f64());
            }
        })
    }
}

/// A year's run was born at least the youngest age before, so that many seasons can be set at once.
/// A whole year is too long a chain for the processor to start on the next, but half of one is not.
#[inline(always)]
fn lead_years<S: Simd>(
    (focal, draws): (&mut Population<S>, &StockDraws<S>),
    origins: &mut impl Origins<S>,
    fishery: &mut Fishery<S>,
    strategy: &PreparedStrategy,
    (mut year, seasons, runs): (usize, &mut [Season<S>], &mut [Run<S>]),
) {
    let youngest = focal.ages.iter().map(|&(age, _)| age).min().unwrap_or(1);
    for seasons in seasons.chunks_mut(youngest) {
        for (season, run) in seasons.iter_mut().zip(runs.iter_mut()) {
            origins.see(run, (focal, draws), year, None);
            fishery.fish(year, run.total, season);
            year += 1;
        }
        for (season, run) in seasons.iter().zip(runs.iter()) {
            let predation = strategy.predation_on(0, season.year);
            year::live((focal, draws), origins, (season, Some(run)), None, predation);
        }
    }
}
