//! One lake population of kokanee and sea-run sockeye (van Poorten, Harris and Hebert 2018).
//!
//! Describe the lake in a [`Model`], and run each [`Setting`] through it with a [`Projector`].

mod biology;
mod equilibrium;
mod model;
mod population;
mod projector;

pub use model::{
    Autumn, Draws, EarlyLife, Fishery, Growth, Model, Quantity, Setting, Spawning, Start,
};
pub use projector::Projector;
