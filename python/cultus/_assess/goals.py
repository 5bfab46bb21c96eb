"""The escapement goals that a curve supports, and how a given goal fares on it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from cultus._fit import profiles
from cultus._fit.curve import Curve
from cultus._fit.forms import Ricker
from cultus._fit.posterior import Posterior
from cultus._stocks.settings import Settings

_OTHER_PROBABILITIES = (0.5, 0.7, 0.9)
# A profile that barely reaches the probability gives a narrow range, whose ends are mostly noise.
_CLEARANCE = 0.05
Range = tuple[float, float]


class Trial(NamedTuple):
    """A range of spawners, tried against the profiles."""

    spawners: Range
    chances: dict[str, dict[str, float]]
    """By profile: at_lower, at_upper, peak and mean."""
    share_of_best: float
    """The median share of the greatest sustained catch that it gives, averaged over the range."""


@dataclass(frozen=True)
class Goals:
    profiles: pl.DataFrame
    ranges: dict[tuple[int, float], Range | None]
    """By the percentage of the best catch, and the probability of getting it."""
    peaks: dict[int, tuple[float, float]]
    """By that percentage: the spawners at which its profile is highest, and that probability."""
    percent: int | None
    """The highest percentage that has a usable range at the required probability."""
    supported: Trial | None
    current: Trial | None
    plain_range: Range | None
    """The supported range, had the curve been the plain Ricker."""
    plain_current: Trial | None


def goals_of(found: Posterior, line: Posterior, settings: Settings) -> Goals:
    """`line` is the dominant line of a cyclic stock, and otherwise `found` itself."""
    ranges: dict[tuple[int, float], Range | None] = {}
    peaks: dict[int, tuple[float, float]] = {}
    levels = sorted({settings.probability, *_OTHER_PROBABILITIES})
    for percent in profiles.PERCENTS[::-1]:
        table = profiles.goal_ranges(line, levels, f"yield_{percent}", settings.curve)
        peaks[percent] = table["peak_spawners", "peak_probability"].row(0)
        for probability, lower, upper in zip(levels, table["lower"], table["upper"], strict=True):
            is_whole = lower is not None and upper is not None
            ranges[percent, probability] = (lower, upper) if is_whole else None
    usable = [percent for percent in peaks if ranges[percent, settings.probability]]
    clear = min(settings.probability + _CLEARANCE, (1 + settings.probability) / 2)
    best = next((own for own in usable if peaks[own][1] >= clear), min(usable, default=None))
    supported = None if best is None else ranges[best, settings.probability]
    s_msy = float(np.nanmedian(line.equilibria(settings.curve)[0].points["s_msy"]))
    most = max(3 * s_msy, 1.15 * (settings.goal or (0, 0))[1])
    return Goals(
        profiles.profiles(line, np.linspace(0, most, 91), settings.curve),
        ranges,
        peaks,
        best,
        supported and _tried(line, supported, settings.curve),
        settings.goal and _tried(line, settings.goal, settings.curve),
        *_on_plain_ricker(found, best, settings),
    )


def _on_plain_ricker(
    found: Posterior, percent: int | None, settings: Settings
) -> tuple[Range | None, Trial | None]:
    """Agencies' goals mostly come from that curve, so a review must show what it says."""
    part = replace(found.curves[0].part, form=Ricker())
    plain = replace(found, curves=(Curve(part, found.plain_ricker),))
    if found.plan.model == "ricker" or not plain.equilibria(settings.curve)[0].points["msy"].any():
        return None, None
    profile = f"yield_{percent or max(profiles.PERCENTS)}"
    ends = profiles.goal_ranges(plain, [settings.probability], profile, settings.curve).row(0)[:2]
    current = settings.goal and _tried(plain, settings.goal, settings.curve)
    return None if percent is None or None in ends else (ends[0], ends[1]), current


def _tried(line: Posterior, spawners: Range, curve: str) -> Trial:
    rows = profiles.goal_probabilities(line, *spawners, curve).to_dicts()
    (stock,) = line.equilibria(curve)
    fish, best = np.linspace(*spawners, 21)[:, None], stock.points["msy"] * stock.female_share
    surplus = (stock.replacements(fish) - fish).clip(0).mean(axis=0)
    share = float(np.median(surplus[best > 0] / best[best > 0]))
    return Trial(spawners, {row.pop("profile"): row for row in rows}, share)
