"""`simulate`: the main job."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cultus._base import defaults, limits
from cultus._base.arrays import Floats
from cultus._base.files import PathLike
from cultus._base.notices import warn
from cultus._base.process import refuse_if_forked
from cultus._base.progress import Progress
from cultus._engine import VERSION
from cultus._model.measures import measures
from cultus._model.presets import ScenarioLike, as_scenario
from cultus._model.scenario import Scenario
from cultus._model.warnings import of_actions
from cultus._run.actions import Actions, Names, Rules
from cultus._run.engine import Engine
from cultus._run.precision import checked_precision, pilot_trials, until_precise
from cultus._run.record import Record
from cultus._run.result import Result, runaway, with_engine
from cultus._run.sweep import Kept, Sweep
from cultus._run.workers import checked_seed, checked_trials

if TYPE_CHECKING:
    from cultus._run.cluster import ExecutorLike


def simulate(
    scenario: ScenarioLike = "late-run",
    rules: Rules = None,
    *,
    strategies: Names = None,
    trials: int = defaults.TRIALS,
    precision: float | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    executor: "ExecutorLike | None" = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
) -> Result:
    """Runs every rule with every strategy, all on the same draws.

    Args:
        scenario: A preset's name, the path of a TOML file, or a `Scenario`.
        rules: One rule or several. By default, the scenario's own.
        strategies: Names of the scenario's strategies. By default, all.
        trials: Simulated futures for each action.
        precision: In place of `trials`, runs enough that no probability has a standard error
            above this. The result is that of `trials=result.trial_count`.
        seed: The same seed gives the same result, on any number of threads.
        threads: By default one for each core, or with an executor one for each task.
        executor: A Dask `Client` or a `concurrent.futures` executor to run the work on.
        checkpoint: A file in which a long sweep keeps its progress, and from which it resumes.
        progress: Whether a long run shows a bar on a terminal.

    Examples:
        >>> rules = [cultus.FixedRate(rate=0.1), cultus.FixedRate(rate=0.7)]
        >>> result = cultus.simulate("late-run", rules, trials=2000)
        >>> result.summary()["p_recovery"].round(1).to_list()
        [1.0, 0.1]
    """
    refuse_if_forked()
    trials, seed = checked_trials(trials), checked_seed(seed)
    scenario = as_scenario(scenario)
    actions = Actions.of(scenario, rules, strategies)
    precision = checked_precision(precision, trials, scenario)
    warn(*of_actions(scenario, actions.rules, actions.strategies))
    sweep = Sweep(Engine(scenario, threads), actions.for_engine(scenario), seed, trials)

    def run(count: int) -> tuple[Record, list[Record]]:
        own = replace(sweep, trials=count, precision=precision)
        with Progress("Simulating", own.work, progress) as bar:
            tallies, instructions = own.run(bar, executor, checkpoint)
        record = Record(scenario, actions, seed, count, VERSION, instructions, tallies)
        return record, [record]

    if precision is None:
        record, _ = run(trials)
    else:
        reached = replace(sweep, precision=precision).trials_saved_in(checkpoint)
        record = until_precise(precision, reached or pilot_trials(precision, [scenario]), run)
    warn(*runaway(record))
    return Result(record, threads=sweep.engine.threads)


def simulate_keeping(
    scenario: Scenario, rules: Rules, measure: str, trials: int, seed: int
) -> tuple[Result, Floats]:
    """Also gives a measure by action and trial, for which `Result.trials` would run it again."""
    actions, wanted = Actions.of(scenario, rules, None), measures(scenario)[measure]
    limits.require_memory(40 * len(actions) * trials, f"{trials:,} trials", "Use fewer.")
    kept = Kept(wanted.outcomes(scenario)[0], np.empty((len(actions), trials)))
    sweep = Sweep(Engine(scenario, None), actions.for_engine(scenario), seed, trials, kept=kept)
    tallies, instructions = sweep.run()
    record = Record(scenario, actions, seed, trials, VERSION, instructions, tallies)
    warn(*of_actions(scenario, actions.rules, actions.strategies), *runaway(record))
    return with_engine(Result(record), sweep.engine), kept.values / wanted.per(scenario)
