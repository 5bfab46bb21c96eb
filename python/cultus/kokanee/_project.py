"""`project`: the lake's future under each stocking level, heritability and marine survival."""

import zipfile
from collections.abc import Iterable, Mapping
from typing import Any

from cultus._base import defaults
from cultus._base.archive import reading
from cultus._base.errors import InputError
from cultus._base.files import as_path
from cultus._base.keys import overlap, split_key, with_changes
from cultus._base.notices import serious, warn
from cultus._base.process import refuse_if_forked
from cultus._base.schema import as_dict
from cultus._engine import VERSION
from cultus._run.workers import (
    checked_seed,
    checked_threads,
    checked_trials,
    instruction_set,
    workers,
)
from cultus.kokanee._fit import Fit, fitted_of, from_archive
from cultus.kokanee._job import Job
from cultus.kokanee._parameters import Parameters, ParametersLike, as_parameters
from cultus.kokanee._projection import Projection


def project(
    parameters: ParametersLike | Fit = "alouette",
    *,
    stocking: float | Iterable[float] | None = None,
    heritability: float | str | Iterable[float | str] | None = None,
    marine_survival: float | Iterable[float] | None = None,
    zooplankton: float | Mapping[Any, float] | None = None,
    years: int | None = None,
    changes: Mapping[str, Any] | None = None,
    trials: int = defaults.KOKANEE_TRIALS,
    seed: int = defaults.SEED,
    threads: int | None = None,
    progress: bool = True,
) -> Projection:
    """Projects every combination of the three settings, all on the same draws.

    The preset is illustrative. An argument left as None keeps the value in `parameters`.

    Args:
        parameters: "alouette", a TOML file, a dict of the same keys, a `Fit` or a saved one.
            With a fit, each trial takes one draw, and carries on from the last fitted autumn.
        stocking: Fry of sea-run parents released each autumn, from the starting one on.
        heritability: Of smolting, from 0 to 1. With "uniform", each trial draws its own.
        marine_survival: The share of smolts that return.
        zooplankton: Density in the projected years: a number, or a schedule such as
            `{"6-": 1.5}`. Years that it does not name keep the starting level.
        years: How many to project. The summary is of the last.
        changes: Dotted keys of the parameter file, such as `{"fishery.mortality": 0.3}`. A fitted
            parameter that is named here takes that value in every trial.
        trials: Simulated futures for each combination.
        seed: The same seed gives the same result, on any number of threads.
        threads: By default, one for each core.
        progress: Whether a long run shows a bar on a terminal.
    """
    refuse_if_forked()
    trials, seed, threads = checked_trials(trials), checked_seed(seed), checked_threads(threads)
    parameters = _opened_if_saved(parameters)
    base = (
        fitted_of(parameters).next_years()
        if isinstance(parameters, Fit)
        else as_parameters(parameters)
    )
    changes = {} if changes is None else changes
    keys = with_changes(as_dict(base), changes)
    changed = [split_key(key) for key in changes]
    arguments = {
        "stocking": stocking,
        "heritability": heritability,
        "marine_survival": marine_survival,
        "zooplankton": zooplankton,
        "years": years,
    }
    for name, value in arguments.items():
        if value is not None:
            if any(key[0] == name for key in changed):
                raise InputError(f"{name}: is given as an argument and as a change. Give it once.")
            keys[name] = value

    posterior = None
    if isinstance(parameters, Fit):
        for key in changed:
            if key[0] in ("start", "first_year"):
                raise InputError(
                    f"{key[0]}: cannot be changed, since a fit carries on from its last autumn."
                )
        draws = fitted_of(parameters).projected_draws()
        fixed = (
            name for name in base.biology() if any(overlap(split_key(name), key) for key in changed)
        )
        posterior = draws.drop(fixed, strict=False)

    job = Job(Parameters.of(keys), posterior, trials, seed)
    if isinstance(parameters, Fit):
        for warning in fitted_of(parameters).projection_warnings(job.parameters):
            warn(serious("doubtful_fit", warning))
    instructions = instruction_set()
    outcomes = job.outcomes(workers(threads, instructions), progress)
    return Projection(job, outcomes, VERSION, instructions, threads=threads)


def _opened_if_saved(source: ParametersLike | Fit) -> ParametersLike | Fit:
    if isinstance(source, Fit | Mapping):
        return source
    path = as_path(source)
    if path.suffix.lower() != ".cultus" and not (path.is_file() and zipfile.is_zipfile(path)):
        return source
    with reading(source, ["kokanee fit"]) as archive:
        return from_archive(archive)
