"""The model against a worked case, a plain version of itself, and what must not move it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cultus._fit.next_run import Refinements, predict
from cultus._fit.returns import Returns
from cultus._fit.usual_forecasts import usual_forecasts
from cultus._stocks.next_run import next_run
from forecast.tables import BY_AGE, SPAWNERS
from reference.next_run import mixture, quantile

KNOWN = Returns.of(BY_AGE, SPAWNERS)
CELLS = np.full(3, 2022), np.array([3, 4, 5])
LEVELS = (0.1, 0.5, 0.9)


def test_the_basic_model_gives_the_worked_case():
    found = predict(KNOWN, *CELLS, refinements=Refinements(maturity=0, memory=0))
    assert found.freedom == 12 + 20
    assert found.weights.max() == pytest.approx(0.5106, abs=5e-5)
    expected = [[33.09, 72.09, 156.81], [526.20, 1052.95, 2104.10], [722.20, 1403.29, 2688.85]]
    for at, own in enumerate(expected):
        parts = found.weights, found.centres[:, at], np.linalg.norm(found.factors[:, at], axis=1)
        assert [quantile(*parts, 32, level) for level in LEVELS] == pytest.approx(own, abs=0.006)
    assert found.medians == pytest.approx([own[1] for own in expected], rel=1e-3)
    runs = found.draws(100_000, np.random.default_rng(1)).sum(axis=1) / found.modelled
    assert np.quantile(runs, LEVELS) == pytest.approx([1653, 2687, 4413], rel=0.01)
    assert found.median_run == pytest.approx(2687, rel=0.01)


def test_the_whole_model_matches_its_plain_version():
    fish = {(brood, age): count for age, own in BY_AGE.items() for brood, count in own.items()}
    weights, centres, scales, freedom = mixture(fish, SPAWNERS, 2022)
    found = predict(KNOWN, *CELLS)
    assert found.freedom == freedom
    assert found.weights == pytest.approx(weights)
    assert found.centres == pytest.approx(centres)
    assert found.factors @ found.factors.transpose(0, 2, 1) == pytest.approx(scales)


@settings(max_examples=15)
@given(st.floats(1e-3, 1e6), st.floats(1e-3, 1e6), st.integers(-60, 60))
def test_units_and_dates_do_not_matter(fish, parents, shift):
    moved = replace(
        KNOWN,
        years=KNOWN.years + shift,
        fish=KNOWN.fish * fish,
        spawners={year + shift: count * parents for year, count in SPAWNERS.items()},
    )
    expected = fish * next_run("", KNOWN, 2022).median
    assert next_run("", moved, 2022 + shift).median == pytest.approx(expected)


@settings(max_examples=25)
@given(st.lists(st.sampled_from([np.nan, 0, 1, 50, 1e9]), min_size=17, max_size=17))
def test_any_counts_give_a_forecast_whose_evidence_multiplies_up(counts):
    odd = Returns(np.arange(2016, 2022), CELLS[1], np.reshape([*counts, 10], (6, 3)), SPAWNERS)
    run = next_run("", odd, 2022, explain=True)
    assert np.isfinite(run.draws).all()
    assert np.prod(run.prediction.evidence()) == pytest.approx(np.median(run.draws))


def test_the_usual_methods_are_plain_regressions():
    found = {name: own[0] for name, own in usual_forecasts(KNOWN, np.array([2022])).items()}
    runs = {y: sum(own.get(y - age, 0) for age, own in BY_AGE.items()) for y in range(2015, 2022)}

    def logs(age, broods):
        return np.log([BY_AGE[age][brood] + 0.001 * runs[brood + age] for brood in broods])

    sibling = np.mean([60, 20, 150, 40])
    for age in (4, 5):
        broods = [brood for brood in BY_AGE[age] if brood in BY_AGE[age - 1]]
        younger = logs(age - 1, broods)
        latest = logs(age - 1, [2022 - age])[0].clip(younger.min(), younger.max())
        sibling += np.exp(np.polyval(np.polyfit(younger, logs(age, broods), 1), latest))
    ricker = 0
    for age in BY_AGE:
        broods = [brood for brood in BY_AGE[age] if brood in SPAWNERS]
        parents, now = np.array([SPAWNERS[brood] for brood in broods]), SPAWNERS[2022 - age]
        survival = logs(age, broods) - np.log(parents)
        slope = min(np.polyfit(parents, survival, 1)[0], 0)
        gap = np.clip(now, parents.min(), parents.max()) - parents.mean()
        ricker += now * np.exp(survival.mean() + slope * gap)
    recent = np.mean([runs[year] for year in range(2018, 2022)])
    figures = [found[name] for name in ("sibling", "ricker", "recent")]
    assert figures == pytest.approx([sibling, ricker, recent])
    assert min(figures) < found["ensemble"] < max(figures)
