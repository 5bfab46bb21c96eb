"""The noise about a curve: residuals, their autocorrelation over gaps, and their likelihood."""

import math
from typing import Any

import numpy as np

from cultus._fit.forms import Values
from cultus._fit.models import Part
from cultus._mcmc import Floats


def gaps_of(part: Part) -> Any:
    """The years since the brood before. The first brood has none, and gets 0."""
    return np.diff(part.years, prepend=part.years[0])


def carry_and_spread(values: Values, gaps: Any, xp: Any) -> tuple[Any, Any]:
    """How much of the last residual a brood keeps, and the standard deviation of the rest.

    `sigma` is that of one year's innovation, as in a scenario.
    """
    if "rho" not in values:
        return xp.zeros(gaps.shape), values["sigma"] * xp.ones(gaps.shape)
    rho = values["rho"]
    carry = xp.where(gaps > 0, rho ** xp.maximum(gaps, 1), 0)
    return carry, values["sigma"] * xp.sqrt((1 - carry**2) / (1 - rho**2))


def by_draw(values: Values) -> dict[str, Floats]:
    """Each parameter as one column, to meet a row of broods."""
    return {name: np.reshape(draws, (-1, 1)) for name, draws in values.items()}


def residuals(part: Part, values: Values) -> Floats:
    """The log of offspring over the curve's median, by draw and brood."""
    found: Floats = np.log(part.offspring) - part.form.log_median(by_draw(values), part.parents)
    return found


def innovations(part: Part, values: Values) -> Floats:
    """The independent standard normals behind the residuals, by draw and brood."""
    carry, spread = carry_and_spread(by_draw(values), gaps_of(part), np)
    errors = residuals(part, values)
    found: Floats = (errors - carry * np.roll(errors, 1, axis=-1)) / spread
    return found


def log_density_given_others(part: Part, values: Values) -> Floats:
    """Of each brood's log offspring given all the others, by draw and brood.

    Leaving out an autocorrelated brood also removes it as a predictor of the next, so both
    neighbours count. This is the normal conditional from the tridiagonal precision matrix.
    """
    carry, spread = carry_and_spread(by_draw(values), gaps_of(part), np)
    scaled = innovations(part, values) / spread
    # The first brood carries nothing, so what rolls round from it to the last is zero.
    precision = spread**-2 + np.roll((carry / spread) ** 2, -1, axis=-1)
    pull = scaled - np.roll(carry * scaled, -1, axis=-1)
    found: Floats = 0.5 * (np.log(precision / (2 * math.pi)) - pull**2 / precision)
    return found
