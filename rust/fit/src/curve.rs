//! The shapes of the curves, with their derivatives. `_fit/forms.py` has their twins.

use serde::Deserialize;

use crate::prior::log_logistic;

/// The parameters of a shape, in the order of [`Curve::names`]. Those left over are 0.
pub type Shape = [f64; 4];

#[derive(Clone, Copy, Debug, Default)]
pub struct Parents {
    /// Those of the brood's own year, then of each year before.
    pub fish: [f64; 4],
    /// The logarithm of the first.
    pub log: f64,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Curve {
    Ricker,
    Larkin,
    BevertonHolt,
    Hassell,
    DepensatoryBevertonHolt,
    Power,
}

impl Curve {
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Ricker => &["beta"],
            Self::Larkin => &["beta", "beta1", "beta2", "beta3"],
            Self::BevertonHolt => &["half_saturation"],
            Self::Hassell => &["half_saturation", "compensation"],
            Self::DepensatoryBevertonHolt => &["s_half", "depensation"],
            Self::Power => &["exponent"],
        }
    }

    /// The log of the median offspring less the multiplier, and its derivative by each parameter.
    pub fn log_shape(self, shape: &Shape, parents: &Parents) -> (f64, Shape) {
        let (&[first, second, ..], fish, log) = (shape, parents.fish[0], parents.log);
        match self {
            Self::Ricker => (log - first * fish, [-fish, 0.0, 0.0, 0.0]),
            Self::Larkin => {
                let crowding: f64 = shape.iter().zip(parents.fish).map(|(b, fish)| b * fish).sum();
                (log - crowding, parents.fish.map(|fish| -fish))
            }
            Self::BevertonHolt | Self::Hassell => {
                let power = if self == Self::Hassell { second } else { 1.0 };
                let crowding = (fish / first).ln_1p();
                let by_half = power * fish / (first * (first + fish));
                (log - power * crowding, [by_half, -crowding, 0.0, 0.0])
            }
            Self::DepensatoryBevertonHolt => {
                let above = log - first.ln();
                let (log_share, share) = log_logistic(second * above);
                (log_share, [(share - 1.0) * second / first, (1.0 - share) * above, 0.0, 0.0])
            }
            Self::Power => (first * log, [log, 0.0, 0.0, 0.0]),
        }
    }

    /// The derivative of [`Self::log_shape`] by the log of the brood's own parents.
    pub fn elasticity(self, shape: &Shape, parents: &Parents) -> f64 {
        let (&[first, second, ..], fish) = (shape, parents.fish[0]);
        match self {
            Self::Ricker | Self::Larkin => 1.0 - first * fish,
            Self::BevertonHolt => first / (first + fish),
            Self::Hassell => 1.0 - second * fish / (first + fish),
            Self::DepensatoryBevertonHolt => second / (1.0 + (fish / first).powf(second)),
            Self::Power => first,
        }
    }
}
