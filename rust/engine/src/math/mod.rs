//! All vector code: a tile of trials as one value, and the functions of it.
//!
//! A function that takes [`Lanes`] must be `#[inline(always)]` or have its body in `vectorised!`,
//! and so must a closure. Otherwise it is compiled without the vector instructions, and is right
//! but slow.

mod dispatch;
mod functions;
mod lanes;
mod look_up;
mod narrow;
mod simd;
#[cfg(target_arch = "x86_64")]
mod wide;

pub use dispatch::InstructionSet;
pub(crate) use dispatch::Vectorised;
pub(crate) use lanes::{Bits, LANES, Lanes, align_stack};
pub(crate) use narrow::{Portable, portable};
pub(crate) use simd::{Simd, vectorised};
