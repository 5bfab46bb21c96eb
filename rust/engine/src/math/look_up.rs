//! Reads a row of a table for each lane.
//!
//! Loading whole rows and transposing them is faster than four gather instructions.

use fearless_simd::{f32x4, prelude::*};

use super::{Bits, LANES, Lanes};

type Row = [f32; 4];

impl<S: Simd> Bits<S> {
    /// The four columns. An index past the end reads the last row.
    #[inline(always)]
    pub fn look_up(self, table: &[Row]) -> [Lanes<S>; 4] {
        let simd = self.simd();
        let last = table.len().checked_sub(1).expect("a table has a row");
        let index = self.min(last as u32).to_array();
        // Hidden from the optimiser, which would pull each index out of its register: far slower.
        let index = std::hint::black_box(&index);
        let mut columns = [[0.0; LANES]; 4];
        for first in (0..LANES).step_by(8) {
            // SAFETY: no index exceeds `last`.
            let row = |lane| unsafe { *table.get_unchecked(index[first + lane] as usize) };
            let rows = [row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)];
            for (column, part) in columns.iter_mut().zip(transpose(simd, &rows)) {
                column[first..first + 8].copy_from_slice(&part);
            }
        }
        let [a, b, c, d] = &columns;
        [
            Lanes::from_array(simd, a),
            Lanes::from_array(simd, b),
            Lanes::from_array(simd, c),
            Lanes::from_array(simd, d),
        ]
    }
}

#[inline(always)]
fn transpose<S: Simd>(simd: S, rows: &[Row; 8]) -> [[f32; 8]; 4] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        return transpose_avx2(avx2, rows);
    }
    let mut columns = [[0.0; 8]; 4];
    for first in [0, 4] {
        let parts = f32x4::load_four_interleaved(simd, rows[first..first + 4].as_flattened());
        for (column, part) in columns.iter_mut().zip(parts) {
            part.store_slice(&mut column[first..first + 4]);
        }
    }
    columns
}

// Half the shuffles of the portable form, since each works on two rows at once.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_avx2(avx2: Avx2, rows: &[Row; 8]) -> [[f32; 8]; 4] {
        use std::arch::x86_64::*;

        use fearless_simd::f32x8;

        let row = |lane: usize| f32x4::from_slice(avx2, &rows[lane]);
        let pair = |lane: usize| __m256::from(row(lane).combine(row(lane + 4)));
        let (a, b, c, d) = (pair(0), pair(1), pair(2), pair(3));
        let (ab_low, cd_low) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
        let (ab_high, cd_high) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
        let column = |values: __m256| f32x8::simd_from(avx2, values).into();
        [
            column(_mm256_shuffle_ps::<0x44>(ab_low, cd_low)),
            column(_mm256_shuffle_ps::<0xEE>(ab_low, cd_low)),
            column(_mm256_shuffle_ps::<0x44>(ab_high, cd_high)),
            column(_mm256_shuffle_ps::<0xEE>(ab_high, cd_high)),
        ]
    }
);
