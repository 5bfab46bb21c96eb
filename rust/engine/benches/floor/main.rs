//! The engine's time as a multiple of its floor: the operations that a trial needs, each timed
//! alone on independent data in cache.

// The engine's private vector code, of which this uses a part.
#![allow(dead_code, unused_imports)]

#[path = "../common/mod.rs"]
mod common;
#[path = "../../src/math/mod.rs"]
mod math;
mod paths;
#[path = "../../src/random/generator.rs"]
mod random;

use std::hint::black_box;
use std::time::Instant;

use cultus_engine::{Error, Runner, Trials};
use math::{InstructionSet, LANES, Lanes, Simd, Vectorised, vectorised};
use random::{Generator, Stream};

const TILES: usize = 64;
const ROUNDS: usize = 50;
const PASSES: usize = 200;
/// Rules, and the trials of each.
const SWEEPS: [(u32, u64); 2] = [(1, 4_096), (200, 256)];

fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e9
}

/// Does one operation on every tile, and gives how many times.
fn pass<S: Simd>(
    simd: S,
    operation: usize,
    table: &[[f32; 4]],
    input: &[Lanes<S>],
    output: &mut [Lanes<S>],
) -> usize {
    vectorised!(simd, {
        macro_rules! each {
            ($x:ident => $value:expr) => {
                for (slot, &$x) in output.iter_mut().zip(input) {
                    *slot = $value;
                }
            };
        }
        match operation {
            0 => Generator::in_pairs(simd, 1, Stream { owner: 0, purpose: 0 }, 0)
                .fill_normal(simd, output),
            1 => each!(x => x.exp2()),
            2 => each!(x => x.log2()),
            3 => each!(x => Lanes::splat(simd, 3.0) / x),
            4 => each!(x => {
                let [a, b, c, d] = x.to_index().look_up(table);
                (a + b) + (c + d)
            }),
            _ => {
                // A mix that fills both the multiplying and the adding units.
                each!(x => (x * 1.5 + 2.0) * (x * 2.5 + 3.0) + x);
                return 6 * TILES;
            }
        }
        TILES
    })
}

struct Costs;

impl Vectorised for Costs {
    /// Nanoseconds for one trial's share of each operation.
    type Output = [f64; 6];

    fn run<S: Simd>(self, simd: S) -> [f64; 6] {
        let table = vec![[1.0; 4]; 64];
        let tile = Lanes::from_array(simd, &std::array::from_fn(|lane| lane as f32 + 1.5));
        let (input, mut output) = (vec![tile; TILES], vec![tile; TILES]);
        std::array::from_fn(|operation| {
            let mut done = 0;
            let time = nanoseconds(|| {
                for _ in 0..PASSES {
                    done = pass(simd, operation, &table, black_box(&input), black_box(&mut output));
                }
            });
            time / (PASSES * done * LANES) as f64
        })
    }
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let (set, paths) = (InstructionSet::default(), paths::all());
    let (mut costs, mut times) = ([f64::INFINITY; 6], vec![[f64::INFINITY; 2]; paths.len()]);
    // They take turns and keep their best, so that a busy spell favours neither.
    for _ in 0..ROUNDS {
        for (least, cost) in costs.iter_mut().zip(set.run(Costs)) {
            *least = least.min(cost);
        }
        for (path, own) in paths.iter().zip(&mut times) {
            for (least, (rules, trials)) in own.iter_mut().zip(SWEEPS) {
                let (actions, trials) = (common::actions(rules), Trials::new(1, trials));
                let run = || path.simulator.tally(&Runner::default(), trials, &actions, None);
                let time = nanoseconds(|| drop(black_box(run().unwrap())));
                *least = least.min(time / (f64::from(rules) * trials.count as f64));
            }
        }
    }

    println!("One thread on {}. Times are in nanoseconds, for one trial.", set.name());
    for (name, cost) in paths::OPERATIONS.iter().zip(costs) {
        println!("{name:<16}{cost:>8.3}");
    }
    println!("{:<16}{:>8}{:>8}{:>8}{:>10}", "path", "rules", "time", "floor", "multiple");
    for (path, own) in paths.iter().zip(times) {
        let priced = |counts: [f64; 6]| counts.iter().zip(costs).map(|(n, cost)| n * cost).sum();
        let [shared, each]: [f64; 2] = path.counts.map(priced);
        for ((rules, _), time) in SWEEPS.into_iter().zip(own) {
            let floor = shared / f64::from(rules) + each;
            println!("{:<16}{rules:>8}{time:>8.0}{floor:>8.0}{:>9.1}x", path.name, time / floor);
        }
    }
}
