"""Whether a covariate's true effect is recovered, and a false one is not found.

Each replicate is a simulated stock of 50 broods, whose productivity also drifts.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from regions.simulated import effect_of, stock

REPLICATES = 200

if __name__ == "__main__":
    print("True effect, prior: mean estimate; share of 95% intervals that hold it; that exclude 0")
    for truth in (0, -0.1, -0.4):
        for prior in ("normal(0, 0.1)", "normal(0, 1)"):
            found = [effect_of(stock(truth, seed), prior) for seed in range(REPLICATES)]
            median, lower, upper = np.array(found).T
            held, clear = (lower < truth) & (truth < upper), lower * upper > 0
            print(f"{truth}, {prior}: {median.mean():.2f}; {held.mean():.2f}; {clear.mean():.2f}")
