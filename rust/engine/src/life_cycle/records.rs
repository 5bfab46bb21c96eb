//! The series by year that objectives, measures or the caller want of a stock.

use serde::Deserialize;

use crate::math::{Lanes, Simd};

/// One quantity of one stock, by year.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Series {
    pub stock: usize,
    pub quantity: Quantity,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Spawners,
    /// Wild and naturalized.
    NaturalSpawners,
    WildSpawners,
    Run,
    Catch,
    Escapement,
    /// Escapement less broodstock, before pre-spawning mortality.
    FenceCount,
    HarvestRate,
    /// Discounted.
    Revenue,
    // Only the year-by-year path knows the rest.
    TerminalCatch,
    OceanCatch,
    /// Fish that die on release, in any fishery.
    IncidentalDeaths,
    /// Of all deaths by fishing, in adult equivalents.
    ExploitationRate,
    Eggs,
    /// Fish of the run that were not kept as catch or broodstock, and did not spawn.
    Losses,
    HatcherySpawners,
    /// Those whose parents were both of natural origin.
    PolicyWildSpawners,
    Broodstock,
    /// By the year of leaving the lake.
    Releases,
    Pnob,
    Phos,
    Pni,
    /// How far the river's trait settles from the hatchery's optimum, towards its own.
    PniOneWay,
    Fitness,
    EstimatedSGen,
    EstimatedSMsy,
    /// 1 where the manager took the spawners to be above `s_gen`, and they were not.
    FalselySafe,
}

const QUANTITIES: usize = Quantity::FalselySafe as usize + 1;

impl Quantity {
    pub(super) fn needs_lockstep(self) -> bool {
        self as usize > Self::Revenue as usize
    }
}

/// A year that nothing is noted for is NaN.
pub(super) struct Records<S: Simd> {
    pub wanted: Vec<Quantity>,
    pub series: [Vec<Lanes<S>>; QUANTITIES],
}

impl<S: Simd> Records<S> {
    pub fn new() -> Self {
        Self { wanted: Vec::new(), series: std::array::from_fn(|_| Vec::new()) }
    }

    pub fn want(&mut self, simd: S, quantity: Quantity, years: usize) {
        if !self.wanted.contains(&quantity) {
            self.wanted.push(quantity);
            self.series[quantity as usize] = vec![Lanes::splat(simd, f32::NAN); years];
        }
    }

    #[inline(always)]
    pub fn wants(&self, quantity: Quantity) -> bool {
        !self.series[quantity as usize].is_empty()
    }

    /// Where the value is to go, if it is wanted.
    #[inline(always)]
    pub fn slot(&mut self, quantity: Quantity, year: usize) -> Option<&mut Lanes<S>> {
        self.series[quantity as usize].get_mut(year)
    }
}

/// Works a value out only if its series is wanted.
macro_rules! note {
    ($stock:expr, $year:expr, { $($quantity:ident: $value:expr),+ $(,)? }) => {
        $(if let Some(slot) = $stock.records.slot(super::Quantity::$quantity, $year) {
            *slot = $value;
        })+
    };
}

pub(super) use note;
