"""Pestes (2006). "Separate" figures are from another implementation of the same equations."""

import numpy as np
import pytest

import cultus
from published import studies

NO_FISHING = cultus.FixedRate(rate=0)


def test_the_101_published_rules():
    errors = studies.errors_over_the_101_rules()
    assert len(errors) == 101
    for column, most in {
        "p_recovery": 0.012,
        "years_to_recovery": 0.2,
        "closed_years": 0.2,
        "small_harvest_years": 0.3,
        "annual_revenue": 0.02,
    }.items():
        assert np.sqrt(np.mean(errors[column].to_numpy() ** 2)) <= most, column


def test_the_grid_posterior():
    states = cultus.preset("late-run").posterior()
    assert len(states) == 3_360
    assert states["alpha"].dot(states["weight"]) == pytest.approx(74.0, abs=0.05)
    assert states["depensation"].dot(states["weight"]) == pytest.approx(1.039, abs=0.0005)
    assert states["half_saturation"].dot(states["weight"]) == pytest.approx(144.6, abs=0.05)
    depensatory = states.filter(states["depensation"] > 1.001)["weight"].sum()
    assert depensatory == pytest.approx(0.42, abs=0.005)


@pytest.mark.parametrize(
    ("mortality", "published", "separate"),
    [
        (0.1, (0.906, 43.68, 15.07, 4.1), (0.904, 43.1, 14.96, 4.0)),
        (0.2, (0.702, 42.46, 16.04, 4.3), (0.717, 42.1, 15.90, 4.2)),
        (0.3, (0.419, 40.98, 16.66, 4.7), (0.436, 40.6, 16.61, 4.6)),
    ],
)
def test_pre_spawning_mortality(mortality, published, separate):
    summary = studies.late_run({"pre_spawn_mortality": mortality})
    columns = ("p_recovery", "annual_revenue", "years_to_recovery", "closed_years")
    ours = np.array(summary.select(columns).row(0)) / [1, 1e6, 1, 1]
    assert (np.abs(ours - separate) <= [0.01, 0.2, 0.1, 0.1]).all(), ours
    # The thesis's runs are worth about 12,000 trials, and its revenue is known to be 1% higher.
    assert (np.abs(ours - published) <= [0.025, 0.02 * published[1], 0.2, 0.2]).all(), ours


def test_at_half_mortality_even_no_harvest_misses_the_objective():
    found = studies.late_run({"pre_spawn_mortality": 0.5}, NO_FISHING)["p_recovery"][0]
    assert found == pytest.approx(0.87, abs=0.01)


def test_unfished_spawners_leave_7_5_spawners_each():
    ratio = cultus.simulate(rules=NO_FISHING).spawners_per_parent()["spawners_per_parent"][0]
    assert ratio == pytest.approx(7.5, abs=0.1)


def test_bias_correction_costs_about_a_quarter():
    plain, corrected = (studies.late_run({"bias_correction": on}) for on in (False, True))
    assert corrected["p_recovery"][0] - plain["p_recovery"][0] == pytest.approx(-0.24, abs=0.02)


def test_heavy_fishing_loses_the_stock_though_few_trials_collapse_after_recovery():
    row = studies.late_run({}, cultus.FixedRate(rate=0.9)).row(0, named=True)
    assert row["p_collapse_after_recovery"] < 0.01
    assert row["p_quasi_extinction"] > 0.9


def test_the_searched_rule_holds_up_and_earns_at_least_the_thesis_best():
    rules = [cultus.search("late-run").best, cultus.preset("late-run").rule]
    summary = cultus.simulate(rules=rules, trials=400_000, seed=2006).summary()
    assert summary["p_recovery"][0] >= 0.897
    assert summary["revenue"][0] >= summary["revenue"][1]


def test_the_frontier():
    table = studies.frontier()
    assert (table["annual_revenue"] / 1e6).to_list() == pytest.approx(
        [43.68, 46.41, 48.75, 50.43], rel=0.03
    )
    assert table["meets"].all()
    assert table["lower"].max() <= 10_000
    assert table["min_rate"].max() <= 0.2
