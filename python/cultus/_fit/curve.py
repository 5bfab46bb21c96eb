"""One fitted curve: its broods, its draws, and the state of its noise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._fit.models import Part
from cultus._fit.noise import Noise, State


def spaced(draws: int, count: int) -> NDArray[np.int64]:
    """The places of `count` evenly spaced draws."""
    return np.arange(count) * draws // count


@dataclass(frozen=True)
class Curve:
    part: Part
    values: dict[str, Floats]
    """Each parameter, by draw."""
    drift: Floats | None = None
    """By brood and draw, where productivity drifts."""
    true_residuals: Floats | None = None
    """By brood and draw, where each draw has its own spawners and recruits."""

    @classmethod
    def drawn(
        cls,
        part: Part,
        values: dict[str, Floats],
        random: np.random.Generator,
        true_residuals: Floats | None = None,
    ) -> Self:
        """Gives each draw of the parameters a path of the drift, if the model has one."""
        values = {name: np.ravel(values[name]) for name in part.parameters}
        curve = cls(part, values, None, true_residuals)
        if "drift_sd" not in values:
            return curve
        return replace(curve, drift=curve.noise.draw_drift(part.years, curve.residuals, random))

    def __len__(self) -> int:
        return len(self.values["sigma"])

    def thinned(self, count: int) -> Self:
        """Evenly spaced draws. Past the number that there are, they repeat."""
        return self.taken(spaced(len(self), count))

    def taken(self, kept: NDArray[np.int64]) -> Self:
        """The draws at those places."""
        values = {name: draws[kept] for name, draws in self.values.items()}
        drift, errors = (v if v is None else v[:, kept] for v in (self.drift, self.true_residuals))
        return replace(self, values=values, drift=drift, true_residuals=errors)

    @cached_property
    def noise(self) -> Noise:
        return Noise.of(self.values)

    @cached_property
    def residuals(self) -> Floats:
        """By brood and draw: the drift and the luck together."""
        own = self.true_residuals
        return self.part.residuals(self.values) if own is None else own

    @property
    def luck(self) -> Floats:
        """By brood and draw: what neither the curve nor its drift explains."""
        return self.residuals if self.drift is None else self.residuals - self.drift

    @cached_property
    def innovations(self) -> Floats:
        """By brood: the median of its residual's forecast error, in standard deviations."""
        few = self.thinned(min(len(self), 500))
        return np.asarray(np.median(few.noise.innovations(self.part.years, few.residuals), axis=1))

    def state(self, at: int = -1) -> State:
        """That of one fitted brood, by default the last."""
        drift = np.zeros(len(self)) if self.drift is None else self.drift[at]
        return State(int(self.part.years[at]), drift, self.residuals[at] - drift)

    @cached_property
    def average(self) -> dict[str, Floats]:
        """The parameters at the mean productivity of the fitted broods."""
        return self.values if self.drift is None else self._shifted(self.drift.mean(axis=0))

    @cached_property
    def now(self) -> dict[str, Floats]:
        """The parameters at the productivity of the last fitted brood."""
        return self.values if self.drift is None else self._shifted(self.drift[-1])

    def _shifted(self, drift: Floats) -> dict[str, Floats]:
        name = self.part.form.multiplier
        return self.values | {name: self.values[name] + drift}
