"""One Gaussian model of a stock's log returns, which holds siblings, recent years and spawners.

The equations are in docs/forecast.md. Each known return of one age in one year is a cell.
"""

import itertools
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.defaults import DRIFT_PERSISTENCE
from cultus._fit.parents import parents_of
from cultus._fit.returns import Ints, Returns

EVIDENCE = ("spawners", "productivity", "cycle", "siblings")
_RAREST_AGE = 0.002
_PRIOR_YEARS = 12
_SPAWNER_POWER = 0.7
_SAMPLING = 0.003
# The multipliers of the brood, the return year, the cycle and the noise, in every mix.
_MIXES = np.array(list(itertools.product((1 / 2, 2), (1 / 4, 4), (1 / 3, 3), (1 / 3, 3))))
_USUAL_YEARS = 6
_DRAWS_FOR_MEDIAN = 2_000


class Refinements(NamedTuple):
    """What was added to the basic model. With both at zero, it is that model."""

    maturity: float = 0.4
    """The standard deviation of the drift towards older or younger fish, for each year of age."""
    memory: float = 0.9
    """How much of its say in the width of a range each past surprise keeps from year to year."""


_REFINED = Refinements()


@dataclass(frozen=True)
class Prediction:
    """The log returns of some cells, as a mixture of multivariate Student's t."""

    years: Ints
    ages: Ints
    modelled: float
    """The share of a run that is of the ages that are not too rare to model."""
    weights: Floats
    centres: Floats
    """By mix and cell."""
    factors: Floats
    """By mix: the Cholesky factor of its scale matrix."""
    freedom: int
    effects: Floats | None
    """By kind of `EVIDENCE`, mix and cell: how far it moved the centre from a usual year's."""

    @cached_property
    def _median_weights(self) -> Floats:
        """The mixes lie so close that each one's probability is linear about the median."""
        density = self.weights[:, None] / np.linalg.norm(self.factors, axis=2)
        return np.asarray(density / density.sum(axis=0))

    @cached_property
    def medians(self) -> Floats:
        """In fish, by cell. No seed moves them."""
        return np.asarray(np.exp((self._median_weights * self.centres).sum(axis=0)))

    @cached_property
    def median_run(self) -> float:
        """Where the cells are one year's ages. It has no formula, so takes fixed draws."""
        runs = self.draws(_DRAWS_FOR_MEDIAN, np.random.default_rng(0)).sum(axis=1)
        return _median(runs) / self.modelled

    def evidence(self) -> list[float]:
        """The run of a usual year, and what each kind of `EVIDENCE` in turn multiplies it by."""
        assert self.effects is not None
        moves = (self._median_weights * self.effects).sum(axis=1)
        runs = [np.exp(-moves[at:].sum(axis=0)) @ self.medians for at in range(len(moves) + 1)]
        usual = float(self.median_run * runs[0] / runs[-1])
        return [usual, *np.divide(runs[1:], runs[:-1]).tolist()]

    def draws(self, count: int, random: np.random.Generator) -> Floats:
        """In fish, by draw and cell. They come in mirrored pairs, which steadies the median."""
        half = (count + 1) // 2
        mixes = np.searchsorted(self.weights.cumsum()[:-1], random.random(half))
        normals = random.standard_normal((half, len(self.ages)))
        normals /= np.sqrt(random.chisquare(self.freedom, (half, 1)) / self.freedom)
        centres = self.centres.take(mixes, axis=0)
        gaps = np.einsum("dij,dj->di", self.factors.take(mixes, axis=0), normals)
        return np.asarray(np.exp(np.concatenate([centres + gaps, centres - gaps])[:count]))


def centred(draws: Floats, median: float) -> Floats:
    """The draws, scaled to have that median, so that no seed moves it."""
    return np.asarray(draws * (median / _median(draws)))


def _median(draws: Floats) -> float:
    """In a fifth of the time of `np.median`."""
    return float(np.sort(draws)[[(len(draws) - 1) // 2, len(draws) // 2]].mean())


def modelled_ages(known: Returns) -> Ints:
    return known.ages[known.shares >= _RAREST_AGE]


def predict(
    known: Returns,
    years: Ints,
    ages: Ints,
    *,
    explain: bool = False,
    refinements: Refinements = _REFINED,
) -> Prediction:
    """The cells of those years and modelled ages, from all that is `known`, which has a cell."""
    from scipy.linalg.lapack import dpotrf, dtrtrs

    is_modelled = known.shares >= _RAREST_AGE
    rows, columns = np.nonzero(~np.isnan(known.logs) & is_modelled)
    logs, shares, n = known.logs[rows, columns], known.proportions[rows, columns], len(rows)
    every_year, every_age = (
        np.append(known.years[rows], years),
        np.append(known.ages[columns], ages),
    )
    broods = every_year - every_age
    size, crowding, doubt = parents_of(known, broods, int(years.min()))
    from_spawners = _SPAWNER_POWER * size - crowding
    prior = from_spawners + (logs - from_spawners[:n]).mean()

    # All but the spawners' terms depend only on the gaps in years and ages, so are looked up.
    most_years, most_ages = int(np.ptp(every_year)), int(np.ptp(every_age))
    level, drift, lasting, varied, mixed = _terms(most_years, most_ages)
    codes = every_year * (2 * most_ages + 1) + every_age
    gaps = codes[:, None] - codes + len(level) // 2
    curve = 0.2**2 * np.outer(size, size) + 0.9**2 * np.outer(crowding, crowding)
    curve += (broods[:, None] == broods) * doubt
    older = refinements.maturity * (every_age - known.main_age)
    drifts = drift[gaps] + lasting[gaps] * np.outer(older, older)
    # With the residuals as a last row, one factor gives the likelihood and the forecast alike.
    shared = np.zeros((len(codes) + 1,) * 2)
    shared[:-1, :-1] = level[gaps] + drifts + curve
    shared[range(n), range(n)] += _SAMPLING * (1 - shares).clip(0) / shares
    shared[-1, :n] = shared[:n, -1] = logs - prior[:n]
    shared[-1, -1] = 1e12
    padded = np.full(shared.shape, len(level))
    padded[:-1, :-1] = gaps
    tail, roots = np.empty((len(mixed), len(ages) + 1, len(shared))), np.empty((len(mixed), n))
    matrix, solved = np.empty_like(shared), []
    for mix, terms in enumerate(mixed):
        np.add(terms.take(padded, out=matrix, mode="clip"), shared, out=matrix)
        factor = dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)[0]
        tail[mix], roots[mix] = factor[n:], factor.diagonal()[:n]
        if explain:
            solved.append(dtrtrs(factor[:n, :n], factor[-1, :n], lower=1, trans=1)[0])
    freedom = _PRIOR_YEARS + n
    surprises = tail[:, -1, :n]
    squares = _PRIOR_YEARS + (surprises**2).sum(axis=1)
    likelihoods = -np.log(roots).sum(axis=1) - freedom / 2 * np.log(squares)
    weights = np.exp(likelihoods - likelihoods.max())
    weights /= weights.sum()
    scales = squares / freedom
    # The cells are in order of time, so these are the errors of each one's own forecast.
    misses = weights @ (surprises**2 / scales[:, None])
    say = _say(known, rows, columns, int(years.min()), refinements.memory)
    scales *= (_USUAL_YEARS + say @ misses) / (_USUAL_YEARS + say.sum())

    effects = None
    if explain:
        pulls, to_known = np.array(solved), gaps[:, :n]
        brood, year, cycle = (_MIXES[:, [at]] * (pulls @ varied[at][to_known].T) for at in range(3))
        parts = np.array(
            [from_spawners + pulls @ curve[:n], pulls @ drifts[:n] + year, cycle, brood]
        )
        usual = [parts[..., :n][..., every_age[:n] == age].mean(axis=2) for age in ages]
        effects = parts[..., n:] - np.stack(usual, axis=2)
    return Prediction(
        years,
        ages,
        float(known.shares[is_modelled].sum()),
        weights,
        prior[n:] + np.einsum("mcn,mn->mc", tail[:, :-1, :n], surprises),
        np.tril(tail[:, :-1, n:-1]) * np.sqrt(scales)[:, None, None],
        freedom,
        effects,
    )


def _say(known: Returns, rows: Ints, columns: Ints, year: int, memory: float) -> Floats:
    """Each cell's weight in the width of the range: most for the main age, and for last year."""
    years = known.years[rows]
    # The first two years' forecasts had next to nothing to go on.
    is_telling = (years > years[0] + 1) & (memory > 0)
    fading = memory ** (year - 1 - years).clip(0)
    return np.asarray(is_telling * fading * known.shares[columns] / known.shares.max())


@cache
def _terms(most_years: int, most_ages: int) -> tuple[Floats, ...]:
    """By gap: the ages' levels, the drift and how it lasts, the four terms that vary, and their
    sum in each mix."""
    gaps = np.mgrid[-most_years : most_years + 1, -most_ages : most_ages + 1].reshape(2, -1)
    (years, ages), broods = abs(gaps), abs(gaps[0] - gaps[1])
    same_age, lasting = ages == 0, DRIFT_PERSISTENCE**broods
    varied = np.array(
        [
            0.8**2 * 0.25**broods * 0.65**ages,
            0.17**2 * 0.3**years,
            0.25**2 * lasting * same_age * (broods % 4 == 0),
            0.2**2 * same_age * (broods == 0),
        ]
    )
    drift = (0.5**2 + 0.45**2 * same_age) * lasting
    return 3.0**2 * same_age, drift, lasting, varied, np.pad(_MIXES @ varied, ((0, 0), (0, 1)))
