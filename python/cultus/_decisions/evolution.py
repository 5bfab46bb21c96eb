"""Differential evolution in a box, a whole generation at a time.

SciPy's takes as long to import as a search has for all its exploring.
"""

from collections.abc import Callable

import numpy as np

from cultus._base.arrays import Floats

_CROSSOVER = 0.9
_LEADERS = 0.3


def spread(count: int, width: int, random: np.random.Generator) -> Floats:
    """A Latin hypercube."""
    strata = random.permuted(np.tile(np.arange(count), (width, 1)), axis=1).T
    return np.asarray((strata + random.random((count, width))) / count)


def evolve(
    cost: Callable[[Floats], Floats], start: Floats, generations: int, random: np.random.Generator
) -> Floats:
    """The last population in the unit cube, least costly first."""
    points, costs, count = start.copy(), cost(start), len(start)
    for _ in range(generations):
        leaders = np.argsort(costs, kind="stable")[: max(2, round(_LEADERS * count))]
        towards = points[leaders[random.integers(len(leaders), size=count)]] - points
        aside = points[random.permutation(count)] - points[random.permutation(count)]
        moves = random.uniform(0.5, 1, (count, 1)) * (towards + aside)
        moved = points + moves * (random.random(points.shape) < _CROSSOVER)
        # Going halfway to a side keeps the population from piling up on it.
        moved = np.where(moved < 0, points / 2, np.where(moved > 1, (points + 1) / 2, moved))
        new = cost(moved)
        better = new <= costs
        points[better], costs[better] = moved[better], new[better]
    return points[np.argsort(costs, kind="stable")]
