"""A rule of any kind as plain parts, whose numbers have dotted keys such as `groups.Late.lower`."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from cultus._base import limits
from cultus._base.errors import InputError, one_of
from cultus._base.keys import join_key, split_key
from cultus._model.layout import ScenarioKeys
from cultus._model.plans import FishingPlan
from cultus._model.rule_grids import rows_of
from cultus._model.rule_keys import Path, Rule, RuleKey, own_numbers, parts_of, with_numbers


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
        return parts_of(self.rule)

    @cached_property
    def _numbers(self) -> dict[str, tuple[Path, Path, RuleKey, float]]:
        """By dotted key: a number's part, its place in that, its declaration and its value."""
        return {
            join_key(path + place): (path, place, key, value)
            for path, part in self.parts.items()
            for place, (key, value) in own_numbers(part).items()
        }

    @cached_property
    def paths(self) -> dict[str, Path]:
        """Where each number is, by its dotted key."""
        return {dotted: path + place for dotted, (path, place, _, _) in self._numbers.items()}

    @cached_property
    def keys(self) -> dict[str, RuleKey]:
        found = {}
        for dotted, (path, _, key, _) in self._numbers.items():
            small = key.not_below and join_key(path + split_key(key.not_below))
            found[dotted] = dataclasses.replace(key, not_below=small)
        return found

    def value(self, key: str) -> float:
        return float(self._numbers[key][3])

    def number_named(self, field: str, key: object) -> str:
        """The key as this template spells it."""
        return one_of(field, join_key(split_key(key)), self.paths)

    def within(self, field: str, key: object) -> list[str]:
        """The one number that a key names, or all those of a part."""
        start = split_key(key)
        found = [dotted for dotted, path in self.paths.items() if path[: len(start)] == start]
        return found or [self.number_named(field, key)]

    def filled(self, numbers: Mapping[str, float]) -> Rule:
        return with_numbers(self.rule, {self.paths[key]: value for key, value in numbers.items()})

    def grid(self, field: str, values: Mapping[str, object]) -> list[Rule]:
        """Every combination of the values, with the other numbers as they are."""
        by_part: dict[Path, dict[str, object]] = {}
        for key, own in values.items():
            dotted = self.number_named(field, key)
            by_part.setdefault(self._numbers[dotted][0], {})[dotted] = own
        grids = []
        for path, axes in by_part.items():
            # The keys of a part, with the names that the part itself gives them.
            names = {k: join_key(own[1]) for k, own in self._numbers.items() if own[0] == path}
            keys = {name: self._numbers[k][2] for k, name in names.items()}
            given = {name: axes.get(k, self.value(k)) for k, name in names.items()}
            grids.append(
                [dict(zip(names, row.values(), strict=True)) for row in rows_of(keys, given, field)]
            )
        if (size := math.prod(map(len, grids))) > limits.ACTIONS:
            raise InputError(f"{field}: {size:,} rules is over the limit of {limits.ACTIONS:,}.")
        rows = itertools.product(*grids)
        return [self.filled({key: x for part in row for key, x in part.items()}) for row in rows]
