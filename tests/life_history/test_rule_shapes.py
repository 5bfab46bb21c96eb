"""Rules as points, tiers and schedules: in the engine, in figures, and in a search."""

import pickle

import numpy as np
import polars as pl
import pytest
from pytest import approx  # noqa: PT013
from scipy.special import lambertw

import cultus
from cultus._model.rule_keys import rule_from_dict, target_rates
from scenarios import one_stock, paths_of, ricker

POINTS = {"points": [[1000, 0.05], [3000, 0.15], [3000, 0.25], [8000, 0.5]]}
TIERS = {
    "tiers": [
        {"from": 0, "rate": 0.1},
        {"from": 2000, "rate": 0.2},
        {"from": 5000, "goal": 3500, "max_rate": 0.6},
    ]
}
SCHEDULE = {"by_year": {"2030": {"rate": 0}, "2031": POINTS, "default": TIERS}}
RUNS = [500, 2000, 3000, 5500, 10_000]


def with_runs(rule, runs, **keys):
    """Those of 2030 on are as given."""
    counted = {str(brood): fish for brood, fish in enumerate(runs, 2025)}
    return one_stock(
        first_year=2025, spawners=[1000] * 5, ages={5: 1}, counted_recruits=counted, rule=rule,
        objectives=None, **keys,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("rule", "rates"),
    [(POINTS, [0.05, 0.1, 0.25, 0.375, 0.5]), (TIERS, [0.1, 0.2, 0.2, 4 / 11, 0.6])],
)
def test_the_engine_and_the_figure_give_the_rates(rule, rates):
    assert paths_of(with_runs(rule, RUNS), "harvest_rate", 1)[5:10, 0] == approx(rates, 1e-5)
    assert target_rates(rule_from_dict(rule), np.array(RUNS, float)) == approx(rates)


@pytest.mark.parametrize(
    ("rule", "step", "rates"), [(POINTS, 3000, [0.25, 0.15]), (TIERS, 2000, [0.2, 0.1])]
)
def test_a_run_that_is_nearly_on_a_step_is_on_it(rule, step, rates):
    runs = [step * (1 - 1e-5), step * (1 - 4e-5)]
    assert paths_of(with_runs(rule, runs), "harvest_rate", 1)[5:7, 0] == approx(rates, 1e-3)


def test_a_schedule_of_rules_and_of_rates(tmp_path):
    scenario = with_runs(SCHEDULE, [5500] * 3)
    assert paths_of(scenario, "catch", 1)[5:8, 0] == approx([0, 2062.5, 2000], 1e-5)
    scenario.save(tmp_path / "alder.toml")
    assert cultus.Scenario.load(tmp_path / "alder.toml") == pickle.loads(pickle.dumps(scenario))
    rates = with_runs({"rate": {"2030": 0.1, "2031-": 0.3}}, RUNS)
    assert paths_of(rates, "harvest_rate", 1)[5:8, 0] == approx([0.1, 0.3, 0.3], 1e-5)


@pytest.mark.parametrize("benchmark", ["s_msy", "lower"])
def test_tiers_on_recent_spawners_as_multiples_of_a_benchmark(benchmark):
    tiers = [{"from": 0, "rate": 0}, {"from": 0.5, "rate": 0.5}]
    rule = {"tiers": tiers, "on": "spawners", "window": 2, "times": benchmark}
    scenario = with_runs(rule, [3000, 1000, 500, 9000, 1], benchmarks={benchmark: 4000})
    # The means of the two years before are 1000, 2000, 1750, 500 and 4750.
    assert paths_of(scenario, "harvest_rate", 1)[5:10, 0] == approx([0, 0.5, 0, 0, 0.5])


@pytest.mark.parametrize("rule", [POINTS, TIERS, {"rate": {"2005-2008": 0, "2009-": 0.1}}])
def test_a_search_nears_the_greatest_sustained_catch(rule):
    scenario = one_stock(recruits=ricker(sigma=0), years=400, objectives=None, rule=rule)
    found = cultus.search(scenario, rule=scenario.rule, by="annual_catch", trials=2)
    s_msy = (1 - lambertw(np.e / 4).real) / 1e-4
    assert type(found.best) is type(scenario.rule)
    msy = s_msy * (4 * np.exp(-1e-4 * s_msy) - 1)
    assert found.summary()["annual_catch"][0] == approx(msy, rel=0.02)


def test_the_command_varies_their_numbers_and_figures_draw_them(command, tmp_path):
    scenario = with_runs(SCHEDULE, RUNS)
    scenario.save(path := tmp_path / "alder.toml")
    varied = "by_year.2031.points.3.rate=0.5,0.7,by_year.default.tiers.1.from=1500"
    printed = command("run", path, "--rule", varied, "--trials", "8", "--format", "csv")[1]
    first, second = pl.read_csv(printed.encode())["plan"]
    assert ("70% at 8,000" in first, "70% at 8,000" in second) == (False, True)
    assert "from 1,500: fixed 20%" in second
    lines = cultus.plots.rules(scenario).get_lines()
    assert [line.get_ydata().max() for line in lines] == approx([0, 0.5, 0.6])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"points": [[3000, 0.1], [1000, 0.2]]}, "in order of run"),
        ({"points": [[1000, 20]]}, "points.0.rate"),
        ({"points": [1000, 0.2]}, "a run and a rate"),
        (POINTS | {"times": "s_msy"}, "too many times"),
        ({"points": [[1, 0.2]], "times": "s_msy"}, "benchmarks.s_msy"),
        ({"tiers": [{"from": 10, "rate": 0}]}, "must be 0"),
        ({"tiers": [{"rate": 0}]}, "from: is missing"),
        (TIERS | {"window": 3}, "past spawners"),
        ({"by_year": {"2030": {"rate": 0}}}, "no value for 2031"),
        ({"by_year": {"default": {"mixed": {"rate": 0}}}}, "cannot stand within"),
        ({"rate": {"soon": 0.1}}, "rate.soon"),
    ],
)
def test_bad_input_is_named(rule, message):
    with pytest.raises(cultus.InputError, match=message):
        with_runs(rule, RUNS)
