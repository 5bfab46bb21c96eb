"""Posterior draws of two stages that drift, where smolts were not always counted, or by origin.

The parameters come from importance sampling. Each draw is then given its own smolts for the broods
that lack a natural count, after which the two stages are curves like any other.
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.defaults import DRIFT_PERSISTENCE
from cultus._fit.curve import Curve
from cultus._fit.direct import effective, importance_draws, resampled, weights_of
from cultus._fit.models import Part, Plan, completed
from cultus._fit.noise import Noise, State
from cultus._fit.stage_counts import Pairs, StageCounts

ByName = dict[str, Floats]
# Ceilings can give most draws little weight, so many more are stepped through them than are kept.
_TIMES_THE_DRAWS = 10
_MOST_STEPPED = 200_000


class _Sights:
    """The counts in order. Each is the log of offspring over parents, of one stage or of both."""

    def __init__(self, seen: StageCounts) -> None:
        kinds = ((seen.lake, True, False), (seen.sea, False, True), (seen.both, True, True))
        rows = sorted(
            (year, at_sea, in_lake, *pair)
            for pairs, in_lake, at_sea in kinds
            for year, pair in pairs.items()
        )
        self.kinds = [(year, in_lake, at_sea) for year, at_sea, in_lake, *_ in rows]
        self.years, at_sea, in_lake, parents, offspring = np.array(rows).T
        self.in_lake, self.at_sea = in_lake > 0, at_sea > 0
        # The columns of the two levels, of beta, and what was seen.
        self.columns = np.column_stack(
            [in_lake, at_sea, -parents * in_lake, np.log(offspring / parents)]
        )

    def errors(self, lake: ByName, sea: ByName) -> Floats:
        """By sight and draw."""
        weights = (lake["log_alpha"], sea["log_survival"], lake["beta"])
        fitted = sum(self.columns[:, [at]] * own for at, own in enumerate(weights))
        return np.asarray(self.columns[:, [3]] - fitted)


def draw_stages(
    plan: Plan, count: int, random: np.random.Generator
) -> tuple[tuple[Curve, Curve], float]:
    """The two curves, and how many independent draws they are worth."""
    assert plan.seen
    sights, seen = _Sights(plan.seen), plan.seen
    (lake, sea), worth = _parameters(plan.parts, sights, count, random)
    errors = sights.errors(lake, sea)
    in_lake = _lake_residuals(sights, [Noise.of(lake), Noise.of(sea)], errors, random)
    # A brood may be seen at sea twice, once by itself and once in a sum.
    at_sea = dict(zip(sights.years[sights.at_sea], (errors - in_lake)[sights.at_sea], strict=True))
    residuals = [in_lake[sights.in_lake], np.array(list(at_sea.values()))]
    if seen.ceilings:
        years = sights.years[sights.in_lake].astype(int)
        drift = Noise.of(lake).draw_drift(years, residuals[0], random)[-1]
        last = State(int(years[-1]), drift, residuals[0][-1] - drift)
        kept, later = _under_ceilings(lake, last, seen.ceilings, random)
        lake, sea = ({name: draws[kept] for name, draws in own.items()} for own in (lake, sea))
        residuals = [np.vstack([residuals[0][:, kept], later]), residuals[1][:, kept]]
        worth = min(worth, effective(np.bincount(kept) / count))
    first = _with_estimates(Curve.drawn(plan.parts[0], lake, random, residuals[0]))
    smolts = dict(zip(first.part.years.tolist(), first.part.offspring, strict=True))
    part = plan.parts[1]
    parents = [seen.sea[y][0] if y in seen.sea else smolts[y] for y in part.years.tolist()]
    part = replace(part, parents=np.array([parents]))
    return (first, Curve.drawn(part, sea, random, residuals[1])), worth


def offspring_of(curve: Curve) -> Floats:
    """By brood and draw: as counted, or each draw's own where they were not."""
    medians = curve.part.form.log_median(curve.values, curve.part.parents[..., None])
    return np.asarray(np.exp(medians + curve.residuals))


def _with_estimates(curve: Curve) -> Curve:
    part = curve.part
    medians = np.median(offspring_of(curve), axis=1)
    return replace(
        curve, part=replace(part, offspring=np.where(part.counted, part.offspring, medians))
    )


def _parameters(
    parts: tuple[Part, ...], sights: _Sights, count: int, random: np.random.Generator
) -> tuple[list[ByName], float]:
    names = [[name for name in part.priors if name != part.form.multiplier] for part in parts]
    levels = [part.priors[part.form.multiplier] for part in parts]
    # A uniform prior is flat here, and draws outside it are then given no weight.
    firmness = np.array([0 if own.family == "uniform" else own.second**-2 for own in levels])
    centres = np.array([own.first for own in levels])

    def values_at(scores: Floats) -> list[ByName]:
        rows = iter(scores)
        return [
            completed({name: part.priors[name].at(next(rows)) for name in own})
            for part, own in zip(parts, names, strict=True)
        ]

    def weigh(scores: Floats) -> tuple[Floats, Floats]:
        """Integrates the two levels out, and then draws them."""
        lake, sea = values_at(scores)
        noises = _in_rows([Noise.of(lake), Noise.of(sea)])
        found = _engine.stage_products(sights.kinds, DRIFT_PERSISTENCE, noises, sights.columns).T
        products, beta = found[:16].reshape(4, 4, -1), lake["beta"]
        with_errors = products[:, 3] - beta * products[:, 2]
        pull = with_errors[:2] + (firmness * centres)[:, None]
        # The Cholesky factor of the levels' precision is [[first, 0], [across, second]].
        first = np.sqrt(products[0, 0] + firmness[0])
        across = products[0, 1] / first
        second = np.sqrt(products[1, 1] + firmness[1] - across**2)
        solved = np.array([pull[0] / first, (pull[1] - across * pull[0] / first) / second])
        misfit = with_errors[3] - beta * with_errors[2] - (solved**2).sum(axis=0)
        log_mass = -(found[16] + misfit) / 2 - np.log(first * second)
        solved += random.standard_normal(solved.shape)
        drawn = np.array([(solved[0] - across * solved[1] / second) / first, solved[1] / second])
        for prior, level in zip(levels, drawn, strict=True):
            if prior.family == "uniform":
                log_mass[(level < prior.first) | (level > prior.second)] = -np.inf
        return log_mass, drawn

    scores, drawn, worth = importance_draws(sum(map(len, names)), weigh, count, random)
    stages = zip(parts, values_at(scores), drawn, strict=True)
    return [own | {part.form.multiplier: level} for part, own, level in stages], worth


def _in_rows(noises: list[Noise]) -> Floats:
    return np.hstack([noise.in_rows() for noise in noises])


def _lake_residuals(
    sights: _Sights, noises: list[Noise], errors: Floats, random: np.random.Generator
) -> Floats:
    """The lake's part of each error. That of a sum is drawn as by Durbin and Koopman: it is an
    invented residual, moved by what the real counts show and the invented ones would not.
    """
    known = errors * sights.in_lake[:, None]
    if not (summed := sights.in_lake & sights.at_sea).any():
        return np.asarray(known)
    lake, sea = (noise.invented(sights.years.astype(int), random) for noise in noises)
    surprises = errors - lake * sights.in_lake[:, None] - sea * sights.at_sea[:, None]
    moved = _engine.lake_residuals(
        sights.kinds, DRIFT_PERSISTENCE, _in_rows(noises), np.ascontiguousarray(surprises.T)
    )
    return np.where(summed[:, None], lake + moved.T, known)


def under_ceiling(room: Floats, spread: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
    """For a normal that must stay under `room`: the log of the chance that it does, and a draw."""
    log_chance = log_ndtr(room / spread)
    return log_chance, spread * ndtri_exp(log_chance + np.log(uniforms))


def _under_ceilings(
    values: ByName, last: State, ceilings: Pairs, random: np.random.Generator
) -> tuple[np.ndarray, Floats]:
    """Steps draws through the mixed broods, weighing each by the chance that its natural smolts
    are under the count. Gives the draws that are kept, and their residuals by brood.
    """
    count, noise = len(last.drift), Noise.of(values)
    size = max(min(_TIMES_THE_DRAWS * count, _MOST_STEPPED), count)
    draw = np.arange(size) % count
    year, drift, luck, log_weights = last.year, last.drift[draw], last.luck[draw], np.zeros(size)
    trail: list[tuple[Floats, np.ndarray | None]] = []
    for brood, (adults, smolts) in ceilings.items():
        kept, gained, luck_kept, luck_gained = noise.step(brood - year)
        variance = gained + luck_gained
        room = np.log(smolts / adults) - values["log_alpha"] + values["beta"] * adults
        drift, luck = kept * drift, luck_kept[draw] * luck
        log_chance, news = under_ceiling(
            room[draw] - drift - luck, np.sqrt(variance)[draw], 1 - random.random(size)
        )
        apart = np.sqrt(gained * luck_gained / variance)[draw] * random.standard_normal(size)
        lasting = news * (gained / variance)[draw] + apart
        year, drift, luck = brood, drift + lasting, luck + news - lasting
        residual, log_weights, chosen = drift + luck, log_weights + log_chance, None
        if brood == max(ceilings) or effective(weights_of(log_weights)) < size / 2:
            wanted = count if brood == max(ceilings) else size
            chosen = resampled(weights_of(log_weights), wanted, random)
            draw, drift, luck, log_weights = (
                draw[chosen],
                drift[chosen],
                luck[chosen],
                np.zeros(wanted),
            )
        trail.append((residual, chosen))
    path, places = [], np.arange(count)
    for residual, chosen in reversed(trail):
        places = places if chosen is None else chosen[places]
        path.append(residual[places])
    return draw, np.array(path[::-1])
