"""Grids of harvest rules."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from cultus._base import limits
from cultus._base.errors import InputError
from cultus._base.notices import caution, warn
from cultus._model.rule_keys import Rule, RuleKey, keys_of
from cultus._model.rules import Below, HarvestRule

R = TypeVar("R", bound=Rule)


def rule_grid(
    *,
    lower: float | Iterable[float],
    min_rate: float | Iterable[float],
    upper: float | Iterable[float],
    max_rate: float | Iterable[float],
    below: Below | None = None,
) -> list[HarvestRule]:
    """Every combination of the values, with the last argument changing fastest.

    Combinations with `upper` below `lower`, or `max_rate` below `min_rate`, are left out with a
    warning.

    Examples:
        >>> grid = cultus.rule_grid(lower=1000, min_rate=0.1, upper=9000, max_rate=[0.5, 0.7])
        >>> [rule.max_rate for rule in grid]
        [0.5, 0.7]
    """
    axes = {"lower": lower, "min_rate": min_rate, "upper": upper, "max_rate": max_rate}
    return grid_of(HarvestRule, axes | {"below": below})


def grid_of(kind: type[R], values: Mapping[str, object], field: str = "rule_grid") -> list[R]:
    """As `rule_grid`, for any kind of rule."""
    keys = {name: declared for name, declared in keys_of(kind).items() if name in values}
    return [kind(**row) for row in rows_of(keys, values, field)]


def rows_of(
    keys: Mapping[str, RuleKey], values: Mapping[str, object], field: str
) -> list[dict[str, Any]]:
    """Every combination of the values that keeps the keys in their order."""
    axes = [_axis(name, declared, values[name]) for name, declared in keys.items()]
    size = math.prod(map(len, axes))
    if size > limits.ACTIONS:
        raise InputError(
            f"{field}: {size:,} rules is over the limit of {limits.ACTIONS:,}. "
            "Use fewer values, or search for the best rule."
        )
    pairs = [(name, own.not_below) for name, own in keys.items() if own.not_below in keys]
    rows = (dict(zip(keys, row, strict=True)) for row in itertools.product(*axes))
    rules = [row for row in rows if all(row[a] >= row[b] for a, b in pairs if b)]
    reason = ", or ".join(f"{large} below {small}" for large, small in pairs)
    if not rules:
        raise InputError(f"{field}: every combination has {reason}. Raise them.")
    if len(rules) < size:
        warn(
            caution(
                "rules_left_out",
                f"{field} left out {size - len(rules):,} of {size:,} combinations with {reason}.",
            )
        )
    return rules


def _axis(field: str, declared: RuleKey, values: object) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    found = list(itertools.islice(values, limits.ACTIONS + 1))
    if not found:
        raise InputError(f"{field}: no values were given. Give at least one.")
    if len(found) > limits.ACTIONS:
        return found
    return list(dict.fromkeys(declared.checked(field, value) for value in found))
