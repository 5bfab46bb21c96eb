"""Simulated stocks, and curves written out apart from the package's own."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cultus

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
FRASER = SHARED / "field-files/Production Data_Summary Format.csv"
in_the_field = pytest.mark.skipif(not SHARED.is_dir(), reason="the agencies' files are not here")
DRAWS = 500
YEARS = np.arange(1971, 2011)
AGES = {4: 0.7, 5: 0.3}


def table(spawners, recruits, stock="Creek", years=YEARS, **others):
    counts = {"spawners": spawners, "recruits": recruits, **others}
    columns = {name: np.array(fish, float) for name, fish in counts.items()}
    return pl.DataFrame(
        {"stock": [stock] * len(years), "brood_year": years, **columns}, nan_to_null=True
    )


def spawners(seed=0):
    return np.random.default_rng(seed).lognormal(np.log(20_000), 0.7, len(YEARS))


def noise(sigma, rho=0.0, seed=100):
    errors = np.random.default_rng(seed).normal(0, sigma, len(YEARS))
    for at in range(1, len(errors)):
        errors[at] += rho * errors[at - 1]
    return np.exp(errors)


def ricker(fish, log_alpha=1.5, beta=2e-5):
    return fish * np.exp(log_alpha - beta * fish)


def ricker_table(stock="Creek", seed=100, **others):
    return table(spawners(), ricker(spawners()) * noise(0.5, seed=seed), stock, **others)


def changed(counts, column, value, years):
    chosen = pl.when(pl.col("brood_year").is_in(list(years)))
    return counts.with_columns(chosen.then(value).otherwise(column).alias(column))


def heard(call, *arguments, **options):
    """What a call gives, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = call(*arguments, **options)
    return result, "\n".join(
        str(w.message) for w in caught if issubclass(w.category, cultus.CultusWarning)
    )


def sampled(counts, **options):
    return heard(cultus.fit, counts, draws=DRAWS, **options)[0]


def copies(values):
    return pl.DataFrame({name: np.full(100, value, float) for name, value in values.items()})


def known(counts, values, unit=1, **options):
    """A fit whose every draw is `values`. It needs no sampler."""
    return heard(cultus.fit, counts, posterior=copies(values), posterior_unit=unit, **options)[0]


def known_ricker(counts, **options):
    return known(counts, {"log_alpha": 1.5, "beta": 2e-5, "sigma": 0.5}, **options)


def medians(fit):
    return dict(fit.summary()["parameter", "median"].rows())
