//! The parameters of a tile of trials, and the curves of survival, vulnerability and fecundity.

use std::f32::consts::LOG2_E;

use super::{Draws, Model};
use crate::math::{LANES, Lanes, Simd, vectorised};

/// The posterior draw that each trial of a tile takes.
pub(super) type Rows = [u32; LANES];

pub(super) fn pick<S: Simd>(simd: S, draws: &Draws, rows: &Rows) -> Lanes<S> {
    match draws[..] {
        [value] => Lanes::from_array(simd, &[value; LANES]),
        _ => Lanes::from_array(simd, &rows.map(|row| draws[row as usize])),
    }
}

#[inline(always)]
fn exp<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    (x * LOG2_E).exp2()
}

/// A stage's part of c1, c2 and c3.
struct Hazards<S: Simd> {
    base: Lanes<S>,
    foraging: Lanes<S>,
    crowding: Lanes<S>,
}

#[derive(Clone, Copy)]
pub(super) struct BevertonHolt<S: Simd> {
    alpha: Lanes<S>,
    beta: Lanes<S>,
}

impl<S: Simd> BevertonHolt<S> {
    #[inline(always)]
    fn new(hazards: &Hazards<S>, zooplankton: f32) -> Self {
        let rate = hazards.foraging.mul_add(1.0 / zooplankton, hazards.base) * 0.5;
        let alpha = exp(rate.min(40.0) * -1.0);
        // (1 - alpha) / rate, by its series where the difference would cancel.
        let series = rate.mul_add(-1.0 / 24.0, 1.0 / 6.0).mul_add(rate, -0.5).mul_add(rate, 1.0);
        let exposure = series.when(rate.lt(0.1), alpha.taken_from(1.0) / rate.max(0.1));
        Self { alpha, beta: hazards.crowding * exposure * (0.5 / (zooplankton * zooplankton)) }
    }

    #[inline(always)]
    pub fn survivors(&self, fish: Lanes<S>) -> Lanes<S> {
        self.alpha * fish / self.beta.mul_add(fish, 1.0)
    }
}

/// What a year's zooplankton decides.
#[derive(Clone, Copy)]
pub(super) struct Conditions<S: Simd> {
    pub egg_to_fry: BevertonHolt<S>,
    pub fry_to_yearling: BevertonHolt<S>,
    /// Linf (1 - exp(-K)) in an empty lake.
    pub uncrowded_growth: Lanes<S>,
}

pub(super) struct Biology<S: Simd> {
    stages: [Hazards<S>; 2],
    sigma: Lanes<S>,
    base_length: Lanes<S>,
    zooplankton_effect: Lanes<S>,
    pub fry_length: Lanes<S>,
    pub crowding: Lanes<S>,
    /// exp(-K)
    pub length_kept: Lanes<S>,
    /// M / 2
    pub half_mortality: Lanes<S>,
    pub half_survival: Lanes<S>,
    pub fishing_mortality: Lanes<S>,
    /// Intercept and slope on length, of the base-2 log odds against being vulnerable.
    vulnerability: [Lanes<S>; 2],
    /// Intercept and slope on length, in base-2 logs, for a spawner of either sex.
    fecundity: [Lanes<S>; 2],
    pub age3_share: Lanes<S>,
    pub eggs_per_return: Lanes<S>,
}

impl<S: Simd> Biology<S> {
    pub fn new(simd: S, model: &Model, rows: &Rows) -> Self {
        vectorised!(simd, {
            let Model { early_life: early, growth, fishery, spawning, .. } = model;
            let of = |draws| pick(simd, draws, rows);
            let (base, foraging) = (of(&early.base_mortality), of(&early.foraging_mortality));
            let crowding = of(&early.crowding);
            let shares = [&early.base_share, &early.foraging_share, &early.crowding_share].map(of);
            let half_mortality = of(&model.natural_mortality) * 0.5;
            let slope = Lanes::splat(simd, -LOG2_E) / of(&fishery.vulnerable_spread);
            Self {
                stages: [
                    Hazards {
                        base: base * shares[0],
                        foraging: foraging * shares[1],
                        crowding: crowding * shares[2],
                    },
                    Hazards {
                        base: base * shares[0].taken_from(1.0),
                        foraging: foraging * shares[1].taken_from(1.0),
                        crowding: crowding * shares[2].taken_from(1.0),
                    },
                ],
                sigma: of(&early.sigma),
                base_length: of(&growth.base_length),
                zooplankton_effect: of(&growth.zooplankton_effect),
                fry_length: of(&growth.fry_length),
                crowding: of(&growth.crowding),
                length_kept: exp(of(&growth.rate) * -1.0),
                half_mortality,
                half_survival: exp(half_mortality * -1.0),
                fishing_mortality: of(&fishery.mortality),
                vulnerability: [slope * of(&fishery.vulnerable_length) * -1.0, slope],
                fecundity: [
                    of(&spawning.fecundity_intercept).mul_add(LOG2_E, -1.0),
                    of(&spawning.fecundity_power),
                ],
                age3_share: of(&spawning.age3_share),
                eggs_per_return: of(&spawning.sea_run_fecundity) * 0.5,
            }
        })
    }

    pub fn conditions(&self, simd: S, zooplankton: f32) -> Conditions<S> {
        vectorised!(simd, {
            let longest = self.zooplankton_effect.mul_add(zooplankton, self.base_length);
            Conditions {
                egg_to_fry: BevertonHolt::new(&self.stages[0], zooplankton),
                fry_to_yearling: BevertonHolt::new(&self.stages[1], zooplankton),
                uncrowded_growth: longest * self.length_kept.taken_from(1.0),
            }
        })
    }

    /// Turns standard normals into multipliers of fry, whose mean is 1.
    pub fn year_class_strengths(&self, simd: S, normals: &mut [Lanes<S>]) {
        vectorised!(simd, {
            for value in normals {
                *value = exp((self.sigma.mul_add(-0.5, *value) * self.sigma).max(-40.0));
            }
        })
    }

    #[inline(always)]
    pub fn vulnerability(&self, length: Lanes<S>) -> Lanes<S> {
        let [intercept, slope] = self.vulnerability;
        // The limits keep later products clear of denormals.
        let odds_against = length.mul_add(slope, intercept).clamp(-40.0, 40.0).exp2();
        Lanes::splat(length.simd(), 1.0) / (odds_against + 1.0)
    }

    #[inline(always)]
    pub fn summer_survival(&self, vulnerability: Lanes<S>) -> Lanes<S> {
        (vulnerability.mul_add(self.fishing_mortality, self.half_mortality) * -LOG2_E).exp2()
    }

    #[inline(always)]
    pub fn eggs_per_spawner(&self, length: Lanes<S>) -> Lanes<S> {
        let [intercept, power] = self.fecundity;
        length.log2().mul_add(power, intercept).clamp(-40.0, 40.0).exp2()
    }
}
