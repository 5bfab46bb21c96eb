"""Actions: every rule crossed with every strategy, with the strategy changing fastest."""

import dataclasses
import itertools
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import polars as pl

from cultus._base import limits
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of, whole_number
from cultus._model.fisheries import (
    Fishery,
    check_rule,
    in_spawners,
    places_by_year,
    rules_by_fishery,
)
from cultus._model.layout import stocks_of, strategies_of
from cultus._model.plans import ByCycleLine, FishingPlan, mixed_rules
from cultus._model.rule_keys import (
    LARGEST_RUN,
    Rule,
    a_rule,
    all_keys,
    choices_for,
    describe_rule,
    is_nested,
    keys_of,
    kind_of,
    rule_to_dict,
    values_in,
)
from cultus._model.rule_shapes import ByYear, PointsRule, TieredRule
from cultus._model.rules import HarvestRule
from cultus._model.scenario import Scenario

Rules = Rule | Iterable[Rule] | None
Names = str | Iterable[str] | None
Selector = int | str | Rule
Selection = Selector | Iterable[Selector] | None
"""Rows of the summary, strategy names or rules. None is every action."""

EngineAction = dict[str, Any]


def engine_action(strategy: int, kind: type[Rule], keys: Mapping[str, object]) -> EngineAction:
    """The engine's `Action`: the place of a strategy in its scenario, and a rule of that kind."""
    return {"strategy": strategy, "rule": {kind_of(kind): keys}}


def action_of(scenario: Scenario, strategy: int, rule: Rule) -> EngineAction:
    """As `engine_action`, for any rule. The engine knows groups and stocks by their places."""
    if not is_nested(rule):
        return engine_action(strategy, type(rule), rule_to_dict(rule))
    stocks = list(stocks_of(scenario))
    keys: dict[str, Any] = {"groups": [], "terminal": []}
    for fishery, own in rules_by_fishery(scenario, rule):
        found = _engine_rule(scenario, fishery, own)
        if fishery.is_at_sea:
            in_adults = getattr(rule, "rate_in", None) == "adult_equivalents"
            keys |= {"ocean": found, "in_adult_equivalents": in_adults}
        elif fishery.is_terminal:
            keys["terminal"].append((stocks.index(fishery.name), found))
        else:
            keys["groups"].append(found)
    return engine_action(strategy, FishingPlan, keys)


def _engine_rule(scenario: Scenario, fishery: Fishery, rule: Rule) -> dict[str, Any]:
    inner, keys = partial(_engine_rule, scenario, fishery), dict[str, Any]()
    if isinstance(rule, ByCycleLine):
        keys["lines"] = list(map(inner, rule.lines))
    elif isinstance(rule, ByYear):
        keys["rules"] = list(map(inner, rule.by_year.values()))
        keys["places"] = [0] * len(scenario.spawners) + places_by_year(scenario, rule)
    elif isinstance(rule, PointsRule):
        scale, keys["times"] = _multiple(scenario, fishery, rule.times, of_runs=True)
        keys["points"] = [(min(scale * run, LARGEST_RUN), rate) for run, rate in rule.points]
    elif isinstance(rule, TieredRule):
        of_runs = rule.on != "spawners"
        scale, keys["times"] = _multiple(scenario, fishery, rule.times, of_runs)
        keys["tiers"] = [(scale * start, inner(own)) for start, own in rule.tiers]
        keys["window"] = None if of_runs else rule.window or 1
    else:
        keys = rule_to_dict(rule)
    return {kind_of(type(rule)): keys}


def _multiple(
    scenario: Scenario, fishery: Fishery, benchmark: str | None, of_runs: bool
) -> tuple[float, str | None]:
    """The engine follows the two benchmarks that a manager may refit. Any other is a number."""
    if benchmark in (None, "s_gen", "s_msy"):
        return 1, benchmark
    stocks = [stocks_of(scenario)[name] for name in fishery.sees]
    shares = [(stock.female_share or 1) if of_runs else 1 for stock in stocks]
    each = zip(stocks, shares, strict=True)
    return sum(in_spawners(stock, str(benchmark)) / share for stock, share in each), None


def chosen_names(field: str, names: Names, known: Iterable[str]) -> tuple[str, ...]:
    choices = tuple(known)
    if names is None:
        return choices
    given = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not given:
        raise InputError(f"{field}: is empty. Name at least one, or leave it out for all.")
    return tuple(dict.fromkeys(one_of(field, name, choices) for name in given))


@dataclass(frozen=True)
class Actions:
    rules: tuple[Rule, ...]
    strategies: tuple[str, ...]

    @classmethod
    def of(cls, scenario: Scenario, rules: Rules, strategies: Names) -> Self:
        chosen = chosen_names("strategies", strategies, strategies_of(scenario))
        rules = (scenario.rule, *(scenario.alternatives or ())) if rules is None else rules
        several = isinstance(rules, Iterable) and not isinstance(rules, str | Mapping)
        given = list(itertools.islice(rules, limits.ACTIONS + 1)) if several else [rules]  # type: ignore[arg-type]
        if not given:
            raise InputError("rules: is empty. Give at least one rule.")
        if len(given) * len(chosen) > limits.ACTIONS:
            raise InputError(
                f"rules: rules times strategies is over the limit of {limits.ACTIONS:,}."
            )
        settled = tuple(_settled(a_rule("rules", rule), scenario.rule) for rule in given)
        for rule in settled:
            check_rule(scenario, rule, "rules")
        return cls(settled, chosen)

    def __len__(self) -> int:
        return len(self.rules) * len(self.strategies)

    def __getitem__(self, action: int) -> tuple[str, Rule]:
        rule, strategy = divmod(action, len(self.strategies))
        return self.strategies[strategy], self.rules[rule]

    def describe(self, action: int) -> str:
        """Tells an action from the others in a few words."""
        strategy, rule = self[action]
        if len(self.strategies) == 1:
            return describe_rule(rule)
        return strategy if len(self.rules) == 1 else f"{strategy}: {describe_rule(rule)}"

    def for_engine(
        self, scenario: Scenario, rows: Iterable[int] | None = None
    ) -> list[EngineAction]:
        """Those rows of the summary, or all."""
        places = {name: place for place, name in enumerate(strategies_of(scenario))}
        chosen = map(self.__getitem__, range(len(self)) if rows is None else rows)
        return [action_of(scenario, places[s], rule) for s, rule in chosen]

    def top_rates(self) -> Floats:
        """The highest target of each action's rule."""
        return np.repeat([top_rate(rule) for rule in self.rules], len(self.strategies))

    @cached_property
    def labels(self) -> dict[str, list[object]]:
        """The columns that say which action a row is."""
        kinds = {HarvestRule, *map(type, self.rules)}
        columns: dict[str, list[object]] = {"strategy": [*self.strategies] * len(self.rules)}
        if any(map(is_nested, self.rules)):
            plans = (describe_rule(rule) if is_nested(rule) else None for rule in self.rules)
            columns["plan"] = [plan for plan in plans for _ in self.strategies]
        for field in all_keys():
            if any(field in keys_of(kind) for kind in kinds):
                values = (getattr(rule, field, None) for rule in self.rules)
                columns[field] = [value for value in values for _ in self.strategies]
        return columns

    def frame(self) -> pl.DataFrame:
        text = ["strategy", "plan", *(name for name, key in all_keys().items() if key.choices)]
        schema = {name: pl.String if name in text else pl.Float64 for name in self.labels}
        return pl.DataFrame(self.labels, schema=schema)

    def numbered(self) -> pl.DataFrame:
        """With the `action` column, which is the row of the summary."""
        return self.frame().insert_column(0, pl.Series("action", np.arange(len(self))))

    def select(self, selection: Selection, field: str = "actions") -> list[int]:
        if selection is None:
            return list(range(len(self)))
        several = isinstance(selection, Iterable) and not isinstance(selection, str)
        selectors = list(selection) if several else [selection]  # type: ignore[arg-type]
        if not selectors:
            raise InputError(f"{field}: is empty. Name at least one, or leave it out for all.")
        return list(dict.fromkeys(i for one in selectors for i in self._matching(one, field)))

    def _matching(self, selector: object, field: str) -> Iterable[int]:
        width = len(self.strategies)
        if isinstance(selector, str):
            first = self.strategies.index(one_of(field, selector, self.strategies))
            return range(first, len(self), width)
        if isinstance(selector, numbers.Real):
            return [whole_number(field, selector, 0, len(self) - 1)]
        wanted = a_rule(field, selector)
        found = [
            index
            for index, rule in enumerate(self.rules)
            if type(rule) is type(wanted) and rule == _settled(wanted, rule)
        ]
        if not found:
            raise InputError(f"{field}: {selector} was not among the rules that were run.")
        return [index * width + strategy for index in found for strategy in range(width)]


def top_rate(rule: Rule) -> float:
    """Orders rules that fall equally short, gentlest first."""
    rates = (
        [*values_in(own, "proportion"), getattr(own, "top_u_msy", 0) / 2]
        for own in mixed_rules(rule)
    )
    return max((max(own) for own in rates), default=0.0)


def _settled(rule: Rule, like: Rule) -> Rule:
    """With any choice that it leaves open made as the other rule makes it."""
    choices = choices_for(type(rule), like)
    left = {name: value for name, value in choices.items() if getattr(rule, name) is None}
    return dataclasses.replace(rule, **left) if left else rule  # type: ignore[type-var]
