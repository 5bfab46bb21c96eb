"""`assess` and `Assessment`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from cultus._assess import tables
from cultus._assess.changes import change_tables
from cultus._assess.escapements import escapement_table
from cultus._assess.findings import Findings
from cultus._assess.sections.page import assessment_document
from cultus._assess.work import Work, assess_file
from cultus._base import archive, defaults
from cultus._base.errors import InputError
from cultus._base.files import PathLike
from cultus._base.notices import as_table, warn
from cultus._base.process import refuse_if_forked
from cultus._base.text import listed, option, quoted
from cultus._document.blocks import Document
from cultus._document.reportable import Reportable
from cultus._fit.what_if import CovariatePath
from cultus._model.scenario import Scenario
from cultus._report.covariates import effects_of
from cultus._stocks.covariates import Covariates
from cultus._stocks.saved_assessment import (
    KIND,
    NOT_COMPARED,
    SavedAssessment,
    Snapshot,
    snapshot_of,
)
from cultus._stocks.settings import checked_probability
from cultus._stocks.status import status_table
from cultus._stocks.units import Unit, units_table, yearly_table
from cultus._stocks.variants import NO_WHAT_IF
from cultus._tables import match_stock
from cultus._tables.by_stock import ByStock
from cultus._tables.sources import Source

_NOT_IN_A_REVIEW = f"A goal review has no projection. For one, leave out {option('policy')}."


class Assessment(Reportable):
    """Made by `assess`. Its tables are in fish and proportions, and are not rounded."""

    def __init__(self, work: Work) -> None:
        self._work = work

    @property
    def stocks(self) -> tuple[str, ...]:
        return tuple(found.stock for found in self._work.stocks)

    def summary(self) -> pl.DataFrame:
        """A row for each stock: its model, status, median reference points, goal and highest rate.

        `spawners` is what stands against the `lower` and `upper` benchmarks in `year`. `note` says
        why any of the rest is missing. `fitted_lower` and `fitted_upper` are the curve's own, even
        where you gave others.
        """
        return tables.summary(self._findings())

    def projections(self) -> pl.DataFrame:
        """A row for each stock and rate: the probabilities in `year`, and the yearly catch.

        `p_recovery` is of being above the upper benchmark, or the target that was given. The
        catch has its median, its 80% interval and its mean.
        """
        return tables.projections(self._findings())

    def reference_points(self) -> pl.DataFrame:
        """The median and 80% interval of each, by stock and `basis`: average, now, plain_ricker."""
        return tables.reference_points(self._findings())

    def status(self) -> pl.DataFrame:
        """A row for each stock and year, as from `cultus.status`."""
        return status_table({found.stock: found.statuses for found in self._findings()})

    def groups(self, probability: float | None = None) -> pl.DataFrame:
        """A row for each group and rate, with how its stocks stand together in the last `year`.

        Of its `stocks`, so many are `red` today, and so many were `tested`. `share_above` is the
        mean share of those above their lower benchmarks, and `p_all_above` the probability that
        all are. `total_needed` is the total of spawners at which all are with `probability`, which
        is by default that of the assessment. Where the simulated totals do not span it, it is null,
        and `note` says on which side it lies.
        """
        given = self._findings()[0].settings.probability if probability is None else probability
        return units_table(self._units(), checked_probability(given))

    def groups_by_year(self) -> pl.DataFrame:
        """By group, rate and year: `share_above`, `p_all_above`, and the total's 80% interval.

        The years that were counted come first, and have no rate.
        """
        return yearly_table(self._units())

    def paths(self, rate: float | None = None) -> pl.DataFrame:
        """The `spawners` of each stock, trial and year, beside that trial's `lower` benchmark.

        A trial is one future of all the stocks of a group. `rate` is one of those that were
        projected, by default the lowest. At most 20,000 trials are given.
        """
        rates = self._findings()[0].settings.rates
        if rate is not None and rate not in rates:
            raise InputError(f"rate: {rate!r} was not projected. Choose from {list(rates)}.")
        at = 0 if rate is None else rates.index(rate)
        return pl.concat(own.run.paths(at) for own in self._units() if own.run)

    def covariates(self, *, level: float = 0.95) -> pl.DataFrame:
        """A row for each stock and covariate, as from `Fit.covariates`."""
        return effects_of(self._findings(), level)

    def what_if(self) -> pl.DataFrame:
        """The projections of each stock by `prior`, `future` and rate, with the `highest_rate`.

        `future` is "default", or the one that was "supposed". `prior` is the "usual" one on the
        covariates' effects or a "wide" one, unless your own was "given".
        """
        if not (tables := [own.what_if for own in self._findings() if own.what_if is not None]):
            raise InputError(NO_WHAT_IF)
        return pl.concat(tables)

    def escapements(self) -> pl.DataFrame:
        """A row for each stock and counted year, with its `position` against the current goal.

        That is below, within or above. A goal of one number is a lower bound, and has no above.
        """
        return escapement_table(self._findings())

    def notices(self) -> pl.DataFrame:
        """A row for each, the most serious first: its `stock`, `code`, `level` and `message`."""
        refuse_if_forked()
        return as_table(self._work.notices)

    def warnings(self) -> pl.DataFrame:
        """The same, as `level`, `stock` and `warning`."""
        return self.notices().select("level", "stock", warning="message")

    def changes(self) -> pl.DataFrame:
        """How the answer moved `since` an earlier one: a row for each stock, `topic` and `name`.

        Numbers are in `before` and `after`, and words in `before_text` and `after_text`. Options
        and serious notices have a row only where they differ.
        """
        return self._changes("changes")

    def count_changes(self) -> pl.DataFrame:
        """A row for each count that was added, revised or removed `since` an earlier assessment."""
        return self._changes("count_changes")

    def save(self, path: PathLike) -> None:
        """Saves the counts, options and tables, for `load` and for next year's `since`."""
        refuse_if_forked()
        changes = self._work.changes
        self._work.snapshot().to_archive(change_tables(changes) if changes else {}).write(path)

    def scenario(self, stock: str | None = None) -> Scenario:
        """The scenario that was projected, to change, save or simulate with other rules."""
        if stock is None and len(self.stocks) > 1:
            raise InputError(f"stock: the assessment holds {quoted(self.stocks)}. Name one.")
        name = self.stocks[0] if stock is None else match_stock(stock, self.stocks)
        found = self._work.stocks[self.stocks.index(name)]
        if found.outlook is None:
            why = found.why_no_fit or found.why_no_outlook or _NOT_IN_A_REVIEW
            raise InputError(f"stock: {name!r} was not projected, so has no scenario. {why}")
        return found.outlook.scenario

    def _document(self) -> Document:
        return assessment_document(self._work)

    def __repr__(self) -> str:
        return f"<Assessment of {listed(self.stocks, most=4)}>"

    def _units(self) -> list[Unit]:
        refuse_if_forked()
        if not self._work.units:
            raise InputError(f"groups: a goal review projects none. Leave out {option('policy')}.")
        if not any(own.run for own in self._work.units):
            raise InputError(f"groups: none could be projected. {self._work.units[0].why_no_run}")
        return self._work.units

    def _changes(self, name: str) -> pl.DataFrame:
        refuse_if_forked()
        if not self._work.changes:
            raise InputError(f"{name}: {NOT_COMPARED}")
        return change_tables(self._work.changes)[name]

    def _findings(self) -> list[Findings]:
        refuse_if_forked()
        return self._work.stocks


def assess(
    table: Source,
    *,
    stocks: str | Iterable[str] | None = None,
    rates: Iterable[float] | None = None,
    years: int | None = None,
    probability: float = defaults.PROBABILITY,
    target: ByStock[float] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    egg_limit: ByStock[float] = None,
    eggs_per_spawner: ByStock[float] = None,
    goal: ByStock[float | tuple[float, float]] = None,
    ages: ByStock[Mapping[int, float]] = None,
    generation: ByStock[int] = None,
    absolute: ByStock[bool] = True,
    rough_counts: ByStock[bool] = False,
    model: ByStock[str] = None,
    priors: ByStock[Mapping[str, str]] = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    cyclic: ByStock[bool] = None,
    dominant_year: ByStock[int] = None,
    en_route_mortality: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    groups: "Source | None" = None,
    regions: ByStock[str] = None,
    ties: Mapping[str, float] | None = None,
    covariates: Covariates = None,
    covariate_file: "Source | None" = None,
    covariate_path: CovariatePath = None,
    covariate_change: Mapping[str, float] | None = None,
    future: str = "drift",
    curve: str = defaults.CURVE,
    policy: str = "canada",
    since: "PathLike | Assessment | SavedAssessment | None" = None,
    female_share: float | None = None,
    harvest_rate_sd: float = defaults.HARVEST_RATE_SD,
    trials: int = defaults.ASSESSMENT_TRIALS,
    seed: int = defaults.SEED,
    workers: int | None = None,
    progress: bool = True,
    **reading: Any,
) -> Assessment:
    """Reads, fits and projects every stock of a file, and finds its status and escapement goal.

    A stock with too few broods, or no ages, gets what can be done and the reason. From `target` to
    `en_route_mortality`, an argument may be a dict by stock, as in `goal={"Speel": (4000, 9000)}`.

    Args:
        table: A file or frame: a brood table, a run table, or spawners alone.
        stocks: By default, all.
        rates: The fixed exploitation rates to project. By default 0 to 0.8, in steps of 0.05.
        years: To project. By default, three generations.
        probability: Required of recovery, and of the goal range's catch.
        target: The spawners that count as recovery. By default, the upper benchmark.
        lower, upper: Your own benchmarks. By default `s_gen`, and 80% of `s_msy`.
        egg_limit: A conservation limit, in eggs. The spawners that would lay it are the lower
            benchmark, and also the upper one unless that is given.
        eggs_per_spawner: The mean eggs of one spawner as the table counts them, for that limit.
        goal: The current escapement goal, as one number or a range.
        ages: The share that returns at each total age, in place of the table's.
        generation: In years. By default, the mean age at return.
        absolute: Whether the counts are of the whole unit, as in `status`.
        rough_counts: Whether they are from the air or on foot, for a goal from percentiles.
        model: By default "ricker_drift", or "larkin_drift" for a cyclic stock. Also "ricker_ar1",
            "ricker", "larkin", "beverton_holt_ar1" or "beverton_holt", whose productivity is
            constant.
        priors: In place of the model's defaults, as in `fit`.
        exclude: Brood years to leave out of the fit and the trends, as in `[2019]`.
        first_year: The first brood year to use. Earlier rows are left out altogether.
        cyclic: Whether the stock has a dominant line. By default, its counts decide.
        dominant_year: Any year of that line. By default, it is the strongest of late.
        en_route_mortality: The share of the fish that escape the fishery and die on the way.
        benchmarks: A file or frame with a row for each `stock`, and any of `lower`, `upper`,
            `target`, `goal_lower` and `goal_upper`. They are used, with ours shown beside them.
        groups: A table as for `mixed`, with a row for each `stock` to keep and its `group`, or
            management unit. By default each region is a group.
        regions, ties: As in `fit_together`. They change the groups' answers, and no stock's own.
        covariates, covariate_file: As in `fit`.
        covariate_path, covariate_change: A future of the covariates, as in `Fit.predict`. The
            answer is still for the default future, and `what_if()` compares the two.
        future: With "drift", productivity tends back to its long-term level. With "held", it
            stays where it was at the last fitted brood.
        curve: Reference points are of the "median" or the "mean" curve.
        policy: With "canada", the Wild Salmon Policy's status and benchmarks lead. "alaska" makes
            it a review of the escapement goal, with no status or projection. The model is then
            "ricker_ar1" and the curve is "mean", unless you name others.
        since: An earlier assessment, or the file that it was saved in. `changes`, `count_changes`
            and the report then say what has changed. Its options are not taken over.
        female_share: As in `fit`.
        harvest_rate_sd: The standard deviation of each year's actual rate about its target.
        trials: Simulated futures for each stock and rate.
        seed: The same seed gives the same result, whichever other stocks are assessed. It has no
            effect on the benchmarks.
        workers: Processes to share the stocks among. By default, up to one for each core.
        progress: Whether a long run shows a bar on a terminal.
        **reading: Any option of `read`.

    Examples:
        >>> found = cultus.assess("examples/broods.csv", rates=[0, 0.2], trials=1000)
        >>> found.projections().select("stock", "rate").rows()
        [('Cultus', 0.0), ('Cultus', 0.2)]
        >>> found.report("cultus.html").name
        'cultus.html'
    """
    work = assess_file(table, stocks, reading, dict(locals()), workers, progress, _earlier(since))
    warn(*work.notices)
    return Assessment(work)


def work_of(assessment: Assessment) -> Work:
    return assessment._work  # noqa: SLF001


def _earlier(since: "PathLike | Assessment | SavedAssessment | None") -> Snapshot | None:
    refuse_if_forked()
    if isinstance(since, Assessment):
        return work_of(since).snapshot()
    if isinstance(since, SavedAssessment):
        return snapshot_of(since)
    if since is None:
        return None
    if not isinstance(since, str | os.PathLike):
        raise InputError(f"since: {since!r:.60} must be an assessment, or the file of a saved one.")
    try:
        with archive.reading(since, [KIND]) as saved:
            return Snapshot.from_archive(saved)
    except InputError as error:
        raise InputError(
            f"since: {error} To make one, assess the earlier file and save that (--save)."
        ) from None
