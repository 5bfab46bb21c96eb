"""Yield, overfishing and recruitment profiles, and the escapement goals that they support.

A profile is the share of draws in which something holds, for each number of spawners. Every table
here has the rows of each cycle line, and a `line` column, if the lines have their own curves.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl

from cultus._base.arrays import Floats, median_of
from cultus._base.errors import InputError, number, one_of, proportion
from cultus._fit.benchmarks import Equilibrium
from cultus._fit.posterior import Posterior
from cultus._tables.limits import MAX_COUNT

KINDS = ("yield", "overfishing", "recruitment")
PERCENTS = (70, 80, 90)
PROFILES = tuple(f"{kind}_{percent}" for kind in KINDS for percent in PERCENTS)
_POINTS = 101


def profiles(found: Posterior, spawners: object = None, curve: str = "median") -> pl.DataFrame:
    """`spawners`, then a column for each profile."""
    fish = None if spawners is None else _checked_spawners(spawners)

    def table(stock: Equilibrium, most: float) -> dict[str, Any]:
        own = _grid(stock, most) if fish is None else fish
        return {"spawners": own, **_chances(stock, own, PROFILES)}

    return _by_line(found, curve, table)


def goal_ranges(
    found: Posterior,
    probabilities: Sequence[float],
    profile: str = "yield_90",
    curve: str = "median",
) -> pl.DataFrame:
    """The least and most spawners at which a profile reaches each probability, and its peak.

    `lower` and `upper` are null if it never does. `upper` alone is null if it never falls again.
    """
    if not all(levels := [proportion("probability", own) for own in probabilities]):
        raise InputError("probability: must be above 0, such as 0.8.")
    one_of("profile", profile, [name for name in PROFILES if not name.startswith("overfishing")])

    def table(stock: Equilibrium, most: float) -> dict[str, Any]:
        def chances(fish: Floats) -> Floats:
            return _chances(stock, fish, [profile])[profile]

        fish = _centre(stock, most) * np.geomspace(1e-3, 1e3, 2 * _POINTS)
        top = int((heights := chances(fish)).argmax())
        near = np.linspace(fish[max(top - 1, 0)], fish[min(top + 1, len(fish) - 1)], 21)
        order = np.argsort(fish := np.append(fish, near))
        fish, heights = fish[order], np.append(heights, chances(near))[order]

        def end(wanted: float, step: int) -> float | None:
            if not (inside := np.flatnonzero(heights >= wanted)).size:
                return None
            at = inside[0] if step < 0 else inside[-1]
            if not 0 <= at + step < len(fish):
                return None
            between = np.linspace(fish[at], fish[at + step], 50)
            return float(between[chances(between) >= wanted][-1])

        peak = float(median_of(fish[heights == heights.max()])) if heights.any() else None
        return {
            "lower": pl.Series([end(wanted, -1) for wanted in levels], dtype=pl.Float64),
            "upper": pl.Series([end(wanted, 1) for wanted in levels], dtype=pl.Float64),
            "peak_spawners": pl.Series([peak] * len(levels), dtype=pl.Float64),
            "peak_probability": [heights.max()] * len(levels),
        }

    return _by_line(found, curve, table)


def goal_probabilities(
    found: Posterior, lower: float, upper: float, curve: str = "median"
) -> pl.DataFrame:
    """A row for each `profile`: `at_lower`, `at_upper`, and its `peak` and `mean` between them."""
    fish = np.linspace(*checked_goal((lower, upper)), _POINTS)

    def table(stock: Equilibrium, _: float) -> dict[str, Any]:
        chances = np.array(list(_chances(stock, fish, PROFILES).values()))
        return {
            "profile": PROFILES,
            "at_lower": chances[:, 0],
            "at_upper": chances[:, -1],
            "peak": chances.max(axis=1),
            "mean": chances.mean(axis=1),
        }

    return _by_line(found, curve, table)


def checked_goal(goal: object) -> tuple[float, float]:
    if isinstance(goal, str) or not (isinstance(goal, Sequence) and len(goal) == 2):
        raise InputError(f"goal: {goal!r} must be the least and most spawners, as in (4000, 9000).")
    lower, upper = number("lower", goal[0], 0, MAX_COUNT), number("upper", goal[1], 0, MAX_COUNT)
    if lower > upper:
        raise InputError(f"lower: {lower:,g} is above upper, {upper:,g}. Swap them.")
    return lower, upper


def _by_line(
    found: Posterior, curve: str, table: Callable[[Equilibrium, float], dict[str, Any]]
) -> pl.DataFrame:
    tables = []
    for line, stock in zip(found.stage(), found.equilibria(curve), strict=True):
        own = pl.DataFrame(table(stock, float(line.part.parents[0].max())))
        if line.part.line is not None:
            own = own.select(pl.lit(line.part.line, pl.Int64).alias("line"), "*")
        tables.append(own)
    return pl.concat(tables)


def _chances(stock: Equilibrium, spawners: Floats, names: Sequence[str]) -> dict[str, Floats]:
    """A draw that cannot replace itself has no yield to reach, and no `s_msy` to fall short of."""
    found = {}
    for name in names:
        kind, percent = name.split("_")
        ends = stock.ranges("yield" if kind == "overfishing" else kind, int(percent) / 100)
        if ends is None:
            return _chances_by_trying(stock, spawners, names)
        begun, ended = ends[0].searchsorted(spawners), ends[1].searchsorted(spawners, "right")
        holding = ends.shape[1] - begun if kind == "overfishing" else begun - ended
        found[name] = holding / len(stock.points["s_msy"])
    return found


def _chances_by_trying(
    stock: Equilibrium, spawners: Floats, names: Sequence[str]
) -> dict[str, Floats]:
    """For a curve of any shape, at a hundred times the cost."""
    s_msy, best = stock.points["s_msy"], stock.points["msy"] * stock.female_share
    found = {name: np.empty(len(spawners)) for name in names}
    for at, fish in enumerate(spawners):
        recruits = stock.replacements(fish)
        for name in names:
            kind, percent = name.split("_")
            if kind == "recruitment":
                holds = recruits > int(percent) / 100 * stock.most_replacements
            else:
                holds = recruits - fish > int(percent) / 100 * best
                holds = holds if kind == "yield" else ~holds & (fish < s_msy)
            found[name][at] = np.count_nonzero(holds) / len(holds)
    return found


def _centre(stock: Equilibrium, most: float) -> float:
    s_msy = stock.points["s_msy"]
    return most if np.isnan(s_msy).all() else float(median_of(s_msy[~np.isnan(s_msy)]))


def _grid(stock: Equilibrium, most: float) -> Floats:
    """Round steps from 0, to where the yield profiles have all but ended."""
    top = 3.5 * _centre(stock, most)
    size = 10.0 ** math.floor(math.log10(top / 150))
    step = next(size * times for times in (1, 2, 5, 10) if size * times >= top / 150)
    return step * np.arange(math.ceil(top / step) + 1.0)


def _checked_spawners(spawners: object) -> Floats:
    several = isinstance(spawners, Iterable) and not isinstance(spawners, str)
    if not (given := list(spawners) if several else [spawners]):  # type: ignore[call-overload]
        raise InputError("spawners: is empty. Give some, as in [4000, 9000], or leave it out.")
    return np.array([number("spawners", fish, 0, MAX_COUNT) for fish in given])
