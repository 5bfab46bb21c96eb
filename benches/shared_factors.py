"""How well `shared_drift` and `shared_noise` are recovered from simulated stocks.

Each replicate is 19 stocks of 70 broods, as many as the Fraser has. It takes about a minute.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import cultus

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fit.many_stocks import keys_of, name_of, stocks

STOCKS, BROODS, REPLICATES = 19, 70, 12
KEYS = ("shared_drift", "shared_noise")


def estimates(drift, noise, seed):
    table = stocks([drift] * STOCKS, [noise] * STOCKS, broods=BROODS, seed=seed)
    fits = [
        cultus.fit(table, stock=name_of(at), model="ricker_drift", draws=100)
        for at in range(STOCKS)
    ]
    found = keys_of(cultus.scenario_from_fits(fits[0], fits[1:])).values()
    return [abs(np.mean([getattr(own, key) for own in found])) for key in KEYS]


if __name__ == "__main__":
    warnings.simplefilter("ignore", cultus.CultusWarning)
    print("The truth, and the mean (standard deviation) over replicates of the stocks' mean:")
    for truth in ((0, 0), (0, 0.6), (0.8, 0), (0.8, 0.6)):
        found = np.array([estimates(*truth, seed) for seed in range(REPLICATES)])
        cells = zip(KEYS, truth, found.mean(axis=0), found.std(axis=0, ddof=1), strict=True)
        print("; ".join("{} {:g}: {:.2f} ({:.2f})".format(*cell) for cell in cells), flush=True)
