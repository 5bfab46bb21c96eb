//! A curve with its noise and priors: the density of its parameters and of broods' offspring.

use serde::Deserialize;

use crate::curve::{Curve, Parents, Shape};
use crate::noise::{Filter, Noise};
use crate::prior::{Family, Placed, Prior};
use crate::{Error, Result, require};

/// About the standard error of a stock's mean residual.
const MEAN_ERROR: f64 = 0.1;

#[derive(Clone, Debug, Deserialize)]
pub struct Model {
    pub curve: Curve,
    /// The multiplier's comes first. A parameter that has none is 0.
    pub priors: Vec<Prior>,
    pub drift_persistence: f64,
}

/// The quantities that can have priors, apart from the multiplier. Or derivatives by them.
#[derive(Clone, Copy, Default)]
struct Values {
    shape: Shape,
    capacity: f64,
    sigma: f64,
    rho: f64,
    drift_sd: f64,
    total_sd: f64,
    drift_share: f64,
}

type Field = fn(&mut Values) -> &mut f64;

fn field(curve: Curve, name: &str) -> Result<Field> {
    let shapes: [Field; 4] =
        [|v| &mut v.shape[0], |v| &mut v.shape[1], |v| &mut v.shape[2], |v| &mut v.shape[3]];
    Ok(match (curve.names().iter().position(|&own| own == name), name) {
        (Some(at), _) => shapes[at],
        (_, "capacity") => |v| &mut v.capacity,
        (_, "sigma") => |v| &mut v.sigma,
        (_, "rho") => |v| &mut v.rho,
        (_, "drift_sd") => |v| &mut v.drift_sd,
        (_, "total_sd") => |v| &mut v.total_sd,
        (_, "drift_share") => |v| &mut v.drift_share,
        _ => return Err(Error::Invalid(format!("{curve:?} has no parameter {name}"))),
    })
}

impl Values {
    /// The noise is given by `sigma` and `drift_sd`, or by `total_sd` and `drift_share`.
    fn noise(&self) -> Noise {
        let total = self.total_sd.powi(2);
        Noise {
            luck_variance: self.sigma.powi(2) / (1.0 - self.rho.powi(2))
                + total * (1.0 - self.drift_share),
            drift_variance: self.drift_sd.powi(2) + total * self.drift_share,
            rho: self.rho,
        }
    }

    fn derivatives(&self, shape: Shape, by: Noise) -> Self {
        let (stationary, share) = (self.sigma / (1.0 - self.rho.powi(2)), self.drift_share);
        let by_total = by.luck_variance * (1.0 - share) + by.drift_variance * share;
        Self {
            shape,
            capacity: -shape[0] * self.shape[0].powi(2),
            sigma: 2.0 * stationary * by.luck_variance,
            rho: by.rho + 2.0 * self.rho * stationary.powi(2) * by.luck_variance,
            drift_sd: 2.0 * self.drift_sd * by.drift_variance,
            total_sd: 2.0 * self.total_sd * by_total,
            drift_share: self.total_sd.powi(2) * (by.drift_variance - by.luck_variance),
        }
    }
}

#[derive(Clone)]
pub struct Recruitment {
    model: Model,
    fields: Vec<Field>,
    filter: Filter,
    errors: Vec<f64>,
    slopes: Vec<Shape>,
    placed: Vec<Placed>,
    /// By brood. The caller keeps these two up to date.
    pub parents: Vec<Parents>,
    pub log_offspring: Vec<f64>,
    /// The last call's shape, and its derivatives by each of `log_offspring`.
    shape: Shape,
    pub pulls: Vec<f64>,
}

impl Recruitment {
    pub fn new(model: &Model, years: &[i32]) -> Result<Self> {
        require(!years.is_empty() && years.is_sorted_by(|a, b| a < b), "brood years must rise")?;
        require(model.priors.len() > 1, "a curve and its noise need priors")?;
        let fields = model.priors[1..].iter().map(|prior| field(model.curve, &prior.name));
        let broods = years.len();
        Ok(Self {
            model: model.clone(),
            fields: fields.collect::<Result<_>>()?,
            filter: Filter::new(years, model.drift_persistence),
            errors: vec![0.0; broods],
            slopes: vec![Shape::default(); broods],
            placed: vec![Placed::default(); model.priors.len()],
            parents: vec![Parents::default(); broods],
            log_offspring: vec![0.0; broods],
            shape: Shape::default(),
            pulls: vec![0.0; broods],
        })
    }

    pub fn dimensions(&self) -> usize {
        self.placed.len()
    }

    /// The last call's parameters, in the order of their priors.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.placed.iter().map(|own| own.value)
    }

    /// The slope of the last call's curve at one brood, in logs of parents and offspring.
    pub fn elasticity(&self, brood: usize) -> f64 {
        self.model.curve.elasticity(&self.shape, &self.parents[brood])
    }

    pub fn log_density(&mut self, free: &[f64], gradient: &mut [f64]) -> f64 {
        let mut values = Values::default();
        for (at, field) in (1..).zip(&self.fields) {
            self.placed[at] = self.model.priors[at].at(free[at]);
            *field(&mut values) = self.placed[at].value;
        }
        if values.capacity > 0.0 {
            values.shape[0] = values.capacity.recip();
        }
        self.shape = values.shape;
        for (at, parents) in self.parents.iter().enumerate() {
            let (log_shape, slopes) = self.model.curve.log_shape(&values.shape, parents);
            (self.errors[at], self.slopes[at]) = (self.log_offspring[at] - log_shape, slopes);
        }
        let (noise, count) = (values.noise(), self.errors.len() as f64);
        let (mean_variance, by_mean_variance) = noise.variance_of_mean(count);
        let (multiplier, followed) = self.multiplier(free[0], mean_variance);
        self.placed[0] = multiplier;
        self.errors.iter_mut().for_each(|error| *error -= multiplier.value);
        let (log_density, mut by_noise) =
            self.filter.log_density(noise, &self.errors, &mut self.pulls);

        gradient[0] = multiplier.pull - multiplier.slope * self.pulls.iter().sum::<f64>();
        let mut through_multiplier = 0.0;
        if let Some(followed) = followed {
            through_multiplier = gradient[0] / multiplier.slope * followed / count;
            let by_log_slope = 1.0 + gradient[0] * free[0];
            let times = by_log_slope * (multiplier.slope / mean_variance).powi(2) / 2.0;
            by_noise.luck_variance += times * by_mean_variance.luck_variance;
            by_noise.drift_variance += times * by_mean_variance.drift_variance;
            by_noise.rho += times * by_mean_variance.rho;
        }
        let mut by_shape = Shape::default();
        for (pull, slopes) in self.pulls.iter_mut().zip(&self.slopes) {
            *pull += through_multiplier;
            by_shape.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum -= *pull * slope);
        }
        let mut by = values.derivatives(by_shape, by_noise);
        for (at, field) in (1..).zip(&self.fields) {
            gradient[at] = self.placed[at].pull + self.placed[at].slope * *field(&mut by);
        }
        log_density + self.placed.iter().map(|own| own.log_density).sum::<f64>()
    }

    /// The multiplier lies on a bent ridge with the shape, and in a funnel with the noise. So under
    /// a normal prior it follows the broods' mean, and its coordinate is in standard errors.
    ///
    /// Also gives the share of the mean that it follows, which is small if the prior is firm.
    fn multiplier(&self, free: f64, mean_variance: f64) -> (Placed, Option<f64>) {
        let prior = &self.model.priors[0];
        if prior.family != Family::Normal {
            return (prior.at(free), None);
        }
        let followed = 1.0 / (1.0 + (MEAN_ERROR / prior.second).powi(2));
        let mean = self.errors.iter().sum::<f64>() / self.errors.len() as f64;
        let slope = (mean_variance.recip() + prior.second.powi(-2)).sqrt().recip();
        let value = prior.first + followed * (mean - prior.first) + slope * free;
        let flat = Placed { value, slope, log_density: slope.ln(), pull: 0.0 };
        (prior.times_normal(flat), Some(followed))
    }
}
