"""Flattens one case of a scenario into the engine's input."""

from collections.abc import Sequence

import numpy as np
from pydantic_core import to_json

from cultus._base.schema import Json
from cultus._model.environment import correlation_factor
from cultus._model.fisheries import (
    Fishery,
    believed,
    fisheries_of,
    ocean_fishery,
    release_mortality_of,
)
from cultus._model.layout import (
    benchmarks_by_draw,
    fished_years,
    programme_of,
    run_years,
    seasons_of,
    stocks_of,
    strategies_of,
)
from cultus._model.management import Strategy
from cultus._model.scenario import Scenario
from cultus._model.schedule import by_year
from cultus._model.stage_actions import MULTIPLIERS, Action, strength_in
from cultus._model.stock import (
    Stock,
    counted_returns,
    draw_lists,
    named_stages,
    returns_in,
    smolt_age_of,
    stages_of,
    states_of_stage,
)
from cultus._run.by_age import by_age_input, links_input
from cultus._run.hatcheries import hatchery_input, over_the_run, programme_input
from cultus._run.outcomes import objectives_input
from cultus._run.regions import covariate_input, hashed, outlook_input


def engine_input(case: Scenario, measures: Sequence[Json] = (), in_pairs: bool = True) -> bytes:
    model = {
        "years": case.years,
        "stocks": [_stock(case, name, stock) for name, stock in stocks_of(case).items()],
        "groups": [_group(case, fishery) for fishery in fisheries_of(case)],
        "ocean_rule_sees": [list(stocks_of(case)).index(name) for name in ocean_fishery(case).sees],
        "harvest_rate_sd": case.harvest_rate_sd,
        "run_size_sigma": case.run_size_sigma,
        "small_harvest_rate": case.small_harvest_rate,
        "discount_rate": case.discount_rate,
        "pre_spawn_mortality": by_year("", case.pre_spawn_mortality, run_years(case), None),
        "bad_years": case.bad_years or {},
        "correlation_factor": correlation_factor(case.correlation, list(stocks_of(case))),
        "bias_correction": case.bias_correction,
        "en_route_correlation": 1
        if case.en_route_correlation is None
        else case.en_route_correlation,
        "whole_fish": bool(case.whole_fish),
        "independent_trials": not in_pairs,
        "assessment": case.assessment,
        "predator": predator_input(case),
        "strategies": [strategy_input(case, strategy) for strategy in strategies_of(case).values()],
        **objectives_input(case),
        "measures": measures,
    }
    return to_json(model)


def stream_of(scenario: Scenario, stock: str) -> int:
    """A companion's draws go by its name, so adding or moving another leaves them alone."""
    if stock == scenario.stock:
        return 0
    return hashed(stock)


def group_stream(scenario: Scenario, group: str) -> int:
    """The focal stock's group has the draws that a single fishery would."""
    return (
        hashed(group)
        if scenario.stock not in (scenario.groups or {}).get(group, [scenario.stock])
        else 0
    )


def action_stream(name: str) -> int:
    """An action's draws go by its name, so strategies share them."""
    return hashed(name)


def _group(case: Scenario, fishery: Fishery) -> Json:
    empty = {*fished_years(case)} - {*seasons_of(case, fishery.stocks)}
    return {
        "stream": group_stream(case, fishery.name),
        "rule_sees": [list(stocks_of(case)).index(name) for name in fishery.sees],
        "empty_years": sorted(year - case.first_year for year in empty),
        "run_size_sigma": (case.run_size_sigma_by_group or {}).get(fishery.name),
    }


def _stock(case: Scenario, name: str, stock: Stock) -> Json:
    first, *rest = (_stage(case, stock, stage) for stage in stages_of(stock))
    if len(first["weights"]) == 1:
        # A fixed curve goes with every draw of the start and the benchmarks.
        sizes = (size for _, size in draw_lists(stock, benchmarks_by_draw(case, name)))
        first["weights"] = [1.0] * max(sizes, default=1)
    second: Json | None = {"curve": rest[0]} if rest else None
    if rest and stock.recruits and stock.recruits.paired:
        # A curve whose every parameter was fixed goes with any draw.
        rest[0]["paired"] = len(rest[0]["weights"]) == len(first["weights"])
    if marine := stock.marine_survival:
        mean = by_year("", marine.mean, run_years(case), None)
        second = {"marine_survival": dict(marine) | {"mean": mean}}
    return {
        "stream": stream_of(case, name),
        "spawners": (stock.start_draws and stock.start_draws.spawners) or stock.spawners,
        "ages": sorted((int(age), share) for age, share in stock.ages.items() if share > 0),
        "counted_recruits": [
            {"year": brood + age - case.first_year, "age": age, "fish": fish}
            for brood, age, fish in counted_returns(stock)
            if brood + age in run_years(case)
        ],
        "counted_smolts": [
            {"brood": int(brood) - case.first_year, "natural": own.natural}
            | {"hatchery": own.hatchery or 0}
            for brood, own in (stock.counted_smolts or {}).items()
        ],
        "female_share": stock.female_share,
        **_fate(case, name, stock),
        "region": hashed(stock.region) if stock.region else 0,
        "shared_outlook": outlook_input(stock),
        "benchmarks": _benchmarks(case, stock),
        "hatchery": hatchery_input(stock),
        "smolt_age": smolt_age_of(stock),
        "start_smolts": stock.start_smolts or (),
        "first_stage": first,
        "second_stage": second,
    }


def _fate(case: Scenario, name: str, stock: Stock) -> Json:
    group, fishery = next(each for each in enumerate(fisheries_of(case)) if name in each[1].stocks)
    price, losses = (
        (case.price if stock.price is None else stock.price) or 0,
        stock.en_route_mortality,
    )
    or_none = (
        "en_route_sd",
        "age_variation",
        "extinction_threshold",
        "shared_noise",
        "shared_drift",
    )
    return {
        "price": price,
        "terminal_price": price if stock.terminal_price is None else stock.terminal_price,
        "return_years": stock.return_years and int(not returns_in(stock, case.first_year)),
        "group": group,
        "by_age": (by_age := by_age_input(case, name, price)),
        "vulnerability": None if by_age or stock.vulnerability == 1 else stock.vulnerability,
        "release_mortality": release_mortality_of(case, fishery),
        "terminal_release_mortality": stock.hatchery and stock.hatchery.release_mortality,
        "en_route_mortality": by_year("", losses, run_years(case), None) if losses else [],
        **{key: getattr(stock, key) or 0 for key in or_none},
    } | ({} if losses else {"en_route_sd": 0})


def _benchmarks(case: Scenario, stock: Stock) -> Json | None:
    if not stock.benchmarks:
        return None
    if case.assessment is None:
        return believed(stock) | {"true_s_gen": 0, "record": []}
    rows = stock.counts or ()
    broods = ((row.brood_year - case.first_year, row.of("spawners"), row.recruits) for row in rows)
    record = [brood for brood in broods if None not in brood]
    return believed(stock) | {"true_s_gen": stock.benchmarks["s_gen"], "record": record}


def _stage(case: Scenario, stock: Stock, name: str) -> Json:
    stage, states = stages_of(stock)[name], states_of_stage(stock, name)
    columns = {parameter: values.tolist() for parameter, values in states.values.items()}
    productivity = []
    if stage.productivity != 1 or stage.productivity_trend:
        steps = by_year("", stage.productivity, run_years(case), 1)
        start, growth = len(case.spawners), 1 + stage.productivity_trend
        productivity = [step * growth ** max(0, year - start) for year, step in enumerate(steps)]
    effects = [np.size(own.effect) for own in (stage.covariates or {}).values()]
    # A curve whose every parameter was fixed goes with any draw of an effect.
    weights = states.weights if len(states.weights) > 1 else np.ones(max(effects, default=1))
    return {
        "curve": stage.curve,
        "unit": stage.unit,
        "lines": [
            {parameter: rows[line % len(rows)] for parameter, rows in columns.items()}
            for line in range(stage.lines)
        ],
        "weights": weights.tolist(),
        "productivity": productivity,
        "covariates": [
            covariate_input(*each, run_years(case)) for each in (stage.covariates or {}).items()
        ],
        "first_new_brood": 0
        if stage.last_brood is None
        else stage.last_brood + 1 - case.first_year,
        "ceiling": stage.ceiling,
        "links": links_input(stock, name),
    }


def _past_fishing(case: Scenario, years: range) -> list[float]:
    if (predator := case.predator) is None:
        return [0.0] * len(years)
    past = dict(enumerate(predator.past_fishing_mortality, predator.first_year))
    return [past.get(year, 0.0) for year in years]


def predator_input(case: Scenario) -> Json | None:
    if (predator := case.predator) is None:
        return None
    start = predator.first_year if predator.past_fishing_mortality else case.first_year
    reference = predator.unfished_abundance() if predator.reference is None else predator.reference
    return {
        "life_history": predator.engine_input(),
        "k": predator.k,
        "reference": reference,
        "past_fishing_mortality": _past_fishing(case, range(start, case.first_year)),
    }


def strategy_input(case: Scenario, strategy: Strategy) -> Json:
    removal = over_the_run(case, strategy.predator_fishing_mortality)
    for year, fishing in enumerate(_past_fishing(case, run_years(case))):
        removal[year] += fishing
    return {
        "programmes": [
            programme_input(case, name, programme_of(case, strategy, name))
            for name in stocks_of(case)
        ],
        "predator_fishing_mortality": removal,
        "gains": [_gain(case, name, own) for name, own in (strategy.actions or {}).items()],
    }


def _gain(case: Scenario, name: str, action: Action) -> Json:
    whose = action.stock or case.stock
    stock, years, stage = stocks_of(case)[whose], run_years(case), action.stage
    named = {own: (curve, place) for own, curve, place in named_stages(stock)}
    stage, link = named.get(stage, (stage, None))
    if stage == "marine_survival":
        years = range(years.start + smolt_age_of(stock), years.stop + smolt_age_of(stock))
    if stage in ("smolts", "recruits", "marine_survival"):
        stage = "first" if stage == next(iter(stages_of(stock))) else "second"
    return {
        "stock": list(stocks_of(case)).index(whose),
        "stage": stage,
        "link": link,
        "stream": action_stream(name),
        "strength": strength_in(action, years, fished_years(case)),
        **{key: getattr(action, key) for key in (*MULTIPLIERS, "chance", "effect_sigma")},
    }
