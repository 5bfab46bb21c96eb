//! The fishery under one rule: from the run that it sees to the season that its stocks meet.

use super::Simulator;
use super::beliefs::Beliefs;
use super::draws::Draws;
use super::fishery_errors::Errors;
use super::rule::PreparedRule;
use super::season::Season;
use super::year::Fishing;
use crate::math::{Lanes, Simd};

/// Holds copies of what it reads, so that a loop can keep them in registers.
pub(super) struct Fishery<'a, S: Simd> {
    rule: PreparedRule,
    is_fished: &'a [bool],
    small_harvest_rate: f32,
    discounts: &'a [f32],
    errors: Errors<'a, S>,
    spawning_survival: &'a [Lanes<S>],
    /// Fished years that were closed, small, and at or below the rule's lowest rate.
    pub lean_years: [Lanes<S>; 3],
}

impl<'a, S: Simd> Fishery<'a, S> {
    #[inline(always)]
    pub fn new(
        simulator: &'a Simulator,
        draws: &'a Draws<S>,
        group: usize,
        rule: PreparedRule,
        lean_years: [Lanes<S>; 3],
    ) -> Self {
        Self {
            rule,
            is_fished: &simulator.is_fished[group],
            small_harvest_rate: simulator.model.small_harvest_rate as f32,
            discounts: &simulator.discounts,
            errors: Errors::new(simulator.rate_table.as_ref(), &draws.fisheries[group]),
            spawning_survival: &draws.spawning_survival,
            lean_years,
        }
    }

    /// Fills in the season, which is too large to copy each year.
    #[inline(always)]
    pub fn fish(
        &mut self,
        year: usize,
        run: Lanes<S>,
        beliefs: Option<&Beliefs<S>>,
        season: &mut Season<S>,
    ) {
        let escaping = if self.is_fished[year] {
            self.escaping(year, run, beliefs)
        } else {
            Lanes::splat(run.simd(), 1.0)
        };
        (season.year, season.discount) = (year, self.discounts.get(year).copied());
        season.escaping = escaping;
        season.rate = escaping.taken_from(1.0);
        season.spawning = escaping * self.spawning_survival[year];
    }

    #[inline(always)]
    fn escaping(&mut self, year: usize, run: Lanes<S>, beliefs: Option<&Beliefs<S>>) -> Lanes<S> {
        let target = self.rule.target(self.errors.seen(year, run), beliefs);
        let [closed, small, lowest] = &mut self.lean_years;
        *closed += target.le(0.0).count();
        *small += target.lt(self.small_harvest_rate).count();
        *lowest += target.le(self.rule.min_rate).count();
        self.errors.escaping(year, target)
    }
}

/// The fishery in one year, before it has seen the focal stock's run.
pub(super) struct Opening<'f, 'a, S: Simd> {
    pub fishery: &'f mut Fishery<'a, S>,
    pub season: &'f mut Season<S>,
}

impl<S: Simd> Fishing<S> for Opening<'_, '_, S> {
    #[inline(always)]
    fn season(&mut self, year: usize, run: Lanes<S>) -> &Season<S> {
        self.fishery.fish(year, run, None, self.season);
        self.season
    }
}
