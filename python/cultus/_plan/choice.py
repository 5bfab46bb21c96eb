"""Every mix at every rate, and which of them a manager would choose."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._model.layout import costs_of
from cultus._model.scenario import Scenario
from cultus._plan.mixes import Mix
from cultus._plan.projection import TARGETS, Projector
from cultus._stocks.advice import highest_rate


class Choice(NamedTuple):
    mix: int
    rate: int
    """Both are places: among the mixes, and among the rates."""
    meets: bool


@dataclass(frozen=True)
class Sweep:
    """The mixes in one future. The first mix has no intervention.

    Of the future that was not asked for, a report needs only the lowest rate and a mix or two, so
    its whole table is not run until it is wanted.
    """

    projector: Projector
    mixes: list[Mix]
    scenario: Scenario
    is_main: bool

    @classmethod
    def of(cls, projector: Projector, mixes: list[Mix], future: str) -> "Sweep":
        scenario = projector.scenario({mix.name: mix.strategy() for mix in mixes}, future)
        return cls(projector, mixes, scenario, future == projector.settings.future)

    @cached_property
    def table(self) -> pl.DataFrame:
        table = self.projector.table(self.scenario)
        rates = len(self.projector.settings.rates)
        releases = pl.Series([mix.hatchery is not None for mix in self.mixes] * rates)
        pni = pl.col("pni") if "pni" in table else pl.lit(None, pl.Float64)
        return table.select(
            "rate",
            "strategy",
            *(f"p_{name}" for name in TARGETS),
            cost=pl.Series(np.tile(self.costs, rates)),
            p_lost="p_lost",
            pni=pl.when(releases).then(pni),
            annual_catch="annual_catch",
        )

    @cached_property
    def _at_lowest_rate(self) -> pl.DataFrame:
        return self.projector.table(self.scenario, self.projector.settings.rates[:1])

    def column(self, name: str) -> Floats:
        """By rate and mix."""
        return self.table[name].to_numpy().reshape(-1, len(self.mixes))

    def chances(self, target: str) -> Floats:
        return self.column(f"p_{target}")

    def by_mix(self, target: str, rate: int = 0) -> Floats:
        if self.is_main or rate:
            return np.asarray(self.chances(target)[rate])
        return self._at_lowest_rate[f"p_{target}"].to_numpy()

    def by_rate(self, target: str, mix: int) -> Floats:
        if self.is_main:
            return self.chances(target)[:, mix]
        table = self.projector.table(self.scenario, strategies=[self.mixes[mix].name])
        return table[f"p_{target}"].to_numpy()

    @cached_property
    def costs(self) -> Floats:
        return np.array([*costs_of(self.scenario).values()], dtype=float)

    def place_of(self, mix: Mix) -> int:
        return self._places[frozenset(own.label for own in mix.options)]

    @cached_property
    def _places(self) -> dict[frozenset[str], int]:
        return {frozenset(o.label for o in mix.options): at for at, mix in enumerate(self.mixes)}

    def cheapest(self, target: str, rate: int = 0) -> int | None:
        """Of those that meet the target. At equal cost, the simplest and then the surest."""
        chances = self.by_mix(target, rate)
        passing = np.flatnonzero(chances >= self.projector.settings.probability).tolist()
        order = {at: (self.costs[at], len(self.mixes[at].options), -chances[at]) for at in passing}
        return min(order, key=order.__getitem__, default=None)

    def best(self, target: str, among: list[int] | None = None) -> int:
        """The surest at the lowest rate, and of those that tie, the cheapest."""
        chances = self.by_mix(target)
        return max(among or range(len(self.mixes)), key=lambda at: (chances[at], -self.costs[at]))

    def choice(self, target: str) -> Choice:
        """The cheapest mix that meets the target, with the highest rate at which it does."""
        if (mix := self.cheapest(target)) is None:
            return Choice(self.best(target), 0, meets=False)
        stock = self.projector.stock.assessed
        rate, _ = highest_rate(stock, self.by_rate(target, mix).tolist())
        return Choice(mix, stock.settings.rates.index(rate), meets=True)

    @property
    def goal(self) -> str:
        """The higher target, unless no mix meets it."""
        return "survival" if self.cheapest("recovery") is None else "recovery"

    def frontier(self, target: str, rate: int = 0) -> list[int]:
        """The mixes that no cheaper one beats, cheapest first."""
        chances, found = self.chances(target)[rate], list[int]()
        for at in sorted(range(len(self.mixes)), key=lambda at: (self.costs[at], -chances[at])):
            if not found or chances[at] > chances[found[-1]]:
                found.append(at)
        return found

    @property
    def hatchery_alone(self) -> int | None:
        """The programme that does most to keep the stock, with nothing else done."""
        own = [at for at, mix in enumerate(self.mixes) if mix.hatchery and len(mix.options) == 1]
        return self.best("survival", own) if own else None
