//! The normal and Student distributions, far into their tails.
//!
//! SciPy has them all, but importing it takes longer than a fit.

use std::f64::consts::{LN_2, PI, SQRT_2};

use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::erfc_inv;

pub fn normal_cdf(score: f64) -> f64 {
    libm::erfc(-score / SQRT_2) / 2.0
}

pub fn normal_log_cdf(score: f64) -> f64 {
    if score > 0.0 {
        return (-normal_cdf(-score)).ln_1p();
    }
    if score > -35.0 {
        return normal_cdf(score).ln();
    }
    // Mills' ratio, as its asymptotic series.
    let small = score.powi(-2);
    let series = [9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(1.0, |rest, odd| 1.0 - odd * small * rest);
    log_density(score) + (series / -score).ln()
}

fn log_density(score: f64) -> f64 {
    -(score * score + (2.0 * PI).ln()) / 2.0
}

pub fn normal_quantile(share: f64) -> f64 {
    if share.is_nan() { share } else { -SQRT_2 * erfc_inv(2.0 * share) }
}

pub fn normal_quantile_of_log(log_share: f64) -> f64 {
    if log_share > -LN_2 {
        return -normal_quantile(-log_share.exp_m1());
    }
    if log_share > -600.0 || log_share.is_infinite() {
        return normal_quantile(log_share.exp());
    }
    // So far out, the slope of the log of the tail is the distance from the mean.
    let step = |score: f64, _| score + (normal_log_cdf(score) - log_share) / score;
    (0..6).fold(-(-2.0 * log_share).sqrt(), step)
}

pub fn student_cdf(freedom: f64, score: f64) -> f64 {
    let both_tails = checked_beta_reg(freedom / 2.0, 0.5, freedom / (freedom + score * score));
    let tail = both_tails.unwrap_or(f64::NAN) / 2.0;
    if score > 0.0 { 1.0 - tail } else { tail }
}

/// A normal that is cut to a range.
pub struct CutNormal {
    mean: f64,
    sd: f64,
    ends: [f64; 2],
    /// The ends, as standard scores.
    scores: [f64; 2],
    /// The shares of the whole normal below each end, and above each.
    below: [f64; 2],
    above: [f64; 2],
}

impl CutNormal {
    pub fn new(mean: f64, sd: f64, ends: [f64; 2]) -> Self {
        let scores = ends.map(|end| (end - mean) / sd);
        let (below, above) = (scores.map(normal_cdf), scores.map(|end| normal_cdf(-end)));
        Self { mean, sd, ends, scores, below, above }
    }

    /// The value that has the same quantile as a standard normal score.
    pub fn at(&self, score: f64) -> f64 {
        if self.ends == [f64::NEG_INFINITY, f64::INFINITY] {
            return self.mean + self.sd * score;
        }
        let tail = normal_cdf(-score.abs());
        let (less, more) = if score > 0.0 { (1.0 - tail, tail) } else { (tail, 1.0 - tail) };
        // Probabilities near 1 have no digits to spare, so the upper half is worked in a mirror.
        let is_upper = self.scores[0].max(score) > 0.0 && self.scores[1] > 0.0;
        let (side, [low, high]) = if is_upper { (-1.0, self.above) } else { (1.0, self.below) };
        let value = self.mean + self.sd * side * normal_quantile(low * more + high * less);
        if value.is_nan() { value } else { value.max(self.ends[0]).min(self.ends[1]) }
    }
}
