//! Spreads trials over rayon's threads so that the result never depends on how many there are.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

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

/// Simulates blocks of trials.
pub(crate) trait Kernel: Sync {
    type Output: Send;

    /// Gives what one thread calls for each of its blocks, and which keeps that thread's buffers.
    fn worker<S: Simd>(&self, simd: S, runner: &Runner) -> impl FnMut(Trials) -> Self::Output;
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
            let next = AtomicUsize::new(0);
            let threads = 0..rayon::current_num_threads().min(blocks.len());
            let work = |_| {
                self.instruction_set.run(Share {
                    kernel,
                    blocks: &blocks,
                    next: &next,
                    runner: self,
                })
            };
            let mut outputs: Vec<_> = threads.into_par_iter().flat_map_iter(work).collect();
            if self.is_cancelled() {
                return Err(Error::Cancelled);
            }
            outputs.sort_by_key(|&(place, _)| place);
            for (place, output) in outputs {
                take(blocks[place], output);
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
        let mut table = Table::new(trials, rows)?;
        self.fold(kernel, trials, |block, output| table.put(block, &output))?;
        Ok(table.values)
    }
}

/// Some rows of every trial, indexed `[row][trial]`.
pub(crate) struct Table<T> {
    trials: Trials,
    rows: usize,
    pub values: Vec<T>,
}

impl<T: Copy + Default> Table<T> {
    pub fn new(trials: Trials, rows: usize) -> Result<Self> {
        let (width, mut values) = (trials.count as usize, Vec::new());
        if rows.checked_mul(width).is_none_or(|size| values.try_reserve_exact(size).is_err()) {
            return Err(Error::Invalid(format!("{width} trials do not fit in memory")));
        }
        values.resize(rows * width, T::default());
        Ok(Self { trials, rows, values })
    }

    /// `output` is by tile, then row.
    pub fn put(&mut self, block: Trials, output: &[[T; LANES]]) {
        for (tile, values) in block.tiles().zip(output.chunks(self.rows.max(1))) {
            let (start, count) = ((tile.first - self.trials.first) as usize, tile.count as usize);
            for (row, values) in self.values.chunks_mut(self.trials.count as usize).zip(values) {
                row[start..start + count].copy_from_slice(&values[..count]);
            }
        }
    }
}

/// One thread's share of some blocks: it takes the next until none is left.
struct Share<'a, K> {
    kernel: &'a K,
    blocks: &'a [Trials],
    next: &'a AtomicUsize,
    runner: &'a Runner,
}

impl<K: Kernel> Vectorised for Share<'_, K> {
    /// With each block's place.
    type Output = Vec<(usize, K::Output)>;

    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let (mut work, mut outputs) = (self.kernel.worker(simd, self.runner), Vec::new());
        while !self.runner.is_cancelled() {
            let place = self.next.fetch_add(1, Relaxed);
            let Some(&block) = self.blocks.get(place) else { break };
            outputs.push((place, work(block)));
            self.runner.finished.fetch_add(block.count, Relaxed);
        }
        outputs
    }
}
