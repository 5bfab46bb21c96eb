//! AVX2, NEON and the portable fallback, through `fearless_simd`.

use fearless_simd::{Fallback, f32x4, f32x8, f32x16, i32x16, mask32x16, prelude::*, u32x16};

use super::simd::{HALF, Row, operations};

/// Adding this leaves the nearest whole number in the low bits.
const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone, Copy, Debug)]
pub struct Narrow<S>(pub S);

pub type Portable = Narrow<Fallback>;

pub fn portable() -> Portable {
    Narrow(Fallback::new())
}

impl<S: Simd> Narrow<S> {
    /// True of x86's minimum and maximum. NEON's give NaN, and the fallback's the other value.
    #[inline(always)]
    fn gives_second_for_nan(self) -> bool {
        cfg!(target_arch = "x86_64") && !self.0.level().is_fallback()
    }
}

impl<S: Simd> super::Simd for Narrow<S> {
    type Floats = f32x16<S>;
    type Words = u32x16<S>;
    type Flags = mask32x16<S>;

    #[inline(never)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }

    operations! {
        load(s, values: [f32; HALF]) -> f32x16<S> = f32x16::simd_from(s.0, values);
        store(_, a: f32x16<S>) -> [f32; HALF] = a.into();
        add(_, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> = a + b;
        sub(_, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> = a - b;
        mul(_, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> = a * b;
        div(_, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> = a / b;
        min(s, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> =
            if s.gives_second_for_nan() { a.min(b) } else { a.simd_lt(b).select(a, b) };
        max(s, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> =
            if s.gives_second_for_nan() { a.max(b) } else { b.simd_lt(a).select(a, b) };
        mul_add(_, a: f32x16<S>, b: f32x16<S>, c: f32x16<S>) -> f32x16<S> = a.mul_add(b, c);
        sqrt(_, a: f32x16<S>) -> f32x16<S> = a.sqrt();

        lt(_, a: f32x16<S>, b: f32x16<S>) -> mask32x16<S> = a.simd_lt(b);
        le(_, a: f32x16<S>, b: f32x16<S>) -> mask32x16<S> = a.simd_le(b);
        // Comparing the bits saves an instruction where the flags pick between values.
        is_positive(_, a: f32x16<S>) -> mask32x16<S> = a.bitcast::<i32x16<S>>().simd_gt(0);
        both(_, a: mask32x16<S>, b: mask32x16<S>) -> mask32x16<S> = a & b;
        any(_, a: mask32x16<S>, b: mask32x16<S>) -> bool = (a | b).any_true();
        select(_, flags: mask32x16<S>, yes: f32x16<S>, no: f32x16<S>) -> f32x16<S> =
            flags.select(yes, no);

        load_words(s, values: [u32; HALF]) -> u32x16<S> = u32x16::simd_from(s.0, values);
        store_words(_, a: u32x16<S>) -> [u32; HALF] = a.into();
        add_words(_, a: u32x16<S>, b: u32x16<S>) -> u32x16<S> = a + b;
        sub_words(_, a: u32x16<S>, b: u32x16<S>) -> u32x16<S> = a - b;
        min_words(_, a: u32x16<S>, b: u32x16<S>) -> u32x16<S> = a.min(b);
        and(_, a: u32x16<S>, b: u32x16<S>) -> u32x16<S> = a & b;
        or(_, a: u32x16<S>, b: u32x16<S>) -> u32x16<S> = a | b;
        xor(_, a: u32x16<S>, b: u32x16<S>) -> u32x16<S> = a ^ b;
        shift_left(_, a: u32x16<S>, count: u32) -> u32x16<S> = a << count;
        shift_right(_, a: u32x16<S>, count: u32) -> u32x16<S> = a >> count;
        shift_signed(_, a: u32x16<S>, count: u32) -> u32x16<S> =
            (a.bitcast::<i32x16<S>>() >> count).bitcast();

        bits_of(_, a: f32x16<S>) -> u32x16<S> = a.bitcast();
        with_bits(_, a: u32x16<S>) -> f32x16<S> = a.bitcast();
        truncate(_, a: f32x16<S>) -> u32x16<S> = a.to_int::<i32x16<S>>().bitcast();
        value_of(_, a: u32x16<S>) -> f32x16<S> = a.bitcast::<i32x16<S>>().to_float();

        // The fallback has no instruction that rounds.
        fraction(s, a: f32x16<S>) -> f32x16<S> =
            a - if s.0.level().is_fallback() { (a + ROUNDER) - ROUNDER } else { a.round_ties_even() };
        scale(s, a: f32x16<S>, power: f32x16<S>, _fraction: f32x16<S>) -> f32x16<S> =
            s.with_bits(s.bits_of(a) + (s.bits_of(power + ROUNDER) << 23));
    }

    #[inline(always)]
    fn transpose(self, row: impl Fn(usize) -> Row) -> [f32x16<S>; 4] {
        let [a, b, c, d] = transpose_eight(
            self.0,
            &[row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)],
        );
        let rest = [row(8), row(9), row(10), row(11), row(12), row(13), row(14), row(15)];
        let [e, f, g, h] = transpose_eight(self.0, &rest);
        [a.combine(e), b.combine(f), c.combine(g), d.combine(h)]
    }
}

#[inline(always)]
fn transpose_eight<S: Simd>(simd: S, rows: &[Row; 8]) -> [f32x8<S>; 4] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let [a, b, c, d] = transpose_avx2(avx2, rows);
        return [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)];
    }
    let [a, b, c, d] = f32x4::load_four_interleaved(simd, rows[..4].as_flattened());
    let [e, f, g, h] = f32x4::load_four_interleaved(simd, rows[4..].as_flattened());
    [a.combine(e), b.combine(f), c.combine(g), d.combine(h)]
}

// Half the shuffles of the portable form, since each works on two rows at once.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_avx2(avx2: Avx2, rows: &[Row; 8]) -> [[f32; 8]; 4] {
        use std::arch::x86_64::*;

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
