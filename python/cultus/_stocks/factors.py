"""The drift and the noise that many stocks share, as each one's correlation with a common factor.

Two stocks' residuals covary through both factors: at long lags by the drift, and at short ones by
the noise. Each stock's residuals are turned into independent normals by its own fit, and the
products of every pair's are then fitted by least squares. A fit's own paths of the drift would not
do, since they are smoothed, and so take some of the shared noise for shared drift.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.defaults import DRIFT_PERSISTENCE
from cultus._fit.posterior import Posterior

FEWEST_STOCKS = 5
# A record holds only a few swings of the drift, so each loading is pulled towards the others'.
_SPREAD = 0.15
_HIGHEST = 0.95


class _Series(NamedTuple):
    years: Floats
    sigma: Floats
    """By brood, since each cycle line may have its own."""
    rho: float
    drift_sd: float
    residuals: Floats


def shares_factors(fits: Sequence[Posterior]) -> bool:
    """Few stocks cannot tell a factor from a pair's own tie, and without drift pairs say more."""
    return len(fits) >= FEWEST_STOCKS and sum(fit.model.drifts for fit in fits) > 1


def loadings(fits: Sequence[Posterior]) -> list[dict[str, float]]:
    """Each stock's `shared_noise` and, if it drifts, its `shared_drift`."""
    from scipy.optimize import minimize

    seen, overlap = _moments([_series(fit) for fit in fits])
    used = np.array([[fit.model.drifts for fit in fits], [True] * len(fits)])

    def misfit(flat: Floats) -> tuple[float, Floats]:
        own = flat.reshape(used.shape)
        products = own[:, :, None] * own[:, None, :]
        error = np.einsum("abij,bij->aij", overlap, products) - seen
        apart = used * (own - own.mean(axis=1, where=used, keepdims=True)) / _SPREAD
        value = (products * (error - seen)).sum() / 4 + (apart**2).sum() / 2
        return value, (np.einsum("aij,aj->ai", error, own) + apart / _SPREAD).ravel()

    bounds = [(-_HIGHEST, _HIGHEST)] * used.size
    found = minimize(misfit, np.full(used.size, 0.5), jac=True, bounds=bounds).x.reshape(2, -1)
    # A factor's sign is arbitrary. Adding 0 turns -0 into 0.
    found = (found * np.copysign(1, (used * found).sum(axis=1, keepdims=True))).round(3) + 0
    return [
        {"shared_noise": noise} | ({"shared_drift": drift} if fit.model.drifts else {})
        for fit, (drift, noise) in zip(fits, found.T.tolist(), strict=True)
    ]


def _series(fit: Posterior) -> _Series:
    lines = fit.stage("recruits")
    noise = lines[0].noise
    return _Series(
        np.concatenate([line.part.years for line in lines]).astype(float),
        np.concatenate([np.full(len(c.part.years), np.median(c.noise.sigma)) for c in lines]),
        float(np.median(noise.rho)),
        float(np.median(noise.drift_sd)),
        np.concatenate([np.median(line.residuals, axis=1) for line in lines]),
    )


def _covariances(one: _Series, other: _Series) -> Floats:
    """Of their drifts and of their noises, by pair of broods, if each were wholly shared."""
    later = np.subtract.outer(one.years, other.years)
    drift = one.drift_sd * other.drift_sd * DRIFT_PERSISTENCE ** abs(later)
    kept = np.where(later > 0, one.rho, other.rho) ** abs(later)
    return np.array([drift, np.outer(one.sigma, other.sigma) * kept / (1 - one.rho * other.rho)])


def _whitener(own: _Series) -> Floats:
    # The constant allows for a mean that the curve took up.
    return np.linalg.inv(np.linalg.cholesky(_covariances(own, own).sum(axis=0) + 100))


def _moments(series: Sequence[_Series]) -> tuple[Floats, Floats]:
    """For each pair of stocks, the two sides of the normal equations of drift and noise."""
    count, whiteners = len(series), [_whitener(own) for own in series]
    normals = [white @ own.residuals for white, own in zip(whiteners, series, strict=True)]
    seen, overlap = np.zeros((2, count, count)), np.zeros((2, 2, count, count))
    for i, j in combinations(range(count), 2):
        parts = whiteners[i] @ _covariances(series[i], series[j]) @ whiteners[j].T
        seen[:, i, j] = seen[:, j, i] = normals[i] @ parts @ normals[j]
        overlap[..., i, j] = overlap[..., j, i] = np.einsum("ast,bst->ab", parts, parts)
    return seen, overlap
