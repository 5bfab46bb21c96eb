//! Spreads trials over rayon's threads so that the result never depends on how many there are.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::math::{InstructionSet, LANES, Simd, Vectorised};
use crate::{Error, Result};

/// Trials that are summed together. Changing it changes the last bits of every mean.
const BLOCK: u64 = 256;
/// Blocks held for each thread before they are folded, which bounds the memory.
const BLOCKS_IN_FLIGHT: usize = 64;

/// A range of the trials of one seed.
#[derive(Clone, Copy, Debug)]
pub struct Trials {
    pub seed: u64,
    pub first: u64,
    pub count: u64,
}

impl Trials {
    pub fn new(seed: u64, count: u64) -> Self {
        Self { seed, first: 0, count }
    }

    fn split(self, size: u64) -> impl Iterator<Item = Self> {
        (0..self.count.div_ceil(size)).map(move |part| Self {
            seed: self.seed,
            first: self.first + part * size,
            count: size.min(self.count - part * size),
        })
    }

    pub(crate) fn tiles(self) -> impl Iterator<Item = Self> {
        self.split(LANES as u64)
    }
}

/// Simulates one block of trials.
pub(crate) trait Kernel: Sync {
    type Output: Send;
    fn run<S: Simd>(&self, simd: S, block: Trials, runner: &Runner) -> Self::Output;
}

/// Runs work on the current rayon pool. Another thread may watch it or cancel it.
#[derive(Debug, Default)]
pub struct Runner {
    instruction_set: InstructionSet,
    cancelled: AtomicBool,
    finished: AtomicU64,
}

impl Runner {
    pub fn new(instruction_set: InstructionSet) -> Self {
        Self { instruction_set, ..Self::default() }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Trials finished so far.
    pub fn finished(&self) -> u64 {
        self.finished.load(Relaxed)
    }

    /// Hands each block's output to `take`, in the order of the trials.
    pub(crate) fn fold<K: Kernel>(
        &self,
        kernel: &K,
        trials: Trials,
        mut take: impl FnMut(Trials, K::Output),
    ) -> Result<()> {
        let wave_size = BLOCK * (BLOCKS_IN_FLIGHT * rayon::current_num_threads()) as u64;
        for wave in trials.split(wave_size) {
            let blocks: Vec<_> = wave.split(BLOCK).collect();
            let outputs: Vec<_> =
                blocks.par_iter().with_max_len(1).map(|&block| self.run(kernel, block)).collect();
            if self.is_cancelled() {
                return Err(Error::Cancelled);
            }
            for (block, output) in blocks.into_iter().zip(outputs.into_iter().flatten()) {
                take(block, output);
            }
        }
        Ok(())
    }

    /// Keeps every trial of a kernel that gives `rows` values a tile, indexed `[row][trial]`.
    pub(crate) fn collect<T, K>(&self, kernel: &K, trials: Trials, rows: usize) -> Result<Vec<T>>
    where
        T: Copy + Default,
        K: Kernel<Output = Vec<[T; LANES]>>,
    {
        let width = trials.count as usize;
        let mut table = Vec::new();
        if rows.checked_mul(width).is_none_or(|size| table.try_reserve_exact(size).is_err()) {
            return Err(Error::Invalid(format!("{width} trials do not fit in memory")));
        }
        table.resize(rows * width, T::default());
        self.fold(kernel, trials, |block, output| {
            for (tile, values) in block.tiles().zip(output.chunks(rows.max(1))) {
                let (start, count) = ((tile.first - trials.first) as usize, tile.count as usize);
                for (row, values) in table.chunks_mut(width).zip(values) {
                    row[start..start + count].copy_from_slice(&values[..count]);
                }
            }
        })?;
        Ok(table)
    }

    fn run<K: Kernel>(&self, kernel: &K, block: Trials) -> Option<K::Output> {
        struct Call<'a, K>(&'a K, Trials, &'a Runner);

        impl<K: Kernel> Vectorised for Call<'_, K> {
            type Output = K::Output;

            fn run<S: Simd>(self, simd: S) -> K::Output {
                self.0.run(simd, self.1, self.2)
            }
        }

        if self.is_cancelled() {
            return None;
        }
        let output = self.instruction_set.run(Call(kernel, block, self));
        self.finished.fetch_add(block.count, Relaxed);
        Some(output)
    }
}
