"""Search and sensitivity, on scenarios whose best rule is known."""

import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from scipy.special import lambertw

import cultus
from cultus._decisions.optimiser import MARGIN, Optimiser
from cultus._decisions.space import Space
from cultus._model.rule_keys import RuleKey, numbers_of
from cultus._run.ranking import Goal, Limit
from cultus._run.sweep import Sweep
from scenarios import one_stock, ricker

FLAT = {"lower": 0, "upper": 0, "min_rate": 0}


def test_the_best_flat_rate_of_a_steady_stock_is_the_rate_of_msy():
    u_msy = 1 - lambertw(math.e / 4).real
    steady = one_stock(
        years=400,
        spawners=[u_msy / 1e-4] * 4,
        ages={"4": 1},
        recruits=ricker(sigma=0),
        objectives={},
    )
    best = cultus.search(steady, bounds=FLAT, trials=1).best
    assert best.max_rate == pytest.approx(u_msy, abs=0.005)


def test_the_search_beats_a_grid_and_reports_fresh_draws():
    scenario = one_stock(objectives={"up": {"above": 8_000, "to_year": 2018, "at_least": 0.8}})
    found = cultus.search(scenario, trials=20_000, seed=3)
    grid = cultus.rule_grid(
        lower=[0, 4e3, 8e3], min_rate=[0, 0.2], upper=[1e4, 2e4, 4e4], max_rate=[0.3, 0.5, 0.7, 0.9]
    )
    table = cultus.simulate(scenario, [found.best, *grid], trials=50_000, seed=50).ranking()
    assert table["action"][0] == 0
    assert found.result.seed != 3
    assert found.result == cultus.simulate(scenario, found.best, trials=20_000, seed=4)


def test_bounds_and_further_limits_hold():
    bounds = {"lower": (3_000, 9_000), "max_rate": 0.6}
    found = cultus.search(one_stock(), bounds=bounds, at_most={"closed_years": 2}, trials=2_000)
    assert 3_000 <= found.best.lower <= 9_000
    assert found.best.max_rate == 0.6
    assert found.summary()["closed_years"][0] <= 2


def test_when_no_rule_will_do_it_says_so_and_gives_the_nearest():
    hopeless = one_stock(objectives={"up": {"above": 15_000, "when": "end", "at_least": 0.99}})
    with pytest.warns(cultus.CultusWarning, match="No rule within the bounds.*p_up"):
        found = cultus.search(hopeless, trials=2_000)
    unfished = cultus.simulate(hopeless, cultus.FixedRate(rate=0), trials=2_000, seed=2).summary()
    assert found.best is None
    assert found.summary()["p_up"][0] >= unfished["p_up"][0] - 0.03


def test_each_strategy_gets_its_own_rule():
    scenario = cultus.preset("hatchery-predator").replace({"marine_survival.mean": 0.06})
    found = cultus.search(scenario, strategies=["B", "D"], trials=2_000)
    assert found.strategy == "D"
    assert found.summary()["strategy"].to_list() == ["D", "B"]


def test_reversed_bounds_are_refused():
    with pytest.raises(cultus.InputError, match=r"bounds\.lower"):
        cultus.search(one_stock(), bounds={"lower": (5, 1)})


def test_sensitivity_is_the_runs_one_below_another_on_shared_draws():
    vary = {"pre_spawn_mortality": [0, 0.3], "discount_rate": [0.05]}
    table = cultus.sensitivity(one_stock(), vary, trials=500)
    settings = [(key, value) for key, values in vary.items() for value in values]
    assert table["key", "value"].rows() == settings
    runs = [cultus.simulate(one_stock(**dict([s])), trials=500).summary() for s in settings]
    assert_frame_equal(table.drop("key", "value"), pl.concat(runs), check_exact=True)
    assert table["p_recovery"][0] == table["p_recovery"][2]


def test_sensitivity_checks_every_value():
    with pytest.raises(cultus.InputError, match=r"recruits\.sigma: -1"):
        cultus.sensitivity(one_stock(), {"recruits.sigma": [0.2, -1]})


def test_a_rule_that_clearly_fails_on_fresh_draws_is_not_called_best(monkeypatch):
    # The search is told that overfishing met the objective.
    monkeypatch.setattr(Optimiser, "best", lambda *_: ([0, 0.9, 0, 0.9], True))
    with pytest.warns(cultus.CultusWarning, match="On fresh draws"):
        assert cultus.search(one_stock(), trials=200).best is None


def test_the_frontier_of_a_risk_allows_less_and_less_of_it():
    risky = one_stock(objectives={"lost": {"below": 3_000, "from_year": 2015, "at_most": 0.05}})
    table = cultus.frontier(risky, bounds=FLAT, trials=600)
    assert table["required"].to_list() == [0.4, 0.3, 0.2, 0.1]
    assert (table["p_lost"] < table["required"]).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_optimiser_finds_a_known_best_though_few_trials_mislead(seed):
    """Most x + 2y with x² + y² at most 0.5, where few trials see the limit in another place."""

    def evaluate(rules, trials):
        x, y = rules.T
        years = 10 * (x * x + y * y) * (1 + 4 / math.sqrt(trials) - 4 / math.sqrt(100_000))
        error = np.full(len(x), 3 / math.sqrt(trials))
        return {"annual_catch": (x + 2 * y, error), "closed_years": (years, error)}

    space = Space(dict.fromkeys("xy", RuleKey("proportion", "")), dict.fromkeys("xy", (0, 1)))
    goal = Goal("annual_catch", 1, (Limit("closed_years", -1, 5),))
    (x, y), met = Optimiser(evaluate, space, 100_000, seed).best(goal)
    allowed = 0.5 - MARGIN * 0.3 / math.sqrt(100_000)
    assert met
    assert x * x + y * y <= allowed
    assert x + 2 * y == pytest.approx(math.sqrt(5 * allowed), rel=0.002)


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4))
def test_every_point_is_a_rule_within_bounds_and_snapping_keeps_the_rule(point):
    bounds = {
        "lower": (5, 9_999),
        "min_rate": (0.1, 0.9),
        "upper": (0, 7_777),
        "max_rate": (0, 0.6),
    }
    space, points = Space(numbers_of(cultus.HarvestRule), bounds), np.array([point])
    numbers = dict(zip(bounds, space.rules(points)[0], strict=True))
    cultus.HarvestRule(**numbers)
    assert all(low <= numbers[name] <= high for name, (low, high) in bounds.items())
    np.testing.assert_allclose(space.rules(space.snapped(points)), space.rules(points), rtol=1e-3)


def test_a_search_runs_few_trials_and_a_frontier_fewer_for_each(monkeypatch):
    work, run = [], Sweep.run
    monkeypatch.setattr(Sweep, "run", lambda own, *a: work.append(own.work) or run(own, *a))
    cultus.search(one_stock(), at_least={"p_recovery": 0.9})
    alone = sum(work)
    cultus.frontier(one_stock(), [0.9, 0.85])
    assert alone < 30 * 134_400
    assert sum(work) - 2 * alone < alone


def test_a_rule_with_every_number_fixed_is_only_confirmed():
    found = cultus.search(one_stock(), kind="fixed_rate", bounds={"rate": 0.2}, trials=500)
    assert found.best == cultus.FixedRate(rate=0.2)


def test_the_same_seed_finds_the_same_rule_on_any_threads():
    one, three = (cultus.search(one_stock(), trials=3_000, threads=n) for n in (1, 3))
    assert one.result == three.result
