"""Cases whose answer can be worked out by hand."""

import math

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import cultus
from scenarios import certain_hatchery, companion, late_run, one_stock, ricker


@pytest.mark.parametrize("rate", [0, 0.3, 0.6])
def test_a_ricker_stock_settles_at_its_equilibrium(rate):
    scenario = one_stock(
        years=400, recruits=ricker(sigma=0), rule={"rate": rate}, pre_spawn_mortality=0.1
    )
    last = cultus.simulate(scenario, trials=1).trajectories()["spawners_median"][-1]
    assert last == pytest.approx(math.log(4 * (1 - rate) * 0.9) / 1e-4, rel=1e-4)


@pytest.mark.parametrize("goal", [999, 1855, 4000])
def test_spawners_held_on_a_threshold_have_reached_it(goal, instruction_set):
    objectives = {
        "up": {"above": goal, "floor": goal, "window": 1, "when": "every"},
        "down": {"below": goal, "window": 1},
        "further": {"above": goal + 1, "window": 1},
    }
    scenario = one_stock(
        recruits=ricker(alpha=10, sigma=0.2), rule={"goal": goal}, objectives=objectives
    )
    summary = cultus.simulate(scenario, trials=2_000).summary()
    assert summary.select("p_up", "p_down", "p_further").row(0) == (1, 0, 0)


def test_the_first_return_is_lognormal():
    objectives = {"big": {"above": 12_000, "window": 1, "to_year": 2005}}
    scenario = one_stock(ages={"4": 1}, rule={"rate": 0}, objectives=objectives)
    result = cultus.simulate(scenario, trials=100_000)
    exact = stats.lognorm(0.5, scale=4 * 3000 * math.exp(-0.3))
    row = result.summary().row(0, named=True)
    assert row["p_big"] == pytest.approx(exact.sf(12_000), abs=4 * row["p_big_se"])
    fan = result.trajectories(level=0.8).filter(year=2005).select(pl.col("^spawners_.*$"))
    assert fan.row(0) == pytest.approx(exact.ppf([0.5, 0.1, 0.9]), rel=0.01)


def test_discounted_revenue_is_an_annuity():
    steady = math.log(2) / 1e-4
    scenario = one_stock(
        spawners=[steady] * 4,
        ages={"4": 1},
        recruits=ricker(sigma=0),
        rule={"rate": 0.5},
        discount_rate=0.05,
    )
    annuity = (1 - 1.05**-20) / (1 - 1 / 1.05)
    revenue = cultus.simulate(scenario, trials=1).summary()["revenue"][0]
    assert revenue == pytest.approx(10 * steady * annuity, rel=1e-5)


def test_perfectly_correlated_twins_move_together():
    twins = one_stock(companions={"Birch": companion(), "Cedar": companion()}, correlation=1)
    paths = cultus.simulate(twins, trials=99).trajectories()
    birch, cedar = (paths.filter(stock=name)["spawners_upper"] for name in ("Birch", "Cedar"))
    assert birch.to_list() == pytest.approx(cedar.to_list(), rel=1e-4)


def test_a_crashed_stock_is_not_lost_to_rounding(instruction_set):
    scenario = one_stock(spawners=[2e6] * 4, years=200, recruits=ricker(sigma=0), rule={"rate": 0})
    spawners = cultus.simulate(scenario, trials=1).trajectories()["spawners_median"]
    assert 0 < spawners.min() < 1e-10
    assert spawners[-1] > 1_000


def test_an_idle_hatchery_changes_nothing(instruction_set):
    idle = {"hatchery": {"relative_survival": 0.5}, "strategies": {"baseline": {"broodstock": 0}}}
    plain, with_one = (cultus.simulate(late_run(60, c), trials=999).summary() for c in ({}, idle))
    assert_frame_equal(with_one.select(plain.columns), plain, check_exact=True)
    assert with_one.select("wild_share", "phos", "pni").row(0) == (1, 0, 1)


def test_a_harmless_predator_changes_nothing(instruction_set):
    harmless = certain_hatchery({"predator.k": 0})
    no_removal = {f"strategies.{name}.predator_fishing_mortality": None for name in "BD"}
    absent = harmless.replace(no_removal | {"predator": None})
    first, second = (cultus.simulate(s, trials=999).summary() for s in (harmless, absent))
    assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize("rho", [0, 0.9])
def test_corrected_noise_has_a_mean_of_1_from_the_first_brood(rho):
    scenario = one_stock(
        years=8,
        spawners=[1_000] * 4,
        ages={"4": 1},
        recruits=ricker(alpha=1, beta=0, rho=rho),
        rule={"rate": 1},
        objectives={},
        bias_correction=True,
    )
    row = cultus.simulate(scenario).summary().row(0, named=True)
    assert row["annual_catch"] == pytest.approx(1_000, abs=4 * row["annual_catch_se"])
