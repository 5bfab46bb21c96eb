"""Posterior draws by NUTS, from the engine. `rust/fit` has the densities."""

import json
from typing import Any

import numpy as np

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.defaults import DRIFT_PERSISTENCE
from cultus._base.progress import Progress
from cultus._fit.mcmc import CHAINS, Sample
from cultus._fit.models import Part, completed
from cultus._run.workers import instruction_set, workers

_WARMUP = 500
_TARGET_ACCEPT = 0.95
# Depensation, or an index's catchability, moves too slowly for every step to be kept.
_THINNING = 2


def sample_part(part: Part, seed: int, draws: int) -> Sample:
    """Of one curve through counts that are taken as exact."""
    columns, divergences = run_chains({"broods": broods_of(part)}, seed, draws)
    return Sample(parameters_of(part, columns), divergences)


def broods_of(part: Part) -> dict[str, Any]:
    return {
        "model": model_of(part),
        "years": part.years.tolist(),
        "parents": part.parents.T.tolist(),
        "offspring": part.offspring.tolist(),
    }


def model_of(part: Part) -> dict[str, Any]:
    priors = [part.priors[name].for_engine(name) for name in _drawn(part)]
    return {"curve": part.form.curve, "priors": priors, "drift_persistence": DRIFT_PERSISTENCE}


def run_chains(table: dict[str, Any], seed: int, draws: int) -> tuple[Floats, int]:
    """The draws by quantity, then by chain and draw on one axis, and how many diverged."""
    settings = {
        "seed": seed,
        "chains": CHAINS,
        "warmup": _WARMUP,
        "draws": draws,
        "thinning": _THINNING,
        "target_accept": _TARGET_ACCEPT,
    }
    counts, how = (json.dumps(each).encode() for each in (table, settings))
    with Progress("Sampling", CHAINS * (_WARMUP + _THINNING * draws)) as bar:
        pool = workers(None, instruction_set())
        found, divergences = _engine.sample_posterior(pool, counts, how, bar.show)
    return np.ascontiguousarray(found.reshape(CHAINS * draws, -1).T), divergences


def parameters_of(part: Part, columns: Floats) -> dict[str, Floats]:
    """From the first of the engine's columns."""
    return completed(dict(zip(_drawn(part), columns, strict=False)))


def _drawn(part: Part) -> list[str]:
    return sorted(part.priors, key=lambda name: name != part.form.multiplier)
