"""Each fishery's forecast error, measured on its own stocks' past runs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cultus._base.errors import InputError
from cultus._base.threads import Failure, for_each
from cultus._stocks.fitted import FittedStock
from cultus._stocks.next_run import last_year_of, past_forecasts
from cultus._stocks.returns import returns_of

YEARS = 20
FEWEST_YEARS = 8
_MOST_OF_THE_RUN = 0.8


class ForecastError(NamedTuple):
    years: list[int]
    sigma: float | None
    """The root mean square of log(forecast / run), if there are enough years."""


def forecast_errors(
    stocks: Sequence[FittedStock], groups: Mapping[str, Sequence[str]]
) -> dict[str, ForecastError]:
    """The forecast of a group is the sum of its stocks' medians."""
    pairs = {}
    for own, past in zip(stocks, for_each(_forecasts_and_runs, stocks), strict=True):
        if isinstance(past, Failure):
            own.notices.append(past.notice(own.stock))
        pairs[own.stock] = {} if isinstance(past, Failure) else past
    sizes = {own.stock: _usual_recruits(own) for own in stocks}
    found = {}
    for group, members in groups.items():
        logs = {}
        for year in sorted({year for name in members for year in pairs[name]})[-YEARS:]:
            known = [name for name in members if year in pairs[name]]
            # A line of pink salmon is not missing from the other line's years.
            due = [n for n in members if {own % 2 for own in pairs[n]} != {1 - year % 2}]
            if sum(map(sizes.__getitem__, known)) >= _MOST_OF_THE_RUN * sum(
                map(sizes.__getitem__, due)
            ):
                forecast, run = np.sum([pairs[name][year] for name in known], axis=0)
                logs[year] = np.log(forecast / run)
        is_enough = len(logs) >= FEWEST_YEARS
        sigma = (
            round(float(np.sqrt(np.mean(np.square([*logs.values()])))), 2) if is_enough else None
        )
        found[group] = ForecastError(list(logs), sigma)
    return found


def _usual_recruits(stock: FittedStock) -> float:
    recruits = stock.draws.counts.fish["recruits"]
    return float(np.mean([recruits[year] for year in sorted(recruits)[-YEARS:]]))


def _forecasts_and_runs(stock: FittedStock) -> dict[int, tuple[float, float]]:
    try:
        returns = returns_of(stock.history, stock.settings.ages)
    except InputError:
        return {}
    end = last_year_of(returns) + 1
    past, runs = (
        past_forecasts(stock.stock, returns, end, YEARS),
        returns.before(end, whole=True).runs,
    )
    return {year: (own.median, runs[year]) for year, own in past.items()}
