"""The keys of a scenario, and the stocks and years that follow from them."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, StrictBool

from cultus._base import limits
from cultus._base.errors import InputError, one_of
from cultus._base.keys import join_key, overlap, split_key
from cultus._base.schema import (
    Checked,
    FrozenDict,
    Name,
    Named,
    Share,
    Year,
    as_share,
    between,
    choice,
    described,
    whole,
)
from cultus._model import uncertainty
from cultus._model.ages import benchmarks_of
from cultus._model.assessment import Assessment
from cultus._model.by_draw import ByDraw
from cultus._model.cautions import CautionKey
from cultus._model.environment import BadYears, Correlation
from cultus._model.management import Programme, Strategy
from cultus._model.objectives import GENERATION, KNOWN_FROM_THE_START, Objective, last_generation
from cultus._model.plans import any_rule_schema
from cultus._model.predator import Predator
from cultus._model.rule_keys import Rule, rule_from_dict, rule_to_dict
from cultus._model.schedule import Schedule, schedule_of
from cultus._model.stage_actions import cost_of
from cultus._model.stock import Stock, generation_of, returns_in
from cultus._model.toml import FORMAT

_Rule = Annotated[Rule, Checked(rule_from_dict, any_rule_schema()), PlainSerializer(rule_to_dict)]
_OtherRule = Annotated[
    Rule, Checked(rule_from_dict, {"type": "object"}), PlainSerializer(rule_to_dict)
]


class ScenarioKeys(Stock):
    """The keys of the focal stock stand at the top level, beside these."""

    format: Annotated[int, whole(1, FORMAT)] = described(
        "The version of the file format.", "version", default=FORMAT
    )
    name: Name | None = described("A title for reports.", default=None)
    cautions: tuple[CautionKey, ...] | None = described(
        "Notices that commands and reports repeat. Each is text, or a table with a `detail` and "
        "any of `level`, `code`, `stock`, `title`, `advice`, `place` and `until`. It is dropped "
        'once the key in `until` is set. In text, an ending ", set KEY=VALUE." does the same.',
        default=None,
    )
    assumed: tuple[Name, ...] | None = described(
        "The keys whose values nobody measured, such as `ocean.survival`. Notices and reports "
        "label them as assumptions.",
        default=None,
    )
    stock: Name = described("The focal stock's name.")
    first_year: Year = described("The first year of the given spawners.", "year")
    years: Annotated[int, whole(2, limits.YEARS)] = described(
        "The length of the run, including the years of given spawners.", "years"
    )
    pre_spawn_mortality: Annotated[Schedule, schedule_of(as_share)] = described(
        "The share of the escapement that dies before spawning, in every stock. Given spawners "
        "are left as they are.",
        "proportion",
        default=0.0,
    )
    harvest_rate_sd: Annotated[float, between(0, 0.5)] = described(
        "Implementation error: the standard deviation of the actual exploitation rate about its "
        "target.",
        "proportion",
        default=0.0,
    )
    run_size_sigma: Annotated[float, between(0, 10)] = described(
        "Forecast error: the standard deviation of the log of the run that the rule sees.",
        "log scale",
        default=0.0,
    )
    small_harvest_rate: Share = described(
        "A year whose target rate is below this counts as a small-harvest year.",
        "proportion",
        default=0.2,
    )
    discount_rate: Share = described(
        "Discounts revenue and costs, from the first fished year.", "proportion a year", default=0.0
    )
    bias_correction: StrictBool = described(
        "Gives lognormal noise a mean of 1, in place of a median of 1.", default=False
    )
    correlation: Correlation = described(
        "Between the stocks' noise, and between their drifts. Give one number, or pairs such as "
        "`{ Cultus = { Weaver = 0.4 } }`.",
        "correlation",
        default=0.0,
    )
    bad_years: BadYears | None = described(
        "Years that are bad by chance, for all stocks at once.", default=None
    )
    rule: _Rule = described("The harvest control rule that is run unless others are given.")
    alternatives: tuple[_OtherRule, ...] | None = described(
        "Further rules that are run beside `rule`, unless others are given.", default=None
    )
    rule_sees: Annotated[str, choice("focal", "total")] | None = described(
        "Whose run sets the target rate. By default it is the focal stock's, and `total` is the "
        "sum of all stocks' runs.",
        default=None,
    )
    groups: Named[tuple[Name, ...]] | None = described(
        "In place of `rule_sees`: the stocks of each group, such as a run-timing group. Each "
        "group has a fishery of its own, whose rule sees its total run.",
        default=None,
    )
    run_size_sigma_by_group: Named[Annotated[float, between(0, 10)]] | None = described(
        "Each group's own forecast error. Other groups, and terminal fisheries, have "
        "`run_size_sigma`.",
        "log scale",
        default=None,
    )
    en_route_correlation: Share | None = described(
        "Between any two stocks' en-route losses from year to year. By default it is 1.",
        "correlation",
        default=None,
    )
    assessment: Assessment | None = described(
        "Has the manager count each stock with error, and refit the benchmarks that rules use.",
        default=None,
    )
    whole_fish: StrictBool | None = described(
        "Makes births, ages, catch and deaths whole fish, by chance, so that a small stock "
        "can die out.",
        default=None,
    )
    objectives: Named[Objective] = described("The objectives, by name.", default=FrozenDict())
    predator: Predator | None = described(
        "A predator of the young salmon in the lake.", default=None
    )
    strategies: Named[Strategy] = described(
        "Programmes of releases and predator removal to compare, by name.", default=FrozenDict()
    )
    uncertainties: Named[Named[uncertainty.Hypothesis]] = described(
        "For each uncertainty, its hypotheses by name.", default=FrozenDict()
    )
    companions: Named[Stock] = described(
        "Other stocks that are caught in the same fishery, by name.", default=FrozenDict()
    )


def stocks_of(scenario: ScenarioKeys) -> dict[str, Stock]:
    return {scenario.stock: scenario, **scenario.companions}


def stock_named(scenario: ScenarioKeys, name: str | None) -> Stock:
    return (
        scenario
        if name is None
        else stocks_of(scenario)[one_of("stock", name, stocks_of(scenario))]
    )


def strategies_of(scenario: ScenarioKeys) -> Mapping[str, Strategy]:
    return scenario.strategies or {"baseline": Strategy()}


def costs_of(scenario: ScenarioKeys) -> dict[str, float]:
    """Of each strategy's actions, in discounted dollars."""
    return {
        name: cost_of((own.actions or {}).values(), fished_years(scenario), scenario.discount_rate)
        for name, own in strategies_of(scenario).items()
    }


def key_of(scenario: ScenarioKeys, stock: str) -> str:
    """What goes before one of a stock's keys in a message."""
    return "" if stock == scenario.stock else join_key(["companions", stock]) + "."


def is_assumed(scenario: ScenarioKeys, *keys: str) -> bool:
    assumed = map(split_key, scenario.assumed or ())
    return any(overlap(own, split_key(key)) for own in assumed for key in keys)


def programme_of(scenario: ScenarioKeys, strategy: Strategy, stock: str) -> Programme:
    if stock == scenario.stock:
        return strategy
    return (strategy.companions or {}).get(stock) or Programme()


def run_years(scenario: ScenarioKeys) -> range:
    return range(scenario.first_year, scenario.first_year + scenario.years)


def fished_years(scenario: ScenarioKeys) -> range:
    return run_years(scenario)[len(scenario.spawners) :]


def seasons_of(scenario: ScenarioKeys, among: Iterable[str] | None = None) -> list[int]:
    """The fished years in which some stock returns."""
    stocks = [stock_named(scenario, name) for name in among or stocks_of(scenario)]
    has_run = [any(returns_in(stock, parity) for stock in stocks) for parity in (0, 1)]
    return [year for year in fished_years(scenario) if has_run[year % 2]]


def tested_stocks(scenario: ScenarioKeys, name: str) -> list[str]:
    objective, key = scenario.objectives[name], join_key(["objectives", name])
    if not objective.is_on_many:
        return [one_of(f"{key}.stock", objective.stock or scenario.stock, stocks_of(scenario))]
    named = objective.stocks if isinstance(objective.stocks, tuple) else stocks_of(scenario)
    return [one_of(f"{key}.stocks", stock, stocks_of(scenario)) for stock in named]


def horizon_of(scenario: ScenarioKeys, stock: str) -> range:
    """The fished years up to the stock's own `last_year`."""
    years = fished_years(scenario)
    last = stocks_of(scenario)[stock].last_year
    return years if last is None else years[: max(last - years[0] + 1, 1)]


def objective_for(scenario: ScenarioKeys, name: str, whose: str) -> Objective:
    """As it tests one stock, with that stock's own window and last year."""
    objective, stock = scenario.objectives[name], stocks_of(scenario)[whose]
    if stock.last_year is None and objective.window != GENERATION:
        return objective
    window, last = objective.window, objective.to_year or horizon_of(scenario, whose)[-1]
    if window == GENERATION:
        dominant_year = stock.dominant_year if objective.when == "end" else None
        years = last_generation(last, stock.generation or generation_of(stock), dominant_year)
        window, last = len(years), years[-1]
    keys: dict[str, Any] = vars(objective) | {"window": window, "to_year": last}
    return Objective.model_construct(**keys)


def tested_span(scenario: ScenarioKeys, name: str, whose: str) -> range:
    """The years of the window that an objective tests last."""
    years = tested_years(scenario, name, whose)
    runs = objective_for(scenario, name, whose).runs_in_window(years.step)
    return range(years[-1] - (runs - 1) * years.step, years[-1] + 1, years.step)


def tested_years(scenario: ScenarioKeys, name: str, whose: str | None = None) -> range:  # noqa: PT028
    """The years in which an objective tests a stock, by default its first.

    They step by 2 for a line of pink salmon.
    """
    whose, key = whose or tested_stocks(scenario, name)[0], join_key(["objectives", name])
    objective, stock = objective_for(scenario, name, whose), stocks_of(scenario)[whose]
    years = objective.years(key, run_years(scenario), fished_years(scenario)[0])
    if stock.return_years is None:
        return years
    last = years[-1] - (not returns_in(stock, years[-1]))
    first = last if objective.when == "end" else years[0] + (not returns_in(stock, years[0]))
    known_from = (
        scenario.first_year
        if objective.quantity in KNOWN_FROM_THE_START
        else fished_years(scenario)[0]
    )
    if not known_from + 2 * (objective.runs_in_window(2) - 1) <= first <= last:
        raise InputError(
            f"{key}: tests no year with a run, since the stock returns only in "
            f"{stock.return_years} years. Change its from_year or to_year."
        )
    return range(first, last + 1, 2)


def threshold_of(scenario: ScenarioKeys, objective: Objective, whose: str | None = None) -> ByDraw:
    """With any benchmark that it names looked up."""
    if not isinstance(name := objective.threshold, str):
        return name
    first = objective.stocks[0] if isinstance(objective.stocks, tuple) else None
    fish, times = (
        benchmarks_of(stock_named(scenario, whose or objective.stock or first))[name],
        objective.times or 1,
    )
    if times == 1:
        return fish
    return tuple((times * np.array(fish)).tolist()) if isinstance(fish, tuple) else times * fish


def typical_threshold(
    scenario: ScenarioKeys, objective: Objective, whose: str | None = None
) -> float:
    """The median, where each draw has its own."""
    return float(np.median(threshold_of(scenario, objective, whose)))


def benchmarks_by_draw(scenario: ScenarioKeys, stock: str) -> set[str]:
    """Those of which a trial uses its own draw. A rule uses only the medians."""
    objectives = scenario.objectives.items()
    named = {own.threshold for name, own in objectives if stock in tested_stocks(scenario, name)}
    return {name for name in named if isinstance(name, str)} | (
        {"s_gen"} if scenario.assessment else set()
    )
