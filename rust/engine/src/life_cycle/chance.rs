//! Where each event's uniform stands among a year's. They are part of what a seed means.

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
