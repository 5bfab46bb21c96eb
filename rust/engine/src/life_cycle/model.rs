//! The engine's input. Years count from 0, and abundances are in fish.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{ByAge, ByState, Covariate, Curve, Gain, Link, Measure, Series, SharedOutlook};
use crate::predator::LifeHistory;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Model {
    pub years: usize,
    /// The focal stock comes first. Fishing starts when its given spawners end.
    pub stocks: Vec<Stock>,
    /// Without any, there is one, and its rule sees the focal stock.
    pub groups: Vec<Group>,
    /// The stocks whose run sets the target at sea.
    pub ocean_rule_sees: Vec<usize>,
    /// Standard deviation of the actual harvest rate about its target.
    pub harvest_rate_sd: f64,
    /// Standard deviation of the log of the run that the rule sees.
    pub run_size_sigma: f64,
    /// A target below this makes a small-harvest year.
    pub small_harvest_rate: f64,
    pub discount_rate: f64,
    /// By year.
    pub pre_spawn_mortality: Vec<f64>,
    pub bad_years: BadYears,
    /// Lower Cholesky factor of the correlation between the stocks' last stages, or empty.
    pub correlation_factor: Vec<Vec<f64>>,
    /// Whether lognormal noise has a mean of 1, in place of a median of 1.
    pub bias_correction: bool,
    /// Between any two stocks' en-route losses, on the normal scale.
    pub en_route_correlation: f64,
    pub whole_fish: bool,
    /// In place of antithetic pairs, to run again a result that was made so.
    pub independent_trials: bool,
    pub assessment: Option<Assessment>,
    pub predator: Option<Predator>,
    pub strategies: Vec<Strategy>,
    pub objectives: Vec<Objective>,
    pub shares_of_stocks: Vec<ShareOfStocks>,
    pub measures: Vec<Measure>,
    pub extra_risks: Vec<ExtraRisk>,
}

/// Stocks that meet one mixed-stock fishery, under one rule.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Group {
    /// Names the fishery's random numbers.
    pub stream: u64,
    /// The stocks whose total run sets the target rate.
    pub rule_sees: Vec<usize>,
    /// Years in which none of its stocks returns, so that there is no fishery to open or close.
    pub empty_years: Vec<usize>,
    /// In place of the model's.
    pub run_size_sigma: Option<f64>,
}

/// How the manager counts the stocks, and refits their benchmarks.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Assessment {
    /// Years between fits.
    pub every: usize,
    pub spawner_sigma: f64,
    pub recruit_sigma: f64,
    /// The share of its weight in the fit that a brood keeps from one year to the next.
    pub memory: f64,
}

/// What the manager believes of a stock at the start.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Benchmarks {
    pub s_gen: f64,
    pub s_msy: f64,
    pub u_msy: f64,
    pub true_s_gen: ByState,
    /// The real brood table: each brood's year, spawners and recruits.
    pub record: Vec<(i32, f64, f64)>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Stock {
    /// Names this stock's random numbers. No two stocks may share it.
    pub stream: u64,
    /// The given spawners of the first years.
    pub spawners: Vec<ByState>,
    /// Each total age at return, with its share of the brood.
    pub ages: Vec<(usize, f64)>,
    /// Recruits that were counted, which take the place of those that the curve would give.
    pub counted_recruits: Vec<CountedRecruits>,
    /// Smolts that were counted, which take the place of the curve's and of any releases.
    pub counted_smolts: Vec<CountedSmolts>,
    /// Where only females count as spawners, their share of the fish that live to spawn.
    pub female_share: Option<f64>,
    pub price: f64,
    pub terminal_price: f64,
    /// For a line of pink salmon: whether it returns in even (0) or odd (1) years of the run.
    pub return_years: Option<usize>,
    /// Its place in [`Model::groups`].
    pub group: usize,
    /// At a rate u, the stock loses 1 - (1 - u)^vulnerability.
    pub vulnerability: Option<f64>,
    /// Where its mixed-stock fishery keeps only marked fish, the others lose 1 - (1 - u)^this.
    pub release_mortality: Option<f64>,
    /// The same for its terminal fishery.
    pub terminal_release_mortality: Option<f64>,
    /// By year. Empty means none.
    pub en_route_mortality: Vec<f64>,
    pub en_route_sd: f64,
    /// Standard deviation of the log of each age's share of a brood.
    pub age_variation: f64,
    /// Fewer spawners than this become none.
    pub extinction_threshold: f64,
    /// Correlation of its last stage's new noise with a factor that is common to its region.
    pub shared_noise: f64,
    /// The same for its drift, which has a factor of its own.
    pub shared_drift: f64,
    pub shared_outlook: Option<SharedOutlook>,
    /// Names the random numbers of those factors.
    pub region: u64,
    pub benchmarks: Option<Benchmarks>,
    pub hatchery: Option<Hatchery>,
    /// For a stock that has ocean ages, eggs, fisheries that differ by age, or strays.
    pub by_age: Option<ByAge>,
    /// Years from spawning to leaving the lake.
    pub smolt_age: usize,
    /// Natural smolts of the first `smolt_age` years, whose parents came before the run.
    pub start_smolts: Vec<f64>,
    /// Spawners to smolts, or to recruits where there is no second stage.
    pub first_stage: Stage,
    pub second_stage: Option<SecondStage>,
}

/// The fish of one age in one year's run.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CountedRecruits {
    pub year: usize,
    pub age: usize,
    pub fish: ByState,
}

/// The smolts of one brood, by origin.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CountedSmolts {
    pub brood: usize,
    pub natural: ByState,
    pub hatchery: ByState,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Stage {
    pub curve: Curve,
    /// Fish in one unit of the curve's abundances.
    pub unit: f64,
    /// For each cycle line, the curve's parameters with `sigma` and `rho`, and optionally
    /// `drift_sd`, `last_drift` and `last_noise`. Each has one value, or one for every state.
    pub lines: Vec<BTreeMap<String, Vec<f64>>>,
    /// The weight of each state. A trial keeps one state for all its years.
    pub weights: Vec<f64>,
    /// Multiplies the offspring, by brood year. Empty means 1.
    pub productivity: Vec<f64>,
    pub covariates: Vec<Covariate>,
    /// The first brood whose drift and noise step on from `last_drift` and `last_noise`.
    pub first_new_brood: usize,
    /// The most offspring of one brood.
    pub ceiling: Option<f64>,
    /// For a second stage: whether a trial takes the same state as it did of the first.
    pub paired: bool,
    /// The named stages that the curve is a chain of, if any.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SecondStage {
    Curve(Stage),
    MarineSurvival(MarineSurvival),
}

/// One beta draw a year, clipped.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MarineSurvival {
    /// By the year of leaving the lake.
    pub mean: Vec<f64>,
    pub cv: f64,
    pub min: f64,
    pub max: f64,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BadYears {
    pub pre_spawn_mortality: Option<BadYear>,
    /// Its value is the mean of that year's draw.
    pub marine_survival: Option<BadYear>,
}

/// Each year is bad by chance, and then takes `value`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BadYear {
    pub probability: f64,
    pub value: f64,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hatchery {
    /// From released fry to smolt, at the predator's reference abundance.
    pub fry_survival: f64,
    /// Survival of hatchery smolts over that of natural smolts (r). For a stock of one stage,
    /// their survival to adulthood.
    pub relative_survival: f64,
    /// Offspring of a hatchery-origin spawner over those of a natural one.
    pub reproductive_success: f64,
    /// The most of the natural-origin escapement that may be taken as broodstock.
    pub broodstock_share: f64,
    /// The natural-origin share of the hatchery's parents, or with `needs_parents` its target.
    pub pnob: f64,
    /// Without this, releases go as planned, whatever the broodstock.
    #[serde(default)]
    pub needs_parents: bool,
    /// Whether PNI is worked out each year, from the effective pHOS.
    #[serde(default)]
    pub yearly_pni: bool,
    /// The share of hatchery fish that come back to the hatchery, and do not spawn.
    pub homing: Option<f64>,
    /// The share of marked fish in the river that are removed.
    #[serde(default)]
    pub weir_removal: f64,
    #[serde(default)]
    pub unmarked: f64,
    /// For a stock of one stage: hatchery survival follows its luck to this power.
    #[serde(default)]
    pub shared_survival: f64,
    pub fitness: Option<Fitness>,
}

/// The model of Ford (2002): one trait, pulled to one optimum in the river and another in the
/// hatchery.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fitness {
    pub heritability: f64,
    pub variance: f64,
    pub width: f64,
    pub natural_optimum: f64,
    pub hatchery_optimum: f64,
    pub floor: f64,
    pub natural_start: f64,
    pub hatchery_start: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Predator {
    pub life_history: LifeHistory,
    /// Survival in the lake is multiplied by exp(k (reference - predators)).
    pub k: f64,
    pub reference: f64,
    /// Fishing mortality in the years just before year 0.
    pub past_fishing_mortality: Vec<f64>,
}

/// Schedules are by year, and missing years are zero.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Strategy {
    /// By stock. One that is missing releases nothing.
    pub programmes: Vec<Programme>,
    pub predator_fishing_mortality: Vec<f64>,
    pub gains: Vec<Gain>,
}

/// What one stock's hatchery does.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Programme {
    /// By the year of leaving the lake.
    pub smolt_releases: Vec<f64>,
    /// By the year of leaving the lake.
    pub fry_releases: Vec<f64>,
    /// The most that are taken.
    pub broodstock: Vec<f64>,
    /// By brood year: the parents of the whole of the planned releases.
    pub parents_needed: Vec<f64>,
    /// Releases fall from all to none as the natural-origin fish rise between these two numbers.
    pub taper: Option<(f64, f64)>,
    /// In place of the hatchery's.
    pub pnob: Option<f64>,
    /// Whether it takes no natural parents by design, whatever pNOB is assumed.
    pub is_one_way: bool,
}

/// A test of a statistic of the last few values of a series.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Objective {
    pub name: String,
    pub series: Series,
    pub threshold: Threshold,
    #[serde(default)]
    pub statistic: Statistic,
    /// How many values the statistic is of.
    pub window: usize,
    /// Whether only every second year counts, in the mean and in the years that are tested.
    #[serde(default)]
    pub alternate_years: bool,
    /// No year of the window may be below this.
    pub floor: Option<f64>,
    pub from_year: usize,
    pub to_year: usize,
    pub when: When,
    /// Only years after this earlier objective was met count.
    pub after: Option<usize>,
    /// A window in which this is never a whole fish has a statistic of 0.
    pub living: Option<Series>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Threshold {
    Above(ByState),
    Below(ByState),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Statistic {
    #[default]
    Mean,
    GeometricMean,
    /// The proportional change over the window of a line fitted to the logs.
    Trend,
}

/// In which of its years an objective must pass.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum When {
    Any,
    Every,
    /// There is one such year.
    End,
}

/// Met where at least so many of some objectives are.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShareOfStocks {
    pub name: String,
    pub objectives: Vec<usize>,
    pub at_least: usize,
}

/// Whether an objective's event happens, less whether it does with no fishing on the same draws.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExtraRisk {
    pub name: String,
    pub objective: usize,
}
