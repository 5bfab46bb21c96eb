//! The density of residuals that are a slow drift plus short runs of luck.
//!
//! Kalman's filter integrates the drift out, and a pass backwards through it gives the derivatives.
//! Luck is the residual less the drift, so the drift is the whole state. Plain and autocorrelated
//! noise are special cases. [`Noise::spread`] and [`Spread::follow`] are the filter's one step.

/// The variances are the stationary ones. The same fields also hold derivatives by them.
#[derive(Clone, Copy, Default)]
pub struct Noise {
    pub luck_variance: f64,
    pub drift_variance: f64,
    pub rho: f64,
}

/// How uncertain a brood's residual is, given those before.
pub struct Spread {
    drift_kept: f64,
    luck_kept: f64,
    /// What the last drift adds to the forecast, beyond its part in the last residual.
    lead: f64,
    pub variance: f64,
    /// The covariance of the residual and the drift.
    pub shared: f64,
    /// One over the variance.
    pub precision: f64,
    /// The variance of the drift, once this brood is seen.
    pub left: f64,
}

impl Spread {
    /// Gives the residual less its forecast, and brings the drift's mean on from the `last` brood.
    #[inline(always)]
    pub(crate) fn follow(&self, drift: &mut f64, last: f64, error: f64) -> f64 {
        let surprise = error - self.luck_kept * last - self.lead * *drift;
        *drift = self.drift_kept * *drift + self.shared * self.precision * surprise;
        surprise
    }
}

impl Noise {
    /// `uncertainty` is the variance of the drift at the brood before.
    #[inline(always)]
    pub(crate) fn spread(self, drift_kept: f64, luck_kept: f64, uncertainty: f64) -> Spread {
        let gained = self.drift_variance * (1.0 - drift_kept * drift_kept);
        let luck_gained = self.luck_variance * (1.0 - luck_kept * luck_kept);
        let lead = drift_kept - luck_kept;
        let variance = lead * lead * uncertainty + gained + luck_gained;
        let (shared, precision) = (drift_kept * lead * uncertainty + gained, variance.recip());
        let left = drift_kept * drift_kept * uncertainty + gained - shared * precision * shared;
        Spread { drift_kept, luck_kept, lead, variance, shared, precision, left }
    }

    /// Roughly that of the mean of some broods' residuals, with its derivatives.
    pub(crate) fn variance_of_mean(self, broods: f64) -> (f64, Self) {
        let independent = broods * (1.0 - self.rho) + 2.0 * self.rho;
        let by = Self {
            luck_variance: (1.0 + self.rho) / independent,
            drift_variance: 0.6,
            rho: self.luck_variance * 2.0 * (broods - 1.0) / independent.powi(2),
        };
        (self.luck_variance * by.luck_variance + self.drift_variance * by.drift_variance, by)
    }
}

/// What the pass forwards leaves for the pass backwards.
#[derive(Clone, Copy, Default)]
struct Step {
    /// Years since the brood before. 0 stands for the stationary start, which keeps nothing.
    gap: i32,
    drift_kept: f64,
    luck_kept: f64,
    /// The drift's mean and variance, before this brood is seen.
    drift: f64,
    uncertainty: f64,
    surprise: f64,
    precision: f64,
    shared: f64,
}

#[derive(Clone)]
pub struct Filter(Vec<Step>);

impl Filter {
    /// `persistence` is the share of the drift that lasts a year.
    pub fn new(years: &[i32], persistence: f64) -> Self {
        let step = |gap| Step { gap, drift_kept: kept(persistence, gap), ..Step::default() };
        Self(gaps(years).map(step).collect())
    }

    /// Gives the log density and its derivatives by the noise. `pulls` gets those by `errors`.
    pub fn log_density(&mut self, noise: Noise, errors: &[f64], pulls: &mut [f64]) -> (f64, Noise) {
        (self.forwards(noise, errors), self.backwards(noise, errors, pulls))
    }

    fn forwards(&mut self, noise: Noise, errors: &[f64]) -> f64 {
        let (mut drift, mut uncertainty, mut last) = (0.0, 0.0, 0.0);
        let (mut misfit, mut volume) = (0.0, 1.0);
        for (step, &error) in self.0.iter_mut().zip(errors) {
            let (drift_kept, luck_kept) = (step.drift_kept, kept(noise.rho, step.gap));
            let spread = noise.spread(drift_kept, luck_kept, uncertainty);
            let Spread { variance, shared, precision, .. } = spread;
            *step = Step { luck_kept, drift, uncertainty, precision, shared, ..*step };
            let surprise = spread.follow(&mut drift, last, error);
            (step.surprise, uncertainty) = (surprise, spread.left);
            last = error;
            misfit += surprise * surprise * precision;
            // One logarithm serves many broods.
            volume *= variance;
            if !(1e-100..1e100).contains(&volume) {
                misfit += std::mem::replace(&mut volume, 1.0).ln();
            }
        }
        -(misfit + volume.ln()) / 2.0
    }

    fn backwards(&self, noise: Noise, errors: &[f64], pulls: &mut [f64]) -> Noise {
        let (mut by_drift, mut by_uncertainty, mut by_last) = (0.0, 0.0, 0.0);
        let mut by = Noise::default();
        for (at, step) in self.0.iter().enumerate().rev() {
            let Step { drift_kept, luck_kept, surprise, precision, shared, .. } = *step;
            let (lead, gain, score) =
                (drift_kept - luck_kept, shared * precision, surprise * precision);
            let by_gain = by_drift * surprise - by_uncertainty * shared;
            let by_surprise = by_drift * gain - score;
            let by_shared = by_gain * precision - by_uncertainty * gain;
            let by_variance = (score * score - precision) / 2.0 - by_gain * gain * precision;
            let by_lead = (by_shared * drift_kept + 2.0 * by_variance * lead) * step.uncertainty
                - by_surprise * step.drift;
            by.luck_variance += by_variance * (1.0 - luck_kept * luck_kept);
            by.drift_variance +=
                (by_uncertainty + by_shared + by_variance) * (1.0 - drift_kept * drift_kept);
            if at > 0 {
                let by_kept = -by_surprise * errors[at - 1]
                    - by_lead
                    - 2.0 * luck_kept * noise.luck_variance * by_variance;
                by.rho += by_kept * f64::from(step.gap) * power(noise.rho, step.gap - 1);
            }
            pulls[at] = by_surprise + by_last;
            by_last = -luck_kept * by_surprise;
            by_drift = drift_kept * by_drift - lead * by_surprise;
            by_uncertainty = drift_kept * (drift_kept * by_uncertainty + lead * by_shared)
                + lead * lead * by_variance;
        }
        by
    }
}

pub fn gaps(years: &[i32]) -> impl Iterator<Item = i32> {
    std::iter::once(0).chain(years.windows(2).map(|pair| pair[1] - pair[0]))
}

pub fn kept(each_year: f64, gap: i32) -> f64 {
    if gap == 0 { 0.0 } else { power(each_year, gap) }
}

fn power(base: f64, exponent: i32) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * base)
}
