"""Tables that reweight one run, against runs of their own and sums over the trials."""

import numpy as np
import polars as pl
import pytest

import cultus
from scenarios import one_stock, ricker

PRESET = cultus.preset("hatchery-predator").replace({"marine_survival.mean": 0.025})


@pytest.fixture(scope="module")
def result():
    return cultus.simulate(PRESET, trials=40_000)


def with_belief(belief):
    beliefs = {"high": belief, "low": 1 - belief}
    changes = {f"uncertainties.predation.{name}.belief": b for name, b in beliefs.items()}
    return cultus.simulate(PRESET.replace(changes), trials=40_000, seed=77).summary()


def test_a_hypothesis_alone_is_a_run_in_which_it_is_certain(result):
    known = result.by_hypothesis("predation").filter(hypothesis="low")
    np.testing.assert_allclose(known["p_survival"], with_belief(0)["p_survival"], atol=0.015)


def test_reweighting_is_a_run_with_that_belief(result):
    table = result.prescriptions("predation", beliefs=[0.8], detail=True)
    for objective in ("survival", "recovery"):
        found = table.filter(objective=objective)["probability"]
        np.testing.assert_allclose(found, with_belief(0.8)[f"p_{objective}"], atol=0.015)


def test_a_prescription_lists_the_strategies_that_reach_the_line(result):
    detail = result.prescriptions("hatchery_survival", detail=True)
    table = result.prescriptions("hatchery_survival")
    assert table["strategies"].n_unique() > 2
    for row in table.iter_rows(named=True):
        own = detail.filter(objective=row["objective"], belief=row["belief"])
        assert row["strategies"] == ", ".join(own.filter(pl.col("probability") >= 0.9)["strategy"])


def test_the_value_of_information_by_hand():
    # Two noiseless worlds that want different rates, and a doubt that changes nothing.
    scenario = one_stock(
        recruits=ricker(alpha=None, sigma=0),
        years=80,
        uncertainties={
            "productivity": {
                "poor": {"belief": 0.7, "set": {"recruits.alpha": 1.8}},
                "rich": {"belief": 0.3, "set": {"recruits.alpha": 6}},
            },
            "idle": {
                "yes": {"belief": 0.5, "set": {"small_harvest_rate": 0.1}},
                "no": {"belief": 0.5, "set": {"small_harvest_rate": 0.3}},
            },
        },
    )
    rules = [cultus.FixedRate(rate=rate) for rate in (0.25, 0.45, 0.65)]
    poor, rich = (
        cultus.simulate(one_stock(recruits=ricker(alpha=alpha, sigma=0), years=80), rules, trials=1)
        .summary()["annual_revenue"]
        .to_numpy()
        for alpha in (1.8, 6)
    )
    expected = 0.7 * poor.max() + 0.3 * rich.max() - (0.7 * poor + 0.3 * rich).max()
    table = cultus.simulate(scenario, rules, trials=17).value_of_information()
    found = dict(table.filter(measure="annual_revenue")["uncertainty", "evpi"].rows())
    assert expected > 1_000
    assert found == pytest.approx({"productivity": expected, "idle": 0, "all together": expected})


def test_costs_make_a_study_worth_paying_for(result):
    free = result.value_of_information(utility={"p_survival": 1e6})
    costs = {"B": 70_000, "C": 90_000, "D": 160_000}
    costly = result.value_of_information(utility={"p_survival": 1e6}, costs=costs)
    assert free["evpi"].max() == 0
    assert costly["evpi"].max() == costly["evpi"][-1] > 0


def test_a_scenario_without_hypotheses_says_so():
    with pytest.raises(cultus.InputError, match="uncertainties: this scenario has none"):
        cultus.simulate(one_stock(), trials=5).value_of_information()


def test_the_value_that_noise_alone_gives_is_within_its_error():
    twins = {name: {"belief": 0.5} for name in ("one", "other")}
    scenario = one_stock(uncertainties={"nothing": twins})
    rules = [cultus.FixedRate(rate=n / 50) for n in range(35)]
    weights = {"p_recovery": 1e6, "annual_catch": 100}
    table = pl.concat(
        cultus.simulate(scenario, rules, trials=400, seed=seed).value_of_information(
            utility=weights
        )
        for seed in range(10)
    )
    assert table["evpi"].max() > 0
    assert (table["evpi"] <= 2 * table["evpi_se"]).all()
