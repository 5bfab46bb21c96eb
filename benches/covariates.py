"""Whether covariates are recovered in simulation, and whether they help on real stocks.

    python benches/covariates.py [STOCKS.csv COVARIATES.csv]

Without files, each replicate is a simulated stock of 50 broods whose productivity also drifts.
With them, it is a hindcast of the windows in which both covariates' future values are known.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

import cultus
from cultus._fit.covariates import WIDE_PRIOR, WhatIf
from cultus._fit.windows import score, windows_of
from cultus._stocks.history import histories

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from regions.simulated import effect_of, stock

REPLICATES = 100
NAMES = ["sea_temperature", "pink_salmon"]


def simulated():
    print("True effect, prior: mean estimate; share of 95% intervals that hold it; that exclude 0")
    for truth in (0, -0.1, -0.4):
        for prior in ("normal(0, 0.1)", WIDE_PRIOR):
            found = [effect_of(stock(truth, seed), prior) for seed in range(REPLICATES)]
            median, lower, upper = np.array(found).T
            held, clear = (lower < truth) & (truth < upper), lower * upper > 0
            print(f"{truth}, {prior}: {median.mean():.2f}; {held.mean():.2f}; {clear.mean():.2f}")


def scores_of(counts):
    known, wide = WhatIf({own.name: own.values for own in counts.covariates}), {"gamma": WIDE_PRIOR}
    for window in windows_of(counts, 12):
        if all(window.recruits.keys() <= own.values.keys() for own in counts.covariates):
            bare = replace(window, past=replace(window.past, covariates=()))
            runs = [(bare, None, None)]
            runs += [(window, prior, told) for prior in (None, wide) for told in (known, None)]
            found = [score(w, "ricker_drift", prior, 500, 1, told) for w, prior, told in runs]
            if not any(isinstance(own, str) for own in found):
                yield [own.crps for own in found]


def real(stocks, covariates):
    table = pl.read_csv(stocks, infer_schema_length=None)
    table = table.select("stock", "brood_year", pl.col("spawners", "recruits").cast(float))
    every = (own.counts for own in histories(table, covariates=NAMES, covariate_file=covariates))
    found = [rows for own in every if len(own.covariates) == 2 and (rows := list(scores_of(own)))]
    totals = np.array([np.sum(rows, axis=0) for rows in found])
    resampled = np.random.default_rng(0).choice(totals, (2_000, len(totals))).sum(axis=1)
    print(f"Gain in CRPS on {sum(map(len, found))} windows of {len(found)} stocks:")
    for at, name in enumerate(("usual, known", "usual, drawn", "wide, known", "wide, drawn"), 1):
        gain = 1 - totals[:, at].sum() / totals[:, 0].sum()
        print(f"{name}: {gain:.1%} +/- {np.std(resampled[:, at] / resampled[:, 0]):.1%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", cultus.CultusWarning)
    real(*sys.argv[1:]) if sys.argv[1:] else simulated()
