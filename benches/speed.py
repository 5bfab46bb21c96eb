"""Times `cultus.simulate(...).summary()` beside plain numba loops, on the same threads."""

import argparse

import numba
import numpy as np

import cultus
from baselines import HatcheryPredator, LateRun
from timing import AFTER_NUMBA, best_seconds, rules

TRIALS = 134_400


def race(
    preset: str,
    loop: LateRun | HatcheryPredator,
    chosen: list[cultus.HarvestRule],
    trials: int,
    looped: int,
) -> float:
    """Gives the loop's seconds for one rule. It is timed on the first `looped` rules."""
    threads = numba.get_num_threads()

    def ours() -> np.ndarray:
        result = cultus.simulate(preset, chosen, trials=trials, threads=threads, progress=False)
        return result.summary()[loop.COLUMNS].to_numpy()

    # The race means nothing unless both run the same model. This also compiles the loop.
    means, errors = loop(chosen[:looped], trials // 10).swapaxes(0, 1)
    if (np.abs(ours()[: len(means)] - means) > 5 * errors + 1e-3).any():
        raise SystemExit(f"The loop and Cultus disagree:\n{means}\n{ours()[: len(means)]}")

    fast, slow = best_seconds(
        ours, lambda: loop(chosen[:looped], trials), repeats=3, rest=AFTER_NUMBA
    )
    whole = slow * len(chosen) / looped
    name = f"{preset}, {len(chosen)} x {trials:,}"
    print(f"{name:<34}{fast:>9.3f} s{whole:>9.2f} s{whole / fast:>8.1f}x", flush=True)
    return slow / looped


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=numba.get_num_threads())
    parser.add_argument("--looped", type=int, default=4, help="rules of the sweep that numba runs")
    options = parser.parse_args()
    numba.set_num_threads(options.threads)
    print(f"Threads {options.threads}, {cultus.simulate(trials=1).instruction_set}, best of 3")
    print(f"{'preset, rules x trials':<34}{'cultus':>11}{'numba':>11}{'ratio':>9}")
    late_run, hatchery = LateRun(), HatcheryPredator()
    one_rule = race("late-run", late_run, [cultus.preset("late-run").rule], TRIALS, 1)
    for trials in (TRIALS, 40_000):
        race("hatchery-predator", hatchery, [cultus.preset("hatchery-predator").rule], trials, 1)
    race("late-run", late_run, rules(200), TRIALS, options.looped)
    (search,) = best_seconds(
        lambda: cultus.search(threads=options.threads, progress=False), repeats=2
    )
    print(f"The search takes {search:.1f} s, in which numba runs {search / one_rule:.2f} rules.")


if __name__ == "__main__":
    main()
