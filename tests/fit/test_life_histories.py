"""Pink salmon, spawners counted as females, and a weak cycle line."""

import numpy as np
import polars as pl
import pytest

import cultus
from cultus._fit.forms import MODELS
from fit.stocks import (
    AGES,
    FRASER,
    YEARS,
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

CALM = {"log_alpha": 1.5, "beta": 2e-5, "sigma": 1e-9}


def line(stock="Odd", first=1943, luck=1, zeros=False):
    years = first + 2 * np.arange(len(YEARS))
    counts = table(spawners(), ricker(spawners()) * luck, stock, years)
    if zeros:
        empty = table(0 * spawners(), 0 * spawners(), stock, years + 1)
        counts = counts.vstack(empty[:-1]).sort("brood_year")
    return counts


def by_year(result, stock, quantity):
    found = result.trajectories(0, stocks=stock, quantity=quantity)
    return dict(found["year", f"{quantity}_median"].drop_nulls().rows())


@pytest.mark.parametrize("zeros", [False, True], ids=["gaps", "zeros"])
def test_one_line_has_no_run_and_no_say_in_the_other_years(zeros):
    fit = known(line(zeros=zeros), CALM)
    scenario, said = heard(cultus.scenario_from_fits, fit, ages={2: 1}, years=40)
    assert "not counted" not in said
    assert not any("zero" in caution for caution in scenario.cautions)
    found = medians(fit)
    rules = [cultus.FixedRate(rate=0.98 * found["u_msy"]), scenario.rule]
    result = cultus.simulate(scenario.replace({"harvest_rate_sd": 0}), rules, trials=32)
    runs = by_year(result, "Odd", "run")
    assert all((run > 0) == (year % 2 == 1) for year, run in runs.items())
    # Just under u_msy leaves just over s_msy, which a mean over empty years would halve.
    assert result.summary()["p_recovery"][0] == 1
    assert result.summary()["closed_years"].to_list() == [0, 0]
    msy = ricker(found["s_msy"]) - found["s_msy"]
    assert result.summary()["annual_catch"][0] == pytest.approx(msy / 2, rel=0.05)


@pytest.mark.parametrize("focal", ["Odd", "Even"])
def test_two_lines_are_fished_side_by_side(focal):
    fits = {"Odd": known(line(), CALM), "Even": known(line("Even", 1944), CALM)}
    scenario, said = heard(cultus.scenario_from_fits, fits.pop(focal), fits.values(), years=40)
    assert "taken to be pink salmon" in said
    assert "simulated" not in said
    result = cultus.simulate(scenario, trials=32)
    for stock, last in (("Odd", 2021), ("Even", 2022)):
        assert by_year(result, stock, "spawners")[last] == pytest.approx(spawners()[-1])
        catches = by_year(result, stock, "catch")
        assert [year for year in catches if catches[year]] == list(range(last + 2, 2063, 2))


@pytest.mark.parametrize("model", [name for name in MODELS if not name.startswith("smolts")])
def test_every_model_takes_a_line(model):
    fit, said = heard(cultus.fit, line(luck=noise(0.4, rho=0.6)), model=model, draws=500)
    assert "chains disagree" not in said
    if "rho" in fit.priors:
        assert fit.draws()["rho"].min() >= 0
    result = cultus.simulate(heard(cultus.scenario_from_fits, fit)[0], trials=64)
    assert {year % 2 for year, run in by_year(result, "Odd", "run").items() if run} == {1}


def test_a_stock_counted_every_second_year_is_no_line_if_it_has_odd_ages():
    scenario, said = heard(cultus.scenario_from_fits, known(line(), CALM), ages=AGES)
    assert scenario.return_years is None
    assert "were not counted" in said


def test_a_scenario_with_empty_years_says_what_to_set():
    scenario, _ = heard(cultus.scenario_from_fits, known(line(), CALM))
    assert 'set return_years="odd"' in heard(scenario.replace, {"return_years": None})[1]
    with pytest.raises(cultus.InputError, match="returns only in even years"):
        scenario.replace({"return_years": "even"})


def test_females_are_a_stock_of_both_sexes_in_other_units():
    both = table(spawners(), ricker(spawners()))
    females = both.with_columns(pl.col("spawners") * 0.4)
    values = CALM | {"log_alpha": 1.5 - np.log(0.4), "beta": 2e-5 / 0.4}
    fits = known(both, CALM), known(females, values, female_share=0.4)
    for name, ratio in {"u_msy": 1, "s_msy": 0.4, "s_gen": 0.4}.items():
        assert medians(fits[1])[name] == pytest.approx(ratio * medians(fits[0])[name])
    first, second = (
        cultus.simulate(heard(cultus.scenario_from_fits, fit, ages=AGES)[0], trials=32)
        for fit in fits
    )
    catches = by_year(first, "Creek", "catch")
    assert by_year(second, "Creek", "catch") == pytest.approx(catches, rel=2e-3)


def test_the_share_comes_from_the_table_or_is_half_with_a_warning(tmp_path):
    counts = ricker_table().rename({"spawners": "Effective females"})
    alone, said = heard(cultus.fit, counts, model="ricker_drift")
    assert alone.female_share == 0.5
    assert "--female-share" in said
    assert sampled(counts, model="ricker_drift", female_share=0.3).female_share == 0.3
    counts = counts.with_columns(spawners=pl.col("Effective females") / 0.42)
    assert known_ricker(counts.drop("Effective females")).female_share == 1
    tidy, _ = heard(cultus.read_broods, counts, spawners_column="Effective females")
    tidy.write_csv(tmp_path / "tidy.csv")
    fit = known_ricker(tmp_path / "tidy.csv")
    assert fit.female_share == 0.42
    scenario, _ = heard(cultus.scenario_from_fits, fit, ages=AGES)
    page = cultus.report(scenario, tmp_path / "page.html", trials=200).read_text("utf-8")
    assert "mean of Creek female spawners" in page


@in_the_field
def test_early_stuart_has_one_u_msy_however_it_is_counted():
    for column in ("total_broodyr_EFS", "total_broodyr_spawners"):
        counts, _ = heard(cultus.read_broods, FRASER, stock="Early Stuart", spawners_column=column)
        assert medians(sampled(counts))["u_msy"] == pytest.approx(0.52, abs=0.01)


def test_one_weak_cycle_line_leaves_the_fishery_open_on_the_others():
    log_alphas = dict(zip(YEARS[:4], (1.5, 1.5, -0.3, 1.5), strict=True))
    values = {f"{name}[{year}]": CALM[name] for year in log_alphas for name in CALM}
    values |= {f"log_alpha[{year}]": value for year, value in log_alphas.items()}
    counts = table(spawners(), ricker(spawners(), np.tile(list(log_alphas.values()), 10)))
    fit = known(counts, values, model="ricker_cycle")
    scenario, said = heard(cultus.scenario_from_fits, fit, ages={4: 1}, years=40)
    assert scenario.rule.max_rate == pytest.approx(medians(fit)["u_msy[1971]"], rel=1e-3)
    assert "from the 1973 line" in said
    catches = by_year(cultus.simulate(scenario, trials=32), "Creek", "catch")
    assert [catches[year] > 0 for year in range(2047, 2051)] == [True, True, False, True]
