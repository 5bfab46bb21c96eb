"""Why the twelve-year forecasts of Chinook have too many recruits.

    python benches/chinook.py FILE

FILE is as for hopefulness.py. The log of each window's forecast over its counted recruits is
split into three parts that add up to it, and those are averaged by species.
"""

import sys

import numpy as np
import polars as pl

from cultus._fit.counts import counts_in
from cultus._fit.fitting import drawn_directly
from cultus._fit.forecast import log_recruits
from cultus._fit.models import plan_fit
from cultus._fit.windows import windows_of


def parts(window):
    random = np.random.default_rng(window.origin)
    (curve,), _ = drawn_directly(plan_fit(window.past, "ricker_drift"), 400, random)
    years, counted = list(window.recruits), np.array(list(window.recruits.values()))
    drawn = log_recruits([curve], years, window.spawners.get, random)
    spawners = np.array([[window.spawners[year]] for year in years])
    held = curve.part.form.log_median(curve.now, [spawners]).mean(axis=1)
    whole = np.log(np.median(np.exp(drawn).sum(axis=0)) / counted.sum())
    fall, rebound = held - np.log(counted), drawn.mean() - held.mean()
    return {
        "stock": window.past.stock,
        "whole": whole,
        # The broods made less than the productivity at the origin would have given.
        "fall": fall.mean(),
        # The forecast drifts back to the long-term level.
        "rebound": rebound,
        # A total is ruled by its best broods, which came less often than was forecast.
        "total": whole - fall.mean() - rebound,
        "fall_first_four": fall[:4].mean(),
        "fall_last_four": fall[-4:].mean(),
        "share_that_fell": fall.mean() > 0,
    }


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    table = pl.read_csv(sys.argv[1], infer_schema_length=None)
    rows = table.select("stock", "brood_year", pl.col("spawners", "recruits").cast(float))
    stocks = (counts_in(own, None, None) for own in rows.partition_by("stock", maintain_order=True))
    found = pl.DataFrame([parts(window) for own in stocks for window in windows_of(own, 12)])
    kinds = table.select("stock", "region", chinook=pl.col("species") == "Chinook").unique()
    found, means = found.join(kinds, on="stock"), pl.exclude("stock", "region", "chinook").mean()
    with pl.Config(tbl_rows=-1, tbl_cols=-1, float_precision=2, tbl_width_chars=150):
        print(found.group_by("chinook").agg(pl.len(), means))
        print(found.filter("chinook").group_by("region").agg(pl.len(), means))
