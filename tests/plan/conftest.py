import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cultus

EXAMPLE = Path(__file__).parents[2] / "examples" / "cultus"


def quietly(table, **options):
    with warnings.catch_warnings(action="ignore", category=cultus.CultusWarning):
        return cultus.plan(table, **{"trials": 1_000, "progress": False, **options})


def simulated(name="Alder", *, late=1.5, seed=1, size=1.0):
    """Ricker broods of age 4. The log of productivity goes from 1.5 to `late`."""
    random, years = np.random.default_rng(seed), 36
    spawners = random.uniform(15_000, 140_000, years)
    levels = np.interp(np.arange(years), [12, 24], [1.5, late])
    spawners[-8:] *= 1 if late > 0 else 0.05
    recruits = spawners * np.exp(levels - spawners / 1e5 + 0.3 * random.standard_normal(years))
    recruits[-4:] = np.nan
    counts = {"spawners": np.round(size * spawners), "recruits_age4": np.round(size * recruits)}
    return pl.DataFrame({"stock": name, "brood_year": range(1985, 2021), **counts}).fill_nan(None)


@pytest.fixture(scope="session")
def plan():
    return quietly


@pytest.fixture(scope="session")
def broods():
    return simulated


@pytest.fixture(scope="session")
def cultus_lake():
    targets = {"survival_target": 2500, "target": 7000, "mean": "arithmetic", "years": 20}
    return quietly(
        EXAMPLE / "counts.csv", interventions=EXAMPLE / "interventions.toml",
        rates=[0, 0.1, 0.2, 0.4], gains=[1, 2], trials=4_000, **targets,
    )  # fmt: skip
