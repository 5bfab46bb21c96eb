"""Numbers and settings, once in words, still say what they were."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cultus
from cultus import EscapementGoal, FixedRate, HarvestRule
from cultus._base.numbers import amount, chance
from cultus._report import words


@settings(derandomize=True, deadline=None, max_examples=200)
@given(line=st.integers(20, 9980), offset=st.integers(-999, 999).filter(bool))
def test_a_probability_stays_on_its_side_of_the_line(line, offset):
    shown = chance(line / 1e4 + offset / 1e6, line / 1e4, trials=1e6)
    side = {"<": -1e-9, ">": 1e-9}.get(shown[0], 0)
    assert (float(shown.strip("<>%")) + side - line / 100) * offset > 0


@pytest.mark.parametrize(
    ("probability", "trials", "lines", "text"),
    [
        (0.646, 1e5, [0.5], "65%"),
        (0.897, 1e5, [0.9], "89.7%"),
        (0.9004, 1e5, [0.9], "90.04%"),
        (0.89996, 1e5, [0.9], "89.996%"),
        (0.9, 1e5, [0.9], "90%"),
        (0.0004, 1e5, [0.0001], "0.04%"),
        (0.0, 100, [], "<3%"),
        (0.996, 1e5, [0.9], ">99%"),
        (0.996, 1e5, [0.999], "99.6%"),
        (0.0, 1e5, [0.001], "<0.1%"),
        (1.0, 100, [], ">97%"),
        (1.0, 2, [], "all trials"),
    ],
)
def test_probabilities_are_whole_percents(probability, trials, lines, text):
    assert chance(probability, *lines, trials=trials) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(175_980, "176,000"), (999_700, "1.00 million"), (14.96, "15.0"), (40, "40"), (0, "0")],
)
def test_amounts(value, text):
    assert amount(value) == text


def test_other_measures_stay_on_their_side_too():
    assert words.figure("closed_years", 3.004, 1e5, [3]) == "3.004"
    assert words.figure("annual_revenue", 42_999_000, 1e5, [43e6]) == "$42.999 million"


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        (
            HarvestRule(lower=1000, min_rate=0.2, upper=5000, max_rate=0.6, below="closed"),
            "Closes the fishery when the Brook run is below 1,000 fish. Targets 20% at a run of "
            "1,000, rising in a line to 60% at 5,000 fish and above.",
        ),
        (
            HarvestRule(lower=1000, min_rate=0.2, upper=1000, max_rate=0.6, below="min_rate"),
            "Targets 20% when the Brook run is below 1,000 fish. Targets 60% of any other run.",
        ),
        (
            EscapementGoal(goal=4000, max_rate=0.8),
            "Targets whatever part of the Brook run exceeds 4,000 fish, but at most 80% of the "
            "run.",
        ),
        (FixedRate(rate=0), "Keeps the fishery closed."),
    ],
)
def test_rules(rule, text):
    assert words.rule_in_words(rule, "Brook") == text


def test_an_objective_says_when_hatchery_fish_count():
    scenario = cultus.preset("hatchery-predator")
    mixed = scenario.replace({"objectives.survival.quantity": "spawners"})
    assert "spawners, hatchery fish included, is" in words.objective_in_words(mixed, "survival")


def test_objectives():
    assert words.objective_in_words(cultus.preset("late-run"), "collapse_after_recovery") == (
        "the 4-year mean of Cultus spawners is below 1,000 in at least one year from 2018 to "
        "2117, after recovery has happened"
    )
    assert words.objective_in_words(cultus.preset("hatchery-predator"), "survival") == (
        "the 4-year mean of Cultus natural-origin spawners is above 1,000 over 2019 to 2022, with "
        "no single year below 500"
    )
