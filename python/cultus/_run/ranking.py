"""Which actions meet the objectives, which is best, and which can be told apart."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.errors import InputError, number, one_of, proportion
from cultus._base.numbers import is_unanimous, unseen
from cultus._model.measures import fishery_value, measures, objective_of, unit_of
from cultus._model.scenario import Scenario
from cultus._run.actions import chosen_names
from cultus._run.record import Record
from cultus._run.tallies import Estimates

STANDARD_ERRORS = 1.96
"""Two figures are told apart at the 5% level."""


class Limit(NamedTuple):
    measure: str
    sign: int
    """1 for at least, and -1 for at most."""
    value: float

    def slack(self, estimates: Estimates, margin: float = 0) -> Floats:
        """How far inside the limit each action is, after `margin` standard errors."""
        mean, error = estimates[self.measure]
        # Weights that sum to 1 only within rounding must not fail a limit that is met exactly.
        rounding = 1e-12 * abs(self.value)
        return self.sign * (mean - self.value) - margin * np.nan_to_num(error) + rounding

    def is_close(self, mean: float, error: float, trials: float) -> bool:
        """Whether other draws could put an estimate on the other side."""
        if unit_of(self.measure) == "probability":
            if self.value == (0 if self.sign > 0 else 1):
                return False
            if is_unanimous(mean):
                return bool(abs(mean - self.value) < unseen(trials))
        if np.isnan(error):
            # One pair of trials settles nothing.
            return not np.isnan(mean)
        return bool(abs(mean - self.value) < STANDARD_ERRORS * error)

    def which_are_close(self, estimates: Estimates, trials: float) -> list[bool]:
        pairs = zip(*estimates[self.measure], strict=True)
        return [self.is_close(mean, error, trials) for mean, error in pairs]


def required(scenario: Scenario) -> dict[str, Limit]:
    """The limit of each objective that has a required probability."""
    limits = {}
    for name, objective in scenario.objectives.items():
        if objective.at_least is not None:
            limits[name] = Limit(f"p_{name}", 1, objective.at_least)
        elif objective.at_most is not None:
            limits[name] = Limit(f"p_{name}", -1, objective.at_most)
    return limits


def requirements(scenario: Scenario) -> list[Limit]:
    """Those limits, and the ones on extra risks."""
    extra = [
        Limit(f"extra_{name}", -1, objective.extra_at_most)
        for name, objective in scenario.objectives.items()
        if objective.extra_at_most is not None
    ]
    return [*extra, *required(scenario).values()]


@dataclass(frozen=True)
class Goal:
    """Make one measure as good as it can be, within limits."""

    measure: str
    sign: int
    limits: tuple[Limit, ...]

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        by: str | None,
        at_least: Mapping[str, float] | None,
        at_most: Mapping[str, float] | None,
    ) -> Self:
        """A limit on an objective's probability takes the place of the scenario's own."""
        known = measures(scenario)
        limits = {limit[:2]: limit for limit in requirements(scenario)}
        for field, sign, given in (("at_least", 1, at_least), ("at_most", -1, at_most)):
            if not isinstance(given, Mapping | None):
                raise InputError(
                    f"{field}: {given!r} must be a dict, such as {{'closed_years': 3}}."
                )
            for name, value in (given or {}).items():
                check = proportion if known[one_of(field, name, known)].is_proportion else number
                limits[name, sign] = Limit(name, sign, check(f"{field}.{name}", value))
        means = [name for name, measure in known.items() if measure.is_mean(scenario)]
        if by in known and by not in means:
            why = "leaves out the trials that fail" if known[by].given else "is the worst stock's"
            raise InputError(f"by: {by} {why}. Set a limit on it instead.")
        measure = one_of("by", by or fishery_value(scenario), means)
        return cls(measure, known[measure].better, tuple(limits.values()))

    def shortfall(self, estimates: Estimates, margin: float = 0) -> Floats:
        """Zero where every limit is met. Shares count as they are, others relative to the limit."""
        total = np.zeros_like(estimates[self.measure][0])
        for limit in self.limits:
            scale = max(limit.value, 1)
            total += np.nan_to_num(np.maximum(-limit.slack(estimates, margin), 0) / scale, nan=1e6)
        return total

    def order(self, estimates: Estimates, top_rates: Floats, margin: float = 0) -> list[int]:
        """Actions from best to worst. Of two that miss by the same amount, the gentler is first.

        Else, where nothing can save a stock, the rule that fishes it hardest would lead.
        """
        merit, shortfall = self.sign * estimates[self.measure][0], self.shortfall(estimates, margin)
        order: list[int] = np.lexsort((-merit, top_rates * (shortfall > 0), shortfall)).tolist()
        return order

    def verdicts(self, estimates: Estimates, trials: int) -> list[pl.Series]:
        """Whether each action meets every limit, those it misses, and those too close to call."""
        actions = range(len(estimates[self.measure][0]))
        missed = [(limit.measure, ~(limit.slack(estimates) >= 0)) for limit in self.limits]
        close = [(limit.measure, limit.which_are_close(estimates, trials)) for limit in self.limits]
        unmet = [
            ", ".join(dict.fromkeys(name for name, flags in missed if flags[i])) for i in actions
        ]
        return [
            pl.Series("meets", [not names for names in unmet]),
            pl.Series("unmet", unmet),
            pl.Series(
                "borderline",
                [", ".join(name for name, flags in close if flags[i]) for i in actions],
            ),
        ]


def with_stock_verdicts(scenario: Scenario, table: pl.DataFrame) -> pl.DataFrame:
    """Adds whether each stock meets the requirements on it, which is null if there are none."""
    verdicts = [
        limit.sign * (pl.col(limit.measure) - limit.value) >= -1e-12 * limit.value
        for limit in requirements(scenario)
        if scenario.objectives[objective_of(limit.measure)].share_of_stocks is None
    ]
    meets = pl.min_horizontal(verdicts) if verdicts else pl.lit(None, pl.Boolean)
    return table.insert_column(table.columns.index("stock") + 1, meets.alias("meets"))


def with_verdict(differences: pl.DataFrame) -> pl.DataFrame:
    told_apart = pl.col("difference").abs() > STANDARD_ERRORS * pl.col("difference_se")
    return differences.with_columns(distinguishable=told_apart)


def ranking(
    record: Record, summary: pl.DataFrame, goal: Goal, compare: Callable[[int], pl.DataFrame]
) -> pl.DataFrame:
    order = goal.order(record.estimates, record.actions.top_rates())
    gaps = compare(order[0]).filter(pl.col("measure") == goal.measure)
    labels = record.actions.numbered()
    table = (
        labels.hstack(goal.verdicts(record.estimates, record.trials))
        .hstack(summary.drop(labels.columns, strict=False))
        .hstack(gaps.select("difference", "difference_se", "distinguishable"))
    )[order]
    rank = pl.Series("rank", np.arange(1, len(order) + 1))
    # The first has nothing to be told apart from.
    table = table.with_columns(pl.when(rank > 1).then("distinguishable").alias("distinguishable"))
    return table.insert_column(0, rank)


def pareto(record: Record, summary: pl.DataFrame, chosen: Iterable[str] | None) -> pl.DataFrame:
    scenario, known = record.scenario, record.tallies.measures(record.scenario)
    if chosen is None:
        names = [limit.measure for limit in requirements(scenario)]
        names = names or [f"p_{name}" for name in scenario.objectives]
        chosen = [fishery_value(scenario), *names]
    merits = np.array(
        [known[m].better * record.estimates[m][0] for m in chosen_names("measures", chosen, known)]
    )
    merits = np.nan_to_num(merits, nan=-np.inf)
    # In this order nothing is beaten by what comes later, so the first one left is in the set.
    left, front = np.lexsort(-merits[::-1]), []
    while left.size:
        front.append(left[0])
        best, rest = merits[:, left[:1]], merits[:, left[1:]]
        left = left[1:][(rest > best).any(axis=0) | (rest == best).all(axis=0)]
    return summary.insert_column(0, pl.Series("action", np.arange(len(summary))))[np.array(front)]
