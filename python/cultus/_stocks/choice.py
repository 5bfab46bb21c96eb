"""Which model a stock gets, and its draws."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.notices import caution
from cultus._base.text import option
from cultus._fit import mcmc
from cultus._fit.fitting import sampled
from cultus._fit.models import Plan, model_name, plan_fit
from cultus._fit.posterior import Posterior
from cultus._fit.state_space import STATE_SPACE_MODELS, plan_state_space
from cultus._stocks.history import History

_MORE_DRAWS = 4_000
_CURED_BY_MORE_DRAWS = {"chains_disagree", "few_draws"}
# A run table whose last so many years hold a zero may have broods that failed.
_RECENT_YEARS = 4
_EXACT = caution(
    "counts_taken_as_exact",
    "This fit is of broods rebuilt from the run table, and takes their counts as exact. The "
    "state-space fit, which allows for errors, needs spawners in the last years, runs with no "
    "hatchery fish or repeat spawners, no covariates, and one of the "
    f"models {', '.join(STATE_SPACE_MODELS)}.",
)


def usual_model(cyclic: bool, *, drifts: bool = True) -> str:
    if not drifts:
        return "larkin" if cyclic else "ricker_ar1"
    return "larkin_drift" if cyclic else "ricker_drift"


def planned(
    history: History, model: str, priors: Mapping[str, str] | None = None, *, exact: bool = False
) -> Plan:
    """A run table gets the state-space fit, unless its counts must be `exact`."""
    model, runs = model_name(model), history.runs
    if runs is not None:
        _check_runs(runs, history.whole.female_share)
    exact = exact or not history.has_only_recruits or bool(history.whole.covariates)
    if runs is None or exact or model not in STATE_SPACE_MODELS or _ends_in_zeros(history):
        plan = plan_fit(history.counts, model, priors)
        rebuilt = () if runs is None else (_EXACT, *history.about_rebuilding)
        plan = replace(plan, notices=(*rebuilt, *plan.notices))
    else:
        plan = plan_state_space(_without_excluded(runs, history), model, priors)
    notices = (*history.notices, *(notice.about(history.stock) for notice in plan.notices))
    return replace(plan, notices=notices, rows=history.rows, excluded=history.excluded)


def _check_runs(runs: pl.DataFrame, female_share: float) -> None:
    if runs["harvest"].is_null().all():
        raise InputError(
            f"{runs['stock'][0]!r} has escapements, but neither recruits nor harvest. Name the "
            f"returns of each brood with {option('recruits_column')}, or each year's catch or run "
            f"with {option('harvest_column')} or {option('run_column')}. If there was no fishing, "
            f"set {option('assumed_harvest_rate')} to 0."
        )
    if female_share != 1 or ("female_share" in runs and runs["female_share"].ne_missing(1).any()):
        raise InputError(
            "female_share: a run is the harvest plus the escapement of both sexes, so a run table "
            "cannot count only females. Give the whole escapement, and no female_share."
        )


def _ends_in_zeros(history: History) -> bool:
    """The state-space model would take them for years that nobody counted."""
    spawners, parity = history.spawners, history.counts.parity
    recent = range(last := max(spawners, default=0), last - _RECENT_YEARS, -1)
    return any(spawners.get(year) == 0 and parity in (None, year % 2) for year in recent)


def _without_excluded(runs: pl.DataFrame, history: History) -> pl.DataFrame:
    """A brood whose parents were not counted says nothing of the curve."""
    returned = max(history.spawners, default=0) - min(history.ages or [0])
    years = [year for year in history.excluded if year <= returned or year in history.dropped]
    counts = pl.col(r"^(escapement|index_.*)$")
    return runs.with_columns(pl.when(~pl.col("year").is_in(years)).then(counts).name.keep())


def chosen_plan(
    history: History,
    model: str | None,
    priors: Mapping[str, str] | None,
    cyclic: bool,
    *,
    drifts: bool = True,
) -> tuple[Plan, list[str]]:
    """The first model that can be fitted, and why each that would suit better cannot."""
    usual = (usual_model(own, drifts=drifts) for own in (cyclic, False))
    models = [model] if model else dict.fromkeys(usual)
    rejected: list[str] = []
    for name in models:
        for exact in (False, True)[: 1 + (history.runs is not None)]:
            try:
                return planned(history, name, priors, exact=exact), list(dict.fromkeys(rejected))
            except InputError as error:
                rejected.append(str(error))
    raise InputError(rejected[-1])


def settled(found: Posterior) -> Posterior:
    """Draws again, for longer, if the usual number were too few or their chains disagree."""
    is_usual = found.seed is not None and len(found.curves[0]) == mcmc.CHAINS * mcmc.DRAWS
    if is_usual and any(notice.code in _CURED_BY_MORE_DRAWS for notice in found.about_draws):
        return sampled(found.plan, _MORE_DRAWS, found.seed or 0)
    return found


def reference_draws(found: Posterior) -> Posterior:
    """The same fit on the default seed. Benchmarks come from it, so that no seed moves them."""
    is_usual = found.seed == defaults.SEED and len(found.curves[0]) == mcmc.CHAINS * mcmc.DRAWS
    if found.is_sampled and not is_usual:
        # A saved fit has its priors only to six figures, and may have those of an older release.
        plan = found.plan
        counts = plan.runs.rough_counts() if plan.runs else plan.counts
        parts = plan_fit(counts, plan.model, plan.given_priors).parts
        found = sampled(replace(plan, parts=parts), mcmc.DRAWS, defaults.SEED)
    return settled(found)
