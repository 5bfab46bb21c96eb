"""A scenario's mixed-stock fisheries, and what a rule comes to in each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cultus._base.errors import InputError, one_of, suggest
from cultus._base.keys import join_key
from cultus._model.layout import ScenarioKeys, key_of, stocks_of
from cultus._model.plans import FishingPlan, lines_of
from cultus._model.rule_keys import Rule, benchmarks_used, describe_rule, in_fish, is_nested
from cultus._model.stock import Stock

BENCHMARKS = ("s_gen", "s_msy", "u_msy")


class Fishery(NamedTuple):
    name: str
    """That of the run that its rule sees: a group, "total", or a stock."""
    stocks: Sequence[str]
    sees: Sequence[str]
    is_terminal: bool = False


def fisheries_of(scenario: ScenarioKeys) -> list[Fishery]:
    """The mixed-stock fisheries. Every stock is in one."""
    if scenario.groups:
        return [Fishery(name, stocks, stocks) for name, stocks in scenario.groups.items()]
    everyone = list(stocks_of(scenario))
    if scenario.rule_sees == "total":
        return [Fishery("total", everyone, everyone)]
    return [Fishery(scenario.stock, everyone, [scenario.stock])]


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
    """The mixed-stock fisheries in order, and then any terminal ones."""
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
    return found


def check_rule(scenario: ScenarioKeys, rule: Rule, field: str) -> None:
    if not (is_nested(rule) or benchmarks_used(rule)):
        return
    for fishery, own in rules_by_fishery(scenario, rule, field):
        for line in lines_of(own):
            user = f'the rule "{describe_rule(line)}"'
            require_benchmarks(scenario, fishery.sees, benchmarks_used(line), user)


def require_benchmarks(
    scenario: ScenarioKeys, stocks: Sequence[str], names: Sequence[str], user: str
) -> None:
    for stock in stocks:
        for name in names:
            if name not in (stocks_of(scenario)[stock].benchmarks or {}):
                raise InputError(
                    f"{key_of(scenario, stock)}benchmarks.{name}: {stock} has none, and {user} "
                    "needs it. Give it, or make the scenario from a fit."
                )


def believed(stock: Stock) -> dict[str, float]:
    """The median of each of a stock's benchmarks, or 0. The manager does not know the true draw."""
    return {name: float(np.median((stock.benchmarks or {}).get(name, 0))) for name in BENCHMARKS}


def plain_rules(scenario: ScenarioKeys, rule: Rule) -> Iterator[tuple[str, Rule]]:
    """Each rule in fish that it comes to at the start, and where that applies."""
    if not (is_nested(rule) or benchmarks_used(rule)):
        yield "", rule
        return
    for fishery, own in rules_by_fishery(scenario, rule):
        stocks = [stocks_of(scenario)[name] for name in fishery.sees]
        s_gen, s_msy, u_msy = np.array([list(believed(stock).values()) for stock in stocks]).T
        shares = np.array([stock.female_share or 1 for stock in stocks])
        s_gen, s_msy = s_gen / shares, s_msy / shares
        run = max((s_msy / (1 - u_msy).clip(1e-6)).sum(), 1e-30)
        totals = {"s_gen": s_gen.sum(), "s_msy": s_msy.sum(), "u_msy": 1 - s_msy.sum() / run}
        where = fishery.name + ", terminal" * fishery.is_terminal
        for number, line in enumerate(lines := lines_of(own), 1):
            yield where + f", line {number}" * (len(lines) > 1), in_fish(line, totals)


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
