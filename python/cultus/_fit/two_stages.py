"""Posterior draws of two stages that drift, where smolts were not always counted, or by origin.

The parameters come from importance sampling. Each draw is then given its own smolts for the broods
that lack a natural count, after which the two stages are curves like any other.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.defaults import DRIFT_PERSISTENCE
from cultus._fit.ceilings import ByName, rough_log_chances, through_ceilings
from cultus._fit.curve import Curve
from cultus._fit.direct import effective, importance_draws
from cultus._fit.models import Part, Plan, completed
from cultus._fit.noise import Noise
from cultus._fit.stage_counts import StageCounts


class _Sights:
    """The counts in order. Each is the log of offspring over parents, of one stage or of both."""

    def __init__(self, seen: StageCounts, parts: tuple[Part, ...]) -> None:
        kinds = ((seen.lake, True, False), (seen.sea, False, True), (seen.both, True, True))
        rows = sorted(
            (year, at_sea, in_lake, *pair)
            for pairs, in_lake, at_sea in kinds
            for year, pair in pairs.items()
        )
        self.kinds = [(year, in_lake, at_sea) for year, at_sea, in_lake, *_ in rows]
        self.years, at_sea, in_lake, parents, offspring = np.array(rows).T
        self.in_lake, self.at_sea = in_lake > 0, at_sea > 0
        self.effects = [(at, term) for at, part in enumerate(parts) for term in part.terms]
        years = self.years.astype(int).tolist()
        covariates = [term.at(years) * (in_lake, at_sea)[at] for at, term in self.effects]
        # The columns of the two levels, of beta, of each covariate, and what was seen.
        self.columns = np.column_stack(
            [in_lake, at_sea, -parents * in_lake, *covariates, np.log(offspring / parents)]
        )

    def slopes(self, lake: ByName, sea: ByName) -> list[Floats]:
        """What multiplies each column between the levels and what was seen."""
        return [lake["beta"], *((lake, sea)[at][term.parameter] for at, term in self.effects)]

    def products(self, noises: Floats) -> tuple[Floats, Floats]:
        """By draw, X' V^-1 X and log det V. The engine takes two pairs of columns at a time."""
        count = self.columns.shape[1]
        products = np.empty((count, count, len(noises)))
        pairs = [[at, min(at + 1, count - 1)] for at in range(0, count, 2)]
        for one, other in combinations(pairs, 2):
            four = np.ascontiguousarray(self.columns[:, one + other])
            found = _engine.stage_products(self.kinds, DRIFT_PERSISTENCE, noises, four).T
            products[np.ix_(one + other, one + other)] = found[:16].reshape(4, 4, -1)
        return products, found[16]

    def errors(self, lake: ByName, sea: ByName) -> Floats:
        """By sight and draw."""
        weights = (lake["log_alpha"], sea["log_survival"], *self.slopes(lake, sea))
        fitted = sum(self.columns[:, [at]] * own for at, own in enumerate(weights))
        return np.asarray(self.columns[:, [-1]] - fitted)


def draw_stages(
    plan: Plan, count: int, random: np.random.Generator
) -> tuple[tuple[Curve, Curve], float]:
    """The two curves, and how many independent draws they are worth."""
    assert plan.seen
    sights, seen = _Sights(plan.seen, plan.parts), plan.seen
    (lake, sea), worth = _parameters(plan.parts, seen, sights, count, random)
    errors = sights.errors(lake, sea)
    in_lake = _lake_residuals(sights, [Noise.of(lake), Noise.of(sea)], errors, random)
    # A brood may be seen at sea twice, once by itself and once in a sum.
    at_sea = dict(zip(sights.years[sights.at_sea], (errors - in_lake)[sights.at_sea], strict=True))
    residuals = [in_lake[sights.in_lake], np.array(list(at_sea.values()))]
    if seen.ceilings:
        years = sights.years[sights.in_lake].astype(int)
        kept, later = through_ceilings(lake, years, residuals[0], seen, plan.parts[0], random)
        lake, sea = ({name: draws[kept] for name, draws in own.items()} for own in (lake, sea))
        residuals = [np.vstack([residuals[0][:, kept], later]), residuals[1][:, kept]]
        # Draws that were already the same are one draw, however they are now repeated.
        worth = effective(np.unique(lake["beta"], return_counts=True)[1] / count)
    first = _with_estimates(Curve.drawn(plan.parts[0], lake, random, residuals[0]))
    smolts = dict(zip(first.part.years.tolist(), first.part.offspring, strict=True))
    part = plan.parts[1]
    parents = [seen.sea[y][0] if y in seen.sea else smolts[y] for y in part.years.tolist()]
    part = replace(part, parents=np.array([parents]))
    return (first, Curve.drawn(part, sea, random, residuals[1])), worth


def offspring_of(curve: Curve) -> Floats:
    """By brood and draw: as counted, or each draw's own where they were not."""
    medians = curve.part.form.log_median(curve.values, curve.part.parents[..., None])
    return np.asarray(np.exp(medians + curve.part.effects(curve.values) + curve.residuals))


def _with_estimates(curve: Curve) -> Curve:
    part = curve.part
    medians = np.median(offspring_of(curve), axis=1)
    return replace(
        curve, part=replace(part, offspring=np.where(part.counted, part.offspring, medians))
    )


def _parameters(
    parts: tuple[Part, ...],
    seen: StageCounts,
    sights: _Sights,
    count: int,
    random: np.random.Generator,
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
        (products, log_volume), slopes = sights.products(noises), sights.slopes(lake, sea)
        with_errors = products[:, -1] - (products[:, 2:-1] * slopes).sum(axis=1)
        pull = with_errors[:2] + (firmness * centres)[:, None]
        # The Cholesky factor of the levels' precision is [[first, 0], [across, second]].
        first = np.sqrt(products[0, 0] + firmness[0])
        across = products[0, 1] / first
        second = np.sqrt(products[1, 1] + firmness[1] - across**2)
        solved = np.array([pull[0] / first, (pull[1] - across * pull[0] / first) / second])
        misfit = (
            with_errors[-1] - (with_errors[2:-1] * slopes).sum(axis=0) - (solved**2).sum(axis=0)
        )
        log_mass = -(log_volume + misfit) / 2 - np.log(first * second)
        solved += random.standard_normal(solved.shape)
        drawn = np.array([(solved[0] - across * solved[1] / second) / first, solved[1] / second])
        for prior, level in zip(levels, drawn, strict=True):
            if prior.family == "uniform":
                log_mass[(level < prior.first) | (level > prior.second)] = -np.inf
        if seen.ceilings:
            log_mass += rough_log_chances(lake | {"log_alpha": drawn[0]}, seen, parts[0]).sum(
                axis=0
            )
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
