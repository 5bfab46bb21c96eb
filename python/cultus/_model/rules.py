"""The harvest rules. Each has a variant of the same name and keys in the engine's `rule.rs`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from cultus._base.errors import InputError
from cultus._base.numbers import exact, exact_percent
from cultus._base.schema import as_share
from cultus._base.text import listing
from cultus._model.rule_keys import Rule as Rule
from cultus._model.rule_keys import benchmark_multiple, key
from cultus._model.rule_keys import describe_rule as describe_rule
from cultus._model.rule_shapes import ByYear
from cultus._model.schedule import checked_schedule, schedule_of

if TYPE_CHECKING:
    from cultus._base.arrays import Floats

Below = Literal["closed", "min_rate"]


@dataclass(frozen=True, kw_only=True, slots=True)
class HarvestRule(Rule):
    """A target rate of `min_rate` at a run of `lower`, rising in a line to `max_rate` at `upper`.

    Below `lower` the fishery is `"closed"`, or stays at `"min_rate"`. By default it does what
    the scenario's own rule does.
    """

    lower: float = key("fish", "The run at which the target is `min_rate`.")
    min_rate: float = key("proportion", "The target exploitation rate at a run of `lower`.")
    upper: float = key("fish", "The run at which the target reaches `max_rate`.", "lower")
    max_rate: float = key("proportion", "The target at `upper` and above.", "min_rate")
    below: Below | None = key(  # noqa: RUF009
        "choice",
        "Whether a run below `lower` closes the fishery, or is fished at `min_rate`.",
        choices=("closed", "min_rate"),
        default=None,
    )

    def _targets(self, runs: "Floats") -> "Floats":
        slope = (self.max_rate - self.min_rate) / max(self.upper - self.lower, 1e-20)
        rates = self.min_rate + slope * (runs - self.lower)
        rates[runs >= self.upper] = self.max_rate
        rates[runs < self.lower] = self.min_rate if self.below == "min_rate" else 0
        return rates

    def _label(self) -> str:
        low, high = _percent(self.min_rate), _percent(self.max_rate)
        floor = f", {low} below" if self.below == "min_rate" and self.min_rate else ""
        return f"{low} at {exact(self.lower)} to {high} at {exact(self.upper)}{floor}"

    def _sentence(self, stock: str) -> str:
        low, high = exact_percent(self.min_rate), exact_percent(self.max_rate)
        lower, upper = exact(self.lower), exact(self.upper)
        closed = self.below != "min_rate" or not self.min_rate
        start = "Closes the fishery" if closed else f"Targets {low}"
        below = f"{start} when the {stock} run is below {lower} fish. " if self.lower else ""
        run = "a run" if self.lower else f"a {stock} run"
        if self.lower == self.upper or self.min_rate == self.max_rate:
            return f"{below}Targets {high} of {'any other' if below else 'every'} run."
        rising = f"rising in a line to {high} at {upper} fish and above."
        if below and not closed:
            return f"Targets {low} of a {stock} run of up to {lower} fish, {rising}"
        return f"{below}Targets {low} at {run} of {lower}, {rising}"


@dataclass(frozen=True, kw_only=True, slots=True)
class EscapementGoal(Rule):
    """Targets whatever part of the run exceeds `goal` fish, within the two rates."""

    goal: float = key("fish", "The escapement to leave. The rest of the run is the target.")
    min_rate: float = key("proportion", "The lowest target exploitation rate.", default=0.0)
    max_rate: float = key("proportion", "The highest target.", "min_rate", default=1.0)

    _PLOTTED_TO = 5

    def _targets(self, runs: "Floats") -> "Floats":
        surplus: Floats = (runs - self.goal) / runs.clip(1e-30)
        return surplus.clip(self.min_rate, self.max_rate)

    def _label(self) -> str:
        return f"goal {exact(self.goal)}, {_percent(self.min_rate)} to {_percent(self.max_rate)}"

    def _sentence(self, stock: str) -> str:
        return _over_a_goal(stock, f"{exact(self.goal)} fish", self.min_rate, self.max_rate)


@dataclass(frozen=True, kw_only=True, slots=True)
class FixedRate(Rule):
    """Targets the same share of every run. A schedule of rates makes a `ByYear` of such rules."""

    rate: float = key(
        "proportion",
        "The target exploitation rate, whatever the run.",
        schema=lambda: schedule_of(as_share).schema | {"unit": "proportion"},
    )

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, float]]:
        return (), {"rate": self.rate}

    def __new__(cls, *, rate: float | Mapping[Any, float]) -> Any:
        if not isinstance(rate, Mapping):
            return object.__new__(cls)
        try:
            rates: Any = checked_schedule(rate, as_share)
        except InputError as error:
            raise InputError(f"rate.{error}") from None
        return ByYear(by_year={span: cls(rate=own) for span, own in rates.items()})

    def _targets(self, runs: "Floats") -> "Floats":
        return 0 * runs + self.rate

    def _label(self) -> str:
        return f"fixed {_percent(self.rate)}"

    def _sentence(self, stock: str) -> str:
        if not self.rate:
            return "Keeps the fishery closed."
        return f"Targets {exact_percent(self.rate)} of every run."


@dataclass(frozen=True, kw_only=True, slots=True)
class TotalMortalityRule(Rule):
    """The Fraser River's total allowable mortality rule.

    The escapement target is `lower`, or the share of the run that `mortality_cap` leaves if that
    is more. The fishery spares that target and `adjustment` times as many again.
    """

    lower: float = key("fish", "The lower reference point: the least escapement target.")
    mortality_cap: float = key("proportion", "The most of a run that may die before spawning.")
    adjustment: float = key(
        "ratio", "The fish spared for expected en-route loss, over the target.", default=0.0
    )
    min_rate: float = key("proportion", "The exploitation rate at low abundance.", default=0.0)

    _PLOTTED_TO = 5

    def _targets(self, runs: "Floats") -> "Floats":
        spared = (1 + self.adjustment) * ((1 - self.mortality_cap) * runs).clip(self.lower)
        surplus: Floats = 1 - spared / runs.clip(1e-30)
        return surplus.clip(self.min_rate)

    def _label(self) -> str:
        more = f", plus {_percent(self.adjustment)}" * bool(self.adjustment)
        floor = f", at least {_percent(self.min_rate)}" * bool(self.min_rate)
        return f"mortality cap {_percent(self.mortality_cap)} over {exact(self.lower)}{more}{floor}"

    def _sentence(self, stock: str) -> str:
        text = (
            f"Aims for {exact(self.lower)} spawners, or {exact_percent(1 - self.mortality_cap)} "
            f"of the {stock} run if that is more"
        )
        if self.adjustment:
            text += f", and spares {exact_percent(self.adjustment)} more for en-route loss"
        floor = f", but at least {exact_percent(self.min_rate)} of the run" * bool(self.min_rate)
        return f"{text}. Targets the rest{floor}."


@dataclass(frozen=True, kw_only=True, slots=True)
class BenchmarkRule(Rule):
    """A `HarvestRule` whose points are multiples of benchmarks, so that it fits any stock or group.

    The benchmarks are those that the manager believes: the medians of the scenario's, or under an
    `[assessment]` the latest estimates.
    """

    lower_s_gen: float = key("ratio", "The target is `min_rate` up to a run of this times `s_gen`.")
    upper_s_msy: float = key("ratio", "It rises to its top at a run of this times `s_msy`.")
    top_u_msy: float = key("ratio", "The top rate is this times `u_msy`.", default=1.0)
    min_rate: float = key("proportion", "The lowest target exploitation rate.", default=0.0)

    _BENCHMARKS = ("s_gen", "s_msy", "u_msy")

    def _in_fish(self, benchmarks: Mapping[str, float]) -> Rule:
        lower = self.lower_s_gen * benchmarks["s_gen"]
        upper = max(lower, self.upper_s_msy * benchmarks["s_msy"])
        top = min(max(self.top_u_msy * benchmarks["u_msy"], self.min_rate), 1)
        return HarvestRule(
            lower=lower, min_rate=self.min_rate, upper=upper, max_rate=top, below="min_rate"
        )

    def _label(self) -> str:
        low, top = _percent(self.min_rate), benchmark_multiple(self.top_u_msy, "u_msy")
        lower, upper = (
            benchmark_multiple(self.lower_s_gen, "s_gen"),
            benchmark_multiple(self.upper_s_msy, "s_msy"),
        )
        return f"{low} at {lower} to {top} at {upper}"

    def _sentence(self, stock: str) -> str:
        return (
            f"Targets {exact_percent(self.min_rate)} of any {stock} run of up to "
            f"{benchmark_multiple(self.lower_s_gen, 's_gen')}, rising in a line to "
            f"{benchmark_multiple(self.top_u_msy, 'u_msy')} at "
            f"{benchmark_multiple(self.upper_s_msy, 's_msy')} and above."
        )


@dataclass(frozen=True, kw_only=True, slots=True)
class BenchmarkGoal(Rule):
    """An `EscapementGoal` that is a multiple of the `s_msy` that the manager believes."""

    goal_s_msy: float = key("ratio", "The escapement to leave is this times `s_msy`.")
    min_rate: float = key("proportion", "The lowest target exploitation rate.", default=0.0)
    max_rate: float = key("proportion", "The highest target.", "min_rate", default=1.0)

    _BENCHMARKS = ("s_msy",)

    def _in_fish(self, benchmarks: Mapping[str, float]) -> Rule:
        goal = self.goal_s_msy * benchmarks["s_msy"]
        return EscapementGoal(goal=goal, min_rate=self.min_rate, max_rate=self.max_rate)

    def _label(self) -> str:
        goal = benchmark_multiple(self.goal_s_msy, "s_msy")
        return f"goal {goal}, {_percent(self.min_rate)} to {_percent(self.max_rate)}"

    def _sentence(self, stock: str) -> str:
        goal = benchmark_multiple(self.goal_s_msy, "s_msy")
        return _over_a_goal(stock, goal, self.min_rate, self.max_rate)


def _over_a_goal(stock: str, goal: str, min_rate: float, max_rate: float) -> str:
    bounds = [f"at least {exact_percent(min_rate)}"] * (min_rate > 0)
    bounds += [f"at most {exact_percent(max_rate)}"] * (max_rate < 1)
    within = f", but {listing(bounds)} of the run" if bounds else ""
    return f"Targets whatever part of the {stock} run exceeds {goal}{within}."


def _percent(rate: float) -> str:
    return f"{rate * 100:g}%"
