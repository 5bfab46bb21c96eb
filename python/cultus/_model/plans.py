"""Rules that are made of other rules: one for each cycle line, group or terminal fishery."""

# ruff: noqa: RUF009
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cultus._base.errors import InputError, one_of
from cultus._base.frozen import FrozenDict
from cultus._base.text import is_plain, listing
from cultus._model.rule_keys import (
    Path,
    Rule,
    describe_rule,
    inner_rule,
    key,
    rule_in_words,
    rule_schema,
    variants_of,
)
from cultus._model.rule_shapes import ByYear, PointsRule, TieredRule

_MOST_LINES = 8
_RATE_UNITS = ("fish", "adult_equivalents")


def _lines(field: str, value: object) -> tuple[Rule, ...]:
    given = list(value) if isinstance(value, Iterable) and not isinstance(value, Mapping) else []
    if not 1 <= len(given) <= _MOST_LINES:
        raise InputError(f"{field}: must be a list of 1 to {_MOST_LINES} rules, one a cycle line.")
    return tuple(
        inner_rule(f"{field}.{line}", rule, ByCycleLine) for line, rule in enumerate(given)
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class ByCycleLine(Rule):
    """The rules take turns, a year each, starting in the scenario's `first_year`."""

    lines: tuple[Rule, ...] = key(
        "nested",
        "A rule for each cycle line, starting with that of `first_year`.",
        check=_lines,
        schema=lambda: {"type": "array", "items": {"type": "object"}},
    )

    _IS_NESTED = True

    def _inner(self) -> dict[Path, Rule]:
        return {("lines", str(line)): rule for line, rule in enumerate(self.lines)}

    def _changed(self, numbers: Mapping[Path, float], inner: Mapping[Path, Rule]) -> Rule:
        return ByCycleLine(lines=tuple(inner.values()))

    def _variants(self) -> Iterator[tuple[str, Rule]]:
        for number, rule in enumerate(self.lines, 1):
            for label, own in variants_of(rule):
                words = [f"line {number}"] * (len(self.lines) > 1) + [label] * bool(label)
                yield ", ".join(words), own

    def _label(self) -> str:
        return "by cycle line: " + " / ".join(map(describe_rule, self.lines))

    def _sentence(self, stock: str) -> str:
        said = (f"Line {n}: {rule_in_words(rule, stock)}" for n, rule in enumerate(self.lines, 1))
        return " ".join(said)


def _name(field: str, value: object) -> str | None:
    if value is None or (isinstance(value, str) and value.strip() and all(map(is_plain, value))):
        return value
    raise InputError(f"{field}: {value!r} must be text on one line, and not empty.")


def _one(field: str, value: object) -> Rule | None:
    return None if value is None else inner_rule(field, value)


def _by_name(field: str, value: object) -> FrozenDict[Rule] | None:
    if not isinstance(value, Mapping | None):
        raise InputError(f"{field}: must be a table with a rule for each name.")
    rules = FrozenDict(
        (str(name), inner_rule(f"{field}.{name}", rule)) for name, rule in (value or {}).items()
    )
    return rules or None


def _by_name_schema() -> dict[str, Any]:
    return {"type": "object", "additionalProperties": {"type": "object"}}


@dataclass(frozen=True, kw_only=True, slots=True)
class FishingPlan(Rule):
    """A rule for each group's mixed-stock fishery, and for any terminal or sea fisheries."""

    name: str | None = key(
        "nested",
        "A short name for tables.",
        check=_name,
        schema=lambda: {"type": "string"},
        default=None,
    )
    mixed: Rule | None = key(
        "nested",
        "The rule of the mixed-stock fishery, in any group that `groups` does not name.",
        check=_one,
        schema=lambda: {"type": "object"},
        default=None,
    )
    groups: Mapping[str, Rule] | None = key(
        "nested",
        "For a group of stocks, its own rule, which sees the group's total run.",
        check=_by_name,
        schema=_by_name_schema,
        default=None,
    )
    terminal: Mapping[str, Rule] | None = key(
        "nested",
        "For a stock, the rule of a fishery on the fish that reach its own river.",
        check=_by_name,
        schema=_by_name_schema,
        default=None,
    )
    ocean: Rule | None = key(
        "nested",
        "The rule of the fishery at sea, which takes every stock that has an `ocean` table. It "
        "sees the run that would return if it stayed closed.",
        check=_one,
        schema=lambda: {"type": "object"},
        default=None,
    )
    rate_in: str | None = key(
        "nested",
        "What the sea rule's rate is a share of: by default the fully vulnerable `fish` at sea. "
        "In `adult_equivalents` it is the deaths at sea over those and the run together.",
        check=lambda field, value: value and one_of(field, value, _RATE_UNITS),
        schema=lambda: {"enum": list(_RATE_UNITS)},
        default=None,
    )

    _IS_NESTED = True
    _STANDS_ALONE = True

    def __post_init__(self) -> None:
        Rule.__post_init__(self)
        if self.rate_in and self.ocean is None:
            raise InputError("rate_in: is that of the rule at sea. Give ocean, or remove it.")

    def _inner(self) -> dict[Path, Rule]:
        inner: dict[Path, Rule] = {("mixed",): self.mixed} if self.mixed else {}
        for field in ("groups", "terminal"):
            inner |= {(field, name): own for name, own in (getattr(self, field) or {}).items()}
        return inner | ({("ocean",): self.ocean} if self.ocean else {})

    def _changed(self, numbers: Mapping[Path, float], inner: Mapping[Path, Rule]) -> Rule:
        # A changed plan loses its name, which would hide in tables what was changed.
        return FishingPlan(
            mixed=inner.get(("mixed",)),
            groups={name: inner["groups", name] for name in self.groups or ()},
            terminal={name: inner["terminal", name] for name in self.terminal or ()},
            ocean=inner.get(("ocean",)),
            rate_in=self.rate_in,
        )

    def _at_sea(self) -> str:
        return "at sea" + " in adult equivalents" * (self.rate_in == "adult_equivalents")

    def _label(self) -> str:
        parts = [f"{name}: {describe_rule(rule)}" for name, rule in (self.groups or {}).items()]
        if self.mixed:
            parts.append("others: " * bool(parts) + describe_rule(self.mixed))
        for stocks, rule in self._terminal_fisheries():
            parts.append(f"terminal on {stocks}: {describe_rule(rule)}")
        if self.ocean:
            parts.append(f"{self._at_sea()}: {describe_rule(self.ocean)}")
        return self.name or "; ".join(parts)

    def _sentence(self, stock: str) -> str:
        groups = (self.groups or {}).items()
        said = [f"{name}: {rule_in_words(rule, name)}" for name, rule in groups]
        if self.mixed:
            whose = "Other groups" if said else "Mixed-stock fishery"
            said.append(f"{whose}: {rule_in_words(self.mixed, stock)}")
        for stocks, rule in self._terminal_fisheries():
            said.append(f"Terminal fishery on {stocks}: {rule_in_words(rule, 'river')}")
        if self.ocean:
            unit = ", with rates of the fully vulnerable fish there"
            where = self._at_sea() + unit * (self.rate_in != "adult_equivalents")
            said.insert(0, f"Fishery {where}: {rule_in_words(self.ocean, stock)}")
        return " ".join(said)

    def _terminal_fisheries(self) -> Iterator[tuple[str, Rule]]:
        """Stocks that have the same rule are named together."""
        terminal = self.terminal or {}
        for rule in dict.fromkeys(terminal.values()):
            yield listing(name for name in terminal if terminal[name] == rule), rule


def mixed_rules(rule: Rule) -> list[Rule]:
    """The shapes of the rules of its mixed-stock fisheries, at sea too."""
    own: list[Rule | None] = [rule]
    if isinstance(rule, FishingPlan):
        own = [rule.mixed, *(rule.groups or {}).values(), rule.ocean]
    return [shape for each in own if each for _, shape in variants_of(each)]


def any_rule_schema() -> dict[str, Any]:
    return rule_schema(PointsRule, TieredRule, ByYear, ByCycleLine, FishingPlan)
