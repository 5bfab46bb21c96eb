"""The performance measures. Tables, ranking, searches, figures and reports all read these."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

from cultus._base.text import spoken
from cultus._model.ages import egg_limit_of
from cultus._model.fisheries import fisheries_of
from cultus._model.layout import ScenarioKeys, fished_years, seasons_of, stocks_of, tested_stocks
from cultus._model.stock import Stock
from cultus._model.strays import one_way_stocks

Unit = Literal[
    "probability", "points", "share", "index", "ratio", "dollars", "fish", "eggs", "years"
]
Better = Literal[1, -1]
MORE: Better = 1
LESS: Better = -1


class OfSeries(NamedTuple):
    """Has the engine summarise a quantity over the fished years, which needs no new Rust."""

    quantity: str
    summary: Literal["total", "mean", "variation", "none_for", "horizons"] = "mean"
    stocks: Callable[[ScenarioKeys], list[str]] = lambda scenario: list(stocks_of(scenario))
    """Whose series are added together."""


@dataclass(frozen=True)
class Measure:
    name: str
    """Its column in a summary."""
    label: str
    unit: Unit
    """A share is shown as a percentage, and an index, which is also from 0 to 1, is not."""
    better: Better
    outcome: str
    """What the engine calls the total of one trial, in `projection.rs`."""
    per: Callable[[ScenarioKeys], float] = lambda _: 1
    """What that total is divided by."""
    applies: Callable[[ScenarioKeys], object] = lambda _: True
    shows_error: bool = False
    given: str | None = None
    """Where it is a mean over only some trials, the outcome that is 1 in those."""
    series: OfSeries | None = None
    worst_of: Callable[[ScenarioKeys], list[str]] | None = None
    """Where it is the figure of whichever stock does worst, the stocks."""

    def outcomes(self, scenario: ScenarioKeys) -> list[str]:
        """Its one outcome, or one for each stock of which it takes the worst."""
        stocks = self.worst_of(scenario) if self.worst_of else None
        return [of_stock(self.outcome, stock) for stock in stocks] if stocks else [self.outcome]

    def is_mean(self, scenario: ScenarioKeys) -> bool:
        """Whether it is a plain mean over all trials, so that differences can be paired."""
        return self.given is None and len(self.outcomes(scenario)) == 1

    @property
    def is_proportion(self) -> bool:
        return self.unit in ("probability", "points", "share", "index")


def of_stock(outcome: str, stock: str) -> str:
    """No name has a tab in it, so this cannot be taken for another outcome."""
    return f"{outcome}\t{stock}"


def _years(scenario: ScenarioKeys) -> int:
    return len(fished_years(scenario))


def _seasons(scenario: ScenarioKeys) -> float:
    fisheries = fisheries_of(scenario)
    return sum(len(seasons_of(scenario, own.stocks)) for own in fisheries) / len(fisheries)


def _priced(scenario: ScenarioKeys) -> bool:
    return scenario.price is not None


def hatchery_stocks(scenario: ScenarioKeys) -> list[str]:
    return [name for name, stock in stocks_of(scenario).items() if stock.hatchery]


def _hatchery(scenario: ScenarioKeys) -> list[str]:
    """The stock that the summary's hatchery measures are of: the first that has one."""
    return hatchery_stocks(scenario)[:1]


def has_detailed_hatchery(stock: Stock) -> bool:
    return stock.hatchery is not None and stock.hatchery.is_detailed


def _detailed(scenario: ScenarioKeys) -> bool:
    return any(has_detailed_hatchery(stocks_of(scenario)[name]) for name in _hatchery(scenario))


def _is_mixed_stock(scenario: ScenarioKeys) -> bool:
    on_many = any(objective.is_on_many for objective in scenario.objectives.values())
    return bool(scenario.groups or scenario.rule_sees or scenario.assessment or on_many)


def mortal_stocks(scenario: ScenarioKeys) -> list[str]:
    """Those that can die out."""
    stocks = stocks_of(scenario).items()
    return [name for name, own in stocks if scenario.whole_fish or own.extinction_threshold]


def _is_one_way(scenario: ScenarioKeys) -> bool:
    return any(name in one_way_stocks(scenario) for name in _hatchery(scenario))


def kills_more_than_it_keeps(scenario: ScenarioKeys) -> bool:
    """Whether a stock has ocean ages or releases fish, so that its catch is not the whole story."""
    return any(stock.ocean or stock.kept is not None for stock in stocks_of(scenario).values())


def _egg_stock(scenario: ScenarioKeys) -> list[str]:
    """The stock that the summary's eggs are of: the first that has any."""
    return [name for name, stock in stocks_of(scenario).items() if stock.eggs][:1]


def _egg_limit(scenario: ScenarioKeys) -> float:
    return sum(egg_limit_of(stocks_of(scenario)[name]) or 0 for name in _egg_stock(scenario))


def _of_hatchery(name: str, label: str, unit: Unit, better: Better, quantity: str) -> Measure:
    series = OfSeries(quantity, stocks=_hatchery)
    return Measure(name, label, unit, better, name, applies=_detailed, series=series)


# fmt: off
_DECLARED = (
    Measure("revenue", "Total revenue", "dollars", MORE, "revenue", applies=_priced),
    Measure("annual_revenue", "Annual revenue", "dollars", MORE, "revenue",
            per=_years, applies=_priced, shows_error=True),
    Measure("closed_years", "Closed years", "years", LESS, "closed_years"),
    Measure("small_harvest_years", "Small-harvest years", "years", LESS, "small_harvest_years"),
    Measure("min_rate_share", "Share of years at or below the lowest rate", "share", LESS,
            "min_rate_years", per=_seasons),
    Measure("annual_catch", "Annual catch", "fish", MORE, "catch", per=_years, shows_error=True),
    Measure("annual_ocean_catch", "Annual catch at sea", "fish", MORE, "ocean_catch",
            applies=kills_more_than_it_keeps, series=OfSeries("ocean_catch", "horizons")),
    Measure("annual_terminal_catch", "Annual terminal catch", "fish", MORE, "terminal_catch",
            applies=kills_more_than_it_keeps, series=OfSeries("terminal_catch", "horizons")),
    Measure("annual_incidental_deaths", "Annual incidental deaths", "fish", LESS,
            "incidental_deaths", applies=kills_more_than_it_keeps,
            series=OfSeries("incidental_deaths", "horizons")),
    Measure("exploitation_rate", "Exploitation rate in adult equivalents", "share", LESS,
            "exploitation_rate", applies=kills_more_than_it_keeps,
            series=OfSeries("exploitation_rate", stocks=lambda scenario: [scenario.stock])),
    Measure("eggs", "Eggs", "eggs", MORE, "eggs", applies=_egg_stock,
            series=OfSeries("eggs", stocks=_egg_stock)),
    Measure("eggs_over_limit", "Eggs over their limit", "ratio", MORE, "eggs", per=_egg_limit,
            applies=_egg_limit, series=OfSeries("eggs", stocks=_egg_stock)),
    Measure("wild_share", "Wild share of spawners", "share", MORE, "wild_share", applies=_hatchery),
    Measure("phos", "Hatchery share of spawners (pHOS)", "share", LESS, "phos", applies=_hatchery),
    Measure("pni", "Proportionate natural influence (PNI)", "index", MORE, "pni",
            applies=_hatchery),
    Measure("pni_one_way", "PNI without natural parents", "index", MORE, "pni_one_way",
            applies=_is_one_way, series=OfSeries("pni_one_way", stocks=_hatchery)),
    _of_hatchery("pnob", "Natural-origin share of broodstock (pNOB)", "share", MORE, "pnob"),
    _of_hatchery("fitness", "Fitness in the river", "index", MORE, "fitness"),
    _of_hatchery("natural_spawners", "Natural-origin spawners", "fish", MORE, "natural_spawners"),
    _of_hatchery("policy_wild_spawners", "Spawners with two natural-origin parents", "fish", MORE,
                 "policy_wild_spawners"),
    _of_hatchery("annual_broodstock", "Annual broodstock", "fish", LESS, "broodstock"),
    _of_hatchery("annual_releases", "Annual releases", "fish", MORE, "releases"),
    Measure("extinction_risk", "Probability of extinction", "probability", LESS, "extinct",
            applies=mortal_stocks, shows_error=True,
            series=OfSeries("natural_spawners", "none_for"), worst_of=mortal_stocks),
    Measure("catch_variation", "Year-to-year variation of catch", "ratio", LESS, "catch_variation",
            applies=_is_mixed_stock, series=OfSeries("catch", "variation")),
    Measure("false_safe_share", "Share of years wrongly taken to be above s_gen", "share", LESS,
            "falsely_safe", per=lambda scenario: len(stocks_of(scenario)),
            applies=lambda scenario: scenario.assessment, series=OfSeries("falsely_safe")),
)
# Further columns of `by_stock`. Every measure of a series is taken there for each stock as well.
OF_EACH_STOCK = (
    Measure("spawners", "Spawners", "fish", MORE, "spawners", series=OfSeries("spawners")),
    Measure("annual_catch", "Annual catch", "fish", MORE, "catch", per=_years,
            series=OfSeries("catch", "total")),
    Measure("annual_revenue", "Annual revenue", "dollars", MORE, "revenue", per=_years,
            applies=_priced, series=OfSeries("revenue", "total")),
)
# fmt: on


def _probability(objective: str, better: Better = MORE) -> Measure:
    label = f"Probability of {spoken(objective)}"
    outcome = f"met:{objective}"
    return Measure(f"p_{objective}", label, "probability", better, outcome, shows_error=True)


def _extra(objective: str) -> Measure:
    name, label = f"extra_{objective}", f"Extra risk of {spoken(objective)}"
    return Measure(name, label, "points", LESS, f"extra:{objective}", shows_error=True)


def _of_objective(scenario: ScenarioKeys, name: str) -> list[Measure]:
    own = scenario.objectives[name]
    extra = [] if own.extra_at_most is None else [_extra(name)]
    return [*extra, _probability(name, MORE if own.is_wanted else LESS)]


def objective_of(column: str) -> str:
    """The objective whose probability or extra risk a measure is, or nothing."""
    kind, _, name = column.partition("_")
    return name if kind in ("p", "extra") else ""


def _over_horizons(scenario: ScenarioKeys, measure: Measure) -> Measure:
    """Where stocks' horizons differ, a yearly mean is the sum of each one's own."""
    differ = any(stock.last_year for stock in stocks_of(scenario).values())
    if not (differ and measure.name in ("annual_catch", "annual_revenue")):
        return measure
    series = OfSeries(measure.name.removeprefix("annual_"), "horizons")
    return replace(measure, outcome=measure.name, per=Measure.per, series=series)


def _years_to(objective: str) -> Measure:
    name, label = f"years_to_{objective}", f"Years to {spoken(objective)}"
    return Measure(name, label, "years", LESS, f"year:{objective}", given=f"met:{objective}")


def measures(scenario: ScenarioKeys) -> dict[str, Measure]:
    """Those that a scenario has, in the order of a summary's columns."""
    objectives = scenario.objectives.items()
    found: list[Measure] = []
    for name, own in objectives:
        each = own.stocks is not None and own.share_of_stocks is None
        worst_of = partial(tested_stocks, name=name) if each else None
        found += (replace(m, worst_of=worst_of) for m in _of_objective(scenario, name))
    found += map(_years_to, timed_objectives(scenario))
    found += (_over_horizons(scenario, m) for m in _DECLARED if m.applies(scenario))
    return {measure.name: measure for measure in found}


def measures_of_stock(scenario: ScenarioKeys, name: str) -> dict[str, Measure]:
    """The columns of one stock's row in `by_stock`."""
    stock, found = stocks_of(scenario)[name], []
    for objective, own in scenario.objectives.items():
        if name in tested_stocks(scenario, objective):
            for measure in _of_objective(scenario, objective):
                outcome = of_stock(measure.outcome, name) if own.is_on_many else measure.outcome
                found.append(replace(measure, outcome=outcome))
    applies: dict[object, object] = {
        _detailed: has_detailed_hatchery(stock),
        _is_mixed_stock: True,
        mortal_stocks: name in mortal_stocks(scenario),
        _is_one_way: name in one_way_stocks(scenario),
        _egg_stock: stock.eggs,
        _egg_limit: egg_limit_of(stock),
    }
    for measure in (*OF_EACH_STOCK, *_DECLARED):
        if measure.series and applies.get(measure.applies, measure.applies(scenario)):
            own_measure = _over_horizons(scenario, measure)
            per = own_measure.per if measure in OF_EACH_STOCK else Measure.per
            if measure.per is _egg_limit:
                per = lambda _: egg_limit_of(stock) or 1  # noqa: E731
            outcome = of_stock(measure.outcome, name)
            found.append(replace(own_measure, outcome=outcome, per=per, worst_of=None))
        elif measure.applies is _hatchery and stock.hatchery:
            place = (
                "" if name in _hatchery(scenario) else f"@{list(stocks_of(scenario)).index(name)}"
            )
            found.append(replace(measure, outcome=measure.outcome + place))
    return {measure.name: measure for measure in found}


def timed_objectives(scenario: ScenarioKeys) -> list[str]:
    return [name for name, objective in scenario.objectives.items() if objective.is_timed]


def fishery_value(scenario: ScenarioKeys) -> str:
    """The measure of what the fishery gets."""
    return "annual_revenue" if _priced(scenario) else "annual_catch"


def label_of(column: str) -> str:
    """A column that is no measure is its own label."""
    measure = _named(column)
    return measure.label if measure else column


def unit_of(column: str) -> Unit | None:
    measure = _named(column)
    return measure.unit if measure else None


def _named(column: str) -> Measure | None:
    for prefix, make in (("p_", _probability), ("extra_", _extra), ("years_to_", _years_to)):
        if column.startswith(prefix):
            return make(column.removeprefix(prefix))
    return next(
        (measure for measure in (*_DECLARED, *OF_EACH_STOCK) if measure.name == column), None
    )
