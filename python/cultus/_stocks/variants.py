"""The same stocks under another assumption. Their benchmarks stay as they were."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._fit import mcmc
from cultus._fit.covariates import EFFECT, WIDE_PRIOR
from cultus._fit.effects import is_effect
from cultus._fit.fitting import sampled
from cultus._fit.models import plan_fit
from cultus._stocks.fitted import FittedStock
from cultus._stocks.paired import KEPT_DRAWS

SECOND_CURVE = "hassell_drift"
NO_WHAT_IF = (
    "what_if: no future was supposed for a stock that could be projected. Give one with "
    f"{option('covariate_change')} or {option('covariate_path')}."
)


class Variant(NamedTuple):
    prior: str
    """On the covariates' effects: "usual", "wide" or "given"."""
    future: str
    """Of the covariates: "default" or "supposed"."""
    stocks: list[FittedStock]


def what_ifs(stocks: Sequence[FittedStock]) -> Iterator[Variant]:
    """The usual prior understates a strong effect, so both futures are run under a wide one too."""
    is_given = any(is_effect(key) for own in stocks for key in own.draws.plan.given_priors)
    for prior in ("given",) if is_given else ("usual", "wide"):
        fitted = list(map(_under_a_wide_prior, stocks) if prior == "wide" else stocks)
        yield Variant(prior, "default", fitted)
        supposed = [
            replace(own, settings=replace(own.settings, is_supposed=True)) for own in fitted
        ]
        yield Variant(prior, "supposed", supposed)


def _under_a_wide_prior(stock: FittedStock) -> FittedStock:
    plan = stock.draws.plan
    if not plan.counts.covariates:
        return stock
    wide = plan_fit(plan.counts, plan.model, plan.given_priors | {EFFECT: WIDE_PRIOR})
    return replace(stock, posterior=sampled(wide, mcmc.DRAWS, stock.settings.seed))


def on_the_second_curve(stock: FittedStock) -> FittedStock | None:
    """With Hassell's curve in place of Ricker's, where nothing else need differ."""
    plan = stock.draws.plan
    if plan.model != "ricker_drift":
        return None
    try:
        # A prior on Ricker's crowding is refused, since it has no twin in Hassell's curve.
        other = plan_fit(plan.counts, SECOND_CURVE, plan.given_priors)
        found = sampled(other, KEPT_DRAWS // mcmc.CHAINS, stock.settings.seed)
    except InputError:
        return None
    return replace(stock, posterior=found)
