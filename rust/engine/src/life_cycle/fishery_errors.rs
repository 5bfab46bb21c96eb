//! Forecast error and implementation error: their draws, and what they do.

use std::f32::consts::LOG2_E;

use super::Model;
use super::purpose::Purpose;
use crate::Trials;
use crate::math::{Lanes, Simd, vectorised};
use crate::random::BetaByMean;

/// The least that escapes a fishery whose target is below 1.
const LEAST_ESCAPING: f32 = 1e-9;

/// What a tile of trials drew for one fishery.
pub(super) struct FisheryDraws<S: Simd> {
    /// By year: where the harvest rate's draw falls in its table. Empty if rates are exact.
    rate: Vec<[Lanes<S>; 2]>,
    /// By year: the run that the rule sees over the true run. Empty if it sees the true run.
    run_size: Vec<Lanes<S>>,
    run_size_sigma: f32,
}

impl<S: Simd> FisheryDraws<S> {
    pub fn empty(simd: S, model: &Model, is_needed: bool, own_sigma: Option<f64>) -> Self {
        let sigma = own_sigma.unwrap_or(model.run_size_sigma);
        let years_if = |error: f64| if is_needed && error > 0.0 { model.years } else { 0 };
        Self {
            rate: vec![[Lanes::zero(simd); 2]; years_if(model.harvest_rate_sd)],
            run_size: vec![Lanes::zero(simd); years_if(sigma)],
            run_size_sigma: sigma as f32,
        }
    }

    /// `purposes` are those of the rate and of the run size.
    pub fn draw(
        &mut self,
        simd: S,
        model: &Model,
        purposes: [Purpose; 2],
        owner: u64,
        tile: Trials,
    ) {
        vectorised!(simd, {
            if !self.rate.is_empty() {
                // The scores stand at the front, and so the last year is filled in first.
                let (years, values) = (self.rate.len(), self.rate.as_flattened_mut());
                purposes[0].generator(simd, owner, tile).fill_normal(simd, &mut values[..years]);
                for year in (0..years).rev() {
                    [values[2 * year], values[2 * year + 1]] = BetaByMean::locate(values[year]);
                }
            }
            if !self.run_size.is_empty() {
                purposes[1].generator(simd, owner, tile).fill_normal(simd, &mut self.run_size);
                let sigma = self.run_size_sigma;
                let bias = if model.bias_correction { sigma * sigma / 2.0 } else { 0.0 };
                for error in &mut self.run_size {
                    *error = error.mul_add(sigma * LOG2_E, -bias * LOG2_E).exp2();
                }
            }
        })
    }
}

/// How a fishery misjudges the run and misses its target.
#[derive(Clone, Copy)]
pub(super) struct Errors<'a, S: Simd> {
    table: Option<&'a BetaByMean>,
    rate: &'a [[Lanes<S>; 2]],
    run_size: &'a [Lanes<S>],
}

impl<'a, S: Simd> Errors<'a, S> {
    #[inline(always)]
    pub fn new(table: Option<&'a BetaByMean>, draws: &'a FisheryDraws<S>) -> Self {
        Self { table, rate: &draws.rate, run_size: &draws.run_size }
    }

    #[inline(always)]
    pub fn seen(&self, year: usize, run: Lanes<S>) -> Lanes<S> {
        match self.run_size.get(year) {
            Some(&error) => (run * error).min(f32::MAX),
            None => run,
        }
    }

    /// The share of the run that is not caught.
    #[inline(always)]
    pub fn escaping(&self, year: usize, target: Lanes<S>) -> Lanes<S> {
        let escaping = target.taken_from(1.0);
        let Some(table) = self.table else { return escaping };
        // The table is of what escapes, where f32 has digits to spare near zero.
        table.at(escaping, self.rate[year]).clamp(escaping.min(LEAST_ESCAPING), 1.0)
    }
}
