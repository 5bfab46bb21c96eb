"""Simulated stocks with a covariate, written apart from the package."""

from pathlib import Path

import numpy as np
import polars as pl

from cultus._fit.fitting import sampled
from cultus._stocks.choice import planned
from cultus._stocks.history import histories

EXAMPLE = Path(__file__).parents[2] / "examples" / "region"
BROODS, SEA, GROUPS = (EXAMPLE / f"{name}.csv" for name in ("broods", "sea", "groups"))


def walk(random, kept, sd, size):
    path = random.normal(0, sd, size)
    for at in range(1, size):
        path[at] = kept * path[at - 1] + np.sqrt(1 - kept**2) * path[at]
    return path


def stock(effect, seed, broods=50, at_sea=0.0):
    """`effect` is that of one standard deviation of `sst` on the smolts."""
    random = np.random.default_rng(seed)
    sst = walk(random, 0.4, 1, broods)
    scaled = (sst - sst.mean()) / sst.std(ddof=1)
    spawners = random.lognormal(np.log(30_000), 0.5, broods)
    lake, sea = (walk(random, 0.97, 0.3, broods) + walk(random, 0.2, 0.4, broods) for _ in "12")
    smolts = spawners * np.exp(4.4 - 2e-5 * spawners + lake + effect * scaled)
    return pl.DataFrame(
        {
            "stock": "Creek",
            "brood_year": np.arange(2020 - broods, 2020),
            "spawners": spawners,
            "recruits": smolts * np.exp(-3 + sea + at_sea * scaled),
            "smolts": smolts,
            "sst": 10 + sst,
        }
    )


def effect_of(table, prior):
    """The median and 95% interval, without the hindcast that a whole fit makes."""
    (history,) = histories(table, covariates=["sst"])
    found = sampled(planned(history, "ricker_drift", {"gamma": prior}), 150, 1)
    return np.quantile(found.parameters["gamma_sst"], [0.5, 0.025, 0.975])
