//! Sorts the fish that reach a river into broodstock, spawners and those that are removed.

use super::chance;
use super::cohorts::Strays;
use super::river::River;
use super::strategy::PreparedProgramme;
use super::{Hatchery, SPECK};
use crate::math::{Lanes, Simd};

pub(super) struct Sorted<S: Simd> {
    /// Left to spawn, by origin.
    pub natural: Lanes<S>,
    /// Marked and unmarked.
    pub hatchery: [Lanes<S>; 2],
    pub broodstock: Lanes<S>,
    /// The part of it that is truly of natural origin.
    pub natural_broodstock: Lanes<S>,
    /// The share of the brood's planned release that these parents make.
    pub achieved: Lanes<S>,
}

#[inline(always)]
pub(super) fn sort<S: Simd>(
    keys: &Hatchery,
    programme: &PreparedProgramme,
    river: &River<S>,
    [natural, mut marked, mut unmarked]: [Lanes<S>; 3],
    mut strays: Option<&mut Strays<S>>,
) -> Sorted<S> {
    let (zero, is_whole) = (Lanes::zero(natural.simd()), river.has_whole_fish());
    let mut at_hatchery = zero;
    if let Some(homing) = keys.homing {
        let mut homing = [zero + homing as f32; 2];
        if let Some(strays) = &mut strays {
            // Strays ignore the hatchery, and so are more of the fish that stay in the river.
            for (homing, share) in homing.iter_mut().zip(&mut strays.fish) {
                *homing = *homing * share.taken_from(1.0);
                *share = *share / homing.taken_from(1.0).max(SPECK);
            }
        }
        at_hatchery = river.part(marked, homing[0], chance::MARKED_HOMING);
        marked = marked - at_hatchery;
        if keys.unmarked > 0.0 {
            let more = river.part(unmarked, homing[1], chance::UNMARKED_HOMING);
            (unmarked, at_hatchery) = (unmarked - more, at_hatchery + more);
        }
    }

    // In the river, an unmarked hatchery fish passes for a natural one.
    let pool = natural + unmarked;
    let mut achieved = zero + 1.0;
    if let Some((from, to)) = programme.taper {
        achieved = (pool.taken_from(to) / (to - from).max(SPECK)).clamp(0.0, 1.0);
    }
    let (full_need, most) =
        (programme.parents_needed[river.year], programme.broodstock[river.year]);
    let mut needed = if keys.needs_parents { achieved * full_need } else { achieved * most };
    if is_whole {
        // Rounded up, so that the plan can be met.
        needed = (needed + 0.9999).floor();
    }
    needed = needed.min(if is_whole { most.floor() } else { most });
    let wanted = if keys.needs_parents { needed * keys.pnob as f32 } else { needed };
    let allowed = pool * keys.broodstock_share as f32;
    let from_pool =
        if is_whole { wanted.round().min((allowed + 1e-4).floor()) } else { wanted.min(allowed) };
    let mut mistaken = zero;
    if keys.unmarked > 0.0 || strays.is_some() {
        let drawn = river.part(from_pool, unmarked / pool.max(SPECK), chance::UNMARKED_BROODSTOCK);
        mistaken = drawn.max(from_pool - natural).min(unmarked);
    }

    let mut broodstock = from_pool;
    if keys.needs_parents {
        let open = if keys.homing.is_some() { at_hatchery } else { marked };
        let known = (needed - from_pool).min(open);
        broodstock += known;
        if keys.homing.is_none() {
            marked = marked - known;
        }
        achieved = achieved.min(broodstock / full_need.max(SPECK));
        achieved = achieved * river.has_both_sexes(broodstock, chance::BROODSTOCK_SEXES);
    }
    if keys.weir_removal > 0.0 {
        marked = river.part(marked, zero + (1.0 - keys.weir_removal) as f32, chance::WEIR);
    }
    let natural_broodstock = (from_pool - mistaken).clamp(0.0, natural);
    Sorted {
        natural: natural - natural_broodstock,
        hatchery: [marked, unmarked - mistaken],
        broodstock,
        natural_broodstock,
        achieved,
    }
}
