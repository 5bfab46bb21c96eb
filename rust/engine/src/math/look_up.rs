//! Reads a row of a table for each lane.
//!
//! Loading whole rows and transposing them is faster than four gather instructions.

use super::simd::{HALF, Row};
use super::{Bits, Lanes, Simd};

impl<S: Simd> Bits<S> {
    /// The four columns. An index past the end reads the last row.
    #[inline(always)]
    pub fn look_up(self, table: &[Row]) -> [Lanes<S>; 4] {
        let simd = self.simd();
        let last = table.len().checked_sub(1).expect("a table has a row");
        // Counted in floats, a size that an address scales by for free.
        let starts = (self.min(last as u32) << 2).to_array();
        // Hidden from the optimiser, which would pull each start out of its register: far slower.
        let starts = std::hint::black_box(&starts);
        let floats = table.as_flattened().as_ptr();
        // SAFETY: each start is that of a row no later than `last`, even if the shift wrapped.
        let row = |lane: usize| unsafe { floats.add(starts[lane] as usize).cast::<Row>().read() };
        let [a, b, c, d] = simd.transpose(row);
        let [e, f, g, h] = simd.transpose(|lane| row(HALF + lane));
        [Lanes(simd, [a, e]), Lanes(simd, [b, f]), Lanes(simd, [c, g]), Lanes(simd, [d, h])]
    }
}
