//! One number for each trial of a tile, with arithmetic on all of them at once.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use super::simd::{HALF, Simd};

/// Trials in a tile, on every instruction set. Several registers' worth hides their latency.
pub const LANES: usize = 2 * HALF;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub(super) S, pub(super) [S::Floats; 2]);

/// Wrapping 32-bit integers.
#[derive(Clone, Copy)]
pub struct Bits<S: Simd>(S, [S::Words; 2]);

#[derive(Clone, Copy)]
pub struct Mask<S: Simd>(S, [S::Flags; 2]);

/// Call it first in a loop's function that is short of registers. Without a tile on its stack the
/// compiler leaves the stack unaligned, and spilled registers then straddle cache lines.
#[inline(always)]
pub fn align_stack<S: Simd>(simd: S) {
    std::hint::black_box(&Lanes::zero(simd));
}

/// Does an operation of [`Simd`] to each half of the tiles. What follows a `;` is passed as it is.
macro_rules! halves {
    ($output:ident, $operation:ident($first:expr $(, $tile:expr)* $(; $plain:expr)?)) => {
        $output($first.0, [
            $first.0.$operation($first.1[0] $(, $tile.1[0])* $(, $plain)?),
            $first.0.$operation($first.1[1] $(, $tile.1[1])* $(, $plain)?),
        ])
    };
}

pub(super) use halves;

/// A tile, or a scalar that stands for the same value in every lane.
pub trait Operand<T>: Copy {
    fn like(self, other: T) -> T;
}

macro_rules! tile {
    (
        $tile:ident of $scalar:ty, $load:ident, $store:ident:
        $($operator:ident $method:ident = $operation:ident),+
    ) => {
        impl<S: Simd> $tile<S> {
            #[inline(always)]
            pub fn splat(simd: S, value: $scalar) -> Self {
                Self(simd, [simd.$load([value; HALF]); 2])
            }

            #[inline(always)]
            pub fn from_array(simd: S, values: &[$scalar; LANES]) -> Self {
                let (halves, _) = values.as_chunks();
                Self(simd, [simd.$load(halves[0]), simd.$load(halves[1])])
            }

            #[inline(always)]
            pub fn to_array(self) -> [$scalar; LANES] {
                let mut values = [<$scalar>::default(); LANES];
                values[..HALF].copy_from_slice(&self.0.$store(self.1[0]));
                values[HALF..].copy_from_slice(&self.0.$store(self.1[1]));
                values
            }

            /// Takes one half of `new`.
            #[inline(always)]
            pub fn keep_half(&mut self, half: usize, new: Self) {
                self.1[half] = new.1[half];
            }

            /// The first half of this, and then the first half of `other`.
            #[inline(always)]
            pub fn beside(self, other: Self) -> Self {
                Self(self.0, [self.1[0], other.1[0]])
            }

            #[inline(always)]
            pub fn simd(self) -> S {
                self.0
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
                halves!(Self, $operation(self, other))
            }
        })+
    };
}

tile!(Lanes of f32, load, store: Add add = add, Sub sub = sub, Mul mul = mul, Div div = div);
tile!(Bits of u32, load_words, store_words:
    Add add = add_words, Sub sub = sub_words,
    BitAnd bitand = and, BitOr bitor = or, BitXor bitxor = xor);

macro_rules! pairwise {
    ($($name:ident -> $output:ident),+) => {
        $(#[inline(always)]
        pub fn $name(self, other: impl Operand<Self>) -> $output<S> {
            let other = other.like(self);
            halves!($output, $name(self, other))
        })+
    };
}

impl<S: Simd> Lanes<S> {
    pairwise!(min -> Lanes, max -> Lanes, lt -> Mask, le -> Mask);

    #[inline(always)]
    pub fn gt(self, other: impl Operand<Self>) -> Mask<S> {
        other.like(self).lt(self)
    }

    #[inline(always)]
    pub fn ge(self, other: impl Operand<Self>) -> Mask<S> {
        other.like(self).le(self)
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, 0.0)
    }

    /// As `gt(0.0)`, and sometimes quicker.
    #[inline(always)]
    pub fn is_positive(self) -> Mask<S> {
        halves!(Mask, is_positive(self))
    }

    #[inline(always)]
    pub fn clamp(self, low: impl Operand<Self>, high: impl Operand<Self>) -> Self {
        self.max(low).min(high)
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        let (factor, term) = (factor.like(self), term.like(self));
        halves!(Self, mul_add(self, factor, term))
    }

    /// `minuend - self`, for a scalar on the left.
    #[inline(always)]
    pub fn taken_from(self, minuend: f32) -> Self {
        minuend.like(self) - self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        halves!(Self, sqrt(self))
    }

    /// `self` where the mask holds, and `other` elsewhere.
    #[inline(always)]
    pub fn when(self, mask: Mask<S>, other: impl Operand<Self>) -> Self {
        let other = other.like(self);
        halves!(Self, select(mask, self, other))
    }

    /// `other` where the mask holds, and `self` elsewhere.
    #[inline(always)]
    pub fn unless(self, mask: Mask<S>, other: impl Operand<Self>) -> Self {
        other.like(self).when(mask, self)
    }

    /// Changes a stored tile where the mask holds.
    #[inline(always)]
    pub fn set_where(&mut self, mask: Mask<S>, new: Self) {
        // Hidden from the optimiser, which would use masked stores: slow on AMD's processors.
        *self = new.when(mask, *std::hint::black_box(&*self));
    }

    /// Asks for a stored tile that will soon be read, where the processor could not foresee that.
    #[inline(always)]
    pub fn prefetch(&self) {
        #[cfg(target_arch = "x86_64")]
        for half in &self.1 {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 processor has this instruction, and it reads nothing.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(half).cast()) };
        }
    }

    #[inline(always)]
    pub fn to_bits(self) -> Bits<S> {
        halves!(Bits, bits_of(self))
    }

    /// The whole part of a number from 0 to 2^31.
    #[inline(always)]
    pub fn to_index(self) -> Bits<S> {
        halves!(Bits, truncate(self))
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
        halves!(Self, shift_signed(self; count))
    }

    /// The value of the bits, read as a signed integer.
    #[inline(always)]
    pub fn to_float(self) -> Lanes<S> {
        halves!(Lanes, value_of(self))
    }

    /// The float that has these bits.
    #[inline(always)]
    pub fn as_float(self) -> Lanes<S> {
        halves!(Lanes, with_bits(self))
    }

    #[inline(always)]
    pub fn min(self, most: u32) -> Self {
        let most = most.like(self);
        halves!(Self, min_words(self, most))
    }
}

impl<S: Simd> Shl<u32> for Bits<S> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        halves!(Self, shift_left(self; count))
    }
}

impl<S: Simd> Shr<u32> for Bits<S> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        halves!(Self, shift_right(self; count))
    }
}

impl<S: Simd> Mask<S> {
    /// 1 where the mask holds and 0 elsewhere.
    #[inline(always)]
    pub fn count(self) -> Lanes<S> {
        Lanes::splat(self.0, 1.0).when(self, 0.0)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any(self.1[0], self.1[1])
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        halves!(Self, both(self, other))
    }
}
