//! One number for each trial of a tile, with arithmetic on all of them at once.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*, u32x16};

/// Trials in a tile, on every instruction set. Several registers' worth hides their latency.
pub const LANES: usize = 32;
const HALF: usize = LANES / 2;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>([f32x16<S>; 2]);

/// Wrapping 32-bit integers.
#[derive(Clone, Copy)]
pub struct Bits<S: Simd>([u32x16<S>; 2]);

#[derive(Clone, Copy)]
pub struct Mask<S: Simd>([mask32x16<S>; 2]);

/// Call it first in a loop's function that is short of registers. Without a tile on its stack the
/// compiler leaves the stack unaligned, and spilled registers then straddle cache lines.
#[inline(always)]
pub fn align_stack<S: Simd>(simd: S) {
    std::hint::black_box(&Lanes::zero(simd));
}

/// Evaluates an expression for each half of a tile.
macro_rules! halves {
    ($half:ident => $value:expr) => {
        [
            {
                let $half = 0;
                $value
            },
            {
                let $half = 1;
                $value
            },
        ]
    };
}

/// A tile, or a scalar that stands for the same value in every lane.
pub trait Operand<T>: Copy {
    fn like(self, other: T) -> T;
}

macro_rules! tile {
    ($tile:ident of $scalar:ty, $vector:ident: $($operator:ident $method:ident),+) => {
        impl<S: Simd> $tile<S> {
            #[inline(always)]
            pub fn splat(simd: S, value: $scalar) -> Self {
                Self([$vector::splat(simd, value); 2])
            }

            #[inline(always)]
            pub fn from_array(simd: S, values: &[$scalar; LANES]) -> Self {
                Self(halves!(h => $vector::from_slice(simd, &values[h * HALF..][..HALF])))
            }

            #[inline(always)]
            pub fn to_array(self) -> [$scalar; LANES] {
                let mut values = [<$scalar>::default(); LANES];
                self.0[0].store_slice(&mut values[..HALF]);
                self.0[1].store_slice(&mut values[HALF..]);
                values
            }

            #[inline(always)]
            pub fn simd(self) -> S {
                self.0[0].simd
            }
        }

        impl<S: Simd> Operand<$tile<S>> for $tile<S> {
            #[inline(always)]
            fn like(self, _: Self) -> Self {
                self
            }
        }

        impl<S: Simd> Operand<$tile<S>> for $scalar {
            #[inline(always)]
            fn like(self, other: $tile<S>) -> $tile<S> {
                $tile::splat(other.simd(), self)
            }
        }

        $(impl<S: Simd, T: Operand<Self>> $operator<T> for $tile<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other = other.like(self);
                Self(halves!(h => self.0[h].$method(other.0[h])))
            }
        })+
    };
}

tile!(Lanes of f32, f32x16: Add add, Sub sub, Mul mul, Div div);
tile!(Bits of u32, u32x16: Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor);

macro_rules! pairwise {
    ($($name:ident = $method:ident -> $output:ident),+) => {
        $(#[inline(always)]
        pub fn $name(self, other: impl Operand<Self>) -> $output<S> {
            let other = other.like(self);
            $output(halves!(h => self.0[h].$method(other.0[h])))
        })+
    };
}

impl<S: Simd> Lanes<S> {
    pairwise!(min = min -> Lanes, max = max -> Lanes);
    pairwise!(lt = simd_lt -> Mask, le = simd_le -> Mask);
    pairwise!(gt = simd_gt -> Mask, ge = simd_ge -> Mask);

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, 0.0)
    }

    /// As `gt(0.0)`. Comparing the bits saves an instruction where the mask picks between values.
    #[inline(always)]
    pub fn is_positive(self) -> Mask<S> {
        Mask(halves!(h => self.0[h].bitcast::<i32x16<S>>().simd_gt(0)))
    }

    #[inline(always)]
    pub fn clamp(self, low: impl Operand<Self>, high: impl Operand<Self>) -> Self {
        self.max(low).min(high)
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        let (factor, term) = (factor.like(self), term.like(self));
        Self(halves!(h => self.0[h].mul_add(factor.0[h], term.0[h])))
    }

    /// `minuend - self`, for a scalar on the left.
    #[inline(always)]
    pub fn taken_from(self, minuend: f32) -> Self {
        minuend.like(self) - self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(halves!(h => self.0[h].sqrt()))
    }

    /// `self` where the mask holds, and `other` elsewhere.
    #[inline(always)]
    pub fn when(self, mask: Mask<S>, other: impl Operand<Self>) -> Self {
        let other = other.like(self);
        Self(halves!(h => mask.0[h].select(self.0[h], other.0[h])))
    }

    /// `other` where the mask holds, and `self` elsewhere.
    #[inline(always)]
    pub fn unless(self, mask: Mask<S>, other: impl Operand<Self>) -> Self {
        other.like(self).when(mask, self)
    }

    #[inline(always)]
    pub fn to_bits(self) -> Bits<S> {
        Bits(halves!(h => self.0[h].bitcast()))
    }

    /// The whole part of a number from 0 to 2^31.
    #[inline(always)]
    pub fn to_index(self) -> Bits<S> {
        Bits(halves!(h => self.0[h].to_int::<i32x16<S>>().bitcast()))
    }

    #[inline(always)]
    pub fn to_f64(self) -> [f64; LANES] {
        let mut wide = [0.0; LANES];
        for (wide, narrow) in wide.iter_mut().zip(self.to_array()) {
            *wide = f64::from(narrow);
        }
        wide
    }
}

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Bits<S> {
    #[inline(always)]
    pub fn rotate_left(self, count: u32) -> Self {
        (self << count) | (self >> (32 - count))
    }

    /// Shifts right as a signed integer.
    #[inline(always)]
    pub fn shift_signed(self, count: u32) -> Self {
        Self(halves!(h => (self.0[h].bitcast::<i32x16<S>>() >> count).bitcast()))
    }

    /// The value of the bits, read as a signed integer.
    #[inline(always)]
    pub fn to_float(self) -> Lanes<S> {
        Lanes(halves!(h => self.0[h].bitcast::<i32x16<S>>().to_float()))
    }

    /// The float that has these bits.
    #[inline(always)]
    pub fn as_float(self) -> Lanes<S> {
        Lanes(halves!(h => self.0[h].bitcast()))
    }

    #[inline(always)]
    pub fn min(self, most: u32) -> Self {
        Self(halves!(h => self.0[h].min(most)))
    }
}

impl<S: Simd> Shl<u32> for Bits<S> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        Self(halves!(h => self.0[h] << count))
    }
}

impl<S: Simd> Shr<u32> for Bits<S> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        Self(halves!(h => self.0[h] >> count))
    }
}

impl<S: Simd> Mask<S> {
    /// 1 where the mask holds and 0 elsewhere.
    #[inline(always)]
    pub fn count(self) -> Lanes<S> {
        Lanes::splat(self.0[0].token(), 1.0).when(self, 0.0)
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(halves!(h => self.0[h] & other.0[h]))
    }
}
