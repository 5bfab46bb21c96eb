//! Exponential, logarithm, sine and cosine of a tile, by minimax polynomials.

use super::lanes::halves;
use super::{Lanes, Simd};

impl<S: Simd> Lanes<S> {
    /// Two terms a step, which halves the chain of results that wait on each other.
    #[inline(always)]
    fn polynomial<const N: usize>(self, terms: [f32; N]) -> Self {
        let square = self * self;
        let mut sum = match N % 2 {
            0 => self.mul_add(terms[N - 1], terms[N - 2]),
            _ => Self::splat(self.simd(), terms[N - 1]),
        };
        for pair in (0..(N - 1) / 2).rev() {
            sum = sum.mul_add(square, self.mul_add(terms[2 * pair + 1], terms[2 * pair]));
        }
        sum
    }

    /// 2^x to a relative error of 3e-7. It stops at 2^±126, so is never zero or infinite.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        #[expect(clippy::approx_constant, reason = "the minimax term is near ln 2, not equal")]
        const SERIES: [f32; 6] =
            [1.0, 0.693_147, 0.240_222_42, 0.055_507_336, 0.009_671_518, 0.001_326_474_2];
        let x = self.clamp(-126.0, 126.0);
        let fraction = halves!(Self, fraction(x));
        let series = fraction.polynomial(SERIES);
        halves!(Self, scale(series, x, fraction))
    }

    /// The base-2 logarithm of a number that is not negative. Zero gives -127.
    #[inline(always)]
    pub fn log2(self) -> Self {
        const SERIES: [f32; 8] = [
            1.442_694_9,
            -0.721_352_5,
            0.480_931_16,
            -0.360_263_4,
            0.286_868_66,
            -0.248_323_26,
            0.235_711_66,
            -0.149_734_21,
        ];
        let bits = self.to_bits();
        let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits()).shift_signed(23);
        let x = (bits - (exponent << 23)).as_float() - 1.0;
        x.polynomial(SERIES).mul_add(x, exponent.to_float())
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        (self * std::f32::consts::LOG2_E).exp2()
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        self.log2() * std::f32::consts::LN_2
    }

    /// The nearest whole number to one that is not negative.
    #[inline(always)]
    pub fn round(self) -> Self {
        const ALL_WHOLE: f32 = 8_388_608.0;
        ((self + ALL_WHOLE) - ALL_WHOLE).when(self.lt(ALL_WHOLE), self)
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        let nearest = self.round();
        nearest - nearest.gt(self).count()
    }

    /// The standard normal quantile of a share from 0 to 1, by the fit of Giles (2010) to the
    /// inverse error function. It stops at 5.4.
    #[inline(always)]
    pub fn normal_score(self) -> Self {
        const MIDDLE: [f32; 9] = [
            1.501_409_4,
            0.246_640_73,
            -4.177_681_6e-3,
            -1.253_725e-3,
            2.185_808_7e-4,
            -4.391_506_5e-6,
            -3.523_387_7e-6,
            3.432_739_4e-7,
            2.810_226_4e-8,
        ];
        const TAIL: [f32; 9] = [
            2.832_976_8,
            1.001_674,
            9.438_87e-3,
            -7.622_461e-3,
            5.739_507_7e-3,
            -3.673_428_4e-3,
            1.349_343_2e-3,
            1.009_505_6e-4,
            -2.002_142_6e-4,
        ];
        let depth = ((self * self.taken_from(1.0)).max(3e-8) * 4.0).ln().taken_from(0.0).max(0.0);
        let middle = (depth - 2.5).polynomial(MIDDLE);
        // Four tiles in five have no trial in the tails.
        let series = match depth.ge(5.0) {
            far if far.any() => middle.unless(far, (depth.sqrt() - 3.0).polynomial(TAIL)),
            _ => middle,
        };
        series * (self - 0.5) * (2.0 * std::f32::consts::SQRT_2)
    }

    /// Sine and cosine of an angle given in right angles, from -1 to 1.
    #[inline(always)]
    pub fn sin_cos(self) -> (Self, Self) {
        const SINE: [f32; 4] = [1.570_791, -0.645_892_86, 0.079_434_33, -0.004_333_082];
        const COSINE: [f32; 5] =
            [0.999_999_94, -1.233_698_2, 0.253_650_75, -0.020_810_625, 0.000_858_188_8];
        let square = self * self;
        (square.polynomial(SINE) * self, square.polynomial(COSINE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{InstructionSet, Vectorised};

    struct Accuracy;

    impl Vectorised for Accuracy {
        type Output = ();

        fn run<S: Simd>(self, simd: S) {
            let tile = |x: f32| Lanes::splat(simd, x);
            let value = |lanes: Lanes<S>| lanes.to_f64()[17];
            for step in -1000..=1000 {
                let x = step as f32 / 1000.0;
                let power = x * 125.7;
                assert!((value(tile(power).exp2()) / f64::from(power).exp2() - 1.0).abs() < 3e-7);
                for y in [power.exp2(), x.exp2()] {
                    let exact = f64::from(y).log2();
                    assert!((value(tile(y).log2()) - exact).abs() <= 4e-7 * exact.abs());
                }
                let (sine, cosine) = tile(x).sin_cos();
                let angle = f64::from(x) * std::f64::consts::FRAC_PI_2;
                assert!((value(sine) - angle.sin()).abs() < 1e-6);
                assert!((value(cosine) - angle.cos()).abs() < 1e-6);
            }
            assert_eq!(value(tile(0.0).exp2()), 1.0);
            assert_eq!(value(tile(-1e30).exp2()), f64::from(f32::MIN_POSITIVE));
            assert_eq!(value(tile(f32::INFINITY).exp2()), 126f64.exp2());
            assert_eq!(value(tile(0.0).log2()), -127.0);
            assert_eq!(value(tile(f32::NAN).max(2.0)), 2.0);
            assert_eq!(value(tile(f32::NAN).min(2.0)), 2.0);
            assert!(value(tile(2.0).max(f32::NAN)).is_nan());
            assert!(value(tile(2.0).min(f32::NAN)).is_nan());
        }
    }

    #[test]
    fn functions_match_the_standard_library() {
        for set in InstructionSet::available() {
            set.run(Accuracy);
        }
    }
}
