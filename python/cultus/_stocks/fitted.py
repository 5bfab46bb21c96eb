"""`FittedStock`: a stock's history, its model and draws, its benchmarks and its status."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cultus._base.errors import InputError
from cultus._base.notices import Notice
from cultus._fit import mcmc
from cultus._fit.counts import ByYear
from cultus._fit.effects import Record, is_effect
from cultus._fit.fitting import sampled
from cultus._fit.posterior import Posterior
from cultus._model.objectives import CYCLE
from cultus._stocks import cycles
from cultus._stocks.benchmarks import Benchmarks, Estimate
from cultus._stocks.choice import chosen_plan, planned, reference_draws, settled
from cultus._stocks.covariates import LACKING
from cultus._stocks.history import History, generation_of
from cultus._stocks.rapid_status import (
    UNKNOWN,
    USUAL_GENERATION,
    Criteria,
    YearStatus,
    decide,
    statuses,
    years_with_runs,
)
from cultus._stocks.settings import Settings

NOT_ASSESSED = "not assessed"
NO_SPAWNERS = "The table has no count of its spawners."
NO_RECRUITS = "The table has spawners, but no recruits or catch by age to fit a curve to."
_RECENT_YEARS = 8


class Fishing(NamedTuple):
    """The record of some years."""

    years: range
    rate: float
    catch: float
    """The mean of a year."""


@dataclass
class FittedStock:
    """As much as the stock's counts allow, and the reason for what is missing."""

    history: History
    settings: Settings
    ages: dict[int, float] | None
    generation: int
    spawners: ByYear
    """Without a pink line's empty years. A state-space fit fills those that were not counted."""
    dominant_share: float | None = None
    dominant_year: int | None = None
    posterior: Posterior | None = None
    """What is projected."""
    reference: Posterior | None = None
    """The same fit on the default seed, from which the benchmarks and the notices come."""
    curve_benchmarks: Benchmarks | None = None
    rejected_models: list[str] = field(default_factory=list)
    why_no_fit: str = ""
    has_failed: bool = False
    """Whether the work on it ended in an error, so that nothing is known of it."""
    statuses: list[YearStatus] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    covariate_record: Record | None = None
    """How its covariates did in its own hindcast."""

    @property
    def stock(self) -> str:
        return self.history.stock

    @property
    def draws(self) -> Posterior:
        if self.posterior is None:
            raise InputError(self.why_no_fit)
        return self.posterior

    @property
    def is_absolute(self) -> bool:
        return self.settings.absolute and not self.history.may_be_scaled

    @property
    def below_counts(self) -> bool:
        return bool(self.curve_benchmarks and self.curve_benchmarks.below_counts)

    @property
    def points(self) -> dict[str, Estimate]:
        """The reference points, if they can be used."""
        return self.curve_benchmarks.usable if self.curve_benchmarks else {}

    @property
    def fitted_benchmarks(self) -> tuple[float, float] | None:
        return (self.points["lower"].median, self.points["upper"].median) if self.points else None

    @property
    def benchmarks(self) -> tuple[float, float] | None:
        """The lower and upper that are used: the user's, or else the curve's."""
        return self.settings.benchmarks or self.fitted_benchmarks

    @property
    def past_targets(self) -> tuple[float, float] | None:
        """The lower quartile and median of past spawners, where a fit gives no benchmarks."""
        if self.benchmarks or not self.curve_benchmarks:
            return None
        line = self.dominant_year
        own = [n for y, n in self.spawners.items() if line is None or (y - line) % CYCLE == 0]
        lower, upper = np.quantile(own, [0.25, 0.5]).clip(1).tolist()
        return lower, upper

    @property
    def sustained_rate(self) -> float:
        """Umsy, less what deaths on the way take of it."""
        u_msy = self.curve_benchmarks and self.curve_benchmarks.estimates.get("u_msy")
        escaping = 1 - u_msy.median if u_msy else 1
        arriving = 1 - self.settings.en_route_mortality
        return 1 - escaping / arriving if arriving > escaping else 0

    @property
    def criteria(self) -> Criteria:
        cyclic = bool(self.dominant_year)
        return Criteria(
            self.generation,
            self.benchmarks,
            absolute=self.is_absolute,
            cyclic=cyclic,
            smooth_short=cyclic,
            smooth_long=cyclic,
            female_share=self.history.counts.female_share,
            dominant_year=self.settings.dominant_year,
            has_ages=bool(self.settings.generation or self.settings.ages or self.history.has_ages),
        )

    @property
    def latest(self) -> YearStatus | None:
        return self.statuses[-1] if self.statuses else None

    @property
    def status(self) -> str:
        if self.has_failed:
            return NOT_ASSESSED
        return self.latest.verdict.status if self.latest else UNKNOWN

    def status_if(self, **changes: Any) -> str | None:
        """The latest status under other `Criteria`."""
        if not (own := self.latest):
            return None
        measures = own.generational_mean, own.compared, own.long_trend, own.short_change
        if own.has_gap:
            return UNKNOWN
        return decide(*measures, replace(self.criteria, **changes)).status

    @cached_property
    def removals(self) -> ByYear:
        return self.history.removals(self.ages)

    @property
    def rates(self) -> ByYear:
        runs = {year: self._run(year) for year in self.removals if year in self.spawners}
        return {year: self.removals[year] / run for year, run in runs.items() if run}

    def fishing(self, years: int = _RECENT_YEARS) -> Fishing | None:
        """Over the last years whose catch is known."""
        if not (known := sorted(self.rates)):
            return None
        own = [year for year in known if year > known[-1] - years]
        catch = sum(self.removals[year] for year in own)
        rate = catch / sum(map(self._run, own))
        return Fishing(range(own[0], own[-1] + 1), rate, catch / len(own))

    def _run(self, year: int) -> float:
        return self.removals[year] + self.spawners[year] / self.history.counts.female_share


def unfitted_stock(history: History, settings: Settings) -> FittedStock:
    """What the counts say before any curve is fitted."""
    ages = settings.ages or history.ages
    generation = settings.generation or (generation_of(ages) if ages else USUAL_GENERATION)
    spawners, step = years_with_runs(history.spawners, generation)
    stock = FittedStock(history, settings, ages, generation, spawners)
    may_cycle = generation == CYCLE and step == 1 if settings.cyclic is None else settings.cyclic
    if may_cycle and spawners:
        stock.dominant_share = cycles.dominant_share(spawners)
        if stock.dominant_share or settings.cyclic:
            stock.dominant_year = cycles.last_dominant_year(
                spawners, max(spawners), settings.dominant_year
            )
    return stock


def fitted_stock(history: History, settings: Settings) -> FittedStock:
    """Chooses the model, unless the settings do, and fits it. It has no notices yet."""
    stock = unfitted_stock(history, settings)
    if not stock.spawners:
        stock.why_no_fit = NO_SPAWNERS
        return stock
    if not (history.counts.fish["recruits"] or (history.harvest and stock.ages)):
        stock.why_no_fit = NO_RECRUITS
        return _with_status(stock)
    cyclic = bool(stock.dominant_year)
    try:
        plan, stock.rejected_models = chosen_plan(
            history, settings.model, None, cyclic, drifts=not settings.is_review
        )
    except InputError as error:
        if history.whole.covariates:
            # Where a covariate is the only fault, the stock must not go without an answer.
            lacking = LACKING.about(history.stock, str(error).removeprefix("covariates: "))
            if (plain := fitted_stock(history.with_covariates((), [lacking]), settings)).posterior:
                return plain
        stock.why_no_fit = str(error)
        return _with_status(stock)
    priors = settings.priors or {}
    if priors := {
        k: priors[k] for k in priors if not (is_effect(k) and _lacks_covariates(history))
    }:
        # A fault in the priors is the user's to mend, and no reason to try another model.
        plan = planned(history, plan.model, priors, exact=plan.runs is None)
    return with_draws(stock, sampled(plan, mcmc.DRAWS, settings.seed))


def _lacks_covariates(history: History) -> bool:
    """Whether it is without those that the file's other stocks have, so needs no prior on them."""
    return not history.whole.covariates and any(n.code == LACKING.code for n in history.notices)


def with_draws(stock: FittedStock, found: Posterior, *, as_drawn: bool = False) -> FittedStock:
    """With `as_drawn`, nothing is drawn again, and the benchmarks are those of these very draws."""
    stock.reference = reference = found if as_drawn else reference_draws(found)
    is_reference = found.seed == reference.seed and len(found.curves[0]) == mcmc.CHAINS * mcmc.DRAWS
    stock.posterior = reference if as_drawn or is_reference else settled(found)
    stock.curve_benchmarks = Benchmarks.of(reference, stock.settings.curve, stock.dominant_year)
    if reference.states:
        stock.spawners = dict(sorted((reference.counts.fish["spawners"] | stock.spawners).items()))
    return _with_status(stock)


def _with_status(stock: FittedStock) -> FittedStock:
    if stock.settings.is_review:
        return stock
    history = stock.history
    estimated = history.wild_among(stock.spawners)
    stock.statuses = statuses(history.wild, history.for_trends, stock.criteria, estimated)
    return stock
