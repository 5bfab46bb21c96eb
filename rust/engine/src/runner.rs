//! Spreads trials over rayon's threads so that the result never depends on how many there are.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::math::{InstructionSet, LANES, Simd, Vectorised};
use crate::random::{Generator, Stream};
use crate::{Error, Result};

/// Trials that are summed together. Changing it changes the last bits of every mean.
const BLOCK: u64 = 256;
/// Blocks held for each thread before they are folded, which bounds the memory.
const BLOCKS_IN_FLIGHT: usize = 64;

/// A range of the trials of one seed.
///
/// Where they are `paired`, the first two meet opposite luck, as do the next two, and so on. In a
/// tile, the first of each pair stands in the first half, and its twin at the same place in the second.
#[derive(Clone, Copy, Debug)]
pub struct Trials {
    pub seed: u64,
    pub first: u64,
    pub count: u64,
    pub(crate) paired: bool,
}

impl Trials {
    pub const fn new(seed: u64, count: u64) -> Self {
        Self { seed, first: 0, count, paired: false }
    }

    pub fn starting_at(self, first: u64) -> Self {
        Self { first, ..self }
    }

    pub fn in_pairs(self, paired: bool) -> Self {
        Self { paired, ..self }
    }

    /// That of a tile.
    #[inline(always)]
    pub(crate) fn generator<S: Simd>(self, simd: S, stream: Stream) -> Generator<S> {
        let new = if self.paired { Generator::in_pairs } else { Generator::new };
        new(simd, self.seed, stream, self.first)
    }

    /// Where a tile holds the trial that is so many after its first.
    #[inline(always)]
    pub(crate) fn lane(self, trial: usize) -> usize {
        if self.paired { trial / 2 + trial % 2 * (LANES / 2) } else { trial }
    }

    fn split(self, size: u64) -> impl Iterator<Item = Self> {
        (0..self.count.div_ceil(size)).map(move |part| Self {
            first: self.first + part * size,
            count: size.min(self.count - part * size),
            ..self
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
                for (trial, value) in row[start..start + count].iter_mut().enumerate() {
                    *value = values[tile.lane(trial)];
                }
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
