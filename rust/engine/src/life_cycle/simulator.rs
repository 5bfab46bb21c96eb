//! A model that has been checked and made ready to run.

use super::objective::PreparedObjective;
use super::stock_draws::PreparedStock;
use super::strategy::PreparedStrategy;
use super::{Group, Model, Objective, Stock};
use crate::Result;
use crate::random::BetaByMean;

pub struct Simulator {
    pub(super) model: Model,
    pub(super) stocks: Vec<PreparedStock>,
    pub(super) rate_table: Option<BetaByMean>,
    /// By group and year.
    pub(super) is_fished: Vec<Vec<bool>>,
    pub(super) needs_lockstep: bool,
    pub(super) has_uneven_tolls: bool,
    /// By year. Empty when the discount rate is zero.
    pub(super) discounts: Vec<f32>,
    pub(super) objectives: Vec<PreparedObjective>,
    pub(super) strategies: Vec<PreparedStrategy>,
    pub(super) outcomes: Vec<String>,
}

impl Simulator {
    pub fn new(mut model: Model) -> Result<Self> {
        if model.groups.is_empty() {
            model.groups.push(Group { rule_sees: vec![0], ..Group::default() });
        }
        model.check()?;
        let stocks = model.stocks.iter().map(|stock| PreparedStock::new(&model, stock));
        let strategies = model.strategies.iter().map(|plan| PreparedStrategy::new(&model, plan));
        let discount = |year: usize| {
            let waited = year.saturating_sub(model.first_fished());
            (1.0 + model.discount_rate).powi(-(waited as i32)) as f32
        };
        let is_fished = |group: &Group| {
            let open = |year| year >= model.first_fished() && !group.empty_years.contains(&year);
            (0..model.years).map(open).collect()
        };
        let discounted_years = if model.discount_rate == 0.0 { 0 } else { model.years };
        Ok(Self {
            stocks: stocks.collect::<Result<_>>()?,
            strategies: strategies.collect::<Result<_>>()?,
            rate_table: (model.harvest_rate_sd > 0.0)
                .then(|| BetaByMean::new(model.harvest_rate_sd)),
            is_fished: model.groups.iter().map(is_fished).collect(),
            needs_lockstep: model.needs_lockstep(),
            has_uneven_tolls: model.stocks.iter().any(Stock::has_uneven_toll),
            discounts: (0..discounted_years).map(discount).collect(),
            objectives: model.objectives.iter().map(PreparedObjective::new).collect(),
            outcomes: outcome_names(&model),
            model,
        })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What each trial yields. For an objective, `met:NAME` is 1 or 0, and `year:NAME` is the
    /// year it was met, counted from 1, or 0. `both:NAME` is their sum, whose square gives their
    /// covariance. The rest are totals over the fished years, then
    /// each hatchery's mean shares, and the model's own `shares_of_stocks`, `measures` and
    /// `extra_risks`.
    pub fn outcomes(&self) -> &[String] {
        &self.outcomes
    }
}

/// The names of the rows that a projection fills.
fn outcome_names(model: &Model) -> Vec<String> {
    let objectives = model.objectives.iter();
    let of = |own: &Objective| ["met", "year", "both"].map(|kind| format!("{kind}:{}", own.name));
    let mut names: Vec<_> = objectives.flat_map(of).collect();
    let fishery = ["revenue", "catch", "closed_years", "small_harvest_years", "min_rate_years"];
    names.extend(fishery.map(String::from));
    let hatcheries = model.stocks.iter().enumerate().filter(|(_, stock)| stock.hatchery.is_some());
    for (place, (stock, _)) in hatcheries.enumerate() {
        let whose = if place == 0 { String::new() } else { format!("@{stock}") };
        names.extend(["wild_share", "phos", "pni"].map(|name| format!("{name}{whose}")));
    }
    names.extend(model.shares_of_stocks.iter().map(|share| format!("met:{}", share.name)));
    names.extend(model.measures.iter().map(|measure| measure.name.clone()));
    names.extend(model.extra_risks.iter().map(|risk| risk.name.clone()));
    names
}
