"""The windows of a hindcast: fit a stock's past, forecast what followed, and score the forecast."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._fit.counts import Counts
from cultus._fit.covariates import WhatIf
from cultus._fit.fitting import drawn_directly
from cultus._fit.forecast import log_recruits
from cultus._fit.models import plan_fit

FEWEST_BROODS = 15
YEARS_BETWEEN_ORIGINS = 4
# Of one stock's own hindcast. The second is for a record that is too short for the first.
HINDCAST_YEARS = (12, 6)
# A few stocks grew far past any count that was fitted, and would otherwise rule the mean.
WORST_CRPS = 2


@dataclass(frozen=True)
class Window:
    origin: int
    past: Counts
    """The broods up to the origin, which is all that the fit is given."""
    spawners: dict[int, float]
    """Of the years after the origin."""
    recruits: dict[int, float]
    """Of the broods that are scored."""
    jacks: dict[int, float] = field(default_factory=dict)


class Score(NamedTuple):
    """Of the mean of log(recruits / spawners) over a window's broods."""

    observed: float
    median: float
    lower: float
    upper: float
    quantile: float
    crps: float
    recruits_ratio: float


def windows_of(counts: Counts, horizon: int) -> list[Window]:
    spawners, recruits = counts.fish["spawners"], counts.fish["recruits"]
    broods = sorted(year for year in recruits if recruits[year] and spawners.get(year))
    possible = horizon if counts.parity is None else horizon // 2
    found = []
    for origin in range(max(broods, default=0) - horizon, 0, -YEARS_BETWEEN_ORIGINS):
        past = [year for year in broods if year <= origin]
        if len(past) < FEWEST_BROODS:
            break
        later = {year: recruits[year] for year in broods if origin < year <= origin + horizon}
        if past[-1] > origin - YEARS_BETWEEN_ORIGINS and 3 * len(later) >= max(2 * possible, 1):
            given = {y: fish for y, fish in spawners.items() if origin < y <= origin + horizon}
            found.append(
                Window(origin, counts.up_to(origin), given, later, counts.parts.get("jacks", {}))
            )
    return found[::-1]


def score(
    window: Window,
    model: str,
    priors: Mapping[str, str] | None,
    draws: int,
    seed: int,
    what_if: WhatIf | None = None,
) -> Score | str:
    """The score, or the reason that the model could not be fitted."""
    # Each window has draws of its own, whatever else is run and in whatever order.
    key = hashlib.sha256(f"{seed} {window.past.stock} {window.origin} {model}".encode())
    random = np.random.default_rng(list(key.digest()))
    years = list(window.recruits)
    try:
        curves, _ = drawn_directly(plan := plan_fit(window.past, model, priors), draws, random)
        jacks = window.jacks if plan.seen else {}

        def parents_in(year: int) -> float:
            fish = _spawners_in(window, year)
            return max(fish - jacks[year], 0.5) if year in jacks else fish

        drawn = log_recruits(curves, years, parents_in, random, what_if)
    except InputError as error:
        return str(error)
    log_spawners = np.log([window.spawners[year] for year in years]).mean()
    counted = np.array(list(window.recruits.values()))
    observed = float(np.log(counted).mean() - log_spawners)
    forecast = np.sort(drawn.mean(axis=0) - log_spawners)
    median, lower, upper = np.quantile(forecast, [0.5, 0.1, 0.9]).tolist()
    ratio = float(np.median(np.exp(drawn).sum(axis=0)) / counted.sum())
    quantile, miss = float((forecast < observed).mean()), min(crps(forecast, observed), WORST_CRPS)
    return Score(observed, median, lower, upper, quantile, miss, ratio)


def crps(ordered: Floats, observed: float) -> float:
    """The continuous ranked probability score: E|X - y| less half of E|X - X'|."""
    size = len(ordered)
    half_spread = (2 * np.arange(size) + 1 - size) @ ordered / (size * (size - 1))
    return float(np.abs(ordered - observed).mean() - half_spread)


def _spawners_in(window: Window, year: int) -> float:
    """A gap in Larkin's lags takes the last count on the same cycle line."""
    for earlier in range(year, min(window.past.fish["spawners"]) - 1, -4):
        if (fish := window.spawners.get(earlier, window.past.spawners_in(earlier))) is not None:
            return fish
    raise InputError(f"{window.past.stock!r} has no spawners on the cycle line of {year}.")
