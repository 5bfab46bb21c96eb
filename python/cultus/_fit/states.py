"""The true fish behind a run table, as the state-space model draws them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.arrays import Floats
from cultus._base.errors import interval
from cultus._fit.counts import Counts
from cultus._fit.models import Part
from cultus._fit.runs import Runs

QUANTITIES = ("spawners", "harvest", "run", "harvest_rate", "recruits")


@dataclass(frozen=True)
class States:
    """The last axis of every array is that of the draws."""

    runs: Runs
    spawners: Floats
    harvest: Floats
    """It and `spawners` are by year."""
    fish: Floats
    """By brood and age, those that have yet to return included."""
    parameters: dict[str, Floats]
    """Of the ages at return, and each index's catchability."""

    @cached_property
    def recruits(self) -> Floats:
        return np.asarray(self.fish.sum(axis=1))

    def taken(self, kept: NDArray[np.int64]) -> "States":
        """The draws at those places."""
        fish = {name: getattr(self, name)[..., kept] for name in ("spawners", "harvest", "fish")}
        return replace(self, parameters={n: v[kept] for n, v in self.parameters.items()}, **fish)

    def median_counts(self) -> Counts:
        """A brood table of the estimates, for whatever needs one number for each."""
        shares = (self.fish / self.recruits[:, None]).mean(axis=-1)
        spawners, recruits = (np.median(own, axis=1) for own in (self.spawners, self.recruits))
        return self.runs.counts(spawners, recruits, shares)

    def residuals(self, part: Part, values: dict[str, Floats]) -> Floats:
        """By brood, each draw from its own spawners and recruits."""
        recruits = self.recruits[self.runs.later]
        medians = part.form.log_median(values, [self.spawners[: len(recruits)]])
        return np.asarray(np.log(recruits) - medians)

    def table(self, level: float) -> pl.DataFrame:
        runs, run = self.runs, self.spawners + self.harvest
        escaped, caught = runs.fish["escapement"], runs.fish["harvest"]
        with np.errstate(invalid="ignore"):
            shares = runs.aged / runs.aged.sum(axis=1, keepdims=True) if len(runs.ages) > 1 else 1
        rebuilt = runs.by_brood((escaped + caught)[:, None] * shares).sum(axis=1)
        series = (
            (runs.years, self.spawners, escaped),
            (runs.years, self.harvest, caught),
            (runs.years, run, escaped + caught),
            (runs.years, self.harvest / run, caught / (escaped + caught)),
            (runs.broods[runs.later], self.recruits[runs.later], rebuilt[runs.later]),
        )
        tables = []
        for name, (years, draws, observed) in zip(QUANTITIES, series, strict=True):
            median, lower, upper = np.quantile(draws, [0.5, *interval(level)], axis=1)
            columns = {"median": median, "lower": lower, "upper": upper, "observed": observed}
            tables.append(pl.DataFrame({"quantity": name, "year": years, **columns}))
        return pl.concat(tables).fill_nan(None)
