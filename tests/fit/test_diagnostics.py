"""What a fit says of itself: summaries, warnings and figures."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import cultus
from cultus._fit import mcmc
from fit.stocks import (
    DRAWS,
    changed,
    copies,
    heard,
    known_ricker,
    noise,
    ricker,
    ricker_table,
    spawners,
    table,
)

TRUTH = {"log_alpha": 1.5, "beta": 2e-5, "sigma": 0.5}


def warnings_on(counts, values=TRUTH):
    return heard(cultus.fit, counts, posterior=copies(values), posterior_unit=1)[1]


def test_bad_chains_are_told_from_good():
    good = np.random.default_rng(1).normal(size=(4, 1000))
    assert mcmc.notices({"beta": good}, 0) == []
    assert mcmc.diagnose(good) == pytest.approx((1, 4000), rel=0.15)
    apart, sticky = good + np.array([[0], [0], [0], [0.6]]), np.repeat(good[:, :50], 20, axis=1)
    assert "R-hat is above 1.01 (beta 1.0" in mcmc.notices({"beta": apart}, 0)[0].message
    assert "effective sample size is below 400" in mcmc.notices({"beta": sticky}, 0)[-1].message
    assert "did not move in beta" in mcmc.notices({"beta": good * 0}, 0)[0].message
    assert "3 of 4,000 draws diverged" in mcmc.notices({"beta": good}, 3)[0].message


@pytest.mark.parametrize("carry", [-0.3, 0, 0.6, 0.95])
def test_r_hat_and_effective_draws_are_those_of_arviz(carry):
    from arviz_stats.base import array_stats
    from scipy.signal import lfilter

    normals = np.random.default_rng(2).normal(size=(4, 1001)) * [[1], [1], [1], [1.2]]
    chains = np.exp(lfilter([1], [1, -carry], normals)).round(1)
    bulk, tail = array_stats.ess(chains), array_stats.ess(chains, method="tail", prob=(0.05, 0.95))
    r_hat, ess = mcmc.diagnose(chains)
    assert r_hat == pytest.approx(array_stats.rhat(chains))
    assert ess == pytest.approx(min(bulk, tail), rel=0.02)


def test_a_posterior_that_cannot_be_sampled_warns():
    """Counts exactly on the curve drive sigma to zero, down a funnel."""
    _, said = heard(cultus.fit, table(spawners(), ricker(spawners())), draws=100)
    assert "The chains disagree" in said


def test_the_summary_is_of_the_draws(plain_fit):
    draws = plain_fit.draws()
    assert draws["chain"].to_list() == np.repeat([1, 2, 3, 4], DRAWS).tolist()
    for name, *quantiles, r_hat, ess in plain_fit.summary(level=0.8).rows():
        assert quantiles == pytest.approx(np.quantile(draws[name], [0.5, 0.1, 0.9]))
        assert r_hat < 1.02
        assert ess > 400


def test_ordinary_counts_bring_no_warning():
    assert warnings_on(ricker_table()) == ""


def test_runs_of_good_and_bad_years_warn(gappy):
    assert "come in runs" in warnings_on(gappy)


def test_a_slipped_digit_is_named():
    counts = changed(ricker_table(), "recruits", 600.0, [1990])
    assert "1990 brood had 41,500 spawners and 600 recruits, over 4 standard" in warnings_on(counts)


def test_zeros_are_left_out_and_named():
    counts = changed(changed(ricker_table(), "recruits", 0.0, [1980]), "spawners", 0.0, [1985])
    assert "1980 have zero recruits" in warnings_on(counts)
    assert "1985 have zero spawners" in warnings_on(counts)
    assert known_ricker(counts).residuals().height == 38


def test_s_msy_beyond_the_counts_warns():
    counts = table(spawners(), ricker(spawners(), beta=1e-7) * noise(0.5))
    assert "Smsy is above any escapement" in warnings_on(counts, TRUTH | {"beta": 1e-7})


def test_figures_show_the_counts_the_curve_and_the_residuals():
    fit = known_ricker(ricker_table())
    left, right = Figure().subplots(1, 2)
    fish, recruits = fit.plot(left).lines[0].get_data()
    assert recruits == pytest.approx(ricker(fish))
    dots = np.asarray(left.collections[-1].get_offsets())
    assert dots == pytest.approx(ricker_table()["spawners", "recruits"].to_numpy())
    dots = np.asarray(fit.plot_residuals(right).collections[-1].get_offsets())
    assert dots[:, 1] == pytest.approx(np.log(noise(0.5)))
    assert fit.residuals()["fitted"].to_numpy() == pytest.approx(ricker(spawners()))
