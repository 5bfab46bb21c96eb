"""Ocean ages and eggs, against figures that were worked out apart from the engine."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import cultus
from chinook import EGGS, LIMIT, OCEAN, TRENDS, chinook, settled
from cultus._model.ages import fish_at_sea, reference_eggs
from detailed_scenarios import FULL, stock, with_hatchery
from scenarios import paths_of

SHOWN = ("ocean_catch", "incidental_deaths", "run", "spawners", "exploitation_rate")


@pytest.mark.parametrize(
    ("keys", "expected", "points"),
    [
        ({"sea_rate": 0}, [0, 0, 5406.2, 4054.7, 0.25], [2339, 0.4678, 941]),
        ({}, [1242.7, 102.5, 3442.5, 2581.9, 0.4414], [2351, 0.4665, 947]),
        ({"rate_in": "adult_equivalents"}, [1032.4, 82.1, 3918.6, 2938.9, 0.4], None),
        ({"sea_rate": 0.15405}, [1032.4, 82.1, 3918.6, 2938.9, 0.4], None),
        ({"eggs": EGGS}, [1119.8, 92.4, 3102.2, 2326.6, 0.4414], [2527, 0.4223, 1036]),
        ({"eggs": EGGS | TRENDS}, [491.3, 48.6, 1877.5, 1408.1, 0.4038], None),
    ],
)
def test_equilibria_and_reference_points(keys, expected, points):
    scenario = chinook(**keys)
    assert settled(scenario, *SHOWN) == approx(expected, rel=1e-3)
    if points:
        found = scenario.reference_points()["s_msy", "u_msy", "s_gen"].row(0)
        assert found == approx(points, rel=1e-3)


def test_reference_points_take_a_rate_in_adult_equivalents():
    by_rule = chinook(rate_in="adult_equivalents", eggs=EGGS).reference_points()
    given = chinook(eggs=EGGS).reference_points(ocean_rate=0.15405, mixed_rate=0.25)
    assert by_rule.row(0) == approx(given.row(0), rel=1e-4)


def test_a_drifting_curve_is_taken_at_the_productivity_of_its_benchmarks():
    keys = stock(4)
    keys["recruits"]["draws"]["alpha"] = [2, 3, 9]
    points = chinook(**keys).reference_points(mixed_rate=0.3)
    for name in ("s_msy", "u_msy", "s_gen"):
        assert points[name].to_list() == approx(keys["benchmarks"][name], rel=1e-3)


def test_the_first_runs_have_met_the_sea_fishery_for_fewer_years():
    assert paths_of(chinook(), "run", 1)[5:8, 0] == approx([4465.1, 4077.9, 4016.2], rel=1e-4)


def test_maturation_rates_and_ages_are_two_ways_to_say_one_thing(tmp_path):
    alive, adults = np.array([*fish_at_sea(chinook()).values()]).T
    assert [0.2, 0.5, 0.3] / alive == approx([0.14634, 0.57143, 1], rel=1e-4)
    assert adults / alive == approx([0.73171, 0.91429, 1], rel=1e-4)
    doubt = {"a": {"belief": 0.5}, "b": {"belief": 0.5, "set": {"recruits.alpha": 2}}}
    scenario = chinook(
        ages=None, maturation={3: 0.14634, 4: 0.57143, 5: 1}, uncertainties={"u": doubt}
    )
    assert dict(scenario.ages) == approx({"3": 0.2, "4": 0.5, "5": 0.3}, rel=1e-4)
    scenario.save(tmp_path / "alder.toml")
    assert cultus.Scenario.load(tmp_path / "alder.toml") == scenario
    assert scenario.replace({"ocean.survival.4": 0.4}).ages["5"] < 0.2


def test_eggs_against_their_limit():
    enough = {"enough": {"quantity": "eggs", "above": "egg_limit", "when": "end"}}
    steady, falling = (chinook(eggs=EGGS | LIMIT | t, objectives=enough) for t in ({}, TRENDS))
    assert reference_eggs(steady) == approx(2445)
    assert paths_of(steady, "eggs", 1)[[0, -1], 0] == approx([4000 * 2445, 1.1531 * 4.5e6], 1e-3)
    assert steady.reference_points()["s_egg_limit"][0] == approx(2017.7, rel=1e-3)
    eggs = paths_of(falling, "eggs", 1)[:, 0] / 4.5e6
    assert eggs[[14, -1]] == approx([1.1847, 0.4725], rel=1e-3)
    met, missed = (cultus.simulate(own, trials=1) for own in (steady, falling))
    assert [own.summary()["p_enough"][0] for own in (met, missed)] == [1, 0]
    for table in (missed.summary(), missed.by_stock()):
        assert table["eggs_over_limit"][0] == approx(eggs[5:].mean(), rel=1e-4)


def test_a_curve_in_eggs_is_the_same_curve():
    in_eggs = {"eggs.curve_in": "eggs", "recruits.alpha": 3 / 2445, "recruits.beta": 2e-4 / 2445}
    scenario = chinook(eggs=EGGS).replace(in_eggs)
    assert settled(scenario, "spawners") == approx([2326.6], rel=1e-3)
    assert scenario.reference_points()["s_msy", "s_gen"].row(0) == approx([2527, 1036], rel=1e-3)


@pytest.mark.parametrize("whole_fish", [False, True])
def test_ocean_ages_change_nothing_without_a_sea_fishery(whole_fish):
    scenario = with_hatchery(FULL, age_variation=0.4, harvest_rate_sd=0.1, whole_fish=whole_fish)
    at_sea = scenario.replace({"ocean": OCEAN})
    before, after = (paths_of(own, "spawners", 64) for own in (scenario, at_sea))
    assert np.isclose(before, after, rtol=1e-4).mean() > 0.99


@settings(max_examples=20)
@given(st.floats(0, 0.9), st.floats(0, 0.9), st.floats(0.05, 1), st.floats(0.05, 3))
def test_rates_in_adult_equivalents_compound(at_sea, in_run, kept, vulnerability):
    rule = {"ocean": {"rate": at_sea}, "mixed": {"rate": in_run}, "rate_in": "adult_equivalents"}
    ocean = OCEAN | {"kept": {3: kept}, "vulnerability": {4: vulnerability}}
    scenario = chinook(years=12, rule=rule, ocean=ocean).replace({"recruits.sigma": 1})
    rates = paths_of(scenario, "exploitation_rate", 32)[5:]
    assert rates == approx(1 - (1 - at_sea) * (1 - in_run), abs=2e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ocean.survival": {2: 0.6, 4: 0.8}}, "every total age"),
        ({"ocean.survival.5": 0.9}, "the oldest but one"),
        ({"ocean.survival.2": 0.6}, "Lower smolt_age"),
        ({"ocean.survival": 0.8}, "must be a table by age"),
        ({"ocean.kept.1": 0.5}, r"ocean.kept.1: is not one of the total ages"),
        ({"ocean": None}, r"no stock has an \[ocean\] table"),
        ({"maturation": {3: 0.1, 4: 0.5, 5: 1}}, "Keep one"),
        ({"maturation": {3: 0.1, 4: 0.5, 5: 0.9}, "ages": None}, "at which it is 1"),
        ({"eggs": EGGS, "female_share": 0.5}, "both sexes"),
        ({"eggs": {"fecundity": {3: 3000, 4: 4000}}}, "has no total age 5"),
        ({"eggs": EGGS | LIMIT, "benchmarks": {"egg_limit": 5}}, "both give the limit"),
        ({"eggs": EGGS | LIMIT, "objectives": {"a": {"above": "egg_limit"}}}, "not in one unit"),
        ({"objectives": {"a": {"quantity": "eggs", "above": 1}}}, r"no \[eggs\] table"),
        ({"release_mortality": 0.2}, "no fish is released"),
        ({"assumed": ["ocean.survivl"]}, "survival"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(cultus.InputError, match=message):
        chinook().replace(changes)


def test_the_report_shows_each_fishery_and_the_eggs(tmp_path, command):
    scenario = chinook(years=25, eggs=EGGS | LIMIT, assumed=["ocean.survival"])
    scenario = scenario.replace({"rule.terminal": {"Alder": {"rate": 0.1}}})
    result = cultus.simulate(scenario, trials=8)
    assert {"recruits_before_sea_catch", "assumed_inputs"} <= {*result.notices()["code"]}
    row = result.summary().row(0, named=True)
    for name in ("ocean_catch", "terminal_catch", "catch"):
        assert row[f"annual_{name}"] == approx(paths_of(scenario, name, 1)[5:].mean(), rel=1e-5)
    page = cultus.report(result, tmp_path / "alder.html").read_text("utf-8")
    for words in (
        "at sea, ", "in terminal fisheries", "of its limit of 4.50 million",
        "spawners would meet it", "rests on an assumption",
        "Assumed, and not measured: ocean.survival",
    ):  # fmt: skip
        assert words in page
    chinook(years=9).save(tmp_path / "alder.toml")
    printed = command(
        "run", tmp_path / "alder.toml", "--table", "reference-points", "--format", "csv"
    )
    assert "Alder,1,s_msy,235" in printed[1]
