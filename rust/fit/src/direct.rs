//! The likelihood by which `_fit/direct.py` weighs its draws.
//!
//! A draw is a normal score of each prior. The curve's multiplier is integrated out.

use crate::curve::{Curve, Parents};
use crate::noise::Noise;
use crate::prior::{Family, Prior};
use crate::recruitment::{Field, Model, Values, field};
use crate::special::{CutNormal, normal_cdf, normal_log_cdf};
use crate::tile::{Lanes, lanes, levels_of_tile, tiles};
use crate::{BroodTable, Result, require, widest};

/// The scores of the first and last quantiles in a table of them.
const TABLE_REACH: f64 = 6.0;

/// From a standard normal score to the value that has the same quantile in a prior.
pub enum Quantiles {
    Normal(CutNormal),
    Lognormal(f64, f64),
    Uniform(f64, f64),
    /// At evenly spaced scores.
    Table(Vec<f64>),
}

impl Quantiles {
    /// Only a beta needs the `table`.
    pub fn new(prior: &Prior, table: Vec<f64>) -> Result<Self> {
        require(prior.family != Family::Beta || table.len() > 1, "a beta needs its quantiles")?;
        let ends = [prior.low.unwrap_or(f64::NEG_INFINITY), prior.high.unwrap_or(f64::INFINITY)];
        Ok(match prior.family {
            Family::Normal => Self::Normal(CutNormal::new(prior.first, prior.second, ends)),
            Family::Lognormal => Self::Lognormal(prior.first, prior.second),
            Family::Uniform => Self::Uniform(prior.first, prior.second),
            Family::Beta => Self::Table(table),
        })
    }

    pub fn at(&self, score: f64) -> f64 {
        match self {
            Self::Normal(normal) => normal.at(score),
            Self::Lognormal(mean, sd) => (mean + sd * score).exp(),
            Self::Uniform(low, high) => low + (high - low) * normal_cdf(score),
            Self::Table(values) => {
                let share = ((score + TABLE_REACH) / (2.0 * TABLE_REACH)).clamp(0.0, 1.0);
                let place = share * (values.len() - 1) as f64;
                let cell = (place as usize).min(values.len() - 2);
                values[cell] + (values[cell + 1] - values[cell]) * (place - cell as f64)
            }
        }
    }
}

enum Role {
    Parameter(Field),
    /// It multiplies these values, by brood, and the product adds to the log of offspring.
    Term(Vec<f64>),
}

pub struct Direct {
    model: Model,
    years: Vec<i32>,
    parents: Vec<Parents>,
    log_offspring: Vec<f64>,
    drawn: Vec<(Quantiles, Role)>,
}

impl Direct {
    /// `tables` has one for each prior after the multiplier's. `terms` names the priors that are
    /// of linear terms, with each one's value in every brood.
    pub fn new(
        broods: BroodTable,
        tables: Vec<Vec<f64>>,
        terms: &[(String, Vec<f64>)],
    ) -> Result<Self> {
        let (parents, log_offspring) = broods.in_logs()?;
        let BroodTable { model, years, .. } = broods;
        require(model.priors.len() == tables.len() + 1, "give a table for each prior")?;
        require(terms.iter().all(|(_, own)| own.len() == years.len()), "uneven terms")?;
        let drawn = model.priors[1..].iter().zip(tables).map(|(prior, table)| {
            let role = match terms.iter().find(|(name, _)| *name == prior.name) {
                Some((_, values)) => Role::Term(values.clone()),
                None => Role::Parameter(field(model.curve, &prior.name)?),
            };
            Ok((Quantiles::new(prior, table)?, role))
        });
        Ok(Self { drawn: drawn.collect::<Result<_>>()?, model, years, parents, log_offspring })
    }

    /// From scores by prior and draw. Gives by draw the log likelihood, and the centre and spread
    /// of the multiplier before any cut.
    pub fn weigh(&self, scores: &[f64]) -> Result<Vec<[f64; 3]>> {
        let count = scores.len().checked_div(self.drawn.len()).unwrap_or(0);
        require(count > 0 && count * self.drawn.len() == scores.len(), "uneven scores")?;
        let (mut found, mut values, mut terms) =
            (Vec::with_capacity(count), Vec::new(), Vec::new());
        for draws in tiles(count) {
            values.clear();
            values.resize(draws.len(), Values::default());
            terms.clear();
            for ((quantiles, role), row) in self.drawn.iter().zip(scores.chunks(count)) {
                let row = &row[draws.clone()];
                match role {
                    Role::Term(by_brood) => {
                        terms.push((&by_brood[..], lanes(row, |&score| quantiles.at(score))));
                    }
                    Role::Parameter(field) => {
                        for (own, &score) in values.iter_mut().zip(row) {
                            *field(own) = quantiles.at(score);
                        }
                    }
                }
            }
            values.iter_mut().for_each(Values::complete);
            widest(
                #[inline(always)]
                || self.weigh_tile(&values, &terms, &mut found),
            );
        }
        Ok(found)
    }

    #[inline(always)]
    fn weigh_tile(&self, values: &[Values], terms: &[(&[f64], Lanes)], found: &mut Vec<[f64; 3]>) {
        let (curve, noises) = (self.model.curve, values.iter().map(Values::noise));
        let noises: Vec<Noise> = noises.collect();
        // A Ricker or Larkin curve's crowding is itself a sum of linear terms.
        let is_linear = matches!(curve, Curve::Ricker | Curve::Larkin);
        let lags = 0..if is_linear { curve.names().len() } else { 0 };
        let slopes: Vec<Lanes> = lags.map(|lag| lanes(values, |own| own.shape[lag])).collect();
        let levels = levels_of_tile(
            &self.years,
            self.model.drift_persistence,
            &noises,
            #[inline(always)]
            |brood| {
                let (parents, seen) = (&self.parents[brood], self.log_offspring[brood]);
                let mut errors = match is_linear {
                    true => lanes(&[seen - parents.log], |&own| own),
                    false => lanes(values, |own| seen - curve.log_shape(&own.shape, parents).0),
                };
                for (slopes, fish) in slopes.iter().zip(parents.fish) {
                    add_times(&mut errors, slopes, fish);
                }
                for (by_brood, effects) in terms {
                    add_times(&mut errors, effects, -by_brood[brood]);
                }
                errors
            },
        );
        for [misfit, cross, precision] in levels {
            let best = cross / precision;
            let [log_mass, centre, spread] = times(&self.model.priors[0], best, precision.recip());
            found.push([log_mass - (misfit - cross * best) / 2.0, centre, spread]);
        }
    }
}

#[inline(always)]
fn add_times(sums: &mut Lanes, values: &Lanes, times: f64) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * times;
    }
}

/// exp(-(x - mean)^2 / (2 variance)) times the prior: the log of its integral, less a constant,
/// and its centre and spread.
fn times(prior: &Prior, mean: f64, variance: f64) -> [f64; 3] {
    if prior.family == Family::Uniform {
        let (spread, half) = (variance.sqrt(), (prior.second - prior.first) / 2.0);
        let apart = (mean - prior.first - half).abs();
        let [near, far] = [half, -half].map(|end| normal_log_cdf((end - apart) / spread));
        return [near + (-(far - near).exp_m1() * spread).ln(), mean, spread];
    }
    let total = variance + prior.second.powi(2);
    let (gap, share) = (prior.first - mean, variance / total);
    [(share.ln() - gap * gap / total) / 2.0, mean + gap * share, prior.second * share.sqrt()]
}
