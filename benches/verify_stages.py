"""Checks `smolts_ricker_drift` on simulated stocks, and with a file of real ones by hindcast.

Run `python benches/verify_stages.py [--stocks 100] [--real FILE]`. Stocks are drawn from the
model's priors. It fails unless 80% intervals hold the truth 70% to 90% of the time where there is
no hatchery, and the real stocks' `below_5` is at most 0.15 and their `crps` at most 0.31.
"""

import argparse
import sys
import warnings

import numpy as np
import polars as pl
from scipy.stats import truncnorm

import cultus
from verify_drift import BROODS, SIZE, wander

MODEL, FIRST, MIXED = "smolts_ricker_drift", 1981, 10
LAKE, SEA, BETA = "smolts.log_alpha_now", "recruits.log_survival_now", "smolts.beta"
# What becomes of the last broods' natural smolts, and what the fit is told of the hatchery's.
CASES = {
    "No hatchery": (1, None),
    "Ceilings": (1, "ceilings"),
    "Taken as natural": (1, "nothing"),
    "Hidden fall, split by origin": (0.2, "split"),
    "Hidden fall, ceilings": (0.2, "ceilings"),
    "Hidden fall, taken as natural": (0.2, "nothing"),
}


def stage(rng: np.random.Generator, level: float) -> tuple[np.ndarray, float]:
    """The log of each brood's offspring a parent, and the last brood's level without its noise."""
    total, share = truncnorm.rvs(0, 0.6, 0, 2, random_state=rng), rng.beta(2, 2)
    rho = truncnorm.rvs(-2.8, 2.6, 0.2, 0.25, random_state=rng)
    drift = wander(rng, total * np.sqrt(share), 0.97)
    return level + drift + wander(rng, total * np.sqrt(1 - share), rho), level + drift[-1]


def simulated(
    rng: np.random.Generator, fall: float, told: str | None
) -> tuple[pl.DataFrame, dict[str, float]]:
    """A hatchery adds three times the smolts that the last broods would have made unharmed."""
    spawners = SIZE * rng.lognormal(-0.7, 0.8, BROODS)
    beta = rng.lognormal(np.log(0.75), 0.7) / spawners.max()
    (lake, lake_now), (sea, sea_now) = stage(rng, np.log(60)), stage(rng, np.log(0.03))
    is_late = np.arange(BROODS) >= BROODS - MIXED
    unharmed = spawners * np.exp(lake - beta * spawners)
    natural, released = unharmed * np.where(is_late, fall, 1), 3 * unharmed * is_late * bool(told)
    is_counted = is_late | (rng.random(BROODS) > 0.2)
    counts = {
        "brood_year": FIRST + np.arange(BROODS),
        "spawners": spawners,
        "smolts": np.where(is_counted, natural + released, np.nan),
        "recruits": (natural + released) * np.exp(sea),
    }
    if told == "split":
        counts["hatchery_smolts"] = np.where(is_counted, released, np.nan)
        counts["hatchery_recruits"] = released * np.exp(sea)
    table = pl.DataFrame({"stock": ["Creek"] * BROODS, **counts}).fill_nan(None)
    return table, {LAKE: lake_now + np.log(fall), SEA: sea_now, BETA: beta}


def scores(stocks: int, fall: float, told: str | None) -> dict[str, float]:
    """Every case has the same stocks."""
    rng, rows = np.random.default_rng(1), []
    first = FIRST + BROODS - MIXED if told == "ceilings" else None
    for seed in range(stocks):
        table, truth = simulated(rng, fall, told)
        fit = cultus.fit(table, model=MODEL, hatchery_from=first, draws=250, seed=seed)
        draws = fit.draws()
        places = {name: (draws[name] < own).mean() for name, own in truth.items()}
        held = {name: 0.1 <= place <= 0.9 for name, place in places.items()}
        rows.append(held | {"error": draws[LAKE].median() - truth[LAKE]})
    found = pl.DataFrame(rows)
    return found.drop("error").mean().row(0, named=True) | {"ratio": found["error"].exp().median()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=100)
    parser.add_argument("--real", help="A table of stock, brood_year, spawners, smolts, recruits.")
    given, failed = parser.parse_args(), False
    warnings.simplefilter("ignore", cultus.CultusWarning)
    pl.Config(tbl_cols=12, tbl_width_chars=160, float_precision=3)
    if given.real:
        models = ["ricker_drift", "smolts_ricker", MODEL]
        print(table := cultus.hindcast(given.real, models=models, smolt_shift=0).summary())
        failed = table["below_5"][-1] > 0.15 or table["crps"][-1] > 0.31
    print("The share of 80% intervals that held, and the median of today's smolts over the truth")
    print(f"{'':32}{'lake':>8}{'sea':>8}{'beta':>8}{'ratio':>8}")
    for case, (fall, told) in CASES.items() if given.stocks else ():
        *held, ratio = scores(given.stocks, fall, told).values()
        print(f"{case:32}{''.join(f'{own:8.0%}' for own in held)}{ratio:8.2f}", flush=True)
        failed |= told is None and not all(0.7 <= own <= 0.9 for own in held)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
