//! One stock made ready to draw for, and what a tile of trials drew.

use std::collections::BTreeSet;

use super::chance;
use super::counted_run::CountedRun;
use super::fishery_errors::FisheryDraws;
use super::gains::Gains;
use super::past_broods::PreparedRecord;
use super::purpose::Purpose;
use super::stage::{PreparedStage, StageDraws};
use super::state_order;
use super::{
    BadYear, ByState, CountedSmolts, EARLIER_BROODS, MarineSurvival, Model, SecondStage,
    SharedOutlook, Stock,
};
use crate::math::{Bits, Lanes, Simd, vectorised};
use crate::random::{BetaQuantiles, BetasByYear};
use crate::{Result, Trials};

pub(super) struct PreparedStock {
    stream: u64,
    focal: bool,
    region: u64,
    shared_outlook: Option<SharedOutlook>,
    spawners: Vec<ByState>,
    pub counted_runs: Vec<CountedRun>,
    counted_smolts: Vec<CountedSmolts>,
    /// Whether the second stage takes the first one's state.
    paired: bool,
    pub first: PreparedStage,
    pub second: Second,
    /// Where the loss varies from year to year.
    en_route_losses: Option<BetasByYear>,
    /// Where the stock has benchmarks.
    pub record: Option<PreparedRecord>,
}

pub(super) enum Second {
    None,
    Curve(PreparedStage),
    Marine(PreparedMarine),
}

pub(super) struct PreparedMarine {
    by_brood: BetasByYear,
    bad_years: Option<(f32, BetaQuantiles)>,
    bounds: (f32, f32),
    smolt_age: usize,
}

pub(super) struct StockDraws<S: Simd> {
    /// Of the first stage.
    pub states: Bits<S>,
    /// By year, for the first years.
    pub given_spawners: Vec<Lanes<S>>,
    /// By year of return, for the first years.
    pub counted_recruits: Vec<Lanes<S>>,
    /// By brood: the natural smolts and the hatchery's, where they were counted.
    pub counted_smolts: Vec<Option<[Lanes<S>; 2]>>,
    /// Those of the strategy that is being run.
    pub gains: Gains<S>,
    pub first: StageDraws<S>,
    /// For marine survival, `by_brood` holds the survival itself.
    pub second: StageDraws<S>,
    /// By brood and age. This and the rest are empty where they are not needed.
    pub age_shares: Vec<Lanes<S>>,
    /// By year.
    pub en_route_survival: Vec<Lanes<S>>,
    pub terminal: FisheryDraws<S>,
    /// By year: what multiplies the count of the spawners, and that of their recruits.
    pub counting_errors: Vec<[Lanes<S>; 2]>,
    /// Uniforms by year and [`chance`], for whole fish.
    pub chances: Vec<Lanes<S>>,
}

/// The standard normals that stocks have in common, by brood or year. Empty where none does.
pub(super) struct Common<S: Simd> {
    /// Each region's stream, then its noise and its drift.
    regions: Vec<(u64, [Vec<Lanes<S>>; 2])>,
    en_route: Vec<Lanes<S>>,
}

impl<S: Simd> Common<S> {
    pub fn empty(simd: S, model: &Model) -> Self {
        let normals = |used: fn(&Stock) -> f64| {
            let is_used = model.stocks.iter().any(|stock| used(stock) != 0.0);
            vec![Lanes::zero(simd); usize::from(is_used) * (EARLIER_BROODS + model.years)]
        };
        let factors = || [normals(|stock| stock.shared_noise), normals(|stock| stock.shared_drift)];
        let streams: BTreeSet<_> = model.stocks.iter().map(|stock| stock.region).collect();
        Self {
            regions: streams.into_iter().map(|stream| (stream, factors())).collect(),
            en_route: normals(|stock| stock.en_route_sd),
        }
    }

    pub fn draw(&mut self, simd: S, tile: Trials) {
        let fill = |purpose: Purpose, stream, normals: &mut [Lanes<S>]| {
            if !normals.is_empty() {
                purpose.generator(simd, stream, tile).fill_normal(simd, normals);
            }
        };
        fill(Purpose::SharedEnRouteLoss, 0, &mut self.en_route);
        for (stream, [noise, drift]) in &mut self.regions {
            fill(Purpose::SharedNoise, *stream, noise);
            fill(Purpose::SharedDrift, *stream, drift);
        }
    }
}

/// Gives standard normals that correlation with the common ones.
#[inline(always)]
fn blend<S: Simd>(own: &mut [Lanes<S>], common: &[Lanes<S>], correlation: f64) {
    let rest = (1.0 - correlation * correlation).sqrt() as f32;
    for (value, shared) in own.iter_mut().zip(common) {
        *value = shared.mul_add(correlation as f32, *value * rest);
    }
}

impl PreparedStock {
    pub fn new(model: &Model, stock: &Stock) -> Result<Self> {
        let prepare = |stage| PreparedStage::new(stage, model.years, model.bias_correction);
        let mut second = match &stock.second_stage {
            None => Second::None,
            Some(SecondStage::Curve(stage)) => Second::Curve(prepare(stage)?),
            Some(SecondStage::MarineSurvival(marine)) => Second::Marine(PreparedMarine::new(
                marine,
                stock.smolt_age,
                model.bad_years.marine_survival,
            )),
        };
        let focal = stock.stream == model.stocks[0].stream;
        let mut first = prepare(&stock.first_stage)?;
        first.shared_survival = stock.hatchery.map_or(0.0, |keys| keys.shared_survival as f32);
        if !model.independent_trials {
            let second = if let Second::Curve(stage) = &mut second { Some(stage) } else { None };
            state_order::sort(stock, &mut first, second);
        }
        let (losses, memory) =
            (&stock.en_route_mortality, model.assessment.map_or(1.0, |a| a.memory));
        let record = |known| PreparedRecord::new(stock, known, model.first_fished(), memory);
        Ok(Self {
            stream: stock.stream,
            focal,
            region: stock.region,
            shared_outlook: stock.shared_outlook.clone(),
            spawners: stock.spawners.clone(),
            counted_runs: CountedRun::all_of(stock),
            counted_smolts: stock.counted_smolts.clone(),
            paired: matches!(&stock.second_stage, Some(SecondStage::Curve(own)) if own.paired),
            first,
            second,
            en_route_losses: (stock.en_route_sd > 0.0)
                .then(|| BetasByYear::new(losses.iter().copied(), |_| stock.en_route_sd)),
            record: stock.benchmarks.as_ref().map(record),
        })
    }

    pub fn empty_draws<S: Simd>(
        &self,
        simd: S,
        model: &Model,
        keys: &Stock,
        has_terminal: bool,
    ) -> StockDraws<S> {
        let (zero, broods) = (Lanes::zero(simd), EARLIER_BROODS + model.years);
        let no_curve = |broods| StageDraws {
            shapes: Vec::new(),
            by_brood: vec![zero; broods],
            drift: Vec::new(),
            luck: Vec::new(),
            covariate: Vec::new(),
        };
        let events =
            if keys.hatchery.is_some() { chance::WITH_HATCHERY } else { chance::WITHOUT_HATCHERY };
        let survival = |mortality: &f64| Lanes::splat(simd, (1.0 - mortality) as f32);
        StockDraws {
            states: Bits::splat(simd, 0),
            given_spawners: vec![zero; self.spawners.len()],
            counted_recruits: vec![zero; self.counted_runs.len()],
            counted_smolts: vec![None; EARLIER_BROODS + self.spawners.len()],
            gains: Gains::none(),
            first: self.first.empty_draws(simd),
            second: match &self.second {
                Second::None => no_curve(0),
                Second::Curve(stage) => stage.empty_draws(simd),
                Second::Marine(_) => no_curve(broods),
            },
            age_shares: vec![
                zero;
                usize::from(keys.age_variation > 0.0) * broods * keys.ages.len()
            ],
            en_route_survival: keys.en_route_mortality.iter().map(survival).collect(),
            terminal: FisheryDraws::empty(simd, model, has_terminal, None),
            counting_errors: vec![[zero; 2]; usize::from(model.assessment.is_some()) * model.years],
            chances: vec![zero; usize::from(model.whole_fish) * model.years * events],
        }
    }

    /// All that only the year-by-year path uses.
    pub fn draw_fate<S: Simd>(
        &self,
        simd: S,
        (model, keys): (&Model, &Stock),
        tile: Trials,
        common: &Common<S>,
        draws: &mut StockDraws<S>,
    ) {
        let purposes = [Purpose::TerminalRate, Purpose::TerminalRunSize];
        draws.terminal.draw(simd, model, purposes, self.stream, tile);
        vectorised!(simd, {
            if !draws.age_shares.is_empty() {
                let needed = (EARLIER_BROODS + model.years) * (keys.ages.len() - 1);
                let generator = Purpose::Ages.generator(simd, self.stream, tile);
                generator.fill_normal(simd, &mut draws.age_shares[..needed]);
                vary_ages(keys, &mut draws.age_shares);
            }
            if let Some(losses) = &self.en_route_losses {
                let by_year = &mut draws.en_route_survival;
                Purpose::EnRouteLoss.generator(simd, self.stream, tile).fill_normal(simd, by_year);
                blend(by_year, &common.en_route, model.en_route_correlation.sqrt());
                for (year, value) in by_year.iter_mut().enumerate() {
                    *value = losses.at(year, *value).taken_from(1.0).clamp(0.0, 1.0);
                }
            }
            if let Some(assessment) = &model.assessment {
                let errors = &mut draws.counting_errors;
                Purpose::Counting
                    .generator(simd, self.stream, tile)
                    .fill_normal(simd, errors.as_flattened_mut());
                for [spawners, recruits] in errors {
                    *spawners = (*spawners * assessment.spawner_sigma as f32).exp();
                    *recruits = (*recruits * assessment.recruit_sigma as f32).exp();
                }
            }
            if !draws.chances.is_empty() {
                let mut generator = Purpose::WholeFish.generator(simd, self.stream, tile);
                for uniform in &mut draws.chances {
                    *uniform = generator.uniform();
                }
            }
        })
    }

    /// The states of the first stage and of the second.
    #[inline(always)]
    pub fn states<S: Simd>(&self, simd: S, tile: Trials) -> [Bits<S>; 2] {
        let stream = Purpose::FirstStageState.of(self.stream);
        let first = match &self.shared_outlook {
            Some(outlook) => outlook.states(simd, tile, [self.stream, self.region]),
            None => self.first.states.draw(simd, tile, stream, self.focal),
        };
        let Second::Curve(stage) = &self.second else {
            return [first, Bits::splat(simd, 0)];
        };
        if self.paired {
            return [first, first];
        }
        let stream = Purpose::SecondStageState.of(self.stream);
        [first, stage.states.draw(simd, tile, stream, false)]
    }

    pub fn fill_normal<S: Simd>(
        &self,
        simd: S,
        tile: Trials,
        correlated: bool,
        draws: &mut StockDraws<S>,
    ) {
        if !self.first.noiseless || correlated {
            let generator = Purpose::FirstStageNoise.generator(simd, self.stream, tile);
            generator.fill_normal(simd, &mut draws.first.by_brood);
        }
        let others = [
            (Purpose::SecondStageNoise, &mut draws.second.by_brood),
            (Purpose::FirstStageDrift, &mut draws.first.drift),
            (Purpose::SecondStageDrift, &mut draws.second.drift),
        ];
        for (purpose, normals) in others {
            if !normals.is_empty() {
                purpose.generator(simd, self.stream, tile).fill_normal(simd, normals);
            }
        }
    }

    fn draw_start<S: Simd>(&self, simd: S, states: Bits<S>, draws: &mut StockDraws<S>) {
        vectorised!(simd, {
            draws.states = states;
            for (drawn, given) in draws.given_spawners.iter_mut().zip(&self.spawners) {
                *drawn = given.at(states);
            }
            for (drawn, counted) in draws.counted_recruits.iter_mut().zip(&self.counted_runs) {
                *drawn = counted.fish.at(states);
            }
            for counted in &self.counted_smolts {
                draws.counted_smolts[EARLIER_BROODS + counted.brood] =
                    Some([counted.natural.at(states), counted.hatchery.at(states)]);
            }
        })
    }

    pub fn shape_noise<S: Simd>(&self, simd: S, tile: Trials, draws: &mut StockDraws<S>) {
        let [first, second] = self.states(simd, tile);
        self.draw_start(simd, first, draws);
        self.first.shape_noise(simd, tile, first, &mut draws.first);
        match &self.second {
            Second::None => {}
            Second::Curve(stage) => stage.shape_noise(simd, tile, second, &mut draws.second),
            Second::Marine(marine) => marine.shape_noise(simd, tile, &mut draws.second.by_brood),
        }
    }
}

/// Turns standard normals into each brood's shares by age. An age that was counted gets none.
///
/// Only the differences of the ages' noise from the first age's matter, so a brood needs one normal
/// fewer than it has ages. Those stand at the front, and so the last brood is filled in first.
#[inline(always)]
fn vary_ages<S: Simd>(keys: &Stock, by_brood: &mut [Lanes<S>]) {
    let (ages, zero) = (keys.ages.len(), Lanes::zero(by_brood[0].simd()));
    let spread = (keys.age_variation * std::f64::consts::LOG2_E) as f32;
    // This much of their sum gives the differences a variance of 2 and a covariance of 1.
    let common = spread / ((ages as f32).sqrt() + 1.0);
    for brood in (0..by_brood.len() / ages).rev() {
        let (from, to) = (brood * (ages - 1), brood * ages);
        let mut shared = zero;
        for normal in &by_brood[from..][..ages - 1] {
            shared = normal.mul_add(common, shared);
        }
        let first = zero + keys.ages[0].1 as f32;
        let mut total = first;
        for age in (1..ages).rev() {
            let odds = by_brood[from + age - 1].mul_add(spread, shared).exp2();
            by_brood[to + age] = odds * keys.ages[age].1 as f32;
            total += by_brood[to + age];
        }
        by_brood[to] = first;
        let scale = (zero + 1.0) / total;
        for share in &mut by_brood[to..][..ages] {
            *share = *share * scale;
        }
    }
    for counted in &keys.counted_recruits {
        let place = keys.ages.iter().position(|&(age, _)| age == counted.age);
        if let Some((brood, place)) =
            (EARLIER_BROODS + counted.year).checked_sub(counted.age).zip(place)
        {
            by_brood[brood * ages + place] = zero;
        }
    }
}

impl PreparedMarine {
    fn new(marine: &MarineSurvival, smolt_age: usize, bad_years: Option<BadYear>) -> Self {
        let table = |mean: f64| BetaQuantiles::new(mean, mean * marine.cv);
        let last = marine.mean.len() - 1;
        let means = (0..=EARLIER_BROODS + last)
            .map(|brood| marine.mean[(brood + smolt_age).saturating_sub(EARLIER_BROODS).min(last)]);
        Self {
            by_brood: BetasByYear::new(means, |mean| mean * marine.cv),
            bad_years: bad_years.map(|bad| (bad.probability as f32, table(bad.value))),
            bounds: (marine.min as f32, marine.max as f32),
            smolt_age,
        }
    }

    /// Turns standard normals into survivals. Every stock meets the same bad years.
    fn shape_noise<S: Simd>(&self, simd: S, tile: Trials, by_brood: &mut [Lanes<S>]) {
        vectorised!(simd, {
            let mut bad_years = None;
            if let Some((probability, table)) = &self.bad_years {
                bad_years =
                    Some((Purpose::BadMarineYear.generator(simd, 0, tile), *probability, table));
            }
            for (brood, value) in
                by_brood.iter_mut().enumerate().skip(EARLIER_BROODS - self.smolt_age)
            {
                let mut survival = self.by_brood.at(brood, *value);
                if let Some((luck, probability, table)) = &mut bad_years {
                    survival = survival.unless(luck.uniform().lt(*probability), table.at(*value));
                }
                *value = survival.clamp(self.bounds.0, self.bounds.1);
            }
        })
    }
}

impl<S: Simd> StockDraws<S> {
    /// Many stocks read too many series at once for the processor to fetch them ahead by itself.
    #[inline(always)]
    pub fn prefetch_spawning(&self, year: usize) {
        self.en_route_survival.get(year).inspect(|own| own.prefetch());
        self.first.by_brood.get(EARLIER_BROODS + year).inspect(|own| own.prefetch());
    }

    #[inline(always)]
    pub fn prefetch_run(&self, ages: &[(usize, f32)], year: usize) {
        if self.age_shares.is_empty() {
            return;
        }
        for (at, &(age, _)) in ages.iter().enumerate() {
            let born = (EARLIER_BROODS + year).saturating_sub(age);
            self.age_shares.get(born * ages.len() + at).inspect(|own| own.prefetch());
        }
    }

    pub fn share_luck(&mut self, simd: S, keys: &Stock, common: &Common<S>) {
        vectorised!(simd, {
            let stage = self.last_stage();
            let place = common.regions.partition_point(|(stream, _)| *stream < keys.region);
            let (_, [noise, drift]) = &common.regions[place];
            if keys.shared_noise != 0.0 {
                blend(&mut stage.by_brood, noise, keys.shared_noise);
            }
            if keys.shared_drift != 0.0 {
                blend(&mut stage.drift, drift, keys.shared_drift);
            }
        })
    }

    /// The stage that makes recruits, whose noise and drift are those that stocks share.
    pub fn last_stage(&mut self) -> &mut StageDraws<S> {
        if self.second.by_brood.is_empty() { &mut self.first } else { &mut self.second }
    }
}
