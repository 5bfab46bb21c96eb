"""The hindcast: its windows, its scores, and that the future cannot reach a fit."""

import io

import numpy as np
import polars as pl
import pytest
from scipy.stats import norm

import cultus
from cultus._fit.windows import crps
from fit.stocks import SHARED, YEARS, changed, heard, in_the_field, ricker_table

MODELS = ["ricker", "ricker_ar1", "ricker_drift", "larkin_drift", "beverton_holt"]
FORECAST = ["model", "median", "lower", "upper"]


def windows(counts, **options):
    return heard(cultus.hindcast, counts, draws=200, **options)[0].windows()


def test_nothing_after_an_origin_reaches_its_fit():
    counts = ricker_table()
    # The first window forecasts 1987-1998, and may see those years' spawners but nothing else.
    other = changed(changed(counts, "recruits", 7.0, YEARS[16:]), "spawners", 9e8, YEARS[28:])
    before, after = (windows(each, models=MODELS).filter(origin=1986) for each in (counts, other))
    assert before["model"].to_list() == MODELS
    assert before[FORECAST].equals(after[FORECAST])
    assert (after["quantile"] == 0).all()
    nudged = windows(changed(counts, "recruits", 7.0, [1986]), models=MODELS).filter(origin=1986)
    assert (nudged["median"] != before["median"]).all()


def test_a_forecast_is_what_predict_gives():
    counts = ricker_table()
    found = (
        cultus.hindcast(counts, models="ricker_drift", draws=8_000).windows().row(-1, named=True)
    )
    later = counts.filter(pl.col("brood_year") > 1998)
    fit, _ = heard(cultus.fit, counts.head(28), model="ricker_drift")
    drawn = fit.predict(dict(later["brood_year", "spawners"].rows()), draws=8_000)["recruits"]
    means = np.log(drawn.to_numpy().reshape(-1, 12) / later["spawners"].to_numpy()).mean(axis=1)
    assert found["observed"] == pytest.approx((later["recruits"] / later["spawners"]).log().mean())
    assert [found[name] for name in FORECAST[1:]] == pytest.approx(
        np.quantile(means, [0.5, 0.1, 0.9]), abs=0.03
    )


def test_origins_need_a_recent_past_and_most_of_a_future():
    def origins(counts):
        return windows(counts, models="ricker")["origin"].to_list()

    assert origins(ricker_table()) == [1986, 1990, 1994, 1998]
    assert origins(changed(ricker_table(), "recruits", None, range(1991, 1995))) == [
        1986,
        1990,
        1998,
    ]
    assert origins(changed(ricker_table(), "recruits", None, range(2003, 2008))) == [
        1986,
        1990,
        1994,
    ]
    pinks = ricker_table().with_columns(brood_year=2 * pl.col("brood_year") - 1999).head(23)
    assert origins(pinks) == [1971, 1975]
    with pytest.raises(cultus.InputError, match="no stock has enough broods"):
        cultus.hindcast(ricker_table().head(26))
    with pytest.raises(cultus.InputError, match="Did you mean 'log_alpha'"):
        cultus.hindcast(ricker_table(), priors={"alpha": "normal(1, 1)"})


def test_crps_is_that_of_a_normal():
    draws, z = norm.ppf((np.arange(4_000) + 0.5) / 4_000, 1, 2), 0.7
    exact = 2 * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5)
    assert crps(draws, 1 + 2 * z) == pytest.approx(exact, rel=1e-3)


def test_scores_do_not_depend_on_workers_or_on_other_stocks():
    counts = ricker_table().vstack(ricker_table("River", seed=5))
    together = windows(counts, workers=2)
    assert together.filter(stock="River").equals(windows(counts, stocks="River", workers=1))


def test_the_command_prints_scores_and_draws_them(command, tmp_path):
    ricker_table().write_csv(tmp_path / "creek.csv")
    options = ["--format", "csv", "--plot", tmp_path / "scores.svg", "--horizon", 8]
    code, out, said = command("hindcast", tmp_path / "creek.csv", *options)
    assert code == 0, said
    scores = pl.read_csv(io.StringIO(out))
    assert scores["model", "windows"].rows() == [("ricker", 5), ("ricker_drift", 5)]
    assert "5 forecasts of 8 years" in (tmp_path / "scores.svg").read_text()


@in_the_field
def test_drifting_forecasts_come_true_on_real_stocks():
    found, _ = heard(cultus.hindcast, SHARED / "hindcast/stocks.csv")
    plain, drift = found.summary().rows(named=True)
    names = ("held_80", "held_95", "below_5", "above_95", "crps")
    # An independent implementation's scores.
    assert plain["windows"] == 604
    assert [plain[n] for n in names] == pytest.approx([0.49, 0.66, 0.30, 0.10, 0.426], abs=0.015)
    assert 0.76 <= drift["held_80"] <= 0.86
    assert drift["below_5"] <= 0.08
    assert drift["crps"] <= 0.81 * plain["crps"]
