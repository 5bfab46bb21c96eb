"""Trials come in antithetic pairs, and every standard error allows for that."""

import numpy as np
import pytest

import cultus
from cultus import _engine
from cultus._run.engine import Engine
from cultus._run.result import record_of
from scenarios import late_run, one_stock

RULES = [cultus.FixedRate(rate=0.3), cultus.FixedRate(rate=0.5)]


def error_of_total(values):
    """Of one case's trials. One that is left over counts as a pair of its own."""
    groups = np.arange(len(values)) // 2
    sizes = np.bincount(groups)
    gaps = np.bincount(groups, values - values.mean())
    return np.sqrt((2 * gaps**2 / sizes).sum() * len(sizes) / (len(sizes) - 1))


@pytest.mark.parametrize("first", [0, 7])
def test_the_second_of_a_pair_meets_the_opposite_luck(first, instruction_set):
    workers = _engine.Workers(1, instruction_set)
    for normal, total in ((True, 0), (False, 1 - 2**-24)):
        draws, alone = (
            _engine.sample(workers, (3, first, 301), (5, 1), 131, normal, paired)
            for paired in (True, False)
        )
        assert (draws[:, ::2] == alone[:, ::2]).all()
        assert (draws[:, :-1:2].astype(float) + draws[:, 1::2] == total).all()


def test_a_pair_takes_a_good_state_and_a_poor_one():
    alphas = np.random.default_rng(1).permutation(np.linspace(1.5, 2.5, 100))
    draws = {"alpha": alphas.tolist(), "beta": [1e-5] * 100, "sigma": [0.3] * 100}
    engine = Engine(one_stock(recruits={"curve": "ricker", "draws": draws}), 1)
    states = engine.simulators[0].states(engine.workers, (1, 0, 2_000))[0, 0]
    assert alphas[states[::2]] + alphas[states[1::2]] == pytest.approx(4)
    assert len(set(states[::2])) == 100


def test_states_keep_their_weights():
    scenario, trials = late_run(), 134_400
    engine = Engine(scenario, 1)
    states = engine.simulators[0].states(engine.workers, (1, 0, trials))[0, 0]
    expected = scenario.posterior()["weight"].to_numpy() * trials
    gaps = (np.bincount(states, minlength=len(expected)) - expected)[expected > 10]
    assert np.mean(gaps**2 / expected[expected > 10]) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("trials", [3, 32, 33, 290, 1_001])
def test_errors_are_those_of_the_pairs(trials, instruction_set):
    result = cultus.simulate("late-run", RULES, trials=trials)
    summary, gaps = result.summary(), result.compare(0).filter(action=1)
    first, second = (result.trials(action) for action in (0, 1))
    for measure, column in (("p_recovery", "met_recovery"), ("annual_revenue", "annual_revenue")):
        own, other = (table[column].to_numpy().astype(float) for table in (second, first))
        assert summary[measure][1] == pytest.approx(own.mean())
        assert summary[f"{measure}_se"][1] == pytest.approx(error_of_total(own) / trials)
        stated = gaps.filter(measure=measure)["difference_se"].item()
        assert stated == pytest.approx(error_of_total(own - other) / trials)
    years = second["years_to_recovery"]
    if years.count():
        misses = (years - years.mean()).fill_null(0).to_numpy()
        stated = record_of(result).estimates["years_to_recovery"][1][1]
        assert stated == pytest.approx(error_of_total(misses) / years.count(), abs=1e-6)


def test_one_pair_has_no_error():
    result = cultus.simulate(trials=2)
    assert result.summary()["annual_revenue_se"][0] is None
    assert result.spawners_per_parent()["spawners_per_parent_se"][0] is None


@pytest.mark.filterwarnings("ignore:A hypothesis about")
def test_pairs_stay_within_a_hypothesis():
    """The second hypothesis starts at an odd trial."""
    hypotheses = {
        "low": {"belief": 0.335, "set": {"pre_spawn_mortality": 0.1}},
        "high": {"belief": 0.665, "set": {"pre_spawn_mortality": 0.3}},
    }
    scenario = one_stock(harvest_rate_sd=0.1, uncertainties={"loss": hypotheses})
    result = cultus.simulate(scenario, RULES[0], trials=200)
    parts = [
        own["annual_catch"].to_numpy() for own in result.trials().partition_by("hypothesis_loss")
    ]
    assert [len(own) for own in parts] == [67, 133]
    errors = [error_of_total(own) / len(own) for own in parts]
    assert result.by_hypothesis()["annual_catch_se"].to_list() == pytest.approx(errors)
    whole = np.hypot(0.335 * errors[0], 0.665 * errors[1])
    assert result.summary()["annual_catch_se"][0] == pytest.approx(whole)


def test_every_error_is_the_spread_between_seeds():
    draws = np.random.default_rng(1).uniform([2, 5e-5, 0.3], [6, 2e-4, 0.7], (50, 3)).T.tolist()
    curve = {"curve": "ricker", "draws": dict(zip(("alpha", "beta", "sigma"), draws, strict=True))}
    scenario, rows = one_stock(recruits=curve), []
    for seed in range(200):
        result = cultus.simulate(scenario, RULES, trials=201, seed=seed, threads=1)
        found = record_of(result).estimates
        means = [found[name] for name in ("p_recovery", "years_to_recovery", "annual_catch")]
        gap = result.compare(0).filter(action=1, measure="p_recovery")
        rows.append(
            [
                *((mean[0], error[0]) for mean, error in means),
                gap["difference", "difference_se"].row(0),
                result.spawners_per_parent(0).row(0)[-2:],
            ]
        )
    means, errors = np.array(rows).T
    assert np.sqrt((errors**2).mean(axis=1)) == pytest.approx(means.std(axis=1), rel=0.15)
