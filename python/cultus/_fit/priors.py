"""Priors, written as text such as "normal(1.5, 0.5)"."""

import math
import re
from dataclasses import dataclass

from cultus._errors import InputError

_TEXT = re.compile(r"\s*(normal|lognormal|uniform)\s*\(([^,]+),([^,]+)\)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Prior:
    """A normal is cut to the parameter's range. A lognormal's numbers are those of the log."""

    family: str
    first: float
    second: float

    def __str__(self) -> str:
        return f"{self.family}({self.first:.6g}, {self.second:.6g})"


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
    if family == "uniform":
        if not low <= first < second <= high:
            raise InputError(f"{problem} must rise from low to high, within {low:g} to {high:g}.")
    elif second <= 0:
        raise InputError(f"{problem} needs a standard deviation above 0.")
    elif family == "lognormal" and (low, high) != (0, math.inf):
        raise InputError(f"{problem}: {name} runs from {low:g} to {high:g}. Use normal or uniform.")
    elif family == "lognormal" and abs(first) > 50:
        raise InputError(f"{problem} takes the mean of the logarithm first, not a number of fish.")
    elif family == "normal" and not low - 4 * second < first < high + 4 * second:
        raise InputError(f"{problem} lies outside the range {low:g} to {high:g}. Move its mean.")
    return Prior(family, first, second)
