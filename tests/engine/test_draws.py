"""Random numbers belong to a seed, a trial and a stream, and to nothing else."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import cultus
from cultus import _engine
from scenarios import companion, one_stock

RULES = cultus.rule_grid(lower=[1_000, 10_000], min_rate=0.2, upper=65_000, max_rate=[0.5, 0.63])


def identical(first, second):
    assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize("scenario", ["late-run", "hatchery-predator"])
def test_any_number_of_threads_gives_identical_results(scenario, instruction_set):
    one, two, seven = (
        cultus.simulate(scenario, RULES, trials=3_001, threads=threads) for threads in (1, 2, 7)
    )
    identical(one.summary(), two.summary())
    identical(one.summary(), seven.summary())
    assert one.instruction_set == instruction_set


def test_a_rule_is_identical_alone_and_inside_a_sweep(instruction_set):
    rules = [*RULES, cultus.FixedRate(rate=0.3), cultus.EscapementGoal(goal=30_000)]
    sweep = cultus.simulate(rules=rules, trials=1_001).summary()
    for row, rule in enumerate(rules):
        alone = cultus.simulate(rules=rule, trials=1_001).summary()
        identical(sweep[row].select(alone.columns), alone)


@pytest.mark.parametrize("ages", [{"4": 1}, {"4": 0.9, "5": 0.1}, {"3": 0.2, "4": 0.5, "9": 0.3}])
def test_watching_a_companion_does_not_change_its_catch(ages, instruction_set):
    """A watched companion takes the engine's general loop, and an unwatched one its quick loop."""
    plain = one_stock(
        years=61, companions={"other": companion(ages=ages, spawners=[900] * 4, price=3)}
    )
    goal = {"stock": "other", "above": 1}
    watched = plain.replace({"objectives.watch": goal})
    first, second = (cultus.simulate(s, trials=100).trials()["revenue"] for s in (plain, watched))
    assert first.equals(second)


@pytest.mark.parametrize("trials", [1, 7, 31, 33, 257])
def test_a_trial_is_the_same_however_many_follow_it(trials):
    few, many = (cultus.simulate(trials=count) for count in (trials, 300))
    identical(few.trials().drop("weight"), many.trials().head(trials).drop("weight"))
    assert few.summary()["revenue"][0] == pytest.approx(few.trials()["revenue"].mean(), rel=1e-12)


def test_another_seed_gives_other_draws():
    first, second = (cultus.simulate(trials=500, seed=seed).trials()["revenue"] for seed in (1, 2))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.2


def test_adding_a_stock_leaves_the_others_alone():
    two = one_stock(companions={"Birch": companion()})
    three = one_stock(companions={"Cedar": companion(), "Birch": companion()})
    before, after = (cultus.simulate(s, trials=200).trajectories() for s in (two, three))
    identical(before, after.filter(pl.col("stock") != "Cedar"))
    medians = [after.filter(stock=name)["spawners_median"] for name in ("Birch", "Cedar")]
    assert not medians[0].equals(medians[1])


def test_normals_are_normal_and_unrelated(instruction_set):
    workers = _engine.Workers(1, instruction_set)
    streams = [(0, 0), (0, 1), (1, 0)]
    draws = np.vstack([_engine.sample(workers, (1, 0, 200_000), s, 8, True) for s in streams])
    # The second of each pair is the first's mirror.
    draws = draws[:, ::2]
    assert stats.kstest(draws.ravel(), "norm").pvalue > 1e-3
    beyond, expected = (np.abs(draws) > 4).sum(), draws.size * 2 * stats.norm.sf(4)
    assert abs(beyond - expected) < 4 * expected**0.5
    neighbours = np.roll(draws[:2], 1, axis=1)
    for values in (np.vstack([draws, neighbours]), draws**2):
        assert np.abs(np.corrcoef(values) - np.eye(len(values))).max() < 4.5 / 100_000**0.5


def test_a_standard_error_is_the_spread_between_seeds():
    scenario = one_stock(harvest_rate_sd=0.1)
    runs = pl.concat(cultus.simulate(scenario, trials=400, seed=s).summary() for s in range(200))
    for column in ("p_recovery", "annual_revenue"):
        assert runs[column].std() == pytest.approx(runs[f"{column}_se"].mean(), rel=0.15)
