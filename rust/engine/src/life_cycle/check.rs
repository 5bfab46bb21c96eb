//! Refuses a model whose parts do not fit together, before the kernels index into it.

use super::{
    AGES, ByAge, EARLIER_BROODS, Gain, LifeStage, Link, Measure, Model, SecondStage, Series,
    Statistic, Stock, Threshold, When,
};
use crate::Result;
use crate::error::require;

impl Stock {
    pub(super) fn returns_in(&self, year: usize) -> bool {
        self.return_years.is_none_or(|line| year % 2 == line)
    }

    /// Each stock that its hatchery fish stray to, with their share.
    pub(super) fn strays(&self) -> &[(usize, f64)] {
        self.by_age.as_ref().map_or(&[], |keys| &keys.strays)
    }

    pub(super) fn links(&self, stage: LifeStage) -> &[Link] {
        match (stage, &self.second_stage) {
            (LifeStage::First, _) => &self.first_stage.links,
            (LifeStage::Second, Some(SecondStage::Curve(second))) => &second.links,
            _ => &[],
        }
    }

    /// Whether some of its fish die at another rate than the mixed-stock fishery's.
    pub(super) fn has_uneven_toll(&self) -> bool {
        let mut ages = self.by_age.iter().flat_map(|keys| &keys.ages);
        self.vulnerability.is_some()
            || self.release_mortality.is_some()
            || ages.any(|age| age.vulnerability != 1.0 || age.kept != 1.0)
    }

    fn states(&self) -> usize {
        self.first_stage.weights.len().max(1)
    }
}

impl Model {
    /// The first year that is simulated and fished.
    pub(super) fn first_fished(&self) -> usize {
        self.stocks[0].spawners.len()
    }

    /// The series that its objectives and measures are about.
    pub(super) fn recorded(&self) -> impl Iterator<Item = Series> {
        let measured = self.measures.iter().flat_map(|measure| measure.series.iter().copied());
        let tested =
            self.objectives.iter().flat_map(|own| own.living.into_iter().chain([own.series]));
        tested.chain(measured)
    }

    pub(super) fn gains(&self) -> impl Iterator<Item = &Gain> {
        self.strategies.iter().flat_map(|strategy| &strategy.gains)
    }

    pub(super) fn receives_strays(&self, stock: usize) -> bool {
        let from_outside = self.stocks[stock].by_age.iter().flat_map(|keys| &keys.outside_strays);
        from_outside.count() > 0
            || self.stocks.iter().flat_map(Stock::strays).any(|to| to.0 == stock)
    }

    pub(super) fn check(&self) -> Result<()> {
        let (years, stocks) = (self.years, self.stocks.len());
        require!(stocks > 0, "a model needs a focal stock");
        require!(!self.strategies.is_empty(), "a model needs a strategy, which may be empty");
        require!(self.first_fished() < years, "the given spawners leave no year to simulate");
        require!(self.pre_spawn_mortality.len() == years, "give a mortality for every year");
        let factor = &self.correlation_factor;
        require!(
            factor.is_empty()
                || (factor.len() == stocks && factor.iter().all(|r| r.len() == stocks)),
            "the correlation factor needs a row and a column for each stock"
        );
        for (index, stock) in self.stocks.iter().enumerate() {
            self.check_stock(stock)?;
            if let Some(keys) = &stock.by_age {
                self.check_ages(stock, keys)?;
            }
            let can_stray = stock.by_age.is_some() && stock.hatchery.is_some();
            let has_strays = self.receives_strays(index) || !stock.strays().is_empty();
            require!(can_stray || !has_strays, "a stock with strays needs ages and a hatchery");
            let shared = self.stocks[..index].iter().any(|other| other.stream == stock.stream);
            require!(!shared, "two stocks have the stream {}", stock.stream);
        }
        let seen = self.groups.iter().flat_map(|group| group.rule_sees.iter().copied());
        let seen = seen.chain(self.ocean_rule_sees.iter().copied());
        for stock in self.recorded().map(|series| series.stock).chain(seen) {
            require!(stock < stocks, "there is no stock {stock}");
        }
        require!(
            self.gains().all(|gain| gain.stock < stocks && gain.strength.len() == years),
            "an action needs a stock, and a strength for every year"
        );
        let is_linked = |gain: &Gain| {
            gain.link.is_none_or(|link| link < self.stocks[gain.stock].links(gain.stage).len())
        };
        require!(self.gains().all(is_linked), "an action is on no such stage");
        let mut measured = self.measures.iter().flat_map(|measure| &measure.years);
        require!(measured.all(|&year| year < years), "a measure looks at years outside the run");
        let mut counted = self.shares_of_stocks.iter().flat_map(|share| &share.objectives);
        require!(counted.all(|&at| at < self.objectives.len()), "a share counts no such objective");
        let mut compared = self.extra_risks.iter().map(|risk| risk.objective);
        require!(compared.all(|at| at < self.objectives.len()), "a risk is of no such objective");
        require!(self.measures.iter().all(Measure::is_whole), "a measure lacks a series' horizon");
        require!(self.assessment.is_none_or(|a| a.every > 0), "fits need a year between them");
        for (index, objective) in self.objectives.iter().enumerate() {
            let name = &objective.name;
            require!(
                objective.window > 0
                    && objective.reach() <= objective.from_year
                    && objective.from_year <= objective.to_year
                    && objective.to_year < years,
                "{name} looks at years outside the run"
            );
            let (Threshold::Above(level) | Threshold::Below(level)) = &objective.threshold;
            let states = self.stocks[objective.series.stock].states();
            require!(level.fits(states), "{name} needs one threshold, or one for each state");
            let is_trend = objective.statistic == Statistic::Trend;
            require!(!is_trend || objective.window > 1, "the trend of {name} needs two values");
            require!(
                objective.after.is_none_or(|other| other < index && objective.when != When::Every),
                "{name} can only follow an earlier objective, and only in any year"
            );
        }
        Ok(())
    }

    fn check_ages(&self, stock: &Stock, keys: &ByAge) -> Result<()> {
        let span = keys.youngest..keys.youngest + keys.ages.len();
        let counted = stock.counted_recruits.iter().map(|counted| counted.age);
        let mut ages = stock.ages.iter().map(|&(age, _)| age).chain(counted);
        require!(
            !span.is_empty()
                && span.start > 0
                && span.end <= AGES
                && ages.all(|age| span.contains(&age)),
            "a stock's ages must span those at which it returns"
        );
        require!(keys.ages.iter().all(|age| age.survival > 0.0), "some fish must survive at sea");
        require!(
            keys.eggs.as_ref().is_none_or(|eggs| eggs.trend.len() == self.years),
            "give a trend in fecundity for every year"
        );
        require!(keys.strays.iter().all(|to| to.0 < self.stocks.len()), "fish stray to no stock");
        Ok(())
    }

    fn check_stock(&self, stock: &Stock) -> Result<()> {
        require!(
            stock.spawners.len() <= self.first_fished(),
            "spawners are given in a fished year"
        );
        require!(
            stock.ages.iter().all(|(age, _)| (1..AGES).contains(age)),
            "ages at return run from 1 to {}",
            AGES - 1
        );
        require!(
            stock.counted_recruits.iter().all(|counted| counted.year < self.years),
            "recruits are counted after the run"
        );
        let counted = stock.counted_recruits.iter().map(|counted| &counted.fish);
        require!(
            stock.spawners.iter().chain(counted).all(|fish| fish.fits(stock.states())),
            "spawners and counted recruits need one value, or one for each state"
        );
        require!(
            stock.counted_smolts.iter().all(|own| own.brood < stock.spawners.len()
                && own.natural.fits(stock.states())
                && own.hatchery.fits(stock.states())),
            "counted smolts need given spawners, and one value or one for each state"
        );
        if let Some(SecondStage::Curve(stage)) = &stock.second_stage {
            let pairs_up = !stage.paired || stage.weights.len() == stock.states();
            require!(pairs_up, "paired stages need as many states as each other");
        }
        require!(
            stock.shared_outlook.as_ref().is_none_or(|own| own.fits(stock.states())),
            "a shared outlook needs the stock's own states, and an edge between each two"
        );
        require!(stock.group < self.groups.len(), "there is no group {}", stock.group);
        let losses = stock.en_route_mortality.len();
        require!(
            losses == self.years || (losses == 0 && stock.en_route_sd == 0.0),
            "give an en-route mortality for every year"
        );
        require!(
            stock.benchmarks.as_ref().is_none_or(|known| known.true_s_gen.fits(stock.states())),
            "s_gen needs one value, or one for each state"
        );
        require!(stock.smolt_age <= EARLIER_BROODS, "smolts leave by age {EARLIER_BROODS}");
        require!(stock.start_smolts.len() <= stock.smolt_age, "too many starting smolts");
        if let Some(SecondStage::MarineSurvival(marine)) = &stock.second_stage {
            require!(marine.mean.len() == self.years, "give a marine survival for every year");
        }
        Ok(())
    }
}
