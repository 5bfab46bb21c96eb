"""Smolt counts that include hatchery fish, and so are only ceilings on the natural smolts."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri_exp

from cultus._base.arrays import Floats
from cultus._fit.direct import effective, resampled, weights_of
from cultus._fit.models import Part
from cultus._fit.noise import Noise, Years
from cultus._fit.stage_counts import StageCounts

ByName = dict[str, Floats]
Places = NDArray[np.intp]
# Ceilings give most paths little weight, so more are stepped through them than are kept.
_TIMES_THE_DRAWS = 10
_MOST_STEPPED = 200_000
_COUNTS_BEFORE = 4


def under_ceiling(room: Floats, spread: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
    """For a normal that must stay under `room`: the log of the chance that it does, and a draw."""
    log_chance = log_ndtr(room / spread)
    return log_chance, spread * ndtri_exp(log_chance + np.log(uniforms))


def rough_log_chances(values: ByName, seen: StageCounts, lake: Part) -> Floats:
    """By ceiling and draw: about the chance of being under it, given the counts before.

    The state is taken to stay normal. This only steers the sampler to parameters that the ceilings
    allow, and `through_ceilings` divides it out again.
    """
    noise, found, year = Noise.of(values), [], None
    drift = luck = of_drift = of_luck = shared = np.zeros_like(noise.sigma)
    for brood, pair in [*[*seen.lake.items()][-_COUNTS_BEFORE:], *seen.ceilings.items()]:
        kept, gained, luck_kept, luck_gained = noise.step(0 if year is None else brood - year)
        year, drift, luck, shared = brood, kept * drift, luck_kept * luck, kept * luck_kept * shared
        of_drift, of_luck = kept**2 * of_drift + gained, luck_kept**2 * of_luck + luck_gained
        spread = np.sqrt(of_drift + of_luck + 2 * shared)
        # These are the shift of the residual, in standard deviations, and its loss of variance.
        shift, learnt = (_residual(values, lake, brood, *pair) - drift - luck) / spread, np.ones(1)
        if brood in seen.ceilings:
            found.append(log_ndtr(shift))
            tail = np.exp(-(shift**2) / 2 - found[-1]) / math.sqrt(2 * math.pi)
            shift, learnt = -tail, (tail * (tail + shift)).clip(0, 1)
        first, second = (of_drift + shared) / spread, (of_luck + shared) / spread
        drift, luck = drift + first * shift, luck + second * shift
        of_drift, of_luck = of_drift - learnt * first**2, of_luck - learnt * second**2
        shared = shared - learnt * first * second
    return np.array(found)


def through_ceilings(
    values: ByName,
    years: Years,
    residuals: Floats,
    seen: StageCounts,
    lake: Part,
    random: np.random.Generator,
) -> tuple[Places, Floats]:
    """Steps each draw on from its `residuals`, weighing it by the chance that its natural smolts
    are under each count. Gives the draws that are kept, and their later residuals by brood.
    """
    noise, count = Noise.of(values), residuals.shape[1]
    size = max(min(_TIMES_THE_DRAWS * count, _MOST_STEPPED), count)
    draw, log_weights = np.arange(size) % count, np.zeros(size)
    *_, last = noise.filter(years, residuals)
    drift = last.drift[draw] + np.sqrt(last.uncertainty)[draw] * random.standard_normal(size)
    year, luck = int(years[-1]), residuals[-1, draw] - drift
    trail: list[tuple[Floats, Places | None]] = []
    steering = rough_log_chances(values, seen, lake)
    for (brood, pair), rough in zip(seen.ceilings.items(), steering, strict=True):
        kept, gained, luck_kept, luck_gained = noise.step(brood - year)
        variance, drift, luck = gained + luck_gained, kept * drift, luck_kept[draw] * luck
        room = _residual(values, lake, brood, *pair)[draw] - drift - luck
        log_chance, news = under_ceiling(room, np.sqrt(variance)[draw], 1 - random.random(size))
        apart = np.sqrt(gained * luck_gained / variance)[draw] * random.standard_normal(size)
        lasting = news * (gained / variance)[draw] + apart
        year, drift, luck = brood, drift + lasting, luck + news - lasting
        log_weights = log_weights + log_chance - rough[draw]
        residual, weights, chosen = drift + luck, weights_of(log_weights), None
        if (is_last := brood == max(seen.ceilings)) or effective(weights) < size / 2:
            chosen = resampled(weights, count if is_last else size, random)
            draw, drift, luck, log_weights = draw[chosen], drift[chosen], luck[chosen], 0 * weights
        trail.append((residual, chosen))
    path, places = [], np.arange(count)
    for residual, chosen in reversed(trail):
        places = places if chosen is None else chosen[places]
        path.append(residual[places])
    return draw, np.array(path[::-1])


def _residual(values: ByName, lake: Part, brood: int, adults: float, smolts: float) -> Floats:
    at = lake.years.searchsorted(brood)
    level = sum((values[name] * x[at] for name, x in lake.covariates.items()), values["log_alpha"])
    return math.log(smolts / adults) - level + values["beta"] * adults
