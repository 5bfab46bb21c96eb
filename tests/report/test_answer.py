"""The answer and the tables say what the run found."""

import polars as pl
import pytest

import cultus
from cultus import FixedRate
from report.reading import number

RATES = [FixedRate(rate=rate) for rate in (0.1, 0.6, 0.25, 0.5)]


def test_the_best_action_with_its_probability_and_cost(brook, page):
    result = cultus.simulate(brook, RATES, trials=2000, seed=1)
    ranked, report = result.ranking(), page(result)
    best = ranked.row(0, named=True)
    richest = ranked.sort("annual_revenue").row(-1, named=True)
    cost = 1 - best["annual_revenue"] / richest["annual_revenue"]
    assert (ranked["meets"].sum(), best["rate"], richest["meets"]) == (2, 0.25, False)
    assert report["answer"].startswith(
        "2 of the 4 rules tried meet the objective. "
        "Of these, the rule “fixed 25%” has the highest mean annual revenue."
    )
    assert f"{best['p_recovery']:.0%} Met: needs at least 80%" in report["answer"]
    assert f"worth ${round(best['annual_revenue'], -2):,.0f} a year" in report["answer"]
    assert (
        f"({cost:.0%}) less than under the rule “fixed {richest['rate']:.0%}”" in report["answer"]
    )
    assert "Caution" not in report["answer"]

    _, *rows, unfished = report.table("Action")
    for row, expected in zip(rows, ranked.iter_rows(named=True), strict=True):
        assert row[0] == f"{expected['rank']} fixed {expected['rate']:.0%}"
        assert row[1].startswith("Meets" if expected["meets"] else "Misses")
        assert number(row[2].lstrip("<>")) == pytest.approx(expected["p_recovery"], abs=0.01)
    assert number(rows[1][-1].split()[1]) == pytest.approx(ranked["difference"][1], rel=0.005)
    download = report.downloads["decision-table.csv"]
    assert download["annual_revenue"].to_list() == pytest.approx(ranked["annual_revenue"].to_list())
    assert unfished[0].startswith("No fishing")


def test_a_lone_rule_is_not_called_best(brook, page):
    text = page(brook)["answer"]
    assert text.startswith("This rule meets the objective. Nothing else was tried")
    assert not any(word in text for word in ("best", "highest", "nearest"))


def test_the_nearest_when_none_meets(hatchery, page):
    text = page(hatchery)["answer"]
    assert text.startswith(
        "None of the 4 strategies tried meets all the objectives. The nearest is strategy D"
    )
    closed = cultus.simulate(hatchery.scenario, FixedRate(rate=0), trials=4000, seed=1).summary()
    fished, unfished = hatchery.summary().row(3, named=True), closed.row(3, named=True)
    for name in ("survival", "recovery"):
        shown = number(text.partition(f"Probability of {name} ")[2])
        assert shown == pytest.approx(fished[f"p_{name}"], abs=0.005)
        assert f"{unfished[f'p_{name}']:.0%} for {name}" in text
    assert f"The mean catch is {round(fished['annual_catch'], -2):,.0f} fish a year" in text
    assert closed["p_recovery"].max() < 0.9
    assert "Closing it would still miss a required probability under every strategy" in text
    assert "What a strategy costs to run is not counted." in text


def test_says_when_closing_would_be_enough(brook, page):
    text = page(brook, FixedRate(rate=0.6))["answer"]
    assert text.startswith("This rule does not meet the objective.")
    assert "Closing it would meet every required probability." in text


@pytest.mark.parametrize(
    ("offset", "headline"),
    [
        (-0.001, "This rule meets the objective, but the margin is too close to call."),
        (0.001, "This rule does not meet the objective, but the miss is too close to call."),
    ],
)
def test_a_verdict_within_monte_carlo_error(brook, page, offset, headline):
    result = cultus.simulate(brook, trials=2000, seed=1)
    report = page(result, at_least={"p_recovery": result.summary()["p_recovery"][0] + offset})
    assert report["answer"].startswith(headline)
    assert "†" in report.table("Action")[1][1]


def test_a_few_unanimous_trials_do_not_settle_it(brook, page):
    text = page(brook, FixedRate(rate=0), trials=10)["answer"]
    assert "too close to call" in text
    assert ">70%" in text


def test_points_to_a_near_miss_and_a_clear_pass(brook, page):
    rules = [FixedRate(rate=rate) for rate in (0.1, 0.3, 0.302)]
    result = cultus.simulate(brook, rules, trials=2000, seed=1)
    line = result.summary()["p_recovery"][1:].mean()
    text = page(result, at_least={"p_recovery": line})["answer"]
    assert "“fixed 30.2%” misses on recovery only by Monte Carlo error" in text
    assert "The first that clearly meets every requirement is the rule “fixed 10%”" in text


def test_actions_that_cannot_be_told_apart(brook, page):
    twin = cultus.HarvestRule(lower=0, min_rate=0.2, upper=0, max_rate=0.2)
    report = page(brook, [FixedRate(rate=0.2), twin, FixedRate(rate=0.1)])
    assert "“fixed 20%” cannot be told apart from the rule “20% at 0" in report["answer"]
    assert ["told apart" in row[-1] for row in report.table("Action")[2:4]] == [True, False]


def test_a_lost_stock_is_not_led_by_the_hardest_fishing(brook, page):
    text = page(brook.replace({"recruits.alpha": 0.5}), RATES)["answer"]
    assert "None of those listed comes clearly nearer" in text
    assert "Harvest rule Targets 10% of every run." in text


def test_no_fishing_is_listed_wherever_it_ranks(brook, page):
    report = page(brook, [FixedRate(rate=percent / 100) for percent in range(15)], trials=300)
    assert report.table("Action")[-1][0] == "15 fixed 0%"


def test_an_objective_never_reached_is_told_from_one_reached_late(brook, page):
    scenario = brook.replace({"objectives.recovery.at_least": None})
    rules = [FixedRate(rate=0.2), FixedRate(rate=0.99)]
    text = page(scenario, rules, at_most={"years_to_recovery": 2})["answer"]
    assert "The nearest is the rule “fixed 20%”" in text
    assert "told apart" not in text


def test_a_risk_counted_only_after_recovery_is_flagged(page):
    text = page("late-run", FixedRate(rate=0.9), trials=500)["answer"]
    assert "A low figure for it does not mean that the stock is safe." in text


def test_limits_change_the_choice_and_every_section(hatchery, page):
    limits = {"at_least": {"p_survival": 0.7, "p_recovery": 0.05}, "at_most": {"phos": 0.3}}
    report = page(hatchery, **limits)
    assert hatchery.ranking(**limits).filter("meets")["strategy"].to_list() == ["B"]
    assert "meets all the objectives and limits. It is strategy B." in report["answer"]
    assert "must be at least 70%" in report["assumptions"]
    assert report.table("Belief that")[0][1] == "Survival at least 70%"
    assert hatchery.scenario.objectives["survival"].at_least == 0.9


def test_tables_across_hypotheses(hatchery, page):
    report = page(hatchery)
    header, *rows = report.table("If it were known that")
    expected = hatchery.by_hypothesis().filter(strategy="C")["p_survival"]
    assert header[3].startswith("Strategy C")
    for row, value in zip(rows, expected, strict=True):
        assert row[3].startswith("✓") == (value >= 0.9)
        assert number(row[3].strip("✓ †")) == pytest.approx(value, abs=0.005)
    strong = hatchery.prescriptions("hatchery_survival").filter(objective="survival", belief=0.9)
    assert report.table("Belief that")[2][1].endswith(f"90%: {strong['strategies'][0]}")


def test_a_near_miss_is_kept_apart_from_the_strategies_that_meet(hatchery, page):
    line = hatchery.summary().filter(strategy="B")["p_survival"][0] + 0.001
    verdicts = page(hatchery, at_least={"p_survival": line}).table("Belief that")[2][1]
    assert "50%: C, D (just short: B†)" in verdicts.splitlines()


def test_the_cautions_of_a_scenario_stand_under_the_answer(brook, page):
    doubted = brook.replace({"cautions": ["The fence <b>leaked</b> in 1998."]})
    report = page(cultus.simulate(doubted, RATES, trials=2000, seed=1))
    assert "The fence <b>leaked</b> in 1998." in report["answer"]


def test_value_of_information(brook, page):
    rich = {"belief": 0.5, "set": {"recruits.alpha": 9}}
    poor = {"belief": 0.5, "set": {"recruits.alpha": 1.5}}
    scenario = brook.replace(
        {"recruits.alpha": None, "uncertainties": {"ocean": {"rich": rich, "poor": poor}}}
    )
    result = cultus.simulate(scenario, RATES, trials=2000, seed=1)
    evpi = result.value_of_information().filter(pl.col("measure") == "annual_revenue")["evpi"][0]
    report = page(result)
    shown = report.table("If this were known")[1][2]
    assert evpi > 100
    assert float(shown[1:].replace(",", "")) == pytest.approx(evpi, rel=0.005)
    assert (
        "no trend or lasting change. Hypotheses, below, set all or part of this."
        in report["assumptions"]
    )


def test_a_searched_rule_is_shown_on_fresh_draws(brook, page):
    found = cultus.search(brook, trials=1000, seed=5)
    report, fresh = page(brook, search=True, trials=1000, seed=5), found.result.summary()
    first = report.table("Action")[1]
    assert "found by search" in first[0]
    assert number(first[4]) == pytest.approx(fresh["annual_revenue"][0], rel=0.005)
    assert "Seed 6" in report["record"]
    assert "On seed 5" in report["record"]
