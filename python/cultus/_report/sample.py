"""The spreads and bands of a report, from running a result's seed again on fewer trials."""

import dataclasses
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._base.numbers import fish_range
from cultus._model.layout import seasons_of
from cultus._run import reruns
from cultus._run.engine import Engine
from cultus._run.record import Record
from cultus._run.sweep import Sweep

# A median is then good to about 1%, and is shown to two figures.
_TRIALS = 10_000
_FEWEST_TRACED = 2_000
_KEPT_PATHS = 32
_ACTIONS_AT_ONCE = 8
_SHARES = (0.5, 0.1, 0.9)


class Spread(NamedTuple):
    """The median, and the interval that holds eight futures in ten."""

    median: float
    lower: float
    upper: float

    @property
    def interval(self) -> str:
        return fish_range(self.lower, self.upper)


class Sample:
    def __init__(self, record: Record, threads: int | None) -> None:
        self._record, self._threads = record, threads
        fewest = 100 * len(record.beliefs)
        self.trials = min(record.trials, max(_TRIALS, fewest))
        # Each stock's paths take a run of all the stocks.
        traced = max(
            _TRIALS // max(len(record.scenario.companions) // 2, 1), _FEWEST_TRACED, fewest
        )
        self.traced_trials = min(record.trials, traced)
        self._paths = lru_cache(_KEPT_PATHS)(self._trace)
        self._catches: dict[int, Spread] = {}
        self._by_stock: dict[tuple[int, ...], pl.DataFrame] = {}

    @cached_property
    def _engine(self) -> Engine:
        return self._record.engine(self._threads)

    def catches(self, rows: Iterable[int]) -> dict[int, Spread]:
        """Over the futures, of each one's mean catch a year."""
        record, wanted = self._record, list(rows)
        measure, new = record.means["annual_catch"], sorted({*wanted} - {*self._catches})
        for start in range(0, len(new), _ACTIONS_AT_ONCE):
            own = new[start : start + _ACTIONS_AT_ONCE]
            actions = record.actions.for_engine(record.scenario, own)
            outcomes = self._engine.trials(record.seed, self.trials, actions)
            totals = outcomes[:, self._engine.outcomes.index(measure.outcome)]
            found = _quantiles(totals / measure.per(record.scenario), _SHARES)
            self._catches |= {row: Spread(*fish) for row, fish in zip(own, found.T, strict=True)}
        return {row: self._catches[row] for row in wanted}

    def fan(
        self, row: int, stock: str, quantity: str, shares: tuple[float, ...] = _SHARES
    ) -> Floats:
        """A row for each share, and a column for each year."""
        return _quantiles(self._paths(row, stock, quantity), shares)

    def mean_over_years(self, row: int, stock: str, quantity: str, last: int = 0) -> Spread:
        """Over the years with a run, or the `last` so many of them."""
        scenario = self._record.scenario
        years = np.array(seasons_of(scenario, [stock]))[-last:] - scenario.first_year
        return Spread(*_quantiles(self._paths(row, stock, quantity)[years].mean(axis=0), _SHARES))

    def geometric_mean(self, row: int, stock: str, years: range) -> Spread:
        """Of the spawners."""
        paths = self._paths(row, stock, "spawners")[
            np.array(years) - self._record.scenario.first_year
        ]
        with np.errstate(divide="ignore"):
            return Spread(*_quantiles(np.exp(np.log(paths).mean(axis=0)), _SHARES))

    def by_stock(self, rows: tuple[int, ...]) -> pl.DataFrame:
        """As `Result.by_stock`, with the row of the summary as `action`."""
        if rows not in self._by_stock:
            record = dataclasses.replace(self._record, trials=self.trials)
            table = reruns.by_stock(record, self._engine, list(rows))
            self._by_stock[rows] = table.with_columns(
                action=np.repeat(rows, len(table) // len(rows))
            )
        return self._by_stock[rows]

    def paired_errors(self, rows: list[int], baseline: int) -> dict[str, Floats]:
        """The standard error that each difference has in the whole run, by measure."""
        record = self._record
        first, *others = record.actions.for_engine(record.scenario, [baseline, *rows])
        tallies, _ = Sweep(self._engine, others, record.seed, self.trials, first).run()
        found = tallies.estimates(record.scenario, record.beliefs, timed=False)
        scale = (self.trials / record.trials) ** 0.5
        return {name: scale * error for name, (_, error) in found.items() if name in record.means}

    def _trace(self, row: int, stock: str, quantity: str) -> NDArray[np.float32]:
        record = self._record
        (action,) = record.actions.for_engine(record.scenario, [row])
        return self._engine.paths(record.seed, self.traced_trials, action, stock, quantity)


def _quantiles(values: Floats | NDArray[np.float32], shares: tuple[float, ...]) -> Floats:
    """Over the last axis. Cases are drawn in proportion to belief, so need no weights."""
    ranks = np.ceil(np.array(shares) * values.shape[-1] - 1e-9).astype(int) - 1
    return np.sort(values)[..., ranks.clip(0)].T.astype(float)
