"""Priors, written as text such as "normal(1.5, 0.5)"."""

import json
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from cultus import _engine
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
        return _engine.prior_values(json.dumps(self.for_engine()).encode(), self.table, scores)

    def for_engine(self, name: str = "") -> dict[str, Any]:
        low, high = (end if math.isfinite(end) else None for end in (self.low, self.high))
        return vars(self) | {"name": name, "low": low, "high": high}

    @property
    def table(self) -> Floats:
        """A beta's quantiles, which the engine interpolates. The other families need none."""
        return _beta_quantiles(self.first, self.second) if self.family == "beta" else _SCORES[:0]


@lru_cache(maxsize=16)
def _beta_quantiles(first: float, second: float) -> Floats:
    shares = _engine.normal_cdf(_SCORES)
    if first == second == 2:
        # The default has a closed form, which spares most fits the import of SciPy.
        return np.asarray(1 / 2 + np.sin(np.arcsin(2 * shares - 1) / 3))
    from scipy.special import betaincinv

    return np.asarray(betaincinv(first, second, shares).clip(1e-9, 1 - 1e-9))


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
