"""The drifting fit in plain NumPy and SciPy, which `rust/fit` must match."""

import numpy as np
from scipy import stats

from cultus._fit.models import completed

PERSISTENCE = 0.97


def covariances(years, sigma, rho, drift_sd):
    """Of the drift and of the luck, by brood and brood."""
    apart = abs(np.subtract.outer(years, years))
    return drift_sd**2 * PERSISTENCE**apart, sigma**2 / (1 - rho**2) * rho**apart


def distribution(prior):
    first, second = prior.first, prior.second
    if prior.family == "lognormal":
        return stats.lognorm(second, scale=np.exp(first))
    if prior.family == "uniform":
        return stats.uniform(first, second - first)
    if prior.family == "beta":
        return stats.beta(first, second)
    ends = (np.array([prior.low, prior.high]) - first) / second
    return stats.truncnorm(*ends, first, second)


def weigh(part, scores, terms=()):
    """For one draw: the log likelihood, and the multiplier's mean and standard deviation.

    The multiplier is summed over a grid. `terms` has a name and a value by brood for each.
    """
    priors = dict(part.priors)
    level = distribution(priors.pop(part.form.multiplier))
    shares = zip(priors.items(), stats.norm.cdf(scores), strict=True)
    values = completed({name: distribution(prior).ppf(share) for (name, prior), share in shares})
    errors = np.log(part.offspring) - part.form.log_shape(values, part.parents)
    errors = errors - sum(values[name] * np.array(by_brood) for name, by_brood in terms)
    noise = (values.get(name, 0) for name in ("sigma", "rho", "drift_sd"))
    whole = stats.multivariate_normal(cov=sum(covariances(part.years, *noise)))
    edges = np.linspace(*np.clip(level.support(), -15, 15), 3001)
    levels = (edges[1:] + edges[:-1]) / 2
    logs = whole.logpdf(errors - levels[:, None]) + level.logpdf(levels)
    weights = np.exp(logs - logs.max())
    mean = np.average(levels, weights=weights)
    spread = np.sqrt(np.average((levels - mean) ** 2, weights=weights))
    return logs.max() + np.log(weights.sum()), mean, spread


def draw_drift(years, errors, normals, sigma, rho, drift_sd):
    """One draw's path, from the last brood back, each given the residuals and the later drift."""
    drift, luck = covariances(years, sigma, rho, drift_sd)
    gain = drift @ np.linalg.inv(drift + luck)
    root = np.linalg.cholesky((drift - gain @ drift)[::-1, ::-1])
    return gain @ errors + (root @ normals[::-1])[::-1]
