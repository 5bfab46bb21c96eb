"""One stock's assessment: as much as its counts allow, and the reason for what is missing."""

import re
from dataclasses import dataclass, field, fields
from functools import cached_property

import polars as pl

from cultus._assess.curves import Fitted, fitted_of
from cultus._assess.goals import Goals, goals_of
from cultus._assess.outlook import Outlook, outlook_of
from cultus._assess.percentiles import PercentileGoal, percentile_goal
from cultus._assess.review import about_recent_broods
from cultus._assess.what_if import SecondCurve, second_curve, what_if_table
from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.threads import Failure
from cultus._stocks.benchmarks import on_line
from cultus._stocks.checked import check, failed_stock
from cultus._stocks.fitted import FittedStock, fitted_stock
from cultus._stocks.history import History
from cultus._stocks.paired import KEPT_DRAWS
from cultus._stocks.returns import NO_AGES
from cultus._stocks.settings import Settings
from cultus._stocks.suspects import Doubt

_APART = 1.5
_FILE_WORDS = re.compile(r"(?i)[_ ](brood[_ ]?tables?|broods|runs)(?![a-z])[\d._]*")


@dataclass
class Findings(FittedStock):
    """It keeps only the draws that a scenario does, since a file may have hundreds of stocks."""

    fitted: Fitted | None = None
    doubts: list[Doubt] = field(default_factory=list)
    goals: Goals | None = None
    percentiles: PercentileGoal | None = None
    outlook: Outlook | None = None
    why_no_outlook: str = ""
    what_if: pl.DataFrame | None = None
    """The projections for each prior and future, where one was supposed."""

    @property
    def name(self) -> str:
        """For a sentence. A stock that is named for its file does without "brood_table_2025"."""
        if "_" not in self.stock or not _FILE_WORDS.search(self.stock):
            return self.stock
        words = _FILE_WORDS.sub(" ", self.stock).replace("_", " ").split()
        return " ".join(word[0].upper() + word[1:] for word in words) or self.stock

    @property
    def chance_below_lower(self) -> float | None:
        """That the stock is below Sgen today, given how little is known of Sgen."""
        count = self.latest and self.latest.compared
        if count is None or self.settings.benchmarks or not (self.fitted and self.points):
            return None
        return float((self.fitted.average.s_gens > count).mean())

    @property
    def beyond_counts(self) -> bool:
        """Whether Smsy is above every escapement that was fitted."""
        s_msy = self.points.get("s_msy")
        return bool(self.fitted and s_msy and s_msy.median > self.fitted.parents.max())

    @property
    def plain_s_msy_if_apart(self) -> float | None:
        """The plain Ricker's Smsy, if it is far from this model's."""
        if not (self.fitted and self.points and self.fitted.plain.estimates):
            return None
        plain = self.fitted.plain.estimates["s_msy"].median
        return None if 1 / _APART < plain / self.points["s_msy"].median < _APART else plain

    @property
    def goal_range(self) -> tuple[float, float] | None:
        if self.goals and self.goals.supported:
            return self.goals.supported.spawners
        advised = self.percentiles and not self.percentiles.objection
        return self.percentiles[:2] if self.percentiles and advised else None

    @cached_property
    def second_curve(self) -> SecondCurve | None:
        """At the rate of the answer, if that catches anything."""
        if not (self.fitted and self.outlook and self.outlook.highest):
            return None
        return second_curve(self, self.outlook.highest, self.fitted.spawners)

    @property
    def futures_differ(self) -> bool:
        """Whether holding today's productivity, and letting it drift, lead to different advice."""
        outlook = self.outlook
        return bool(outlook and outlook.highest != outlook.highest_otherwise)


def _as_findings(stock: FittedStock) -> Findings:
    return Findings(**{own.name: getattr(stock, own.name) for own in fields(stock)})


def failed_findings(history: History, settings: Settings, failure: Failure) -> Findings:
    return _as_findings(failed_stock(history, settings, failure))


def assess_stock(history: History, settings: Settings) -> Findings:
    stock = fitted_stock(history, settings)
    doubts = check(stock)
    found = _as_findings(stock)
    found.doubts = doubts
    # A covariate's effect is reported from all the draws, as it is by the other commands.
    most = limits.STATES if history.whole.covariates else KEPT_DRAWS
    found.posterior, found.reference = stock.posterior and stock.posterior.thinned(most), None
    if settings.is_review:
        found.notices += about_recent_broods(stock)
    if reference := stock.reference:
        line = on_line(reference, stock.dominant_year)
        found.fitted = fitted_of(reference, line, history.counts, settings)
        found.goals = goals_of(reference, line, settings) if stock.points else None
        if settings.is_review:
            return found
        try:
            found.outlook = outlook_of(stock) if stock.ages else None
            found.why_no_outlook = "" if stock.ages else NO_AGES
        except InputError as error:
            found.why_no_outlook = str(error)
        if found.outlook and settings.what_if and reference.counts.covariates:
            found.what_if = what_if_table(stock)
    elif stock.spawners:
        whole = stock.fishing(years=1_000)
        counts, rate = stock.spawners.values(), whole and whole.rate
        goal = percentile_goal(counts, rough=settings.rough_counts, harvest_rate=rate)
        if goal and stock.status == "red":
            goal = goal._replace(objection="the stock is red, and such a goal could keep it so")
        found.percentiles = goal
    return found
