"""Actions on a life stage and counted smolts, against cases that were worked out by hand."""

import numpy as np
import pytest

import cultus
from scenarios import one_stock, paths_of, ricker

LAKE = {"curve": "beverton_holt", "alpha": 60, "half_saturation": 5000 / 7, "sigma": 0}


def quiet_lake(action, **changes):
    keys = {
        "first_year": 2024,
        "years": 160,
        "spawners": [1000] * 4,
        "ages": {"4": 1},
        "smolts": LAKE,
        "recruits": {"curve": "survival", "alpha": 0.05, "sigma": 0},
        "rule": {"rate": 0.2},
        "objectives": {},
        "strategies": {"A": {"actions": {"Repair": action}}},
    }
    return one_stock(**keys | changes)


@pytest.mark.parametrize(
    ("key", "slope", "top"), [("low_density", 1.5, 1), ("capacity", 1, 1.5), ("survival", 1.5, 1.5)]
)
def test_each_multiplier_moves_the_equilibrium_as_it_should(key, slope, top):
    spawners = paths_of(quiet_lake({"stage": "smolts", key: 1.5}), "spawners", 1)
    assert spawners[-1, 0] == pytest.approx(5000 / 7 * top * (2.4 - 1 / slope), rel=1e-4)


def test_an_action_ramps_up_and_ends():
    action = {"stage": "smolts", "survival": 2.5, "start": 2029, "ramp": 3, "end": 2030}
    runs = paths_of(quiet_lake(action), "run", 1)[8:12, 0]
    assert runs == pytest.approx(1250 * np.array([1, 1.5, 2, 1]), rel=1e-4)


def test_no_survival_passes_one():
    runs = paths_of(quiet_lake({"stage": "marine_survival", "survival": 100}), "run", 1)
    assert runs[8, 0] == pytest.approx(25_000, rel=1e-4)


def test_an_uncertain_effect_has_its_chance_and_its_spread():
    action = {"stage": "smolts", "survival": 2, "chance": 0.7, "effect_sigma": 0.3}
    logs = np.log(paths_of(quiet_lake(action, years=12), "run", 8000)[8] / 1250)
    worked = logs[abs(logs) > 1e-4]
    assert len(worked) / 8000 == pytest.approx(0.7, abs=0.02)
    assert (worked.mean(), worked.std()) == pytest.approx((np.log(2), 0.3), abs=0.015)


def test_costs_are_discounted_from_the_first_fished_year():
    action = {"stage": "smolts", "capacity": 1.5, "start": 2030, "end": 2039}
    scenario = quiet_lake(action | {"cost": 500_000, "annual_cost": 20_000}, discount_rate=0.03)
    row = cultus.simulate(scenario, trials=2).summary().row(0, named=True)
    assert row["cost"] == pytest.approx(636_933, abs=1)
    assert row["net_revenue"] == pytest.approx(row["revenue"] - 636_933, abs=1)


def test_a_gain_and_a_hatchery_over_three_generations():
    scenario = quiet_lake(
        None,
        years=16,
        spawners=[0] * 4,
        counted_recruits={"2024": 400},
        smolts=ricker(alpha=20, sigma=0),
        recruits={"curve": "survival", "alpha": 0.03, "sigma": 0},
        hatchery={"smolts_per_broodstock": 250, "broodstock_share": 0.5, "target_pnob": 1},
        strategies={
            "A": {"smolt_releases": 20_000, "actions": {"G": {"stage": "smolts", "survival": 1.5}}}
        },
    )
    natural, hatchery = (
        paths_of(scenario, f"{origin}_spawners", 1)[4::4, 0] for origin in ("natural", "hatchery")
    )
    assert natural == pytest.approx([240, 88.70, 306.83], abs=0.01)
    assert hatchery == pytest.approx([0, 480, 480], abs=0.01)


def test_counted_smolts_take_the_place_of_the_curves():
    counted = {"2025": {"natural": 4000, "hatchery": 6000}}
    scenario = quiet_lake({"stage": "smolts", "survival": 3}, counted_smolts=counted, hatchery={})
    assert paths_of(scenario, "run", 1)[4:7, 0] == pytest.approx([1250, 500, 1250], rel=1e-4)
    assert paths_of(scenario, "natural_spawners", 1)[5, 0] == pytest.approx(160, rel=1e-4)


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"stage": "smolts"}, "survival: is missing"),
        ({"stage": "recruits", "capacity": 2}, "has no capacity"),
        ({"stage": "en_route", "survival": 2}, "needs an en_route_mortality"),
        ({"stage": "releases", "survival": 2}, r"needs a \[hatchery\]"),
        ({"stage": "smolts", "survival": 2, "start": 2025}, "years that are fished"),
        ({"stage": "smolts", "survival": 2, "start": 2031, "end": 2030}, "before start"),
        ({"stage": "smolts", "survival": 2, "stock": "Elm"}, "Alder"),
    ],
)
def test_an_action_that_could_do_nothing_is_refused(action, words):
    with pytest.raises(cultus.InputError, match=words):
        quiet_lake(action)
