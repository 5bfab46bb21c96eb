"""A curve as a chain of named stages, such as fry, parr and smolts, on which actions can act."""

import itertools
import operator
from collections.abc import Sequence
from typing import Annotated

from cultus._base.errors import InputError
from cultus._base.schema import Name, Section, Share, between, described

FIXED_STAGES = ("smolts", "recruits", "marine_survival", "en_route", "pre_spawn", "releases")
# The half-saturation of a chain that has no capacity. The engine's numbers stay finite with it.
_ENDLESS = 1e20


class NamedStage(Section):
    """It turns n fish into p n / (1 + p n / c), where p is `low_density` and c is `capacity`."""

    name: Name = described("What an action's `stage` calls it.")
    low_density: Annotated[float, between(1e-9, 1e6)] | None = described(
        "Its survival at low density. A first stage that starts from spawners may instead give "
        "the eggs or fry of a spawner. With `crowding` it may be left out, and then no action on "
        "the stage is held to a survival of 1.",
        "proportion",
        default=None,
    )
    capacity: Annotated[float, between(1e-6, 1e15)] | None = described(
        "The most that can survive it. By default there is no limit.", "fish", default=None
    )
    crowding: Share | None = described(
        "In place of `capacity`, under a curve that has its own parameters, such as a fitted one: "
        "the share of that curve's density dependence that acts in this stage.",
        "proportion",
        default=None,
    )


def makes_the_curve(stages: Sequence[NamedStage] | None) -> bool:
    """Otherwise they only share out a curve that is given."""
    return bool(stages) and all(stage.crowding is None for stage in stages or ())


def check_stages(stages: Sequence[NamedStage]) -> None:
    names = [stage.name for stage in stages]
    if not names:
        raise InputError("stages: is empty. Give at least one, or remove it.")
    for place, stage in enumerate(stages):
        if stage.name in names[:place]:
            raise InputError(f"stages.{place}.name: {stage.name!r} is given twice. Rename one.")
        if stage.low_density is None and makes_the_curve(stages):
            raise InputError(f"stages.{place}.low_density: is missing. Give it a value.")
        if place and (stage.low_density or 0) > 1:
            raise InputError(
                f"stages.{place}.low_density: {stage.low_density:g} is a survival, so "
                "cannot pass 1."
            )
    if makes_the_curve(stages):
        return
    if any(stage.capacity is not None for stage in stages):
        raise InputError("stages: give either capacities or crowding, not both.")
    if abs((total := sum(stage.crowding or 0 for stage in stages)) - 1) > 1e-6:
        raise InputError(f"stages: the shares of crowding sum to {total:g}. Make it 1.")


def _pressures(stages: Sequence[NamedStage]) -> tuple[float, list[float]]:
    """The survival through them all, and each stage's term in 1 / half_saturation."""
    reaching = list(itertools.accumulate((own.low_density or 1 for own in stages), operator.mul))
    pairs = zip(reaching, stages, strict=True)
    return reaching[-1], [p / own.capacity if own.capacity else 0.0 for p, own in pairs]


def collapsed(stages: Sequence[NamedStage]) -> dict[str, float]:
    """The one Beverton-Holt curve that the chain is."""
    alpha, terms = _pressures(stages)
    return {"alpha": alpha, "half_saturation": 1 / max(sum(terms), 1 / _ENDLESS)}


def crowding_of(stages: Sequence[NamedStage]) -> list[float]:
    if not makes_the_curve(stages):
        return [stage.crowding or 0.0 for stage in stages]
    _, terms = _pressures(stages)
    return [term / (sum(terms) or 1) for term in terms]
