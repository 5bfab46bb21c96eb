//! One year of a fishery, as its stocks meet it.

use crate::math::{Lanes, Simd};

/// What the fishery and the river do to every stock in one year.
#[derive(Clone, Copy)]
pub(super) struct Season<S: Simd> {
    pub year: usize,
    pub rate: Lanes<S>,
    /// One less the rate, kept apart so that it does not round to zero.
    pub escaping: Lanes<S>,
    /// Its base-2 logarithm. It is kept only where some stock's toll is uneven.
    pub log_escaping: Lanes<S>,
    /// The share of the run that lives to spawn.
    pub spawning: Lanes<S>,
    /// What a dollar of this year is worth in the first fished year, if it is not a dollar.
    pub discount: Option<f32>,
}

impl<S: Simd> Season<S> {
    pub fn blank(simd: S) -> Self {
        let zero = Lanes::zero(simd);
        Self {
            year: 0,
            rate: zero,
            escaping: zero,
            log_escaping: zero,
            spawning: zero,
            discount: None,
        }
    }
}
