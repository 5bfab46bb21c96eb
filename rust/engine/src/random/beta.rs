//! Beta draws from tables of the quantile function.
//!
//! One draw gives one beta value whatever the mean, so actions can share it. The tables are
//! indexed by the draw's normal score, which spends their points on the tails.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use statrs::function::beta::{beta_reg, ln_beta};
use statrs::function::erf::erfc;

use crate::math::{Lanes, Simd};

/// Scores beyond this, 6 in ten million, take the last quantile of the table.
const REACH: f64 = 5.0;
const SCORES: usize = 80;
/// Rows for each unit of the mean. Within `END` of 0 or 1, where the beta turns J-shaped and its
/// quantiles change fast, they stand closer.
const MIDDLE_DENSITY: f32 = 128.0;
const END_DENSITY: f32 = 512.0;
const END: f32 = 0.125;
const MEANS: usize = (2.0 * END * END_DENSITY + (1.0 - 2.0 * END) * MIDDLE_DENSITY) as usize;

/// The quantiles of one beta distribution.
pub struct BetaQuantiles(Vec<[f32; 4]>);

impl BetaQuantiles {
    pub fn new(mean: f64, sd: f64) -> Self {
        // Finer than the table by mean, since a survival of 0.01 needs relative accuracy.
        let logits = logit_quantiles(mean, sd, 2 * SCORES);
        let steps = logits.windows(2).map(|pair| (logistic(pair[0]), logistic(pair[1])));
        Self(steps.map(|(low, high)| [low as f32, (high - low) as f32, 0.0, 0.0]).collect())
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, score: Lanes<S>) -> Lanes<S> {
        let position = position(score, 2 * SCORES);
        let cell = position.to_index();
        let [value, slope, ..] = cell.look_up(&self.0);
        slope.mul_add(position - cell.to_float(), value)
    }
}

/// A beta for each year, with one table for each distinct mean.
pub struct BetasByYear {
    tables: Vec<BetaQuantiles>,
    places: Vec<usize>,
}

impl BetasByYear {
    pub fn new(means: impl Iterator<Item = f64>, sd: impl Fn(f64) -> f64) -> Self {
        let (mut tables, mut known) = (Vec::new(), HashMap::new());
        let places = means.map(|mean| {
            *known.entry(mean.to_bits()).or_insert_with(|| {
                tables.push(BetaQuantiles::new(mean, sd(mean)));
                tables.len() - 1
            })
        });
        Self { places: places.collect(), tables }
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, year: usize, score: Lanes<S>) -> Lanes<S> {
        self.tables[self.places[year]].at(score)
    }
}

/// The quantiles of betas of one standard deviation, for every mean from 0 to 1.
#[derive(Clone)]
pub struct BetaByMean(Arc<[[f32; 4]]>);

impl BetaByMean {
    /// The last table is kept, since it takes half as long as a stock's projection, and every
    /// stock of a file asks for the same.
    pub fn new(sd: f64) -> Self {
        static LAST: Mutex<Option<(f64, BetaByMean)>> = Mutex::new(None);
        let last = || LAST.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().clone().filter(|(own, _)| *own == sd);
        let table = known.map_or_else(|| Self::computed(sd), |(_, table)| table);
        *last() = Some((sd, table.clone()));
        table
    }

    fn computed(sd: f64) -> Self {
        let lower: Vec<_> = (0..=MEANS / 2)
            .into_par_iter()
            .map(|row| logit_quantiles(mean_of(row), sd, SCORES))
            .collect();
        let quantile = |row: usize, column: usize| match lower.get(row) {
            Some(logits) => logistic(logits[column]),
            None => logistic(-lower[MEANS.saturating_sub(row)][SCORES - column]),
        };
        let rows: Vec<Vec<f64>> = (0..MEANS + 2)
            .map(|row| (0..=SCORES).map(|column| quantile(row, column)).collect())
            .collect();
        let cells = rows.windows(2).flat_map(|pair| {
            pair[0].windows(2).zip(pair[1].windows(2)).map(|(near, far)| {
                let (slope, far_slope) = (near[1] - near[0], far[1] - far[0]);
                [near[0], slope, far[0] - near[0], far_slope - slope].map(|x| x as f32)
            })
        });
        Self(cells.collect())
    }

    /// Where a normal score falls in the table: work that every action can share.
    #[inline(always)]
    pub fn locate<S: Simd>(score: Lanes<S>) -> [Lanes<S>; 2] {
        let position = position(score, SCORES);
        let column = position.to_index().to_float();
        [column, position - column]
    }

    /// Blending the quantiles of two neighbouring means keeps the mean exact.
    #[inline(always)]
    pub fn at<S: Simd>(&self, mean: Lanes<S>, [column, along]: [Lanes<S>; 2]) -> Lanes<S> {
        let spared = END_DENSITY - MIDDLE_DENSITY;
        let middle = mean.clamp(END, 1.0 - END).mul_add(-spared, spared * END);
        let position = mean.mul_add(END_DENSITY, middle);
        let row = position.to_index().to_float();
        let cell = row.mul_add(SCORES as f32, column).to_index();
        let [value, slope, rise, twist] = cell.look_up(&self.0);
        twist.mul_add(along, rise).mul_add(position - row, slope.mul_add(along, value))
    }
}

/// The mean of a row in the lower half of the table.
fn mean_of(row: usize) -> f64 {
    let in_end = (row as f32).min(END * END_DENSITY);
    f64::from(in_end / END_DENSITY + (row as f32 - in_end) / MIDDLE_DENSITY)
}

#[inline(always)]
fn position<S: Simd>(score: Lanes<S>, cells: usize) -> Lanes<S> {
    let half = cells as f32 / 2.0;
    score.mul_add(half / REACH as f32, half).clamp(0.0, cells as f32 - 1e-3)
}

fn logistic(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}

/// Logits of the quantiles at `cells + 1` evenly spaced scores.
fn logit_quantiles(mean: f64, sd: f64, cells: usize) -> Vec<f64> {
    let logit = |x: f64| (x / (1.0 - x)).ln();
    let limit = mean * (1.0 - mean);
    // No beta has a variance of `limit` or more.
    let variance = (sd * sd).min(0.9 * limit);
    if variance <= 0.0 {
        return vec![logit(mean); cells + 1];
    }
    let size = limit / variance - 1.0;
    let (a, b) = (mean * size, (1.0 - mean) * size);
    let scores = (0..=cells).map(|i| REACH * (2.0 * i as f64 / cells as f64 - 1.0));
    if a.min(b) > 2000.0 {
        // The incomplete beta converges slowly here, and a skewed normal is as good.
        let skew = 2.0 * (b - a) * (size + 1.0).sqrt() / ((size + 2.0) * (a * b).sqrt());
        let quantile = |z: f64| mean + variance.sqrt() * (z + skew * (z * z - 1.0) / 6.0);
        return scores.map(|z| logit(quantile(z))).collect();
    }
    let log_beta = ln_beta(a, b);
    let mut logits: Vec<f64> = Vec::with_capacity(cells + 1);
    for score in scores {
        let guess = match logits[..] {
            [.., first, second, third] => first + 3.0 * (third - second),
            _ => logit(mean),
        };
        let tail = 0.5 * erfc(score.abs() / std::f64::consts::SQRT_2);
        logits.push(if score <= 0.0 {
            lower_tail_logit(a, b, log_beta, tail, guess)
        } else {
            -lower_tail_logit(b, a, log_beta, tail, -guess)
        });
    }
    logits
}

/// Newton's method on the log of the tail, which is concave in the logit, inside a bracket.
fn lower_tail_logit(a: f64, b: f64, log_beta: f64, tail: f64, guess: f64) -> f64 {
    // Beyond this a share is 0 or 1 for any purpose, and is still a normal f32.
    const EDGE: f64 = 30.0;
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    let mut logit = guess.clamp(-EDGE, EDGE);
    for _ in 0..100 {
        let (x, rest) = (logistic(logit), logistic(-logit));
        let below = if logit < 5.0 { beta_reg(a, b, x) } else { 1.0 - beta_reg(b, a, rest) };
        *(if below < tail { &mut low } else { &mut high }) = logit;
        if low >= EDGE || high <= -EDGE {
            break;
        }
        let density = (a * x.ln() + b * rest.ln() - log_beta).exp();
        let error = (below / tail).ln();
        let next = logit - error * below / density;
        if error.abs() < 1e-3 && (next - logit).abs() < 1e-2 {
            return next;
        }
        logit = if low < next && next < high {
            next.clamp(-EDGE, EDGE)
        } else {
            (low.max(-EDGE - 1.0) + high.min(EDGE + 1.0)) / 2.0
        };
    }
    logit
}
