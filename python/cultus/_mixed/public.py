"""`mixed`, `MixedFishery` and `mixed_stock_scenario`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import polars as pl

from cultus._base import defaults
from cultus._base.errors import InputError, one_of
from cultus._base.files import PathLike
from cultus._base.notices import warn
from cultus._base.numbers import fish
from cultus._base.process import refuse_if_forked
from cultus._document.blocks import Document
from cultus._document.reportable import Reportable
from cultus._fit.what_if import CovariatePath
from cultus._mixed.checks import second_curve_section, what_if_section, what_if_table
from cultus._mixed.scenario import Fishery, fishery_of
from cultus._mixed.sections import errors_section, standing_section, standing_table
from cultus._model.scenario import Scenario, cautions_of
from cultus._report.covariates import effects_of
from cultus._report.document import document_of
from cultus._report.sentence import sentence
from cultus._report.study import NO_FISHING, Study
from cultus._report.units import units_section
from cultus._report.words import capital
from cultus._run.ranking import Goal
from cultus._run.result import Result, record_of
from cultus._run.simulate import simulate
from cultus._run.workers import checked_trials
from cultus._stocks.covariates import Covariates
from cultus._stocks.regions import regions_of
from cultus._stocks.scenario import Draft
from cultus._stocks.settings import checked_probability
from cultus._stocks.standard import FUTURES, OTHER_FUTURE
from cultus._stocks.start import Ages
from cultus._stocks.units import Run, Unit, units_table, yearly_table
from cultus._stocks.variants import NO_WHAT_IF
from cultus._tables.by_stock import ByStock
from cultus._tables.sources import Source


class MixedFishery(Reportable):
    """Made by `mixed`. Its tables are in fish and proportions, and are not rounded."""

    def __init__(self, fishery: Fishery, draft: Draft, study: Study, otherwise: str) -> None:
        self._fishery, self._draft, self._study = fishery, draft, study
        self._otherwise = otherwise

    def summary(self) -> pl.DataFrame:
        """A row for each rule, as from `Result.summary`, and whether it `meets` the limit.

        `extra_collapse` is what the rule adds to the risk of the stock that it harms most.
        """
        result, goal = self._study.result, self._study.goal
        meets = pl.Series("meets", goal.shortfall(self._study.estimates) == 0)
        return result.summary().insert_column(0, self._names()).insert_column(1, meets)

    def by_stock(self) -> pl.DataFrame:
        """A row for each rule and stock, as from `Result.by_stock`, with the stock's benchmarks."""
        standing = standing_table(self._fishery)
        table = self._study.result.by_stock().join(standing, on="stock", maintain_order="left")
        rows = [row for row in range(len(self._study.actions)) for _ in range(len(standing))]
        return table.insert_column(0, self._names()[rows])

    def groups(self, probability: float = defaults.PROBABILITY) -> pl.DataFrame:
        """A row for each group and rule, as from `Assessment.groups`."""
        refuse_if_forked()
        return units_table(self._units, checked_probability(probability))

    def groups_by_year(self) -> pl.DataFrame:
        """A row for each group, rule and year, as from `Assessment.groups_by_year`."""
        refuse_if_forked()
        return yearly_table(self._units)

    def paths(self, rule: str | None = None) -> pl.DataFrame:
        """As from `Assessment.paths`, under a `rule` of the summary. By default, under the best."""
        refuse_if_forked()
        names = self._names().to_list()
        row = self._study.leader if rule is None else names.index(one_of("rule", rule, names))
        return next(own.run for own in self._units if own.run).paths(row)

    def covariates(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each stock and covariate, as from `Fit.covariates`."""
        refuse_if_forked()
        return effects_of(self._fishery.stocks, level)

    def what_if(self) -> pl.DataFrame:
        """The summary for each `prior` and `future`, as in `Assessment.what_if`."""
        refuse_if_forked()
        if self._what_if is None:
            raise InputError(NO_WHAT_IF)
        return self._what_if.clone()

    def scenario(self) -> Scenario:
        """The scenario that was run, to change, save or simulate with other rules."""
        return self._study.scenario

    def notices(self) -> pl.DataFrame:
        """A row for each, the most serious first: its `stock`, `code`, `level` and `message`."""
        return self._study.result.notices()

    def _document(self) -> Document:
        study, fishery = self._study, self._fishery
        shown = {study.leader: "under the best rule"}
        if (unfished := study.first_with(NO_FISHING)) is not None:
            shown[unfished] = "with no fishing"
        more = [
            what_if_section(fishery, study, self._what_if),
            units_section(self._units, lambda _: shown, defaults.PROBABILITY),
            standing_section(fishery),
            errors_section(fishery),
            second_curve_section(fishery, study),
        ]
        return document_of(study, self._otherwise, list(filter(None, more)))

    def __repr__(self) -> str:
        return f"<MixedFishery of {len(self._fishery.stocks)} stocks>"

    @cached_property
    def _units(self) -> list[Unit]:
        """Without groups, each region is a unit."""
        every = {own.stock: own for own in (*self._fishery.stocks, *self._fishery.untested)}
        members = {
            n: [every[own] for own in all_] for n, all_ in self._fishery.plan.members.items()
        }
        members = members or regions_of([every[name] for name in self._fishery.plan.keys])
        run = Run(record_of(self._study.result), self._names().to_frame())
        units = [Unit(name, stocks, run) for name, stocks in members.items()]
        run.units = [own for own in units if own.tested]
        return [own if own.tested else replace(own, run=None) for own in units]

    @cached_property
    def _what_if(self) -> pl.DataFrame | None:
        return what_if_table(self._fishery, self._study, self._names())

    def _names(self) -> pl.Series:
        actions = self._study.actions
        return pl.Series("rule", [actions.describe(row) for row in range(len(actions))])


def mixed(
    table: Source,
    groups: "Source | None" = None,
    *,
    stocks: str | Iterable[str] | None = None,
    model: Mapping[str, str] | str | None = None,
    ages: Ages | None = None,
    female_share: float | None = None,
    price: float | None = None,
    run_size_sigma: float | Literal["record"] = defaults.MIXED_RUN_SIZE_SIGMA,
    harvest_rate_sd: float = defaults.MIXED_HARVEST_RATE_SD,
    seed: int = defaults.SEED,
    priors: ByStock[Mapping[str, str]] = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    cyclic: ByStock[bool] = None,
    dominant_year: ByStock[int] = None,
    target: ByStock[float] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    years: int | None = None,
    future: str = "drift",
    regions: ByStock[str] = None,
    ties: Mapping[str, float] | None = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
    covariate_path: CovariatePath = None,
    covariate_change: Mapping[str, float] | None = None,
    extra_risk: float = defaults.EXTRA_RISK,
    trials: int = defaults.MIXED_TRIALS,
    progress: bool = True,
    **reading: Any,
) -> MixedFishery:
    """Fits the stocks of a file, and compares harvest rules for the fishery that they share.

    A stock that cannot be fitted is left out, with a serious notice.

    Args:
        table: A brood table or a run table of several stocks: a file or a frame.
        groups: A file or a frame with a row for each stock to keep. Beside `stock` it may have
            `group`, `region`, `en_route_mortality`, `en_route_sd`, `vulnerability`,
            `extinction_threshold`, `terminal_price`, and the keys of each group's
            `TotalMortalityRule`.
        stocks: Without `groups`, the stocks to keep. By default, all.
        price: Dollars a fish. Without it, rules are ranked by catch.
        run_size_sigma: Forecast error, on the log scale. With "record", each group has the error
            that `forecast` would have made on its stocks over the last 20 years.
        harvest_rate_sd: Implementation error: of the actual exploitation rate about its target.
        extra_risk: The most that a rule may add to any stock's risk of collapse, over no fishing.
        trials: Simulated futures for each rule.

    The other arguments are those of `assess`, and give each stock the same model and benchmarks.
    """
    trials = checked_trials(trials)
    fishery = fishery_of(table, groups, reading, dict(locals()))
    found = _weighed(fishery, trials, progress)
    warn(*cautions_of(found.scenario()))
    return found


def _weighed(fishery: Fishery, trials: int, progress: bool) -> MixedFishery:
    """Runs both futures, since the answer gives both if their best rules differ."""
    settings = fishery.stocks[0].settings

    def study_of(draft: Draft) -> Study:
        result = simulate(draft.finished(), trials=trials, seed=settings.seed, progress=progress)
        goal = Goal.of(result.scenario, None, None, None)
        return Study(result, goal, None, None, False, None, progress)

    study, otherwise = study_of(draft := fishery.draft()), ""
    if any(stock.draws.model.drifts for stock in fishery.stocks):
        other = study_of(fishery.draft(settings.other_future))
        otherwise = _in_the_other_future(study, other, settings.other_future)
        if other.leader != study.leader:
            draft.notices.append(OTHER_FUTURE.about("", otherwise))
            record = replace(record_of(study.result), scenario=draft.finished())
            study = replace(study, result=Result(record))
    return MixedFishery(fishery, draft, study, otherwise)


def _in_the_other_future(study: Study, other: Study, future: str) -> str:
    best = "the same rule is best"
    if other.leader != study.leader:
        best = f"the best is {other.name_of(other.leader)} instead"
    catches = fish(other.catch.median), fish(study.catch.median)
    if catches[0] != catches[1]:
        best += ", and the median catch is {}, not {}".format(*catches)
    return f"{capital(FUTURES[future])}, {best}."


def mixed_stock_scenario(
    table: Source,
    groups: "Source | None" = None,
    *,
    stocks: str | Iterable[str] | None = None,
    model: Mapping[str, str] | str | None = None,
    ages: Ages | None = None,
    female_share: float | None = None,
    price: float | None = None,
    run_size_sigma: float | Literal["record"] = defaults.MIXED_RUN_SIZE_SIGMA,
    harvest_rate_sd: float = defaults.MIXED_HARVEST_RATE_SD,
    seed: int = defaults.SEED,
    priors: ByStock[Mapping[str, str]] = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    cyclic: ByStock[bool] = None,
    dominant_year: ByStock[int] = None,
    target: ByStock[float] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    years: int | None = None,
    future: str = "drift",
    regions: ByStock[str] = None,
    ties: Mapping[str, float] | None = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
    extra_risk: float = defaults.EXTRA_RISK,
    progress: bool = True,
    path: PathLike | None = None,
    **reading: Any,
) -> Scenario:
    """The scenario of `mixed`, without running it. The other arguments are those of `mixed`.

    Args:
        path: Also write the scenario here, headed by comments on what was assumed.
    """
    scenario = fishery_of(table, groups, reading, dict(locals())).draft().finished(path)
    warn(*cautions_of(scenario))
    return scenario


def sentence_of(found: MixedFishery) -> str:
    """The answer, for the terminal."""
    study, otherwise = found._study, found._otherwise  # noqa: SLF001
    return f"{sentence(record_of(study.result), study.goal)} {otherwise}".strip()


def write_scenario(found: MixedFishery, path: PathLike) -> None:
    """Headed by comments on what was assumed."""
    found._draft.finished(path)  # noqa: SLF001
