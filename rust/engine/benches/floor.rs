//! The engine's time as a multiple of its floor: the operations that a trial needs, each timed
//! alone on independent data in cache.

// The engine's private vector code, of which this uses a part.
#![allow(dead_code, unused_imports)]

mod common;
#[path = "../src/math/mod.rs"]
mod math;
#[path = "../src/random/generator.rs"]
mod random;

use std::hint::black_box;
use std::time::Instant;

use common::{COMPANIONS, YEARS};
use cultus_engine::{Error, Runner, Trials};
use math::{InstructionSet, LANES, Lanes, Simd, Vectorised, vectorised};
use random::{Generator, Stream};

const TILES: usize = 64;
const ROUNDS: usize = 100;
const PASSES: usize = 200;
const NAMES: [&str; 6] = ["normal", "exp2", "log2", "divide", "table row", "add or multiply"];

/// Of each operation in one year: what all rules share, and what each needs for itself.
fn counts() -> [[usize; 2]; 6] {
    let stocks = 1 + COMPANIONS;
    [
        // Each stock's noise, and the harvest rate's.
        [stocks + 1, 0],
        // A Ricker curve for each companion, and the focal stock's two powers.
        [0, COMPANIONS + 2],
        [0, 2],
        [0, 1],
        [0, 1],
        // Shared: three to shape each noise, and four to place the harvest draw in its table.
        // Own: six a stock, five for the rule, seven for the beta, three for the season, six for
        // the lean years, and eight for the objectives.
        [3 * stocks + 4, 6 * stocks + 29],
    ]
}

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
            0 => Generator::new(simd, 1, Stream { owner: 0, purpose: 0 }, 0)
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
    let (set, simulator) = (InstructionSet::default(), common::simulator());
    let sweeps = [(1, 4_096), (200, 256)];
    let (mut costs, mut times) = ([f64::INFINITY; 6], [f64::INFINITY; 2]);
    // They take turns and keep their best, so that a busy spell favours neither.
    for _ in 0..ROUNDS {
        for (least, cost) in costs.iter_mut().zip(set.run(Costs)) {
            *least = least.min(cost);
        }
        for (least, (rules, trials)) in times.iter_mut().zip(sweeps) {
            let (actions, trials) = (common::actions(rules), Trials::new(1, trials));
            let time = nanoseconds(|| {
                black_box(simulator.tally(&Runner::default(), trials, &actions, None).unwrap());
            });
            *least = least.min(time / (f64::from(rules) * trials.count as f64));
        }
    }

    let mut floor = [0.0; 2];
    println!("One thread on {}. Counts are for one trial.", set.name());
    println!("{:<16}{:>8}{:>10}{:>10}", "operation", "shared", "each rule", "ns each");
    for ((name, counts), cost) in NAMES.iter().zip(counts()).zip(costs) {
        let [shared, own] = counts.map(|count| count * YEARS);
        println!("{name:<16}{shared:>8}{own:>10}{cost:>10.3}");
        floor = [floor[0] + shared as f64 * cost, floor[1] + own as f64 * cost];
    }
    for ((rules, _), time) in sweeps.into_iter().zip(times) {
        let least = floor[0] / f64::from(rules) + floor[1];
        println!(
            "{rules} rule(s): {time:.0} ns a trial, {:.2}x its floor of {least:.0}",
            time / least
        );
    }
}
