"""What every harvest rule has: declared keys, their checks, and the questions that it answers."""

# ruff: noqa: SLF001
# A rule's methods are private so that they stay out of the public interface.

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

from cultus._base.errors import (
    InputError,
    number,
    one_of,
    proportion,
    spelled_as,
    suggest,
    unquoted,
)

if TYPE_CHECKING:
    from cultus._base.arrays import Floats

T = TypeVar("T")
LARGEST_RUN = 1e30
KINDS: dict[str, type["Rule"]] = {}
"""Each kind of rule, by the name of its variant in the engine."""
NESTED_KINDS: dict[str, type["Rule"]] = {}
"""The same for those that are made of other rules."""
LARGEST_RATIO = 100
Path = tuple[str, ...]
Numbers = dict[Path, tuple["RuleKey", float]]


@dataclass(frozen=True)
class RuleKey:
    unit: Literal["fish", "proportion", "ratio", "choice", "nested"]
    description: str
    not_below: str | None = None
    """An earlier key that this one may not be under."""
    choices: tuple[str, ...] = ()
    """The first is what a rule does if neither it nor its scenario chooses."""
    check: Callable[[str, Any], Any] | None = None
    """That of a nested key, which has its own `schema` too."""
    schema: Callable[[], dict[str, Any]] | None = None

    def checked(self, name: str, value: object) -> Any:
        if self.check:
            return self.check(name, value)
        if self.unit == "ratio":
            return number(name, value, 0, LARGEST_RATIO)
        if self.choices:
            return None if value is None else one_of(name, value, self.choices)
        if self.unit == "fish":
            return number(name, value, 0, LARGEST_RUN)
        return proportion(name, value)


def key(*declared: Any, default: object = dataclasses.MISSING, **more: Any) -> Any:
    """A field of a rule. The arguments are those of `RuleKey`."""
    return dataclasses.field(default=default, metadata={"key": RuleKey(*declared, **more)})


class Rule:
    """A subclass is a frozen dataclass of `key`s, and gives the three methods below."""

    __slots__ = ()
    _PLOTTED_TO: ClassVar[float] = 1.3
    """A figure shows runs up to this many times the rule's largest."""

    _BENCHMARKS: ClassVar[tuple[str, ...]] = ()
    """Those that its keys are multiples of. Such a rule gives `_in_fish` in place of `_targets`."""
    _IS_NESTED: ClassVar[bool] = False
    """Whether it is more than a row of numbers: made of other rules, or of a list of points."""
    _STANDS_ALONE: ClassVar[bool] = False
    """Whether no other rule can hold it."""

    def __init_subclass__(cls) -> None:
        (NESTED_KINDS if cls._IS_NESTED else KINDS)[kind_of(cls)] = cls

    def __post_init__(self) -> None:
        keys = keys_of(type(self))
        for name, declared in keys.items():
            object.__setattr__(self, name, declared.checked(name, getattr(self, name)))
        for name, declared in keys.items():
            small = declared.not_below
            if small and (high := getattr(self, name)) < (low := getattr(self, small)):
                raise InputError(
                    f"{name}: {high:,g} is below {small}, {low:,g}. Raise it, or swap them."
                )

    def _targets(self, runs: "Floats") -> "Floats":
        """The target rate at each run, for figures."""
        raise InputError(
            f'The rule "{self._label()}" has no one shape without its stocks. Give the scenario '
            "or a result."
        )

    def _in_fish(self, benchmarks: Mapping[str, float]) -> "Rule":
        inner = {path: rule._in_fish(benchmarks) for path, rule in self._inner().items()}
        return self._changed({}, inner) if inner else self

    def _benchmarks(self) -> tuple[str, ...]:
        inner = (name for rule in self._inner().values() for name in rule._benchmarks())
        return (*self._BENCHMARKS, *inner)

    def _numbers(self) -> Numbers:
        """Its own, which a grid or a search can vary."""
        return {(name,): (own, getattr(self, name)) for name, own in numbers_of(type(self)).items()}

    def _inner(self) -> dict[Path, "Rule"]:
        """The rules that it holds, by their keys."""
        return {}

    def _changed(self, numbers: Mapping[Path, float], inner: Mapping[Path, "Rule"]) -> "Rule":
        """With some of its own numbers, and all of its inner rules, replaced."""
        return dataclasses.replace(self, **{name: value for (name,), value in numbers.items()})  # type: ignore[type-var]

    def _variants(self) -> Iterator[tuple[str, "Rule"]]:
        """Each shape that it takes, as a function of the run alone, and when it does."""
        yield "", self

    def _as_dict(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in keys_of(type(self))}
        return {name: _plain(value) for name, value in values.items() if value is not None}

    def _label(self) -> str:
        raise NotImplementedError

    def _sentence(self, stock: str) -> str:
        raise NotImplementedError


def _once_for_each_kind(function: Callable[[type[Rule]], T]) -> Callable[[type[Rule]], T]:
    return cache(function)  # type: ignore[return-value]


def describe_rule(rule: Rule) -> str:
    """A short label, such as "20% at 10,000 to 63% at 65,000"."""
    return rule._label()


def rule_in_words(rule: Rule, stock: str) -> str:
    return rule._sentence(stock)


def target_rates(rule: Rule, runs: "Floats") -> "Floats":
    return rule._targets(runs)


def benchmarks_used(rule: Rule) -> tuple[str, ...]:
    return rule._benchmarks()


def in_fish(rule: Rule, benchmarks: Mapping[str, float]) -> Rule:
    """The plain rule that it comes to, under benchmarks that count fish of both sexes."""
    return rule._in_fish(benchmarks)


def variants_of(rule: Rule) -> list[tuple[str, Rule]]:
    return list(rule._variants())


def parts_of(rule: Rule, path: Path = ()) -> dict[Path, Rule]:
    """The rule and every rule within it, by their keys."""
    found = {path: rule}
    for step, inner in rule._inner().items():
        found |= parts_of(inner, path + step)
    return found


def own_numbers(rule: Rule) -> Numbers:
    return rule._numbers()


def with_numbers(rule: Rule, numbers: Mapping[Path, float]) -> Rule:
    """A copy with the numbers at those keys changed."""
    if not numbers:
        return rule
    inner = {
        step: with_numbers(
            own, {p[len(step) :]: x for p, x in numbers.items() if p[: len(step)] == step}
        )
        for step, own in rule._inner().items()
    }
    return rule._changed({p: numbers[p] for p in rule._numbers() if p in numbers}, inner)


def benchmark_multiple(multiple: float, benchmark: str) -> str:
    """Such as "0.8 Smsy"."""
    if benchmark[1:2] == "_":
        name = benchmark.replace("_", "").capitalize()
        return name if multiple == 1 else f"{multiple:g} {name}"
    name = "the " + benchmark.replace("_", " ") + " benchmark" * (benchmark in ("lower", "upper"))
    return name if multiple == 1 else f"{multiple:g} times {name}"


def is_nested(rule: Rule) -> bool:
    return rule._IS_NESTED


def widest_run(rule: Rule) -> float:
    """A run large enough to show all that the rule does."""
    every = (
        (part, number) for part in parts_of(rule).values() for number in part._numbers().values()
    )
    return max((part._PLOTTED_TO * x for part, (own, x) in every if own.unit == "fish"), default=0)


@_once_for_each_kind
def kind_of(kind: type[Rule]) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", kind.__name__).lower()


def kind_named(name: object) -> type[Rule]:
    """Takes the class itself too, and hyphens as the command line has them."""
    if isinstance(name, type) and name in KINDS.values():
        return name
    return KINDS[one_of("kind", name.replace("-", "_") if isinstance(name, str) else name, KINDS)]


@_once_for_each_kind
def keys_of(kind: type[Rule]) -> dict[str, RuleKey]:
    return {field.name: field.metadata["key"] for field in dataclasses.fields(kind)}  # type: ignore[arg-type]


@_once_for_each_kind
def numbers_of(kind: type[Rule]) -> dict[str, RuleKey]:
    """The keys that a grid or a search can vary."""
    return {n: own for n, own in keys_of(kind).items() if own.unit not in ("choice", "nested")}


def required_keys(kind: type[Rule]) -> list[str]:
    fields = dataclasses.fields(kind)  # type: ignore[arg-type]
    return [field.name for field in fields if field.default is dataclasses.MISSING]


def all_keys() -> dict[str, RuleKey]:
    """Those of every kind, which are the columns that can name a rule in a table."""
    return {name: own for kind in KINDS.values() for name, own in keys_of(kind).items()}


def values_in(rule: Rule, unit: str) -> list[float]:
    every = (number for part in parts_of(rule).values() for number in part._numbers().values())
    return [value for own, value in every if own.unit == unit]


def choices_for(kind: type[Rule], like: Rule, **given: str | None) -> dict[str, str]:
    """Each choice of a kind: as given, or else as the rule `like` has it, or else the first."""
    keys = keys_of(kind)
    for name, value in given.items():
        if value is not None and name not in keys:
            raise InputError(f"{name}: is not a key of a {kind.__name__}. Leave it out.")
    return {
        name: own.checked(name, given.get(name) or getattr(like, name, None) or own.choices[0])
        for name, own in keys.items()
        if own.choices
    }


def rule_to_dict(rule: Rule) -> dict[str, Any]:
    return rule._as_dict()


def _plain(value: Any) -> Any:
    if isinstance(value, Rule):
        return rule_to_dict(value)
    if isinstance(value, Mapping):
        return {name: _plain(rule) for name, rule in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def kind_with(given: Mapping[str, object]) -> type[Rule]:
    """The kind of rule follows from the keys."""

    def likeness(kind: type[Rule]) -> tuple[bool, bool, int]:
        known = keys_of(kind).keys()
        complete = {*required_keys(kind)} <= given.keys() and bool(known & given.keys())
        # Of two complete kinds, the smaller is the one whose keys were added to the other's.
        size = -len(known) if complete else len(known & given.keys())
        return complete and given.keys() <= known, complete, size

    kind = max([*KINDS.values(), *NESTED_KINDS.values()], key=likeness)
    for name in given:
        if name not in (keys := keys_of(kind)):
            raise InputError(f"{name}: is not a key of a {kind.__name__}. {suggest(name, keys)}")
    for name in required_keys(kind):
        if name not in given:
            raise InputError(f"{name}: is missing. A {kind.__name__} needs it.")
    return kind


def rule_from_dict(values: object) -> Rule:
    if isinstance(values, Rule):
        return values
    if not isinstance(values, Mapping):
        raise InputError(f": {values!r} must be a table of lower, min_rate, upper and max_rate.")
    kind = kind_with(values)
    keys = keys_of(kind)
    if kind in NESTED_KINDS.values():
        return kind(**values)
    return kind(**{n: spelled_as(unquoted(v), keys[n].choices) for n, v in values.items()})


def inner_rule(field: str, value: object, *refused: type[Rule]) -> Rule:
    """One that stands within another, with its choices made."""
    try:
        rule = rule_from_dict(value)
    except InputError as error:
        raise InputError(field + ("" if str(error)[0] == ":" else ".") + str(error)) from None
    if rule._STANDS_ALONE or isinstance(rule, refused):
        raise InputError(f"{field}: a {type(rule).__name__} cannot stand within this rule.")
    choices = choices_for(type(rule), rule)
    return dataclasses.replace(rule, **choices) if choices else rule  # type: ignore[type-var]


def rule_schema(*nested: type[Rule]) -> dict[str, Any]:
    """Every plain kind of rule, and those nested kinds, as JSON Schema."""
    return {"anyOf": [_kind_schema(kind) for kind in (*KINDS.values(), *nested)]}


def _kind_schema(kind: type[Rule]) -> dict[str, Any]:
    properties: dict[str, Any] = {}
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        own: RuleKey = field.metadata["key"]
        schema: dict[str, Any] = {"enum": list(own.choices), "default": (*own.choices, None)[0]}
        if own.schema:
            schema = own.schema()
        elif not own.choices:
            most = {"fish": LARGEST_RUN, "ratio": LARGEST_RATIO}.get(own.unit, 1)
            schema = {"type": "number", "minimum": 0, "maximum": most, "unit": own.unit}
            schema |= {} if field.default is dataclasses.MISSING else {"default": field.default}
        properties[field.name] = schema | {"description": own.description}
    table = {"type": "object", "additionalProperties": False, "required": required_keys(kind)}
    return table | {"title": kind.__name__, "properties": properties}


def a_rule(field: str, value: object) -> Rule:
    if not isinstance(value, Rule):
        *first, last = (kind.__name__ for kind in (KINDS | NESTED_KINDS).values())
        raise InputError(f"{field}: {value!r:.80} is not a {', '.join(first)} or {last}.")
    return value
