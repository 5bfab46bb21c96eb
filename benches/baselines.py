"""The two presets as a biologist would write them in numba: the yardstick for every ratio.

Plain loops in f64, with `prange`, `fastmath`, and fresh draws for each action. Do not tune them.
"""

# ruff: noqa: NPY002  (numba compiles only NumPy's global generator inside prange)
import math

import numba
import numpy as np

import cultus

compiled = numba.njit(fastmath=True)
parallel = numba.njit(fastmath=True, parallel=True)


@compiled
def target_rate(run: float, rule: np.ndarray, below: float) -> float:
    lower, min_rate, upper, max_rate = rule[0], rule[1], rule[2], rule[3]
    if run < lower:
        return below
    if run >= upper:
        return max_rate
    return min_rate + (max_rate - min_rate) * (run - lower) / (upper - lower)


@compiled
def beta_draw(mean: float, sd: float) -> float:
    if mean <= 0 or mean >= 1:
        return mean
    size = mean * (1 - mean) / min(sd * sd, 0.9 * mean * (1 - mean)) - 1
    return np.random.beta(mean * size, (1 - mean) * size)


@parallel
def _late_run(
    rule: np.ndarray,
    trials: int,
    states: np.ndarray,
    cumulative: np.ndarray,
    stocks: np.ndarray,
    curves: np.ndarray,
) -> np.ndarray:
    """In thousands of fish. A row of `stocks` is age, its share, lines, and given spawners."""
    years, found = 120, np.zeros((trials, 7))
    for trial in numba.prange(trials):
        a, d, k = states[np.searchsorted(cumulative, np.random.random())]
        runs, noise = np.zeros((years + 6, len(stocks))), np.zeros((len(stocks), 4))
        history = np.zeros(years)
        catch, closed, small, recovered, low = 0.0, 0, 0, 0, False
        for year in range(years):
            rate = 0.0
            if year >= 4:
                target = target_rate(1000 * runs[year, 0], rule, 0.0)
                rate = beta_draw(target, 0.1)
                closed += target == 0
                small += target < 0.2
            for stock in range(len(stocks)):
                catch += runs[year, stock] * rate
                spawners = runs[year, stock] * (1 - rate) * 0.9
                if year < 4 and stocks[stock, 3 + year] > 0:
                    spawners = stocks[stock, 3 + year]
                if stock == 0:
                    history[year], power = spawners, spawners**d
                    smolts = a * power / (1 + power / k)
                    recruits = 0.686 * smolts**0.62 * math.exp(np.random.normal(0, 0.681175))
                else:
                    line = year % int(stocks[stock, 2])
                    alpha, beta, rho, sigma = curves[stock, line]
                    noise[stock, line] = rho * noise[stock, line] + np.random.normal(0, sigma)
                    recruits = alpha * spawners * math.exp(noise[stock, line] - beta * spawners)
                age, share = int(stocks[stock, 0]), stocks[stock, 1]
                runs[year + age, stock] += share * recruits
                runs[year + age + 1, stock] += (1 - share) * recruits
            if year >= 4:
                mean = (
                    history[year] + history[year - 1] + history[year - 2] + history[year - 3]
                ) / 4
                if year < 20 and not recovered and mean > 20:
                    recovered = year + 1
                low = low or (year >= 20 and mean < 1)
        found[trial, 0], found[trial, 1] = recovered > 0, 21_830 * catch / 116
        found[trial, 2], found[trial, 3], found[trial, 4] = closed, small, recovered
        found[trial, 5], found[trial, 6] = low, low and recovered > 0
    return found


class LateRun:
    """Gives, by rule, the means of `COLUMNS` and their standard errors."""

    COLUMNS = ("p_recovery", "annual_revenue", "closed_years", "small_harvest_years")

    def __init__(self) -> None:
        scenario = cultus.preset("late-run")
        posterior, stocks = scenario.posterior(), [scenario, *scenario.companions.values()]
        self.states = posterior["alpha", "depensation", "half_saturation"].to_numpy(order="c")
        self.cumulative = np.append(np.cumsum(posterior["weight"].to_numpy())[:-1], 1.0)
        self.stocks, self.curves = np.zeros((len(stocks), 7)), np.zeros((len(stocks), 4, 4))
        for index, stock in enumerate(stocks):
            age, given = min(stock.ages), np.array(stock.spawners) / 1000
            self.stocks[index, :3] = int(age), stock.ages[age], np.size(stock.recruits.alpha)
            self.stocks[index, 3 : 3 + len(given)] = given
            for column, name in enumerate(("alpha", "beta", "rho", "sigma") if index else ()):
                self.curves[index, :, column] = getattr(stock.recruits, name)

    def __call__(self, rules: list[cultus.HarvestRule], trials: int) -> np.ndarray:
        inputs = (self.states, self.cumulative, self.stocks, self.curves)
        return np.array([_means(_late_run(_row(rule), trials, *inputs))[:, :4] for rule in rules])


@parallel
def _hatchery(rule: np.ndarray, trials: int, plan: np.ndarray, predators: np.ndarray) -> np.ndarray:
    """`plan` is smolts, fry and broodstock by year; `predators` is by compensation and year."""
    years, found = 17, np.zeros((trials, 6))
    for trial in numba.prange(trials):
        k = 15e-6 if np.random.random() < 0.5 else 5e-6
        relative = 0.8 if np.random.random() < 0.5 else 0.2
        pikeminnow = predators[np.random.randint(2)]
        runs, natural, released = np.zeros((years + 2, 3)), np.zeros(years), np.zeros(years)
        natural[0], natural[1] = 3521, 649
        lowest, wild_share, phos = 0, 0.0, 0.0
        for year in range(years):
            if year < 2:
                wild, naturalized, hatchery = (3_300.0, 14_300.0)[year], 0.0, plan[0, year]
            else:
                target = target_rate(runs[year, 0] + runs[year, 1] + runs[year, 2], rule, rule[1])
                lowest += target <= rule[1]
                escaped = (runs[year, 0] + runs[year, 1]) * (1 - target)
                natural[year] = escaped - min(escaped / 2, plan[2, year])
                released[year] = runs[year, 2] * (1 - target)
                spawners = natural[year] + released[year]
                wild_share += runs[year, 0] * (1 - target) * natural[year] / escaped / spawners
                phos += released[year] / spawners
                effect = k * (60_000 - pikeminnow[year])
                parents = natural[year - 2] + released[year - 2]
                each = math.exp(4.15 - 7.4e-6 * parents + effect + np.random.normal(0, 0.62))
                wild, naturalized = each * natural[year - 2], each * released[year - 2]
                hatchery = plan[0, year] + plan[1, year] * math.exp(effect - 2.408)
            survival = min(max(beta_draw(0.02, 0.79 * 0.02), 0.01), 0.5)
            runs[year + 2, 0], runs[year + 2, 1] = wild * survival, naturalized * survival
            runs[year + 2, 2] = hatchery * survival * relative
        mean, safe = natural[-4:].mean(), natural[-4:].min() >= 500
        found[trial, 0], found[trial, 1] = safe and mean > 1_000, safe and mean > 8_000
        found[trial, 2], found[trial, 3], found[trial, 4] = lowest / 15, wild_share / 15, phos / 15
    return found


class HatcheryPredator:
    """Gives, by rule and strategy, the means of `COLUMNS` and their standard errors."""

    COLUMNS = ("p_survival", "p_recovery", "min_rate_share", "wild_share", "phos")

    def __init__(self) -> None:
        self.strategies = []
        for size, last, broodstock in ((1, 2014, 0), (2, 2018, 250)):
            plan = np.zeros((3, 17))
            plan[0, :2], plan[2, 2:6] = (102_400, 83_900), broodstock
            plan[:2, 2 : last - 2005] = [[50_000 * size], [450_000 if size == 1 else 1_000_000]]
            for fishing in (0, 0.5):
                paths = [cultus.predators.project("2008", fishing, compensation=c) for c in (2, 7)]
                self.strategies.append((plan, np.array([p["abundance"][2:] for p in paths])))

    def __call__(self, rules: list[cultus.HarvestRule], trials: int) -> np.ndarray:
        runs = (_hatchery(_row(r), trials, *inputs) for r in rules for inputs in self.strategies)
        return np.array([_means(found)[:, :5] for found in runs])


def _row(rule: cultus.HarvestRule) -> np.ndarray:
    return np.array([rule.lower, rule.min_rate, rule.upper, rule.max_rate])


@compiled
def _means(found: np.ndarray) -> np.ndarray:
    mean = found.sum(axis=0) / len(found)
    variance = (found * found).sum(axis=0) / len(found) - mean * mean
    return np.stack((mean, np.sqrt(variance / len(found))))
