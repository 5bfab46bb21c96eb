"""Whether, and when, each trial meets an objective."""

import numpy as np

from reference.basics import has_run, stocks_of

REACHED = 1 - 2e-5  # of a level, so that rounding does not decide a value that is right on it


def statistic(kind, recent):
    """Of a window's values, by year and trial. A trend is given as the last over the first."""
    if kind == "geometric_mean":
        return recent.prod(axis=0) ** (1 / len(recent))
    if kind != "trend":
        return recent.mean(axis=0)
    slope = np.polyfit(np.arange(len(recent)), np.log(recent.clip(1)), 1)[0]
    is_gone = recent[(len(recent) + 1) // 2 :].max(axis=0) < 1
    return np.where(is_gone, 0, np.exp(slope * (len(recent) - 1)))


def year_met(scenario, objective, name, series, noise, after):
    """The year, from 0, in which each trial of a stock met it; infinite if it did not."""
    window, start, stock = objective.window, scenario.first_year, stocks_of(scenario)[name]
    values, fished = series[name, objective.quantity], len(scenario.spawners)
    known = 0 if objective.quantity.endswith(("spawners", "eggs")) else fished
    last = scenario.years - 1 if objective.to_year is None else objective.to_year - start
    first = objective.from_year - start if objective.from_year else max(fished, known + window - 1)
    own = [year for year in range(last + 1) if has_run(stock, start + year)]
    years = np.array(own[-1:] if objective.when == "end" else [y for y in own if y >= first])
    recent = np.array([values[[y for y in own if 0 <= year - y < window]] for year in years])
    found = np.array([statistic(objective.statistic, each) for each in recent])
    if objective.quantity.startswith("pni"):
        natural = series[name, "natural_spawners"]
        most = [natural[[y for y in own if 0 <= year - y < window]].max(axis=0) for year in years]
        found *= np.array(most) >= 1

    level = objective.below if objective.above is None else objective.above
    if isinstance(level, str):
        level = (objective.times or 1) * noise.paired(name, stock.benchmarks[level])
    level = REACHED * (level + (objective.statistic == "trend"))
    passed = found < level if objective.above is None else found > level
    passed &= (recent.min(axis=1) >= REACHED * (objective.floor or 0)) & (years[:, None] > after)
    if objective.when == "every":
        return np.where(passed.all(axis=0), last, np.inf)
    return np.where(passed, years[:, None], np.inf).min(axis=0)


def years_met(scenario, series, noise):
    """By objective, and by each stock that it tests."""
    met = {}
    for name, objective in scenario.objectives.items():
        stocks = objective.stocks or [objective.stock or scenario.stock]
        (after,) = met[objective.after].values() if objective.after else [-1]
        met[name] = {
            stock: year_met(scenario, objective, stock, series, noise, after)
            for stock in (stocks_of(scenario) if stocks == "all" else stocks)
        }
    return met
