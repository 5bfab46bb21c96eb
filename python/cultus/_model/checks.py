"""Checks that span the parts of a scenario."""

from collections.abc import Mapping

import numpy as np

from cultus._base import limits
from cultus._base.errors import InputError, one_of, suggest
from cultus._base.keys import join_key, split_key
from cultus._base.schema import Section
from cultus._model import fisheries
from cultus._model.ages import EGG_LIMIT, benchmarks_of, check_ages
from cultus._model.environment import correlation_factor
from cultus._model.layout import (
    ScenarioKeys,
    benchmarks_by_draw,
    fished_years,
    key_of,
    objective_for,
    programme_of,
    run_years,
    seasons_of,
    stock_named,
    stocks_of,
    tested_stocks,
    tested_years,
)
from cultus._model.management import HATCHERY_SCHEDULES
from cultus._model.objectives import HATCHERY_QUANTITIES
from cultus._model.schedule import by_year
from cultus._model.stage_actions import check_action
from cultus._model.stock import (
    Stock,
    counted_returns,
    draw_lists,
    returns_in,
    stages_of,
    states_of_stage,
)
from cultus._model.strays import check_strays, only_receives_strays


def layout(scenario: ScenarioKeys) -> object:
    """What fixes the rows and columns of a result, and so must be the same in every case."""
    parts = (
        scenario.price is None,
        [(not s.hatchery, not s.ocean, not s.eggs) for s in stocks_of(scenario).values()],
        len(scenario.spawners),
    )
    lines = [stock.return_years for stock in stocks_of(scenario).values()]
    return list(scenario.companions), list(scenario.strategies), parts, lines


def check_layout(scenario: ScenarioKeys) -> None:
    if not seasons_of(scenario):
        raise InputError(
            f"years: {scenario.years} leaves none to simulate after the "
            f"{len(scenario.spawners)} years of given spawners. Raise it."
        )
    if scenario.stock in scenario.companions:
        raise InputError(f"companions: {scenario.stock!r} is the focal stock. Rename one.")
    if len(stocks_of(scenario)) > limits.STOCKS:
        raise InputError(f"companions: a scenario holds at most {limits.STOCKS} stocks.")
    if len(scenario.objectives) > limits.OBJECTIVES:
        raise InputError(f"objectives: a scenario holds at most {limits.OBJECTIVES}.")
    fisheries.check_groups(scenario)
    for key in scenario.assumed or ():
        _check_assumed(scenario, key)
    earlier: dict[str, int] = {}  # the first year in which each can be met
    for name, objective in scenario.objectives.items():
        key = join_key(["objectives", name])
        years = tested_years(scenario, name)
        for stock in tested_stocks(scenario, name):
            _check_tested(scenario, name, stock)
        if objective.after in earlier and scenario.objectives[objective.after].is_on_many:
            raise InputError(f"{key}.after: cannot follow an objective on several stocks.")
        if objective.after is not None and objective.after not in earlier:
            raise InputError(
                f"{key}.after: {objective.after!r} is not an objective listed before it. "
                + suggest(objective.after, earlier)
            )
        if objective.after is not None and earlier[objective.after] >= years[-1]:
            raise InputError(
                f"{key}.after: {objective.after!r} is not met before {earlier[objective.after]}, "
                "which leaves no later year to test. Give that objective an earlier to_year."
            )
        if f"{name}_se" in scenario.objectives:
            raise InputError(f"{key}_se: would share a column with {name}'s error. Rename it.")
        earlier[name] = years[-1 if objective.when == "every" else 0]


def _check_assumed(scenario: ScenarioKeys, key: str) -> None:
    """A misspelt key would leave an assumption without its label."""
    table: object = scenario
    for part in split_key(key):
        if isinstance(table, tuple):
            table = {str(place): own for place, own in enumerate(table)}
        known = (
            table
            if isinstance(table, Mapping)
            else dict(table)
            if isinstance(table, Section)
            else {}
        )
        if part not in known:
            raise InputError(f"assumed: {key!r} is not in the scenario. {suggest(part, known)}")
        table = known[part]


def _check_tested(scenario: ScenarioKeys, name: str, whose: str) -> None:
    objective, key = objective_for(scenario, name, whose), join_key(["objectives", name])
    stock, years = stock_named(scenario, whose), tested_years(scenario, name, whose)
    if objective.statistic == "trend" and objective.runs_in_window(years.step) < 2:
        raise InputError(f"{key}.window: a trend needs at least two runs. Lengthen it.")
    known = benchmarks_of(stock)
    if isinstance(benchmark := objective.threshold, str) and benchmark not in known:
        raise InputError(
            f"{key}.{objective.side}: {benchmark!r} is not one of the stock's benchmarks, for "
            f"{whose}. {suggest(benchmark, known)}"
        )
    if objective.quantity == "eggs" and stock.eggs is None:
        raise InputError(f"{key}.quantity: {whose} has no [eggs] table, and so no eggs.")
    if benchmark in (EGG_LIMIT, *fisheries.BENCHMARKS) and (benchmark == EGG_LIMIT) != (
        objective.quantity == "eggs"
    ):
        raise InputError(
            f"{key}.{objective.side}: {benchmark} and {objective.quantity} are not in one unit. "
            f'Test quantity = "eggs" against {EGG_LIMIT}, and fish against the others.'
        )
    if objective.quantity in HATCHERY_QUANTITIES and stock.hatchery is None:
        raise InputError(
            f"{key}.quantity: {whose} has no hatchery, and so no {objective.quantity}."
        )


def check_case(scenario: ScenarioKeys) -> None:
    """What must hold once the hypotheses have been applied."""
    by_year("pre_spawn_mortality", scenario.pre_spawn_mortality, run_years(scenario), None)
    correlation_factor(scenario.correlation, list(stocks_of(scenario)))
    _check_stocks(scenario)
    check_strays(scenario)
    _check_strategies(scenario)
    for name, stock in stocks_of(scenario).items():
        check_ages(key_of(scenario, name), stock)
        _check_hatchery(key_of(scenario, name), stock, not only_receives_strays(scenario, name))
    for name in ("k", "compensation") if scenario.predator else ():
        if getattr(scenario.predator, name) is None:
            raise InputError(f"predator.{name}: is missing. Give a value, or hypotheses.")
    if (predator := scenario.predator) and predator.past_fishing_mortality:
        run = run_years(scenario)
        if not run[0] - limits.YEARS <= predator.first_year <= run[-1]:
            raise InputError(
                f"predator.first_year: {predator.first_year} puts past_fishing_mortality far "
                f"outside the run, {run[0]}-{run[-1]}. Give the year of the first removal."
            )
    _check_fisheries(scenario)
    bad_years = scenario.bad_years
    has_marine = any(stock.marine_survival for stock in stocks_of(scenario).values())
    if bad_years and bad_years.marine_survival and not has_marine:
        raise InputError("bad_years.marine_survival: no stock has a marine_survival to change.")


def _check_stocks(scenario: ScenarioKeys) -> None:
    years = run_years(scenario)
    for name, stock in stocks_of(scenario).items():
        key = key_of(scenario, name)
        if len(stock.spawners) > len(scenario.spawners):
            raise InputError(f"{key}spawners: cannot cover more years than the focal stock's.")
        prices = stock.price, stock.terminal_price, stock.ocean and stock.ocean.price
        if prices != (None,) * 3 and scenario.price is None:
            raise InputError(f"price: is missing, though {name} has one. Give it, even if 0.")
        for stage_name, stage in stages_of(stock).items():
            stage.check_complete(key + stage_name)
            by_year(f"{key}{stage_name}.productivity", stage.productivity, years, 1)
            last = years[0] + len(stock.spawners) - 1
            if stage.last_brood is not None and not years[0] - 1 <= stage.last_brood <= last:
                raise InputError(
                    f"{key}{stage_name}.last_brood: {stage.last_brood} must be from "
                    f"{years[0] - 1}, the year before first_year, to {last}, when the given "
                    "spawners end."
                )
        _check_counted(key, stock, years[0])
        _check_draws_pair_up(key, stock, benchmarks_by_draw(scenario, name))
        if stock.en_route_mortality is not None:
            by_year(f"{key}en_route_mortality", stock.en_route_mortality, years, None)
        if scenario.correlation and (stock.shared_noise or stock.shared_drift):
            raise InputError(
                f"correlation: and {name}'s shared_noise or shared_drift both say how stocks vary "
                "together. Keep shared_noise and shared_drift, and remove correlation."
            )
        if np.max((stock.benchmarks or {}).get("u_msy", 0)) >= 1:
            raise InputError(f"{key}benchmarks.u_msy: is a rate, so must be below 1.")
        if stock.marine_survival:
            by_year(f"{key}marine_survival.mean", stock.marine_survival.mean, years, None)


def _check_counted(key: str, stock: Stock, first_year: int) -> None:
    given = dict(enumerate(stock.spawners, first_year))
    if stray := [year for year, fish in given.items() if fish and not returns_in(stock, year)]:
        raise InputError(
            f"{key}spawners: there are some in {stray[0]}, but the stock returns only in "
            f"{stock.return_years} years. Give 0 there, or check first_year."
        )
    for name, smolts in (stock.counted_smolts or {}).items():
        if not (name.isdecimal() and int(name) in given):
            raise InputError(
                f"{key}counted_smolts: {name!r} must be one of the years of given spawners, "
                f"{min(given)}-{max(given)}."
            )
        if smolts.hatchery and stock.hatchery is None:
            raise InputError(
                f"{key}counted_smolts.{name}.hatchery: needs a [{key}hatchery] table. Add one."
            )
    for brood, age, fish in counted_returns(stock):
        if brood > max(given):
            raise InputError(
                f"{key}counted_recruits.{brood}: that brood's spawners are simulated, so its "
                "recruits cannot be known. Give its spawners too, or remove it."
            )
        if np.any(fish) and not returns_in(stock, brood + age):
            raise InputError(
                f"{key}counted_recruits.{brood}: fish of age {age} come back in {brood + age}, but "
                f"the stock returns only in {stock.return_years} years."
            )


def _check_draws_pair_up(key: str, stock: Stock, benchmarks: set[str]) -> None:
    if stock.recruits and stock.recruits.paired:
        smolts, recruits = (len(states_of_stage(stock, own).weights) for own in stages_of(stock))
        if smolts != recruits and min(smolts, recruits) > 1:
            raise InputError(
                f"{key}recruits.paired: its {recruits:,} draws must pair with the {smolts:,} of "
                "smolts. Give as many, or remove this key."
            )
    if not (sizes := draw_lists(stock, benchmarks)):
        return
    stage = next(iter(stages_of(stock)))
    states = len(states_of_stage(stock, stage).weights)
    for name, size in sizes:
        # A curve whose every parameter was fixed goes with any draw.
        if size != (sizes[0][1] if states == 1 else states):
            raise InputError(
                f"{key}{name}: has {size:,} draws, which must pair with the {states:,} of {stage}."
            )


def _check_fisheries(scenario: ScenarioKeys) -> None:
    fisheries.check_rule(scenario, scenario.rule, "rule")
    for place, rule in enumerate(scenario.alternatives or ()):
        fisheries.check_rule(scenario, rule, f"alternatives.{place}")
    if scenario.assessment:
        stocks = list(stocks_of(scenario))
        fisheries.require_benchmarks(scenario, stocks, fisheries.BENCHMARKS, "the assessment")
    for fishery in fisheries.fisheries_of(scenario):
        fisheries.release_mortality_of(scenario, fishery)


def _check_hatchery(key: str, stock: Stock, releases: bool) -> None:
    if (hatchery := stock.hatchery) is None:
        return
    if stock.smolts and hatchery.smolt_to_adult is not None:
        raise InputError(
            f"{key}hatchery.smolt_to_adult: this stock has smolts. Give relative_survival."
        )
    if stock.smolts and hatchery.shared_survival is not None:
        raise InputError(
            f"{key}hatchery.shared_survival: this stock's hatchery smolts already share the "
            "natural ones' years at sea. Remove it."
        )
    one_stage = stock.smolts is None and releases
    if one_stage and (hatchery.smolt_to_adult is None or hatchery.relative_survival is not None):
        raise InputError(
            f"{key}hatchery.smolt_to_adult: a stock of one stage has no marine survival to be "
            "relative to. Give this, and not relative_survival."
        )
    if len(hatchery.start_smolts or ()) > len(stock.spawners):
        raise InputError(
            f"{key}hatchery.start_smolts: cannot cover more years than the given spawners."
        )


def _check_strategies(scenario: ScenarioKeys) -> None:
    years = fished_years(scenario)
    for name, strategy in scenario.strategies.items():
        key = join_key(["strategies", name]) + "."
        removal = f"{key}predator_fishing_mortality"
        removes = any(by_year(removal, strategy.predator_fishing_mortality or 0, years, 0))
        if removes and scenario.predator is None:
            raise InputError(f"{removal}: needs a [predator] table in the scenario. Add one.")
        for called, action in (strategy.actions or {}).items():
            own = key + join_key(["actions", called])
            whose = one_of(f"{own}.stock", action.stock or scenario.stock, stocks_of(scenario))
            check_action(own, action, stock_named(scenario, whose), years)
        for companion in strategy.companions or ():
            one_of(f"{key}companions", companion, scenario.companions)
        for whose, stock in stocks_of(scenario).items():
            programme, own = programme_of(scenario, strategy, whose), key_of(scenario, whose)
            for field in HATCHERY_SCHEDULES:
                if any(by_year(key + own + field, getattr(programme, field) or 0, years, 0)):
                    _check_release(key + own + field, own, stock, field)


def _check_release(key: str, own: str, stock: Stock, field: str) -> None:
    if (hatchery := stock.hatchery) is None:
        raise InputError(f"{key}: needs a [{own}hatchery] table in the scenario. Add one.")
    needed = {"smolt_releases": ["smolts_per_broodstock"], "fry_releases": ["fry_per_broodstock"]}
    keys = needed.get(field, []) * hatchery.needs_parents
    for name in keys + ["fry_survival"] * (field == "fry_releases"):
        if getattr(hatchery, name) is None:
            raise InputError(f"{own}hatchery.{name}: is missing, and {key} needs it.")
