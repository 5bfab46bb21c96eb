"""The run of several stocks together. Neighbours err alike, so their draws are ranked alike."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import Floats
from cultus._stocks.next_run import NextRun


class Total(NamedTuple):
    group: str | None
    """None for all the stocks."""
    stocks: list[str]
    lacking: list[str]
    """Those that will have a run, but have no forecast."""
    draws: Floats


def joint_draws(runs: Sequence[NextRun], correlation: float) -> dict[str, Floats]:
    """Each stock's own draws, in an order that gives any two that correlation."""
    first, found = runs[0], {}
    shared = np.random.default_rng([first.seed, first.year]).standard_normal(first.count)
    for run in runs:
        random = np.random.default_rng([*run.stock.encode(), run.year, run.seed])
        scores = correlation**0.5 * shared + (1 - correlation) ** 0.5 * random.normal(
            size=run.count
        )
        found[run.stock] = np.sort(run.draws)[scores.argsort().argsort()]
    return found


def totals_of(
    runs: Sequence[NextRun],
    lacking: Sequence[str],
    groups: Mapping[str, Sequence[str]],
    correlation: float,
) -> list[Total]:
    """Of each group that has a forecast, and then of all."""
    draws, found = joint_draws(runs, correlation), []
    for group, members in (*groups.items(), (None, [*draws, *lacking])):
        if stocks := [name for name in members if name in draws]:
            absent = [name for name in members if name in lacking]
            found.append(Total(group, stocks, absent, np.sum([draws[n] for n in stocks], axis=0)))
    return found
