"""The preset against the figures of a separate implementation, which are given rounded."""

import numpy as np
import pytest

from cultus.kokanee import project

THEIR_TRIALS = 5_000
OUR_TRIALS = 100_000


def returns(stocking, heritability):
    result = project(stocking=stocking, heritability=heritability, trials=OUR_TRIALS)
    return result.trials()["returns"].to_numpy()


@pytest.mark.parametrize(
    ("stocking", "heritability", "share", "figure", "rounding"),
    [
        (0, 0.8, 0.5, 0.0, 0.05),
        (0, 0.2, 0.5, 0.9, 0.05),
        (0, 0.2, 0.975, 23, 0.5),
        (50_000, "uniform", 0.5, 62, 0.5),
        (50_000, "uniform", 0.025, 22, 0.5),
        (50_000, "uniform", 0.975, 167, 0.5),
    ],
)
def test_returns_in_year_25(stocking, heritability, share, figure, rounding):
    # Their quantile's rank is binomial, and so is ours.
    error = np.sqrt(share * (1 - share) * (1 / THEIR_TRIALS + 1 / OUR_TRIALS))
    low, high = np.quantile(returns(stocking, heritability), [share - 2 * error, share + 2 * error])
    assert low - rounding <= figure <= high + rounding


def test_stocking_lowers_the_upper_bound_of_residents_but_not_their_median():
    summary = project().summary()
    assert summary["stocking"].is_sorted()
    assert (summary["vulnerable_upper"].diff().drop_nulls() < 0).all()
    assert (summary["vulnerable_median"].diff().drop_nulls() > 0).all()


def test_the_lake_starts_at_its_equilibrium_and_stays_there_without_noise():
    still = project(stocking=0, heritability=0, changes={"early_life.sigma": 0}, trials=1)
    expected = {"fry": (194_000, 500), "smolts": (15_000, 500), "spawner_length": (274, 0.5)}
    for name, (figure, rounding) in expected.items():
        path = still.trajectories(quantity=name)[f"{name}_median"].to_numpy()
        assert path[0] == pytest.approx(figure, abs=rounding)
        assert path == pytest.approx(path[0], rel=1e-4)
