"""A management unit's answer: how many of its stocks are above their lower benchmarks at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cultus._base import numbers
from cultus._base.arrays import Floats
from cultus._model.layout import fished_years, horizon_of, stocks_of
from cultus._model.objectives import last_generation
from cultus._model.stock import Stock, returns_in
from cultus._run.engine import Engine
from cultus._run.record import Record
from cultus._stocks.benchmarks import Estimate, estimate
from cultus._stocks.fitted import FittedStock

# Probabilities are then good to a third of a point, and the paths of 100 stocks fit in memory.
MOST_TRIALS = 20_000
_BINS = 40
_FEWEST_IN_A_BIN = 100


class Curve(NamedTuple):
    """The probability that every stock is above its lower benchmark, given the unit's total."""

    totals: Floats
    chances: Floats

    def total_for(self, probability: float) -> tuple[float | None, str | None]:
        """The total from which on it is at least `probability`, or else why that is not known."""
        floor = np.minimum.accumulate(self.chances[::-1])[::-1]
        # The highest bin alone is no evidence, since the ceilings on recruits shape it.
        if floor[-2:][0] < probability:
            return None, "not reached"
        if not (first := int((floor >= probability).argmax())):
            return None, f"under {numbers.fish(self.totals[0])}"
        pair = slice(first - 1, first + 1)
        return float(np.interp(probability, floor[pair], self.totals[pair])), None


class Future(NamedTuple):
    """Of one unit under one rule. The arrays are by fished year."""

    years: range
    share_above: Floats
    all_above: Floats
    totals: list[Estimate]
    curve: Curve


@dataclass(frozen=True)
class Unit:
    name: str
    members: Sequence[FittedStock]
    """With any that could not be projected."""
    run: "Run | None"
    why_no_run: str = "None of its stocks has both a curve and ages."

    @property
    def tested(self) -> list[FittedStock]:
        names = stocks_of(self.run.record.scenario) if self.run else ()
        return [own for own in self.members if own.stock in names]

    @property
    def red(self) -> list[str]:
        return [own.stock for own in self.members if own.status == "red"]

    @property
    def weights(self) -> dict[str, float]:
        """For a total. Where only some stocks count females, those are raised to both sexes."""
        shares = {own.stock: own.history.counts.female_share for own in self.tested}
        return {name: 1 if self.counts_females else 1 / own for name, own in shares.items()}

    @property
    def counts_females(self) -> bool:
        return all(own.history.counts.female_share < 1 for own in self.tested)

    @property
    def sum_of_lower(self) -> float:
        return sum(self.weights[own.stock] * _lower(own) for own in self.tested)

    @cached_property
    def past(self) -> dict[int, tuple[int, float, float | None]]:
        """By year: how many stocks were counted, the share above, and the total if all were."""
        counted: dict[int, dict[str, float]] = {}
        for stock in self.tested:
            is_line = stock.history.counts.parity is not None
            for row in (own for own in stock.statuses if own.compared is not None):
                # A line of pink salmon keeps its standing through the year without a run.
                for year in range(row.year, row.year + 1 + is_line):
                    counted.setdefault(year, {})[stock.stock] = row.compared or 0
        lowers, weights = {own.stock: _lower(own) for own in self.tested}, self.weights
        last = max((max(own.spawners) for own in self.tested), default=0)
        return {
            year: (
                len(own),
                sum(fish >= lowers[name] for name, fish in own.items()) / len(own),
                sum(weights[n] * own[n] for n in own) if len(own) == len(lowers) else None,
            )
            for year, own in sorted(counted.items())
            if year <= last
        }

    def future(self, action: int) -> Future:
        assert self.run
        return self.run.futures(action)[self.name]


@dataclass
class Run:
    """A run of several stocks together. Its seed is run again, to follow each trial by year."""

    record: Record
    labels: pl.DataFrame
    """A row for each action, with what names it in a table."""
    units: list[Unit] = field(default_factory=list)
    _futures: dict[int, dict[str, Future]] = field(default_factory=dict)

    @cached_property
    def _engine(self) -> Engine:
        return self.record.engine(None)

    @property
    def _trials(self) -> int:
        return min(self.record.trials, MOST_TRIALS)

    @cached_property
    def _lowers(self) -> dict[str, Floats]:
        """Each trial's own lower benchmark, as in the objectives."""
        engine, stocks = self._engine, stocks_of(self.record.scenario)
        states = engine.simulators[0].states(engine.workers, (self.record.seed, 0, self._trials))
        return {
            name: np.take((own.benchmarks or {})["lower"], drawn[0], mode="wrap")
            for (name, own), drawn in zip(stocks.items(), states, strict=True)
        }

    def _spawners(self, action: int) -> dict[str, Any]:
        scenario = self.record.scenario
        (row,), names = (
            self.record.actions.for_engine(scenario, [action]),
            list(stocks_of(scenario)),
        )
        paths = self._engine.paths_of(self.record.seed, self._trials, row, names, "spawners")
        return dict(zip(names, paths, strict=True))

    def futures(self, action: int) -> dict[str, Future]:
        if action not in self._futures:
            spawners = self._spawners(action)
            self._futures[action] = {own.name: self._future(own, spawners) for own in self.units}
        return self._futures[action]

    def _future(self, unit: Unit, spawners: dict[str, Any]) -> Future:
        scenario = self.record.scenario
        # Another unit's longer horizon must not change this one's answer.
        years = max((horizon_of(scenario, name) for name in unit.weights), key=len)
        stocks = stocks_of(scenario)
        above, total = np.zeros((2, len(years), self._trials), np.float32)
        for stock, (name, weight) in zip(unit.tested, unit.weights.items(), strict=True):
            fish = _compared(stock, stocks[name], spawners[name], scenario.first_year, years)
            above += fish >= self._lowers[name]
            total += weight * fish
        every = above == len(unit.tested)
        # Until a generation has been fished, the stocks stand mostly on the counts.
        settled = min(max(own.generation for own in unit.tested), len(years)) - 1
        return Future(
            years,
            above.mean(axis=1, dtype=float) / len(unit.tested),
            every.mean(axis=1),
            [estimate(own) for own in total],
            _curve(total[settled:].ravel(), every[settled:].ravel()),
        )

    def paths(self, action: int) -> pl.DataFrame:
        years, first = fished_years(self.record.scenario), self.record.scenario.first_year
        homes = {own.stock: unit.name or None for unit in self.units for own in unit.tested}
        return pl.concat(
            pl.DataFrame(
                {
                    "trial": np.repeat(np.arange(self._trials), len(years)),
                    "year": np.tile(years, self._trials),
                    "spawners": fish[years[0] - first :].T.ravel().astype(float),
                    "lower": np.repeat(self._lowers[name], len(years)),
                }
            ).select(
                pl.lit(homes[name], pl.String).alias("group"), pl.lit(name).alias("stock"), "*"
            )
            for name, fish in self._spawners(action).items()
        )


def _lower(stock: FittedStock) -> float:
    return (stock.benchmarks or stock.past_targets or (0, 0))[0]


def _compared(
    stock: FittedStock, keys: Stock, spawners: Any, first_year: int, years: range
) -> Floats:
    """By year and trial, what stands against the benchmarks, as in the standard's objectives."""
    with np.errstate(divide="ignore"):
        logs = np.log(spawners)
    rows = []
    for year in years:
        last = year - (not returns_in(keys, year))
        span = last_generation(last, stock.generation, stock.dominant_year)
        places = [own - first_year for own in span if returns_in(keys, own) and own >= first_year]
        rows.append(np.exp(logs[places].mean(axis=0)))
    return np.array(rows)


def _curve(totals: Any, every: Any) -> Curve:
    bins = np.array_split(totals.argsort(), min(_BINS, max(len(totals) // _FEWEST_IN_A_BIN, 1)))
    middles = [totals[own[len(own) // 2]] for own in bins]
    return Curve(np.array(middles, float), np.array([every[own].mean() for own in bins]))


def _labelled(units: Iterable[Unit]) -> Iterable[tuple[dict[str, Any], Unit, Future]]:
    for unit in units:
        for action, label in enumerate(unit.run.labels.to_dicts() if unit.run else ()):
            yield {"group": unit.name or None, **label}, unit, unit.future(action)


def units_table(units: Sequence[Unit], probability: float) -> pl.DataFrame:
    rows = [
        label
        | {
            "stocks": len(unit.members),
            "red": len(unit.red),
            "tested": len(unit.tested),
            "year": future.years[-1],
            "share_above": future.share_above[-1],
            "p_all_above": future.all_above[-1],
            "total_median": future.totals[-1].median,
            "sum_of_lower": unit.sum_of_lower,
            "probability": probability,
        }
        | dict(zip(("total_needed", "note"), future.curve.total_for(probability), strict=True))
        for label, unit, future in _labelled(units)
    ]
    kinds = {"group": pl.String, "total_needed": pl.Float64, "note": pl.String}
    return pl.DataFrame(rows, schema_overrides=kinds)


def yearly_table(units: Sequence[Unit], actions: Iterable[int] | None = None) -> pl.DataFrame:
    """Each unit's counted years come first, and have no action."""
    rows: list[dict[str, Any]] = []
    for unit in (own for own in units if own.run):
        assert unit.run
        labels, group = unit.run.labels.to_dicts(), {"group": unit.name or None}
        for year, (stocks, share, total) in unit.past.items():
            figures = {"year": year, "stocks": stocks, "share_above": share, "p_all_above": None}
            rows.append(group | dict.fromkeys(labels[0]) | figures | {"total_median": total})
        for action in range(len(labels)) if actions is None else actions:
            own = unit.future(action)
            by_year = own.years, own.share_above, own.all_above, own.totals
            for year, share, every, spread in zip(*by_year, strict=True):
                figures = {"year": year, "stocks": len(unit.tested), "share_above": share}
                totals = {f"total_{name}": fish for name, fish in spread._asdict().items()}
                rows.append(group | labels[action] | figures | {"p_all_above": every} | totals)
    return pl.DataFrame(rows, schema_overrides={"group": pl.String}, infer_schema_length=None)
