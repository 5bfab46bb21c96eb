//! Runs actions over trials: the three things that can be asked of a [`Simulator`].

use serde::Deserialize;

use super::draws::Draws;
use super::plan::Plan;
use super::projection::Projection;
use super::stock_draws::PreparedStock;
use super::{Rule, Series, Simulator};
use crate::error::require;
use crate::math::{LANES, Lanes, Simd, vectorised};
use crate::runner::{Kernel, Table};
use crate::{Result, Runner, Tally, Trials};

/// A harvest rule with one of the model's strategies.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Action {
    pub strategy: usize,
    pub rule: Rule,
}

impl Simulator {
    /// Sums over trials, indexed `[action][outcome]`.
    ///
    /// With a `baseline`, what is summed is each trial's outcome less the baseline's.
    pub fn tally(
        &self,
        runner: &Runner,
        trials: Trials,
        actions: &[Action],
        baseline: Option<Action>,
    ) -> Result<Vec<Tally>> {
        Ok(self.tally_keeping(runner, trials, actions, baseline, None)?.0)
    }

    /// Also gives every trial of the outcome that is `kept`, indexed `[action][trial]`.
    pub fn tally_keeping(
        &self,
        runner: &Runner,
        trials: Trials,
        actions: &[Action],
        baseline: Option<Action>,
        kept: Option<usize>,
    ) -> Result<(Vec<Tally>, Vec<f64>)> {
        require!(kept.is_none_or(|at| at < self.outcomes.len()), "there is no such outcome");
        let kernel = Tallies {
            sweep: self.sweep(baseline.iter().chain(actions), Vec::new())?,
            paired: baseline.is_some(),
            kept,
        };
        let mut totals = vec![Tally::default(); actions.len() * self.outcomes.len()];
        let trials = self.own(trials);
        let mut table = Table::new(trials, kept.map_or(0, |_| actions.len()))?;
        runner.fold(&kernel, trials, |block, (tallies, values)| {
            totals.iter_mut().zip(tallies).for_each(|(total, part)| total.merge(part));
            table.put(block, &values);
        })?;
        Ok((totals, table.values))
    }

    /// Every trial's outcomes, indexed `[action][outcome][trial]`.
    pub fn trials(&self, runner: &Runner, trials: Trials, actions: &[Action]) -> Result<Vec<f64>> {
        let rows = actions.len() * self.outcomes.len();
        runner.collect(&EveryTrial(self.sweep(actions, Vec::new())?), self.own(trials), rows)
    }

    /// Every trial's paths, indexed `[series][year][trial]`, with NaN where given spawners leave
    /// them unknown.
    pub fn paths(
        &self,
        runner: &Runner,
        trials: Trials,
        action: &Action,
        series: &[Series],
    ) -> Result<Vec<f32>> {
        require!(series.iter().all(|own| own.stock < self.stocks.len()), "there is no such stock");
        let rows = series.len() * self.model.years;
        runner.collect(&Paths(self.sweep([action], series.to_vec())?), self.own(trials), rows)
    }

    /// The row of each stage's table that each trial drew, indexed `[stock][stage][trial]`.
    pub fn states(&self, runner: &Runner, trials: Trials) -> Result<Vec<u32>> {
        runner.collect(&States(&self.stocks), self.own(trials), 2 * self.stocks.len())
    }

    fn own(&self, trials: Trials) -> Trials {
        trials.in_pairs(!self.model.independent_trials)
    }

    fn sweep<'b>(
        &self,
        actions: impl IntoIterator<Item = &'b Action>,
        traced: Vec<Series>,
    ) -> Result<Sweep<'_>> {
        let prepare = |&Action { strategy, ref rule }| {
            require!(strategy < self.strategies.len(), "there is no strategy {strategy}");
            Ok((strategy, Plan::new(&self.model, rule)?))
        };
        let actions: Vec<_> = actions.into_iter().map(prepare).collect::<Result<_>>()?;
        let has_terminal = |stock| actions.iter().any(|(_, plan)| plan.terminal(stock).is_some());
        let has_terminal = (0..self.stocks.len()).map(has_terminal).collect();
        let compares = traced.is_empty() && !self.model.extra_risks.is_empty();
        let is_used = |at: &usize| compares && actions.iter().any(|(strategy, _)| strategy == at);
        let unfished = (0..self.strategies.len()).filter(is_used).collect();
        let closed = Plan::new(&self.model, &Rule::FixedRate { rate: 0.0 })?;
        Ok(Sweep { simulator: self, actions, unfished, closed, traced, has_terminal })
    }
}

struct Sweep<'a> {
    simulator: &'a Simulator,
    /// Each with the place of its strategy.
    actions: Vec<(usize, Plan)>,
    /// The strategies that are also run with no fishing, for the extra risks.
    unfished: Vec<usize>,
    closed: Plan,
    traced: Vec<Series>,
    /// By stock.
    has_terminal: Vec<bool>,
}

impl<'a> Sweep<'a> {
    /// The buffers of one thread.
    fn room<S: Simd>(&self, simd: S) -> (Draws<S>, Projection<'a, S>) {
        let Simulator { model, stocks, .. } = self.simulator;
        let draws = Draws::empty(simd, model, stocks, &self.has_terminal);
        let uses_spawners = self.actions.iter().any(|(_, plan)| plan.uses_spawners());
        (draws, Projection::new(simd, self.simulator, &self.traced, uses_spawners))
    }

    /// Draws each tile once, and runs every action over it while it is in cache.
    fn visit<S: Simd>(
        &self,
        simd: S,
        (draws, projection): &mut (Draws<S>, Projection<'a, S>),
        block: Trials,
        runner: &Runner,
        mut visit: impl FnMut(Trials, usize, &mut Projection<S>, &Draws<S>),
    ) {
        let Simulator { model, stocks, strategies, .. } = self.simulator;
        let mut unfished: Vec<Vec<Lanes<S>>> = vec![Vec::new(); strategies.len()];
        for tile in block.tiles() {
            draws.draw(simd, model, stocks, tile);
            for &strategy in &self.unfished {
                draws.take_actions(simd, model, &model.strategies[strategy]);
                projection.run(simd, draws, &strategies[strategy], &self.closed);
                projection.risks(simd, draws, &mut unfished[strategy]);
            }
            for (index, (strategy, plan)) in self.actions.iter().enumerate() {
                if runner.is_cancelled() {
                    return;
                }
                projection.unfished.clone_from(&unfished[*strategy]);
                draws.take_actions(simd, model, &model.strategies[*strategy]);
                projection.run(simd, draws, &strategies[*strategy], plan);
                visit(tile, index, projection, draws);
            }
        }
    }
}

struct Tallies<'a> {
    sweep: Sweep<'a>,
    /// Whether the first action is a baseline.
    paired: bool,
    kept: Option<usize>,
}

impl Kernel for Tallies<'_> {
    type Output = (Vec<Tally>, Vec<[f64; LANES]>);

    fn worker<S: Simd>(&self, simd: S, runner: &Runner) -> impl FnMut(Trials) -> Self::Output {
        let mut room = self.sweep.room(simd);
        move |block| {
            let (width, skipped) = (self.sweep.simulator.outcomes.len(), usize::from(self.paired));
            let mut tallies = vec![Tally::default(); (self.sweep.actions.len() - skipped) * width];
            let (mut rows, mut baseline, mut kept) = (Vec::new(), Vec::new(), Vec::new());
            self.sweep.visit(simd, &mut room, block, runner, |tile, index, projection, draws| {
                rows.clear();
                projection.outcomes(simd, draws, &mut rows);
                match index.checked_sub(skipped) {
                    Some(action) => {
                        add(simd, &mut tallies[action * width..], &mut rows, &baseline, tile);
                        kept.extend(self.kept.map(|outcome| rows[outcome]));
                    }
                    None => baseline.clone_from(&rows),
                }
            });
            (tallies, kept)
        }
    }
}

fn add<S: Simd>(
    simd: S,
    tallies: &mut [Tally],
    rows: &mut [[f64; LANES]],
    baseline: &[[f64; LANES]],
    tile: Trials,
) {
    vectorised!(simd, {
        for (row, baseline) in rows.iter_mut().zip(baseline) {
            for lane in 0..LANES {
                row[lane] -= baseline[lane];
            }
        }
        for (tally, row) in tallies.iter_mut().zip(rows) {
            tally.add(row, tile);
        }
    })
}

struct EveryTrial<'a>(Sweep<'a>);

impl Kernel for EveryTrial<'_> {
    type Output = Vec<[f64; LANES]>;

    fn worker<S: Simd>(&self, simd: S, runner: &Runner) -> impl FnMut(Trials) -> Self::Output {
        let mut room = self.0.room(simd);
        move |block| {
            let mut rows = Vec::new();
            self.0.visit(simd, &mut room, block, runner, |_, _, projection, draws| {
                projection.outcomes(simd, draws, &mut rows)
            });
            rows
        }
    }
}

struct Paths<'a>(Sweep<'a>);

impl Kernel for Paths<'_> {
    type Output = Vec<[f32; LANES]>;

    fn worker<S: Simd>(&self, simd: S, runner: &Runner) -> impl FnMut(Trials) -> Self::Output {
        let mut room = self.0.room(simd);
        move |block| {
            let mut rows = Vec::new();
            self.0.visit(simd, &mut room, block, runner, |_, _, projection, _| {
                let years = self.0.traced.iter().flat_map(|&series| projection.series(series));
                rows.extend(years.map(|year| year.to_array()));
            });
            rows
        }
    }
}

struct States<'a>(&'a [PreparedStock]);

impl Kernel for States<'_> {
    type Output = Vec<[u32; LANES]>;

    fn worker<S: Simd>(&self, simd: S, _: &Runner) -> impl FnMut(Trials) -> Self::Output {
        move |block| {
            let tiles = block.tiles();
            let states =
                tiles.flat_map(|tile| self.0.iter().flat_map(move |s| s.states(simd, tile)));
            states.map(|states| states.to_array()).collect()
        }
    }
}
