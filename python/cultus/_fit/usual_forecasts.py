"""The forecasts that agencies commonly make, for many years at once, to set beside ours."""

import numpy as np

from cultus._base.arrays import Floats
from cultus._fit.returns import WINDOW, Ints, Returns

METHODS = ("sibling", "recent", "ricker", "ensemble")
_RECENT_YEARS = 4
_MOST_PAIRS = 20
_FEWEST_PAIRS = 5
_YEARS_TO_WEIGH = 8


def usual_forecasts(returns: Returns, years: Ints) -> dict[str, Floats]:
    """By method and year, each from what was known before that year. NaN where nothing was."""
    every = np.arange(min(returns.years[0], years.min()), max(returns.years[-1], years.max()) + 1)
    rows = returns.years - every[0]

    def by_year(own: Floats) -> Floats:
        found = np.full(len(every), np.nan)
        found[rows] = own
        return found

    apart = every[:, None] - every
    is_known = (apart > returns.wait) & (apart <= WINDOW)

    def last(count: int, values: Floats) -> Floats:
        """Weights, by the year forecast and the year used, that average the last known values."""
        usable = is_known & ~np.isnan(values)
        usable &= usable[:, ::-1].cumsum(axis=1)[:, ::-1] <= count
        return np.asarray(usable / usable.sum(axis=1, keepdims=True).clip(1))

    def mean(count: int, values: Floats) -> Floats:
        return np.asarray(last(count, values) @ np.nan_to_num(values))

    totals = by_year(np.where(returns.totals > 0, returns.totals, np.nan))
    logs = {
        age: by_year(own) for age, own in zip(returns.ages.tolist(), returns.logs.T, strict=True)
    }
    found = np.zeros((3, len(every)))
    found[1] = mean(_RECENT_YEARS, totals)
    for (age, own), fish in zip(logs.items(), returns.fish.T, strict=True):
        average = mean(_RECENT_YEARS, by_year(fish) + 0 * totals)
        younger = np.append(np.nan, logs.get(age - 1, np.nan * own)[:-1])
        parents = np.array([returns.spawners.get(year - age) or np.nan for year in every.tolist()])
        sibling = _regressed(younger, own, last(_MOST_PAIRS, younger + own), np.inf)
        survival = own - np.log(parents)
        ricker = _regressed(parents, survival, last(_MOST_PAIRS, survival), 0) + np.log(parents)
        for at, fitted in ((0, sibling), (2, ricker)):
            found[at] += np.where(np.isnan(fitted), average, np.exp(fitted))
    found = np.log(np.where(found > 0, found, np.nan))
    errors = (found - np.log(totals)) ** 2
    weights = 1 / np.array([mean(_YEARS_TO_WEIGH, own) for own in errors]).clip(1e-12)
    found = np.vstack([found, np.average(found, axis=0, weights=weights)])
    return dict(zip(METHODS, np.exp(found[:, years - every[0]]), strict=True))


def _regressed(x: Floats, y: Floats, weights: Floats, steepest: float) -> Floats:
    """Each year's y, from its x held within the range of the pairs that have weight."""
    used, (known_x, known_y) = weights > 0, np.nan_to_num([x, y])
    low, high = np.where(used, x, np.inf).min(axis=1), np.where(used, x, -np.inf).max(axis=1)
    mean_x, mean_y = weights @ known_x, weights @ known_y
    gaps = known_x - mean_x[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        slope = (weights * gaps) @ known_y / (weights * gaps**2).sum(axis=1)
        fitted = mean_y + np.minimum(slope, steepest) * (np.clip(x, low, high) - mean_x)
    return np.where((used.sum(axis=1) >= _FEWEST_PAIRS) & (low < high), fitted, np.nan)
