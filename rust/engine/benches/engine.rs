//! The engine alone, on every instruction set that the machine has.

mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use cultus_engine::{InstructionSet, Runner, Trials};

fn late_run(criterion: &mut Criterion) {
    criterion.bench_function("prepare", |bencher| bencher.iter(common::simulator));
    let simulator = common::simulator();
    for (name, rules, trials) in [("one rule", 1, 16_384), ("200 rules", 200, 1_024)] {
        let (actions, trials) = (common::actions(rules), Trials::new(1, trials));
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).throughput(Throughput::Elements(u64::from(rules) * trials.count));
        for set in InstructionSet::available() {
            let runner = Runner::new(set);
            group.bench_function(set.name(), |bencher| {
                bencher.iter(|| simulator.tally(&runner, trials, &actions, None).unwrap());
            });
        }
    }
}

criterion_group!(benches, late_run);
criterion_main!(benches);
