"""Each measure as a quadratic in a rule's numbers, within a small box.

Rules share their draws, so few trials give the shape of a measure well, though not its level.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._model.measures import unit_of
from cultus._run.tallies import Estimates

_RIDGE = 1e-3
# A plan has more terms than rules were run, but numbers of different fisheries interact little.
_APART = 10.0


@dataclass(frozen=True)
class Box:
    low: Floats
    high: Floats

    @classmethod
    def around(cls, centre: Floats, reach: Floats) -> Self:
        return cls((centre - reach).clip(0, 1), (centre + reach).clip(0, 1))

    def points(self, shares: Floats) -> Floats:
        return self.low + shares * (self.high - self.low)

    def shares(self, points: Floats) -> Floats:
        return (points - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Scale:
    """One on which a measure is nearly a straight line: log odds, or else nearly its log."""

    is_probability: bool
    soft: float
    """How far from 0 the scale stops being a log, so that 0 itself is on it."""

    @classmethod
    def of(cls, measure: str, values: Floats, trials: int) -> Self:
        if unit_of(measure) == "probability":
            return cls(True, 2 / trials)
        return cls(False, float(np.nan_to_num(np.abs(values)).mean()) / 4 or 1.0)

    def onto(self, values: Floats) -> Floats:
        if self.is_probability:
            return np.log((values + self.soft) / (1 - values + self.soft))
        return np.arcsinh(values / self.soft)

    def back(self, values: Floats) -> Floats:
        values = values.clip(-50, 50)
        if self.is_probability:
            return np.asarray(((1 + 2 * self.soft) / (1 + np.exp(-values)) - self.soft).clip(0, 1))
        return self.soft * np.sinh(values)


@dataclass(frozen=True)
class LocalModel:
    box: Box
    scales: dict[str, Scale]
    weights: Floats
    """By term and measure."""
    errors: Floats
    """The standard error of each measure, taken to be the same all through the box."""

    @classmethod
    def fit(
        cls,
        box: Box,
        points: Floats,
        found: Estimates,
        names: list[str],
        trials: int,
        parts: list[str],
    ) -> Self:
        found = {name: found[name] for name in names}
        terms = _terms(box.shares(points))
        first, second = _pairs(points.shape[1])
        part = np.array(["", *parts])
        penalty = np.diag((first > 0) * np.where(part[first] == part[second], _RIDGE, _APART))
        scales = {name: Scale.of(name, mean, trials) for name, (mean, _) in found.items()}
        weights = np.zeros((terms.shape[1], len(found)))
        for column, (name, (mean, _)) in enumerate(found.items()):
            # The years to an objective are unknown for a rule that never meets it.
            if (known := np.isfinite(mean)).any():
                own, values = terms[known], scales[name].onto(mean[known])
                normal = own.T @ own + penalty + 1e-9 * np.eye(len(penalty))
                weights[:, column] = np.linalg.solve(normal, own.T @ (values - values[0]))
                weights[0, column] += values[0]
            else:
                weights[0, column] = np.nan
        errors = np.array([error[0] for _, error in found.values()])
        return cls(box, scales, weights, errors)

    def misfit(self, points: Floats, found: Estimates) -> float:
        """The worst measure's typical residual, in its standard errors."""
        ratios = [0.0]
        for name, (fitted, _) in self(points).items():
            residual, error = (
                np.nan_to_num(own) for own in (found[name][0] - fitted, found[name][1])
            )
            # A measure that hardly ever happens says nothing of the fit.
            if np.median(error) > 0:
                ratios.append(float(np.linalg.norm(residual) / np.linalg.norm(error)))
        return max(ratios)

    def through(self, point: Floats, found: Estimates) -> Self:
        """Raised or lowered to agree with a better estimate at one point."""
        levels = np.concatenate([scale.onto(found[name][0]) for name, scale in self.scales.items()])
        weights = self.weights.copy()
        weights[0] = levels - _terms(self.box.shares(point[None]))[0, 1:] @ weights[1:]
        errors = np.concatenate([found[name][1] for name in self.scales])
        return replace(self, weights=weights, errors=errors)

    def __call__(self, points: Floats) -> Estimates:
        values = (_terms(self.box.shares(points)) @ self.weights).T
        return {
            name: (scale.back(own), error)
            for (name, scale), own, error in zip(
                self.scales.items(), values, self.errors, strict=True
            )
        }


def _terms(shares: Floats) -> Floats:
    """One, each number, and each product of two."""
    centred = np.column_stack([np.ones(len(shares)), 2 * shares - 1])
    first, second = _pairs(shares.shape[1])
    return np.asarray(centred[:, first] * centred[:, second])


@cache
def _pairs(width: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(width + 1)
