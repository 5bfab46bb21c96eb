"""`fit`: from a brood table to a posterior, with warnings on whatever weakens it."""

import logging
from collections.abc import Mapping

import numpy as np

from cultus import _defaults, _limits, _mcmc
from cultus._broods.notes import spans
from cultus._broods.sources import Source
from cultus._errors import InputError, warn, whole_number
from cultus._fit.counts import counts_of
from cultus._fit.doubts import doubts_of
from cultus._fit.imported import read_draws
from cultus._fit.models import Plan, plan_fit
from cultus._fit.result import Fit
from cultus._fit.sampling import sample_part

_log = logging.getLogger("cultus")


def fit(
    table: Source,
    *,
    stock: str | None = None,
    model: str = "ricker",
    priors: Mapping[str, str] | None = None,
    smolt_shift: int | None = None,
    draws: int = _mcmc.DRAWS,
    seed: int = _defaults.SEED,
    posterior: "Source | None" = None,
    posterior_unit: float | None = None,
) -> Fit:
    """Fits a recruitment model to one stock.

    Args:
        table: A table from `read_broods`, or anything that it reads.
        stock: The stock's name or an unambiguous part of it, where the table holds several.
        model: "ricker", "ricker_ar1", "ricker_cycle", "larkin", "beverton_holt" or
            "depensatory_beverton_holt". For two stages, "smolts_ricker", "smolts_beverton_holt"
            or "smolts_depensatory_beverton_holt".
        priors: In place of the defaults, as in `{"log_alpha": "normal(1.5, 0.5)"}`. In fish.
        smolt_shift: The years from a brood to the row that holds its smolts: 0 where rows are
            brood years, 2 where they are the years in which smolts of age 1 migrated.
        draws: From each of four chains.
        seed: The same seed gives the same draws.
        posterior: A CSV file or a frame of your own draws, read in place of sampling.
        posterior_unit: The fish in one unit of the data behind those draws, such as 1 or 1000.
    """
    if posterior is None:
        _mcmc.require_extra()
    plan = plan_fit(counts_of(table, stock, smolt_shift), model, priors)
    check_source(priors, posterior, posterior_unit)
    if posterior is None:
        return sampled(plan, draws, seed)
    return imported(plan, posterior, posterior_unit)


def check_source(priors: object, posterior: object, unit: object) -> None:
    if posterior is None and unit is not None:
        raise InputError("posterior_unit: has no use without posterior, a file of your own draws.")
    if posterior is not None and priors:
        raise InputError("priors: have no use with posterior, whose draws are already made.")


def sampled(plan: Plan, draws: int, seed: int) -> Fit:
    seed = whole_number("seed", seed, 0, _limits.SEED)
    seeds = np.random.SeedSequence(seed).generate_state(len(plan.parts), np.uint64).tolist()
    samples = [sample_part(part, own, draws) for part, own in zip(plan.parts, seeds, strict=True)]
    divergences = sum(sample.divergences for sample in samples)
    result = Fit(plan, [sample.values for sample in samples], seed=seed, divergences=divergences)
    doubts = _mcmc.doubts(result._parameters, divergences)
    return _told(result, doubts, f"{divergences} divergences")


def imported(plan: Plan, posterior: Source, unit: float | None) -> Fit:
    doubts: list[str] = []
    result = Fit(plan, read_draws(plan, posterior, unit, doubts))
    return _told(result, doubts, "your own draws")


def broods_used(result: Fit) -> str:
    stages = []
    for stage in result._stages:
        lines = [part for part, _ in result._stage(stage)]
        years = [int(year) for part in lines for year in part.years]
        stages.append(f"{lines[0].source} to {stage} in {len(years)} broods ({spans(years)})")
    return "; ".join(stages)


def _told(result: Fit, doubts: list[str], how: str) -> Fit:
    result._doubts += doubts + doubts_of(result)
    _log.info("%s, %s: %s; %s.", result.stock, result.model, broods_used(result), how)
    for doubt in result._doubts:
        warn(f"{result.stock}, {result.model}: {doubt}")
    return result
