"""A covariate's unknown values. In standard deviations it is a stationary AR(1) of variance 1."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np

from cultus._base.arrays import Floats

LAGS = (-10, 15)
"""The fewest and the most years from a brood to the value that it takes."""


def steps_of(known: Mapping[int, float], phi: float, years: range) -> Floats:
    """A row for each year, by which it is drawn given the year before and every known value.

    It holds a constant, the share of the year before that is kept, and the spread of what is new.
    """
    dates, rows = sorted(known), []
    for year in years:
        if year in known:
            rows.append((known[year], 0.0, 0.0))
            continue
        at = bisect_right(dates, year)
        # The first year has none before it, so it steps from the last that is known.
        before = phi if rows else phi ** (year - dates[at - 1]) if at else 0.0
        after = phi ** (dates[at] - year) if at < len(dates) else 0.0
        whole = 1 - (before * after) ** 2
        kept, variance = before * (1 - after**2) / whole, (1 - before**2) * (1 - after**2) / whole
        constant = after * (1 - before**2) / whole * known[dates[at]] if after else 0.0
        if not rows and at:
            constant, kept = constant + kept * known[dates[at - 1]], 0.0
        rows.append((constant, kept, variance**0.5))
    return np.array(rows)


def walked(steps: Floats, normals: Floats) -> Floats:
    """By year, and as `normals` are. Zeros give each year's conditional mean."""
    found, last = np.empty_like(normals), np.zeros(normals.shape[1:])
    for at, (constant, kept, spread) in enumerate(steps):
        found[at] = last = constant + kept * last + spread * normals[at]
    return found
