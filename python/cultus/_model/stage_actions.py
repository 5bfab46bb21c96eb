"""A strategy's actions on a life stage: their effect, their years and their cost."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import model_validator

from cultus._base import limits
from cultus._base.errors import InputError, one_of
from cultus._base.schema import (
    Bounds,
    Name,
    Section,
    Share,
    Year,
    between,
    described,
    whole,
)
from cultus._model.named_stages import FIXED_STAGES
from cultus._model.schedule import Schedule, by_year, schedule_of
from cultus._model.stock import Stock, named_stages, stages_of

MULTIPLIERS = ("survival", "low_density", "capacity")
Times = Annotated[float, between(1e-3, 1e3)]
Dollars = Annotated[float, between(0, 1e15)]


class Action(Section):
    """Actions on one stage multiply each other. Benchmarks stay those of the stock without them."""

    stock: Name | None = described("By default it is the focal stock.", default=None)
    stage: Name = described(
        "What it acts on: one of the stock's named `stages`, the curve of `smolts` or `recruits`, "
        "`marine_survival`, `en_route`, `pre_spawn`, or for `releases` the survival of hatchery "
        "smolts."
    )
    survival: Times | None = described(
        "Multiplies the survivors of the stage, at any density.", "ratio", default=None
    )
    low_density: Times | None = described(
        "Multiplies a curve's first slope, and leaves its top as it is.", "ratio", default=None
    )
    capacity: Times | None = described(
        "Multiplies a curve's top, and leaves its first slope as it is.", "ratio", default=None
    )
    start: Year | None = described(
        "Its first year, by default the first that is fished. The year is the brood's for a curve "
        "or for releases, the smolts' for marine survival, and the run's on the way home.",
        "year",
        default=None,
    )
    end: Year | None = described("Its last year. By default it goes on.", "year", default=None)
    ramp: Annotated[int, whole(1, limits.YEARS)] = described(
        "The time that it takes to reach its full effect, in even steps.", "years", default=1
    )
    strength: Annotated[Schedule, schedule_of(Bounds(0, 1))] | None = described(
        "In place of those steps, the share of its full effect in each year, even after `end`.",
        "proportion",
        default=None,
    )
    chance: Share = described(
        "The probability that it works. A trial draws that once, by the action's name, so "
        "strategies that share a name share the outcome.",
        "proportion",
        default=1.0,
    )
    effect_sigma: Annotated[float, between(0, 5)] = described(
        "The standard deviation of the log of its multipliers, drawn in the same way.",
        "log scale",
        default=0.0,
    )
    cost: Dollars = described("Paid in the year `start`.", "dollars", default=0.0)
    annual_cost: Dollars = described(
        "Paid each year from `start` to `end`, whether or not it works.", "dollars", default=0.0
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if all(getattr(self, name) is None for name in MULTIPLIERS):
            raise InputError("survival: is missing. Give it, low_density or capacity, such as 1.5.")
        if self.start is not None and self.end is not None and self.end < self.start:
            raise InputError(f"end: {self.end} is before start, {self.start}. Make it later.")
        if self.strength is not None and self.ramp > 1:
            raise InputError("ramp: and strength both say how the effect builds. Keep one.")
        return self


def check_action(key: str, action: Action, stock: Stock, fished: range) -> None:
    stages, named = stages_of(stock), [name for name, _, _ in named_stages(stock)]
    one_of(f"{key}.stage", action.stage, dict.fromkeys([*named, *FIXED_STAGES]))
    needs = {
        "smolts": (stock.smolts, "a smolts curve. Act on recruits"),
        "recruits": (stock.recruits, "a recruits curve. Act on smolts or marine_survival"),
        "en_route": (stock.en_route_mortality, "an en_route_mortality to lessen. Give one"),
        "releases": (stock.hatchery, "a [hatchery] table. Add one"),
    }
    if action.stage in needs and not needs[action.stage][0]:
        raise InputError(f"{key}.stage: {action.stage!r} needs {needs[action.stage][1]}.")
    is_bent = action.stage in stages and stages[action.stage].curve not in ("power", "survival")
    for name in () if is_bent or action.stage in named else MULTIPLIERS[1:]:
        if getattr(action, name) is not None:
            raise InputError(f"{key}.{name}: this stage has no capacity. Give survival instead.")
    if action.start is not None and action.start not in fished:
        raise InputError(
            f"{key}.start: {action.start} must be one of the years that are fished, "
            f"{fished[0]}-{fished[-1]}."
        )
    if action.end is not None and action.end < fished[0]:
        raise InputError(f"{key}.end: {action.end} is before the first fished year, {fished[0]}.")
    if action.strength is not None:
        by_year(f"{key}.strength", action.strength, fished, 0)


def years_of(action: Action, fished: range) -> range:
    """Those that it is paid for."""
    start = fished[0] if action.start is None else action.start
    return range(start, fished.stop if action.end is None else min(action.end + 1, fished.stop))


def strength_in(action: Action, years: range, fished: range) -> list[float]:
    """The share of its full effect in each of `years`, which may run on past the fished ones."""
    if action.strength is not None:
        own = dict(zip(fished, by_year("", action.strength, fished, 0), strict=True))
        return [own.get(min(year, fished[-1]), 0.0) for year in years]
    start, end = years_of(action, fished).start, years[-1] if action.end is None else action.end
    return [min((y - start + 1) / action.ramp, 1) if start <= y <= end else 0.0 for y in years]


def cost_of(actions: Iterable[Action], fished: range, discount_rate: float) -> float:
    """Discounted like revenue, from the first fished year."""
    total = 0.0
    for action in actions:
        weights = [(1 + discount_rate) ** (fished[0] - y) for y in years_of(action, fished)]
        total += action.cost * weights[0] + action.annual_cost * sum(weights)
    return total
