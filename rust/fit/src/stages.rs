//! Two stages that each drift, seen one at a time or as their sum. `_fit/two_stages.py` uses it.
//!
//! Kalman's filter has four states: the drift and the noise of the lake, then those of the sea.

use crate::noise::Noise;
use crate::{Result, require};

type Four = [f64; 4];
const LAKE: Four = [1.0, 1.0, 0.0, 0.0];
const SIGHTS_TO_A_LOG: usize = 8;

/// A brood year, and whether its count holds the lake's residual and the sea's. Years never fall.
pub type Sight = (i32, bool, bool);

/// What the filter knows of one sight before it looks at the count.
#[derive(Clone, Copy)]
struct Step {
    /// What each state keeps of itself since the sight before.
    kept: Four,
    seen: Four,
    gain: Four,
    variance: f64,
    /// The covariance of each state with the lake's residual.
    with_lake: Four,
}

fn dot(a: Four, b: Four) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
}

fn four(of: impl FnMut(usize) -> f64) -> Four {
    std::array::from_fn(of)
}

fn steps(sights: &[Sight], persistence: f64, noises: [Noise; 2]) -> impl Iterator<Item = Step> {
    let [lake, sea] = noises;
    let usual = [lake.drift_variance, lake.luck_variance, sea.drift_variance, sea.luck_variance];
    let yearly = [persistence, lake.rho, persistence, sea.rho];
    let mut covariance: [Four; 4] =
        std::array::from_fn(|row| four(|at| if at == row { usual[row] } else { 0.0 }));
    let mut last = sights.first().map_or(0, |sight| sight.0);
    sights.iter().map(move |&(year, in_lake, at_sea)| {
        let kept = match year - std::mem::replace(&mut last, year) {
            0 => [1.0; 4],
            1 => yearly,
            gap => yearly.map(|share| share.powi(gap)),
        };
        for (row, own) in covariance.iter_mut().enumerate() {
            *own = four(|at| own[at] * kept[at] * kept[row]);
            own[row] += usual[row] * (1.0 - kept[row] * kept[row]);
        }
        let seen = [in_lake, in_lake, at_sea, at_sea].map(f64::from);
        let (shared, with_lake) =
            (covariance.map(|row| dot(row, seen)), covariance.map(|row| dot(row, LAKE)));
        let variance = dot(shared, seen);
        let precision = variance.recip();
        let gain = shared.map(|own| own * precision);
        for (row, own) in covariance.iter_mut().enumerate() {
            *own = four(|at| own[at] - gain[row] * shared[at]);
        }
        Step { kept, seen, gain, variance, with_lake }
    })
}

/// For each draw, X' V^-1 X by rows and then log det V, where V is the covariance of the sights
/// and X has a row of four `columns` for each.
pub fn stage_products(
    sights: &[Sight],
    persistence: f64,
    noises: &[[Noise; 2]],
    columns: &[Four],
) -> Result<Vec<[f64; 17]>> {
    require(columns.len() == sights.len(), "give a row of columns for each sight")?;
    let of_draw = |&noises: &[Noise; 2]| {
        // The filter is linear, so it follows each column apart. These are by state, then column.
        let (mut means, mut products) = ([[0.0; 4]; 4], [[0.0; 4]; 4]);
        let (mut volume, mut log_volume) = (1.0, 0.0);
        for (place, (step, row)) in steps(sights, persistence, noises).zip(columns).enumerate() {
            let mut surprise = *row;
            for (state, mean) in means.iter_mut().enumerate() {
                *mean = mean.map(|own| own * step.kept[state]);
                surprise = four(|at| surprise[at] - step.seen[state] * mean[at]);
            }
            let precision = step.variance.recip();
            for state in 0..4 {
                let weighed = surprise[state] * precision;
                means[state] = four(|at| means[state][at] + step.gain[state] * surprise[at]);
                products[state] = four(|at| products[state][at] + weighed * surprise[at]);
            }
            volume *= step.variance;
            if (place + 1) % SIGHTS_TO_A_LOG == 0 {
                log_volume += std::mem::replace(&mut volume, 1.0).ln();
            }
        }
        let mut found = [log_volume + volume.ln(); 17];
        found[..16].copy_from_slice(products.as_flattened());
        found
    };
    Ok(noises.iter().map(of_draw).collect())
}

/// The mean of the lake's residual at each sight, given them all. It and `errors` are by draw,
/// then sight.
pub fn lake_residuals(
    sights: &[Sight],
    persistence: f64,
    noises: &[[Noise; 2]],
    errors: &[f64],
) -> Result<Vec<f64>> {
    let count = sights.len();
    require(count > 0 && errors.len() == count * noises.len(), "give each draw all its errors")?;
    let (mut found, mut trail) = (vec![0.0; errors.len()], Vec::with_capacity(count));
    for ((&noises, errors), lake) in
        noises.iter().zip(errors.chunks(count)).zip(found.chunks_mut(count))
    {
        let mut mean = [0.0; 4];
        for ((step, error), own) in steps(sights, persistence, noises).zip(errors).zip(&mut *lake) {
            mean = four(|at| mean[at] * step.kept[at]);
            let surprise = error - dot(step.seen, mean);
            *own = dot(LAKE, mean);
            mean = four(|at| mean[at] + step.gain[at] * surprise);
            trail.push((step, surprise));
        }
        // Each sight's pull on the states, carried back from the last.
        let mut pull = [0.0; 4];
        for ((step, surprise), own) in trail.drain(..).zip(lake).rev() {
            let news = surprise / step.variance - dot(step.gain, pull);
            pull = four(|at| pull[at] + step.seen[at] * news);
            *own += dot(step.with_lake, pull);
            pull = four(|at| pull[at] * step.kept[at]);
        }
    }
    Ok(found)
}
