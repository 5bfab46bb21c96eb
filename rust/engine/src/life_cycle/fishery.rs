//! The fishery under one rule: from the run that it sees to the season that its stocks meet.

use super::Simulator;
use super::compound_rule::{CompoundRule, View};
use super::draws::Draws;
use super::fishery_errors::Errors;
use super::rule::PreparedRule;
use super::season::Season;
use crate::math::{Lanes, Simd};

/// A rule as it stands in one year.
pub(super) trait Targets<S: Simd> {
    fn at(&self, run: Lanes<S>) -> Lanes<S>;
    fn lowest(&self) -> f32;
}

impl<S: Simd> Targets<S> for PreparedRule {
    #[inline(always)]
    fn at(&self, run: Lanes<S>) -> Lanes<S> {
        self.target(run, None)
    }

    #[inline(always)]
    fn lowest(&self) -> f32 {
        self.min_rate
    }
}

impl<S: Simd> Targets<S> for (&CompoundRule, &View<'_, S>) {
    #[inline(always)]
    fn at(&self, run: Lanes<S>) -> Lanes<S> {
        self.0.target(run, self.1)
    }

    #[inline(always)]
    fn lowest(&self) -> f32 {
        self.0.min_rate(self.1.year)
    }
}

/// Holds copies of what it reads, so that a loop can keep them in registers.
pub(super) struct Fishery<'a, S: Simd, R = PreparedRule> {
    rule: R,
    is_fished: &'a [bool],
    small_harvest_rate: f32,
    discounts: &'a [f32],
    errors: Errors<'a, S>,
    spawning_survival: &'a [Lanes<S>],
    /// Fished years that were closed, small, and at or below the rule's lowest rate.
    pub lean_years: [Lanes<S>; 3],
}

impl<'a, S: Simd, R: Targets<S>> Fishery<'a, S, R> {
    #[inline(always)]
    pub fn new(
        simulator: &'a Simulator,
        draws: &'a Draws<S>,
        group: usize,
        rule: R,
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
    pub fn fish(&mut self, year: usize, run: Lanes<S>, season: &mut Season<S>) {
        let escaping = if self.is_fished[year] {
            self.escaping(year, run)
        } else {
            Lanes::splat(run.simd(), 1.0)
        };
        (season.year, season.discount) = (year, self.discounts.get(year).copied());
        season.escaping = escaping;
        season.rate = escaping.taken_from(1.0);
        season.spawning = escaping * self.spawning_survival[year];
    }

    #[inline(always)]
    fn escaping(&mut self, year: usize, run: Lanes<S>) -> Lanes<S> {
        let target = self.rule.at(self.errors.seen(year, run));
        let [closed, small, lowest] = &mut self.lean_years;
        *closed += target.le(0.0).count();
        *small += target.lt(self.small_harvest_rate).count();
        *lowest += target.le(self.rule.lowest()).count();
        self.errors.escaping(year, target)
    }
}
