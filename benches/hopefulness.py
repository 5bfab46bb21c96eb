"""Whether another default would cure the forecasts of having too many recruits.

    python benches/hopefulness.py FILE [WINDOWS.csv] [EVERY]

FILE has the columns stock, species, brood_year, spawners and recruits. WINDOWS.csv gets each
window's scores, and EVERY takes only every so many stocks. All 119 take about five minutes.
"""

import sys
import warnings
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.special import logsumexp

import cultus
from cultus._fit.counts import counts_in
from cultus._fit.fitting import drawn_directly
from cultus._fit.forecast import log_recruits
from cultus._fit.models import plan_fit
from cultus._fit.windows import WORST_CRPS, crps, windows_of

DRAWS, HORIZONS = 1_000, (12, 24)
# The model, and the coefficient of variation of the counted spawners.
FITS = {
    "ricker": ("ricker", 0),
    "ricker_drift": ("ricker_drift", 0),
    "ricker_drift, 15% error": ("ricker_drift", 0.15),
    "ricker_drift, 30% error": ("ricker_drift", 0.3),
    "hassell_drift": ("hassell_drift", 0),
    "hassell_drift, 30% error": ("hassell_drift", 0.3),
}
CURVES = ("ricker_drift", "hassell_drift")
QUANTILE = pl.col("quantile")
SCORES = {
    "windows": pl.len(),
    "held_80": QUANTILE.is_between(0.1, 0.9).mean(),
    "below_5": (QUANTILE < 0.05).mean(),
    "above_95": (QUANTILE > 0.95).mean(),
    "recruits_ratio": pl.col("ratio").median(),
    "crps": pl.col("crps").mean(),
}


def true_spawners(past, cv):
    """Regression calibration: the expected true spawners behind a count that has that error."""
    logs = np.log([fish for fish in past.fish["spawners"].values() if fish])
    kept = max(1 - np.log1p(cv**2) / logs.var(ddof=1), 0.25)
    return lambda fish: fish and float(np.exp(logs.mean() + kept * (np.log(fish) - logs.mean())))


def record_of(curve):
    """The log score of each fitted brood when it is left out, summed."""
    few = curve.thinned(100)
    logs = few.noise.log_density_given_others(few.part.years, few.residuals)
    return -logsumexp(-logs, axis=1).sum()


def forecasts(window, random):
    """Log recruits by brood and draw, for each method."""
    found, records = {}, {}
    for name, (model, cv) in FITS.items():
        true, past = true_spawners(window.past, cv), window.past
        spawners = {year: true(fish) for year, fish in past.fish["spawners"].items()}
        plan = plan_fit(replace(past, fish=past.fish | {"spawners": spawners}), model)
        curves, _ = drawn_directly(plan, DRAWS, random)
        later = {year: true(fish) for year, fish in window.spawners.items()}
        found[name] = log_recruits(curves, list(window.recruits), later.get, random)
        if name in CURVES:
            records[name] = record_of(curves[0])
    by_record = np.exp(records[CURVES[0]] - logsumexp(list(records.values())))
    for name, share in (("both curves, evenly", 0.5), ("both curves, by record", by_record)):
        found[name] = np.where(np.arange(DRAWS) < share * DRAWS, *map(found.get, CURVES))
    return found


def scores(counts):
    windows = {years: {own.origin: own for own in windows_of(counts, years)} for years in HORIZONS}
    for origin, longest in (windows[12] | windows[24]).items():
        drawn = forecasts(longest, np.random.default_rng([origin, *counts.stock.encode()]))
        for years in (own for own in HORIZONS if origin in windows[own]):
            counted = np.array(list(windows[years][origin].recruits.values()))
            observed = np.log(counted).mean()
            for method, logs in drawn.items():
                means = np.sort(logs[: len(counted)].mean(axis=0))
                yield {
                    "stock": counts.stock,
                    "origin": origin,
                    "years": years,
                    "method": method,
                    "quantile": (means < observed).mean(),
                    "error": observed - np.median(means),
                    "crps": min(crps(means, observed), WORST_CRPS),
                    "ratio": np.median(np.exp(logs[: len(counted)]).sum(axis=0)) / counted.sum(),
                }


def main(file, out=None, every=1):
    table = pl.read_csv(file, infer_schema_length=None)
    species = table.select("stock", pl.col("species").str.extract(r"(\w+)")).unique()
    rows = table.select("stock", "brood_year", pl.col("spawners", "recruits").cast(float))
    stocks = rows.partition_by("stock", maintain_order=True)[:: int(every)]
    found = pl.DataFrame([row for own in stocks for row in scores(counts_in(own, None, None))])
    found = found.join(species, on="stock", maintain_order="left")
    if out:
        found.write_csv(out)
    summary = found.group_by("years", "method", maintain_order=True).agg(**SCORES)
    gain = 1 - pl.col("crps") / pl.col("crps").first().over("years")
    with pl.Config(tbl_rows=-1, tbl_cols=-1, float_precision=3, tbl_width_chars=150):
        print(summary.with_columns(under_ricker=gain))
        print(found.filter(years=12, species="Chinook").group_by("method").agg(**SCORES))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", cultus.CultusWarning)
    main(*sys.argv[1:])
