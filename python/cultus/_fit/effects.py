"""What a fit's covariates do, and whether they helped in the stock's own hindcast."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cultus._base import defaults
from cultus._base.errors import interval
from cultus._base.notices import Notice, caution, note
from cultus._base.numbers import percent
from cultus._fit.covariates import EFFECT, WhatIf
from cultus._fit.models import Plan
from cultus._fit.posterior import Posterior
from cultus._fit.windows import HINDCAST_YEARS, Score, score, windows_of

IN_HINDCAST = "covariates_hindcast"
_DRAWS = 1_000
# One stock's windows are few and overlap, so a smaller difference in their score means nothing.
_CLEAR = 0.05
_HARM = "did harm"
_FEWEST_WINDOWS = 3
_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("stock", "covariate", "stage"), pl.String),
    "lag": pl.Int64,
    **dict.fromkeys(("mean", "sd", "effect", "lower", "upper", "p_positive"), pl.Float64),
    **dict.fromkeys(("change_per_unit", "change_lower", "change_upper"), pl.Float64),
    "windows": pl.Int64,
    **dict.fromkeys(("hindcast_gain", "hindcast_gain_if_known"), pl.Float64),
}


class Record(NamedTuple):
    """Each gain is the share by which all the covariates together lowered the mean CRPS."""

    windows: int
    gain: float | None
    gain_if_known: float | None
    """Where each forecast was told the values that came."""

    @property
    def verdict(self) -> str:
        """Completes "The covariates"."""
        if self.gain is None:
            return "could not be tested"
        if abs(self.gain) < _CLEAR or self.windows < _FEWEST_WINDOWS:
            return "made no clear difference"
        return "helped" if self.gain > 0 else _HARM


def record_of(plan: Plan) -> Record:
    counts, priors = plan.counts, plan.given_priors
    plain = {key: text for key, text in priors.items() if not is_effect(key)}
    known = WhatIf({own.name: own.values for own in counts.covariates})
    rows = []
    for window in next(filter(None, (windows_of(counts, years) for years in HINDCAST_YEARS)), ()):
        bare = replace(window, past=replace(window.past, covariates=()))
        runs = ((bare, plain, None), (window, priors, None), (window, priors, known))
        scores = [score(w, plan.model, p, _DRAWS, defaults.SEED, told) for w, p, told in runs]
        if len(found := [own.crps for own in scores if isinstance(own, Score)]) == len(runs):
            rows.append(found)
    if not rows:
        return Record(0, None, None)
    without, *others = np.mean(rows, axis=0).tolist()
    return Record(len(rows), *(1 - own / without for own in others))


def about_record(stock: str, record: Record) -> Notice:
    if record.gain is None:
        text = "The record is too short to test whether the covariates help a forecast."
        return caution("covariates_untested", text, stock)
    text = (
        f"In {record.windows} hindcast{'s' * (record.windows > 1)} of this stock the covariates "
        f"{record.verdict}: the error was {percent(abs(record.gain), 0)} "
        f"{'smaller' if record.gain > 0 else 'larger'} than without them."
    )
    return (caution if record.verdict == _HARM else note)(IN_HINDCAST, text, stock)


def is_effect(prior: str) -> bool:
    """Whether a prior of this name is on a covariate."""
    return prior.removeprefix("smolts.").removeprefix("recruits.").startswith(EFFECT)


def effects_table(fits: Iterable[tuple[Posterior, Record | None]], level: float) -> pl.DataFrame:
    rows, shares = [], [0.5, *interval(level)]
    for found, record in fits:
        for curve in found.curves:
            for term in curve.part.terms:
                draws = curve.values[term.parameter]
                effect = np.quantile(draws, shares)
                per_unit = np.expm1((effect / term.sd).clip(max=700))
                rows.append((
                    found.stock, term.name, curve.part.stage, term.covariate.lag, term.mean,
                    term.sd, *effect, (draws > 0).mean(), *per_unit,
                    *(record or (None,) * 3),
                ))  # fmt: skip
    return pl.DataFrame(rows, schema=_COLUMNS, orient="row")
