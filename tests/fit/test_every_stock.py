"""Scenarios of several fits: each stock's objectives and start, and what the stocks share."""

import numpy as np
import polars as pl
import pytest

import cultus
from fit.many_stocks import TRUTH, keys_of, stocks
from fit.stocks import (
    AGES,
    YEARS,
    heard,
    known,
    known_ricker,
    medians,
    ricker,
    ricker_table,
    spawners,
    table,
)

CALM = {"log_alpha": 1.5, "beta": 2e-5, "sigma": 1e-9}


def together(*fits, ages=True):
    given = {fit.stock: AGES for fit in fits} if ages else None
    return heard(cultus.scenario_from_fits, fits[0], fits[1:], ages=given)


def calm(stock, log_alpha):
    fish = spawners()
    return known(table(fish, ricker(fish, log_alpha), stock), CALM | {"log_alpha": log_alpha})


def true_fits(counts):
    names = counts["stock"].unique(maintain_order=True)
    return [known(counts, TRUTH, stock=name, model="ricker_drift") for name in names]


def test_a_rule_cannot_pass_on_the_focal_stock_alone():
    strong = calm("Creek", 1.5)
    weak = calm("Weak", 0.5)
    scenario = together(strong, weak)[0].replace({"harvest_rate_sd": 0, "years": 46})
    result = cultus.simulate(scenario, cultus.FixedRate(rate=0.55), trials=64)
    assert result.by_stock()["stock", "p_recovery", "p_collapse", "meets"].rows() == [
        ("Creek", 1, 0, True),
        ("Weak", 0, 1, False),
    ]
    assert result.summary()["p_recovery", "p_collapse"].row(0) == (0, 1)


def test_each_stock_has_its_own_benchmarks_even_in_females_or_if_it_is_failing():
    females = known_ricker(ricker_table("Females", 2), female_share=0.5)
    failing = calm("Failing", -0.2)
    scenario, _ = together(known_ricker(ricker_table()), females, failing)
    found, truth = scenario.companions["Females"].benchmarks, medians(females)
    truth |= {"lower": truth["s_gen"], "upper": 0.8 * truth["s_msy"]}
    assert {n: np.median(found[n]) for n in found} == pytest.approx(
        {n: truth[n] for n in ("s_gen", "s_msy", "u_msy", "lower", "upper")}, rel=1e-3
    )
    found = scenario.companions["Failing"].benchmarks
    quartiles = np.quantile(ricker_table()["spawners"], [0.25, 0.5])
    assert [found["lower"], found["upper"], found["u_msy"]] == pytest.approx([*quartiles, 0], 1e-3)
    assert scenario.notices().filter(code="no_benchmarks")["stock"].to_list() == ["Failing"]
    cultus.simulate(
        scenario.replace({"assessment": {}}), cultus.BenchmarkGoal(goal_s_msy=1), trials=64
    )


def test_a_cyclic_stocks_benchmarks_are_those_of_its_dominant_line():
    """With next to no fish on the other lines, only beta crowds it, as on a Ricker curve."""
    fish, curve = (
        1e5 * np.tile([1, 1e-5, 1e-5, 1e-5], 10),
        {"log_alpha": 1.5, "sigma": 9, "beta": 1e-5},
    )
    counts, lags = table(fish, ricker(fish), "Lake"), {"beta1": 6e-6, "beta2": 1e-6, "beta3": 3e-6}
    fits = known_ricker(ricker_table()), known(counts, curve | lags, model="larkin")
    ages = {"Creek": {4: 1}, "Lake": {4: 1}}
    lake = heard(cultus.scenario_from_fits, fits[0], fits[1:], ages=ages, correlation=0)[
        0
    ].companions["Lake"]
    assert lake.benchmarks["lower"][0] == pytest.approx(
        medians(known(counts, curve))["s_gen"], rel=1e-3
    )
    assert lake.dominant_year % 4 == YEARS[0] % 4


def test_each_stock_starts_from_its_own_last_brood():
    counts = stocks([0, 0], [0, 0]).filter(
        (pl.col("stock") == "Creek A") | (pl.col("brood_year") < 2017)
    )
    fits = true_fits(counts)
    scenario, said = together(*fits)
    for fit, last in zip(fits, (2019, 2016), strict=True):
        own, row = keys_of(scenario)[fit.stock], counts.filter(stock=fit.stock).row(-1, named=True)
        assert (own.recruits.last_brood, own.spawners[-1]) == (last, row["spawners"])
        assert scenario.first_year + len(own.spawners) - 1 == last
        state = np.add(own.recruits.draws["last_drift"], own.recruits.draws["last_noise"])
        assert state == pytest.approx(np.log(row["recruits"] / ricker(row["spawners"])), abs=1e-4)
    assert "2017-2019 are simulated" in said


def test_a_stock_whose_broods_all_fail_is_not_given_tiny_targets():
    random = np.random.default_rng(1)
    spawners = 1_400 * random.lognormal(0, 0.2, 30)
    counts = {"spawners": spawners, "recruits": 600 * random.lognormal(0, 0.3, 30)}
    fit = cultus.fit(
        pl.DataFrame({"brood_year": range(1990, 2020), **counts}), model="ricker_drift"
    )
    scenario = cultus.scenario_from_fits(fit, ages={4: 1})
    assert "benchmarks_below_counts" in scenario.notices()["code"]
    assert scenario.rule == cultus.FixedRate(rate=0)
    assert scenario.benchmarks["upper"] == pytest.approx(np.median(spawners), rel=1e-3)
