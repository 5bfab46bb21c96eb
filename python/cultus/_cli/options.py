"""The options that several commands share, and how their text is read."""

import math
import re
import tomllib
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cultus._base import limits
from cultus._base.errors import InputError, one_of
from cultus._base.notices import warn
from cultus._cli.option_groups import option
from cultus._model.rule_grids import grid_of
from cultus._model.rule_keys import keys_of, kind_with, numbers_of
from cultus._model.rules import EscapementGoal, FixedRate, HarvestRule, Rule

if TYPE_CHECKING:
    from cultus._model.scenario import Scenario
    from cultus._run.cluster import ExecutorLike


def _axis(flag: str) -> Any:
    return option(flag, "VALUES", "An axis of a grid of rules: A,B,C or FIRST:LAST:STEP.", "Rules")


Texts = list[str] | None
ScenarioArgument = Annotated[
    str, typer.Argument(help="late-run, hatchery-predator or a TOML file.")
]
SetOption = Annotated[Texts, option("--set", "KEY=VALUE", "Change a scenario key. Repeatable.")]
StrategyOption = Annotated[Texts, option("--strategy", "NAME", "Only this strategy. Repeatable.")]
TrialsOption = Annotated[int, typer.Option(help="Simulated futures for each action.")]
PrecisionOption = Annotated[
    float | None,
    typer.Option(help="In place of --trials: the largest standard error of any probability."),
]
SeedOption = Annotated[int, typer.Option(help="The same seed gives the same result.")]
ThreadsOption = Annotated[int | None, typer.Option(help="By default, one for each core.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
]
RuleOption = Annotated[
    Texts,
    option(
        "--rule",
        "KEYS",
        "Any rule by its keys, as in goal=5000:9000:1000,max_rate=0.6, or the four numbers "
        "lower,min_rate,upper,max_rate. Dotted keys, as in groups.Late.lower=0,9000, change the "
        "scenario's plan. Repeatable.",
        "Rules",
    ),
]
LowerOption = Annotated[Texts, _axis("--lower")]
MinRateOption = Annotated[Texts, _axis("--min-rate")]
UpperOption = Annotated[Texts, _axis("--upper")]
MaxRateOption = Annotated[Texts, _axis("--max-rate")]
GoalOption = Annotated[
    Texts,
    option(
        "--goal", "VALUES", "Escapement goals in fish, within --min-rate and --max-rate.", "Rules"
    ),
]
RateOption = Annotated[Texts, option("--rate", "VALUES", "Fixed harvest rates.", "Rules")]
BelowOption = Annotated[
    str | None, option("--below", "closed|min_rate", "What a rule does below lower.", "Rules")
]
ByOption = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="What to make best; by default, revenue or catch."),
]
AtLeastOption = Annotated[
    Texts, option("--at-least", "COLUMN=VALUE", "A further limit. Repeatable.")
]
AtMostOption = Annotated[
    Texts, option("--at-most", "COLUMN=VALUE", "Such as closed_years=3. Repeatable.")
]
LevelOption = Annotated[float, typer.Option(help="The share that an interval covers.")]

_THOUSANDS = re.compile(r"(?<![\d._])\d{1,3},\d{3}(?![\d_])")
_ASSIGNMENT = re.compile(r"""((?:"[^"]*"|'[^']*'|[^=])+)=(.*)""", re.DOTALL)


def value_of(text: str) -> Any:
    """A TOML value, or else the text itself. `none` removes a key."""
    if text.strip().lower() == "none":
        return None
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except ValueError:
        return float(text) if re.fullmatch(r"\s*-?\.\d+\s*", text) else text
    return value


def assignments(flag: str, texts: Texts) -> dict[str, str]:
    found = {}
    for text in texts or ():
        if not (match := _ASSIGNMENT.fullmatch(text)):
            raise InputError(f"{flag}: {text!r} must look like KEY=VALUE.")
        if match[1].strip() in found:
            raise InputError(f"{flag}: {match[1].strip()} is given twice. Give it once.")
        found[match[1].strip()] = match[2]
    return found


def settings(flag: str, texts: Texts) -> dict[str, Any]:
    return {key: value_of(text) for key, text in assignments(flag, texts).items()}


def a_number(flag: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a number.") from None


def numbers(flag: str, texts: Texts) -> list[float]:
    """Reads `A,B,C` and `FIRST:LAST:STEP`, which includes LAST."""
    found: list[float] = []
    for text in texts or ():
        if _THOUSANDS.search(text):
            raise InputError(
                f"{flag}: {text!r} could be one number or several. Leave out thousands "
                "separators, or put a space after each comma between numbers."
            )
        for item in text.split(","):
            ends = [a_number(flag, part) for part in item.split(":")]
            found += ends if len(ends) == 1 else _steps(flag, item, ends)
    return found


def _steps(flag: str, text: str, ends: list[float]) -> list[float]:
    first, last, step = ends if len(ends) == 3 else (0, 0, 0)
    if not (step > 0 and 0 <= (last - first) / step < limits.ACTIONS):
        raise InputError(
            f"{flag}: {text!r} must be FIRST:LAST:STEP, rising, within the limit of "
            f"{limits.ACTIONS:,} values."
        )
    count = math.floor((last - first) / step + 1e-9) + 1
    return [round(first + index * step, 12) for index in range(count)]


def scenario_from(name: str, changes: Texts) -> "Scenario":
    from cultus._model.presets import as_scenario
    from cultus._model.scenario import cautions_of

    scenario = as_scenario(name)
    scenario = scenario.replace(settings("--set", changes)) if changes else scenario
    warn(*cautions_of(scenario))
    return scenario


def rules_from(
    scenario: "Scenario",
    listed: Texts,
    grid: tuple[Texts, Texts, Texts, Texts],
    goals: Texts,
    rates: Texts,
    below: str | None,
) -> list[Rule] | None:
    """None where no option names a rule. A grid takes its missing axes from the scenario's rule."""
    rules: list[Rule] = []
    for text in listed or ():
        rules += _listed_rules(scenario, text, below)
    lowers, least, uppers, most = grid
    # With goals and no run sizes, the rates are the goals' own.
    if lowers or uppers or (any(grid) and not goals) or (below and not listed):
        axes: dict[str, object] = {"below": below}
        for field, texts in zip(numbers_of(HarvestRule), grid, strict=True):
            flag = "--" + field.replace("_", "-")
            if not texts and not isinstance(scenario.rule, HarvestRule):
                raise InputError(
                    f"{flag}: is needed, since the scenario's rule is of another kind."
                )
            axes[field] = numbers(flag, texts) or [getattr(scenario.rule, field)]
        rules += grid_of(HarvestRule, axes)
    if goals:
        own = scenario.rule if isinstance(scenario.rule, EscapementGoal) else EscapementGoal(goal=0)
        axes = {
            "goal": numbers("--goal", goals),
            "min_rate": numbers("--min-rate", least) or own.min_rate,
            "max_rate": numbers("--max-rate", most) or own.max_rate,
        }
        rules += grid_of(EscapementGoal, axes, "--goal")
    rules += [FixedRate(rate=rate) for rate in numbers("--rate", rates)]
    return rules or None


def _listed_rules(scenario: "Scenario", text: str, below: str | None) -> list[Rule]:
    if "=" not in text:
        values, names = (
            [a_number("--rule", part) for part in text.split(",")],
            numbers_of(HarvestRule),
        )
        if len(values) != len(names):
            raise InputError(f"--rule: {text!r} must be four numbers, as in 10000,0.2,65000,0.63.")
        keys: dict[str, Any] = dict(zip(names, values, strict=True), below=below)
        return [HarvestRule(**keys)]
    # A comma starts a new key only where a name and "=" follow it.
    given = assignments("--rule", re.split(r",(?=\s*[A-Za-z][^,=]*=)", text))
    if any(key == "name" or "." in key for key in given):
        return _varied_plans(scenario, given, below)
    kind = kind_with(given)
    axes: dict[str, object] = {"below": below}
    for name, own in given.items():
        if keys_of(kind)[name].unit == "nested":
            raise InputError(
                f"--rule: {name} needs the key of a number, as in groups.Late.lower or "
                f"points.0.rate. Give a whole new rule with --set rule=TABLE."
            )
        is_text = keys_of(kind)[name].choices
        axes[name] = own.strip().split(",") if is_text else numbers("--rule", [own])
    return grid_of(kind, axes, "--rule")


def _varied_plans(scenario: "Scenario", given: dict[str, str], below: str | None) -> list[Rule]:
    """The scenario's rule, or its plan of a given name, with some numbers changed."""
    from cultus._decisions.template import Template

    if below is not None:
        raise InputError("--below: is settled by the plan. Set it there.")
    rule = scenario.rule
    if (name := given.pop("name", None)) is not None:
        every = (scenario.rule, *(scenario.alternatives or ()))
        plans = {own: plan for plan in every if (own := getattr(plan, "name", None))}
        rule = plans[one_of("--rule: name", name.strip(), plans)]
    values = {key: numbers("--rule", [text]) for key, text in given.items()}
    return Template.reaching(scenario, rule, values).grid("--rule", values)


def cluster(address: str | None) -> AbstractContextManager["ExecutorLike | None"]:
    if address is None:
        return nullcontext()
    from cultus._run.cluster import connect

    return connect(address)
