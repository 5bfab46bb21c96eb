"""One stock's returns by calendar year and age, from which its next run is forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._fit.counts import ByYear

Ints = NDArray[np.int64]
WINDOW = 40
"""A forecast uses the returns of so many years."""
MAIN_SHARE = 0.02
"""A run is counted once every age with this share of the fish is."""
_FOR_ZEROS = 0.001


@dataclass(frozen=True)
class Returns:
    years: Ints
    """Of return, with none skipped."""
    ages: Ints
    fish: Floats
    """By year and age, with NaN for what is not known."""
    spawners: ByYear
    wait: int = 0
    """Where a whole brood stands for a run, the years until its oldest fish are in."""
    is_by_brood: bool = False
    """Whether one does."""
    smolts: ByYear = field(default_factory=dict)
    """By brood."""
    smolt_years: int = 0
    """From a brood's spawning to the count of its smolts."""

    @classmethod
    def of(cls, by_age: Mapping[int, Mapping[int, float]], spawners: ByYear) -> Self:
        """`by_age` gives each age's fish by brood year."""
        ages = sorted(age for age, own in by_age.items() if own)
        ends = [end(by_age[age]) + age for age in ages for end in (min, max)]
        years = np.arange(min(ends, default=0), max(ends, default=-1) + 1)
        fish = np.full((len(years), len(ages)), np.nan)
        for at, age in enumerate(ages):
            fish[np.array(list(by_age[age])) + age - years[0], at] = list(by_age[age].values())
        return cls(years, np.array(ages, int), fish, spawners)

    def before(self, year: int, *, whole: bool = False) -> Self:
        """What a forecast of that year may use, or the `whole` of what was known by then."""
        kept = (whole | (self.years >= year - WINDOW)) & (self.years + self.wait < year)
        spawners = {brood: fish for brood, fish in self.spawners.items() if brood < year}
        smolts = {brood: n for brood, n in self.smolts.items() if brood + self.smolt_years < year}
        return replace(
            self, years=self.years[kept], fish=self.fish[kept], spawners=spawners, smolts=smolts
        )

    @property
    def main_age(self) -> int:
        return int(self.ages[self.shares.argmax()])

    def at(self, year: int, age: int) -> float:
        """NaN if it is not known."""
        found = self.fish[self.years == year][:, self.ages == age]
        return float(found[0, 0]) if found.size else np.nan

    @cached_property
    def totals(self) -> Floats:
        """Of each year's known ages."""
        return np.asarray(np.nansum(self.fish, axis=1))

    @cached_property
    def proportions(self) -> Floats:
        """Of each year's total, and a little more, so that a zero has a logarithm."""
        return self.fish / np.where(self.totals > 0, self.totals, np.nan)[:, None] + _FOR_ZEROS

    @cached_property
    def logs(self) -> Floats:
        """NaN throughout a year that had no fish."""
        return np.log(self.proportions * self.totals[:, None])

    @cached_property
    def shares(self) -> Floats:
        """Of a run, by age. Each year counts equally."""
        sums = np.nansum(self.proportions - _FOR_ZEROS, axis=0).clip(0)
        return np.asarray(sums / max(np.count_nonzero(self.totals), 1))

    @cached_property
    def runs(self) -> ByYear:
        """Those whose main ages were all counted, even if they were zero."""
        by_age = np.nansum(self.fish, axis=0)
        is_whole = ~np.isnan(self.fish[:, by_age >= MAIN_SHARE * by_age.sum()]).any(axis=1)
        return dict(zip(self.years[is_whole].tolist(), self.totals[is_whole].tolist(), strict=True))
