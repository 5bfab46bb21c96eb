"""Covariates: a worked case, their unknown values, the engine, and what a user may get wrong."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cultus
from cultus._base.series import steps_of, walked
from cultus._fit.fitting import sampled
from cultus._fit.result import posterior_of
from cultus._fit.two_stages import offspring_of
from cultus._run.actions import Actions
from cultus._run.engine import Engine
from cultus._stocks.choice import planned
from cultus._stocks.history import histories
from cultus._stocks.stages import for_model
from regions.simulated import BROODS, SEA, effect_of, stock

CASE = pl.DataFrame(
    {
        "stock": "Invented",
        "brood_year": range(2001, 2015),
        "spawners": [40.0, 55, 30, 70, 45, 25, 60, 50, 35, 65, 42, 28, 58, 48],
        "recruits": [150.0, 90, 140, 130, 110, 45, 95, 150, 40, 55, 120, 60, 35, 100],
        "degrees": [9.2, 9.6, 9, 10.1, 9.4, None, 10.8, 10, 10.9, 11, 10.2, 11.1, 11.4, 10.6],
    }
)
SHARES = [0.5, 0.025, 0.975]
ASKED = {"covariates": {"sst": 2}, "covariate_file": SEA, "first_year": 1990}


def outlook(fit, **future):
    drawn = fit.predict(dict.fromkeys(range(2015, 2027), 50), draws=20_000, **future)
    return np.quantile(np.log(drawn["recruits"].to_numpy() / 50).reshape(-1, 12).mean(1), SHARES)


def runs_of(scenario, trials=4_000):
    (action,) = Actions.of(scenario, None, None).for_engine(scenario)
    names = [scenario.stock, *scenario.companions]
    return Engine(scenario, 1).paths_of(1, trials, action, names, "run").astype(float)


@pytest.fixture(scope="module")
def warm():
    return cultus.assess(
        BROODS, stocks="Alder", rates=[0, 0.6], trials=2_000, covariate_change={"sst": 1}, **ASKED
    )


# From an independent implementation.
@pytest.mark.parametrize(
    ("prior", "gamma", "drawn", "at_12"),
    [
        (None, (-0.15, -0.33, 0.05), (0.55, -0.18, 1.25), (0.21, -0.50, 1.05)),
        ("normal(0, 1)", (-0.48, -0.77, -0.22), (0.66, -0.06, 1.47), (-0.39, -1.20, 0.36)),
    ],
)
def test_the_worked_case(prior, gamma, drawn, at_12):
    priors = prior and {"gamma": prior}
    fit = cultus.fit(CASE, model="ricker_drift", covariates=["degrees"], priors=priors, draws=4_000)
    (term,) = posterior_of(fit).curves[0].part.terms
    scale = term.mean, term.sd, term.phi, term.at([2006])[0]
    assert scale == pytest.approx((10.254, 0.783, 0.489, -0.155), abs=1e-3)
    assert fit.covariates()["effect", "lower", "upper"].row(0) == pytest.approx(gamma, abs=0.02)
    assert outlook(fit) == pytest.approx(drawn, abs=0.05)
    with pytest.warns(cultus.CautionWarning, match="reaches 12, and was fitted from 9 to 11.4"):
        assert outlook(fit, covariate_path={"degrees": 12}) == pytest.approx(at_12, abs=0.05)


@given(st.dictionaries(st.integers(-4, 12), st.floats(-3, 3), max_size=6), st.floats(-0.95, 0.95))
def test_unknown_values_are_those_of_a_conditioned_normal(known, phi):
    years, dates = np.arange(8), np.array(list(known), int)

    def covariance(one, other):
        return phi ** abs(np.subtract.outer(one, other))

    weights = covariance(years, dates) @ np.linalg.inv(covariance(dates, dates))
    steps = steps_of(known, phi, range(8))
    means = walked(steps, np.zeros(8))
    root = walked(steps, np.eye(8)) - means[:, None]
    assert means == pytest.approx(weights @ list(known.values()), abs=1e-8)
    expected = covariance(years, years) - weights @ covariance(dates, years)
    assert root @ root.T == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("truth", [0, -0.4])
def test_a_true_effect_is_recovered_and_a_false_one_is_not_found(truth):
    median, lower, upper = np.array(
        [effect_of(stock(truth, n), "normal(0, 1)") for n in range(20)]
    ).T
    assert median.mean() == pytest.approx(truth, abs=0.06)
    assert ((lower < truth) & (truth < upper)).sum() >= 17


def test_the_engine_draws_one_series_for_all_lags(instruction_set):
    def creek(lag, **more):
        sst = {"effect": 0.5, "lag": lag, "mean": 10, "sd": 2, "phi": 0.6, "values": {2001: 14}}
        curve = {
            "curve": "ricker",
            "alpha": 1,
            "beta": 0,
            "sigma": 0,
            "covariates": {"sst": sst | more},
        }
        return {"spawners": [1e3] * 4, "ages": {4: 1}, "recruits": curve}

    others = {"Later": creek(1), "Warmer": creek(0, change=2), "Far": creek(0, series="another")}
    scenario = cultus.Scenario(
        stock="Creek", first_year=2000, years=8, rule={"rate": 0}, companions=others, **creek(0)
    )
    # By stock and brood, in standard deviations.
    own, later, warmer, far = np.log(runs_of(scenario)[:, 4:] / 1e3) / 0.5
    assert own.mean(axis=1) == pytest.approx([1.2, 2, 1.2, 0.72], abs=0.05)
    assert own.var(axis=1) == pytest.approx([0.64, 0, 0.64, 1 - 0.6**4], abs=0.06)
    assert later[:3] == pytest.approx(own[1:], abs=1e-4)
    assert (warmer - own).mean(axis=1) == pytest.approx([1, 0, 1, 1], abs=1e-4)
    assert abs(np.corrcoef(own[3], far[3])[0, 1]) < 0.05


def test_a_scenario_expects_what_the_fit_predicts(tmp_path):
    table = stock(-0.5, 1, broods=24).with_columns(
        recruits=pl.when(pl.col("brood_year") < 2016).then("recruits"),
        sst=pl.when(pl.col("brood_year") < 2018).then("sst"),
    )
    cultus.fit(
        table, model="ricker_drift", covariates="sst", priors={"gamma_sst": "normal(0, 1)"}
    ).save(tmp_path / "saved.fit")
    fit = cultus.load(tmp_path / "saved.fit")
    scenario = cultus.scenario_from_fits(fit, ages={4: 1}, path=tmp_path / "saved.toml")
    assert cultus.Scenario.load(tmp_path / "saved.toml") == scenario
    runs = runs_of(scenario.replace({"recruits.ceiling": None}))[0, 2020 - scenario.first_year :]
    drawn = fit.predict(dict(table.tail(4)["brood_year", "spawners"].rows()), draws=4_000)
    logs = np.log(drawn["recruits"].to_numpy().reshape(-1, 4).T)
    assert np.log(runs[:4]).mean(axis=1) == pytest.approx(logs.mean(axis=1), abs=0.06)
    assert np.log(runs[:4]).std(axis=1) == pytest.approx(logs.std(axis=1), rel=0.08)


def test_a_warmer_sea_is_compared_with_the_default(warm, tmp_path):
    rows = warm.what_if().filter(rate=0.6)
    usual, warmer, wide, wide_warmer = rows["catch_median"]
    assert 1 > warmer / usual > wide_warmer / wide
    answer = warm.projections().filter(rate=0.6)["p_recovery", "catch_median"]
    assert rows[0]["p_recovery", "catch_median"].equals(answer)
    assert warm.covariates()["effect"][0] < 0 < warm.covariates()["hindcast_gain_if_known"][0]
    assert "covariates_hindcast" in warm.notices()["code"]
    assert "If sst is 1 higher" in warm.report(tmp_path / "page.html").read_text("utf-8")


def test_a_fishery_compares_the_two_futures_too(warm, command):
    code, out, _ = command(
        "mixed", BROODS, "--stock", "Alder", "--stock", "Birch", "--first-year", 1990, "--trials",
        2_000, "--covariates", "sst=2", "--covariate-file", SEA, "--covariate-change", "sst=1",
        "--table", "what-if", "--format", "csv",
    )  # fmt: skip
    assert code == 0
    catches = pl.read_csv(out.encode()).filter(rate=0.6, prior="usual")["annual_catch"]
    alone = warm.what_if().filter(rate=0.6, prior="usual")["catch_mean"]
    assert catches[1] < 0.95 * catches[0]
    assert alone[1] < 0.95 * alone[0]


@pytest.mark.parametrize(
    ("table", "given", "words"),
    [
        (CASE, {"covariates": ["degree"]}, "degrees"),
        (CASE, {"covariates": {"degrees": 6}}, "only 8 values in 2007-2020"),
        (CASE, {"covariates": {"degrees": 0.5}}, "lag"),
        (CASE.with_columns(degrees=9.0), {"covariates": "degrees"}, "only equal values"),
        (CASE.fill_null(-999), {"covariates": "degrees"}, "a code for no value"),
        (CASE, {"covariate_file": SEA}, "name the columns"),
        (
            CASE,
            {"covariates": "x", "covariate_file": pl.DataFrame({"year": [1990] * 2, "x": 1})},
            "twice",
        ),
        (
            CASE,
            {"covariates": "degrees", "covariate_file": CASE.with_columns(stock=pl.lit("B"))},
            "Spell",
        ),
    ],
)
def test_refusals(table, given, words):
    with pytest.raises(cultus.InputError, match=words):
        cultus.fit(table, model="ricker_drift", **given)


def test_a_future_needs_a_covariate_and_a_later_year():
    with pytest.raises(cultus.InputError, match="no covariate is fitted"):
        cultus.assess(CASE, covariate_change={"degrees": 1})
    with pytest.raises(cultus.InputError, match="no later year"):
        cultus.assess(CASE, covariates="degrees", covariate_path={"degrees": {2010: 12}})


def test_each_stage_has_its_own_effect():
    # Some broods lack smolts, and the last ones' include hatchery fish.
    table = stock(0.4, 2, at_sea=-0.5).with_columns(
        smolts=pl.when(pl.col("brood_year") % 5 > 0).then("smolts"), flow=pl.col("sst").reverse()
    )
    (history,) = histories(table, smolt_shift=0, covariates=["sst", "smolts.flow"])
    history = for_model(history, "smolts_ricker_drift", hatchery_from=2016)
    found = sampled(planned(history, "smolts_ricker_drift", {"gamma": "normal(0, 1)"}), 100, 1)
    effects = {name: np.median(own) for name, own in found.parameters.items() if "gamma" in name}
    expected = {"smolts.gamma_sst": 0.4, "smolts.gamma_flow": 0, "recruits.gamma_sst": -0.5}
    assert effects == pytest.approx(expected, abs=0.17)
    lake = found.curves[0]
    counted = lake.part.counted
    assert offspring_of(lake)[counted, 0] == pytest.approx(lake.part.offspring[counted])


def test_a_plan_compares_a_warmer_sea(tmp_path):
    found = cultus.plan(
        stock(0, 3, broods=20, at_sea=-0.6), ages={4: 1}, rates=[0.4], gains=[1], trials=500,
        covariates=["recruits.sst"], covariate_path={"sst": 12},
    )  # fmt: skip
    assert found.covariates()["stage"].to_list() == ["recruits"]
    usual, warmer, wide, wide_warmer = found.what_if()["annual_catch"]
    assert usual == found.summary()["annual_catch"][0]
    assert 1 > warmer / usual > wide_warmer / wide
    assert "If sst is 12 every year" in found.report(tmp_path / "plan.html").read_text("utf-8")


def test_a_files_own_columns_are_read_and_not_taken_for_counts(tmp_path):
    rows = [
        f"{name};{region};{year};{fish};{made};{'' if x is None else round(x - 10, 1)}"
        for name, region in (("Alder", "North"), ("Birch", "South"))
        for _, year, fish, made, x in CASE.rows()
    ]
    text = "\n".join(
        ["A title", "Stock;Region;Brood year;Spawners;Recruits;Hatchery smolts", *rows]
    )
    (file := tmp_path / "counts.csv").write_text(text.replace(".", ","), "utf-8")
    _, birch = histories(file, covariates={"hatchery smolts": 1})
    (own,) = birch.counts.covariates
    assert (own.values[2001], own.lag, 2006 in own.values) == (-0.8, 1, False)
    assert (birch.label("region"), birch.counts.has_smolts) == ("South", False)
    (again,) = histories(cultus.read(file, ignore_column="Hatchery smolts"), "Alder")
    assert again.label("region") == "North"
    with pytest.raises(cultus.InputError, match="no column 'sst'"):
        histories(file, covariates="sst")
