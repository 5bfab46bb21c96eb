//! Recruitment curves. A new curve needs a variant here and an arm in each `match`.

use std::f64::consts::LOG2_E;

use serde::Deserialize;

use super::FEWEST;
use crate::Result;
use crate::math::{Lanes, Simd};

/// Offspring as a function of parents S. Every curve is proportional to its `alpha`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Curve {
    /// alpha S exp(-beta S)
    #[default]
    Ricker,
    /// Ricker, with `beta1` to `beta3` for the spawners of the three years before.
    Larkin,
    /// alpha S / (1 + S / half_saturation)
    BevertonHolt,
    /// alpha S^d / (1 + S^d / half_saturation), where d is `depensation`
    DepensatoryBevertonHolt,
    /// alpha S / (1 + S / half_saturation)^compensation
    Hassell,
    /// alpha S^exponent
    Power,
    /// alpha S, but no more than S
    Survival,
}

/// A curve's parameters in fish and base-2 logarithms, as [`Curve::offspring`] wants them.
pub(super) struct Coefficients {
    /// What multiplies the whole curve. The noise is added to its logarithm.
    pub scale: f64,
    pub shape: [f64; 4],
}

impl Curve {
    pub(super) fn coefficients(
        self,
        parameter: impl Fn(&str) -> Result<f64>,
        unit: f64,
    ) -> Result<Coefficients> {
        let alpha = parameter("alpha")?;
        let per_fish = |name| parameter(name).map(|beta| -beta * LOG2_E / unit);
        let (scale, shape) = match self {
            Self::Ricker => (alpha, [per_fish("beta")?, 0.0, 0.0, 0.0]),
            Self::Larkin => {
                let betas = ["beta", "beta1", "beta2", "beta3"].map(per_fish);
                let [now, one, two, three] = betas;
                (alpha, [now?, one?, two?, three?])
            }
            Self::BevertonHolt => {
                let half = parameter("half_saturation")? * unit;
                (alpha * half, [half, 0.0, 0.0, 0.0])
            }
            Self::DepensatoryBevertonHolt => {
                let (half, power) = (parameter("half_saturation")?, parameter("depensation")?);
                (alpha * half * unit, [-power, half.log2() + power * unit.log2(), 0.0, 0.0])
            }
            Self::Hassell => {
                let half = parameter("half_saturation")? * unit;
                (alpha, [1.0 / half, -parameter("compensation")?, 0.0, 0.0])
            }
            Self::Power => {
                let power = parameter("exponent")?;
                (alpha * unit.powf(1.0 - power), [power, 0.0, 0.0, 0.0])
            }
            Self::Survival => (alpha, [0.0; 4]),
        };
        Ok(Coefficients { scale, shape })
    }

    /// Whether the curve reads the parents of earlier years.
    pub(super) fn looks_back(self) -> bool {
        self == Self::Larkin
    }

    /// Whether the curve takes its scale as it is, and not as a logarithm. That spares every
    /// action an exponential.
    pub(super) fn has_plain_scale(self) -> bool {
        matches!(self, Self::BevertonHolt | Self::DepensatoryBevertonHolt | Self::Survival)
    }

    /// `scale` includes the noise. `earlier` holds the parents of one, two and three years before.
    #[inline(always)]
    pub(super) fn offspring<S: Simd>(
        self,
        shape: &[Lanes<S>; 4],
        scale: Lanes<S>,
        parents: Lanes<S>,
        earlier: &[Lanes<S>; 3],
        ceiling: f32,
    ) -> Lanes<S> {
        let offspring = match self {
            Self::Ricker => parents * parents.mul_add(shape[0], scale).exp2(),
            Self::Larkin => {
                let mut exponent = parents.mul_add(shape[0], scale);
                for lag in 0..3 {
                    exponent = earlier[lag].mul_add(shape[lag + 1], exponent);
                }
                parents * exponent.exp2()
            }
            Self::BevertonHolt => scale * (parents / (parents + shape[0])),
            Self::DepensatoryBevertonHolt => {
                scale / (parents.log2().mul_add(shape[0], shape[1]).exp2() + 1.0)
            }
            Self::Hassell => {
                parents * parents.mul_add(shape[0], 1.0).log2().mul_add(shape[1], scale).exp2()
            }
            Self::Power => parents.log2().mul_add(shape[0], scale).exp2(),
            Self::Survival => parents * scale.min(1.0),
        };
        bounded(offspring, parents, ceiling)
    }
}

/// No offspring without parents, and otherwise neither too few for an f32 nor too many.
#[inline(always)]
pub(super) fn bounded<S: Simd>(offspring: Lanes<S>, parents: Lanes<S>, ceiling: f32) -> Lanes<S> {
    offspring.clamp(FEWEST, ceiling).when(parents.is_positive(), 0.0)
}
