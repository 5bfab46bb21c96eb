//! What a fishery does to each age of fish: those that it keeps, and those that die on release.

use crate::math::{Lanes, Simd};

/// One less a fishery's rate, and the base-2 logarithm of that.
pub(super) type Escaping<S> = [Lanes<S>; 2];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Toll {
    /// At a rate u, 1 - (1 - u)^power die.
    pub power: f32,
    /// The share of those deaths that is catch.
    pub landed: f32,
}

impl Toll {
    pub fn new(vulnerability: f64, kept: f64, release_mortality: f64) -> Self {
        let deadly = kept + (1.0 - kept) * release_mortality;
        let landed = if deadly > 0.0 { kept / deadly } else { 0.0 };
        Self { power: (vulnerability * deadly) as f32, landed: landed as f32 }
    }
}

/// The share that lives through a fishery.
#[inline(always)]
pub(super) fn spared<S: Simd>([escaping, log]: Escaping<S>, power: f32) -> Lanes<S> {
    match power {
        0.0 => Lanes::splat(escaping.simd(), 1.0),
        1.0 => escaping,
        power => (log * power).exp2().when(escaping.is_positive(), 0.0),
    }
}

/// One fishery's tolls on fish of one mark.
pub(super) struct Tolls {
    pub by_age: Vec<Toll>,
    /// Whether all ages fare alike.
    pub is_even: bool,
    pub lands_all: bool,
}

impl FromIterator<Toll> for Tolls {
    fn from_iter<T: IntoIterator<Item = Toll>>(tolls: T) -> Self {
        let by_age: Vec<_> = tolls.into_iter().collect();
        Self {
            is_even: by_age.iter().all(|toll| *toll == by_age[0]),
            lands_all: by_age.iter().all(|toll| toll.landed == 1.0),
            by_age,
        }
    }
}
