"""From the plan of a fit to its posterior."""

from dataclasses import replace

import numpy as np

from cultus._base import defaults, limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, whole_number
from cultus._base.notices import Notice, serious
from cultus._base.text import spans
from cultus._fit import mcmc
from cultus._fit.curve import Curve
from cultus._fit.direct import draw_directly
from cultus._fit.forms import MODELS
from cultus._fit.imported import read_draws
from cultus._fit.models import Plan
from cultus._fit.posterior import Posterior
from cultus._fit.sampling import sample_part
from cultus._fit.state_space import sample_state_space
from cultus._fit.two_stages import draw_stages
from cultus._tables.sources import Source


def sampled(plan: Plan, draws: int, seed: int) -> Posterior:
    seed = whole_number("seed", seed, 0, limits.SEED)
    draws = whole_number("draws", draws, 10, mcmc.MOST_DRAWS)
    if plan.runs:
        return _from_chains(sample_state_space(plan, plan.runs, seed, draws))
    random = np.random.default_rng(seed)
    if MODELS[plan.model].drifts or plan.counts.covariates:
        curves, effective = drawn_directly(plan, mcmc.CHAINS * draws, random)
        return Posterior(
            plan, curves, mcmc.CHAINS, seed, 0, effective, about_draws=_few_draws(effective)
        )
    seeds = np.random.SeedSequence(seed).generate_state(len(plan.parts), np.uint64).tolist()
    samples = [sample_part(part, own, draws) for part, own in zip(plan.parts, seeds, strict=True)]
    divergences = sum(sample.divergences for sample in samples)
    curves = _curves(plan, [sample.values for sample in samples], random)
    return _from_chains(Posterior(plan, curves, mcmc.CHAINS, seed, divergences))


def _from_chains(found: Posterior) -> Posterior:
    notices = mcmc.notices(found.by_chain(found.parameters), found.divergences or 0)
    return replace(found, about_draws=tuple(notices))


def drawn_directly(
    plan: Plan, count: int, random: np.random.Generator
) -> tuple[tuple[Curve, ...], float]:
    """The curves, and the fewest effective draws of any."""
    if plan.seen:
        return draw_stages(plan, count, random)
    values, effective = zip(*(draw_directly(p, count, random) for p in plan.parts), strict=True)
    return _curves(plan, list(values), random), min(effective)


def imported(plan: Plan, posterior: Source, unit: float | None) -> Posterior:
    if plan.seen:
        raise InputError(
            f"posterior: {plan.model!r} cannot take your own draws, since each also holds the "
            "smolts that were not counted. Fit 'smolts_ricker' to use them."
        )
    if plan.counts.covariates:
        raise InputError("posterior: your own draws cannot be used with covariates. Leave one out.")
    notices: list[Notice] = []
    values = read_draws(plan, posterior, unit, notices)
    curves = _curves(plan, values, np.random.default_rng(defaults.SEED))
    return Posterior(plan, curves, about_draws=tuple(notices))


def _curves(
    plan: Plan, values: list[dict[str, Floats]], random: np.random.Generator
) -> tuple[Curve, ...]:
    return tuple(Curve.drawn(p, own, random) for p, own in zip(plan.parts, values, strict=True))


def _few_draws(effective: float) -> tuple[Notice, ...]:
    if effective >= mcmc.FEWEST_EFFECTIVE:
        return ()
    text = (
        f"The draws are worth only {effective:,.0f} independent ones, so the intervals are rough. "
        "Take more draws, and check that your priors do not contradict the counts."
    )
    return (serious("few_draws", text),)


def broods_used(found: Posterior) -> str:
    stages = []
    for stage in found.stages:
        lines = [curve.part for curve in found.stage(stage)]
        years = [int(year) for part in lines for year in part.years]
        which = spans(years)
        if found.counts.parity is not None:
            which = f"{('even', 'odd')[found.counts.parity]} years, {min(years)}-{max(years)}"
        stages.append(f"{lines[0].source} to {stage} in {len(years)} broods ({which})")
    if runs := found.plan.runs:
        stages.append(f"state-space fit of the runs of {runs.years[0]}-{runs.years[-1]}")
    return "; ".join(stages)
