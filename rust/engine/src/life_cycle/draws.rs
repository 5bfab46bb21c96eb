//! Everything random in a tile of trials, drawn once and shared by every action.

use super::age_draws::AgeDraws;
use super::fishery_errors::FisheryDraws;
use super::gains::Effects;
use super::purpose::Purpose;
use super::stock_draws::{Common, PreparedStock, StockDraws};
use super::{EARLIER_BROODS, LifeStage, Model, Strategy};
use crate::Trials;
use crate::math::{Lanes, Simd, vectorised};

pub(super) struct Draws<S: Simd> {
    pub stocks: Vec<StockDraws<S>>,
    /// By group.
    pub fisheries: Vec<FisheryDraws<S>>,
    pub ocean: FisheryDraws<S>,
    /// By stock.
    pub by_age: Vec<Option<AgeDraws<S>>>,
    common: Common<S>,
    effects: Effects<S>,
    /// By year: one less the pre-spawning mortality.
    pub spawning_survival: Vec<Lanes<S>>,
}

impl<S: Simd> Draws<S> {
    /// `has_terminal` says which stocks meet a terminal fishery under some action.
    pub fn empty(simd: S, model: &Model, stocks: &[PreparedStock], has_terminal: &[bool]) -> Self {
        let zero = Lanes::zero(simd);
        let survival = |mortality: &f64| Lanes::splat(simd, (1.0 - mortality) as f32);
        let mut stocks: Vec<_> = stocks
            .iter()
            .zip(&model.stocks)
            .zip(has_terminal)
            .map(|((own, keys), &terminal)| own.empty_draws(simd, model, keys, terminal))
            .collect();
        let any_drifts = stocks.iter_mut().any(|stock| !stock.last_stage().drift.is_empty());
        if any_drifts && !model.correlation_factor.is_empty() {
            // A stock that does not drift still has a column in the factor.
            for stock in &mut stocks {
                stock.last_stage().drift.resize(EARLIER_BROODS + model.years, zero);
            }
        }
        Self {
            stocks,
            fisheries: model
                .groups
                .iter()
                .map(|group| FisheryDraws::empty(simd, model, true, group.run_size_sigma))
                .collect(),
            ocean: FisheryDraws::empty(simd, model, !model.ocean_rule_sees.is_empty(), None),
            by_age: model.stocks.iter().map(|keys| AgeDraws::empty(simd, model, keys)).collect(),
            common: Common::empty(simd, model),
            effects: Effects::empty(simd, model.gains()),
            spawning_survival: model.pre_spawn_mortality.iter().map(survival).collect(),
        }
    }

    pub fn draw(&mut self, simd: S, model: &Model, stocks: &[PreparedStock], tile: Trials) {
        vectorised!(simd, {
            let correlated = !model.correlation_factor.is_empty();
            self.common.draw(simd, tile);
            self.effects.draw(simd, tile);
            for ((stock, keys), draws) in stocks.iter().zip(&model.stocks).zip(&mut self.stocks) {
                stock.fill_normal(simd, tile, correlated, draws);
                draws.share_luck(simd, keys, &self.common);
                stock.draw_fate(simd, (model, keys), tile, &self.common, draws);
                // At once if it can be, while the normals are in cache.
                if !correlated {
                    stock.shape_noise(simd, tile, draws);
                }
            }
            if correlated {
                self.correlate(simd, &model.correlation_factor);
                for (stock, draws) in stocks.iter().zip(&mut self.stocks) {
                    stock.shape_noise(simd, tile, draws);
                }
            }
            self.draw_fishery(simd, model, tile);
            self.draw_ages(simd, model, tile);
        })
    }

    fn draw_ages(&mut self, simd: S, model: &Model, tile: Trials) {
        for ((by_age, keys), draws) in self.by_age.iter_mut().zip(&model.stocks).zip(&self.stocks) {
            if let Some(by_age) = by_age {
                by_age.draw(simd, keys, draws, tile);
            }
        }
        self.ocean.draw(simd, model, [Purpose::OceanRate, Purpose::OceanRunSize], 0, tile);
    }

    /// Gives each stock the gains of one strategy, in place of the last one's.
    pub fn take_actions(&mut self, simd: S, model: &Model, strategy: &Strategy) {
        if self.effects.is_empty() {
            return;
        }
        self.stocks.iter_mut().for_each(|stock| stock.gains.clear());
        for gain in &strategy.gains {
            self.stocks[gain.stock].gains.add(simd, gain, &self.effects);
        }
        for (stock, keys) in self.stocks.iter_mut().zip(&model.stocks) {
            for stage in [LifeStage::First, LifeStage::Second] {
                stock.gains.collapse(simd, stage, keys.links(stage));
            }
        }
    }

    /// Multiplies by the Cholesky factor in place, which works from the last stock up.
    fn correlate(&mut self, simd: S, factor: &[Vec<f64>]) {
        vectorised!(simd, {
            for (index, row) in factor.iter().enumerate().rev() {
                let (earlier, rest) = self.stocks.split_at_mut(index);
                let mixed = rest[0].last_stage();
                for value in mixed.by_brood.iter_mut().chain(&mut mixed.drift) {
                    *value = *value * row[index] as f32;
                }
                for (other, &weight) in earlier.iter_mut().zip(row) {
                    let other = other.last_stage();
                    let pairs =
                        [(&mut mixed.by_brood, &other.by_brood), (&mut mixed.drift, &other.drift)];
                    for (values, normals) in pairs {
                        for (value, normal) in values.iter_mut().zip(normals) {
                            *value = normal.mul_add(weight as f32, *value);
                        }
                    }
                }
            }
        })
    }

    fn draw_fishery(&mut self, simd: S, model: &Model, tile: Trials) {
        vectorised!(simd, {
            for (group, draws) in model.groups.iter().zip(&mut self.fisheries) {
                draws.draw(
                    simd,
                    model,
                    [Purpose::HarvestRate, Purpose::RunSize],
                    group.stream,
                    tile,
                );
            }
            if let Some(bad) = model.bad_years.pre_spawn_mortality {
                let mut luck = Purpose::BadSpawningYear.generator(simd, 0, tile);
                for (year, mortality) in
                    self.spawning_survival.iter_mut().zip(&model.pre_spawn_mortality)
                {
                    *year = Lanes::splat(simd, (1.0 - mortality) as f32).unless(
                        luck.uniform().lt(bad.probability as f32),
                        (1.0 - bad.value) as f32,
                    );
                }
            }
        })
    }
}
