"""`Fit`: the posterior of one model for one stock."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from cultus import _mcmc
from cultus._errors import interval, one_of
from cultus._fit import noise
from cultus._fit.benchmarks import benchmarks
from cultus._fit.models import MODELS, Part, Plan
from cultus._mcmc import Floats
from cultus._process import refuse_if_forked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Fitted = tuple[Part, dict[str, Floats]]
"""A curve, with its parameters by chain and draw."""


class Fit:
    """Made by `fit`. Parameters and benchmarks are in fish."""

    stock: str
    model: str
    seed: int | None
    divergences: int | None
    """How many draws diverged. It and `seed` are None for a user's own draws."""

    def __init__(
        self,
        plan: Plan,
        values: Sequence[dict[str, Floats]],
        *,
        seed: int | None = None,
        divergences: int | None = None,
    ) -> None:
        self.stock, self.model = plan.counts.stock, plan.model
        self.seed, self.divergences = seed, divergences
        self._counts = plan.counts
        self._curves: list[Fitted] = list(zip(plan.parts, values, strict=True))
        self._doubts = list(plan.doubts)

    @property
    def priors(self) -> dict[str, str]:
        """The priors that were used, as `fit` takes them. None are known of a user's own draws."""
        parts = [part for part, _ in self._curves if self._sampled]
        return {part.label(name): str(p) for part in parts for name, p in part.priors.items()}

    def summary(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each parameter and benchmark: median, lower, upper, r_hat and ess."""
        return _mcmc.summary(self._quantities, level, judged=self._sampled)

    def draws(self) -> pl.DataFrame:
        """A row for each draw. `s_msy` and `s_gen` are null where no catch can be sustained."""
        refuse_if_forked()
        columns = {name: chains.ravel() for name, chains in self._quantities.items()}
        chains, each = self._curves[0][1]["sigma"].shape
        chain = np.repeat(np.arange(1, chains + 1), each)
        return pl.DataFrame({"chain": chain, **columns}, nan_to_null=True)

    def residuals(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each stage and brood that was fitted: the log of observed over fitted."""
        refuse_if_forked()
        tables = []
        for part, values in self._curves:
            errors = noise.residuals(part, values)
            median, lower, upper = np.quantile(errors, [0.5, *interval(level)], axis=0)
            columns = {
                "stage": [part.stage] * len(median),
                "brood_year": part.years,
                "observed": part.offspring,
                "fitted": part.offspring * np.exp(-median),
                "residual": median,
                "lower": lower,
                "upper": upper,
            }
            tables.append(pl.DataFrame(columns))
        return pl.concat(tables).sort("stage", "brood_year", descending=[True, False])

    def plot(
        self, ax: "Axes | None" = None, *, stage: str | None = None, level: float = 0.95
    ) -> "Axes":
        """The counts and the curve with its interval. `stage` is "smolts" or "recruits"."""
        from cultus._fit import figures

        return figures.curve(self, self._stage(stage), ax, level)

    def plot_residuals(
        self, ax: "Axes | None" = None, *, stage: str | None = None, level: float = 0.95
    ) -> "Axes":
        """The residuals by brood year, of the first stage unless `stage` names the other."""
        from cultus._fit import figures

        return figures.residuals(self, self._stage(stage), ax, level)

    def __repr__(self) -> str:
        return f"<Fit of {self.model} to {self.stock!r}>"

    @property
    def _sampled(self) -> bool:
        return self.divergences is not None

    @property
    def _stages(self) -> list[str]:
        return list(dict.fromkeys(part.stage for part, _ in self._curves))

    def _stage(self, name: str | None = None) -> list[Fitted]:
        """The cycle lines of a stage, by default of the first."""
        name = self._stages[0] if name is None else one_of("stage", name, self._stages)
        return [(part, values) for part, values in self._curves if part.stage == name]

    @property
    def _parameters(self) -> dict[str, Floats]:
        return {part.label(n): own[n] for part, own in self._curves for n in part.parameters}

    @cached_property
    def _benchmarks(self) -> list[dict[str, Floats]]:
        """For each cycle line."""
        stages = [(part.form, values) for part, values in self._curves]
        if MODELS[self.model].smolts:
            return [benchmarks(stages)]
        return [benchmarks([line]) for line in stages]

    @property
    def _quantities(self) -> dict[str, Floats]:
        lines = zip(self._stage(), self._benchmarks, strict=True)
        return self._parameters | {
            name + part.suffix: draws for (part, _), own in lines for name, draws in own.items()
        }
