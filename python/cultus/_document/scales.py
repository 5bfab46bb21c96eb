"""The axes of a chart: their ends, ticks and labels."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cultus._base.arrays import Floats
from cultus._base.numbers import exact_percent, tick


class Scale(NamedTuple):
    title: str
    low: float
    high: float
    ticks: dict[float, str]
    log: bool = False

    @property
    def kind(self) -> str:
        is_share = any(label.endswith("%") for label in self.ticks.values())
        return "log" if self.log else "share" if is_share else "linear"

    def at(self, values: ArrayLike) -> Floats:
        """How far along the axis each value is, from 0 to 100. Those past an end are not cut."""
        own = np.asarray(values, float)
        if not self.log:
            return np.asarray(100 * (own - self.low) / (self.high - self.low))
        # Zero has no logarithm, and stands on the axis.
        own = np.where(own == 0, self.low, own)
        return np.asarray(100 * np.log(own / self.low) / math.log(self.high / self.low))


def year_scale(first: int, last: int, title: str = "") -> Scale:
    step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 1_000) if (last - first) / s < 7.5)
    years = range(math.ceil(first / step) * step, last + 1, step)
    margin = max(0.6, (last - first) / 100)
    return Scale(title, first - margin, last + margin, {year: str(year) for year in years})


def linear_scale(title: str, most: float, label: Callable[[float], str] = tick) -> Scale:
    """From 0 to a little past `most`."""
    most = most or 1
    power = 10 ** math.floor(math.log10(most / 5))
    step = next(power * times for times in (1, 2, 5, 10) if most / (power * times) < 6)
    ticks = [step * count for count in range(int(1.04 * most / step) + 1)]
    return Scale(title, 0, 1.04 * most, {own: label(own) for own in ticks})


def share_scale(title: str, most: float = 1) -> Scale:
    return linear_scale(title, most, exact_percent)._replace(high=most or 1)


def log_scale(title: str, values: Iterable[float]) -> Scale:
    positive = [value for value in values if 0 < value < math.inf] or [1.0]
    low, high = min(positive) / 1.25, max(positive) * 1.25
    decades = math.log10(high / low)
    multiples = (1,) if decades > 3 else (1, 3) if decades > 2 else (1, 2, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [times * 10.0**power for power in powers for times in multiples]
    labels = {own: tick(own) for own in ticks if low <= own <= high}
    return Scale(f"{title} (log scale)", low, high, labels, log=True)
