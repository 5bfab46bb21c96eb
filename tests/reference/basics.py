"""Small helpers. Years and broods count from 0, and arrays are over trials."""

import numpy as np
from scipy import special

EARLIER_BROODS = 4  # draws by brood start this many years before the run


def in_year(schedule, year, default=0.0):
    if not isinstance(schedule, dict):
        return default if schedule is None else schedule
    for span, value in schedule.items():
        first, dash, last = span.partition("-")
        if span != "default" and int(first) <= year <= int(last or (9999 if dash else first)):
            return value
    return schedule.get("default", default)


def given(value, default):
    return default if value is None else value


def by_age(values, age):
    return values.get(str(age), 1) if isinstance(values, dict) else given(values, 1)


def share(part, whole):
    return part / np.where(whole > 0, whole, np.inf)


def beta_quantile(mean, sd, score):
    if not np.any(sd):
        return mean + 0 * score
    limit = mean * (1 - mean)
    variance = np.minimum(sd**2, 0.9 * limit)
    size = share(limit, variance) - 1
    drawn = special.betaincinv(mean * size, (1 - mean) * size, special.ndtr(score))
    return np.where(variance > 0, drawn, mean)


def stocks_of(scenario):
    return {scenario.stock: scenario, **scenario.companions}


def has_run(stock, year):
    return stock.return_years != ("odd", "even")[year % 2]
