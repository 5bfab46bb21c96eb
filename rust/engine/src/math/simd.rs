//! What an instruction set must be able to do, to half a tile at a time.

pub const HALF: usize = 16;

/// A row of a table.
pub type Row = [f32; 4];

/// Proof that the processor has an instruction set.
pub trait Simd: Copy {
    type Floats: Copy;
    /// Wrapping 32-bit integers.
    type Words: Copy;
    type Flags: Copy;

    /// Compiles `work`, and all that is inlined into it, with these instructions. It stays a
    /// function of its own, so that its loops have the registers to themselves.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;

    fn load(self, values: [f32; HALF]) -> Self::Floats;
    fn store(self, a: Self::Floats) -> [f32; HALF];
    fn add(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn sub(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn mul(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn div(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    /// This and `max` give `b` where either is NaN, so that a bound turns 0 / 0 into a number.
    fn min(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn max(self, a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn mul_add(self, a: Self::Floats, b: Self::Floats, c: Self::Floats) -> Self::Floats;
    fn sqrt(self, a: Self::Floats) -> Self::Floats;

    fn lt(self, a: Self::Floats, b: Self::Floats) -> Self::Flags;
    fn le(self, a: Self::Floats, b: Self::Floats) -> Self::Flags;
    fn is_positive(self, a: Self::Floats) -> Self::Flags;
    fn both(self, a: Self::Flags, b: Self::Flags) -> Self::Flags;
    fn any(self, a: Self::Flags, b: Self::Flags) -> bool;
    fn select(self, flags: Self::Flags, yes: Self::Floats, no: Self::Floats) -> Self::Floats;

    fn load_words(self, values: [u32; HALF]) -> Self::Words;
    fn store_words(self, a: Self::Words) -> [u32; HALF];
    fn add_words(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn sub_words(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn min_words(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn and(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn or(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn xor(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn shift_left(self, a: Self::Words, count: u32) -> Self::Words;
    fn shift_right(self, a: Self::Words, count: u32) -> Self::Words;
    fn shift_signed(self, a: Self::Words, count: u32) -> Self::Words;

    fn bits_of(self, a: Self::Floats) -> Self::Words;
    fn with_bits(self, a: Self::Words) -> Self::Floats;
    fn truncate(self, a: Self::Floats) -> Self::Words;
    fn value_of(self, a: Self::Words) -> Self::Floats;

    /// `a` less the nearest whole number, for `a` within ±126.
    fn fraction(self, a: Self::Floats) -> Self::Floats;
    /// `a` times two to the whole number nearest `power`, given the `fraction` of `power`.
    fn scale(self, a: Self::Floats, power: Self::Floats, fraction: Self::Floats) -> Self::Floats;

    /// The four columns of each lane's row.
    fn transpose(self, row: impl Fn(usize) -> Row) -> [Self::Floats; 4];
}

/// Writes methods of [`Simd`] a line each. A debug build does not inline them, since the kernels
/// would overflow its stack.
macro_rules! operations {
    ($($name:ident($simd:pat $(, $input:ident: $kind:ty)*) -> $output:ty = $body:expr;)+) => {
        $(#[cfg_attr(not(debug_assertions), inline(always))]
        fn $name(self $(, $input: $kind)*) -> $output {
            let $simd = self;
            $body
        })+
    };
}

/// Compiles a block with the vector instructions.
macro_rules! vectorised {
    ($simd:expr, $body:block) => {
        $simd.enable(
            #[inline(always)]
            move || $body,
        )
    };
}

pub(crate) use {operations, vectorised};
