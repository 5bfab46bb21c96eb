"""One stock's forecast beside the usual methods, or the reason why it has none."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from cultus._base.arrays import Floats, quantiles_of
from cultus._base.errors import InputError
from cultus._fit.returns import Returns
from cultus._fit.usual_forecasts import usual_forecasts
from cultus._stocks.history import History
from cultus._stocks.next_run import (
    RECORD_YEARS,
    NextRun,
    is_mostly_counted,
    last_year_of,
    next_run,
    on_line_of,
)
from cultus._stocks.returns import history_before, returns_of
from cultus._stocks.settings import Settings

LEVELS = {"median": 0.5, "p10": 0.1, "p25": 0.25, "p75": 0.75, "p90": 0.9}
_LINES = ("even", "odd")


def levels_of(draws: Floats) -> dict[str, float]:
    found = quantiles_of(draws, list(LEVELS.values()))
    return dict(zip(LEVELS, found.tolist(), strict=True))


@dataclass(frozen=True)
class StockForecast:
    history: History
    """As it stood before the year that is forecast."""
    settings: Settings
    returns: Returns | None = None
    run: NextRun | None = None
    why_not: str = ""
    is_off_year: bool = False
    """Whether it is a line of pink salmon that has no run in that year."""

    @classmethod
    def read(cls, history: History, settings: Settings) -> Self:
        try:
            return cls(history, settings, returns_of(history, settings.ages))
        except InputError as error:
            return cls(history, settings, why_not=str(error))

    @property
    def stock(self) -> str:
        return self.history.stock

    def has_run_in(self, year: int) -> bool:
        returns = self.returns
        return (
            not returns
            or not returns.before(year).totals.any()
            or bool(on_line_of(returns, year).before(year).totals.any())
        )

    def of_year(self, year: int, draws: int) -> Self:
        if not (whole := self.returns):
            return self
        if not self.has_run_in(year):
            why = f"It returns only in {_LINES[1 - year % 2]} years."
            return replace(self, why_not=why, is_off_year=True)
        returns = on_line_of(whole, year)
        try:
            run = next_run(self.stock, returns, year, explain=True)
        except InputError as error:
            return replace(self, why_not=str(error))
        is_past = year <= last_year_of(whole) or is_mostly_counted(whole, year)
        return replace(
            self,
            history=history_before(self.history, year, whole) if is_past else self.history,
            returns=returns,
            run=replace(run, count=draws, seed=self.settings.seed),
        )

    @cached_property
    def usual(self) -> dict[int, dict[str, float | None]]:
        """By year and method, for this year and those of its record."""
        if not self.run or not self.returns:
            return {}
        years = np.arange(self.run.year - RECORD_YEARS, self.run.year + 1)
        found = usual_forecasts(self.returns.before(self.run.year, whole=True), years)
        return {
            year: {name: float(fish[at]) if fish[at] > 0 else None for name, fish in found.items()}
            for at, year in enumerate(years.tolist())
        }


def next_year(stocks: list[StockForecast]) -> int | None:
    """The first year that has not come for any stock, and whose runs are mostly still to count."""
    ends = [(last_year_of(own.returns), own.returns, own) for own in stocks if own.returns]
    if not ends:
        return None
    year = max(end for end, _, _ in ends) + 1
    current = [(returns, own) for end, returns, own in ends if end >= year - 2]
    while not any(own.has_run_in(year) for _, own in current) or (
        2 * sum(is_mostly_counted(returns, year) for returns, _ in current) > len(current)
    ):
        year += 1
    return year
