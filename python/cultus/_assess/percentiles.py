"""An escapement goal from past escapements alone, after Clark and others (2014)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

FEWEST_COUNTS = 10
HIGHEST_RATE = 0.4
LEAST_ROUGH_CONTRAST = 4
_HIGH_CONTRAST = 8


class PercentileGoal(NamedTuple):
    lower: float
    upper: float
    percentiles: tuple[int, int]
    contrast: float
    """The largest escapement over the smallest."""
    objection: str
    """Why the method is not advised for this stock, or nothing."""


def percentile_goal(
    escapements: Iterable[float], *, rough: bool, harvest_rate: float | None
) -> PercentileGoal | None:
    """None with too few counts. `rough` counts are from the air or on foot."""
    counts = np.array(list(escapements), float)
    if len(counts) < FEWEST_COUNTS or not counts.any():
        return None
    contrast = float(counts.max() / counts.min()) if counts.min() else np.inf
    percentiles = (5, 65) if contrast <= _HIGH_CONTRAST else (20, 60) if rough else (15, 65)
    objection = ""
    if harvest_rate is not None and harvest_rate > HIGHEST_RATE:
        objection = f"the exploitation rate has averaged {harvest_rate:.0%}, which is over 40%"
    elif rough and contrast < LEAST_ROUGH_CONTRAST:
        objection = f"the counts are rough, and the largest is only {contrast:.1f} times the least"
    lower, upper = np.percentile(counts, percentiles).tolist()
    return PercentileGoal(lower, upper, percentiles, contrast, objection)
