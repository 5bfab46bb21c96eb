"""Whether forecasts of a region's stocks together come true, with their ties and without.

    python benches/verify_regions.py FILE

FILE has the columns stock, species, region, brood_year, spawners and recruits. Every even year is
an origin for the stocks of one species and region that have a window there, if there are three.
What is scored is the mean over those of each one's mean log(R/S) in the next twelve years.
"""

import sys
import warnings

import numpy as np
import polars as pl

import cultus
from cultus._fit.windows import FEWEST_BROODS, crps
from hindcast import SCORES

HORIZON, DRAWS, FEWEST_STOCKS = 12, 1_000, 3
METHODS = {"independent": {"outlook": 0, "drift": 0, "noise": 0}, "tied": None}


def later_broods(rows, origin):
    """Those of a stock's window, or None if it has none there."""
    years = rows["brood_year"]
    past, possible = years.filter(years <= origin), HORIZON / (3 - (years % 2).n_unique())
    later = rows.filter(years.is_between(origin + 1, origin + HORIZON))
    has_past = len(past) >= FEWEST_BROODS and past.max() > origin - 4
    is_whole = 3 * len(later) >= 2 * possible
    return later if has_past and is_whole else None


def scores(group):
    stocks = {name: rows for (name,), rows in group.partition_by("stock", as_dict=True).items()}
    for origin in range(1900, group["brood_year"].max(), 2):
        later = {n: own for n in stocks if (own := later_broods(stocks[n], origin)) is not None}
        if len(later) < FEWEST_STOCKS:
            continue
        past = group.filter(pl.col("stock").is_in(list(later)), pl.col("brood_year") <= origin)
        spawners = {name: dict(own["brood_year", "spawners"].rows()) for name, own in later.items()}
        counted = np.array([own["recruits"].log().mean() for own in later.values()])
        for method, ties in METHODS.items():
            fitted = cultus.fit_together(past, ties=ties, draws=DRAWS // 4)
            drawn = fitted.predict(spawners, draws=DRAWS, seed=origin)
            means = drawn.group_by("stock", "draw", maintain_order=True).agg(
                pl.col("recruits").log().mean()
            )
            errors = means["recruits"].to_numpy().reshape(DRAWS, -1) - counted
            for what, own in [("region", errors.mean(axis=1)), *(("stock", e) for e in errors.T)]:
                yield what, method, (own < 0).mean(), min(crps(np.sort(own), 0), 2)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", cultus.CultusWarning)
    table = pl.read_csv(sys.argv[1], infer_schema_length=None)
    table = table.cast({"spawners": pl.Float64, "recruits": pl.Float64})
    table = table.filter(pl.col("spawners") > 0, pl.col("recruits") > 0)
    groups = [list(scores(own)) for own in table.partition_by("species", "region")]
    found = pl.DataFrame(
        [row for own in groups for row in own], ["of", "method", "quantile", "crps"], orient="row"
    )
    print(f"{sum(map(bool, groups))} groups")
    shown = {name: score for name, score in SCORES.items() if name != "recruits_ratio"}
    with pl.Config(float_precision=3):
        print(found.group_by("of", "method").agg(**shown).sort("of", "method"))
