"""Alaska's review of an escapement goal, and the years against a goal in any report."""

import re
import warnings

import polars as pl
import pytest

import cultus
from assess.test_page import words
from cultus._assess.escapements import position

GOAL = (40_000, 80_000)
CANADIAN = r"(?i)\b(status|benchmarks?|amber|green|red|Sgen|projection|conservation unit|nan)\b"


@pytest.fixture(scope="module")
def review(assess, broods):
    return assess(broods(), policy="alaska", goal=GOAL)


@pytest.mark.parametrize(
    ("count", "goal", "expected"),
    [
        (3, (4, 9), "below"),
        (4, (4, 9), "within"),
        (9, (4, 9), "within"),
        (10, (4, 9), "above"),
        (3, (4, 4), "below"),
        (99, (4, 4), "within"),
    ],
)
def test_a_count_against_a_goal(count, goal, expected):
    assert position(count, goal) == expected


def test_both_reports_count_years_above_the_range_apart(review, alder, broods, tmp_path):
    last = broods()["spawners"][-10:]
    below, above = (last < GOAL[0]).sum(), (last > GOAL[1]).sum()
    assert below
    assert above
    for found in (review, alder):
        tally = found.summary().select("years_below", "years_within", "years_above").row(0)
        assert tally == (below, 10 - below - above, above)
        assert found.escapements()["position"][-10:].to_list().count("above") == above
        text = words(found.report(tmp_path / "page.html"))
        assert f"below the goal in {below}, within it in {tally[1]} and above it in {above}" in text
        assert not re.search("[Rr]each(es|ed) (the goal|in)", text)


def test_a_projection_above_the_range_is_not_within_it(alder):
    unfished = alder.projections().row(0, named=True)
    # The unfished equilibrium is 150,000.
    assert unfished["p_goal"] > 0.99
    assert unfished["p_within_goal"] < 0.01
    assert alder.projections()["p_within_goal"].max() > 0.5


def test_a_review_leads_with_the_goal_and_has_nothing_of_canadas(review, tmp_path):
    text = words(review.report(tmp_path / "page.html"))
    assert "Alder: the escapement goal of 40,000 to 80,000 should give about 9" in text
    assert not re.search(CANADIAN, text)
    assert review.summary().select("status", "lower", "highest_rate").row(0) == (None,) * 3
    assert review.status().is_empty()
    with pytest.raises(cultus.InputError, match="leave out policy"):
        review.scenario()


def test_its_smsy_is_the_fits_on_the_mean_curve_unless_another_is_named(review, assess, broods):
    with warnings.catch_warnings(action="ignore", category=cultus.CultusWarning):
        fit = cultus.fit(broods(), model="ricker_ar1")
    named = assess(broods(), policy="alaska", curve="median")
    for found, curve in ((review, "mean"), (named, "median")):
        expected = fit.summary(curve=curve).filter(parameter="s_msy")["median"][0]
        assert found.summary()["s_msy"][0] == pytest.approx(expected)


def test_stocks_that_get_less_than_a_whole_review(assess, broods, tmp_path):
    fallen = pl.when(pl.col("brood_year") > 2008).then(0.4).otherwise(1)
    stocks = [
        broods("Fallen").with_columns(pl.col("recruits", "recruits_age4") * fallen),
        broods("Weir", years=15).select("stock", "brood_year", "spawners"),
        broods("Short", years=3),
    ]
    goals = pl.DataFrame({"stock": ["Weir"], "goal": [5e4], "lower": [1e3], "upper": [9e3]})
    found = assess(pl.concat(stocks, how="diagonal"), policy="alaska", benchmarks=goals)
    assert found.summary()["goal_basis"][1:].to_list() == ["percentiles", None]
    codes = found.notices().select("stock", "code").rows()
    assert {("Fallen", "recent_change"), (None, "benchmarks_unused")} <= set(codes)
    text = words(found.report(tmp_path / "page.html")).replace("table of benchmarks", "")
    assert "at or above it in" in text
    assert f"The escapement of 2020, {stocks[0]['spawners'][-1]:,.0f}, was" in text
    assert not re.search(CANADIAN, text)


def test_beverton_holt_has_a_goal_and_no_peak(assess, broods, tmp_path):
    found = assess(broods(years=25), model="beverton_holt", rates=[0], goal=GOAL)
    row = found.summary().row(0, named=True)
    assert row["s_max"] is None
    assert row["goal_lower"] < row["s_msy"] < row["goal_upper"]
    assert not re.search(r"\b(nan|inf|Smax)\b", words(found.report(tmp_path / "page.html")))


@pytest.mark.parametrize("option", [{"rates": [0.1]}, {"target": 5}, {"future": "held"}])
def test_an_option_that_a_review_cannot_use_is_refused(assess, broods, option):
    with pytest.raises(cultus.InputError, match=f"{next(iter(option))}: has no use"):
        assess(broods(), policy="alaska", **option)


def test_the_chilkoot_meets_the_departments_smsy(assess, references):
    theirs = pl.read_csv(references / "chilkoot_posterior.csv").filter(parameter="s_msy_mean_curve")
    ours = assess(references / "chilkoot_broods.csv", policy="alaska").summary()["s_msy"][0]
    assert ours == pytest.approx(theirs["median"][0], rel=0.05)
