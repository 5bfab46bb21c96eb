"""`search` and `frontier`: the best rule, confirmed on draws that played no part in choosing it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl

from cultus._base import defaults, limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of, proportion
from cultus._base.notices import serious, warn
from cultus._base.process import refuse_if_forked
from cultus._base.progress import Progress
from cultus._decisions.bounds import Bounds, spans_for, template_for
from cultus._decisions.optimiser import Optimiser
from cultus._decisions.space import Space
from cultus._model.layout import strategies_of
from cultus._model.measures import unit_of
from cultus._model.presets import ScenarioLike, as_scenario
from cultus._model.rule_keys import Rule, describe_rule, is_nested, rule_to_dict
from cultus._model.rules import Below, FixedRate
from cultus._model.scenario import Scenario
from cultus._run.actions import (
    Actions,
    EngineAction,
    Names,
    action_of,
    chosen_names,
    engine_action,
    top_rate,
)
from cultus._run.engine import Engine
from cultus._run.precision import checked_precision, pilot_trials, trials_for, until_precise
from cultus._run.ranking import Goal, required
from cultus._run.record import Record
from cultus._run.result import Result, record_of
from cultus._run.simulate import simulate
from cultus._run.sweep import Sweep
from cultus._run.tallies import Estimates
from cultus._run.workers import checked_seed, checked_trials

if TYPE_CHECKING:
    from cultus._run.cluster import ExecutorLike


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult:
    """Made by `search`. Its figures are from fresh draws."""

    best: Rule | None
    """The best rule that meets every objective and limit, or None if no rule does."""
    nearest: Rule
    """The best rule or, if there is none, the one that came nearest."""
    strategy: str
    """The strategy that goes with that rule."""
    bounds: dict[str, tuple[float, float]]
    """What was searched, defaults included."""
    result: Result
    """The confirming run of that rule and strategy."""
    _table: pl.DataFrame

    def summary(self) -> pl.DataFrame:
        """Each strategy with its own best rule, best first."""
        return self._table.clone()

    def __repr__(self) -> str:
        verdict = "best" if self.best else "no rule meets the objectives; nearest"
        return f"<SearchResult: {verdict} is {describe_rule(self.nearest)}, with {self.strategy}>"


def search(
    scenario: ScenarioLike = "late-run",
    *,
    strategies: Names = None,
    kind: str = "harvest_rule",
    rule: Rule | None = None,
    bounds: Bounds | None = None,
    below: Below | None = None,
    by: str | None = None,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    trials: int = defaults.TRIALS,
    precision: float | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    executor: "ExecutorLike | None" = None,
    progress: bool = True,
) -> SearchResult:
    """Finds the harvest rule that earns most while meeting every objective.

    Args:
        kind: The shape of rule, such as "harvest_rule", "escapement_goal" or "benchmark_rule".
            "fishing_plan" and "by_cycle_line" start from the scenario's own rule.
        rule: In place of `kind`, a rule to start from. Only the numbers that `bounds` names are
            varied, or all if it names none.
        bounds: For any of the rule's numbers, such as lower or groups.Late.lower, a (low, high)
            pair, a fixed value, or None for the default. By default rates go to 0.95, and runs
            to about the largest unfished run.
        below: What the rules do below `lower`. By default, what the scenario's rule does.
        by: The column of the summary to make best. By default revenue, or else catch.
        at_least, at_most: Further limits on columns, such as `at_most={"closed_years": 3}`.
        trials: Of the runs that choose among the finalists, and of the confirming run.
        precision: In place of `trials`, the largest standard error of a confirmed probability.

    The other arguments are those of `simulate`.

    Examples:
        >>> found = cultus.search("late-run", kind="fixed_rate", trials=2000)
        >>> round(found.best.rate, 1)
        0.4
    """
    searcher = _Searcher(scenario, strategies, kind, rule, bounds, below, seed, threads, executor)
    goal = Goal.of(searcher.scenario, by, at_least, at_most)
    return searcher.run([goal], trials, precision, progress)[0]


def frontier(
    scenario: ScenarioLike = "late-run",
    probabilities: Iterable[float] | None = None,
    *,
    objective: str | None = None,
    strategies: Names = None,
    kind: str = "harvest_rule",
    rule: Rule | None = None,
    bounds: Bounds | None = None,
    below: Below | None = None,
    by: str | None = None,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    trials: int = defaults.TRIALS,
    precision: float | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    executor: "ExecutorLike | None" = None,
    progress: bool = True,
) -> pl.DataFrame:
    """The best rule at each required probability of one objective: what safety costs.

    `objective` is by default "recovery", or else the first that has a required probability. The
    other objectives keep their own. `probabilities` are by default at least 0.6 to 0.9, or for a
    risk at most 0.4 to 0.1. Each search starts from the last. With `precision`, all have the same
    number of trials, which is in a last column, `trials`. The other arguments are those of
    `search`.
    """
    searcher = _Searcher(scenario, strategies, kind, rule, bounds, below, seed, threads, executor)
    known = searcher.scenario.objectives
    default = (
        "recovery" if "recovery" in known else next(iter(required(searcher.scenario) or known), "")
    )
    name = one_of("objective", objective or default, known)
    if probabilities is None:
        probabilities = (0.6, 0.7, 0.8, 0.9) if known[name].is_wanted else (0.4, 0.3, 0.2, 0.1)
    given = probabilities if isinstance(probabilities, Iterable) else [probabilities]
    if not (levels := [proportion("probabilities", value) for value in given]):
        raise InputError("probabilities: is empty. Give at least one.")
    Goal.of(searcher.scenario, by, at_least, at_most)
    goals = []
    for level in levels:
        least, most = dict(at_least or {}), dict(at_most or {})
        (least if known[name].is_wanted else most)[f"p_{name}"] = level
        goals.append(Goal.of(searcher.scenario, by, least, most))
    found = searcher.run(goals, trials, precision, progress)
    labels = pl.DataFrame({"objective": name, "required": levels})
    table = labels.hstack(pl.concat(own.summary().head(1) for own in found))
    taken = pl.lit(found[0].result.trial_count, pl.Int64)
    return table if precision is None else table.with_columns(trials=taken)


class _Found(NamedTuple):
    """One strategy's best rule."""

    rule: Rule
    met_in_search: bool
    confirmation: Result


class _Searcher:
    def __init__(
        self,
        scenario: ScenarioLike,
        strategies: Names,
        kind: str,
        rule: Rule | None,
        bounds: Bounds | None,
        below: Below | None,
        seed: int,
        threads: int | None,
        executor: "ExecutorLike | None",
    ) -> None:
        refuse_if_forked()
        self.seed, self.executor = checked_seed(seed), executor
        self.scenario = as_scenario(scenario)
        self.strategies = chosen_names("strategies", strategies, strategies_of(self.scenario))
        self.template, is_given = template_for(self.scenario, kind, rule, bounds, below)
        self.engine = Engine(self.scenario, threads)
        largest = _largest_runs(self.scenario, self.engine, self.strategies, self.seed)
        spans = spans_for(self.scenario, self.template, bounds, is_given, largest)
        self.space = Space(self.template.keys, spans)

    def run(
        self, goals: list[Goal], trials: int, precision: float | None, progress: bool
    ) -> list[SearchResult]:
        trials = checked_trials(trials)
        precision = checked_precision(precision, trials, self.scenario)

        def attempt(count: int) -> tuple[list[list[_Found]], list[Record]]:
            work = Optimiser.work(self.space, count) * len(self.strategies) * len(goals)
            with Progress("Searching", work, progress) as bar:
                found = [self._best_for(own, goals, count, bar) for own in self.strategies]
            return found, [record_of(own.confirmation) for each in found for own in each]

        if precision is None:
            found, _ = attempt(trials)
        else:
            # The best rule's probabilities will be near their limits, which is a good first guess.
            every = (limit for goal in goals for limit in goal.limits)
            levels = [own.value for own in every if unit_of(own.measure) == "probability"]
            first = trials_for(max((p * (1 - p) for p in levels), default=0), precision)
            first = max(first, pilot_trials(precision, [self.scenario]))
            found = until_precise(precision, first, attempt)
        return [self._verdict(goal, each) for goal, *each in zip(goals, *found, strict=True)]

    def _best_for(
        self, strategy: str, goals: list[Goal], trials: int, bar: Progress
    ) -> list[_Found]:
        scenario, engine = self.scenario, self.engine
        place = list(strategies_of(scenario)).index(strategy)
        shape, plain = self.template.rule, rule_to_dict(self.template.rule)

        def rule_of(numbers: Iterable[float]) -> Rule:
            return self.template.filled(dict(zip(self.space.keys, numbers, strict=True)))

        def action(numbers: list[float]) -> EngineAction:
            if is_nested(shape):
                return action_of(scenario, place, rule_of(numbers))
            # The engine checks a plain rule faster than Python can make one.
            keys = plain | dict(zip(self.space.keys, numbers, strict=True))
            return engine_action(place, type(shape), keys)

        def evaluate(rules: Floats, count: int) -> Estimates:
            actions = list(map(action, rules.tolist()))
            tallies, _ = Sweep(engine, actions, self.seed, count).run(bar, self.executor)
            return tallies.estimates(scenario, engine.beliefs)

        optimiser, found = Optimiser(evaluate, self.space, trials, self.seed), []
        for goal in goals:
            numbers, met = optimiser.best(goal)
            confirmation = simulate(
                scenario,
                rule_of(numbers),
                strategies=strategy,
                trials=trials,
                seed=(self.seed + 1) % (limits.SEED + 1),
                threads=engine.threads,
                executor=self.executor,
                progress=False,
            )
            found.append(_Found(rule_of(numbers), met, confirmation))
        return found

    def _verdict(self, goal: Goal, found: list[_Found]) -> SearchResult:
        each = [record_of(own.confirmation).estimates for own in found]
        estimates = {
            name: (
                np.concatenate([e[name][0] for e in each]),
                np.concatenate([e[name][1] for e in each]),
            )
            for name in each[0]
        }
        order = goal.order(estimates, np.array([top_rate(own.rule) for own in found]))
        rule, met_in_search, result = found[order[0]]
        table = pl.concat(own.confirmation.summary() for own in found).hstack(
            goal.verdicts(estimates, result.trial_count)
        )
        unmet = table["unmet"][order[0]]
        doubtful = set(table["borderline"][order[0]].split(", "))
        if unmet and met_in_search:
            warn(
                serious(
                    "rule_falls_short",
                    f"On fresh draws the rule that was found falls short on {unmet}. Use more "
                    "trials.",
                )
            )
        elif unmet:
            warn(
                serious(
                    "no_rule_found",
                    "No rule within the bounds meets every objective and limit. The nearest, "
                    f"{describe_rule(rule)}, falls short on {unmet}.",
                )
            )
        best = rule if not unmet or (met_in_search and set(unmet.split(", ")) <= doubtful) else None
        return SearchResult(
            best, rule, result.strategies[0], dict(self.space.bounds), result, table[order]
        )


def _largest_runs(
    scenario: Scenario, engine: Engine, strategies: Names, seed: int
) -> Callable[[Sequence[str]], float]:
    """The 90th percentile of some stocks' unfished run, in its best year and strategy."""
    actions = Actions.of(scenario, FixedRate(rate=0), strategies).for_engine(scenario)

    @cache
    def runs_of(stock: str) -> Floats:
        paths = [engine.paths(seed, 1024, action, stock, "run") for action in actions]
        return np.array(paths, dtype=float)[:, len(scenario.spawners) :]

    def largest(stocks: Sequence[str]) -> float:
        runs = np.sum([runs_of(stock) for stock in stocks], axis=0)
        return float(f"{np.clip(np.quantile(runs, 0.9, axis=-1).max(), 1, 1e15):.2g}")

    return largest
