//! What a kokanee projection is given.

use serde::Deserialize;

use crate::Result;
use crate::error::require;

/// Ages 0 to 4.
pub(super) const AGES: usize = 5;

/// One value, or one for each of the model's posterior draws.
pub type Draws = Vec<f32>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// Each trial takes one of this many draws at random.
    pub draws: usize,
    /// Density in each projected year (z).
    pub zooplankton: Vec<f32>,
    /// Yearly rate from age 1 on (M).
    pub natural_mortality: Draws,
    pub early_life: EarlyLife,
    pub growth: Growth,
    pub fishery: Fishery,
    pub spawning: Spawning,
    pub start: Start,
}

/// Two Beverton-Holt stages. Each `_share` is the part that falls before the first autumn.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EarlyLife {
    /// c1
    pub base_mortality: Draws,
    /// c2
    pub foraging_mortality: Draws,
    /// c3
    pub crowding: Draws,
    /// p1
    pub base_share: Draws,
    /// p2
    pub foraging_share: Draws,
    /// p3
    pub crowding_share: Draws,
    /// Standard deviation of log fry (sR).
    pub sigma: Draws,
}

/// Von Bertalanffy growth in mm, towards a length that depends on food and density.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Growth {
    /// K
    pub rate: Draws,
    /// L0
    pub fry_length: Draws,
    /// tau
    pub base_length: Draws,
    /// lambda
    pub zooplankton_effect: Draws,
    /// xi
    pub crowding: Draws,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fishery {
    /// Rate on fully vulnerable fish (F).
    pub mortality: Draws,
    /// The length at which half are vulnerable.
    pub vulnerable_length: Draws,
    pub vulnerable_spread: Draws,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spawning {
    /// The share of age 3 that spawns (m3).
    pub age3_share: Draws,
    /// Log eggs a female is `fecundity_intercept + fecundity_power * log(length)`.
    pub fecundity_intercept: Draws,
    pub fecundity_power: Draws,
    pub sea_run_fecundity: Draws,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Start {
    /// Where the lake settles without noise, stocking or selection. It needs a single draw.
    Equilibrium {
        zooplankton: f32,
        smolt_share: f32,
    },
    Autumn(Box<Autumn<Draws>>),
}

/// The population in one autumn. Each history has its latest year first.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Autumn<T> {
    pub numbers: [T; AGES],
    pub lengths: [T; AGES],
    pub eggs: T,
    pub smolts: [T; 2],
    /// The share of all yearlings that smolted (p).
    pub smolt_shares: [T; 4],
    /// The sea-run share of eggs (s).
    pub sea_run_shares: [T; 2],
}

impl<T> Autumn<T> {
    pub(super) fn values(&self) -> impl Iterator<Item = &T> {
        let by_age = self.numbers.iter().chain(&self.lengths).chain([&self.eggs]);
        by_age.chain(&self.smolts).chain(&self.smolt_shares).chain(&self.sea_run_shares)
    }

    pub(super) fn map<U>(&self, convert: impl Fn(&T) -> U) -> Autumn<U> {
        Autumn {
            numbers: self.numbers.each_ref().map(&convert),
            lengths: self.lengths.each_ref().map(&convert),
            eggs: convert(&self.eggs),
            smolts: self.smolts.each_ref().map(&convert),
            smolt_shares: self.smolt_shares.each_ref().map(&convert),
            sea_run_shares: self.sea_run_shares.each_ref().map(&convert),
        }
    }
}

/// One row of a comparison. Every setting sees the same draws.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setting {
    /// Fry of sea-run parents released each autumn.
    pub stocking: f32,
    /// Of smolting (h2). With `None`, each trial draws its own, uniform from 0 to 1.
    pub heritability: Option<f32>,
    /// From smolt to return (Sv).
    pub marine_survival: f32,
}

/// What a path can follow.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Returns,
    Vulnerable,
    Catch,
    Fry,
    /// Residents of ages 1 to 4.
    Older,
    Smolts,
    SmoltShare,
    /// At age 3.
    SpawnerLength,
}

impl Model {
    pub(super) fn check(&self) -> Result<()> {
        let Self { early_life: early, growth, fishery, spawning, .. } = self;
        let mut columns = vec![&self.natural_mortality, &early.sigma];
        columns.extend([&early.base_mortality, &early.foraging_mortality, &early.crowding]);
        columns.extend([&early.base_share, &early.foraging_share, &early.crowding_share]);
        columns.extend([&growth.rate, &growth.fry_length, &growth.base_length]);
        columns.extend([&growth.zooplankton_effect, &growth.crowding, &fishery.mortality]);
        columns.extend([&fishery.vulnerable_length, &fishery.vulnerable_spread]);
        columns.extend([&spawning.age3_share, &spawning.fecundity_intercept]);
        columns.extend([&spawning.fecundity_power, &spawning.sea_run_fecundity]);
        match &self.start {
            Start::Autumn(autumn) => columns.extend(autumn.values()),
            &Start::Equilibrium { zooplankton, smolt_share } => {
                require!(self.draws == 1, "an equilibrium start needs a single draw");
                require!(zooplankton > 0.0, "zooplankton must be above 0");
                require!((0.0..=1.0).contains(&smolt_share), "smolt_share must be from 0 to 1");
            }
        }
        require!((1..1 << 24).contains(&self.draws), "a model needs 1 to 2^24 draws");
        for column in columns {
            require!([1, self.draws].contains(&column.len()), "give one value, or one a draw");
            require!(column.iter().all(|value| value.is_finite()), "every value must be finite");
        }
        require!(!self.zooplankton.is_empty(), "a model needs a year to project");
        require!(self.zooplankton.iter().all(|&z| z > 0.0), "zooplankton must be above 0");
        Ok(())
    }
}

impl Setting {
    pub(super) fn check(&self) -> Result<()> {
        let share = |value: f32| (0.0..=1.0).contains(&value);
        require!((0.0..f32::INFINITY).contains(&self.stocking), "stocking must be 0 or more");
        require!(self.heritability.is_none_or(share), "heritability must be from 0 to 1");
        require!(share(self.marine_survival), "marine_survival must be from 0 to 1");
        Ok(())
    }
}
