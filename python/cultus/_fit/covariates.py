"""Covariates on a curve's productivity, and the futures that a user supposes for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._base.series import steps_of, walked

EFFECT = "gamma"
# Wider priors made the hindcast worse.
USUAL_SD = 0.1
WIDE_PRIOR = "normal(0, 1)"
FEWEST_VALUES = 10
_HIGHEST_PHI = 0.95
# A level that is supposed for every later year outlasts any horizon.
_YEARS_AHEAD = 150


@dataclass(frozen=True)
class Covariate:
    name: str
    values: dict[int, float]
    """By calendar year."""
    lag: int = 0
    stages: tuple[str, ...] = ()
    """Those of a smolt model on which it acts. With none, it acts on every stage."""

    def up_to(self, brood: int) -> Self:
        return replace(self, values={y: x for y, x in self.values.items() if y <= brood + self.lag})


@dataclass(frozen=True)
class WhatIf:
    """By covariate, in its own units."""

    paths: Mapping[str, float | Mapping[int, float]] = field(default_factory=dict)
    """One level for every year after the last that was measured, or values by calendar year."""
    changes: Mapping[str, float] = field(default_factory=dict)
    """What is added to each value that is drawn."""

    def supposed(self, covariate: Covariate) -> dict[int, float]:
        """The path's values for the years that come after the measured ones."""
        path, last = self.paths.get(covariate.name, {}), max(covariate.values)
        if not isinstance(path, Mapping):
            return dict.fromkeys(range(last + 1, last + _YEARS_AHEAD), path)
        return {year: value for year, value in path.items() if year > last}


@dataclass(frozen=True)
class Term:
    """A covariate as one curve takes it: in standard deviations of the years that were fitted."""

    covariate: Covariate
    mean: float
    sd: float
    phi: float
    lowest: float
    highest: float

    @classmethod
    def of(cls, covariate: Covariate, stock: str, broods: Sequence[int]) -> Self:
        years = range(broods[0] + covariate.lag, broods[-1] + covariate.lag + 1)
        values = np.array([covariate.values.get(year, np.nan) for year in years])
        known = values[~np.isnan(values)]
        if len(known) < FEWEST_VALUES or not np.ptp(known):
            has = f"only {len(known)}" if len(known) < FEWEST_VALUES else "only equal"
            raise InputError(
                f"covariates: {covariate.name!r} has {has} values in {years[0]}-{years[-1]}, the "
                f"years of {stock}'s fitted broods at a lag of {covariate.lag}. It needs "
                f"{FEWEST_VALUES} that are not all equal."
            )
        mean, sd = float(known.mean()), float(known.std(ddof=1))
        return cls(covariate, mean, sd, _phi((values - mean) / sd), known.min(), known.max())

    @property
    def name(self) -> str:
        return self.covariate.name

    @property
    def parameter(self) -> str:
        return f"{EFFECT}_{self.name}"

    @cached_property
    def known(self) -> dict[int, float]:
        """By brood."""
        return self._scaled(self.covariate.values)

    def at(self, broods: Sequence[int]) -> Floats:
        """A gap takes its conditional mean."""
        span = range(broods[0], broods[-1] + 1)
        means = walked(steps_of(self.known, self.phi, span), np.zeros(len(span)))
        return np.asarray(means[np.subtract(broods, span[0])])

    def drawn(self, broods: range, normals: Floats, what_if: WhatIf) -> Floats:
        """By brood and draw, as `normals` are."""
        known = self.known | self._scaled(what_if.supposed(self.covariate))
        shift = what_if.changes.get(self.name, 0) / self.sd
        shifts = np.array([[shift * (brood not in known)] for brood in broods])
        return np.asarray(walked(steps_of(known, self.phi, broods), normals) + shifts)

    def _scaled(self, values: Mapping[int, float]) -> dict[int, float]:
        lag = self.covariate.lag
        return {year - lag: (value - self.mean) / self.sd for year, value in values.items()}


def _phi(scaled: Floats) -> float:
    """A column beside a line of pink salmon has values only every second year."""
    for gap in (1, 2):
        products = scaled[gap:] * scaled[:-gap]
        if not np.isnan(products).all():
            phi = float(np.nanmean(products))
            return float(
                np.clip(phi if gap == 1 else max(phi, 0) ** 0.5, -_HIGHEST_PHI, _HIGHEST_PHI)
            )
    return 0.0
