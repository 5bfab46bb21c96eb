"""Draws from a user's Stan or JAGS fit."""

import numpy as np
import polars as pl
import pytest

import cultus
from fit.stocks import copies, heard, known, medians, ricker_table, spawners, table

TRUTH = {"log_alpha": 1.5, "beta": 2e-5, "sigma": 0.5}


@pytest.mark.parametrize(
    "text",
    [
        "# model = ricker\nlp__,log_alpha,beta,sigma\n# Adaptation\n-3,1.5,0.02,0.5\n# Elapsed\n",
        '"","lnalpha","beta","sigma","deviance"\n"1",1.5,0.02,0.5,61\n',
        f"Alpha;Beta;Sigma\n{np.exp(1.5):.9f};0.02;0.5\n".replace(".", ","),
    ],
    ids=["stan", "jags", "decimal comma"],
)
def test_draws_for_thousands_of_fish_come_back_in_fish(tmp_path, text):
    path = tmp_path / "draws.csv"
    path.write_text(text)
    fit, said = heard(cultus.fit, ricker_table(), posterior=path, posterior_unit=1000)
    assert {name: medians(fit)[name] for name in TRUTH} == pytest.approx(TRUTH)
    assert (fit.seed, fit.divergences, fit.priors) == (None, None, {})
    assert "Only 1 draws" in said


def test_a_fits_own_draws_can_be_read_back(gappy, ar1_fit, tmp_path):
    ar1_fit.draws().write_csv(tmp_path / "draws.csv")
    options = {"model": "ricker_ar1", "posterior": tmp_path / "draws.csv", "posterior_unit": 1}
    again, _ = heard(cultus.fit, gappy, **options)
    assert medians(again) == pytest.approx(medians(ar1_fit))


@pytest.mark.parametrize(
    "thousands",
    [{"alpha": 0.25, "half_saturation": 400}, {"log_capacity": np.log(100), "s_half": 20}],
)
def test_depensation_is_read_in_either_form(thousands):
    counts = table(spawners(), 1e5 * spawners() ** 2 / (2e4**2 + spawners() ** 2))
    values = thousands | {"depensation": 2, "sigma": 0.1}
    found = medians(known(counts, values, unit=1000, model="depensatory_beverton_holt"))
    assert [found["log_capacity"], found["s_half"]] == pytest.approx([np.log(1e5), 2e4])


@pytest.mark.parametrize(
    ("values", "unit", "cause"),
    [
        (TRUTH, None, "posterior_unit: is needed"),
        (TRUTH, 1000, "do not match the counts"),
        (TRUTH | {"beta": 0.02}, 1, "do not match the counts"),
        ({"alpha": 1.5, "beta": 2e-5, "sigma": 0.5}, 1, "alpha is not really log_alpha"),
        ({"log_alpha": 1.5, "beta": 2e-5, "tau": 4}, 1, r"'sigma'.*1 / sqrt\(tau\)"),
        (TRUTH | {"beta": -2e-5}, 1, "draw 1 of 'beta' is -2e-05"),
    ],
)
def test_draws_that_cannot_be_of_these_counts_are_refused(values, unit, cause):
    with pytest.raises(cultus.InputError, match=cause):
        cultus.fit(ricker_table(), posterior=copies(values), posterior_unit=unit)


@pytest.mark.parametrize(
    ("change", "warning"),
    [({"sigma": 0.25}, "times as much as the draws' sigma"), ({"phi": 0.4}, "phi was not used")],
)
def test_a_variance_or_an_unused_column_warns(change, warning):
    draws = copies(TRUTH | change)
    assert warning in heard(cultus.fit, ricker_table(), posterior=draws, posterior_unit=1)[1]


def test_rows_stay_together_in_a_scenario():
    log_alpha = np.linspace(1.3, 1.7, 4000)
    draws = pl.DataFrame({"log_alpha": log_alpha, "beta": log_alpha / 75_000, "sigma": 0.5})
    fit = cultus.fit(ricker_table(), posterior=draws, posterior_unit=1)
    states = cultus.scenario_from_fits(fit, ages={4: 1}).posterior()
    assert states.height == 1000
    assert (states["alpha"].log() / states["beta"]).to_numpy() == pytest.approx(75_000, rel=1e-5)
    assert states["alpha"].log().mean() == pytest.approx(1.5, abs=0.001)
