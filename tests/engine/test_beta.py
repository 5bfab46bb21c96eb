"""The actual harvest rate and marine survival have the beta distributions that SciPy gives."""

import numpy as np
import pytest
from scipy import stats

from cultus._run.actions import Actions
from cultus._run.engine import Engine
from scenarios import certain_hatchery, one_stock


def drawn(scenario, quantity, trials=20_000):
    action = Actions.of(scenario, None, None).for_engine(scenario)[0]
    paths = Engine(scenario, 1).paths(3, trials, action, scenario.stock, quantity)
    return paths[len(scenario.spawners) :].astype(float)


def beta(mean, sd):
    variance = min(sd**2, 0.9 * mean * (1 - mean))
    size = mean * (1 - mean) / variance - 1
    return stats.beta(mean * size, (1 - mean) * size)


@pytest.mark.parametrize("sd", [0.01, 0.1, 0.3])
@pytest.mark.parametrize("target", [0.03, 0.2, 0.63, 0.9, 0.95])
def test_the_actual_rate_has_the_mean_spread_and_tails_of_its_beta(target, sd, instruction_set):
    scenario = one_stock(rule={"rate": target}, harvest_rate_sd=sd)
    # The first of each pair, since the bounds below are for independent draws.
    rates = drawn(scenario, "harvest_rate", 40_000)[:, ::2].ravel()
    exact = beta(target, sd)
    assert rates.mean() == pytest.approx(target, abs=5e-4 + 4 * sd / len(rates) ** 0.5)
    assert rates.std() == pytest.approx(exact.std(), rel=0.02)
    # Each quantile is within 0.005 of an exact one no further off than sampling allows.
    shares = np.array([0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999])
    slack = 4 * np.sqrt(shares * (1 - shares) / len(rates))
    found = np.quantile(rates, shares)
    assert (exact.ppf(shares - slack) - 0.005 <= found).all()
    assert (found <= exact.ppf(shares + slack) + 0.005).all()


@pytest.mark.parametrize("target", [0, 1])
def test_targets_of_0_and_1_are_exact(target, instruction_set):
    rates = drawn(one_stock(rule={"rate": target}, harvest_rate_sd=0.1), "harvest_rate", 999)
    assert (rates == target).all()


@pytest.mark.parametrize("mean", [0.01, 0.06])
def test_marine_survival_is_clipped_and_not_redrawn(mean, instruction_set):
    changes = {"marine_survival.mean": mean, "hatchery.start_smolts": None}
    survival = drawn(certain_hatchery(changes), "run", 200_000)[0] / 3_300
    exact = beta(mean, 0.79 * mean)
    clipped = exact.expect(lambda x: np.clip(x, 0.01, 0.5))
    assert survival.mean() == pytest.approx(clipped, rel=0.01)
    assert np.isclose(survival, 0.01).mean() == pytest.approx(exact.cdf(0.01), abs=0.005)
    assert np.quantile(survival, 0.99) == pytest.approx(exact.ppf(0.99), rel=0.02)
