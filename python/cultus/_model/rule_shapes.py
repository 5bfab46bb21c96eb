"""Rules as managers write them down: points, tiers, and a schedule by year."""

# ruff: noqa: SLF001
import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from cultus._base import limits
from cultus._base.errors import InputError, number, one_of, proportion, unquoted, whole_number
from cultus._base.frozen import FrozenDict
from cultus._base.numbers import exact, exact_percent
from cultus._base.text import listing
from cultus._model.rule_keys import (
    LARGEST_RATIO,
    LARGEST_RUN,
    Numbers,
    Path,
    Rule,
    RuleKey,
    benchmark_multiple,
    describe_rule,
    inner_rule,
    key,
    rule_in_words,
    rule_to_dict,
)
from cultus._model.schedule import SPAN

if TYPE_CHECKING:
    from cultus._base.arrays import Floats

# A run within 0.002% of a step is on it, as in the engine.
_REACHED = 1 - 2e-5
_MOST_STEPS = 32


def _listed(field: str, value: Any, example: str) -> list[Any]:
    is_list = isinstance(value, Iterable) and not isinstance(value, Mapping | str)
    given = list(itertools.islice(value, _MOST_STEPS + 1)) if is_list else []
    if not 1 <= len(given) <= _MOST_STEPS:
        raise InputError(f"{field}: must be a list of 1 to {_MOST_STEPS}, such as {example}.")
    return given


def _benchmark(field: str, value: object) -> str | None:
    if value is None or (isinstance(value, str) and value.isidentifier() and value != "u_msy"):
        return value
    raise InputError(f'{field}: {value!r} must name a benchmark in fish, such as "s_msy".')


def _times_key(what: str) -> Any:
    about = f"The name of a benchmark, such as `s_msy`. Each {what} is then a multiple of it."
    return key("nested", about, check=_benchmark, schema=lambda: {"type": "string"}, default=None)


def _level_key(times: str | None, below: str | None) -> RuleKey:
    return RuleKey("ratio" if times else "fish", "", below)


def _level(fish: float, times: str | None) -> str:
    return benchmark_multiple(fish, times) if times and fish else exact(fish)


def _check_multiples(field: str, levels: Iterable[float], times: str | None) -> None:
    if times and (most := max(levels)) > LARGEST_RATIO:
        raise InputError(
            f"{field}: {most:,g} is too many times {times}. Give a multiple, or remove times."
        )


def _points(field: str, value: object) -> tuple[tuple[float, float], ...]:
    points: list[tuple[float, float]] = []
    for place, point in enumerate(_listed(field, value, "[[1000, 0.05], [8000, 0.5]]")):
        own = f"{field}.{place}"
        is_pair = isinstance(point, Iterable) and not isinstance(point, Mapping | str)
        if len(pair := list(map(unquoted, point)) if is_pair else []) != 2:
            raise InputError(
                f"{own}: {point!r:.60} must be a run and a rate, such as [1000, 0.05]."
            )
        run = number(f"{own}.run", pair[0], 0, LARGEST_RUN)
        if points and run < points[-1][0]:
            raise InputError(f"{own}: its run is below the one before. List them in order of run.")
        points.append((run, proportion(f"{own}.rate", pair[1])))
    return tuple(points)


@dataclass(frozen=True, kw_only=True, slots=True)
class PointsRule(Rule):
    """The target rate runs in straight lines between points, and is level beyond the ends.

    Two points at one run make a step, and on the step the later one holds.

    Examples:
        >>> cultus.PointsRule(points=[(1000, 0.05), (8000, 0.5)]).points
        ((1000.0, 0.05), (8000.0, 0.5))
    """

    points: tuple[tuple[float, float], ...] = key(
        "nested",
        "A list of `[run, rate]`, in order of run.",
        check=_points,
        schema=lambda: {"type": "array", "items": {"type": "array"}},
    )
    times: str | None = _times_key("run")

    _IS_NESTED = True

    def __post_init__(self) -> None:
        Rule.__post_init__(self)
        _check_multiples("points", (run for run, _ in self.points), self.times)

    def _numbers(self) -> Numbers:
        found: Numbers = {}
        for place, (run, rate) in enumerate(self.points):
            below = f"points.{place - 1}.run" if place else None
            found["points", str(place), "run"] = _level_key(self.times, below), run
            found["points", str(place), "rate"] = RuleKey("proportion", ""), rate
        return found

    def _changed(self, numbers: Mapping[Path, float], inner: Mapping[Path, Rule]) -> Rule:
        values = [numbers.get(path, value) for path, (_, value) in self._numbers().items()]
        return dataclasses.replace(self, points=tuple(zip(values[::2], values[1::2], strict=True)))

    def _benchmarks(self) -> tuple[str, ...]:
        return (self.times,) if self.times else ()

    def _in_fish(self, benchmarks: Mapping[str, float]) -> Rule:
        scale = benchmarks[self.times] if self.times else 1
        return PointsRule(points=tuple((scale * run, rate) for run, rate in self.points))

    def _targets(self, runs: "Floats") -> "Floats":
        if self.times:
            return Rule._targets(self, runs)
        rates = 0 * runs + self.points[0][1]
        for (start, low), (end, high) in itertools.pairwise(self.points):
            along = runs >= start
            rates[along] = low + (high - low) * (runs[along] - start) / max(end - start, 1e-20)
            rates[runs >= end * (_REACHED if start == end else 1)] = high
        return rates

    def _steps(self) -> list[str]:
        return [f"{exact_percent(rate)} at {_level(run, self.times)}" for run, rate in self.points]

    def _label(self) -> str:
        return ", ".join(self._steps())

    def _sentence(self, stock: str) -> str:
        return (
            f"Targets a share of the {stock} run that moves in straight lines through "
            f"{listing(self._steps())}{'' if self.times else ' fish'}, and is level beyond them."
        )


class Tier(NamedTuple):
    start: float
    """Its `from`, which Python keeps for itself."""
    rule: Rule


def _tiers(field: str, value: object) -> tuple[Tier, ...]:
    tiers: list[Tier] = []
    example = "[{ from = 0, rate = 0.1 }, { from = 2000, rate = 0.2 }]"
    for place, tier in enumerate(_listed(field, value, example)):
        own = f"{field}.{place}"
        if isinstance(tier, Mapping) and "from" in tier:
            tier = tier["from"], {name: keys for name, keys in tier.items() if name != "from"}
        if not isinstance(tier, tuple | list) or len(tier) != 2:
            raise InputError(f"{own}.from: is missing. Give each tier a from and a rule's keys.")
        start = number(f"{own}.from", unquoted(tier[0]), 0, LARGEST_RUN)
        if not tiers and start:
            raise InputError(f"{own}.from: must be 0 in the first tier. Add a tier below it.")
        if tiers and start <= tiers[-1].start:
            raise InputError(f"{own}.from: must be above the one before. List them in order.")
        tiers.append(Tier(start, inner_rule(own, tier[1])))
    return tuple(tiers)


@dataclass(frozen=True, kw_only=True, slots=True)
class TieredRule(Rule):
    """Follows the rule of the last tier that the run reaches, or that recent spawners do.

    Examples:
        >>> tiers = [{"from": 0, "rate": 0.1}, {"from": 5000, "goal": 3500}]
        >>> cultus.TieredRule(tiers=tiers).tiers[1].rule.goal
        3500.0
    """

    tiers: tuple[Tier, ...] = key(
        "nested",
        "A list of rules, each with a rising `from`. The first is from 0.",
        check=_tiers,
        schema=lambda: {"type": "array", "items": {"type": "object"}},
    )
    on: str | None = key(
        "nested",
        "What chooses the tier: by default the run that is seen, or else recent spawners.",
        check=lambda field, value: value and one_of(field, value, ("run", "spawners")),
        schema=lambda: {"enum": ["run", "spawners"]},
        default=None,
    )
    window: int | None = key(
        "nested",
        "The years that those spawners are the mean of. By default it is the last one.",
        check=lambda field, years: (
            None if years is None else whole_number(field, unquoted(years), 1, limits.YEARS)
        ),
        schema=lambda: {"type": "integer", "minimum": 1, "maximum": limits.YEARS, "unit": "years"},
        default=None,
    )
    times: str | None = _times_key("`from`")

    _IS_NESTED = True

    def __post_init__(self) -> None:
        Rule.__post_init__(self)
        _check_multiples("tiers", (tier.start for tier in self.tiers), self.times)
        if self.window and self.on != "spawners":
            raise InputError('window: is for past spawners. Set on = "spawners", or remove it.')

    def _as_dict(self) -> dict[str, Any]:
        tiers = [{"from": start} | rule_to_dict(rule) for start, rule in self.tiers]
        return Rule._as_dict(self) | {"tiers": tiers}

    def _numbers(self) -> Numbers:
        return {
            ("tiers", str(place), "from"): (
                _level_key(self.times, f"tiers.{place - 1}.from" if place > 1 else None),
                tier.start,
            )
            for place, tier in enumerate(self.tiers)
            if place
        }

    def _inner(self) -> dict[Path, Rule]:
        return {("tiers", str(place)): tier.rule for place, tier in enumerate(self.tiers)}

    def _changed(self, numbers: Mapping[Path, float], inner: Mapping[Path, Rule]) -> Rule:
        paths = zip(self._inner(), self.tiers, strict=True)
        # A tier that starts where the next one does is never used.
        tiers = {numbers.get((*path, "from"), tier.start): inner[path] for path, tier in paths}
        return dataclasses.replace(self, tiers=tuple(itertools.starmap(Tier, tiers.items())))

    def _benchmarks(self) -> tuple[str, ...]:
        own = (self.times,) if self.times else ()
        return (*own, *Rule._benchmarks(self))

    def _in_fish(self, benchmarks: Mapping[str, float]) -> Rule:
        scale = benchmarks[self.times] if self.times else 1
        tiers = {scale * start: rule._in_fish(benchmarks) for start, rule in self.tiers}
        return dataclasses.replace(self, tiers=tuple(map(Tier._make, tiers.items())), times=None)

    def _variants(self) -> Iterator[tuple[str, Rule]]:
        each = [(start, list(rule._variants())) for start, rule in self.tiers]
        if self.on != "spawners" and all(not own[0][0] for _, own in each):
            yield "", self
            return
        for start, variants in each:
            for label, rule in variants:
                yield self._from(start) + f", {label}" * bool(label), rule

    def _targets(self, runs: "Floats") -> "Floats":
        if self.times or self.on == "spawners":
            return Rule._targets(self, runs)
        rates = 0 * runs
        for start, rule in self.tiers:
            reached = runs >= start * _REACHED
            rates[reached] = rule._targets(runs[reached])
        return rates

    def _from(self, start: float) -> str:
        return "spawners " * (self.on == "spawners") + f"from {_level(start, self.times)}"

    def _label(self) -> str:
        return " / ".join(
            f"{self._from(start)}: {describe_rule(rule)}" for start, rule in self.tiers
        )

    def _sentence(self, stock: str) -> str:
        years = self.window or 1
        recent = (
            f"the mean spawners of the last {years} years" if years > 1 else "last year's spawners"
        )
        basis = recent if self.on == "spawners" else f"the {stock} run"
        said = (
            f"From {_level(at, self.times)}: {rule_in_words(rule, stock)}"
            for at, rule in self.tiers
        )
        return f"The tier goes by {basis}. {' '.join(said)}"


def _by_year(field: str, value: object) -> FrozenDict[Rule]:
    if not isinstance(value, Mapping) or not value:
        raise InputError(f"{field}: must be a table such as {{ 2030-2034 = {{ rate = 0 }} }}.")
    for span in value:
        if span != "default" and not SPAN.fullmatch(str(span)):
            raise InputError(
                f"{field}.{span}: must be a year, a span such as 2008-2014 or 2008-, or default."
            )
    given = ((str(span), rule) for span, rule in value.items() if rule is not None)
    return FrozenDict((span, inner_rule(f"{field}.{span}", rule)) for span, rule in given)


@dataclass(frozen=True, kw_only=True, slots=True)
class ByYear(Rule):
    """A schedule of rules, which covers every fished year or has a `default`.

    Examples:
        >>> closure = {"2030-2034": {"rate": 0}, "default": {"rate": 0.3}}
        >>> cultus.ByYear(by_year=closure).by_year["default"]
        FixedRate(rate=0.3)
    """

    by_year: Mapping[str, Rule] = key(
        "nested",
        "A rule for each year, each span such as `2030-2034` or `2035-`, or the `default`.",
        check=_by_year,
        schema=lambda: {"type": "object", "additionalProperties": {"type": "object"}},
    )

    _IS_NESTED = True

    def _inner(self) -> dict[Path, Rule]:
        return {("by_year", span): rule for span, rule in self.by_year.items()}

    def _changed(self, numbers: Mapping[Path, float], inner: Mapping[Path, Rule]) -> Rule:
        return ByYear(by_year={span: rule for (_, span), rule in inner.items()})

    def _named(self) -> Iterator[tuple[str, Rule]]:
        for span in sorted(self.by_year):
            name = f"from {span[:-1]}" if span.endswith("-") else span
            yield "other years" if span == "default" else name, self.by_year[span]

    def _variants(self) -> Iterator[tuple[str, Rule]]:
        for years, rule in self._named():
            for label, own in rule._variants():
                yield years + f", {label}" * bool(label), own

    def _label(self) -> str:
        return " / ".join(f"{years}: {describe_rule(rule)}" for years, rule in self._named())

    def _sentence(self, stock: str) -> str:
        said = (f"{when.capitalize()}: {rule_in_words(own, stock)}" for when, own in self._named())
        return " ".join(said)
