"""The noise about a curve: a slow drift and short runs of luck, both stepping by calendar year.

A residual is drift + luck. A model without `drift_sd` has no drift, and one without `rho` has no
runs. Arrays here are by brood and draw, which keeps each step of a filter in one piece of memory.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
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

    @classmethod
    def of(cls, values: Values) -> "Noise":
        sigma = np.ravel(values["sigma"])
        return cls(sigma, *(np.ravel(values.get(n, 0 * sigma)) for n in ("rho", "drift_sd")))

    def step(self, years: int) -> Step:
        """0 years stands for the stationary start, which keeps nothing."""
        drift, luck = (DRIFT_PERSISTENCE**years, self.rho**years) if years else (0, 0 * self.rho)
        luck_variance = self.sigma**2 * (1 - luck**2) / (1 - self.rho**2)
        return Step(drift, self.drift_sd**2 * (1 - drift**2), luck, luck_variance)

    def steps(self, years: Years) -> list[Step]:
        gaps = np.diff(years, prepend=years[0]).tolist()
        known = {gap: self.step(gap) for gap in set(gaps)}
        return [known[gap] for gap in gaps]

    def level_likelihood(self, years: Years, errors: Floats) -> Floats:
        """a, b and c by draw: errors less a level m have a deviance of a - 2 b m + c m^2."""
        own = np.ascontiguousarray(errors)
        return _engine.level_likelihood(years.tolist(), DRIFT_PERSISTENCE, self.in_rows(), own).T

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

    def filter(self, years: Years, errors: Floats) -> Iterator["Filtered"]:
        """Kalman's filter. Luck is the residual less the drift, so the drift is the whole state."""
        drift = last = uncertainty = np.zeros_like(self.sigma)
        if not (self.rho.any() or self.drift_sd.any()):
            variance = self.sigma**2
            yield from (Filtered(error, variance, drift, uncertainty) for error in errors)
            return
        previous = None
        for step, error in zip(self.steps(years), errors, strict=True):
            kept, gained, luck_kept, luck_gained = step
            if step is not previous:
                lead, new, previous = kept - luck_kept, gained + luck_gained, step
            carried = lead * uncertainty
            variance = lead * carried + new
            shared = kept * carried + gained
            gain = shared / variance
            surprise = error - luck_kept * last - lead * drift
            drift, last = kept * drift + gain * surprise, error
            uncertainty = kept**2 * uncertainty + gained - gain * shared
            yield Filtered(surprise, variance, drift, uncertainty)

    def innovations(self, years: Years, errors: Floats) -> Floats:
        """The independent standard normals behind the residuals."""
        return np.array([at.surprise / np.sqrt(at.variance) for at in self.filter(years, errors)])

    def draw_drift(self, years: Years, errors: Floats, random: np.random.Generator) -> Floats:
        """One path of the drift for each draw, given all its residuals, from the last one back."""
        filtered = [(at.drift, at.uncertainty) for at in self.filter(years, errors)]
        steps = self.steps(years)
        path = random.standard_normal(errors.shape)
        path[-1] = filtered[-1][0] + np.sqrt(filtered[-1][1]) * path[-1]
        for at in range(len(years) - 2, -1, -1):
            (kept, gained, luck_kept, luck_gained), (drift, uncertainty) = (
                steps[at + 1],
                filtered[at],
            )
            unexplained = luck_kept * errors[at] - (errors[at + 1] - path[at + 1])
            from_drift, from_luck = kept / gained, luck_kept / luck_gained
            variance = 1 / (1 / uncertainty + kept * from_drift + luck_kept * from_luck)
            pull = drift / uncertainty + from_drift * path[at + 1] + from_luck * unexplained
            path[at] = pull * variance + np.sqrt(variance) * path[at]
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
    """One brood's residual less its forecast, and what is then known of the drift."""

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
