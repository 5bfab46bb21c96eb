//! Turns a strategy's schedules into what each brood meets. None of it depends on the trial.

use super::{EARLIER_BROODS, Model, Programme, Stock, Strategy};
use crate::Result;

pub(super) struct PreparedStrategy {
    /// By brood: what the predator multiplies the focal stock's survival in the lake by. Empty
    /// without one.
    pub predation: Vec<f32>,
    /// By stock. It is empty for one that has no hatchery.
    pub programmes: Vec<PreparedProgramme>,
}

#[derive(Default)]
pub(super) struct PreparedProgramme {
    /// By brood: the smolts and fry that are planned.
    pub releases: Vec<f32>,
    /// By brood: those smolts, and the fry that would live to leave with them.
    pub smolts: Vec<f32>,
    /// By year: the most that are taken.
    pub broodstock: Vec<f32>,
    /// By year.
    pub parents_needed: Vec<f32>,
    pub taper: Option<(f32, f32)>,
    pub pnob: f32,
    pub is_one_way: bool,
}

impl PreparedStrategy {
    /// Predators take only the focal stock's young.
    #[inline(always)]
    pub fn predation_on(&self, stock: usize, year: usize) -> Option<&f32> {
        self.predation.get(EARLIER_BROODS + year).filter(|_| stock == 0)
    }

    pub fn new(model: &Model, strategy: &Strategy) -> Result<Self> {
        let years = model.years + model.stocks[0].smolt_age;
        let mut effects = Vec::new();
        if let Some(predator) = &model.predator {
            let mut fishing = predator.past_fishing_mortality.clone();
            fishing.extend((0..years).map(|year| at(&strategy.predator_fishing_mortality, year)));
            let path = predator.life_history.project(&fishing)?;
            effects.extend(path[path.len() - years..].iter().map(|year| {
                (predator.k * (predator.reference - year.total.abundance)).clamp(-80.0, 80.0).exp()
            }));
        }
        let none = Programme::default();
        let programmes = model.stocks.iter().enumerate().map(|(index, stock)| {
            let programme = strategy.programmes.get(index).unwrap_or(&none);
            PreparedProgramme::new(
                model.years,
                stock,
                programme,
                if index == 0 { &effects } else { &[] },
            )
        });
        let programmes = programmes.collect();
        let predation = match model.predator {
            Some(_) => by_brood(&model.stocks[0], effects.into_iter()),
            None => Vec::new(),
        };
        Ok(Self { predation, programmes })
    }
}

impl PreparedProgramme {
    /// `predation` is by the year of leaving the lake.
    fn new(years: usize, stock: &Stock, programme: &Programme, predation: &[f64]) -> Self {
        let Some(hatchery) = &stock.hatchery else { return Self::default() };
        let leaving = || 0..years + stock.smolt_age;
        let with_fry = |year: usize, survival: f64| {
            at(&programme.smolt_releases, year) + at(&programme.fry_releases, year) * survival
        };
        let survival =
            |year| (hatchery.fry_survival * predation.get(year).unwrap_or(&1.0)).min(1.0);
        let by_year = |schedule| (0..years).map(|year| at(schedule, year) as f32).collect();
        Self {
            releases: by_brood(stock, leaving().map(|year| with_fry(year, 1.0))),
            smolts: by_brood(stock, leaving().map(|year| with_fry(year, survival(year)))),
            broodstock: by_year(&programme.broodstock),
            parents_needed: by_year(&programme.parents_needed),
            taper: programme.taper.map(|(from, to)| (from as f32, to as f32)),
            pnob: programme.pnob.unwrap_or(hatchery.pnob) as f32,
            is_one_way: programme.is_one_way,
        }
    }
}

fn at(schedule: &[f64], year: usize) -> f64 {
    schedule.get(year).copied().unwrap_or(0.0)
}

fn by_brood(stock: &Stock, by_year_of_leaving: impl Iterator<Item = f64>) -> Vec<f32> {
    let before = std::iter::repeat_n(0.0, EARLIER_BROODS - stock.smolt_age);
    before.chain(by_year_of_leaving.map(|x| x as f32)).collect()
}
