"""Ranking, the Pareto set and paired differences, against sums done the long way."""

import numpy as np
import polars as pl
import pytest

import cultus
from scenarios import one_stock


@pytest.fixture(scope="module")
def result():
    rules = cultus.rule_grid(
        lower=[0, 6_000], min_rate=[0.05, 0.3], upper=[9_000, 20_000], max_rate=[0.3, 0.5, 0.8]
    )
    return cultus.simulate(one_stock(harvest_rate_sd=0.05), rules, trials=2_000)


def test_those_that_meet_the_objective_come_first_by_revenue(result):
    summary, ranking = result.summary().with_row_index("action"), result.ranking()
    meeting = summary.filter(pl.col("p_recovery") >= 0.5).sort("revenue", descending=True)
    assert 0 < len(meeting) < len(summary)
    assert ranking.filter("meets")["action"].to_list() == meeting["action"].to_list()
    misses = ranking[len(meeting) :]
    assert misses["p_recovery"].is_sorted(descending=True)
    assert set(misses["unmet"]) == {"p_recovery"}


def test_a_further_limit(result):
    kept = result.ranking(at_most={"closed_years": 1}).filter("meets")
    expected = result.summary().filter(pl.col("p_recovery") >= 0.5, pl.col("closed_years") <= 1)
    assert 0 < len(kept) == len(expected) < result.ranking()["meets"].sum()
    with pytest.raises(cultus.InputError, match="Did you mean 'closed_years'"):
        result.ranking(at_most={"closed_year": 1})


def test_the_pareto_set_is_what_nothing_beats(result):
    points = result.summary()["annual_revenue", "p_recovery"].to_numpy()
    beaten = [((points >= p).all(axis=1) & (points > p).any(axis=1)).any() for p in points]
    assert any(beaten)
    assert sorted(result.pareto()["action"]) == list(np.flatnonzero(np.logical_not(beaten)))


def test_a_difference_has_the_standard_error_of_paired_trials(result):
    gaps = result.trials(5)["revenue"] - result.trials(2)["revenue"]
    row = result.compare(2).filter(action=5, measure="revenue").row(0, named=True)
    assert row["difference"] == pytest.approx(gaps.mean())
    pairs = gaps.to_numpy().reshape(-1, 2).mean(axis=1)
    assert row["difference_se"] == pytest.approx(pairs.std(ddof=1) / len(pairs) ** 0.5)


def test_the_table_says_when_two_cannot_be_told_apart():
    rules = [
        cultus.HarvestRule(lower=lower, min_rate=0.1, upper=16_000, max_rate=rate)
        for lower, rate in ((4_000, 0.5), (4_000, 0.501), (4_000, 0.2))
    ]
    table = cultus.simulate(one_stock(), rules, trials=200).compare().filter(measure="p_recovery")
    assert table["distinguishable"].to_list() == [False, False, True]


def test_where_nothing_saves_the_stock_the_gentlest_rule_is_nearest():
    hopeless = one_stock(objectives={"up": {"above": 1e9, "at_least": 0.9}})
    rules = [cultus.FixedRate(rate=rate) for rate in (0.5, 0.1, 0.3)]
    assert cultus.simulate(hopeless, rules, trials=50).ranking()["rate"].to_list() == [
        0.1,
        0.3,
        0.5,
    ]


@pytest.mark.parametrize(("trials", "borderline"), [(10, "p_up"), (100, "")])
def test_success_in_every_one_of_a_few_trials_is_borderline(trials, borderline):
    easy = one_stock(objectives={"up": {"above": 1, "at_least": 0.9}})
    assert cultus.simulate(easy, trials=trials).ranking()["borderline"][0] == borderline
