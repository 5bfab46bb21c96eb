"""Checks of the arguments that several figures take."""

from collections.abc import Iterable

import polars as pl

from cultus._base.errors import InputError, one_of
from cultus._model.rule_keys import Rule, a_rule
from cultus._model.scenario import Scenario
from cultus._run.actions import Selector
from cultus._run.ranking import required
from cultus._run.result import Result, record_of


def a_result(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"result: {result!r:.60} is not a Result. Make one with simulate or load.")
    return result


def a_table(table: object, columns: Iterable[str], maker: str) -> pl.DataFrame:
    if not isinstance(table, pl.DataFrame) or table.is_empty():
        raise InputError(f"table: {table!r:.60} is not a table with rows. Make one with {maker}.")
    if missing := [name for name in columns if name not in table.columns]:
        raise InputError(f"table: has no column {missing[0]!r}. Make one with {maker}.")
    return table


def one_action(result: Result, action: Selector, field: str = "action") -> int:
    found = record_of(result).actions.select([action], field)
    if len(found) > 1:
        raise InputError(
            f"{field}: {action!r} is {len(found):,} rows of the summary, starting with "
            f"{found[:4]}. Give one row."
        )
    return found[0]


def actions_of_rule(result: Result, rule: Rule | None) -> list[int]:
    """The rule's row under each strategy."""
    if rule is None and len(result.rules) > 1:
        raise InputError(f"rule: the result has {len(result.rules):,} rules. Name the one to draw.")
    chosen = result.rules[0] if rule is None else a_rule("rule", rule)
    first = result.rules.index(chosen) if chosen in result.rules else None
    width = len(result.strategies)
    if first is None:
        return record_of(result).actions.select([chosen], "rule")[:width]
    return list(range(first * width, (first + 1) * width))


def an_objective(scenario: Scenario, objective: str | None) -> str:
    """By default "recovery", or else the first that has a required probability."""
    if not scenario.objectives:
        raise InputError("objectives: this scenario has none, so there is no probability to draw.")
    names = list(required(scenario) or scenario.objectives)
    default = "recovery" if "recovery" in names else names[0]
    return one_of("objective", default if objective is None else objective, scenario.objectives)
