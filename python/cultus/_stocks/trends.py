"""Geometric means and log-linear trends of a series of counts, which may have gaps and zeros."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np
from scipy.special import stdtr

# A mean or a trend needs this share of its years to have been counted.
_COUNTED = 2 / 3


def stand_in(counts: Mapping[int, float], last: int) -> float:
    """For a zero: one fish, or half the least count up to `last` of an index that goes under 2."""
    return min([1.0, *(fish / 2 for year, fish in counts.items() if fish and year <= last)])


class Trend(NamedTuple):
    """A straight line through the logs of the counts of `years`."""

    years: range
    slope: float
    error: float
    counts: int

    @property
    def change(self) -> float:
        """From the first year to the last: -0.3 is a decline of 30%."""
        return math.expm1(min(self.slope * (len(self.years) - 1), 700))

    def chance_of_decline(self, beyond: float) -> float:
        gap = math.log(1 - beyond) / (len(self.years) - 1) - self.slope
        return float(stdtr(self.counts - 2, gap / self.error) if self.error else gap > 0)


@dataclass(frozen=True)
class LogSeries:
    logs: dict[int, float]
    step: int
    """The years between runs: 2 for a line of pink salmon."""

    @classmethod
    def of(cls, counts: Mapping[int, float], step: int, zero: float) -> Self:
        """`zero` stands in for a count of no fish, which has no logarithm."""
        return cls({year: math.log(fish or zero) for year, fish in sorted(counts.items())}, step)

    def mean(self, last: int, years: int, share: float = _COUNTED) -> float | None:
        """The mean log of the `years` up to `last`."""
        own = self._within(last, years, share)
        return fmean(own.values()) if own else None

    def smoothed(self, years: int) -> Self:
        means = {year: self.mean(year, years, share=1) for year in self.logs}
        return type(self)({y: mean for y, mean in means.items() if mean is not None}, self.step)

    def trend(self, last: int, years: int) -> Trend | None:
        own = self._within(last, years, _COUNTED)
        if len(own) < 3:
            return None
        x, y = (np.array(list(v)) - fmean(v) for v in (own.keys(), own.values()))
        slope = float(x @ y / (x @ x))
        error = math.sqrt(((y - slope * x) ** 2).sum() / (len(own) - 2) / (x @ x))
        return Trend(range(last - years + 1, last + 1), slope, error, len(own))

    def _within(self, last: int, years: int, share: float) -> dict[int, float]:
        """Nothing, if the record starts too late or has too many gaps."""
        wanted = range(last, last - years, -self.step)
        own = {year: self.logs[year] for year in wanted if year in self.logs}
        enough = len(own) >= share * len(wanted) - 1e-9
        return own if enough and next(iter(self.logs)) <= wanted[-1] else {}
