"""Benchmarks against their definitions and closed forms."""

import numpy as np
import polars as pl
import pytest
from scipy.optimize import brentq

import cultus
from fit.stocks import heard, known, medians, ricker, ricker_table, spawners, table


def test_every_ricker_draw_meets_the_definitions(plain_fit):
    names = ["log_alpha", "beta", "sigma", "s_msy", "u_msy", "s_gen"]
    assert plain_fit.summary()["parameter"].to_list() == [*names, "s_max", "s_eq", "msy"]
    log_alpha, beta, _, s_msy, u_msy, s_gen = plain_fit.draws()[names].to_numpy().T
    recruits = ricker(s_msy, log_alpha, beta)
    assert recruits / s_msy * (1 - beta * s_msy) == pytest.approx(1)  # the curve's slope
    assert u_msy == pytest.approx(1 - s_msy / recruits)
    assert ricker(s_gen, log_alpha, beta) == pytest.approx(s_msy)
    assert (s_gen < s_msy).all()
    s_max, s_eq, msy = plain_fit.draws()["s_max", "s_eq", "msy"].to_numpy().T
    assert s_max * beta == pytest.approx(1)
    assert ricker(s_eq, log_alpha, beta) == pytest.approx(s_eq)
    assert msy == pytest.approx(recruits - s_msy)


@pytest.mark.parametrize(
    ("model", "extra"), [("beverton_holt", {}), ("depensatory_beverton_holt", {"depensation": 1})]
)
def test_beverton_holt_by_hand(model, extra):
    """R = 9S / (1 + S/10,000) has a slope of 1 at 20,000 spawners, which make 60,000."""
    counts = table(spawners(), 9 * spawners() / (1 + spawners() / 10_000))
    values = {"alpha": 9, "half_saturation": 10_000, "sigma": 0.1, **extra}
    found = medians(known(counts, values, model=model))
    assert [found["s_msy"], found["u_msy"], found["s_gen"]] == pytest.approx(
        [20_000, 2 / 3, 20_000 / 7]
    )
    assert [found["s_eq"], found["msy"]] == pytest.approx([80_000, 40_000])
    assert "s_max" not in found


def test_depensation_finds_the_peak_beyond_the_dip():
    def curve(fish):
        return 1e5 * fish**2 / (2e4**2 + fish**2)

    values = {"log_capacity": np.log(1e5), "s_half": 2e4, "depensation": 2, "sigma": 0.1}
    counts = table(spawners(), curve(spawners()))
    found = medians(known(counts, values, model="depensatory_beverton_holt"))
    s_msy = brentq(lambda fish: 2e5 * 2e4**2 * fish / (2e4**2 + fish**2) ** 2 - 1, 2e4, 1e5)
    assert found["s_msy"] == pytest.approx(s_msy)
    assert curve(found["s_gen"]) == pytest.approx(s_msy)


def test_larkin_and_two_stages_reduce_to_ricker():
    counts = ricker_table(smolts=50 * ricker(spawners()))
    lags = {"beta": 8e-6, "beta1": 6e-6, "beta2": 4e-6, "beta3": 2e-6}
    stages = {"smolts.log_alpha": 1.5 + np.log(50), "smolts.beta": 2e-5, "smolts.sigma": 0.1}
    stages |= {"recruits.alpha": 1 / 50, "recruits.exponent": 1, "recruits.sigma": 0.5}
    s_msy = brentq(lambda fish: np.exp(1.5 - 2e-5 * fish) * (1 - 2e-5 * fish) - 1, 0, 5e4)
    expected = [s_msy, 2e-5 * s_msy, brentq(lambda fish: ricker(fish) - s_msy, 0, s_msy)]
    expected += [50_000, 75_000, ricker(s_msy) - s_msy]
    for fit in (
        known(counts, {"log_alpha": 1.5, "sigma": 0.5, **lags}, model="larkin"),
        known(counts, stages, model="smolts_ricker", smolt_shift=0),
    ):
        assert fit.summary()["median"].tail(6).to_list() == pytest.approx(expected)


def test_draws_that_cannot_replace_themselves_have_no_s_msy():
    draws = pl.DataFrame({"log_alpha": [-0.1] * 30 + [0.1] * 70, "beta": 2e-5, "sigma": 0.5})
    counts = table(spawners(), ricker(spawners(), log_alpha=0.1))
    fit, said = heard(cultus.fit, counts, posterior=draws, posterior_unit=1)
    assert "replaced itself, even before fishing. The chance of that is 30%." in said
    assert fit.draws()["s_msy"].is_null().to_list() == [True] * 30 + [False] * 70
    assert (fit.draws()["u_msy"] == 0).sum() == 30
