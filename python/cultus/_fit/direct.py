"""Posterior draws without a Markov chain, by adaptive importance sampling.

Each parameter is drawn as a normal score of its prior, from a multivariate t that a few small
rounds fit to the posterior. The curve's multiplier is integrated out, and drawn last.
`rust/fit/src/direct.rs` weighs the draws.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.errors import InputError
from cultus._fit.models import Part, completed
from cultus._fit.sampling import broods_of

_FREEDOM = 8
_PILOT = 600
_MOST_ROUNDS = 30
_MOST_BATCHES = 12
# Larger batches fall out of the processor's cache.
_BATCH = 3_000


Weigh = Callable[[Floats], tuple[Floats, Floats]]
"""From scores by parameter and draw, to each draw's log likelihood and rows to keep with it."""


class _Batch(NamedTuple):
    scores: Floats
    log_weights: Floats
    kept_with: Floats


def draw_directly(
    part: Part, count: int, random: np.random.Generator
) -> tuple[dict[str, Floats], float]:
    """`count` draws of each parameter, and how many independent ones they are worth."""
    names = [name for name in part.priors if name != part.form.multiplier]
    prior = part.priors[part.form.multiplier]
    likelihood = likelihood_of(part)

    def weigh(scores: Floats) -> tuple[Floats, Floats]:
        found = likelihood.weigh(scores).T
        return found[0], found[1:]

    scores, (centre, spread), worth = importance_draws(len(names), weigh, count, random)
    with np.errstate(all="ignore"):
        values, normals = _values(part, names, scores), random.standard_normal(count)
    low, high = (prior.first, prior.second) if prior.family == "uniform" else (-np.inf, np.inf)
    values[part.form.multiplier] = _engine.cut_normal(centre, spread, low, high, normals)
    return values, worth


def likelihood_of(part: Part) -> _engine.CurveLikelihood:
    tables = [prior.table for name, prior in part.priors.items() if name != part.form.multiplier]
    terms = [(name, values.tolist()) for name, values in part.covariates.items()]
    return _engine.CurveLikelihood(to_json(broods_of(part)), tables, terms)


def importance_draws(
    parameters: int, weigh: Weigh, count: int, random: np.random.Generator
) -> tuple[Floats, Floats, float]:
    """The scores of `count` draws, the rows kept with them, and how many they are worth."""
    with np.errstate(all="ignore"):
        mean, root = _proposal(parameters, weigh, random)
        batches, size = [], min(max(count, _PILOT), _BATCH)
        for _ in range(_MOST_BATCHES * math.ceil(count / size)):
            batches.append(_batch(weigh, mean, root, size, random))
            weights = weights_of(np.concatenate([batch.log_weights for batch in batches]))
            if effective(weights) >= count:
                break
    scores, _, kept_with = (np.hstack(own) for own in zip(*batches, strict=True))
    kept = resampled(weights, count, random)
    return scores[:, kept], kept_with[:, kept], effective(np.bincount(kept) / count)


def resampled(weights: Floats, count: int, random: np.random.Generator) -> NDArray[np.intp]:
    """Evenly spaced points repeat far fewer draws than random ones would."""
    points = (random.random() + np.arange(count)) / count
    places = np.searchsorted(np.cumsum(weights), points).clip(max=len(weights) - 1)
    return np.asarray(places[random.permutation(count)])


def _proposal(parameters: int, weigh: Weigh, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The mean of the posterior's scores, and the root of their covariance."""
    root: Floats = np.eye(parameters)
    mean, settled = np.zeros(parameters), 0
    for _ in range(_MOST_ROUNDS):
        batch, power = _batch(weigh, mean, root, _PILOT, random), 1.0
        if not np.isfinite(batch.log_weights.max()):
            raise InputError("priors: no curve that they allow can explain the counts. Widen them.")
        # While a few draws hold all the weight, flatter weights move the proposal part of the way.
        while effective(weights := weights_of(power * batch.log_weights)) < _PILOT / 8:
            if (power := power / 2) < 1e-12:
                break
        mean = batch.scores @ weights
        apart = batch.scores - mean[:, None]
        root = np.asarray(np.linalg.cholesky((apart * weights) @ apart.T + 1e-4 * root @ root.T))
        settled = settled + 1 if power == 1 else 0
        if settled == 2 or (settled and effective(weights) > _PILOT / 3):
            break
    return mean, root


def _batch(
    weigh: Weigh, mean: Floats, root: Floats, size: int, random: np.random.Generator
) -> _Batch:
    steps = random.standard_normal((len(mean), size))
    steps /= np.sqrt(random.chisquare(_FREEDOM, size) / _FREEDOM)
    scores = mean[:, None] + root @ steps
    log_proposal = -(_FREEDOM + len(mean)) / 2 * np.log1p((steps**2).sum(axis=0) / _FREEDOM)
    log_likelihood, kept_with = weigh(scores)
    log_weights = log_likelihood - (scores**2).sum(axis=0) / 2 - log_proposal
    return _Batch(scores, np.where(np.isfinite(log_weights), log_weights, -np.inf), kept_with)


def _values(part: Part, names: list[str], scores: Floats) -> dict[str, Floats]:
    return completed({n: part.priors[n].at(z) for n, z in zip(names, scores, strict=True)})


def weights_of(log_weights: Floats) -> Floats:
    weights: Floats = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def effective(weights: Floats) -> float:
    # A long dot product would wake the threads of BLAS, which then spin on the other cores.
    return float(1 / np.square(weights).sum())
