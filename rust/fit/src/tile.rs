//! The filter of `noise.rs` for many draws at once, in loops that the compiler vectorises.

use std::ops::Range;

use crate::noise::{Noise, Spread, gaps, kept};
use crate::{Result, require, widest};

/// Draws that go through the broods together, so that none waits on its own last step.
const TOGETHER: usize = 64;
/// Broods whose variances are multiplied before a logarithm is taken.
const BROODS_TO_A_LOG: usize = 8;

pub(crate) type Lanes = [f64; TOGETHER];

pub(crate) fn tiles(draws: usize) -> impl Iterator<Item = Range<usize>> {
    (0..draws).step_by(TOGETHER).map(move |first| first..draws.min(first + TOGETHER))
}

/// Lanes beyond the last draw repeat it.
#[inline(always)]
pub(crate) fn lanes<T>(draws: &[T], value: impl Fn(&T) -> f64) -> Lanes {
    let mut found = [draws.last().map_or(0.0, &value); TOGETHER];
    for (lane, draw) in found.iter_mut().zip(draws) {
        *lane = value(draw);
    }
    found
}

/// Some draws' noise, and the step from one brood to the next.
struct Tile {
    luck_variance: Lanes,
    drift_variance: Lanes,
    rho: Lanes,
    persistence: f64,
    gap: i32,
    drift_kept: f64,
    luck_kept: Lanes,
}

impl Tile {
    #[inline(always)]
    fn new(noises: &[Noise], persistence: f64) -> Self {
        Self {
            luck_variance: lanes(noises, |own| own.luck_variance),
            drift_variance: lanes(noises, |own| own.drift_variance),
            rho: lanes(noises, |own| own.rho),
            persistence,
            gap: 0,
            drift_kept: 0.0,
            luck_kept: [0.0; TOGETHER],
        }
    }

    #[inline(always)]
    fn step(&mut self, gap: i32) {
        if gap != std::mem::replace(&mut self.gap, gap) {
            self.drift_kept = kept(self.persistence, gap);
            self.luck_kept = self.rho.map(|rho| kept(rho, gap));
        }
    }

    #[inline(always)]
    fn spread(&self, at: usize, uncertainty: f64) -> Spread {
        let noise = Noise {
            luck_variance: self.luck_variance[at],
            drift_variance: self.drift_variance[at],
            rho: self.rho[at],
        };
        noise.spread(self.drift_kept, self.luck_kept[at], uncertainty)
    }
}

/// [`Residuals::level_likelihood`] of one tile, whose errors in each brood come from `errors`.
#[inline(always)]
pub(crate) fn levels_of_tile(
    years: &[i32],
    persistence: f64,
    noises: &[Noise],
    errors: impl Fn(usize) -> Lanes,
) -> impl Iterator<Item = [f64; 3]> {
    let mut tile = Tile::new(noises, persistence);
    let [mut misfit, mut cross, mut precision, mut uncertainty] = [[0.0; TOGETHER]; 4];
    // The filter is linear, so it follows the errors and a series of ones apart.
    let [mut drift, mut drift_of_ones, mut last] = [[0.0; TOGETHER]; 3];
    let mut volume = [1.0; TOGETHER];
    for (brood, gap) in gaps(years).enumerate().take(years.len()) {
        let error = errors(brood);
        tile.step(gap);
        for at in 0..TOGETHER {
            let spread = tile.spread(at, uncertainty[at]);
            let surprise = spread.follow(&mut drift[at], last[at], error[at]);
            let of_ones = spread.follow(&mut drift_of_ones[at], 1.0, 1.0);
            (uncertainty[at], last[at]) = (spread.left, error[at]);
            misfit[at] += surprise * surprise * spread.precision;
            cross[at] += surprise * of_ones * spread.precision;
            precision[at] += of_ones * of_ones * spread.precision;
            volume[at] *= spread.variance;
        }
        // One logarithm serves many broods, and most often all.
        let is_far = |own: &f64| !(1e-60..1e60).contains(own);
        if (brood + 1) % BROODS_TO_A_LOG == 0 {
            for (sum, own) in misfit.iter_mut().zip(&mut volume).filter(|(_, own)| is_far(own)) {
                *sum += std::mem::replace(own, 1.0).ln();
            }
        }
    }
    (0..noises.len()).map(move |at| [misfit[at] + volume[at].ln(), cross[at], precision[at]])
}

/// Residuals by brood and then draw, and each draw's noise.
pub struct Residuals<'a> {
    years: &'a [i32],
    persistence: f64,
    noises: &'a [Noise],
    errors: &'a [f64],
}

impl<'a> Residuals<'a> {
    pub fn new(
        years: &'a [i32],
        persistence: f64,
        noises: &'a [Noise],
        errors: &'a [f64],
    ) -> Result<Self> {
        let is_whole = !errors.is_empty() && errors.len() == years.len() * noises.len();
        require(is_whole, "give an error for each brood and draw")?;
        Ok(Self { years, persistence, noises, errors })
    }

    /// For each draw, minus twice the log likelihood of a level m is
    /// `misfit - 2 cross m + precision m^2`. Gives those three by draw.
    pub fn level_likelihood(&self) -> Vec<[f64; 3]> {
        let mut found = Vec::with_capacity(self.noises.len());
        for draws in tiles(self.noises.len()) {
            found.extend(widest(
                #[inline(always)]
                || {
                    levels_of_tile(
                        self.years,
                        self.persistence,
                        &self.noises[draws.clone()],
                        #[inline(always)]
                        |brood| self.row(self.errors, brood, &draws),
                    )
                },
            ));
        }
        found
    }

    /// Each residual less its forecast, the variance of that, and then the drift's mean and
    /// variance. Each of the four is by brood and draw.
    pub fn filtered(&self) -> Vec<f64> {
        let (mut found, mut trail) = (vec![0.0; 4 * self.errors.len()], Vec::new());
        for draws in tiles(self.noises.len()) {
            widest(
                #[inline(always)]
                || self.forwards(&draws, &mut trail),
            );
            for (brood, seen) in trail.iter().enumerate() {
                for (table, row) in found.chunks_mut(self.errors.len()).zip(seen) {
                    self.set_row(table, brood, &draws, row);
                }
            }
        }
        found
    }

    /// Turns standard normals into one path of the drift for each draw, given all its residuals.
    pub fn draw_drift(&self, normals: &mut [f64]) -> Result<()> {
        require(normals.len() == self.errors.len(), "give a normal for each brood and draw")?;
        let mut trail = Vec::new();
        for draws in tiles(self.noises.len()) {
            widest(
                #[inline(always)]
                || {
                    self.forwards(&draws, &mut trail);
                    self.backwards(&draws, &trail, normals);
                },
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn forwards(&self, draws: &Range<usize>, trail: &mut Vec<[Lanes; 4]>) {
        let mut tile = Tile::new(&self.noises[draws.clone()], self.persistence);
        let [mut surprise, mut variance, mut drift, mut uncertainty, mut last] =
            [[0.0; TOGETHER]; 5];
        trail.clear();
        for (brood, gap) in gaps(self.years).enumerate() {
            let error = self.row(self.errors, brood, draws);
            tile.step(gap);
            for at in 0..TOGETHER {
                let spread = tile.spread(at, uncertainty[at]);
                surprise[at] = spread.follow(&mut drift[at], last[at], error[at]);
                (variance[at], uncertainty[at]) = (spread.variance, spread.left);
            }
            last = error;
            trail.push([surprise, variance, drift, uncertainty]);
        }
    }

    #[inline(always)]
    fn backwards(&self, draws: &Range<usize>, trail: &[[Lanes; 4]], path: &mut [f64]) {
        let mut tile = Tile::new(&self.noises[draws.clone()], self.persistence);
        let [mut later, mut later_luck] = [[0.0; TOGETHER]; 2];
        for (brood, [_, _, drift, uncertainty]) in trail.iter().enumerate().rev() {
            // The last brood has no later one, which is as if that kept nothing of it.
            tile.step(self.years.get(brood + 1).map_or(0, |next| next - self.years[brood]));
            let (error, normal) =
                (self.row(self.errors, brood, draws), self.row(path, brood, draws));
            for at in 0..TOGETHER {
                let (drift_kept, luck_kept) = (tile.drift_kept, tile.luck_kept[at]);
                let gained = tile.drift_variance[at] * (1.0 - drift_kept * drift_kept);
                let luck_gained = tile.luck_variance[at] * (1.0 - luck_kept * luck_kept);
                let (from_drift, from_luck) = (drift_kept / gained, luck_kept / luck_gained);
                let learnt = drift_kept * from_drift + luck_kept * from_luck;
                let variance = uncertainty[at] / (1.0 + uncertainty[at] * learnt);
                let pull = from_drift * (later[at] - drift_kept * drift[at])
                    + from_luck * (luck_kept * (error[at] - drift[at]) - later_luck[at]);
                later[at] = drift[at] + pull * variance + variance.sqrt() * normal[at];
                later_luck[at] = error[at] - later[at];
            }
            self.set_row(path, brood, draws, &later);
        }
    }

    #[inline(always)]
    fn row(&self, table: &[f64], brood: usize, draws: &Range<usize>) -> Lanes {
        lanes(&table[brood * self.noises.len()..][draws.clone()], |&own| own)
    }

    #[inline(always)]
    fn set_row(&self, table: &mut [f64], brood: usize, draws: &Range<usize>, row: &Lanes) {
        table[brood * self.noises.len()..][draws.clone()].copy_from_slice(&row[..draws.len()]);
    }
}
