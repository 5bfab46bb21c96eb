"""Plans and draws the state-space fit of a run table. `rust/fit/src/runs.rs` has its density."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._base.notices import Notice
from cultus._base.text import spans
from cultus._fit.curve import Curve
from cultus._fit.forms import MODELS
from cultus._fit.mcmc import CHAINS
from cultus._fit.models import SPARE_BROODS, Plan, plan_fit
from cultus._fit.posterior import Posterior
from cultus._fit.runs import Runs, runs_in
from cultus._fit.sampling import model_of, parameters_of, run_chains
from cultus._fit.states import States

STATE_SPACE_MODELS = ("ricker", "ricker_ar1", "ricker_drift", "beverton_holt", "beverton_holt_ar1")


def plan_state_space(rows: pl.DataFrame, model: str, priors: Mapping[str, str] | None) -> Plan:
    """Until there are draws, its counts are rough guesses."""
    notices: list[Notice] = []
    runs = runs_in(rows, notices)
    counted, needed = runs.counted_broods(), 2 + len(MODELS[model].noise) + SPARE_BROODS
    if len(counted) < needed:
        found = f"{len(counted)} ({spans(counted)})" if counted else "none"
        raise InputError(
            f"{runs.stock!r} has too few broods to fit {model!r}. It needs {needed} whose parents "
            f"were counted, and whose main run has an escapement and a harvest. There are {found}."
        )
    plan = plan_fit(runs.rough_counts(), model, priors)
    return replace(plan, notices=tuple(notices), runs=runs)


def sample_state_space(plan: Plan, runs: Runs, seed: int, draws: int) -> Posterior:
    """The posterior's counts are the medians of the true fish."""
    (part,), years, ages = plan.parts, len(runs.years), len(runs.ages)
    sizes = [len(part.priors), ages * (ages > 1), 2 * years, len(runs.broods) * ages]
    limits.require_memory(40 * CHAINS * draws * sum(sizes), f"draws: {draws:,}", "Take fewer.")
    table = {"model": model_of(part), "ages": runs.ages, "years": _years(runs)}
    columns, divergences = run_chains({"runs": table}, seed, draws)
    curve, weights, by_year, fish = np.split(columns, np.cumsum(sizes[:-1]))
    spawners, harvest, random = by_year[::2], by_year[1::2], np.random.default_rng(seed)
    others = _ages(runs, weights) | _catchabilities(runs, spawners, random)
    states = States(runs, spawners, harvest, fish.reshape(len(runs.broods), ages, -1), others)

    counts = states.median_counts()
    part = replace(plan_fit(counts, plan.model).parts[0], priors=part.priors)
    values = parameters_of(part, curve)
    fitted = Curve.drawn(part, values, random, states.residuals(part, values))
    plan = replace(plan, counts=counts, parts=(part,))
    return Posterior(plan, (fitted,), CHAINS, seed, divergences, states=states)


def _log_variance(cvs: Floats) -> Floats:
    """Less error than a fish in ten thousand changes nothing, and would stall the chains."""
    return np.asarray(np.log1p(np.maximum(cvs, 1e-4) ** 2))


def _years(runs: Runs) -> list[dict[str, Any]]:
    def count(name: str, at: int) -> tuple[float, float] | None:
        if not (fish := runs.fish[name][at]) > 0:
            return None
        return np.log(fish), float(np.sqrt(_log_variance(runs.cvs[name][at])))

    return [
        {
            "year": year,
            "escapement": count("escapement", at),
            "harvest": count("harvest", at),
            "indices": [count(name, at) for name in runs.indices],
            "aged": runs.aged[at].tolist(),
            "start": [guess[at] for guess in runs.guesses],
        }
        for at, year in enumerate(runs.years.tolist())
    ]


def _ages(runs: Runs, weights: Floats) -> dict[str, Floats]:
    if not len(weights):
        return {}
    total = weights.sum(axis=0)
    shares = {f"share_age{age}": own / total for age, own in zip(runs.ages, weights, strict=True)}
    return shares | {"age_concentration": total}


def _catchabilities(runs: Runs, spawners: Floats, random: np.random.Generator) -> dict[str, Floats]:
    """The chains leave them out, since given the spawners each log is normal."""
    found = {}
    for name in runs.indices:
        known = runs.fish[name] > 0
        precisions = 1 / _log_variance(runs.cvs[name][known])
        ratios = np.log(runs.fish[name][known, None] / spawners[known])
        mean, sd = precisions @ ratios / precisions.sum(), precisions.sum() ** -0.5
        found[name.replace("index_", "q_", 1)] = np.exp(random.normal(mean, sd))
    return found
