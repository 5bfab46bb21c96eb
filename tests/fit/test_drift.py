"""The drifting models against plain linear algebra, an independent fit, and the engine."""

import runpy

import numpy as np
import polars as pl
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal, truncnorm

import cultus
from cultus._fit.noise import Noise
from cultus._fit.priors import Prior
from fit.stocks import (
    AGES,
    FRASER,
    ROOT,
    SHARED,
    YEARS,
    changed,
    heard,
    in_the_field,
    known,
    known_ricker,
    medians,
    noise,
    ricker,
    ricker_table,
    sampled,
    spawners,
    table,
)
from reference.drift import covariances

FLAT = {"log_alpha": "normal(1, 100)"}
GAPPY = np.array([1, 2, 3, 5, 6, 10, 11, 13])
ERRORS = np.array([0.3, -0.5, 0.9, 1.4, 0.2, -1.1, -0.7, -1.6])


def noise_of(draws, sigma=0.6, rho=-0.4, drift_sd=0.9):
    made = Noise(*(np.full(draws, value) for value in (sigma, rho, drift_sd)))
    return made, np.tile(ERRORS[:, None], draws), *covariances(GAPPY, sigma, rho, drift_sd)


def test_the_filter_whitens_as_a_cholesky_factor_does():
    made, errors, drift, luck = noise_of(1)
    expected = np.linalg.solve(np.linalg.cholesky(drift + luck), ERRORS)
    assert made.innovations(GAPPY, errors)[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("broods", [1, 8, 21])
def test_the_likelihood_of_a_level_is_the_multivariate_normal(broods):
    random, draws = np.random.default_rng(broods), 11
    years = np.cumsum(random.choice([1, 1, 1, 2, 5], broods))
    values = random.uniform([0.1, -0.9, 0], [2, 0.9, 1], (draws, 3))
    errors, levels = random.normal(size=(broods, draws)), random.normal(size=draws)
    a, b, c = Noise(*values.T).level_likelihood(years, errors)
    expected = [
        multivariate_normal.logpdf(own - level, cov=sum(covariances(years, *row)))
        for own, level, row in zip(errors.T, levels, values, strict=True)
    ]
    deviance = a - 2 * b * levels + c * levels**2 + broods * np.log(2 * np.pi)
    assert -deviance / 2 == pytest.approx(expected)


def test_a_brood_left_out_has_the_density_of_all_over_that_of_the_rest():
    made, errors, drift, luck = noise_of(1)
    whole, rest = drift + luck, GAPPY != 6
    expected = multivariate_normal.logpdf(ERRORS, cov=whole)
    expected -= multivariate_normal.logpdf(ERRORS[rest], cov=whole[rest][:, rest])
    assert made.log_density_given_others(GAPPY, errors)[4, 0] == pytest.approx(expected)


def test_paths_of_the_drift_have_its_conditional_mean_and_covariance():
    made, errors, drift, luck = noise_of(100_000)
    paths = made.draw_drift(GAPPY, errors, np.random.default_rng(1))
    gain = drift @ np.linalg.inv(drift + luck)
    assert paths.mean(axis=1) == pytest.approx(gain @ ERRORS, abs=0.005)
    assert np.cov(paths) == pytest.approx(drift - gain @ drift, abs=0.002)


@pytest.mark.parametrize("ends", [(-1, 2), (9, np.inf), (-12, -10), (-np.inf, np.inf)])
def test_a_cut_normal_has_scipys_quantiles_far_into_its_tails(ends):
    scores = np.linspace(-4, 4, 9)
    expected = truncnorm.ppf(truncnorm.cdf(scores, -np.inf, np.inf), *ends)
    assert Prior("normal", 0, 1, *ends).at(scores) == pytest.approx(expected)


@pytest.mark.parametrize("log_alpha", ["default", "uniform(1.6, 2.5)"])
def test_the_posterior_is_the_priors_weighted_by_a_full_covariance(gappy, log_alpha):
    counts = gappy.drop_nulls().head(14)
    years, fish, recruits = counts.drop("stock").to_numpy().T
    random, size = np.random.default_rng(0), 60_000
    total, share = abs(random.normal(0, 2, size)), random.beta(2, 2, size)
    rho = truncnorm.rvs(-2.8, 2.6, 0.2, 0.25, size, random_state=random)
    is_default = log_alpha == "default"
    drawn = {
        "log_alpha": random.normal(1.2, 0.5, size)
        if is_default
        else random.uniform(1.6, 2.5, size),
        "beta": random.lognormal(np.log(0.75), 0.7, size) / fish.max(),
        "sigma": total * np.sqrt((1 - share) * (1 - rho**2)),
        "rho": rho,
        "drift_sd": total * np.sqrt(share),
    }
    level, beta, *parts = (values[:, None, None] for values in drawn.values())
    whole = sum(covariances(years.astype(int), *parts))
    errors = (np.log(recruits / fish) - level + beta * fish).swapaxes(1, 2)
    squares = (errors * np.linalg.solve(whole, errors)).sum(axis=(1, 2))
    weights = softmax(-(squares + np.linalg.slogdet(whole)[1]) / 2)
    priors = None if is_default else {"log_alpha": log_alpha}
    found = sampled(counts, model="ricker_drift", priors=priors).draws()
    for name, values in drawn.items():
        mean = weights @ values
        sd = np.sqrt(weights @ (values - mean) ** 2)
        assert found[name].mean() == pytest.approx(mean, abs=0.12 * sd), name
        assert found[name].std() == pytest.approx(sd, rel=0.12), name


def test_ninety_percent_intervals_hold_the_truth():
    rates = runpy.run_path(str(ROOT / "benches/verify_drift.py"))["coverage"](150, False, 100)
    # Three standard errors.
    assert list(rates.values()) == pytest.approx([0.9] * 8, abs=0.075)


@in_the_field
@pytest.mark.parametrize(
    ("file", "stock", "expected"),
    [
        (
            "data/cultus_broods.csv",
            None,
            [(1.5e-5, 4.3e-6, 3.7e-5), (1.13, 0.94, 1.37), (1.02, 0.42, 2.15), (0.46, -1.42, 2.35)],
        ),
        (
            "hindcast/stocks.csv",
            "Chilko-Sockeye",
            [(1.5e-6, 5.5e-7, 2.5e-6), (0.73, 0.60, 0.88), (0.73, 0.32, 1.44), (1.73, 0.53, 2.87)],
        ),
    ],
)
def test_real_stocks_match_an_independent_fit(file, stock, expected):
    options = {"stock": stock, "model": "ricker_drift", "priors": FLAT, "draws": 2_000}
    fit, _ = heard(cultus.fit, SHARED / file, **options)
    rows = {name: ends for name, *ends in fit.summary().drop("r_hat", "ess").rows()}
    for name, values in zip(("beta", "sigma", "drift_sd"), expected, strict=False):
        assert rows[name] == pytest.approx(values, rel=0.08), name
    last = fit.productivity()["brood_year"][-1]
    recruits = fit.predict({last + ahead: 1 for ahead in range(1, 13)}, draws=8_000)
    means = recruits.group_by("draw").agg(pl.col("recruits").log().mean())["recruits"]
    assert np.quantile(means, [0.5, 0.025, 0.975]) == pytest.approx(expected[3], abs=0.12)


@in_the_field
def test_the_risks_of_cultus_match_an_independent_projection():
    counts, _ = heard(cultus.read_broods, SHARED / "data/cultus_broods.csv")
    fit = sampled(counts.drop("^recruits_age.*$"), model="ricker_drift", priors=FLAT)
    end = {"when": "end", "to_year": 2042}
    objectives = {"high": {"above": 8_000, **end}, "low": {"below": 100, **end}}
    scenario = heard(cultus.scenario_from_fits, fit, ages={4: 1})[0].replace(
        {"recruits.ceiling": None, "rule": {"rate": 0}, "objectives": objectives}
    )
    found = cultus.simulate(scenario, trials=20_000).summary()["p_high", "p_low"].row(0)
    assert found == pytest.approx((0.47, 0.15), abs=0.03)


@pytest.mark.parametrize("model", ["ricker_drift", "larkin_drift", "hassell_drift", "ricker_ar1"])
@pytest.mark.parametrize("at_sea", [2, 9], ids=["usual", "recruits end early"])
def test_the_first_uncounted_run_is_what_predict_gives(model, at_sea):
    counts = table(spawners(), ricker(spawners()) * noise(0.4, rho=0.7))
    fit = sampled(changed(counts, "recruits", None, YEARS[-at_sea:]), model=model)
    scenario = heard(cultus.scenario_from_fits, fit, ages={4: 1})[0]
    result = cultus.simulate(scenario.replace({"recruits.ceiling": None}), trials=40_000)
    brood = max(2011 - at_sea, 2007)
    runs = result.trajectories(quantity="run", level=0.8).filter(year=brood + 4)
    recruits = fit.predict({brood: spawners()[brood - 1971]}, draws=40_000)["recruits"]
    # Where recruits end early, the scenario holds only 1,000 draws of the years between.
    tolerance = 0.03 if at_sea == 2 else 0.06
    assert runs.row(0)[-3:] == pytest.approx(np.quantile(recruits, [0.5, 0.1, 0.9]), rel=tolerance)


def test_predict_keeps_what_was_counted_and_refuses_nonsense(gappy):
    fit = sampled(gappy, model="ricker_drift")
    found = fit.predict({2012: 0, 2010: gappy["spawners"][-1]}, draws=3)
    assert found["draw", "brood_year"].rows() == [(d, y) for d in (1, 2, 3) for y in (2010, 2012)]
    assert found["recruits"].to_list() == pytest.approx([gappy["recruits"][-1], 0] * 3)
    for wrong, cause in [({}, "by brood year"), ({2012: -1}, "2012"), ({1990: 5}, "not fitted")]:
        with pytest.raises(cultus.InputError, match=cause):
            fit.predict(wrong)
    with pytest.raises(cultus.InputError, match="also needs those of 2019"):
        sampled(gappy, model="larkin_drift").predict({2020: 5})


def test_productivity_follows_a_decline_that_benchmarks_do_not():
    fall = np.where(YEARS > 1995, np.exp(-1.2), 1)
    fit = sampled(ricker_table().with_columns(pl.col("recruits") * fall), model="ricker_drift")
    path, found = fit.productivity()["median"], medians(fit)
    assert path[:20].mean() - path[-10:].mean() == pytest.approx(1.2, abs=0.4)
    assert path[-1] == pytest.approx(found["log_alpha_now"])
    assert found["u_msy_now"] < 0.6 * found["u_msy"]
    scenario, said = heard(cultus.scenario_from_fits, fit, ages=AGES)
    assert np.median(scenario.benchmarks["upper"]) == pytest.approx(0.8 * found["s_msy"], rel=0.05)
    assert "too small" not in said
    drawn = fit.plot_productivity().lines[0].get_ydata()
    assert np.log(drawn) == pytest.approx(path.to_numpy())


def test_users_priors_are_obeyed_and_a_capacity_raises_the_ceiling():
    counts = ricker_table()
    priors = {"capacity": "lognormal(14, 0.02)", "sigma": "normal(0.9, 0.005)"}
    usual, firm = (sampled(counts, model="ricker_drift", priors=p) for p in (None, priors))
    assert (1 / firm.draws()["beta"]).log().mean() == pytest.approx(14, abs=0.01)
    assert firm.draws()["sigma"].mean() == pytest.approx(0.9, abs=0.005)
    low, high = (heard(cultus.scenario_from_fits, fit, ages=AGES)[0] for fit in (usual, firm))
    assert low.recruits.ceiling == 3 * counts["recruits"].max()
    assert high.recruits.ceiling > 3 * np.exp(14)
    runs = cultus.simulate(low, trials=5_000).trajectories(quantity="run", level=0.9999)
    assert 0.7 < runs["run_upper"].max() / low.recruits.ceiling <= 1.0001
    again = sampled(counts, model="ricker_drift", priors=usual.priors)
    assert again.priors == usual.priors
    with pytest.raises(cultus.InputError, match="capacity and beta set the same thing"):
        sampled(counts, model="ricker_drift", priors=priors | {"beta": "uniform(0, 1)"})


def test_counted_recruits_stay_as_counted():
    values = {"log_alpha": 1.5, "beta": 2e-5, "sigma": 0.5}
    recruits = ricker_table()["recruits"].to_numpy()
    counts = ricker_table(recruits_age4=0.6 * recruits, recruits_age5=0.4 * recruits)
    for column, years in {"recruits": 3, "recruits_age5": 3, "recruits_age4": 2}.items():
        counts = changed(counts, column, None, YEARS[-years:])
    scenario, _ = heard(cultus.scenario_from_fits, known(counts, values), ages=AGES)
    result = cultus.simulate(scenario, trials=20_000)
    runs = result.trajectories(quantity="run").filter(pl.col("year") > 2010)[:3, -3:].rows()
    for run, brood in zip(runs, (-4, -3), strict=False):
        assert run == pytest.approx([0.6 * recruits[brood] + 0.4 * recruits[brood - 1]] * 3)
    assert runs[2][2] > 2 * runs[2][1]
    totals, _ = heard(cultus.scenario_from_fits, known_ricker(ricker_table()), ages=AGES)
    run = cultus.simulate(totals, trials=9).trajectories(quantity="run").filter(year=2014)
    assert run.row(0)[-3:] == pytest.approx([0.7 * recruits[-1] + 0.3 * recruits[-2]] * 3)


@in_the_field
def test_early_stuarts_counted_run_is_projected_as_counted():
    fit = sampled(FRASER, stock="Early Stuart", model="ricker_drift")
    result = cultus.simulate(heard(cultus.scenario_from_fits, fit)[0], trials=100)
    assert result.trajectories(quantity="run").filter(year=2022).row(0)[-3:] == (255_089,) * 3


@pytest.mark.parametrize("model", ["ricker_drift", "ricker_cycle"])
def test_a_saved_fit_opens_whole(gappy, model, tmp_path):
    fit = sampled(ricker_table(), model=model, priors={"capacity": "lognormal(11, 1)"})
    fit.save(tmp_path / "creek.fit")
    opened = cultus.load(tmp_path / "creek.fit")
    assert (opened.priors, opened.seed, repr(opened)) == (fit.priors, fit.seed, repr(fit))
    for method in ("summary", "draws", "residuals", "productivity"):
        assert getattr(opened, method)().equals(getattr(fit, method)()), method
    assert opened.predict({2011: 9_000}).equals(fit.predict({2011: 9_000}))
    first, second = (heard(cultus.scenario_from_fits, f, ages=AGES) for f in (fit, opened))
    assert first == second
