"""The recruits of broods whose spawners are known, drawn onward from the last fitted brood."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._fit.covariates import Term, WhatIf
from cultus._fit.curve import Curve
from cultus._fit.noise import State


class Shared(Protocol):
    """One stock's standard normals, where they are tied to those of others."""

    def of_brood(self, year: int) -> Floats:
        """By draw, a row for the drift and a row for the noise."""

    def of_covariate(self, name: str, year: int) -> Floats: ...


def log_recruits(
    curves: Sequence[Curve],
    years: Sequence[int],
    spawners_in: Callable[[int], float],
    random: np.random.Generator,
    what_if: WhatIf | None = None,
    shared: Shared | None = None,
) -> Floats:
    """By brood and draw, for rising years. `curves` are the stages and cycle lines of one fit."""
    states = [curve.state() for curve in curves]
    found = np.empty((len(years), len(curves[0])))
    effects = _effects(curves, years, random, what_if or WhatIf(), shared)
    for row, year in enumerate(years):
        lags = range(curves[0].part.form.lags + 1)
        parents: list[Floats] = [np.asarray(spawners_in(year - lag), float) for lag in lags]
        own = [at for at, c in enumerate(curves) if (year - (c.part.line or year)) % 4 == 0]
        if not own:
            raise InputError(f"spawners: no curve was fitted to the cycle line of {year}.")
        for at in own:
            curve = curves[at]
            if year > states[at].year:
                tied = shared if curve.part.stage == "recruits" else None
                states[at] = _advanced(curve, states[at], year, random, tied)
                residual = states[at].drift + states[at].luck
            else:
                residual = _past_residual(curve, year, random)
            with np.errstate(divide="ignore"):
                found[row] = curve.part.form.log_median(curve.values, parents) + residual
            found[row] += effects[at][row]
            parents = [np.exp(found[row])]
    return found


def _advanced(
    curve: Curve, state: State, year: int, random: np.random.Generator, shared: Shared | None
) -> State:
    if shared is None:
        return curve.noise.advance(state, year, random)
    for later in range(state.year + 1, year + 1):
        state = curve.noise.stepped(state, later, shared.of_brood(later))
    return state


def _effects(
    curves: Sequence[Curve],
    years: Sequence[int],
    random: np.random.Generator,
    what_if: WhatIf,
    shared: Shared | None,
) -> list[Floats]:
    """Of each curve's covariates, by brood and draw. A fitted brood keeps the value that it had."""
    span, normals = range(years[0], years[-1] + 1), dict[str, Floats]()

    def values_of(term: Term, fitted: list[int]) -> Floats:
        if term.name not in normals:
            normals[term.name] = (
                np.array([shared.of_covariate(term.name, y + term.covariate.lag) for y in span])
                if shared
                else random.standard_normal((len(span), len(curves[0])))
            )
        drawn = term.drawn(span, normals[term.name], what_if)[np.subtract(years, span[0])]
        return np.where(np.isin(years, fitted)[:, None], term.at(years)[:, None], drawn)

    return [
        sum(
            (c.values[t.parameter] * values_of(t, c.part.years.tolist()) for t in c.part.terms),
            np.zeros((len(years), 1)),
        )
        for c in curves
    ]


def _past_residual(curve: Curve, year: int, random: np.random.Generator) -> Floats:
    """A brood that was fitted keeps the luck that it had."""
    years = curve.part.years.tolist()
    if year in years:
        return np.asarray(curve.residuals[years.index(year)])
    if "rho" in curve.values:
        raise InputError(
            f"spawners: brood {year} was not fitted, and comes before the last that was, "
            f"{years[-1]}. Give fitted or later brood years."
        )
    return curve.noise.sigma * random.standard_normal(len(curve))
