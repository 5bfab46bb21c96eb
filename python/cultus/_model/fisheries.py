"""A scenario's mixed-stock fisheries, and what a rule comes to in each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import median_of
from cultus._base.errors import InputError, one_of, suggest
from cultus._base.keys import join_key
from cultus._model.ages import EGG_LIMIT, benchmarks_of, reference_eggs
from cultus._model.layout import ScenarioKeys, fished_years, key_of, stocks_of
from cultus._model.plans import FishingPlan
from cultus._model.rule_keys import (
    Rule,
    benchmarks_used,
    describe_rule,
    in_fish,
    is_nested,
    parts_of,
    variants_of,
)
from cultus._model.rule_shapes import ByYear
from cultus._model.schedule import by_year
from cultus._model.stock import Stock

BENCHMARKS = ("s_gen", "s_msy", "u_msy")


class Fishery(NamedTuple):
    name: str
    """That of the run that its rule sees: a group, "total", or a stock."""
    stocks: Sequence[str]
    sees: Sequence[str]
    is_terminal: bool = False
    is_at_sea: bool = False


def fisheries_of(scenario: ScenarioKeys) -> list[Fishery]:
    """The mixed-stock fisheries. Every stock is in one."""
    if scenario.groups:
        return [Fishery(name, stocks, stocks) for name, stocks in scenario.groups.items()]
    everyone = list(stocks_of(scenario))
    if scenario.rule_sees == "total":
        return [Fishery("total", everyone, everyone)]
    return [Fishery(scenario.stock, everyone, [scenario.stock])]


def ocean_fishery(scenario: ScenarioKeys) -> Fishery:
    """It sees the focal stock if the mixed-stock rule does, and otherwise all that it takes."""
    stocks = [name for name, stock in stocks_of(scenario).items() if stock.ocean]
    sees_all = scenario.groups or scenario.rule_sees == "total" or not scenario.ocean
    return Fishery("at sea", stocks, stocks if sees_all else [scenario.stock], is_at_sea=True)


def check_groups(scenario: ScenarioKeys) -> None:
    for group in scenario.run_size_sigma_by_group or ():
        if group not in (known := scenario.groups or {}):
            raise InputError(
                f"run_size_sigma_by_group: {group!r} is not a group. {suggest(group, known)}"
            )
    if not scenario.groups:
        return
    if scenario.rule_sees == "focal":
        raise InputError(
            "rule_sees: each group's rule sees its own total. Keep groups, and remove this."
        )
    homes: dict[str, str] = {}
    for group, stocks in scenario.groups.items():
        key = join_key(["groups", group])
        if not stocks:
            raise InputError(f"{key}: has no stocks. Name some, or remove it.")
        for stock in stocks:
            if one_of(key, stock, stocks_of(scenario)) in homes:
                raise InputError(
                    f"{key}: {stock!r} is already in {homes[stock]!r}. Keep it in one."
                )
            homes[stock] = group
    if left := [stock for stock in stocks_of(scenario) if stock not in homes]:
        raise InputError(f"groups: {left[0]!r} is in no group. Add it to one, or give it its own.")


def rules_by_fishery(
    scenario: ScenarioKeys, rule: Rule, field: str = "rule"
) -> list[tuple[Fishery, Rule]]:
    """The mixed-stock fisheries in order, and then any terminal ones and that at sea."""
    plan = rule if isinstance(rule, FishingPlan) else FishingPlan(mixed=rule)
    for group in plan.groups or ():
        if group not in (known := scenario.groups or {}):
            raise InputError(f"{field}.groups: {group!r} is not a group. {suggest(group, known)}")
    found = []
    for fishery in fisheries_of(scenario):
        if (own := (plan.groups or {}).get(fishery.name, plan.mixed)) is None:
            raise InputError(
                f"{field}.mixed: is missing, which leaves the {fishery.name} run with no rule. "
                "To close that fishery, give mixed a rate of 0."
            )
        found.append((fishery, own))
    for stock, own in (plan.terminal or {}).items():
        one_of(f"{field}.terminal", stock, stocks_of(scenario))
        found.append((Fishery(stock, [stock], [stock], is_terminal=True), own))
    if plan.ocean:
        if not (fishery := ocean_fishery(scenario)).stocks:
            raise InputError(f"{field}.ocean: no stock has an [ocean] table to fish. Add one.")
        found.append((fishery, plan.ocean))
    return found


def check_rule(scenario: ScenarioKeys, rule: Rule, field: str) -> None:
    if not (is_nested(rule) or benchmarks_used(rule)):
        return
    for fishery, own in rules_by_fishery(scenario, rule, field):
        for part in reversed(parts_of(own).values()):
            if needed := benchmarks_used(part):
                user = f'the rule "{describe_rule(part)}"'
                require_benchmarks(scenario, fishery.sees, needed, user)
            if isinstance(part, ByYear):
                places_by_year(scenario, part, f"{field}.by_year")


def places_by_year(scenario: ScenarioKeys, rule: ByYear, field: str = "") -> list[int]:
    """For each fished year, the place of its rule in the schedule."""
    places: dict[str, float] = {span: place for place, span in enumerate(rule.by_year)}
    return list(map(int, by_year(field, places, fished_years(scenario), None)))


def require_benchmarks(
    scenario: ScenarioKeys, stocks: Sequence[str], names: Sequence[str], user: str
) -> None:
    for stock in stocks:
        for name in names:
            if name not in benchmarks_of(stocks_of(scenario)[stock]):
                raise InputError(
                    f"{key_of(scenario, stock)}benchmarks.{name}: {stock} has none, and {user} "
                    "needs it. Give it, or make the scenario from a fit."
                )


def believed(stock: Stock) -> dict[str, float]:
    """The median of each of a stock's benchmarks, or 0. The manager does not know the true draw."""
    return {
        name: float(median_of(np.ravel((stock.benchmarks or {}).get(name, 0))))
        for name in BENCHMARKS
    }


def in_spawners(stock: Stock, benchmark: str) -> float:
    """Its median. An egg limit is the spawners that would meet it, as in the fitted years."""
    value = float(np.median(benchmarks_of(stock)[benchmark]))
    return value / reference_eggs(stock) if benchmark == EGG_LIMIT else value


def believed_by(scenario: ScenarioKeys, fishery: Fishery, rule: Rule) -> dict[str, float]:
    """The benchmarks of the run that a rule sees, at the start and in fish of both sexes."""
    stocks = [stocks_of(scenario)[name] for name in fishery.sees]
    s_gen, s_msy, u_msy = np.array([list(believed(stock).values()) for stock in stocks]).T
    shares = np.array([stock.female_share or 1 for stock in stocks])
    s_gen, s_msy = s_gen / shares, s_msy / shares
    run = max((s_msy / (1 - u_msy).clip(1e-6)).sum(), 1e-30)
    totals = {"s_gen": s_gen.sum(), "s_msy": s_msy.sum(), "u_msy": 1 - s_msy.sum() / run}
    for name in {*benchmarks_used(rule)} - {*BENCHMARKS}:
        totals[name] = (np.array([in_spawners(stock, name) for stock in stocks]) / shares).sum()
    return totals


def plain_rules(scenario: ScenarioKeys, rule: Rule) -> Iterator[tuple[str, Rule]]:
    """Each rule in fish that it comes to at the start, and where that applies."""
    if not (is_nested(rule) or benchmarks_used(rule)):
        yield "", rule
        return
    for fishery, own in rules_by_fishery(scenario, rule):
        where, totals = (
            fishery.name + ", terminal" * fishery.is_terminal,
            believed_by(scenario, fishery, own),
        )
        for when, shape in variants_of(own):
            yield where + f", {when}" * bool(when), in_fish(shape, totals)


def release_mortality_of(scenario: ScenarioKeys, fishery: Fishery) -> float | None:
    """Where the fishery keeps only marked fish, what happens to the others."""
    hatcheries = {name: stocks_of(scenario)[name].hatchery for name in fishery.stocks}
    given = {
        n: h.release_mortality
        for n, h in hatcheries.items()
        if h and h.release_mortality is not None
    }
    if len(set(given.values())) > 1:
        first, *others = given
        other = next(name for name in others if given[name] != given[first])
        raise InputError(
            f"{key_of(scenario, other)}hatchery.release_mortality: differs from {first}'s, in the "
            "same fishery. Keep one of them."
        )
    return next(iter(given.values()), None)
