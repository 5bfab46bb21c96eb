"""Many stocks: which ones a rule fails, and never a claim about one that was not tested."""

import re

import pytest

import cultus
from cultus import BenchmarkGoal, ByCycleLine, FishingPlan, FixedRate, plots
from cultus._report.sentence import sentence
from cultus._run.ranking import Goal
from cultus._run.result import record_of
from report.reading import number

RATES = [FixedRate(rate=rate) for rate in (0.1, 0.4, 0.8)]
SAFE = {"stocks": "all", "above": "s_gen", "when": "end", "at_least": 0.8}
COUNTS = [{"brood_year": 2000 + n, "spawners": 500 * n, "recruits": 900 * n} for n in range(1, 9)]
BENCHMARKS = {"s_gen": 900, "s_msy": 4000, "u_msy": 0.5}


def stock(alpha):
    recruits = {"curve": "ricker", "alpha": alpha, "beta": 1e-4, "sigma": 0.3}
    return {"spawners": [2000] * 4, "ages": {4: 1}, "recruits": recruits, "benchmarks": BENCHMARKS}


@pytest.fixture(scope="module")
def river(brook):
    companions = {"Strong": stock(8), "Weak": stock(1.35), "<b>Lost": stock(0.6)}
    changes = {"companions": companions, "benchmarks": BENCHMARKS, "objectives": {"safe": SAFE}}
    return brook.replace(changes)


def said(result):
    return sentence(record_of(result), Goal.of(result.scenario, None, None, None))


def test_leads_with_the_stocks_that_each_rule_fails(river, page):
    result = cultus.simulate(river, RATES, trials=1000, seed=1)
    report, truth = page(result), result.by_stock()
    assert report["answer"].startswith(
        "None of the 3 rules tried meets the objective set for the 4 stocks."
    )
    assert "<b>Lost would fail even with no fishing." in report["answer"]
    assert "It fails 1 stock: <b>Lost." in said(result)
    rows = report.table("Action")[1:]
    assert len({row[2] for row in rows}) == 3
    for row, rule in zip(rows, RATES, strict=True):
        failed = set(truth.filter(rate=rule.rate, meets=False)["stock"])
        assert row[2] == f"{4 - len(failed)} of 4"
        assert set(row[-1].split(", ")) - {"none"} == failed - {"<b>Lost"}
    assert "Scatter plot of 3 actions, under which 1 to 3 of 4 stocks pass." in report.charts


def test_the_stock_by_rule_table_is_by_stock(river, page):
    result = cultus.simulate(river, RATES, trials=1000, seed=1)
    report, truth = page(result), result.by_stock()
    header, *rows = report.table("Stock")
    assert [row[0] for row in rows] == ["<b>Lost", "Weak", "Brook", "Strong"]
    for row in rows:
        for rule in RATES:
            cell = row[header.index(f"fixed {rule.rate:.0%}")]
            (expected,) = truth.filter(stock=row[0], rate=rule.rate)["p_safe"]
            assert number(cell.strip("<>†")) == pytest.approx(expected, abs=0.0101)
    download = report.downloads["by-stock.csv"].sort("action", maintain_order=True)
    assert download["annual_catch"].to_list() == pytest.approx(truth["annual_catch"].to_list())


@pytest.mark.parametrize(
    ("stocks", "scope", "untested"),
    [
        (None, "set for Brook", "Strong, Weak and <b>Lost"),
        (["Brook", "Strong", "Weak"], "set for 3 of the 4 stocks", "<b>Lost"),
    ],
)
def test_untested_stocks_are_named(river, page, stocks, scope, untested):
    objective = SAFE | {"stocks": stocks}
    scenario = river.replace({"objectives": {"safe": objective, "again": objective}})
    result = cultus.simulate(scenario, RATES[0], trials=500, seed=1)
    report = page(result)
    assert report["answer"].startswith(f"This rule meets the objectives {scope}.")
    assert f"It meets every requirement {scope}." in said(result)
    for text in (report["answer"], said(result)):
        assert f"No requirement tests {untested}." in text
    assert "<b>Lost Not tested" in report["stocks"]


def test_an_objective_on_a_share_of_stocks(river, page):
    report = page(river.replace({"objectives.safe.share_of_stocks": 0.5}), RATES, trials=500)
    assert "For at least 2 of the 4 stocks at once" in report["answer"]
    assert re.search("(Weak and <b>Lost|<b>Lost and Weak) fail on safe more", report["answer"])
    assert "Stocks that pass on safe, on average, of 4" in report["stocks"]


def test_every_key_of_a_mixed_fishery_is_stated(river, page, ax):
    goal = BenchmarkGoal(goal_s_msy=1)
    late = ByCycleLine(lines=[goal, RATES[0]])
    plan = FishingPlan(
        name="Shift", mixed=RATES[0], groups={"Late": late}, terminal={"Strong": goal}
    )
    own = {"vulnerability": 0.7, "en_route_mortality": 0.21, "en_route_sd": 0.04}
    own |= {"terminal_price": 7, "age_variation": 0.33, "extinction_threshold": 55}
    own |= {"shared_noise": 0.45}
    scenario = river.replace(
        {f"companions.Weak.{key}": value for key, value in own.items()}
        | {"groups": {"Early": ["Brook", "Strong"], "Late": ["Weak", "<b>Lost"]}}
        | {"en_route_mortality": 0.1, "en_route_sd": 0.02, "en_route_correlation": 0.6}
        | {"assessment": {"every": 3, "memory": 0.9}, "whole_fish": True, "rule": plan}
        | {"counts": COUNTS}
        | {f"companions.{name}.counts": COUNTS for name in ("Strong", "Weak")}
        | {'companions."<b>Lost".counts': COUNTS}
    )
    report = page(scenario, [plan, goal], trials=200)
    for text in (
        "Weak 0.7 21% 4% $7 0.33 55 0.45",
        "Early: Brook and Strong.",
        "correlation of 0.6",
        "every 3 years refits",
        "keeps 90% of its weight",
        "whole fish",
        "Terminal fishery on Strong",
    ):
        assert text in report["assumptions"]
    assert "Probability of extinction, worst stock" in report["answer"]
    labels = [text.get_text() for text in plots.rules(scenario, ax=ax).get_legend().get_texts()]
    runs, rates = ax.lines[labels.index("Late, line 1: Shift")].get_data()
    assert runs[rates == 0].max() == pytest.approx(2 * BENCHMARKS["s_msy"], rel=0.02)


def test_the_benchmark_beside_a_verdict_is_the_one_that_was_tested(river, page):
    owners = ["", *(f'companions."{name}".' for name in river.companions)]
    changes = {f"{owner}benchmarks.lower": 450 for owner in owners}
    report = page(river.replace(changes | {"objectives.safe.above": "lower"}), trials=200)
    assert "above the stock's own lower benchmark" in report["answer"]
    assert "Lower benchmark" in report["stocks"]
    assert "Strong Passes 450 " in report["stocks"]


def test_rules_that_pass_no_stock_are_told_apart_by_the_mean_number(river, page):
    hard = SAFE | {"above": 9000, "at_least": 0.999}
    scenario = river.replace({"objectives": {"safe": hard, "easy": SAFE}})
    result = cultus.simulate(scenario, [*RATES[1:], FixedRate(rate=0.6)], trials=500, seed=1)
    report, truth = page(result), result.by_stock()
    assert "Stocks that pass on safe, on average, of 4" in report["stocks"]
    assert "Of those, 4 fail on safe and 2 fail on easy." in report["answer"]
    for row in report.table("Action")[1:]:
        own = truth.filter(rate=number(row[0].partition("fixed ")[2]))
        assert float(row[3]) == pytest.approx(own["p_safe"].sum(), abs=0.051)
        assert float(row[4]) == pytest.approx(own["p_easy"].sum(), abs=0.051)
