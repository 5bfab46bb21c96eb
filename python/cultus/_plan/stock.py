"""The stock of a plan: judged as `assess` judges it, and projected with any smolts."""

from dataclasses import dataclass, replace

from cultus._base.errors import InputError
from cultus._base.notices import Notice, caution
from cultus._base.numbers import chance
from cultus._fit import mcmc
from cultus._fit.effects import IN_HINDCAST, is_effect
from cultus._fit.fitting import sampled
from cultus._fit.forms import TWO_STAGES
from cultus._fit.models import Plan
from cultus._stocks.checked import about_covariates, checked_stock
from cultus._stocks.choice import planned, settled
from cultus._stocks.concerns import FAILING, MIXED_RECRUITS
from cultus._stocks.fitted import FittedStock, unfitted_stock, with_draws
from cultus._stocks.history import History
from cultus._stocks.returns import NO_AGES
from cultus._stocks.settings import Settings
from cultus._stocks.stages import for_model
from cultus._stocks.suspects import far_from_the_curve

_STAGES = ("smolts.", "recruits.")
# These mean the same in both models: they are in spawners.
_OF_CROWDING = ("beta", "capacity")
_FAR_APART = 0.2
_ONE_STAGE = caution("smolts_not_used", title="The table's smolts were not used.")
_ODD_STAGE = caution(
    "unusual_smolts", title="Check these counts, which sway the fit of two stages."
)


@dataclass(frozen=True)
class PlannedStock:
    assessed: FittedStock
    """With its usual model, from which come the benchmarks, the status and their notices."""
    projected: FittedStock
    """The same, or the fit of two stages with those benchmarks."""
    notices: list[Notice]

    @property
    def name(self) -> str:
        return self.assessed.stock

    @property
    def has_smolts(self) -> bool:
        return self.projected.draws.model.smolts


def planned_stock(
    history: History, settings: Settings, needs_smolts: bool, hatchery_from: int | None
) -> PlannedStock:
    """Where the user named another model, it is in the settings."""
    given = settings.priors or {}
    usual = {name: text for name, text in given.items() if not name.startswith(_STAGES)}
    priors = {name: text for name, text in given.items() if name not in usual}
    needs_smolts = needs_smolts or bool(priors) or hatchery_from is not None
    if settings.model and needs_smolts:
        raise InputError(
            f"model: {settings.model!r} has one stage, so it can use neither hatchery_from nor "
            "priors on a stage. Leave the model out."
        )
    if not any(f"smolts.{name}" in priors for name in _OF_CROWDING):
        priors |= {f"smolts.{name}": usual[name] for name in _OF_CROWDING if name in usual}
    priors |= {name: text for name, text in usual.items() if is_effect(name)}
    plan, notices = None, list[Notice]()
    if needs_smolts or (history.whole.has_smolts and not settings.model):
        model = TWO_STAGES if history.whole.has_smolts or hatchery_from is None else ""
        dated = for_model(history, model, hatchery_from)
        plan = _two_stages(dated, priors, needs_smolts, notices)
    assessed = checked_stock(history, replace(settings, priors=usual or None))
    if assessed.why_no_fit or not assessed.ages:
        raise InputError(f"{history.stock}: {assessed.why_no_fit or NO_AGES}")
    if plan is None:
        return PlannedStock(assessed, assessed, [*assessed.notices, *notices])
    own = replace(
        settings,
        model=TWO_STAGES,
        benchmarks=assessed.benchmarks or assessed.past_targets,
        cyclic=bool(assessed.dominant_year),
    )
    found = settled(sampled(plan, mcmc.DRAWS, settings.seed))
    projected = with_draws(unfitted_stock(dated, own), found, as_drawn=True)
    notices += [*plan.notices, *(notice.about(history.stock) for notice in found.about_draws)]
    if odd := far_from_the_curve(projected):
        notices.append(_ODD_STAGE.about(history.stock, " ".join(odd.values())))
    notices += about_covariates(projected)
    projected.notices = [*_still_true(assessed, projected), *notices]
    return PlannedStock(assessed, projected, projected.notices)


def _still_true(assessed: FittedStock, projected: FittedStock) -> list[Notice]:
    """The assessment's notices, but with the smolts' word on hatchery fish and on today."""
    replaced = (MIXED_RECRUITS.code, FAILING.code, IN_HINDCAST)
    kept = [own for own in assessed.notices if own.code not in replaced]
    theirs, ours = (
        own.curve_benchmarks.failing_now if own.curve_benchmarks else 0
        for own in (assessed, projected)
    )
    was_said = any(own.code == FAILING.code for own in assessed.notices)
    text = (
        f"With the smolt counts, the chance of that is {chance(ours)}. The assessment, which has "
        f"only spawners and recruits, puts it at {chance(theirs)}."
    )
    return kept + [FAILING.about(assessed.stock, text)] * (was_said or ours - theirs >= _FAR_APART)


def _two_stages(
    history: History, priors: dict[str, str], is_needed: bool, notices: list[Notice]
) -> Plan | None:
    try:
        planned(history, TWO_STAGES)
    except InputError as error:
        if is_needed or any(history.counts.parts.get("hatchery_smolts", {}).values()):
            raise
        notices.append(_ONE_STAGE.about(history.stock, str(error)))
        return None
    return planned(history, TWO_STAGES, priors)
