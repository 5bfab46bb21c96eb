"""A management unit's answer agrees with the engine's own objectives, and between commands."""

import numpy as np
import polars as pl
import pytest

import cultus
from cultus._stocks.units import Curve
from regions.simulated import BROODS, GROUPS

TRIALS = 3_000
# One stock is judged on its dominant line, and one has a benchmark that it often misses.
ASKED = {"cyclic": {"Birch": True}, "lower": {"Cedar": 90_000}, "upper": {"Cedar": 120_000}}


@pytest.fixture(scope="module")
def fishery():
    return cultus.mixed(BROODS, GROUPS, trials=TRIALS, **ASKED)


@pytest.fixture(scope="module")
def found():
    return cultus.assess(BROODS, groups=GROUPS, rates=[0, 0.5], trials=TRIALS, workers=1, **ASKED)


def test_the_chance_that_all_are_above_is_the_engines_own(fishery):
    scenario, test = fishery.scenario(), {"statistic": "geometric_mean", "window": "generation"}
    test |= {"above": "lower", "when": "end", "share_of_stocks": 1}
    objectives = {name: test | {"stocks": own} for name, own in scenario.groups.items()}
    engines = cultus.simulate(scenario.replace({"objectives": objectives}), trials=TRIALS).summary()
    for name, own in scenario.groups.items():
        ours = fishery.groups().filter(group=name)
        assert ours["p_all_above"].to_list() == pytest.approx(engines[f"p_{name}"], abs=1e-3)
        each = fishery.by_stock().filter(pl.col("stock").is_in(own))
        risks = each.group_by("rule", maintain_order=True).agg(pl.col("p_collapse").mean())
        assert ours["share_above"].to_list() == pytest.approx(1 - risks["p_collapse"], abs=1e-3)
    assert fishery.groups()["p_all_above"].min() < 0.3


def test_assess_and_mixed_give_one_answer(found, fishery):
    ours = found.groups().filter(rate=0).drop("rate")
    unfished = fishery.summary().filter(annual_catch=0)["rule"][0]
    theirs = fishery.groups().filter(rule=unfished).drop("rule")
    same = ("group", "stocks", "red", "tested", "year", "sum_of_lower")
    assert ours.select(same).equals(theirs.select(same))
    assert ours["p_all_above"].to_list() == pytest.approx(theirs["p_all_above"], abs=0.04)
    assert ours["red"].sum() == (found.summary()["status"] == "red").sum() > 0


def test_a_group_of_one_cyclic_stock_has_that_stocks_own_answer():
    found = cultus.assess(BROODS, stocks="Cedar", cyclic=True, rates=[0.7], trials=1_000)
    chance = found.projections()["p_above_lower"][0]
    assert 0.1 < chance < 0.95
    assert found.groups()["p_all_above"][0] == pytest.approx(chance, abs=1e-3)


def test_the_paths_give_the_same_chance_and_total(found):
    paths = found.paths(0.5).filter(pl.col("year") > 2031, group="Late")
    means = paths.group_by("trial", "stock").agg(
        pl.col("spawners").log().mean().exp(), pl.col("lower").first()
    )
    trials = means.group_by("trial").agg(
        every=(pl.col("spawners") >= pl.col("lower")).all(), total=pl.col("spawners").sum()
    )
    row = found.groups().filter(group="Late", rate=0.5).row(0, named=True)
    assert trials["every"].mean() == pytest.approx(row["p_all_above"], abs=1e-3)
    assert trials["total"].median() == pytest.approx(row["total_median"], rel=1e-3)
    near = trials.filter((pl.col("total") / row["total_needed"]).log().abs() < 0.05)
    assert near["every"].mean() == pytest.approx(0.5, abs=0.15)
    assert row["total_needed"] > row["sum_of_lower"]


def test_the_counted_years_follow_the_status(found):
    last = found.groups_by_year().filter(pl.col("rate").is_null(), group="Late").row(-1, named=True)
    own = found.summary().filter(pl.col("stock").is_in(["Cedar", "Dogwood"]))
    assert last["share_above"] == (own["spawners"] >= own["lower"]).mean() == 0.5
    assert (last["year"], last["total_median"]) == (2023, pytest.approx(own["spawners"].sum()))


def test_the_total_needed_is_one_that_stays_enough():
    curve = Curve(np.array([10, 20, 30, 40, 50.0]), np.array([0.1, 0.6, 0.4, 0.8, 0.95]))
    assert curve.total_for(0.6) == (pytest.approx(35), None)
    assert curve.total_for(0.05) == (None, "under 10")
    assert curve.total_for(0.9) == (None, "not reached")


def test_the_reports_have_each_group_and_the_second_curve(found, fishery, tmp_path):
    for own in (found, fishery):
        page = own.report(tmp_path / "page.html").read_text("utf-8")
        assert "Of its 2 stocks, 1 is red: Cedar." in page
        assert "None of its 2 stocks is red." in page
        assert "ith Hassell" in page


def test_the_command_prints_the_groups_and_writes_the_paths(command, tmp_path):
    stocks, file = ("--stock", "Alder", "--stock", "Birch"), tmp_path / "paths.csv"
    code, out, _ = command(
        "assess", BROODS, *stocks, "--rate", "0", "--trials", 100, "--regions", "Alder:North",
        "--table", "groups", "--format", "csv", "--paths", file,
    )  # fmt: skip
    assert code == 0
    assert pl.read_csv(out.encode())["group"].to_list() == ["North", None]
    assert len(pl.read_csv(file)) == 2 * 12 * 100


def test_an_assessment_takes_the_spread_of_en_route_loss_as_mixed_does():
    groups = pl.DataFrame({"stock": ["Cedar", "Dogwood"], "group": "Late"})
    groups = groups.with_columns(en_route_mortality=0.4, en_route_sd=0.3)
    alone = cultus.assess(BROODS, groups=groups, rates=[0], trials=4_000).projections()
    together = cultus.mixed(BROODS, groups, trials=4_000)
    unfished = together.summary().filter(annual_catch=0)["rule"][0]
    risks = together.by_stock().filter(rule=unfished)["p_collapse"]
    assert alone["p_collapse"].to_list() == pytest.approx(risks.to_list(), abs=0.04)
    steady = cultus.assess(BROODS, groups=groups.drop("en_route_sd"), rates=[0], trials=4_000)
    assert (alone["p_collapse"] - steady.projections()["p_collapse"]).max() > 0.1
