"""Each curve gives the recruits worked out by hand, in the engine and in Python."""

import math

import pytest

import cultus
from cultus._model.curves import CURVES
from scenarios import one_stock

# With alpha = 3, in thousands: the other parameters, and the recruits of a steady 4,000 spawners.
CASES = {
    "ricker": ({"beta": 0.25}, 12_000 / math.e),
    "larkin": ({"beta": 0.1, "beta1": 0.2, "beta2": 0.15, "beta3": 0.05}, 12_000 / math.e**2),
    "beverton_holt": ({"half_saturation": 2}, 4_000),
    "depensatory_beverton_holt": ({"half_saturation": 8, "depensation": 2}, 16_000),
    "hassell": ({"half_saturation": 0.5, "compensation": 0.5}, 4_000),
    "power": ({"exponent": 0.5}, 6_000),
}


def test_a_survival_follows_smolts_and_cannot_pass_one(instruction_set):
    smolts = {"curve": "power", "alpha": 50, "exponent": 1, "sigma": 0}
    for alpha, expected in ((0.04, 8_000), (3, 200_000)):
        recruits = {"curve": "survival", "alpha": alpha, "sigma": 0}
        scenario = one_stock(smolts=smolts, recruits=recruits, spawners=[4_000] * 4, ages={"4": 1})
        runs = cultus.simulate(scenario, trials=1).trajectories(quantity="run")
        assert runs.filter(year=2008)["run_median"].item() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("curve", [name for name in CURVES if name != "survival"])
def test_the_recruits_of_4000_spawners(curve, instruction_set):
    parameters, expected = CASES[curve]
    keys = {"curve": curve, "unit": 1000, "alpha": 3, "sigma": 0} | parameters
    scenario = one_stock(recruits=keys, spawners=[4_000] * 4, ages={"4": 1})
    runs = cultus.simulate(scenario, trials=1).trajectories(quantity="run")
    assert runs.filter(year=2008)["run_median"].item() == pytest.approx(expected, rel=1e-5)
    assert scenario.recruits.median(4_000, keys) == pytest.approx(expected)
