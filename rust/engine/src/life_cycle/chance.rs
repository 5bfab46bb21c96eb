//! Where each event's uniform stands among a year's. They are part of what a seed means.

use crate::math::{Lanes, Simd};
use crate::random::{binomial, poisson};

pub const SEXES: usize = 0;
/// These five are for natural-origin fish. Marked and unmarked hatchery fish each have five more.
pub const ARRIVAL: usize = 1;
pub const MIXED_FISHERY: usize = 2;
pub const EN_ROUTE: usize = 3;
pub const TERMINAL_FISHERY: usize = 4;
pub const PRE_SPAWN: usize = 5;
pub const OF_AN_ORIGIN: usize = 5;
pub const WITHOUT_HATCHERY: usize = 6;
pub const MARKED_HOMING: usize = 16;
pub const UNMARKED_HOMING: usize = 17;
pub const UNMARKED_BROODSTOCK: usize = 18;
pub const WEIR: usize = 19;
pub const BROODSTOCK_SEXES: usize = 20;
pub const WITH_HATCHERY: usize = 21;

// A stock that is followed by age has these too, its fates, in a stream of their own.
pub const OCEAN_CATCH: usize = 0;
pub const OCEAN_RELEASES: usize = 1;
/// These two are for natural-origin fish. The other origins follow each.
pub const MIXED_KEPT: usize = 2;
pub const TERMINAL_KEPT: usize = 5;
pub const OUTSIDE_STRAYS: usize = 8;
/// Marked and unmarked fish, for each river that they stray to.
pub const STRAYING: usize = 9;

// The origins of a river's fish.
pub const NATURAL: usize = 0;
pub const MARKED: usize = 1;
pub const UNMARKED: usize = 2;

/// The part of some fish to which something happens. There are `uniforms` only for whole fish.
#[inline(always)]
pub(super) fn part<S: Simd>(
    uniforms: &[Lanes<S>],
    fish: Lanes<S>,
    share: Lanes<S>,
    event: usize,
) -> Lanes<S> {
    match uniforms.get(event) {
        Some(&uniform) => binomial(fish.simd(), fish, share, uniform),
        None => fish * share,
    }
}

/// The fish that are expected, or a Poisson number with that mean.
#[inline(always)]
pub(super) fn about<S: Simd>(uniforms: &[Lanes<S>], expected: Lanes<S>, event: usize) -> Lanes<S> {
    match uniforms.get(event) {
        Some(&uniform) => poisson(expected.simd(), expected, uniform),
        None => expected,
    }
}
