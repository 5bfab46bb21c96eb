//! All vector code: a tile of trials as one value, and the functions of it.
//!
//! A function that takes [`Lanes`] must be `#[inline(always)]` or `#[simd]`, and so must a
//! closure. Otherwise it is compiled without the vector instructions, and is right but slow.

mod dispatch;
mod functions;
mod lanes;
mod look_up;

pub use dispatch::InstructionSet;
pub(crate) use dispatch::Vectorised;
pub(crate) use fearless_simd::Simd;
pub(crate) use fearless_simd_macros::simd;
pub(crate) use lanes::{Bits, LANES, Lanes, align_stack};
