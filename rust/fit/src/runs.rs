//! The state-space model of a run table, after Fleischman and others (2013).
//!
//! The sampler moves what the counts pin: each year's log spawners, log harvest, and log ratios of
//! its ages to the commonest. Fish that returned outside the table's years have a coordinate each.
//! From those to the logs of the fish by brood and age, and the logits of the harvest rates, the
//! Jacobian is 1, so the density below is written in the latter.

use std::ops::Range;

use serde::Deserialize;
use statrs::function::gamma::{digamma, ln_gamma};

use crate::curve::{Curve, Parents};
use crate::recruitment::{Model, Recruitment};
use crate::{Density, Result, require};

/// Normal priors as a mean and standard deviation, each of a logarithm.
const AGE_WEIGHT: (f64, f64) = (1.5, 2.0);
const RATE_SHAPE: (f64, f64) = (1.0, 1.5);
const EARLY_SPREAD: (f64, f64) = (-0.5, 0.7);
/// The standard deviation of the prior on the mean log recruits of the broods without parents.
const EARLY_LEVEL: f64 = 3.0;

/// The logarithm of a count, and its standard deviation.
type Count = Option<(f64, f64)>;

#[derive(Clone, Debug, Deserialize)]
struct Year {
    year: i32,
    escapement: Count,
    harvest: Count,
    indices: Vec<Count>,
    /// An effective sample, by age.
    aged: Vec<f64>,
    /// Rough guesses of the true fish, to start from. A harvest of 0 stays 0.
    start: (f64, f64),
}

#[derive(Clone, Debug, Deserialize)]
pub struct RunTable {
    model: Model,
    ages: Vec<i32>,
    /// Rising, and with no gap in which a brood's fish could return.
    years: Vec<Year>,
}

impl RunTable {
    /// A draw holds the curve's parameters in the order of their priors, the Dirichlet's weight of
    /// each age if there are several, each year's spawners and harvest, and then the fish of each
    /// brood and age. The broods are all those with fish in the table, in order.
    pub fn density(&self) -> Result<impl Density + use<>> {
        let (ages, years) = (&self.ages, &self.years);
        require(self.model.curve != Curve::Larkin, "a run table takes no curve with lags")?;
        require(!ages.is_empty() && ages.is_sorted_by(|a, b| a < b), "ages must rise")?;
        require(years.is_sorted_by(|a, b| a.year < b.year), "years must rise")?;
        let is_even = |own: &Year| {
            own.aged.len() == ages.len() && own.indices.len() == years[0].indices.len()
        };
        require(years.iter().all(is_even), "uneven years")?;
        let mut broods: Vec<_> =
            years.iter().flat_map(|own| ages.iter().map(|age| own.year - age)).collect();
        broods.sort_unstable();
        broods.dedup();
        let early = broods.partition_point(|&brood| brood < years[0].year);
        let is_counted = broods[early..].iter().zip(years).all(|(&brood, own)| brood == own.year);
        require(is_counted, "a year is missing")?;
        let recruitment = Recruitment::new(&self.model, &broods[early..])?;

        let place = |year: i32, at: usize| {
            broods.partition_point(|&brood| brood < year - ages[at]) * ages.len() + at
        };
        let cells: Vec<_> =
            years.iter().flat_map(|own| (0..ages.len()).map(|at| place(own.year, at))).collect();
        let size = broods.len() * ages.len();
        let sampled = |at: usize| 0.5 + years.iter().map(|own| own.aged[at]).sum::<f64>();
        let total: f64 = (0..ages.len()).map(sampled).sum();
        let mean_shares: Vec<_> = (0..ages.len()).map(|at| sampled(at) / total).collect();
        let by_share = |&a: &usize, &b: &usize| mean_shares[a].total_cmp(&mean_shares[b]);
        let weights = if ages.len() > 1 { ages.len() } else { 0 };
        let first = recruitment.dimensions();
        Ok(Runs {
            years: years.clone(),
            weights: first + 3..first + 3 + weights,
            commonest: (0..ages.len()).max_by(by_share).unwrap_or(0),
            mean_shares,
            unseen: (0..size).filter(|cell| !cells.contains(cell)).collect(),
            cells,
            early,
            early_centre: years.iter().map(|own| own.start.0).fold(0.0, f64::max).ln(),
            recruitment,
            age_weights: vec![0.0; weights],
            states: vec![State::default(); years.len()],
            fish: vec![Fish::default(); size],
            recruits: vec![Fish::default(); broods.len()],
        })
    }
}

/// A number of fish, and the derivative of the log density by its logarithm.
#[derive(Clone, Copy, Default)]
struct Fish {
    count: f64,
    log: f64,
    pull: f64,
}

impl Fish {
    fn from_log(log: f64) -> Self {
        Self { count: log.exp(), log, pull: 0.0 }
    }

    fn from_count(count: f64) -> Self {
        Self { count, log: count.ln(), pull: 0.0 }
    }

    fn counted_as(&mut self, count: Count) -> f64 {
        count.map_or(0.0, |count| normal(self.log, count, &mut self.pull))
    }
}

#[derive(Clone, Copy, Default)]
struct State {
    spawners: Fish,
    harvest: Fish,
    run: Fish,
}

/// The coordinates are the curve's; the logs of the early broods' spread, of the harvest rates'
/// two shapes and of the `weights`; each year's; and those of the `unseen` fish.
#[derive(Clone)]
struct Runs {
    years: Vec<Year>,
    weights: Range<usize>,
    commonest: usize,
    mean_shares: Vec<f64>,
    /// Places in `fish`: by year and age, and of those that returned outside the years.
    cells: Vec<usize>,
    unseen: Vec<usize>,
    /// How many broods come before the first spawners.
    early: usize,
    early_centre: f64,
    recruitment: Recruitment,
    age_weights: Vec<f64>,
    states: Vec<State>,
    /// By brood and age.
    fish: Vec<Fish>,
    recruits: Vec<Fish>,
}

impl Year {
    fn is_fished(&self) -> bool {
        self.start.1 > 0.0
    }
}

impl Density for Runs {
    fn start(&self) -> Vec<f64> {
        let (shares, mut start) = (&self.mean_shares, vec![0.0; self.recruitment.dimensions()]);
        start.extend([EARLY_SPREAD.0, RATE_SHAPE.0, RATE_SHAPE.0]);
        start.extend(shares[..self.weights.len()].iter().map(|share| (10.0 * share).ln()));
        for year in &self.years {
            start.push(year.start.0.ln());
            start.extend(year.is_fished().then(|| year.start.1.ln()));
            let others = (0..shares.len()).filter(|&at| at != self.commonest);
            start.extend(others.map(|at| (shares[at] / shares[self.commonest]).ln()));
        }
        let unseen = self.unseen.iter().map(|cell| shares[cell % shares.len()].ln());
        start.extend(unseen.map(|log_share| self.early_centre + log_share));
        start
    }

    fn log_density(&mut self, position: &[f64], gradient: &mut [f64]) -> f64 {
        let (curve, weights) = (self.recruitment.dimensions(), self.weights.clone());
        let rates = curve + 1..weights.start;
        gradient.fill(0.0);
        self.place(&position[weights.end..]);
        let log_density = self.counts()
            + self.indices()
            + self.harvest_rates(&position[rates.clone()], &mut gradient[rates])
            + self.ages_at_return(&position[weights.clone()], &mut gradient[weights.clone()])
            + self.early_broods(position[curve], &mut gradient[curve])
            + self.later_broods(&position[..curve], &mut gradient[..curve]);
        self.pull_back(&mut gradient[weights.end..]);
        log_density
    }

    fn record(&self, draws: &mut Vec<f64>) {
        draws.extend(self.recruitment.values());
        draws.extend(&self.age_weights);
        draws.extend(self.states.iter().flat_map(|own| [own.spawners.count, own.harvest.count]));
        draws.extend(self.fish.iter().map(|own| own.count));
    }
}

impl Runs {
    /// Works out every number of fish from the coordinates.
    fn place(&mut self, position: &[f64]) {
        let (mut position, ages) = (position.iter(), self.mean_shares.len());
        let mut next = || Fish::from_log(*position.next().expect("a coordinate for each state"));
        for ((year, state), cells) in
            self.years.iter().zip(&mut self.states).zip(self.cells.chunks(ages))
        {
            state.spawners = next();
            state.harvest = if year.is_fished() { next() } else { Fish::default() };
            state.run = Fish::from_count(state.spawners.count + state.harvest.count);
            let mut total = 0.0;
            for (at, &cell) in cells.iter().enumerate() {
                let one = Fish { count: 1.0, ..Fish::default() };
                self.fish[cell] = if at == self.commonest { one } else { next() };
                total += self.fish[cell].count;
            }
            let scale = Fish::from_count(state.run.count / total);
            for &cell in cells {
                self.fish[cell].count *= scale.count;
                self.fish[cell].log += scale.log;
            }
        }
        for &cell in &self.unseen {
            self.fish[cell] = next();
        }
        for (recruits, by_age) in self.recruits.iter_mut().zip(self.fish.chunks(ages)) {
            *recruits = Fish::from_count(by_age.iter().map(|own| own.count).sum());
        }
    }

    /// The reverse of [`Self::place`]: from the pulls on the fish to those on the coordinates.
    fn pull_back(&mut self, gradient: &mut [f64]) {
        let (mut gradient, ages) = (gradient.iter_mut(), self.mean_shares.len());
        let mut put = |pull| *gradient.next().expect("a coordinate for each state") = pull;
        for (recruits, by_age) in self.recruits.iter().zip(self.fish.chunks_mut(ages)) {
            let each = recruits.pull / recruits.count;
            by_age.iter_mut().for_each(|own| own.pull += each * own.count);
        }
        for ((year, state), cells) in
            self.years.iter().zip(&self.states).zip(self.cells.chunks(ages))
        {
            let by_scale: f64 = cells.iter().map(|&cell| self.fish[cell].pull).sum();
            let per_fish = state.run.count.recip();
            let each = (state.run.pull + by_scale) * per_fish;
            put(state.spawners.pull + each * state.spawners.count);
            if year.is_fished() {
                put(state.harvest.pull + each * state.harvest.count);
            }
            for (_, &cell) in cells.iter().enumerate().filter(|&(at, _)| at != self.commonest) {
                put(self.fish[cell].pull - by_scale * per_fish * self.fish[cell].count);
            }
        }
        self.unseen.iter().for_each(|&cell| put(self.fish[cell].pull));
    }

    /// Lognormal counts of escapement and harvest, and multinomial samples of ages.
    fn counts(&mut self) -> f64 {
        let (mut sum, by_year) = (0.0, self.cells.chunks(self.mean_shares.len()));
        for ((year, state), cells) in self.years.iter().zip(&mut self.states).zip(by_year) {
            sum += state.spawners.counted_as(year.escapement);
            sum += state.harvest.counted_as(year.harvest);
            for (&aged, &cell) in year.aged.iter().zip(cells) {
                sum += aged * (self.fish[cell].log - state.run.log);
                self.fish[cell].pull += aged;
                state.run.pull -= aged;
            }
        }
        sum
    }

    /// Each index's log catchability has a flat prior, and is integrated out.
    fn indices(&mut self) -> f64 {
        let mut sum = 0.0;
        for index in 0..self.years[0].indices.len() {
            let (mut weighted, mut precision) = (0.0, 0.0);
            for (year, state) in self.years.iter().zip(&self.states) {
                if let Some((log, sd)) = year.indices[index] {
                    weighted += (log - state.spawners.log) / (sd * sd);
                    precision += (sd * sd).recip();
                }
            }
            let log_q = weighted / precision;
            for (year, state) in self.years.iter().zip(&mut self.states) {
                let scaled = year.indices[index].map(|(log, sd)| (log - log_q, sd));
                sum += state.spawners.counted_as(scaled);
            }
        }
        sum
    }

    /// The years that were fished share a beta distribution.
    fn harvest_rates(&mut self, log_shapes: &[f64], gradient: &mut [f64]) -> f64 {
        let shapes = [log_shapes[0].exp(), log_shapes[1].exp()];
        let (mut fished, mut logs) = (0.0, [0.0; 2]);
        for (_, state) in self.years.iter().zip(&mut self.states).filter(|(y, _)| y.is_fished()) {
            fished += 1.0;
            for (at, part) in [&mut state.harvest, &mut state.spawners].into_iter().enumerate() {
                logs[at] += part.log - state.run.log;
                part.pull += shapes[at];
                state.run.pull -= shapes[at];
            }
        }
        dirichlet(&shapes, RATE_SHAPE, fished, |at| logs[at], gradient)
    }

    /// Each brood's shares of the ages are Dirichlet.
    fn ages_at_return(&mut self, log_weights: &[f64], gradient: &mut [f64]) -> f64 {
        let (ages, weights) = (log_weights.len(), &mut self.age_weights);
        if ages == 0 {
            return 0.0;
        }
        weights.iter_mut().zip(log_weights).for_each(|(own, log)| *own = log.exp());
        let (total, mut log_recruits) = (weights.iter().sum::<f64>(), 0.0);
        for (recruits, by_age) in self.recruits.iter_mut().zip(self.fish.chunks_mut(ages)) {
            by_age.iter_mut().zip(&*weights).for_each(|(own, weight)| own.pull += weight);
            recruits.pull -= total;
            log_recruits += recruits.log;
        }
        let log_shares = |at: usize| {
            self.fish[at..].iter().step_by(ages).map(|own| own.log).sum::<f64>() - log_recruits
        };
        dirichlet(weights, AGE_WEIGHT, self.recruits.len() as f64, log_shares, gradient)
    }

    /// The broods without counted parents are lognormal, about a level that is integrated out.
    fn early_broods(&mut self, log_spread: f64, gradient: &mut f64) -> f64 {
        let (early, count) = (&mut self.recruits[..self.early], self.early as f64);
        let variance = (2.0 * log_spread).exp();
        let mean = early.iter().map(|own| own.log).sum::<f64>() / count;
        let (gap, of_mean) = (mean - self.early_centre, EARLY_LEVEL.powi(2) + variance / count);
        let mut squares = 0.0;
        for own in early {
            squares += (own.log - mean).powi(2) / variance;
            own.pull -= (own.log - mean) / variance + gap / of_mean / count;
        }
        *gradient +=
            squares - (count - 1.0) + variance / count / of_mean * (gap * gap / of_mean - 1.0);
        normal(log_spread, EARLY_SPREAD, gradient)
            - (count - 1.0) * log_spread
            - (squares + gap * gap / of_mean + of_mean.ln()) / 2.0
    }

    /// The others follow the curve.
    fn later_broods(&mut self, free: &[f64], gradient: &mut [f64]) -> f64 {
        let (curve, later) = (&mut self.recruitment, &mut self.recruits[self.early..]);
        for (at, (recruits, state)) in later.iter().zip(&self.states).enumerate() {
            let Fish { count, log, .. } = state.spawners;
            curve.parents[at] = Parents { fish: [count, 0.0, 0.0, 0.0], log };
            curve.log_offspring[at] = recruits.log;
        }
        let log_density = curve.log_density(free, gradient);
        for (at, (recruits, state)) in later.iter_mut().zip(&mut self.states).enumerate() {
            recruits.pull += curve.pulls[at];
            state.spawners.pull -= curve.pulls[at] * curve.elasticity(at);
        }
        log_density
    }
}

/// The log density of `x`, whose derivative is added to `pull`.
fn normal(x: f64, (mean, sd): (f64, f64), pull: &mut f64) -> f64 {
    let score = (x - mean) / sd;
    *pull -= score / sd;
    -score * score / 2.0
}

/// The density of the log ratios of `count` sets of shares, and of the logs of their `weights`.
/// `log_shares` sums the logs of one share over the sets. `gradient` is by the log weights.
fn dirichlet(
    weights: &[f64],
    prior: (f64, f64),
    count: f64,
    log_shares: impl Fn(usize) -> f64,
    gradient: &mut [f64],
) -> f64 {
    let total: f64 = weights.iter().sum();
    let (mut sum, by_total) = (count * ln_gamma(total), digamma(total));
    for (at, (&weight, pull)) in weights.iter().zip(gradient).enumerate() {
        let logs = log_shares(at);
        *pull += weight * (logs + count * (by_total - digamma(weight)));
        sum += weight * logs - count * ln_gamma(weight) + normal(weight.ln(), prior, pull);
    }
    sum
}
