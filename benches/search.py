"""What a search of late-run costs, and how its rule compares with a far longer optimisation.

The cost is CPU time over that of one rule within a sweep. The reference is SciPy's differential
evolution with some fifteen times the work, held to the same limits on the same draws.
"""

import argparse
import time

import numpy as np
from scipy.optimize import differential_evolution

import cultus
from cultus._decisions.optimiser import MARGIN
from timing import rules

SWEPT = 40


def cpu_seconds(work, *arguments, **keywords):
    start = time.process_time()
    found = work(*arguments, **keywords)
    return time.process_time() - start, found


def reference(found, seed):
    """The best rule within a fifth of each of the search's numbers."""
    run, best = cultus.prepare("late-run"), found.best
    numbers = np.array([best.lower, best.min_rate, best.upper, best.max_rate])

    def cost(columns):
        own = run(columns.T, seed=seed)
        miss = 0.9 + MARGIN * own["p_recovery_se"] - own["p_recovery"]
        return np.where(miss > 0, miss, -own["annual_revenue"])

    bounds = list(zip(0.8 * numbers, 1.2 * numbers, strict=True))
    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 0}
    return differential_evolution(cost, bounds, popsize=4, maxiter=20, rng=seed, **options).x


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--reference", action="store_true", help="also run the long optimisation")
    options = parser.parse_args()
    for seed in range(1, options.seeds + 1):
        sweep, _ = cpu_seconds(cultus.simulate, "late-run", rules(SWEPT), progress=False)
        seconds, found = cpu_seconds(cultus.search, "late-run", seed=seed, progress=False)
        row = found.summary().row(0, named=True)
        line = (
            f"seed {seed}: as long as {SWEPT * seconds / sweep:.1f} rules; meets {row['meets']}, "
            f"recovery {row['p_recovery']:.4f}, revenue {row['annual_revenue']:,.0f}"
        )
        if options.reference:
            other = cultus.prepare("late-run")(reference(found, seed), seed=seed + 1)
            line += (
                f", {row['annual_revenue'] / other['annual_revenue'][0] - 1:+.2%} on the reference"
            )
        print(line, flush=True)
