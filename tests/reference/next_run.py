"""The forecast of docs/forecast.md, one cell and one term at a time."""

import itertools
from math import exp, log

import numpy as np
from scipy import optimize, stats


def mixture(fish, spawners, year):
    """`fish` is by (brood, age), with no rare age. Gives weights, centres, scales and freedom."""
    cells = sorted(fish, key=lambda cell: (sum(cell), cell[1]))
    runs = {sum(c): sum(fish[own] for own in cells if sum(own) == sum(c)) for c in cells}
    ages = sorted({age for _, age in cells})
    shares = {a: sum(fish[c] / runs[sum(c)] for c in cells if c[1] == a) for a in ages}
    main, logs = max(ages, key=shares.get), np.log(list(spawners.values()))
    every, n = [*cells, *((year - age, age) for age in ages)], len(cells)
    size = {t: log(spawners[t]) if t in spawners else logs.mean() for t, _ in every}
    u = {t: own - logs.mean() for t, own in size.items()}
    x = {t: exp(own - logs.max()) for t, own in size.items()}
    p = [fish[cell] / runs[sum(cell)] + 0.001 for cell in cells]
    y = np.log([share * runs[sum(cell)] for share, cell in zip(p, cells, strict=True)])
    prior = np.array([0.7 * u[t] - x[t] for t, _ in every])
    prior += np.mean(y - prior[:n])

    def covariance(one, other, f):
        (t, a), (s, b) = one, other
        k, j, h = abs(t - s), abs(a - b), abs(t + a - s - b)
        return (
            3**2 * (j == 0)
            + 0.2**2 * u[t] * u[s]
            + 0.9**2 * x[t] * x[s]
            + logs.var() * (k == 0 and t not in spawners)
            + (0.5**2 + 0.45**2 * (j == 0) + 0.4**2 * (a - main) * (b - main)) * 0.97**k
            + f[0] * 0.8**2 * 0.25**k * 0.65**j
            + f[1] * 0.17**2 * 0.3**h
            + f[2] * 0.25**2 * 0.97**k * (j == 0 and k % 4 == 0)
            + f[3] * 0.2**2 * (one == other)
        )

    found, r = [], y - prior[:n]
    for f in itertools.product((1 / 2, 2), (1 / 4, 4), (1 / 3, 3), (1 / 3, 3)):
        terms = np.array([[covariance(one, other, f) for other in every] for one in every])
        known = terms[:n, :n] + np.diag([0.003 * max(1 - own, 0) / own for own in p])
        inverse, across = np.linalg.inv(known), terms[n:, :n]
        q = 12 + r @ inverse @ r
        misses = []
        for at in range(n):
            pull = np.linalg.solve(known[:at, :at], known[:at, at])
            variance = (known[at, at] - pull @ known[:at, at]) * q / (12 + n)
            misses.append((r[at] - pull @ r[:at]) ** 2 / variance)
        weight = np.linalg.det(known) ** -0.5 * q ** (-(12 + n) / 2)
        scale = (terms[n:, n:] - across @ inverse @ across.T) * q / (12 + n)
        found.append((weight, prior[n:] + across @ inverse @ r, scale, misses))
    weights, centres, scales, misses = map(np.array, zip(*found, strict=True))
    weights /= weights.sum()
    say = [
        (t + a > min(runs) + 1) * 0.9 ** (year - 1 - t - a) * shares[a] / shares[main]
        for t, a in cells
    ]
    return weights, centres, scales * (6 + weights @ misses @ say) / (6 + sum(say)), 12 + n


def quantile(weights, centres, deviations, freedom, level):
    """Of one age, in fish."""

    def gap(value):
        return weights @ stats.t.cdf(value, freedom, centres, deviations) - level

    return exp(optimize.brentq(gap, -30, 30))
