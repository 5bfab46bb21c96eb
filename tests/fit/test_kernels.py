"""The fits' Rust against SciPy and plain linear algebra, number for number."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic_core import to_json
from scipy import special

from cultus import _engine
from cultus._base.arrays import median_of, quantiles_of
from cultus._fit import forms, profiles
from cultus._fit.benchmarks import Equilibrium
from cultus._fit.counts import Counts
from cultus._fit.direct import likelihood_of
from cultus._fit.models import plan_fit
from cultus._fit.noise import Noise
from cultus._fit.priors import Prior
from cultus._fit.sampling import broods_of
from reference import drift

# More than one tile of draws, and not a whole number of them.
DRAWS = 70
CHECKED = [0, 1, 63, 64, 69]


def part_of(model, priors=None):
    random = np.random.default_rng(3)
    spawners = dict(enumerate(random.uniform(2_000, 30_000, 26), 1990))
    kept = [year for year in spawners if year not in (1997, 2003, 2004)]
    recruits = {year: spawners[year] * random.lognormal(0.7, 0.6) for year in kept}
    counts = Counts("Alder", {"spawners": spawners, "recruits": recruits}, {}, None)
    return plan_fit(counts, model, priors).parts[0]


def assert_weighs_as_the_reference(part, likelihood, terms=()):
    scores = np.random.default_rng(1).normal(0, 0.7, (len(part.priors) - 1, DRAWS))
    found = likelihood.weigh(scores)[CHECKED]
    expected = np.array([drift.weigh(part, scores[:, at], terms) for at in CHECKED])
    # Each leaves out a constant, and a beta's quantiles are interpolated.
    gaps = found[:, 0] - expected[:, 0]
    assert np.ptp(gaps) < 2e-3 < 1 < np.ptp(expected[:, 0])
    if part.priors[part.form.multiplier].family == "normal":
        assert found[:, 1:] == pytest.approx(expected[:, 1:], abs=1e-4)


@pytest.mark.parametrize(
    ("model", "priors"),
    [
        ("ricker_drift", None),
        ("larkin_drift", {"drift_share": "beta(3, 1.5)"}),
        ("hassell_drift", {"log_alpha": "uniform(0.5, 2)"}),
        ("ricker_drift", {"capacity": "uniform(1e4, 9e4)", "sigma": "lognormal(-0.5, 0.3)"}),
        ("ricker", None),
        ("beverton_holt", None),
    ],
)
def test_a_draw_weighs_as_its_multivariate_normal(model, priors):
    part = part_of(model, priors)
    assert_weighs_as_the_reference(part, likelihood_of(part))


def test_any_number_of_linear_terms_add_to_the_curve():
    part, random = part_of("larkin_drift"), np.random.default_rng(2)
    terms = [(f"effect{at}", random.normal(size=len(part.years)).tolist()) for at in range(5)]
    priors = {name: Prior("normal", 0, 0.2, -np.inf, np.inf) for name, _ in terms}
    part = replace(part, priors=part.priors | priors)
    tables = [prior.table for prior in part.priors.values()][1:]
    likelihood = _engine.CurveLikelihood(to_json(broods_of(part)), tables, terms)
    assert_weighs_as_the_reference(part, likelihood, terms)


def test_a_path_of_the_drift_is_its_conditional_normal():
    random, years = np.random.default_rng(4), np.array([1, 2, 3, 5, 6, 10, 11, 13])
    values = random.uniform([0.1, -0.9, 0.1], [2, 0.9, 1], (DRAWS, 3))
    errors = random.normal(size=(len(years), DRAWS))
    found = Noise(*values.T).draw_drift(years, errors, np.random.default_rng(5))
    normals = np.random.default_rng(5).standard_normal(errors.shape)
    for at in CHECKED:
        expected = drift.draw_drift(years, errors[:, at], normals[:, at], *values[at])
        assert found[:, at] == pytest.approx(expected)


def test_the_normal_and_student_distributions_are_scipys():
    scores = np.r_[-np.geomspace(1e-3, 300, 200), 0, np.geomspace(1e-3, 30, 100)]
    shares, logs = np.r_[np.geomspace(1e-300, 0.5, 200), 0.7, 0.999], -np.geomspace(1e-12, 1e6, 300)
    close = {"rel": 1e-11, "abs": 1e-300}
    assert _engine.normal_cdf(scores) == pytest.approx(special.ndtr(scores), **close)
    assert _engine.normal_log_cdf(scores) == pytest.approx(special.log_ndtr(scores), **close)
    assert _engine.normal_quantile(shares) == pytest.approx(special.ndtri(shares), rel=1e-11)
    assert _engine.normal_quantile_of_log(logs) == pytest.approx(special.ndtri_exp(logs), rel=1e-11)
    for freedom in (1, 2, 11, 200):
        found = [_engine.student_cdf(freedom, score) for score in scores]
        assert found == pytest.approx(special.stdtr(freedom, scores), abs=1e-9)


def test_rickers_points_are_lamberts():
    log_alpha = np.geomspace(1e-3, 40, 200)
    u_msy = 1 - special.lambertw(np.exp(1 - log_alpha)).real
    s_gen = -special.lambertw(-u_msy * np.exp(-log_alpha)).real
    assert pytest.approx(np.array([u_msy, s_gen]), rel=1e-9) == _engine.ricker_points(log_alpha).T
    assert not _engine.ricker_points(np.array([0, -1.0])).any()


@pytest.mark.parametrize(("form", "share"), [(forms.Ricker(), 1), (forms.Larkin(), 0.5)])
def test_profiles_from_each_draws_range_are_those_from_trying_every_escapement(form, share):
    random = np.random.default_rng(6)
    values = {name: random.lognormal(-10, 0.6, 500) for name in form.shape}
    values["log_alpha"] = np.r_[random.normal(1, 1.2, 497), 1e-4, 9, 20]
    stock, fish = Equilibrium([(form, values)], share), np.r_[0, np.geomspace(1, 1e6, 150)]
    found = profiles._chances(stock, fish, profiles.PROFILES)
    for name, expected in profiles._chances_by_trying(stock, fish, profiles.PROFILES).items():
        assert expected.max() > 0.2
        assert found[name].tolist() == expected.tolist()


@pytest.mark.parametrize(("size", "known", "mixes"), [(3, 1, 1), (14, 10, 6), (24, 21, 16)])
def test_each_mix_has_its_own_cholesky_factor(size, known, mixes):
    random = np.random.default_rng(size)
    root, terms = random.normal(size=(size, size)), random.uniform(0, 1, (mixes, 2))
    shared, places = root @ root.T + np.eye(size), np.eye(size, dtype=np.int64)
    terms[:, 1] += terms[:, 0]
    for found, own in zip(_engine.mix_factors(shared, places, terms, known), terms, strict=True):
        matrix = shared + own[places]
        factor = np.linalg.cholesky(matrix)
        assert found[0] == pytest.approx(factor.diagonal())
        solved = np.linalg.solve(matrix[:known, :known], matrix[-1, :known])
        assert found[1, :known] == pytest.approx(solved)
        assert found[2:] == pytest.approx(factor[known:])


@pytest.mark.parametrize("shape", [(1,), (7,), (3, 10), (2, 3, 5)])
def test_quantiles_by_sorting_are_numpys(shape):
    draws, shares = np.random.default_rng(7).normal(size=shape), [0.5, 0, 0.1, 0.975, 1]
    draws.flat[-1] = np.nan if len(shape) > 1 else 0
    np.testing.assert_allclose(quantiles_of(draws, shares), np.quantile(draws, shares, axis=-1))
    np.testing.assert_array_equal(median_of(draws), np.median(draws, axis=-1))
