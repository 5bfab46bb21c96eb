"""Priors, written as text such as "normal(1.5, 0.5)"."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._fit.covariates import EFFECT

_TEXT = re.compile(r"\s*(normal|lognormal|uniform|beta)\s*\(([^,]+),([^,]+)\)\s*", re.IGNORECASE)
_SCORES = np.linspace(-6, 6, 481)

# The open range of each parameter. Any other is above 0.
RANGES = {
    "log_alpha": (-math.inf, math.inf),
    "log_survival": (-math.inf, math.inf),
    "log_capacity": (-math.inf, math.inf),
    "depensation": (0.0, 5.0),
    "exponent": (0.0, 3.0),
    "rho": (-0.99, 0.99),
    "drift_share": (0.0, 1.0),
}


def range_of(name: str) -> tuple[float, float]:
    if name.startswith(EFFECT):
        return -math.inf, math.inf
    return RANGES.get(name, (0.0, math.inf))


@dataclass(frozen=True)
class Prior:
    """A normal is cut to `low` and `high`. A lognormal's numbers are those of the log."""

    family: str
    first: float
    second: float
    low: float = 0.0
    high: float = math.inf

    def __str__(self) -> str:
        return f"{self.family}({self.first:.6g}, {self.second:.6g})"

    def at(self, scores: Floats) -> Floats:
        """The values that have the same quantiles as these standard normal scores."""
        if self.family == "lognormal":
            return np.exp(self.first + self.second * scores)
        if self.family == "uniform":
            return np.asarray(self.first + (self.second - self.first) * ndtr(scores))
        if self.family == "beta":
            return np.interp(scores, _SCORES, _beta_quantiles(self.first, self.second))
        return cut_normal(self.first, self.second, self.low, self.high, scores)


def cut_normal(
    mean: float | Floats, sd: float | Floats, low: float, high: float, scores: Floats
) -> Floats:
    """Quantiles of a normal that is cut to a range, at standard normal scores."""
    below, above = (low - mean) / sd, (high - mean) / sd
    # Probabilities near 1 have no digits to spare, so the upper half is worked out in a mirror.
    side = np.where((np.maximum(below, scores) > 0) & (above > 0), -1, 1)
    share = ndtr(side * below) * ndtr(-scores) + ndtr(side * above) * ndtr(scores)
    return np.asarray(np.clip(mean + sd * side * ndtri(share), low, high))


@lru_cache(maxsize=16)
def _beta_quantiles(first: float, second: float) -> Floats:
    return np.asarray(betaincinv(first, second, ndtr(_SCORES)).clip(1e-9, 1 - 1e-9))


def read_prior(name: str, text: object, low: float, high: float) -> Prior:
    """`low` and `high` are the range of the parameter."""
    problem = f"priors: {name} = {text!r}"
    match = _TEXT.fullmatch(text) if isinstance(text, str) else None
    try:
        first, second = (float(match[2]), float(match[3])) if match else (math.nan, math.nan)
    except ValueError:
        first = second = math.nan
    if not (match and math.isfinite(first) and math.isfinite(second)):
        raise InputError(
            f"{problem} must be the text normal(mean, sd), lognormal(mean of the log, sd of the "
            "log) or uniform(low, high)."
        )
    family = match[1].lower()
    needs = {"lognormal": (0, math.inf), "beta": (0, 1)}.get(family, (low, high))
    if needs != (low, high):
        raise InputError(f"{problem}: {name} runs from {low:g} to {high:g}. Use normal or uniform.")
    if family == "uniform":
        if not low <= first < second <= high:
            raise InputError(f"{problem} must rise from low to high, within {low:g} to {high:g}.")
    elif family == "beta":
        if min(first, second) <= 0:
            raise InputError(f"{problem} needs two shapes above 0.")
    elif second <= 0:
        raise InputError(f"{problem} needs a standard deviation above 0.")
    elif family == "lognormal" and abs(first) > 50:
        raise InputError(f"{problem} takes the mean of the logarithm first, not a number of fish.")
    elif family == "normal" and not low - 4 * second < first < high + 4 * second:
        raise InputError(f"{problem} lies outside the range {low:g} to {high:g}. Move its mean.")
    return Prior(family, first, second, low, high)


def normal(name: str, mean: float, sd: float) -> Prior:
    """A normal prior that is cut to the parameter's range."""
    return Prior("normal", float(mean), float(sd), *range_of(name))
