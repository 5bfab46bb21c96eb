//! A series, such as the sea's temperature, that moves the productivity of a stage.

use std::f32::consts::LOG2_E;

use serde::Deserialize;

use super::purpose::Purpose;
use super::{ByState, EARLIER_BROODS};
use crate::Trials;
use crate::math::{Bits, Lanes, Simd};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Covariate {
    /// Names the series' random numbers, which all that use it share.
    pub stream: u64,
    /// The place of the first brood's among them, so that a calendar year has one at any lag.
    pub first_normal: usize,
    /// On the log of the offspring, of one standard deviation.
    pub effect: ByState,
    /// By brood, in standard deviations: a constant, the share of the value before that is kept,
    /// the spread of what is new, and a shift that is not carried on. A known value is a constant.
    pub steps: Vec<[f32; 4]>,
}

impl Covariate {
    pub(super) fn normals(&self) -> usize {
        self.first_normal + self.steps.len()
    }

    /// Adds its effect to each brood's productivity, which is a logarithm to base 2.
    #[inline(always)]
    pub(super) fn add_to<S: Simd>(
        &self,
        by_brood: &mut [Lanes<S>],
        (tile, states): (Trials, Bits<S>),
        normals: &mut [Lanes<S>],
    ) {
        let simd = states.simd();
        Purpose::Covariate.generator(simd, self.stream, tile).fill_normal(simd, normals);
        let (effect, mut value) = (self.effect.at(states) * LOG2_E, Lanes::zero(simd));
        let steps = self.steps.iter().zip(&normals[self.first_normal..]);
        for (brood, (step, normal)) in by_brood[EARLIER_BROODS..].iter_mut().zip(steps) {
            let [constant, kept, spread, shift] = *step;
            value = value.mul_add(kept, normal.mul_add(spread, constant));
            *brood = effect.mul_add(value + shift, *brood);
        }
    }
}
