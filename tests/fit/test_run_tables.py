"""The state-space fit against simulated truth, the fit of exact counts, and agencies' results."""

import runpy

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import cultus
from fit.stocks import ROOT, SHARED, heard, in_the_field, medians

simulated = runpy.run_path(str(ROOT / "benches/verify_state_space.py"))["simulated"]
RUNS, TRUTH, FISH = simulated(1, years=30)


def fitted(runs=RUNS, draws=100, **options):
    return heard(cultus.fit, runs, draws=draws, **options)


def changed(runs, years, **columns):
    chosen = pl.when(pl.col("year").is_in(list(years)))
    return runs.with_columns(**{n: chosen.then(v).otherwise(n) for n, v in columns.items()})


def states(fit, quantity, **options):
    return fit.states(**options).filter(quantity=quantity)


@pytest.fixture(scope="module")
def drifting():
    index = FISH["spawners"] / 7 * np.random.default_rng(0).lognormal(0, 0.1, 30)
    runs = RUNS.with_columns(index_air=index, index_air_cv=0.1)
    runs = changed(changed(runs, range(1981, 1991), escapement=None), [2000], harvest=None)
    return fitted(runs.filter(pl.col("year") != 1995), 250, model="ricker_drift")[0]


def test_intervals_hold_the_true_fish():
    held = []
    for seed in range(5):
        runs, _, fish = simulated(seed, years=30)
        fit, _ = fitted(runs, model="ricker_ar1")
        for name, true in fish.items():
            lower, upper = states(fit, name, level=0.8)["lower", "upper"].to_numpy().T
            held += ((lower < true[: len(lower)]) & (true[: len(lower)] < upper)).tolist()
    assert np.mean(held) == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize("model", ["ricker", "ricker_ar1", "ricker_drift"])
def test_precise_counts_of_one_age_give_the_brood_table_fit(model):
    """For the drifting model, that fit shares no code with this one."""
    runs, *_ = simulated(2, ages={3: 1.0}, escapement_cv=0.002, harvest_cv=0.002)
    ours = fitted(runs, 500, model=model)[0].draws()
    exact = fitted(heard(cultus.read_broods, runs)[0], 1000, model=model)[0].draws()
    assert ours.columns == exact.columns
    for name in {"log_alpha", "beta", "sigma", "rho", "drift_sd", "log_alpha_now"} & {
        *ours.columns
    }:
        assert ours[name].mean() == pytest.approx(exact[name].mean(), abs=0.15 * exact[name].std())
        assert ours[name].std() == pytest.approx(exact[name].std(), rel=0.15)


def test_beverton_holt_on_precise_counts_gives_the_brood_table_fit():
    precise = {"escapement_cv": 0.002, "harvest_cv": 0.002}
    runs, *_ = simulated(2, years=30, ages={3: 1.0}, curve="beverton_holt", **precise)
    ours, exact = (
        fitted(own, 300, model="beverton_holt")[0].draws()
        for own in (runs, heard(cultus.read_broods, runs)[0])
    )
    for name in ("log_alpha", "s_msy", "sigma"):
        spread = exact[name].quantile(0.75) - exact[name].quantile(0.25)
        assert ours[name].median() == pytest.approx(exact[name].median(), abs=0.25 * spread)


def test_beverton_holt_is_recovered_from_rough_counts():
    runs, truth, fish = simulated(4, curve="beverton_holt")
    fit, said = fitted(runs, model="beverton_holt_ar1")
    assert "exact" not in said
    intervals = {row[0]: row[2:4] for row in fit.summary(level=0.95).rows()}
    assert [n for n, true in truth.items() if not intervals[n][0] < true < intervals[n][1]] == []
    errors = [
        np.log(states(fit, "spawners")[own] / fish["spawners"]) for own in ("median", "observed")
    ]
    assert errors[0].std() < errors[1].std()


def test_an_index_fills_the_years_without_escapement(drifting):
    _, _, lower, upper, *_ = drifting.summary(level=0.99).filter(parameter="q_air").row(0)
    assert lower < 1 / 7 < upper < 2 * lower
    spawners = states(drifting, "spawners")
    assert spawners["observed"].null_count() == 11
    assert np.log(spawners["median"][:10].to_numpy() / FISH["spawners"][:10]).std() < 0.15
    widths = (spawners["upper"] / spawners["lower"]).to_numpy()
    assert spawners["year"][int(widths.argmax())] == 1995


def test_a_harvest_of_zero_stays_zero():
    fit, _ = fitted(changed(RUNS, [1990, 2010], harvest=0.0))
    assert states(fit, "harvest").filter(upper=0)["year"].to_list() == [1990, 2010]
    assert states(fitted(RUNS.with_columns(harvest=0.0))[0], "harvest_rate")["upper"].max() == 0


def test_a_line_of_pink_salmon_is_fitted_and_projected():
    runs = simulated(3, years=60, ages={2: 1.0})[0].drop("age2")
    fit, said = fitted(changed(runs, range(1982, 2042, 2), escapement=0.0, harvest=0.0))
    assert "taken to be pink salmon" in said
    assert states(fit, "run")["year"].to_list() == list(range(1981, 2041, 2))
    assert states(fit, "recruits")["median"].equals(states(fit, "run")["median"][1:])
    scenario, _ = heard(cultus.scenario_from_fits, fit)
    assert (scenario.return_years, dict(scenario.ages)) == ("odd", {"2": 1})
    assert set(scenario.start_draws.spawners[0]) == {0}


def test_what_is_assumed_is_said():
    runs = changed(RUNS.drop("harvest_cv"), [1985], escapement_cv=None, escapement=9_000.0)
    runs = changed(runs.with_columns(age7=0.0), [1990], age7=1.0, escapement=0.0)
    fit, said = fitted(changed(runs, [2010], escapement=None))
    for words in ("default of 0.15", "1985 has no CV", "7 with 6", "1990 is 0", "harvests of 2010"):
        assert words in said
    assert "share_age7" not in medians(fit)


def test_a_prior_is_obeyed():
    fit, _ = fitted(priors={"capacity": "lognormal(9, 0.01)"})
    assert medians(fit)["s_max"] == pytest.approx(np.exp(9), rel=0.01)


def test_other_models_take_rebuilt_broods_and_say_so():
    fit, said = fitted(model="larkin")
    assert "takes their counts as exact" in said
    broods, _ = heard(cultus.read_broods, RUNS)
    assert fit.draws().equals(fitted(broods, model="larkin")[0].draws())
    with pytest.raises(cultus.InputError, match="takes its counts as exact"):
        fit.states()


@pytest.mark.parametrize(
    ("runs", "options", "cause"),
    [
        (RUNS.head(10), {}, "too few broods"),
        (RUNS.drop("age4", "age5", "age6"), {}, "return_age"),
        (RUNS.drop("harvest", "harvest_cv"), {}, "neither recruits nor harvest"),
        (RUNS, {"female_share": 0.5}, "both sexes"),
        (changed(RUNS, range(1980, 2005, 3), escapement=0.0), {}, "escapement of 0"),
    ],
)
def test_what_cannot_be_fitted_is_refused(runs, options, cause):
    with pytest.raises(cultus.InputError, match=cause):
        fitted(runs, **options)


def test_estimated_broods_are_not_scored_as_counts(drifting):
    with pytest.raises(cultus.InputError, match="state-space"):
        cultus.compare_fits([drifting, drifting])


def test_a_saved_fit_is_whole(drifting, tmp_path):
    drifting.save(tmp_path / "creek.fit")
    opened = cultus.load(tmp_path / "creek.fit")
    for table in ("summary", "draws", "states", "residuals", "productivity"):
        assert getattr(opened, table)().equals(getattr(drifting, table)()), table
    assert heard(cultus.scenario_from_fits, opened) == heard(cultus.scenario_from_fits, drifting)


def test_each_draw_of_a_scenario_starts_from_its_own_fish(drifting):
    scenario, _ = heard(cultus.scenario_from_fits, drifting)
    curve = {name: np.array(own) for name, own in scenario.recruits.draws.items()}
    last, start = scenario.recruits.last_brood, scenario.start_draws
    parents = np.array(start.spawners[last - scenario.first_year])
    noise = curve["last_drift"] + curve["last_noise"]
    recruits = np.sum(list(start.recruits[str(last)].values()), axis=0)
    assert last == 2006
    expected = parents * curve["alpha"] * np.exp(noise - curve["beta"] * parents)
    assert recruits == pytest.approx(expected, rel=1e-4)
    s_gen = drifting.draws()["s_gen"]
    ratios = (np.array(scenario.benchmarks["s_gen"]) / s_gen.to_numpy())[s_gen.is_not_null()]
    assert ratios == pytest.approx(np.full(len(ratios), ratios[0]), rel=1e-4)
    assert ratios[0] == pytest.approx(1, abs=0.1)
    given = cultus.simulate(scenario, trials=4_000).trajectories().filter(year=2010)
    posterior = states(drifting, "spawners").filter(year=2010)
    for end in ("lower", "upper"):
        assert given[f"spawners_{end}"][0] == pytest.approx(posterior[end][0], rel=0.05)


def test_the_figure_puts_the_estimate_under_the_counts(drifting):
    ax = drifting.plot_states(Figure().subplots(), quantity="harvest")
    table = states(drifting, "harvest")
    assert ax.lines[0].get_ydata().tolist() == table["median"].to_list()
    assert ax.collections[1].get_offsets()[:, 1].tolist() == table["observed"].to_list()


def test_the_command_fits_plots_and_makes_a_scenario(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    RUNS.write_csv("runs.csv")
    outputs = ("--plot", "fit.svg", "--scenario", "creek.toml", "--curve", "mean")
    code, out, said = command("fit", "runs.csv", "--draws", 50, *outputs)
    assert (code, "share_age4" in out, "state-space" in said) == (0, True, True)
    assert cultus.Scenario.load("creek.toml").start_draws is not None
    code, out, said = command(
        "fit", "runs.csv", "--model", "ricker", "--model", "ricker-ar1", "--notices"
    )
    assert (code, "elpd" in out, "as exact" in said) == (0, True, True)


@in_the_field
@pytest.mark.parametrize("stock", ["speel", "chilkat"])
def test_the_agency_is_met(stock):
    def theirs(table):
        return pl.read_csv(SHARED / f"references/{stock}_{table}.csv", infer_schema_length=None)

    fit, said = fitted(SHARED / f"references/{stock}_runs.csv", 1000, model="ricker_ar1")
    assert said == ""
    ours = dict(fit.summary(curve="mean")["parameter", "median"].rows())
    agency = dict(theirs("posterior")["parameter", "median"].rows())
    assert ours["s_msy"] == pytest.approx(agency["s_msy_mean_curve"], rel=0.06)
    assert ours["log_alpha"] == pytest.approx(agency["log_alpha"], abs=0.08)
    if stock == "speel":
        profiles = theirs("profiles")
        found = fit.profiles(profiles["spawners"], curve="mean")[profiles.columns]
        assert abs(found.to_numpy() - profiles.to_numpy()).max() < 0.06
        both = fit.states().join(theirs("states"), on=["quantity", "year"])
        assert both.height > 60
        assert (both["median"] / both["median_right"]).log().abs().median() < 0.02
