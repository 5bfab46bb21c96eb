"""Everything that a run was and found. Every table is made from this, or by running it again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._model import uncertainty
from cultus._model.layout import costs_of
from cultus._model.measures import Measure, measures_of_stock
from cultus._model.scenario import Scenario
from cultus._run.actions import Actions
from cultus._run.engine import Engine
from cultus._run.tallies import Estimates, Tallies, summary_columns
from cultus._run.workers import AVAILABLE


def with_numbers(labels: pl.DataFrame, columns: Mapping[str, Floats]) -> pl.DataFrame:
    """Adds columns, with null where a number does not exist."""
    return labels.hstack([pl.Series(name, v, nan_to_null=True) for name, v in columns.items()])


@dataclass(frozen=True, eq=False)
class Record:
    scenario: Scenario
    actions: Actions
    seed: int
    trials: int
    version: str
    instruction_set: str
    tallies: Tallies

    @cached_property
    def beliefs(self) -> list[float]:
        return uncertainty.beliefs(self.scenario.uncertainties)

    @cached_property
    def estimates(self) -> Estimates:
        return self.under(self.beliefs)

    @cached_property
    def means(self) -> dict[str, Measure]:
        """The measures that are a mean over every trial."""
        known = self.tallies.measures(self.scenario).items()
        return {name: measure for name, measure in known if measure.is_mean(self.scenario)}

    def engine(self, threads: int | None) -> Engine:
        """One that gives the same trials again, as nearly as this machine can."""
        own = self.instruction_set if self.instruction_set in AVAILABLE else None
        return Engine(self.scenario, threads, own, in_pairs=self.tallies.in_pairs)

    def under(self, beliefs: Sequence[float] | Floats) -> Estimates:
        """The estimates under other beliefs in the cases."""
        return self.tallies.estimates(self.scenario, beliefs)

    def probabilities_of(self, stock: str) -> Estimates:
        """One stock's own probability of each objective that tests it. It needs no rerun."""
        own = measures_of_stock(self.scenario, stock).items()
        if not (chosen := {name: m for name, m in own if name.startswith("p_")}):
            return {}
        return self.tallies.estimates(self.scenario, self.beliefs, chosen=chosen)

    def summary(self) -> pl.DataFrame:
        columns, costs = summary_columns(self.scenario, self.estimates), costs_of(self.scenario)
        if any(costs.values()):
            own = [costs[name] for name in self.actions.strategies]
            columns["cost"] = np.tile(own, len(self.actions.rules))
            if "revenue" in columns:
                columns["net_revenue"] = columns["revenue"] - columns["cost"]
        return with_numbers(self.actions.frame(), columns)

    def trial_weights(self) -> Floats:
        """They sum to 1, and are equal but for the rounding of each case to whole trials."""
        counts = np.array(self.tallies.counts)
        return np.repeat(np.array(self.beliefs) / sum(self.beliefs) / np.maximum(counts, 1), counts)

    def trial_pairs(self) -> NDArray[np.int64]:
        """For each trial, the first of its pair, or else itself."""
        trials, counts = np.arange(self.trials), self.tallies.counts
        starts = np.repeat(np.cumsum([0, *counts[:-1]]), counts)
        return trials - (trials - starts) % 2 if self.tallies.in_pairs else trials

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        fields = ("scenario", "actions", "seed", "trials", "version", "instruction_set")
        same_job = all(getattr(self, field) == getattr(other, field) for field in fields)
        return same_job and np.array_equal(self.tallies.sums, other.tallies.sums)
