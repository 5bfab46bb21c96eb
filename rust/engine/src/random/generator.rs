//! Uniform and normal draws for a tile of trials.
//!
//! Threefry-4x32-20 (Salmon and others 2011) hashes seed, stream and trial into the state of a
//! xoshiro128+ generator (Blackman and Vigna 2021). Both need only adds, shifts and xors, which
//! every instruction set has.
//!
//! In an antithetic pair, the second trial's normals are the first's with the other sign, and its
//! uniforms are as far from 1 as the first's are from 0.

use crate::math::{Bits, LANES, Lanes, Simd, align_stack, vectorised};

const PAIRS_IN_CACHE: usize = 64;
const SIGN: u32 = 1 << 31;

/// Names one sequence of draws within a trial.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    /// Whose draws they are, such as a stock.
    pub owner: u64,
    /// What they are for.
    pub purpose: u32,
}

pub struct Generator<S: Simd> {
    state: [Bits<S>; 4],
    /// Whether a tile's second half mirrors its first, and has no use for a state of its own.
    paired: bool,
}

impl<S: Simd> Generator<S> {
    /// The generators of `LANES` independent trials, numbered from `first`.
    pub fn new(simd: S, seed: u64, stream: Stream, first: u64) -> Self {
        vectorised!(simd, { Self { state: hashed(simd, seed, stream, first, 1), paired: false } })
    }

    /// Those of half as many pairs. The first of a pair draws what it would if it were alone.
    pub fn in_pairs(simd: S, seed: u64, stream: Stream, first: u64) -> Self {
        vectorised!(simd, {
            let (own, mut state) =
                (hashed(simd, seed, stream, first, 2), [Bits::splat(simd, 0); 4]);
            for word in 0..4 {
                state[word].keep_half(0, own[word]);
            }
            Self { state, paired: true }
        })
    }

    #[inline(always)]
    pub fn bits(&mut self) -> Bits<S> {
        let bits = step(&mut self.state);
        if self.paired { bits.beside(bits ^ u32::MAX) } else { bits }
    }

    /// Uniform on [0, 1).
    #[inline(always)]
    pub fn uniform(&mut self) -> Lanes<S> {
        (self.bits() >> 8).to_float() * (1.0 / 16_777_216.0)
    }

    /// Standard normals by Box and Muller's method, two from each two draws. They reach 6.6.
    pub fn fill_normal(mut self, simd: S, values: &mut [Lanes<S>]) {
        let (pairs, rest) = values.as_chunks_mut();
        for part in pairs.chunks_mut(PAIRS_IN_CACHE) {
            self.fill_pairs(simd, part);
        }
        if let [last] = rest {
            let mut pair = [[*last; 2]];
            self.fill_pairs(simd, &mut pair);
            *last = pair[0][0];
        }
    }

    fn fill_pairs(&mut self, simd: S, pairs: &mut [[Lanes<S>; 2]]) {
        if self.paired {
            vectorised!(simd, { self.fill_half::<0, true>(simd, pairs) })
        } else {
            vectorised!(simd, {
                self.fill_half::<0, false>(simd, pairs);
                self.fill_half::<1, false>(simd, pairs);
            })
        }
    }

    /// Whole tiles would not fit the registers. Only one half of what is worked out is kept, so the
    /// compiler drops the work on the other.
    #[inline(always)]
    fn fill_half<const HALF: usize, const MIRRORED: bool>(
        &mut self,
        simd: S,
        pairs: &mut [[Lanes<S>; 2]],
    ) {
        const STEP: f32 = 1.0 / 2_147_483_648.0;
        align_stack(simd);
        let mut own = self.state;
        for [distance, angle] in pairs.iter_mut() {
            distance.keep_half(HALF, (step(&mut own) >> 1).to_float().mul_add(STEP, STEP / 2.0));
            angle.keep_half(HALF, step(&mut own).as_float());
        }
        for (word, new) in self.state.iter_mut().zip(&own) {
            word.keep_half(HALF, *new);
        }
        for [distance, _] in pairs.iter_mut() {
            distance.keep_half(HALF, distance.log2() * (-2.0 * std::f32::consts::LN_2));
        }
        for [distance, angle] in pairs.iter_mut() {
            // The top bit picks a half of the circle, and the rest an angle within it.
            let (radius, bits) = (distance.sqrt(), angle.to_bits());
            let (sine, cosine) = ((bits << 1).to_float() * STEP).sin_cos();
            let cosine = (cosine.to_bits() ^ (bits & SIGN)).as_float();
            let (first, second) = (radius * sine, radius * cosine);
            if MIRRORED {
                *distance = first.beside((first.to_bits() ^ SIGN).as_float());
                *angle = second.beside((second.to_bits() ^ SIGN).as_float());
            } else {
                distance.keep_half(HALF, first);
                angle.keep_half(HALF, second);
            }
        }
    }
}

#[inline(always)]
fn step<S: Simd>(state: &mut [Bits<S>; 4]) -> Bits<S> {
    let [a, b, c, d] = *state;
    let (next_c, next_d) = (c ^ a, d ^ b);
    *state = [a ^ next_d, b ^ next_c, next_c ^ (b << 9), next_d.rotate_left(11)];
    a + d
}

/// The states of the trials from `first` on, `apart` at a time.
#[inline(always)]
fn hashed<S: Simd>(simd: S, seed: u64, stream: Stream, first: u64, apart: u64) -> [Bits<S>; 4] {
    let (mut low, mut high) = ([0; LANES], [0; LANES]);
    for lane in 0..LANES {
        [low[lane], high[lane]] = words(first.wrapping_add(lane as u64 * apart));
    }
    let counter = [
        Bits::from_array(simd, &low),
        Bits::from_array(simd, &high),
        Bits::splat(simd, stream.purpose),
        Bits::splat(simd, 0),
    ];
    let ([a, b], [c, d]) = (words(seed), words(stream.owner));
    threefry(counter, [a, b, c, d])
}

fn words(value: u64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

#[inline(always)]
fn threefry<S: Simd>(mut x: [Bits<S>; 4], [a, b, c, d]: [u32; 4]) -> [Bits<S>; 4] {
    #[inline(always)]
    fn two_rounds<S: Simd>([a, b, c, d]: [Bits<S>; 4], turns: [u32; 4]) -> [Bits<S>; 4] {
        let (a, c) = (a + b, c + d);
        let (b, d) = (b.rotate_left(turns[0]) ^ a, d.rotate_left(turns[1]) ^ c);
        let (a, c) = (a + d, c + b);
        [a, b.rotate_left(turns[3]) ^ c, c, d.rotate_left(turns[2]) ^ a]
    }

    let keys = [a, b, c, d, 0x1BD1_1BDA ^ a ^ b ^ c ^ d];
    for injection in 0..6 {
        if injection % 2 == 1 {
            x = two_rounds(two_rounds(x, [10, 26, 11, 21]), [13, 27, 23, 5]);
        } else if injection > 0 {
            x = two_rounds(two_rounds(x, [6, 20, 17, 11]), [25, 10, 18, 20]);
        }
        for word in 0..4 {
            x[word] = x[word] + keys[(injection + word) % 5];
        }
        x[3] = x[3] + injection as u32;
    }
    x
}

#[cfg(test)]
mod tests {
    use crate::math::portable;
    use rand_xoshiro::Xoshiro128Plus;
    use rand_xoshiro::rand_core::{RngCore, SeedableRng};

    use super::*;

    #[test]
    fn threefry_gives_the_known_answers_of_random123() {
        let hash =
            |word| threefry([Bits::splat(portable(), word); 4], [word; 4]).map(|x| x.to_array()[0]);
        assert_eq!(hash(0), [0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8]);
        assert_eq!(hash(!0), [0x2a881696, 0x57012287, 0xf6c7446e, 0xa16a6732]);
    }

    #[test]
    fn each_lane_is_xoshiro128_plus() {
        let stream = Stream { owner: 5, purpose: 2 };
        let mut ours = Generator::new(portable(), 1, stream, 64);
        let state = ours.state.map(|word| word.to_array()[21].to_le_bytes());
        let mut theirs = Xoshiro128Plus::from_seed(state.as_flattened().try_into().unwrap());
        for _ in 0..100 {
            assert_eq!(ours.bits().to_array()[21], theirs.next_u32());
        }
    }
}
