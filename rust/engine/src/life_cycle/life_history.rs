//! The input of a stock whose fish are followed by age: at sea, through its fisheries, and to
//! their eggs or to another river.

use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ByAge {
    /// The total age of the first of `ages`. None is skipped after it.
    pub youngest: usize,
    pub ages: Vec<Age>,
    /// Of the fish that its mixed-stock and terminal fisheries release.
    pub release_mortality: f64,
    pub ocean: Option<Ocean>,
    pub eggs: Option<Eggs>,
    /// By brood year: its share at age a is multiplied by exp(this times a). The last holds on.
    pub age_tilt: Vec<f64>,
    /// Each stock that its hatchery fish stray to, with their share.
    pub strays: Vec<(usize, f64)>,
    /// By year. Empty means none.
    pub outside_strays: Vec<f64>,
    /// That of strays whose own hatchery has no model of fitness.
    pub outside_trait: f64,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Age {
    /// Of the fish that stay at sea, to the next age.
    pub survival: f64,
    pub ocean_vulnerability: f64,
    pub ocean_kept: f64,
    /// To the mixed-stock fishery.
    pub vulnerability: f64,
    pub kept: f64,
    /// Of a spawner of either sex.
    pub eggs: f64,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ocean {
    pub release_mortality: f64,
    /// Whether only marked fish are kept.
    pub selective: bool,
    pub price: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Eggs {
    /// Those of a given spawner.
    pub reference: f64,
    /// Those that the curve counts as one parent.
    pub per_parent: f64,
    /// By year: what multiplies fecundity.
    pub trend: Vec<f64>,
}

impl ByAge {
    pub(super) fn oldest(&self) -> usize {
        self.youngest + self.ages.len() - 1
    }
}
