"""Which rules a search tries: their shape, and how far each number may go."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from cultus._base.errors import InputError, one_of
from cultus._base.keys import split_key
from cultus._base.notices import serious, warn
from cultus._decisions.template import Template
from cultus._model.fisheries import (
    fisheries_of,
    ocean_fishery,
    require_benchmarks,
    rules_by_fishery,
)
from cultus._model.plans import ByCycleLine, FishingPlan
from cultus._model.rule_keys import (
    KINDS,
    NESTED_KINDS,
    Path,
    Rule,
    benchmarks_used,
    choices_for,
    is_nested,
    kind_of,
    numbers_of,
    parts_of,
)
from cultus._model.rules import Below, HarvestRule
from cultus._model.scenario import Scenario
from cultus._run.actions import Actions

Bounds = Mapping[str, float | Sequence[float] | None]
Spans = dict[str, tuple[float, float]]

_HIGHEST_RATE = 0.95
# s_gen is often a fifth of s_msy, and the run at MSY two to four times s_msy.
_HIGHEST_RATIOS = {"lower_s_gen": 10.0, "upper_s_msy": 8.0, "top_u_msy": 2.0, "goal_s_msy": 4.0}
_HIGHEST_RATIOS |= {"run": 10.0, "from": 10.0}
# It only rescales `lower` and `mortality_cap`, so searching it as well would find nothing new.
_HELD = "adjustment"
_MOST_NUMBERS = 32
_PARTS = ("mixed", "groups", "terminal", "ocean", "lines", "points", "tiers", "by_year")


def template_for(
    scenario: Scenario, kind: object, rule: Rule | None, bounds: Bounds | None, below: Below | None
) -> tuple[Template, bool]:
    """The shape to search, and whether it is a given rule, whose other numbers are then kept."""
    if not isinstance(bounds, Mapping | None):
        raise InputError(f"bounds: {bounds!r} must be a dict, such as {{'lower': (0, 10_000)}}.")
    keys, shape = list(bounds or ()), _kind(kind)
    if rule is not None and shape not in (HarvestRule, type(rule)):
        raise InputError("kind: is settled by the rule that is given. Leave one of them out.")
    is_dotted = any(split_key(key)[0] in _PARTS for key in keys)
    if rule is None and shape in KINDS.values() and not (is_dotted and shape is HarvestRule):
        return Template(_any_rule_of(shape, scenario, below)), False
    if below is not None:
        raise InputError("below: is settled by the rule that is searched. Set it there.")
    own = scenario.rule if rule is None else rule
    (own,) = Actions.of(scenario, [own], None).rules
    by_line = shape is ByCycleLine or any(split_key(key)[0] == "lines" for key in keys)
    if by_line and not isinstance(own, ByCycleLine | FishingPlan):
        generation = int(max(scenario.ages, key=lambda age: scenario.ages[age]))
        own = ByCycleLine(lines=(own,) * generation)
    elif shape is ByCycleLine and isinstance(own, FishingPlan):
        raise InputError("kind: the scenario's rule is a FishingPlan. Give a ByCycleLine as rule.")
    if shape not in (HarvestRule, FishingPlan, *map(type, parts_of(own).values())):
        raise InputError(
            f"kind: the scenario's rule has no {shape.__name__} to start from. Give one as rule."
        )
    if shape is FishingPlan and not keys:
        keys = ["groups" if scenario.groups else "mixed"]
    return Template.reaching(scenario, own, keys), True


def _kind(name: object) -> type[Rule]:
    every = KINDS | NESTED_KINDS
    text = kind_of(name) if isinstance(name, type) and name in every.values() else name
    return every[one_of("kind", text.replace("-", "_") if isinstance(text, str) else text, every)]


def _any_rule_of(kind: type[Rule], scenario: Scenario, below: Below | None) -> Rule:
    if kind is HarvestRule and is_nested(scenario.rule):
        warn(
            serious(
                "plan_replaced",
                "The search is for one plain rule, in place of the scenario's whole plan. To vary "
                f'the plan\'s own numbers, give the kind "{kind_of(type(scenario.rule))}".',
            )
        )
    check_kind(scenario, kind)
    numbers = {n: getattr(scenario.rule, n, 0) if n == _HELD else 0 for n in numbers_of(kind)}
    return kind(**numbers, **choices_for(kind, scenario.rule, below=below))


def check_kind(scenario: Scenario, kind: type[Rule]) -> None:
    """The engine would take a benchmark that is missing to be 0."""
    needed = benchmarks_used(kind(**dict.fromkeys(numbers_of(kind), 0)))
    for fishery in fisheries_of(scenario) if needed else ():
        require_benchmarks(scenario, fishery.sees, needed, f"a {kind.__name__}")


def spans_for(
    scenario: Scenario,
    template: Template,
    bounds: Bounds | None,
    keeps_the_rest: bool,
    largest_run: Callable[[Sequence[str]], float],
) -> Spans:
    """The lowest and highest of every number. `largest_run` is that of some stocks together."""
    keys, paths = template.keys, template.paths
    given: Spans = {}
    free = set() if keeps_the_rest and bounds else {k for k in keys if paths[k][-1] != _HELD}
    for field, span in (bounds or {}).items():
        if span is None:
            named = template.within("bounds", field)
            free |= {key for key in named if paths[key][-1] != _HELD or len(named) == 1}
            continue
        key = template.number_named("bounds", field)
        ends = list(span) if isinstance(span, Iterable) else [span, span]
        ends = [keys[key].checked(f"bounds.{key}", end) for end in ends]
        if len(ends) != 2 or ends[1] < ends[0]:
            raise InputError(f"bounds.{key}: {span!r} must be one value, or a low and a high.")
        given[key] = (ends[0], ends[1])

    def top(key: str) -> float:
        part, unit = paths[key][:-1], keys[key].unit
        if unit == "ratio":
            return _HIGHEST_RATIOS.get(paths[key][-1], 1.0)
        alike = [k for k in keys if paths[k][:-1] == part and keys[k].unit == unit]
        highs = [given[k][1] if k in given else template.value(k) for k in alike]
        if unit == "proportion":
            return max([_HIGHEST_RATE, *(given[k][1] for k in alike if k in given)])
        return max(*map(largest_run, _runs_seen(scenario, template.rule, part)), *highs)

    found = {
        key: given.get(key) or ((0.0, top(key)) if key in free else (template.value(key),) * 2)
        for key in keys
    }
    for key, declared in keys.items():
        if (small := declared.not_below) and found[key][1] < found[small][0]:
            raise InputError(f"bounds.{key}: lies wholly below {small}, so no rule fits. Raise it.")
    if (count := sum(low < high for low, high in found.values())) > _MOST_NUMBERS:
        raise InputError(
            f"bounds: {count} numbers are free, and a search can vary {_MOST_NUMBERS}. Name those "
            "to vary, such as one group's."
        )
    return found


def _runs_seen(scenario: Scenario, rule: Rule, part: Path) -> list[Sequence[str]]:
    """The stocks of each run that a part of a rule is applied to."""
    if part[:1] in [("groups",), ("terminal",)]:
        where = (part[1], part[0] == "terminal")
        fisheries = (fishery for fishery, _ in rules_by_fishery(scenario, rule))
        return [own.sees for own in fisheries if (own.name, own.is_terminal) == where]
    if part[:1] == ("ocean",):
        return [ocean_fishery(scenario).sees]
    named = getattr(rule, "groups", None) or ()
    every = fisheries_of(scenario)
    return [own.sees for own in [f for f in every if f.name not in named] or every]
