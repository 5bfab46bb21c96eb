"""`plan` and `RecoveryPlan`."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import polars as pl

from cultus._base import defaults
from cultus._base.errors import InputError, one_of
from cultus._base.notices import as_table, warn
from cultus._base.process import refuse_if_forked
from cultus._document.blocks import Document
from cultus._document.reportable import Reportable
from cultus._fit.what_if import CovariatePath
from cultus._model.scenario import Scenario
from cultus._plan.interventions import InterventionsLike
from cultus._plan.sections.answer import headline, paragraphs
from cultus._plan.sections.page import plan_document
from cultus._plan.work import Work, plan_file
from cultus._report.covariates import effects_of
from cultus._stocks.covariates import Covariates
from cultus._stocks.variants import NO_WHAT_IF
from cultus._tables.sources import Source


class RecoveryPlan(Reportable):
    """Made by `plan`. Its tables are in fish, dollars and proportions, and are not rounded.

    A `future` is "drift" or "held". By default it is the one that the plan was asked for.
    """

    def __init__(self, work: Work) -> None:
        self._work = work

    @property
    def stock(self) -> str:
        return self._work.projector.stock.name

    def summary(self, future: str | None = None) -> pl.DataFrame:
        """A row for each `rate` and mix of interventions, which is named in `strategy`.

        `p_survival` and `p_recovery` are the probabilities of the targets, and `p_lost` is that of
        under 50 natural spawners. `cost` is discounted, and `pni` is null without a hatchery.
        `annual_catch` is the stock's mean, and `companions_catch` that of those caught with it.
        """
        sweep = self._work.sweeps[self._future(future)]
        others = pl.Series(np.repeat(self._work.others_catch, len(sweep.mixes)))
        is_known = bool(self._work.companions) and sweep is self._work.sweep
        return sweep.table.with_columns(companions_catch=pl.when(is_known).then(others))

    def needed(self, future: str | None = None) -> pl.DataFrame:
        """With no intervention, a row for each `rate` and `gain`, with the same probabilities.

        A gain multiplies the survival of natural young, from the first brood of the plan on.
        """
        return self._work.needed[self._future(future)].clone()

    def scenario(self, future: str | None = None) -> Scenario:
        """The stock's scenario, with a strategy for each mix, to change, save or simulate."""
        return self._work.sweeps[self._future(future)].scenario

    def covariates(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each covariate and stage, as from `Fit.covariates`."""
        refuse_if_forked()
        return effects_of([self._work.projector.stock.projected], level)

    def what_if(self) -> pl.DataFrame:
        """The summary for each `prior` and `future`, as in `Assessment.what_if`."""
        refuse_if_forked()
        if self._work.what_if is None:
            raise InputError(NO_WHAT_IF)
        return self._work.what_if.clone()

    def notices(self) -> pl.DataFrame:
        """A row for each, the most serious first: its `stock`, `code`, `level` and `message`."""
        refuse_if_forked()
        return as_table(self._work.notices)

    def _document(self) -> Document:
        return plan_document(self._work)

    def __repr__(self) -> str:
        return f"<RecoveryPlan of {self.stock!r}>"

    def _future(self, future: str | None) -> str:
        refuse_if_forked()
        return one_of("future", future or self._work.settings.future, self._work.sweeps)


def plan(
    table: Source,
    *,
    stock: str | None = None,
    interventions: InterventionsLike | None = None,
    rates: Iterable[float] | None = None,
    gains: Iterable[float] | None = None,
    years: int | None = None,
    survival_target: float | None = None,
    target: float | None = None,
    mean: str | None = None,
    probability: float = defaults.PROBABILITY,
    hatchery_from: int | None = None,
    smolt_shift: int | None = None,
    companions: str | Iterable[str] | None = None,
    lower: float | None = None,
    upper: float | None = None,
    egg_limit: float | None = None,
    eggs_per_spawner: float | None = None,
    benchmarks: "Source | None" = None,
    ages: Mapping[int, float] | None = None,
    generation: int | None = None,
    cyclic: bool | None = None,
    dominant_year: int | None = None,
    en_route_mortality: float | None = None,
    model: str | None = None,
    priors: Mapping[str, str] | None = None,
    exclude: Iterable[int] | int | None = None,
    first_year: int | None = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
    covariate_path: CovariatePath = None,
    covariate_change: Mapping[str, float] | None = None,
    future: str = "drift",
    female_share: float | None = None,
    harvest_rate_sd: float = defaults.HARVEST_RATE_SD,
    trials: int = defaults.ASSESSMENT_TRIALS,
    seed: int = defaults.SEED,
    progress: bool = True,
    **reading: Any,
) -> RecoveryPlan:
    """Finds what would rebuild a stock: every mix of interventions at every exploitation rate.

    Args:
        table: A brood table or a run table: a file or a frame.
        stock: The stock to plan for, where the table holds several.
        interventions: A TOML file of hatchery programmes, predator removal and gains at a life
            stage, or a dict of the same keys. `cultus init --preset interventions` starts one.
        rates: The fixed exploitation rates to try. By default 0 to 0.8 in steps of 0.05, or with
            interventions 0 to 0.4 in steps of 0.1.
        gains: The multiples of survival for `needed`. By default, from 1 to 20.
        survival_target: In natural spawners. By default, the lower benchmark.
        target: The same for recovery. By default, the upper benchmark.
        mean: Whether the targets are for the "geometric" mean of the last generation, as by
            default and in `assess`, or for its "arithmetic" mean.
        probability: Required of each target.
        hatchery_from: The first brood whose smolts and recruits include hatchery fish that were
            not counted apart.
        smolt_shift: As in `fit`. By default, smolts stand in the row of their brood.
        companions: The stocks that are caught with this one. By default, all the table's others.
        model: By default "smolts_ricker_drift" where there are smolts, and elsewhere that of
            `assess`, any of whose models may be named.
        priors: As in `fit`. Names that start with "smolts." or "recruits." are for those stages.

    The other arguments are those of `assess`, and give the stock the same benchmarks.

    Examples:
        >>> found = cultus.plan("examples/cultus/counts.csv", rates=[0], gains=[1, 10], trials=1000)
        >>> found.needed().select("rate", "gain").rows()
        [(0.0, 1.0), (0.0, 10.0)]
    """
    work = plan_file(table, reading, dict(locals()))
    warn(*work.notices)
    return RecoveryPlan(work)


def work_of(found: RecoveryPlan) -> Work:
    """What lies behind the public class, for the rest of the package."""
    return found._work  # noqa: SLF001


def sentences_of(found: RecoveryPlan) -> str:
    """The answer, for the terminal."""
    return " ".join([headline(work_of(found)), *paragraphs(work_of(found))])
