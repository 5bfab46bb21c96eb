"""The sampler against posteriors summed on a grid, least squares, and simulated truth."""

import runpy

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import logsumexp, softmax
from scipy.stats import binomtest

import cultus
from fit.stocks import (
    DRAWS,
    ROOT,
    YEARS,
    medians,
    noise,
    ricker,
    ricker_table,
    sampled,
    spawners,
    table,
)


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


class Grid:
    """The Ricker posterior under the documented priors, from the broods' full covariance."""

    def __init__(self, counts, rhos):
        self.years, self.fish, recruits = counts.drop_nulls().drop("stock").to_numpy().T
        self.log_ratio, self.rhos = np.log(recruits / self.fish), rhos
        axes = (midpoints(-2, 5, 70), midpoints(0, 5e-5, 25), midpoints(0.15, 1.15, 20), rhos)
        names = ("log_alpha", "beta", "sigma", "rho")
        self.points = dict(zip(names, np.meshgrid(*axes, indexing="ij", sparse=True), strict=True))
        log_alpha, beta, sigma, rho = self.points.values()
        self.log_prior = -0.5 * (
            ((log_alpha - self.log_ratio.mean()) / 2.5) ** 2
            + (beta * self.fish.max() / 5) ** 2
            + (sigma / 2) ** 2
            + rho**2
        )

    def log_joint(self, without=None):
        kept = self.years != without
        log_alpha, beta, sigma, _ = (axis[..., 0] for axis in self.points.values())
        # Each point's errors are its mix of these three columns.
        columns = np.c_[self.log_ratio, -np.ones(len(kept)), self.fish][kept]
        mix = np.stack(np.broadcast_arrays(1, log_alpha, beta), axis=-1)
        apart = abs(np.subtract.outer(self.years[kept], self.years[kept]))
        by_rho = []
        for rho in self.rhos:
            covariance = rho**apart / (1 - rho**2)
            squares = (mix @ (columns.T @ np.linalg.solve(covariance, columns)) * mix).sum(axis=-1)
            volume = np.linalg.slogdet(covariance)[1] + kept.sum() * np.log(2 * np.pi * sigma**2)
            by_rho.append(-0.5 * (squares / sigma**2 + volume))
        return self.log_prior + np.stack(by_rho, axis=-1)

    def elpd(self):
        whole = logsumexp(self.log_joint())
        return sum(whole - logsumexp(self.log_joint(year)) for year in self.years)


@pytest.fixture(scope="module")
def grids(gappy):
    return {
        "ricker": Grid(gappy, np.zeros(1)),
        "ricker_ar1": Grid(gappy, midpoints(-0.21, 0.99, 20)),
    }


def assert_same_moments(draws, weights, values):
    mean = (weights * values).sum()
    sd = np.sqrt((weights * (values - mean) ** 2).sum())
    # Four standard errors at 400 effective draws.
    assert draws.mean() == pytest.approx(mean, abs=0.2 * sd), draws.name
    assert draws.std() == pytest.approx(sd, rel=0.15), draws.name


def assert_matches(fit, grid):
    weights = softmax(grid.log_joint())
    for name in fit.priors:
        assert_same_moments(fit.draws()[name], weights, grid.points[name])


def test_ricker_matches_the_grid(plain_fit, grids):
    assert_matches(plain_fit, grids["ricker"])


def test_autocorrelation_decays_over_gaps_as_on_the_grid(ar1_fit, grids):
    assert list(ar1_fit.priors) == ["log_alpha", "beta", "sigma", "rho"]
    assert_matches(ar1_fit, grids["ricker_ar1"])


def test_a_weakly_known_depensatory_curve_matches_the_grid():
    """Here the priors matter, and the parameters lie along a bent ridge."""
    fish = spawners()
    recruits = 1e5 / (1 + (2e4 / fish) ** 1.3) * noise(0.7)
    axes = (midpoints(10, 18, 90), midpoints(6, 18, 60), midpoints(0, 3.5, 35))
    log_capacity, log_half, power = (x[..., None] for x in np.meshgrid(*axes, indexing="ij"))
    errors = np.log(recruits * (1 + (np.exp(log_half) / fish) ** power)) - log_capacity
    sigma = midpoints(0.4, 1.3, 15)
    weights = softmax(
        -0.5 * (errors**2).sum(axis=-1, keepdims=True) / sigma**2
        - len(fish) * np.log(sigma)
        - 0.5 * ((log_capacity - np.log(recruits.max())) / 2.5) ** 2
        - 0.5 * ((log_half - np.log(fish.mean())) / 2) ** 2
        - 0.5 * ((power - 1) / 0.5) ** 2
        - 0.5 * (sigma / 2) ** 2
    )
    draws = sampled(table(fish, recruits), model="depensatory_beverton_holt").draws()
    found = (draws["log_capacity"], draws["s_half"].log(), draws["depensation"], draws["sigma"])
    for own, values in zip(found, (log_capacity, log_half, power, sigma), strict=True):
        assert_same_moments(own, weights, values)


def test_leave_one_out_matches_leaving_each_brood_out(plain_fit, ar1_fit, grids):
    scores = cultus.compare_fits([plain_fit, ar1_fit])
    exact = {model: grid.elpd() for model, grid in grids.items()}
    assert scores["model"].to_list() == ["ricker_ar1", "ricker"]
    assert dict(scores["model", "elpd"].rows()) == pytest.approx(exact, abs=0.4)
    assert scores["difference"].to_list() == pytest.approx(
        [0, exact["ricker"] - exact["ricker_ar1"]], abs=0.6
    )
    assert scores["broods"].to_list() == [32, 32]


def test_fits_of_different_counts_are_not_compared(plain_fit):
    with pytest.raises(cultus.InputError, match="same counts"):
        cultus.compare_fits([plain_fit, sampled(ricker_table())])


def assert_near_least_squares(fit, log_curve, truth, offspring):
    """With little noise, weak priors leave the medians at the least-squares estimates."""
    scale = np.array(list(truth.values()))
    found = least_squares(lambda x: log_curve(*x * scale) - np.log(offspring), np.ones(len(scale)))
    variance = 2 * found.cost / (len(offspring) - len(scale))
    errors = np.sqrt(variance * np.diag(np.linalg.inv(found.jac.T @ found.jac))) * abs(scale)
    estimates, draws = medians(fit), fit.draws()
    for name, best, error in zip(truth, found.x * scale, errors, strict=True):
        assert estimates[name] == pytest.approx(best, abs=0.3 * error), name
        assert draws[name].std() == pytest.approx(error, rel=0.2), name


def test_larkin_takes_each_lag_from_its_own_year():
    fish = spawners()
    truth = {"log_alpha": 2, "beta": 2e-5, "beta1": 1.2e-5, "beta2": 3e-6, "beta3": 7e-6}

    def log_curve(log_alpha, *betas):
        return np.log(fish) + log_alpha - np.convolve(fish, betas)[: len(fish)]

    recruits = np.exp(log_curve(*truth.values())) * noise(0.05)
    fit = sampled(table(fish, recruits), model="larkin")
    assert fit.residuals()["brood_year"].to_list() == YEARS[3:].tolist()
    assert_near_least_squares(fit, lambda *x: log_curve(*x)[3:], truth, recruits[3:])


def test_beverton_holt_matches_least_squares():
    fish, truth = spawners(), {"log_alpha": 1.8, "half_saturation": 15_000}

    def log_curve(log_alpha, half):
        return log_alpha + np.log(fish / (1 + fish / half))

    recruits = np.exp(log_curve(*truth.values())) * noise(0.05)
    fit = sampled(
        table(fish, recruits), model="beverton-holt", priors={"log_alpha": "uniform(-5, 5)"}
    )
    assert_near_least_squares(fit, log_curve, truth, recruits)


def test_both_smolt_stages_match_least_squares_once_shifted():
    fish = spawners()
    lake = {"smolts.log_capacity": 14, "smolts.s_half": 18_000, "smolts.depensation": 1.5}
    sea = {"recruits.log_alpha": -0.5, "recruits.exponent": 0.85}

    def log_smolts(log_capacity, half, power):
        return log_capacity + np.log(fish**power / (half**power + fish**power))

    smolts = np.exp(log_smolts(*lake.values())) * noise(0.05)
    recruits = np.exp(-0.5) * smolts**0.85 * noise(0.05, seed=101)
    by_migration = np.r_[np.nan, np.nan, smolts[:-2]]
    fit = sampled(
        table(fish, recruits, smolts=by_migration),
        model="smolts_depensatory_beverton_holt",
        smolt_shift=2,
    )
    assert_near_least_squares(fit, lambda *x: log_smolts(*x)[:-2], lake, smolts[:-2])
    assert_near_least_squares(fit, lambda a, b: a + b * np.log(smolts[:-2]), sea, recruits[:-2])


def test_each_cycle_line_has_its_own_curve():
    line = (YEARS - YEARS[0]) % 4
    log_alphas, sizes = np.array([1, 2, 1.5, 2.5]), np.array([100, 1, 0.01, 10])
    fish = spawners() * sizes[line]
    recruits = ricker(fish, log_alphas[line], 2e-5 / sizes[line]) * noise(0.02)
    found = medians(sampled(table(fish, recruits), model="ricker_cycle"))
    for at, year in enumerate(YEARS[:4]):
        slope, intercept = np.polyfit(fish[at::4], np.log(recruits / fish)[at::4], 1)
        assert found[f"log_alpha[{year}]"] == pytest.approx(intercept, abs=0.005)
        assert found[f"beta[{year}]"] == pytest.approx(-slope, rel=0.01)


def test_priors_of_each_family_can_be_given():
    """Broods that say next to nothing of half_saturation must give its prior back."""
    priors = {
        "log_alpha": "uniform(0.2, 0.3)",
        "half_saturation": "lognormal(25, 0.5)",
        "sigma": "normal(2, 0.01)",
    }
    fit = sampled(ricker_table(), model="beverton_holt", priors=priors)
    draws = fit.draws()
    assert fit.priors == priors
    assert 0.2 < draws["log_alpha"].min() < 0.21 < 0.29 < draws["log_alpha"].max() < 0.3
    assert draws["half_saturation"].log().mean() == pytest.approx(25, abs=0.1)
    assert draws["half_saturation"].log().std() == pytest.approx(0.5, rel=0.15)
    assert draws["sigma"].mean() == pytest.approx(2, abs=0.005)


def test_a_firm_normal_prior_on_productivity_is_obeyed():
    draws = sampled(ricker_table(), priors={"log_alpha": "normal(2.5, 0.01)"}).draws()
    assert draws["log_alpha"].mean() == pytest.approx(2.5, abs=0.005)
    assert draws["log_alpha"].std() == pytest.approx(0.01, rel=0.15)


def test_the_seed_fixes_the_draws(gappy, plain_fit):
    assert sampled(gappy, seed=plain_fit.seed).draws().equals(plain_fit.draws())
    assert not sampled(gappy, seed=2**40).draws().equals(plain_fit.draws())


def test_ninety_percent_intervals_hold_the_truth():
    coverage = runpy.run_path(str(ROOT / "benches/verify_fit.py"))["coverage"]
    held, _ = coverage("ricker", sets=25, draws=DRAWS)
    assert list(held) == ["log_alpha", "beta", "sigma", "s_msy", "u_msy", "s_gen"]
    for name, hits in held.items():
        assert binomtest(sum(hits), len(hits), 0.9).pvalue > 0.001, name
    # Intervals that never miss are too wide.
    assert not all(map(all, held.values()))
