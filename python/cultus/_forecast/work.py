"""Every stock of a file forecast. Benchmarks and records cost more, so wait until asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import polars as pl

from cultus._base.errors import InputError, proportion, whole_number
from cultus._base.notices import Notice, collecting, in_order, serious, tell, warn
from cultus._base.text import listed
from cultus._base.threads import Failure, for_each
from cultus._forecast.concerns import about_suspects, concerns
from cultus._forecast.record import Published, about_record, read_published, record_of
from cultus._forecast.season import Season, checked_rule, season_of
from cultus._forecast.stock import StockForecast, next_year
from cultus._forecast.totals import Total, totals_of
from cultus._model.rule_keys import Rule, values_in
from cultus._stocks.checked import checked_stock, failed_stock, for_each_stock
from cultus._stocks.concerns import NO_CURVE, about_counts
from cultus._stocks.fitted import FittedStock, unfitted_stock
from cultus._stocks.groups import Groups, read_groups
from cultus._stocks.history import History, histories
from cultus._stocks.settings import settings_of
from cultus._stocks.suspects import suspects_in
from cultus._tables.by_stock import for_stocks
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR
from cultus._tables.sources import Source

_MOST_DRAWS = 1_000_000
_PART = serious("total_lacks_stocks", title="The total lacks the stocks that have no forecast.")


@dataclass
class Work:
    year: int
    stocks: list[StockForecast]
    groups: Groups
    rules: dict[str, Rule]
    published: Published
    correlation: float
    source: str
    """The file's name, or nothing for a frame."""
    reading: list[str]
    """Which columns were read as what."""
    said: list[Notice] = field(default_factory=list)
    _fits: dict[str, FittedStock] = field(default_factory=dict)

    def say(self, *notices: Notice) -> None:
        fresh = [own for own in in_order(notices) if own not in self.said]
        self.said += fresh
        warn(*fresh)

    def fitted(self, found: StockForecast) -> FittedStock:
        """As in `assess`, with the same benchmarks and notices."""
        self.fit([found])
        return self._fits[found.stock]

    def fit(self, stocks: list[StockForecast]) -> None:
        tasks = [(own.history, own.settings) for own in stocks if own.stock not in self._fits]
        # One stock's faulty priors are an error. Among several, its forecast stands without a fit.
        needed = len(tasks) == len(self.stocks)
        for stock in for_each_stock(checked_stock, tasks, None, False, failed_stock, needed=needed):
            # A forecast needs no curve, and the season says what it lacks without one.
            stock.notices = [own for own in stock.notices if own.code != NO_CURVE.code]
            self._fits[stock.stock] = stock

    @cached_property
    def seasons(self) -> dict[str, Season]:
        self.fit([own for own in self.stocks if own.run])
        found = {
            own.stock: season_of(own.run, self.fitted(own), self.rules.get(own.stock))
            for own in self.stocks
            if own.run
        }
        self.say(*(notice for stock in self._fits.values() for notice in stock.notices))
        return found

    @cached_property
    def records(self) -> dict[str, pl.DataFrame]:
        found, make = {}, partial(record_of, published=self.published)
        for own, record in zip(self.stocks, for_each(make, self.stocks), strict=True):
            if isinstance(record, Failure):
                self.say(record.notice(own.stock))
            found[own.stock] = (
                make(replace(own, run=None)) if isinstance(record, Failure) else record
            )
        self.say(*(notice for record in found.values() for notice in about_record(record)))
        return found

    @cached_property
    def totals(self) -> list[Total]:
        runs = [own.run for own in self.stocks if own.run]
        return totals_of(runs, self.lacking, self.groups.members, self.correlation)

    @property
    def lacking(self) -> list[str]:
        return [own.stock for own in self.stocks if not own.run and not own.is_off_year]

    @property
    def notices(self) -> list[Notice]:
        _ = self.seasons, self.records
        return in_order(self.said)


def forecast_file(source: Source, reading: Mapping[str, Any], given: dict[str, Any]) -> Work:
    """`given` has the other arguments of `forecast`."""
    year, draws = given["year"], whole_number("draws", given["draws"], 100, _MOST_DRAWS)
    year = None if year is None else whole_number("year", year, FIRST_YEAR, LAST_YEAR)
    correlation = proportion("correlation", given["correlation"])
    if given["groups"] is not None and given["stocks"] is not None:
        raise InputError("stocks: the table of groups already says which to keep. Give only one.")
    rows = {key: given[key] for key in ("female_share", "exclude", "first_year")}
    with collecting() as said:
        records = {own.stock: own for own in histories(source, given["stocks"], reading, **rows)}
        groups = Groups({}, {name: {} for name in records}, {})
        groups = groups if given["groups"] is None else read_groups(given["groups"], list(records))
        names = list(groups.keys)
        settings = dict(zip(names, settings_of(names, **given), strict=True))
        published = {} if given["agency"] is None else read_published(given["agency"], names)
    tell(*said.facts)
    for name, keys in groups.keys.items():
        if "en_route_mortality" in keys and not settings[name].en_route_mortality:
            loss = {key: keys.get(key, 0) for key in ("en_route_mortality", "en_route_sd")}
            settings[name] = replace(settings[name], **loss)  # type: ignore[arg-type]
    shifts = for_stocks("smolt_shift", given["smolt_shift"], names, lambda _, shift: shift)
    for name, shift in shifts.items():
        if (own := records[name]).rows is not None:
            given_out = tuple(year for year in own.excluded if year not in own.flagged)
            shifted = History.of(own.rows, shift, rows["female_share"], given_out)
            records[name] = replace(shifted, notices=own.notices)
    rules = _rules(given["rule"], names)
    stocks = [StockForecast(records[name], settings[name]) for name in names]
    stocks = _each(lambda own: own.read(own.history, own.settings), stocks)
    if year := year or next_year(stocks):
        stocks = _each(partial(StockForecast.of_year, year=year, draws=draws), stocks)
    if not year or not any(own.run for own in stocks):
        raise InputError(_why_none(stocks))
    name = Path(source).name if isinstance(source, str | Path) else ""
    facts = [fact.removesuffix(f" [{name}]") for fact in said.facts]
    work = Work(year, stocks, groups, rules, published, correlation, name, facts)
    notices = []
    for each, first in zip(stocks, for_each(partial(_first_notices, work), stocks, 1), strict=True):
        notices += [first.notice(each.stock)] if isinstance(first, Failure) else first
    notices += [_PART.about("", f"They are {listed(work.lacking)}.")] * bool(work.lacking)
    work.say(*said.notices, *notices)
    return work


def _each(
    step: Callable[[StockForecast], StockForecast], stocks: list[StockForecast]
) -> list[StockForecast]:
    """A stock that fails has no forecast, and says why. These steps are too short for threads."""
    return [
        StockForecast(old.history, old.settings, why_not=new.reason)
        if isinstance(new, Failure)
        else new
        for old, new in zip(stocks, for_each(step, stocks, workers=1), strict=True)
    ]


def _rules(given: object, stocks: list[str]) -> dict[str, Rule]:
    """A dict is of rules by stock, unless its values are one rule's numbers."""
    if given is None:
        return {}
    if isinstance(given, Mapping) and all(isinstance(v, Rule | dict) for v in given.values()):
        return for_stocks("rule", given, stocks, checked_rule)
    rule = checked_rule("rule", given)
    return for_stocks("rule", rule, stocks, checked_rule, in_fish=any(values_in(rule, "fish")))


def _why_none(stocks: list[StockForecast]) -> str:
    reasons: dict[str, list[str]] = {}
    for own in stocks:
        reasons.setdefault(own.why_not, []).append(own.stock)
    said = (f"{listed(names)}: {why}" for why, names in reasons.items())
    return " ".join(["No stock can be forecast.", *said])


def _first_notices(work: Work, found: StockForecast) -> list[Notice]:
    """Those that need no curve. A count in doubt is weighed at once, which takes one."""
    notices = [*concerns(found), *found.history.notices]
    if not found.run:
        return notices
    stock = unfitted_stock(found.history, found.settings)
    if suspects := suspects_in(found.history, stock.generation):
        return [*notices, *about_suspects(found, suspects), *work.fitted(found).notices]
    return [*notices, *about_counts(stock)]
