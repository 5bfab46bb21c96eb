"""`compare_fits`: models ranked by how well they predict a brood that they have not seen."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import logsumexp

from cultus._base.errors import InputError
from cultus._base.notices import caution, tell, warn
from cultus._base.process import refuse_if_forked
from cultus._base.text import spans
from cultus._fit.posterior import Posterior
from cultus._fit.result import Fit, posterior_of

HIGHEST_PARETO_K = 0.7


@dataclass(frozen=True)
class Score:
    """Of one brood, left out."""

    counts: tuple[float, float]
    elpd: float
    pareto_k: float


def compare_fits(fits: Iterable[Fit]) -> pl.DataFrame:
    """Leave-one-out scores of several fits to one stock, best first, on the broods that all used.

    `elpd` is the expected log predictive density, and `difference` how far it falls short of the
    best. A difference within about two of its standard errors does not tell two models apart.
    `unreliable` counts the broods whose score is doubtful, with a Pareto k above 0.7.
    """
    refuse_if_forked()
    listed = list(fits) if isinstance(fits, Iterable) else [fits]
    if len(listed) < 2 or not all(isinstance(each, Fit) for each in listed):
        raise InputError("fits: must be a list of two or more results of cultus.fit.")
    found = [posterior_of(each) for each in listed]
    if not all(each.is_sampled for each in found):
        raise InputError("fits: your own draws cannot be scored, since their broods are not known.")
    if any(each.states for each in found):
        raise InputError(
            "fits: a state-space fit cannot be scored, since its broods are estimates and not "
            "counts. Fit each model to the table that cultus.read_broods rebuilds from the runs."
        )
    if any(each.plan.seen for each in found):
        raise InputError(
            "fits: two drifting stages cannot be scored brood by brood, since some of their smolts "
            "are estimates. Compare the models with cultus.hindcast."
        )
    require_one_response(each.stages[0] for each in found)
    scores = [scores_of(each) for each in found]
    years = sorted(set(scores[0]).intersection(*scores))
    if len(years) < 2 or any(len({own[year].counts for own in scores}) > 1 for year in years):
        raise InputError("fits: must be of the same counts. Fit each model to one stock and table.")
    if others := set().union(*scores) - set(years):
        tell(f"Broods {spans(others)} were not scored, since not every model fitted them.")

    elpd = np.array([[own[year].elpd for year in years] for own in scores])
    difference = elpd - elpd[elpd.sum(axis=1).argmax()]
    doubtful = [[y for y in years if not own[y].pareto_k <= HIGHEST_PARETO_K] for own in scores]
    names = _names(listed)
    for name, broods in zip(names, doubtful, strict=True):
        if broods:
            warn(
                caution(
                    "unreliable_score",
                    f"{name}: broods {spans(broods)} sway the fit too much for their leave-one-out "
                    f"score to be trusted (Pareto k above {HIGHEST_PARETO_K}).",
                )
            )
    columns = {
        "model": names,
        "broods": [len(years)] * len(names),
        "elpd": elpd.sum(axis=1),
        "elpd_se": elpd.std(axis=1, ddof=1) * math.sqrt(len(years)),
        "difference": difference.sum(axis=1),
        "difference_se": difference.std(axis=1, ddof=1) * math.sqrt(len(years)),
        "unreliable": [len(broods) for broods in doubtful],
    }
    return pl.DataFrame(columns).sort("elpd", descending=True, maintain_order=True)


def require_one_response(stages: Iterable[str]) -> None:
    if len(set(stages)) > 1:
        raise InputError(
            "model: a smolt model predicts smolts and the others predict recruits, so their "
            "scores cannot be compared. Compare smolt models with each other."
        )


def scores_of(result: Posterior) -> dict[int, Score]:
    """By brood year, of the first stage. Smolt models do not differ in the second."""
    # It is slow to import, and most fits are never compared.
    from arviz_stats.base import array_stats

    scores = {}
    for curve in result.stage():
        part = curve.part
        density = curve.noise.log_density_given_others(part.years, curve.residuals)
        with np.errstate(all="ignore"):
            log_weights, pareto_k = array_stats.psislw(density)
        elpd = logsumexp(log_weights + density, axis=1)
        for at, year in enumerate(part.years.tolist()):
            scores[year] = Score((part.parents[0, at], part.offspring[at]), elpd[at], pareto_k[at])
    return scores


def _names(fits: list[Fit]) -> list[str]:
    """One model under two priors is told apart by its place in the list."""
    models = [each.model for each in fits]
    return [m if models.count(m) == 1 else f"{m} ({at})" for at, m in enumerate(models, 1)]
