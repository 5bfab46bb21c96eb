"""Turns sums over trials into the measures of a summary, with their standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cultus._base.arrays import Floats
from cultus._model.measures import Measure, measures
from cultus._model.scenario import Scenario

Estimates = dict[str, tuple[Floats, Floats]]
"""For each measure, its mean and standard error by action."""


@dataclass(frozen=True, eq=False)
class Tallies:
    outcomes: tuple[str, ...]
    sums: Floats
    """By case, action and outcome: the sum, and the sum of squares."""
    counts: tuple[int, ...]
    """Trials in each case."""
    in_pairs: bool
    """Whether a case's trials are in antithetic pairs. Each is then squared as its pair's mean."""

    def measures(self, scenario: Scenario) -> dict[str, Measure]:
        """A result that an earlier version saved lacks any measure that was added since."""
        known = measures(scenario).items()
        return {name: m for name, m in known if m.outcomes(scenario)[0] in self.outcomes}

    def estimates(
        self,
        scenario: Scenario,
        beliefs: Sequence[float] | Floats,
        timed: bool = True,
        chosen: dict[str, Measure] | None = None,
    ) -> Estimates:
        """Weights each case by its belief, which need not be the one that it was run with.

        Without `timed`, it leaves out the measures that are not plain means.
        """
        counts = np.array([[[count or 1]] for count in self.counts], dtype=float)
        weights = np.array(beliefs).reshape(-1, 1, 1) / sum(beliefs)
        first, second = self.sums[..., 0] / counts, self.sums[..., 1] / counts
        # Pairs are independent of each other, where trials are not.
        units = np.ceil(counts / 2) if self.in_pairs else counts
        error_weights = weights * weights / counts
        if self.in_pairs:
            error_weights *= 2 * units / np.maximum(units - 1, 1)
        if weights[units == 1].sum() >= 0.5:
            # One says nothing of the spread.
            error_weights = error_weights * np.nan
        means = np.add.reduce(weights * first).T
        errors = np.sqrt(np.add.reduce(error_weights * np.abs(second - first * first))).T
        row = self.outcomes.index
        found: Estimates = {}
        for name, measure in (chosen or self.measures(scenario)).items():
            if not (timed or measure.is_mean(scenario)):
                continue
            if measure.given is None:
                rows, divisor = list(map(row, measure.outcomes(scenario))), measure.per(scenario)
                own: Any = rows[0]
                if len(rows) > 1:
                    worst = (measure.better * means[rows]).argmin(axis=0)
                    own = np.array(rows)[worst], np.arange(len(worst))
                found[name] = (means[own] / divisor, errors[own] / divisor)
                continue
            # A mean over the trials that met it is a ratio; its error is by the delta method.
            met, year = row(measure.given), row(measure.outcome)
            share = np.where(means[met] > 0, means[met], np.nan)
            ratio = means[year] / share
            years, meets = first[..., year], first[..., met]
            products, squares = years, meets
            if self.in_pairs:
                both, squares = row(measure.given.replace("met:", "both:", 1)), second[..., met]
                products = (second[..., both] - second[..., year] - squares) / 2
            spread = (
                second[..., year]
                - ratio * (2 * products - ratio * squares)
                - (years - ratio * meets) ** 2
            )
            error = np.sqrt(np.add.reduce(error_weights[..., 0] * np.abs(spread))) / share
            found[name] = (ratio, error)
        return found


def summary_columns(
    scenario: Scenario, estimates: Estimates, chosen: dict[str, Measure] | None = None
) -> dict[str, Floats]:
    """The columns of a summary, in order. Years to an objective that was never met are NaN."""
    declared = chosen or measures(scenario)
    columns: dict[str, Floats] = {}
    last: dict[str, Floats] = {}
    for name, (mean, error) in estimates.items():
        columns[name] = mean
        if declared[name].shows_error:
            (columns if declared[name].unit in ("probability", "points") else last)[
                f"{name}_se"
            ] = error
    return columns | last
