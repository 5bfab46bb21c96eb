"""The runs behind a report, and what they show."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from cultus._base import defaults
from cultus._base.keys import join_key
from cultus._decisions.search import SearchResult
from cultus._model.layout import fished_years
from cultus._model.measures import fishery_value, unit_of
from cultus._model.rules import FixedRate, Rule, describe_rule
from cultus._model.scenario import Scenario
from cultus._report import words
from cultus._report.past import PastFishing, past_fishing, years_already_counted
from cultus._report.sample import Sample, Spread
from cultus._report.standing import Standing
from cultus._run.actions import Actions
from cultus._run.ranking import STANDARD_ERRORS, Goal, Limit, requirements
from cultus._run.result import Result, record_of
from cultus._run.simulate import simulate
from cultus._run.tallies import Estimates
from cultus.plots._counts import against_forecast

LEVEL = 0.95
_LISTED = 10
_MOST_FORECASTS = 8
NO_FISHING = FixedRate(rate=0)


@dataclass(frozen=True)
class Study:
    """An action is named by its row in the result's summary."""

    result: Result
    goal: Goal
    search: SearchResult | None
    counts: dict[int, float] | None
    counts_are_shipped: bool
    threads: int | None
    progress: bool

    @property
    def scenario(self) -> Scenario:
        return self.result.scenario

    @property
    def actions(self) -> Actions:
        return record_of(self.result).actions

    @property
    def estimates(self) -> Estimates:
        return record_of(self.result).estimates

    @property
    def value(self) -> str:
        return fishery_value(self.scenario)

    @cached_property
    def order(self) -> list[int]:
        return self.goal.order(self.estimates, self.actions.top_rates())

    @property
    def leader(self) -> int:
        """The best action or, where none meets every limit, the nearest."""
        return self.order[0]

    @cached_property
    def passing(self) -> list[int]:
        meets = self.goal.shortfall(self.estimates) == 0
        return [row for row in self.order if meets[row]]

    @cached_property
    def richest(self) -> int:
        """The action that gives the fishery most, whatever it does to the stock."""
        return max(self.order, key=lambda row: self.mean(self.value, row))

    @cached_property
    def near_miss(self) -> int | None:
        """An action that other draws could put first, since it misses only by their error."""
        merit = self.goal.sign * self.estimates[self.goal.measure][0]
        for row in self.order[len(self.passing) :]:
            better = not self.passing or merit[row] > merit[self.leader]
            if better and set(self.missed(row)) <= set(self.doubtful(row)):
                return row
        return None

    @cached_property
    def clear_pass(self) -> int | None:
        """The first action that meets every limit by more than Monte Carlo error."""
        return next((row for row in self.passing if not self.doubtful(row)), None)

    @cached_property
    def listed(self) -> list[int]:
        """The first few, and those that a reader will look for wherever they rank."""
        sought = [self.richest, self.near_miss, self.clear_pass, self.first_with(self.own_rule)]
        sought.append(self.first_with(NO_FISHING))
        if self.search:
            sought.append(self.first_with(self.search.nearest))
        return [row for rank, row in enumerate(self.order) if rank < _LISTED or row in sought]

    @cached_property
    def own_rule(self) -> Rule:
        return Actions.of(self.scenario, None, None).rules[0]

    @property
    def disputed(self) -> list[str]:
        """The uncertainties whose first hypothesis has some belief, and not all of it."""
        known = self.scenario.uncertainties
        return [name for name in known if 0 < next(iter(known[name].values())).belief < 1 - 1e-6]

    @cached_property
    def by_belief(self) -> dict[str, pl.DataFrame]:
        """For each disputed uncertainty, the probabilities under the leader's rule."""
        return {name: self.focus.prescriptions(name, detail=True) for name in self.disputed}

    def first_with(self, rule: Rule) -> int | None:
        return next((row for row in self.order if self.actions[row][1] == rule), None)

    def mean(self, measure: str, row: int) -> float:
        return float(self.estimates[measure][0][row])

    def missed(self, row: int, estimates: Estimates | None = None) -> list[Limit]:
        own = _of_row(estimates or self.estimates, row)
        return [limit for limit in self.goal.limits if not limit.slack(own)[0] >= 0]

    def doubtful(self, row: int, estimates: Estimates | None = None) -> list[Limit]:
        own, trials = estimates or self.estimates, self.result.trial_count
        return [
            limit
            for limit in self.goal.limits
            if limit.is_close(own[limit.measure][0][row], own[limit.measure][1][row], trials)
        ]

    def figure(self, measure: str, row: int) -> str:
        return words.figure(
            measure, self.mean(measure, row), self.result.trial_count, self.lines(measure)
        )

    def name_of(self, row: int) -> str:
        """Tells an action from the others, in a sentence."""
        strategy, rule = self.actions[row]
        if len(self.actions.strategies) == 1:
            return f"the rule “{describe_rule(rule)}”"
        if len(self.actions.rules) == 1:
            return words.strategy(strategy)
        return f"{words.strategy(strategy)} with the rule “{describe_rule(rule)}”"

    def is_of_the_worst(self, measure: str) -> bool:
        """Whether a measure is that of whichever of several stocks does worst."""
        return len(self.standing.stocks_in(measure)) > 1 and not self.standing.is_joint(measure)

    @property
    def only_extra_risk(self) -> Limit | None:
        """The one requirement, if it is on what fishing adds to a risk."""
        limits = self.goal.limits
        return limits[0] if len(limits) == 1 and unit_of(limits[0].measure) == "points" else None

    def lines(self, measure: str) -> list[float]:
        return [limit.value for limit in self.goal.limits if limit.measure == measure]

    @cached_property
    def standing(self) -> Standing:
        return Standing(record_of(self.result), self.goal)

    @cached_property
    def closed(self) -> tuple[Standing, int] | None:
        """The stocks with no fishing and the leader's strategy, and the row that holds them."""
        if self.unfished:
            return Standing(record_of(self.unfished), self.goal), self.leader_in_focus
        if NO_FISHING not in self.result.rules:
            return None
        first = self.result.rules.index(NO_FISHING) * len(self.actions.strategies)
        return self.standing, first + self.leader_in_focus

    @cached_property
    def programmes(self) -> list[int]:
        """The leader's rule under each strategy."""
        first = self.leader - self.leader_in_focus
        return list(range(first, first + len(self.actions.strategies)))

    def by_stock(self, actions: list[int] | None = None) -> pl.DataFrame:
        """By default, of the listed actions. What the whole run tallied replaces the sample's."""
        table, own = self.sample.by_stock(tuple(actions or self.listed)), self.standing.estimates
        rows = table.to_dicts()
        for row in rows:
            for name, (mean, error) in own[row["stock"]].items():
                row |= {name: mean[row["action"]], f"{name}_se": error[row["action"]]}
        return pl.DataFrame(rows, schema=table.schema).fill_nan(None)

    @cached_property
    def sample(self) -> Sample:
        return Sample(record_of(self.result), self.threads)

    @property
    def catch(self) -> Spread:
        """The leader's."""
        return self.sample.catches(self.listed)[self.leader]

    @cached_property
    def rates(self) -> list[int]:
        """The fixed rates that were run with the leader's strategy, lowest first."""
        rows = range(self.leader_in_focus, len(self.actions), len(self.actions.strategies))
        rules = ((row, self.actions[row][1]) for row in rows)
        by_rate = {rule.rate: row for row, rule in rules if isinstance(rule, FixedRate)}
        return [by_rate[rate] for rate in sorted(by_rate)]

    @cached_property
    def past(self) -> PastFishing | None:
        return past_fishing(self.scenario)

    @cached_property
    def gaps(self) -> dict[int, dict[str, tuple[float, float]]]:
        """Each listed action less the leader, with the paired standard error, by measure."""
        if not (others := self.listed[1:]):
            return {}
        found: dict[int, dict[str, tuple[float, float]]] = {row: {} for row in others}
        for name, errors in self.sample.paired_errors(others, self.leader).items():
            for row, error in zip(others, errors.tolist(), strict=True):
                gap = self.mean(name, row) - self.mean(name, self.leader)
                if unit_of(name) in ("probability", "points"):
                    # The sample may hold none of the few trials in which the two differ.
                    error = max(error, (abs(gap) * (1 - abs(gap)) / self.result.trial_count) ** 0.5)
                found[row][name] = (gap, error)
        return found

    def told_apart(self, row: int, measure: str) -> bool:
        """Whether a listed action differs from the leader by more than Monte Carlo error."""
        if measure in self.gaps[row]:
            gap, error = self.gaps[row][measure]
        else:
            # Years to an objective is a ratio with no paired error. Unpaired errs on the safe side.
            means, errors = (part[[row, self.leader]] for part in self.estimates[measure])
            if np.isnan(means).sum() == 1:
                return True
            gap, error = means[0] - means[1], np.hypot(*errors)
        return bool(abs(gap) > STANDARD_ERRORS * error)

    @cached_property
    def ties(self) -> list[int]:
        """Listed actions that cannot be told from the leader on what put it first."""
        if self.passing:
            rivals = [row for row in self.listed[1:] if not self.missed(row)]
            return [row for row in rivals if not self.told_apart(row, self.goal.measure)]
        return [
            row
            for row in self.listed[1:]
            if not any(
                self.told_apart(row, limit.measure)
                for limit in {*self.missed(row), *self.missed(self.leader)}
            )
        ]

    @cached_property
    def unfished(self) -> Result | None:
        """Each strategy with the fishery closed, on the same draws."""
        if not self.scenario.objectives or NO_FISHING in self.result.rules:
            return None
        return self._run(NO_FISHING, self.result.trial_count)

    @cached_property
    def focus(self) -> Result:
        """The leader's rule under each strategy, cut from the result."""
        record, (_, rule) = record_of(self.result), self.actions[self.leader]
        sums = record.tallies.sums[:, self.programmes]
        cut = dataclasses.replace(
            record,
            actions=Actions((rule,), self.actions.strategies),
            tallies=dataclasses.replace(record.tallies, sums=sums),
        )
        return Result(cut, threads=self.threads)

    @property
    def leader_in_focus(self) -> int:
        return self.leader % len(self.actions.strategies)

    @cached_property
    def traced(self) -> Result:
        """The focus, for the forecast. Every path is held in memory, so a huge run gets fewer."""
        if self.result.trial_count <= 2 * defaults.TRIALS:
            return self.focus
        return self._run(self.focus.rules[0], defaults.TRIALS)

    @cached_property
    def forecasts(self) -> dict[str, pl.DataFrame]:
        """The counts against each strategy's band, under the leader's rule."""
        known = years_already_counted(self.scenario)
        counts = {year: fish for year, fish in (self.counts or {}).items() if year not in known}
        if not counts.keys() & fished_years(self.scenario):
            return {}
        strategies = self.actions.strategies
        rows = range(len(strategies)) if len(strategies) <= _MOST_FORECASTS else []
        return {
            strategies[at]: against_forecast(self.traced, at, self.scenario.stock, counts, LEVEL)
            for at in rows or [self.leader_in_focus]
        }

    def _run(self, rule: Rule, trials: int) -> Result:
        return simulate(
            self.scenario,
            rule,
            strategies=self.result.strategies,
            trials=trials,
            seed=self.result.seed,
            threads=self.threads,
            progress=self.progress,
        )


def with_requirements(result: Result, goal: Goal, threads: int | None) -> Result:
    """The result with the goal's required probabilities written into its scenario.

    Every table and figure then judges by the same line. The tallies do not depend on it.
    """
    scenario, changes = result.scenario, {}
    for limit in set(goal.limits) - set(requirements(scenario)):
        name = limit.measure.removeprefix("p_")
        if name != limit.measure and scenario.objectives[name].is_wanted == (limit.sign > 0):
            side = "at_least" if limit.sign > 0 else "at_most"
            changes[join_key(["objectives", name, side])] = limit.value
    scenario = scenario.replace(changes) if changes else scenario
    return Result(dataclasses.replace(record_of(result), scenario=scenario), threads=threads)


def _of_row(estimates: Estimates, row: int) -> Estimates:
    return {name: (mean[[row]], error[[row]]) for name, (mean, error) in estimates.items()}
