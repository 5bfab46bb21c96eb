"""Checks that a projection's first years agree with the forecast, and are the better for it.

    python benches/forecast_projections.py BROODS.csv [STOCK ...]

First, the median of each stock's first uncounted run in `assess` is set against the forecast's 50%
interval. Then the twelve-year hindcast is scored with and without what siblings teach.
"""

import sys
import warnings

import numpy as np

import cultus
from cultus._fit.forecast import log_recruits
from cultus._stocks.fitted import fitted_stock
from cultus._stocks.history import History, histories
from cultus._stocks.paired import KEPT_DRAWS
from cultus._stocks.returns import history_before, returns_of
from cultus._stocks.settings import Settings
from cultus._stocks.siblings import still_to_come

HORIZON, FEWEST_YEARS = 12, 25


def first_run(scenario: cultus.Scenario, year: int) -> float:
    result = cultus.simulate(scenario, cultus.FixedRate(rate=0), trials=4_000)
    return result.trajectories(0, quantity="run").filter(year=year)["run_median"][0]


def agreement(name: str, stocks: list[History]) -> None:
    inside = []
    for history in stocks:
        if fitted_stock(history, Settings()).why_no_fit:
            continue
        row = cultus.forecast(history.rows).summary().row(0, named=True)
        scenario = cultus.assess(history.rows, rates=[0], trials=100).scenario()
        plain = scenario.replace({"start_draws": None})
        runs = [first_run(own, row["year"]) for own in (scenario, plain)]
        inside.append([row["p25"] <= run <= row["p75"] for run in runs])
    now, by_curve = np.sum(inside, axis=0)
    print(f"{name}: {now} of {len(inside)} within the 50% interval, {by_curve} by the curve alone")


def crps(draws: np.ndarray, outcome: float) -> float:
    return np.abs(draws - outcome).mean() - np.abs(draws - draws[::-1]).mean() / 2


def window(history: History, year: int) -> list[float] | None:
    """The scores of the mean log recruits of the twelve broods after the last finished one."""
    stock = fitted_stock(history_before(history, year, returns_of(history)), Settings())
    fish, returns = history.counts.fish, returns_of(stock.history)
    if stock.why_no_fit or stock.draws.states:
        return None
    last = max(stock.history.counts.fish["recruits"])
    broods = range(last + 1, last + 1 + HORIZON)
    if not all(fish[name].get(brood) for name in fish for brood in broods if name != "smolts"):
        return None
    curves = [curve.thinned(KEPT_DRAWS) for curve in stock.draws.curves]
    usual, random = np.median(list(fish["spawners"].values())), np.random.default_rng(year)
    drawn = np.exp(log_recruits(curves, broods, lambda y: fish["spawners"].get(y, usual), random))
    outcome, scores = np.log([fish["recruits"][brood] for brood in broods]).mean(), []
    for forecast in ({}, still_to_come(returns, stock.draws, year - 1)):
        logs = []
        for brood, own in zip(broods, drawn, strict=True):
            counted = {age: returns.at(brood + age, age) for age in stock.ages}
            ages = (
                forecast.get((brood, age), share * own) if np.isnan(counted[age]) else counted[age]
                for age, share in stock.ages.items()
            )
            logs.append(np.log(sum(ages) + 0 * own))
        mean = np.mean(logs, axis=0)
        scores += [crps(mean, outcome), abs(np.mean(mean < outcome) - 0.5) < 0.4]
    return scores


def hindcast(stocks: list[History]) -> None:
    by_stock = []
    for history in stocks:
        years = range(max(history.spawners) - HORIZON, min(history.spawners) + FEWEST_YEARS, -4)
        if scores := [own for year in years if (own := window(history, year))]:
            by_stock.append([*np.sum(scores, axis=0), len(scores)])
    *totals, count = np.sum(by_stock, axis=0)
    drawn = np.random.default_rng(0).choice(by_stock, (2_000, len(by_stock))).sum(axis=1)
    error = np.std((drawn[:, 2] - drawn[:, 0]) / drawn[:, 4])
    old, old_held, new, new_held = np.divide(totals, count)
    print(f"{count:.0f} windows of {len(by_stock)} stocks. By the curve alone, and with siblings:")
    print(f"  CRPS {old:.3f} and {new:.3f}, +/- {error:.3f}")
    print(f"  80% intervals held {old_held:.2f} and {new_held:.2f}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", cultus.CultusWarning)
    found = histories(sys.argv[1], sys.argv[2:] or None)
    agreement("As the table stands", found)
    # A table that ends with a year's returns, as it does on the eve of a season.
    cut = [history_before(own, max(own.spawners) + 1, returns_of(own)) for own in found]
    agreement("As it stood after its last count of spawners", cut)
    hindcast(found)
