"""Which stocks the requirements test, and which of them each action fails."""

from functools import cached_property

import numpy as np

from cultus._base.arrays import Floats
from cultus._model.layout import stocks_of, tested_stocks
from cultus._model.measures import measures, measures_of_stock, objective_of
from cultus._report import words
from cultus._run.ranking import Goal, Limit
from cultus._run.record import Record
from cultus._run.tallies import Estimates


class Standing:
    """All from a run's tallies, so nothing is run again."""

    def __init__(self, record: Record, goal: Goal) -> None:
        self._record, self._goal, self._scenario = record, goal, record.scenario
        self.stocks = list(stocks_of(record.scenario))

    @cached_property
    def estimates(self) -> dict[str, Estimates]:
        """Each stock's own, of the measures that were tallied for it."""
        record = self._record
        found: dict[str, Estimates] = {stock: {} for stock in self.stocks}
        for stock in self.stocks:
            own = measures_of_stock(self._scenario, stock).items()
            chosen = {name: m for name, m in own if m.outcome in record.tallies.outcomes}
            if chosen:
                found[stock] = record.tallies.estimates(
                    record.scenario, record.beliefs, chosen=chosen
                )
        return found

    def stocks_in(self, measure: str) -> list[str]:
        """Those whose state a measure judges. The fishery's measures judge none."""
        if name := objective_of(measure):
            return tested_stocks(self._scenario, name)
        worst_of = measures(self._scenario)[measure].worst_of
        return worst_of(self._scenario) if worst_of else []

    def is_joint(self, measure: str) -> bool:
        """Whether it is the probability that a share of the stocks pass together."""
        objective = self._scenario.objectives.get(objective_of(measure))
        return bool(objective and objective.share_of_stocks)

    @cached_property
    def limits(self) -> dict[str, list[Limit]]:
        """What each stock must meet by itself. One that need meet nothing is left out."""
        found: dict[str, list[Limit]] = {}
        for limit in self._goal.limits:
            for stock in [] if self.is_joint(limit.measure) else self.stocks_in(limit.measure):
                found.setdefault(stock, []).append(limit)
        return found

    @cached_property
    def tested(self) -> list[str]:
        judged = {stock for own in self._goal.limits for stock in self.stocks_in(own.measure)}
        return [stock for stock in self.stocks if stock in judged]

    @property
    def untested(self) -> list[str]:
        return [stock for stock in self.stocks if stock not in self.tested]

    @property
    def scope(self) -> str:
        """Follows "the objectives", so that they are never taken to cover an untested stock."""
        if len(self.stocks) == 1 or not self.tested:
            return ""
        if len(self.tested) <= 2:
            return f" set for {words.listing(self.tested)}"
        part = f"{len(self.tested)} of " * bool(self.untested)
        return f" set for {part}the {len(self.stocks)} stocks"

    @cached_property
    def shortfalls(self) -> dict[str, Floats]:
        """By action, added over the stock's limits. It is 0 where they are all met."""
        return {
            stock: np.sum([(-own.slack(self.estimates[stock])).clip(0) for own in limits], axis=0)
            for stock, limits in self.limits.items()
        }

    def failed(self, row: int) -> list[str]:
        """The furthest short first."""
        short = {stock: own[row] for stock, own in self.shortfalls.items() if own[row] > 0}
        return sorted(short, key=lambda stock: -short[stock])

    def close(self, row: int, stock: str) -> bool:
        """Whether other draws could reverse the stock's verdict."""
        own, trials = self.estimates[stock], self._record.trials
        missed = [limit for limit in self.limits[stock] if limit.slack(own)[row] < 0]
        close = [
            limit.is_close(own[limit.measure][0][row], own[limit.measure][1][row], trials)
            for limit in missed or self.limits[stock]
        ]
        return all(close) if missed else any(close)

    @cached_property
    def shared_limits(self) -> list[Limit]:
        """The first required probability of each objective that several stocks must each meet."""
        found: dict[str, Limit] = {}
        for limit in self._goal.limits:
            measure = limit.measure
            if measure[:2] == "p_" and not self.is_joint(measure) and self.stocks_in(measure)[1:]:
                found.setdefault(measure, limit)
        return list(found.values())

    def missing(self, limit: Limit, row: int) -> int:
        """How many stocks miss one limit."""
        stocks = self.stocks_in(limit.measure)
        return sum(bool(limit.slack(self.estimates[stock])[row] < 0) for stock in stocks)

    def expected_stocks(self, measure: str) -> Floats:
        """By action, the mean number of stocks to which an objective's event happens."""
        chances = [self.estimates[stock][measure][0] for stock in self.stocks_in(measure)]
        return np.asarray(np.sum(chances, axis=0))

    def worst_first(self, measure: str, row: int) -> list[str]:
        better = measures(self._scenario)[measure].better
        return sorted(
            self.stocks_in(measure), key=lambda s: better * self.estimates[s][measure][0][row]
        )

    def likely_to_fail(self, limit: Limit, row: int) -> list[str]:
        """Where a share of the stocks must pass together, those that more often than not do not."""
        stocks = self.worst_first(limit.measure, row)
        chances = (self.estimates[stock][limit.measure][0][row] for stock in stocks)
        return [s for s, p in zip(stocks, chances, strict=True) if limit.sign * (p - 0.5) < 0]
