"""A rule of any kind as plain parts, whose numbers have dotted keys such as `groups.Late.lower`."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from cultus._base import limits
from cultus._base.errors import InputError, one_of
from cultus._base.keys import join_key, split_key
from cultus._model.layout import ScenarioKeys
from cultus._model.plans import ByCycleLine, FishingPlan
from cultus._model.rule_grids import grid_of
from cultus._model.rule_keys import Rule, RuleKey, is_nested, keys_of, numbers_of, rule_to_dict

Path = tuple[str, ...]


@dataclass(frozen=True)
class Template:
    rule: Rule

    @classmethod
    def reaching(cls, scenario: ScenarioKeys, rule: Rule, keys: Iterable[str]) -> Self:
        """A group that one of the keys names gets a rule of its own, if it only shared one."""
        paths = [split_key(key) for key in keys]
        if not any(path[0] in ("groups", "mixed") for path in paths):
            return cls(rule)
        plan = rule if isinstance(rule, FishingPlan) else FishingPlan(mixed=rule)
        known, groups = scenario.groups or {}, dict(plan.groups or {})
        for path in paths:
            if path[0] == "groups" and plan.mixed:
                if not known:
                    raise InputError(f"{join_key(path)}: the scenario has no groups.")
                for name in [one_of("groups", path[1], known)] if path[1:] else known:
                    groups.setdefault(name, plan.mixed)
        is_shared = not known or groups.keys() != known.keys()
        return cls(
            dataclasses.replace(plan, groups=groups, mixed=plan.mixed if is_shared else None)
        )

    @cached_property
    def parts(self) -> dict[Path, Rule]:
        return _parts(self.rule, ())

    @cached_property
    def paths(self) -> dict[str, Path]:
        """Where each number is, by its dotted key."""
        parts = self.parts.items()
        paths = ((*path, name) for path, part in parts for name in numbers_of(type(part)))
        return {join_key(path): path for path in paths}

    @cached_property
    def keys(self) -> dict[str, RuleKey]:
        found = {}
        for dotted, (*part, name) in self.paths.items():
            key = keys_of(type(self.parts[tuple(part)]))[name]
            small = key.not_below and join_key([*part, key.not_below])
            found[dotted] = dataclasses.replace(key, not_below=small)
        return found

    def value(self, key: str) -> float:
        *part, name = self.paths[key]
        return float(getattr(self.parts[tuple(part)], name))

    def number_named(self, field: str, key: object) -> str:
        """The key as this template spells it."""
        return one_of(field, join_key(split_key(key)), self.paths)

    def within(self, field: str, key: object) -> list[str]:
        """The one number that a key names, or all those of a part."""
        start = split_key(key)
        found = [dotted for dotted, path in self.paths.items() if path[: len(start)] == start]
        return found or [self.number_named(field, key)]

    def filled(self, numbers: Mapping[str, float]) -> Rule:
        parts: Mapping[Path, Any] = self.parts
        changes = self._by_part(numbers).items()
        return _with_parts(
            self.rule, (), {p: dataclasses.replace(parts[p], **c) for p, c in changes}
        )

    def grid(self, field: str, values: Mapping[str, object]) -> list[Rule]:
        """Every combination of the values, with the other numbers as they are."""
        named = {self.number_named(field, key): own for key, own in values.items()}
        grids = {
            path: grid_of(type(self.parts[path]), rule_to_dict(self.parts[path]) | axes, field)
            for path, axes in self._by_part(named).items()
        }
        if (size := math.prod(map(len, grids.values()))) > limits.ACTIONS:
            raise InputError(f"{field}: {size:,} rules is over the limit of {limits.ACTIONS:,}.")
        rows = itertools.product(*grids.values())
        return [_with_parts(self.rule, (), dict(zip(grids, row, strict=True))) for row in rows]

    def _by_part(self, values: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
        found: dict[Path, dict[str, Any]] = {}
        for key, value in values.items():
            found.setdefault(self.paths[key][:-1], {})[self.paths[key][-1]] = value
        return found


def _parts(rule: Rule, path: Path) -> dict[Path, Rule]:
    inner: dict[Path, Rule]
    if isinstance(rule, ByCycleLine):
        inner = {("lines", str(line)): own for line, own in enumerate(rule.lines)}
    elif isinstance(rule, FishingPlan):
        inner = {("mixed",): rule.mixed} if rule.mixed else {}
        for field in ("groups", "terminal"):
            inner |= {(field, name): own for name, own in (getattr(rule, field) or {}).items()}
    else:
        return {path: rule}
    return {p: part for step, own in inner.items() for p, part in _parts(own, path + step).items()}


def _with_parts(rule: Rule, path: Path, parts: Mapping[Path, Rule]) -> Rule:
    if not (is_nested(rule) and parts):
        return parts.get(path, rule)

    def inner(own: Rule, *step: str) -> Rule:
        return _with_parts(own, path + step, parts)

    if isinstance(rule, ByCycleLine):
        lines = enumerate(rule.lines)
        return ByCycleLine(lines=tuple(inner(own, "lines", str(line)) for line, own in lines))
    assert isinstance(rule, FishingPlan)
    # A changed plan loses its name, which would hide in tables what was changed.
    return FishingPlan(
        mixed=rule.mixed and inner(rule.mixed, "mixed"),
        groups={name: inner(own, "groups", name) for name, own in (rule.groups or {}).items()},
        terminal={n: inner(own, "terminal", n) for n, own in (rule.terminal or {}).items()},
    )
