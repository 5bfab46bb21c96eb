"""Counts and benchmarks that have a value for each posterior draw of a stock's first stage."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cultus._base.errors import InputError
from cultus._base.schema import (
    FISH,
    Checked,
    Named,
    Section,
    described,
    either,
    list_of,
)


def _draws(value: object) -> tuple[float, ...]:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.empty(0)
    if array.dtype.kind not in "if" or array.ndim != 1 or not array.size:
        raise InputError(": must be a list of numbers, one for each draw.")
    FISH(float(array.min())), FISH(float(array.max()))
    return tuple(array.astype(float).tolist())


def _one_or_draws(value: object) -> float | tuple[float, ...]:
    return _draws(value) if isinstance(value, list | tuple | np.ndarray) else FISH(value)


Draws = Annotated[tuple[float, ...], Checked(_draws, list_of(FISH.schema))]
ByDraw = Annotated[
    float | tuple[float, ...], Checked(_one_or_draws, either(FISH.schema, list_of(FISH.schema)))
]


class StartDraws(Section):
    spawners: tuple[Draws, ...] | None = described(
        "A list of draws for each year of `spawners`. Each trial uses the draw that goes with "
        "its draw of the first curve.",
        "fish",
        default=None,
    )
    recruits: Named[Named[Draws]] | None = described(
        "A list of draws for each brood year and age, paired in the same way. They take the "
        "place of `counted_recruits`.",
        "fish",
        default=None,
    )

    def columns(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Each list of draws, with its key."""
        for draws in self.spawners or ():
            yield "spawners", draws
        for brood, by_age in (self.recruits or {}).items():
            for age, draws in by_age.items():
                yield f"recruits.{brood}.{age}", draws


class CountedSmolts(Section):
    natural: ByDraw = described(
        "The brood's natural smolts: one number, or a list with one for each draw of the curve.",
        "fish",
    )
    hatchery: ByDraw | None = described(
        "Its hatchery smolts, in the same way.", "fish", default=None
    )


def require_typical(key: str, fish: float, draws: tuple[float, ...]) -> None:
    """The draws are what is used, so a count that was changed without them would be lost."""
    low, high = np.quantile(draws, [0.25, 0.75])
    if not 0.999 * low - 0.5 <= fish <= 1.001 * high + 0.5:
        raise InputError(
            f"{key}: {fish:,.10g} is far from its start_draws, whose median is "
            f"{np.median(draws):,.0f}, and which are what a trial uses. To start from your own "
            "counts, remove start_draws."
        )
