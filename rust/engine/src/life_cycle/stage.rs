//! A stage made ready for the kernel: its table of states, and its draws for a tile.

use std::f32::consts::LOG2_E;

use super::states::States;
use super::{Covariate, Curve, DRIFT_PERSISTENCE, EARLIER_BROODS, MOST, Stage};
use crate::error::require;
use crate::math::{Bits, Lanes, Portable, Simd, align_stack, vectorised};
use crate::{Result, Trials};

pub(super) struct PreparedStage {
    pub curve: Curve,
    pub ceiling: f32,
    lines: Vec<Line>,
    /// Where `Stage::first_new_brood` stands in a series by brood.
    first_new: usize,
    pub states: States,
    log_productivity: Vec<f32>,
    covariates: Vec<Covariate>,
    bias_correction: bool,
    /// Whether sigma is zero throughout, so that no normals need be drawn.
    pub noiseless: bool,
    pub drifts: bool,
    /// The power to which a hatchery shares this stage's luck.
    pub shared_survival: f32,
}

/// A row for each state.
struct Line {
    shape: Vec<[f32; 4]>,
    /// The log of the curve's scale, sigma, rho, and the bias that one year's noise adds.
    noise: Vec<[f32; 4]>,
    /// The last noise, the last drift, the spread of a year's new drift, and the bias that it adds.
    /// It is one row of zeros for a stage that has none of these.
    start: Vec<[f32; 4]>,
}

/// What a tile of trials drew for a stage.
pub(super) struct StageDraws<S: Simd> {
    /// By cycle line.
    pub shapes: Vec<[Lanes<S>; 4]>,
    /// By brood: standard normals at first, then the curve's scale or its log, noise and all.
    pub by_brood: Vec<Lanes<S>>,
    /// By brood: the standard normals behind the drift. Empty where none are needed.
    pub drift: Vec<Lanes<S>>,
    /// By brood: what its noise, new drift and productivity do to hatchery survival, if anything.
    pub luck: Vec<Lanes<S>>,
    /// Room for the standard normals behind any one covariate.
    pub covariate: Vec<Lanes<S>>,
}

impl PreparedStage {
    pub fn new(stage: &Stage, years: usize, bias_correction: bool) -> Result<Self> {
        let states = stage.weights.len().max(1);
        require!(!stage.lines.is_empty() && stage.unit > 0.0, "a stage needs a line and a unit");
        let mut lines = Vec::new();
        for values in &stage.lines {
            let mut line = Line { shape: Vec::new(), noise: Vec::new(), start: Vec::new() };
            for state in 0..states {
                let parameter = |name: &str| {
                    let column = values.get(name).map_or(&[][..], Vec::as_slice);
                    require!(
                        [1, states].contains(&column.len()),
                        "{name} needs 1 or {states} values"
                    );
                    Ok(column[state.min(column.len() - 1)])
                };
                let coefficients = stage.curve.coefficients(parameter, stage.unit)?;
                let (sigma, rho) = (parameter("sigma")?, parameter("rho")?);
                let [spread, bias] = [sigma, sigma * sigma / 2.0].map(|x| x as f32 * LOG2_E);
                line.shape.push(coefficients.shape.map(finite));
                line.noise.push([finite(coefficients.scale.log2()), spread, rho as f32, bias]);
                let optional = |name| values.get(name).map_or(Ok(0.0), |_| parameter(name));
                let kept = f64::from(DRIFT_PERSISTENCE);
                let step = optional("drift_sd")? * (1.0 - kept * kept).sqrt();
                let start =
                    [optional("last_noise")?, optional("last_drift")?, step, step * step / 2.0];
                line.start.push(start.map(|x| x as f32 * LOG2_E));
            }
            if line.start.iter().all(|row| *row == [0.0; 4]) {
                line.start.truncate(1);
            }
            lines.push(line);
        }
        let productivity = |brood: usize| {
            let factor =
                brood.checked_sub(EARLIER_BROODS).and_then(|year| stage.productivity.get(year));
            factor.map_or(0.0, |factor| finite(factor.log2()))
        };
        let drifts = lines.iter().flat_map(|line| &line.start).any(|row| row[1..] != [0.0; 3]);
        require!(!drifts || lines.len() == 1, "a stage with cycle lines cannot drift");
        require!(
            stage.covariates.iter().all(|own| lines.len() == 1 && own.effect.fits(states)),
            "a covariate needs a stage of one line, and one effect or one for each state"
        );
        Ok(Self {
            covariates: stage.covariates.clone(),
            curve: stage.curve,
            ceiling: stage.ceiling.map_or(MOST, finite),
            first_new: EARLIER_BROODS + stage.first_new_brood,
            drifts,
            shared_survival: 0.0,
            noiseless: lines.iter().flat_map(|line| &line.noise).all(|row| row[1] == 0.0),
            lines,
            bias_correction,
            states: States::new(&stage.weights, (0..states as u32).collect()),
            log_productivity: (0..EARLIER_BROODS + years).map(productivity).collect(),
        })
    }

    pub fn empty_draws<S: Simd>(&self, simd: S) -> StageDraws<S> {
        let broods_if = |needed: bool| usize::from(needed) * self.log_productivity.len();
        let normals = self.covariates.iter().map(Covariate::normals).max();
        StageDraws {
            covariate: vec![Lanes::zero(simd); normals.unwrap_or(0)],
            shapes: vec![[Lanes::zero(simd); 4]; self.lines.len()],
            by_brood: vec![Lanes::zero(simd); self.log_productivity.len()],
            drift: vec![Lanes::zero(simd); broods_if(self.drifts)],
            luck: vec![Lanes::zero(simd); broods_if(self.shared_survival > 0.0)],
        }
    }

    /// The curve at some states and cycle line, with no new noise, so many years on.
    pub fn median(
        &self,
        states: Bits<Portable>,
        (line, year): (usize, i32),
        parents: Lanes<Portable>,
    ) -> Lanes<Portable> {
        let line = &self.lines[line % self.lines.len()];
        let drift = row_of(&line.start, states)[1] * DRIFT_PERSISTENCE.powi(year);
        let log_scale = row_of(&line.noise, states)[0] + drift;
        let scale = if self.curve.has_plain_scale() { log_scale.exp2() } else { log_scale };
        let shape = row_of(&line.shape, states);
        self.curve.offspring(&shape, scale, parents, &[parents; 3], self.ceiling)
    }

    /// Turns the standard normals in `draws` into autocorrelated noise about each trial's curve.
    pub fn shape_noise<S: Simd>(
        &self,
        simd: S,
        tile: Trials,
        states: Bits<S>,
        draws: &mut StageDraws<S>,
    ) {
        vectorised!(simd, {
            align_stack(simd);
            let cycle = self.lines.len();
            for (index, line) in self.lines.iter().enumerate() {
                draws.shapes[index] = row_of(&line.shape, states);
                let [log_scale, sigma, rho, bias] = row_of(&line.noise, states);
                let values = &mut draws.by_brood[..self.log_productivity.len()];
                let productivity = &self.log_productivity[..];
                let start = row_of(&line.start, states);
                let (mut brood, mut noise) = ((EARLIER_BROODS + index) % cycle, start[0]);
                while brood < productivity.len() {
                    let value = noise.mul_add(rho, values[brood] * sigma);
                    values[brood] = value + (log_scale + productivity[brood]);
                    if brood >= self.first_new {
                        noise = value;
                    }
                    brood += cycle;
                }
                // The noise's variance, and so its bias, builds up from zero with it.
                let mut carried = Lanes::zero(simd);
                let broods = ((EARLIER_BROODS + index) % cycle..values.len()).step_by(cycle);
                for brood in broods.take_while(|_| self.bias_correction) {
                    let total = carried.mul_add(rho * rho, bias);
                    values[brood] = values[brood] - total;
                    if brood >= self.first_new {
                        carried = total;
                    }
                }
                if self.drifts {
                    self.add_drift(start, &draws.drift, values);
                }
                for covariate in &self.covariates {
                    covariate.add_to(values, (tile, states), &mut draws.covariate);
                }
                for brood in ((EARLIER_BROODS + index) % cycle..draws.luck.len()).step_by(cycle) {
                    let usual = log_scale + start[1];
                    draws.luck[brood] = ((values[brood] - usual) * self.shared_survival).exp2();
                }
            }
            if self.curve.has_plain_scale() {
                for scale in &mut draws.by_brood {
                    *scale = scale.exp2();
                }
            }
        })
    }

    #[inline(always)]
    fn add_drift<S: Simd>(
        &self,
        [_, mut drift, step, bias]: [Lanes<S>; 4],
        normals: &[Lanes<S>],
        values: &mut [Lanes<S>],
    ) {
        let mut carried = Lanes::zero(drift.simd());
        for (brood, (value, normal)) in values.iter_mut().zip(normals).enumerate() {
            if brood >= self.first_new {
                drift = drift.mul_add(DRIFT_PERSISTENCE, *normal * step);
                if self.bias_correction {
                    carried = carried.mul_add(DRIFT_PERSISTENCE * DRIFT_PERSISTENCE, bias);
                }
            }
            *value += drift - carried;
        }
    }

    /// The cycle line of the earliest brood.
    pub fn first_line(&self) -> usize {
        let cycle = self.lines.len();
        (cycle - EARLIER_BROODS % cycle) % cycle
    }
}

#[inline(always)]
fn row_of<S: Simd>(table: &[[f32; 4]], states: Bits<S>) -> [Lanes<S>; 4] {
    let simd = states.simd();
    match *table {
        [[a, b, c, d]] => [
            Lanes::splat(simd, a),
            Lanes::splat(simd, b),
            Lanes::splat(simd, c),
            Lanes::splat(simd, d),
        ],
        _ => states.look_up(table),
    }
}

/// Keeps infinities out of the kernel, where they would meet zeros and make NaN.
fn finite(value: f64) -> f32 {
    value.clamp(-1e30, 1e30) as f32
}
