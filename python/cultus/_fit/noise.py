"""The noise about a curve: a slow drift and short runs of luck, both stepping by calendar year.

A residual is drift + luck. A model without `drift_sd` has no drift, and one without `rho` has no
runs. Arrays here are by brood and draw. `rust/fit/src/noise.rs` has the Kalman filter.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.defaults import DRIFT_PERSISTENCE
from cultus._fit.forms import Values

Years = NDArray[np.int64]
_DRAWS_AT_ONCE = 200


class Step(NamedTuple):
    """What each part keeps of itself over some years, and the variance that it gains."""

    drift_kept: float
    drift_variance: Floats
    luck_kept: Floats
    luck_variance: Floats


@dataclass(frozen=True)
class Noise:
    """Each parameter by draw. `sigma` is that of one year's new luck, as in a scenario."""

    sigma: Floats
    rho: Floats
    drift_sd: Floats
    _steps: dict[int, Step] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, values: Values) -> "Noise":
        sigma = np.ravel(values["sigma"])
        return cls(sigma, *(np.ravel(values.get(n, 0 * sigma)) for n in ("rho", "drift_sd")))

    def step(self, years: int) -> Step:
        """0 years stands for the stationary start, which keeps nothing."""
        if years in self._steps:
            return self._steps[years]
        drift, luck = (DRIFT_PERSISTENCE**years, self.rho**years) if years else (0, 0 * self.rho)
        luck_variance = self.sigma**2 * (1 - luck**2) / (1 - self.rho**2)
        found = Step(drift, self.drift_sd**2 * (1 - drift**2), luck, luck_variance)
        return self._steps.setdefault(years, found)

    def steps(self, years: Years) -> list[Step]:
        return list(map(self.step, np.diff(years, prepend=years[0]).tolist()))

    def level_likelihood(self, years: Years, errors: Floats) -> Floats:
        """a, b and c by draw: errors less a level m have a deviance of a - 2 b m + c m^2."""
        return _engine.level_likelihood(*self._for_engine(years, errors)).T

    def _for_engine(self, years: Years, errors: Floats) -> tuple[list[int], float, Floats, Floats]:
        return years.tolist(), DRIFT_PERSISTENCE, self.in_rows(), np.ascontiguousarray(errors)

    def in_rows(self) -> Floats:
        """As the engine takes it: the stationary variances of luck and of drift, and rho."""
        return np.column_stack([self.sigma**2 / (1 - self.rho**2), self.drift_sd**2, self.rho])

    def invented(self, years: Years, random: np.random.Generator) -> Floats:
        """Residuals that owe nothing to the counts. A year that comes twice has the same one."""
        distinct, places = np.unique(years, return_inverse=True)
        drift = luck = np.zeros_like(self.sigma)
        found = random.standard_normal((len(distinct), 2, len(self.sigma)))
        for normals, step in zip(found, self.steps(distinct), strict=True):
            drift = step.drift_kept * drift + np.sqrt(step.drift_variance) * normals[0]
            luck = step.luck_kept * luck + np.sqrt(step.luck_variance) * normals[1]
            normals[0] = drift + luck
        return np.asarray(found[places, 0])

    def filter(self, years: Years, errors: Floats) -> "Filtered":
        return Filtered(*_engine.filter_drift(*self._for_engine(years, errors)))

    def innovations(self, years: Years, errors: Floats) -> Floats:
        """The independent standard normals behind the residuals."""
        found = self.filter(years, errors)
        return np.asarray(found.surprise / np.sqrt(found.variance))

    def draw_drift(self, years: Years, errors: Floats, random: np.random.Generator) -> Floats:
        """One path of the drift for each draw, given all its residuals."""
        path = random.standard_normal(errors.shape)
        _engine.draw_drift(*self._for_engine(years, errors), path)
        return path

    def advance(self, state: "State", year: int, random: np.random.Generator) -> "State":
        """Draws the state of a later brood year."""
        return self.stepped(state, year, random.standard_normal((2, len(self.sigma))))

    def stepped(self, state: "State", year: int, normals: Floats) -> "State":
        """The same from given standard normals: a row for the drift, and one for the luck."""
        kept, gained, luck_kept, luck_gained = self.step(year - state.year)
        drift = kept * state.drift + np.sqrt(gained) * normals[0]
        return State(year, drift, luck_kept * state.luck + np.sqrt(luck_gained) * normals[1])

    def log_density_given_others(self, years: Years, errors: Floats) -> Floats:
        """Of each residual given all the others, before and after it."""
        apart = abs(years[:, None] - years)
        found = np.empty_like(errors)
        for first in range(0, len(self.sigma), _DRAWS_AT_ONCE):
            own = slice(first, first + _DRAWS_AT_ONCE)
            sigma, rho, drift_sd = (v[own, None] for v in (self.sigma, self.rho, self.drift_sd))
            lags = np.arange(apart.max() + 1)
            by_lag: Floats = (
                sigma**2 / (1 - rho**2) * rho**lags + drift_sd**2 * DRIFT_PERSISTENCE**lags
            )
            inverse = np.linalg.inv(by_lag[:, apart])
            precision = np.einsum("dii->id", inverse)
            pull = np.einsum("dij,jd->id", inverse, errors[:, own])
            found[:, own] = 0.5 * (np.log(precision / (2 * math.pi)) - pull**2 / precision)
        return found


class Filtered(NamedTuple):
    """Each brood's residual less its forecast, and what is then known of the drift."""

    surprise: Floats
    variance: Floats
    drift: Floats
    uncertainty: Floats
    """The variance of the drift."""


class State(NamedTuple):
    """The two parts of one brood year's residual, by draw."""

    year: int
    drift: Floats
    luck: Floats
