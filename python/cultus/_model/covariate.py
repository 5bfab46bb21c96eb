"""A covariate of a curve: a series by calendar year that moves its productivity."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from cultus._base.errors import InputError
from cultus._base.schema import (
    Bounds,
    Checked,
    Name,
    Named,
    Section,
    between,
    described,
    either,
    list_of,
    whole,
)
from cultus._base.series import LAGS

_EFFECT = Bounds(-100, 100)
_Value = Annotated[float, between(-1e15, 1e15)]


def _effect(value: object) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple | np.ndarray):
        return _EFFECT(value)
    if not len(value):
        raise InputError(": is empty. Give one number, or one for each draw.")
    return tuple(map(_EFFECT, value))


def _by_year(values: dict[str, float]) -> dict[str, float]:
    if odd := [year for year in values if not (year.isdecimal() and len(year) <= 4)]:
        raise InputError(f": {odd[0]!r} must be a calendar year.")
    return values


class Covariate(Section):
    effect: Annotated[
        float | tuple[float, ...], Checked(_effect, either(_EFFECT.schema, list_of(_EFFECT.schema)))
    ] = described(
        "What one standard deviation adds to the log of the offspring: one number, or a list "
        "with one for each draw of the curve.",
        "log scale",
    )
    lag: Annotated[int, whole(*LAGS)] = described(
        "A brood takes the value of this many years after its own.", "years", default=0
    )
    mean: _Value = described("The value that has no effect.", "its own", default=0.0)
    sd: Annotated[float, between(1e-15, 1e15)] = described(
        "Its standard deviation.", "its own", default=1.0
    )
    phi: Annotated[float, between(-0.99, 0.99)] = described(
        "Its correlation from one year to the next.", "correlation", default=0.0
    )
    values: Annotated[Named[_Value], AfterValidator(_by_year)] | None = described(
        "Those that are known or supposed, by calendar year. Each trial draws the rest.",
        "its own",
        default=None,
    )
    change: _Value | None = described(
        "Is added to every value that is drawn, as for a sea that is one degree warmer.",
        "its own",
        default=None,
    )
    series: Name | None = described(
        "Covariates with the same series share their draws. By default it is their name.",
        default=None,
    )
