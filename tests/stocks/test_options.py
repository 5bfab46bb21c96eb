"""What any route can be told: broods to leave out, official benchmarks, the future, and losses."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cultus
from cultus._stocks import cycles
from stocks.helpers import FILES, serious

TWO, SOUND = FILES / "two_stocks.csv", FILES / "sound.csv"
EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = {"rates": [0, 0.3], "trials": 2_000, "workers": 1}


def test_an_excluded_brood_is_as_one_with_no_recruits():
    table = cultus.read_broods(SOUND)
    kept = pl.when(~pl.col("brood_year").is_in([1990, 2001])).then(pl.col("^recruits.*$"))
    fits = cultus.fit(table, exclude=[1990, 2001]), cultus.fit(table.with_columns(kept.name.keep()))
    assert fits[0].draws().equals(fits[1].draws())
    later = table.filter(pl.col("brood_year") >= 1995)
    assert cultus.fit(table, first_year=1995).draws().equals(cultus.fit(later).draws())
    windows = cultus.hindcast(table, first_year=1989, draws=20).windows()
    assert windows.equals(cultus.hindcast(table[4:], draws=20).windows())


def test_a_run_tables_excluded_escapement_is_estimated():
    table = cultus.read_runs(EXAMPLES / "runs.csv")
    year = table["year"][10]
    slipped = table.with_columns(pl.col("escapement") * pl.when(year=year).then(10).otherwise(1))
    states = cultus.fit(slipped, exclude=[year], draws=100).states()
    own = states.filter(quantity="spawners", year=year).row(0, named=True)
    assert own["observed"] is None
    assert own["lower"] < table["escapement"][10] < own["upper"] < 10 * table["escapement"][10]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": [1900]}, "exclude: the table has no brood of 1900"),
        ({"exclude": "2019"}, "exclude: '2019' must be a whole number"),
        ({"exclude": {"Oak": [2000]}}, "Oak"),
        ({"first_year": 2100}, "first_year: the counts of"),
        ({"future": "hold"}, "Did you mean 'held'"),
        ({"priors": {"alpha_": "normal(1, 1)"}}, "priors: 'alpha_' is not known"),
        ({"benchmarks": pl.DataFrame({"stock": ["Oak"], "lower": [1]})}, "no row names"),
        ({"benchmarks": pl.DataFrame({"stock": ["Fir"], "lowr": [1]})}, "Did you mean 'lower'"),
        ({"benchmarks": pl.DataFrame({"stock": ["Fir"], "lower": [1]})}, "needs both"),
    ],
)
def test_bad_options_are_refused_by_every_route(options, message):
    for route in (cultus.assess, cultus.mixed_stock_scenario):
        with pytest.raises(cultus.InputError, match=message):
            route(TWO, **options)


def test_official_benchmarks_are_used_with_ours_beside_them(command, tmp_path):
    table = tmp_path / "official.csv"
    table.write_text(
        "Stock,Lower benchmark,UBM,Goal,Source\nALDER,41000,52000,30000,DFO\nElsewhere,1,2,,\n"
    )
    found, ours = cultus.assess(TWO, benchmarks=table, **QUICK), cultus.assess(TWO, **QUICK)
    alder, own = (each.summary().row(0, named=True) for each in (found, ours))
    assert (alder["lower"], alder["upper"], alder["status"]) == (41_000, 52_000, "red")
    assert (alder["fitted_lower"], alder["fitted_upper"]) == (own["lower"], own["upper"])
    assert found.summary()[1].equals(ours.summary()[1])
    assert "Elsewhere" in serious(found)["benchmarks_unmatched"]
    assert cultus.status(TWO, benchmarks=table).filter(stock="Alder")["status"][-1] == "red"
    for name in ("assess", "mixed"):
        code, *_ = command(
            name, TWO, "--benchmarks", table, "--trials", 200, "--out", out := tmp_path / "a.html"
        )
        text = out.read_text("utf-8")
        assert code == 0
        assert "Our benchmarks" in text
        assert "41,000" in text
        assert "3,400 to 12,000" in text


def test_priors_reach_every_route(command, tmp_path):
    prior = {"capacity": "lognormal(9, 0.05)"}
    found = cultus.assess(TWO, priors={"Alder": prior}, **QUICK)
    assert found.summary()["s_max"][0] == pytest.approx(np.exp(9), rel=0.2)
    command(
        "mixed",
        TWO,
        "--prior",
        "Alder:capacity=lognormal(9, 0.05)",
        "--scenario",
        file := tmp_path / "a.toml",
    )
    fit = cultus.fit(TWO, stock="Alder", model="ricker_drift", priors=prior)
    for scenario in (cultus.Scenario.load(file), cultus.scenario_from_fits(fit)):
        lower = scenario.companions.get("Alder", scenario).benchmarks["lower"]
        assert np.median(lower) == pytest.approx(found.summary()["lower"][0], rel=1e-4)


def test_a_held_future_keeps_the_last_broods_productivity():
    fit = cultus.fit(EXAMPLES / "broods.csv", model="ricker_drift")
    held, drifting = (cultus.scenario_from_fits(fit, future=own) for own in ("held", "drift"))
    states = drifting.posterior()
    expected = states["alpha"] * states["last_drift"].exp()
    assert held.posterior()["alpha"].to_numpy() == pytest.approx(expected, rel=1e-4)
    assert "drift_sd" not in held.posterior()


def test_the_answer_gives_both_futures_where_they_differ(tmp_path):
    table = pl.read_csv(SOUND)
    decline = (-(pl.col("brood_year") - 2005).clip(0) / 14).exp()
    table = table.with_columns((pl.col("^recruits.*$") * decline).round())
    drift, held = (
        cultus.assess(table, future=own, years=40, trials=2_000) for own in ("drift", "held")
    )
    rates = drift.summary()["highest_rate_drift", "highest_rate_held"].row(0)
    assert rates == (drift.summary()["highest_rate"][0], held.summary()["highest_rate"][0])
    assert rates == held.summary()["highest_rate_drift", "highest_rate_held"].row(0)
    assert rates[0] > rates[1]
    text = drift.report(tmp_path / "a.html").read_text("utf-8")
    assert (
        f"last fitted brood, the highest rate is {rates[1]:.0%}." in text.partition("</section>")[0]
    )


def test_en_route_mortality_is_as_much_more_fishing():
    exact = {"harvest_rate_sd": 0, "trials": 2_000}
    lossy = cultus.assess(SOUND, rates=[0.4], en_route_mortality=0.5, **exact).projections()
    fished = cultus.assess(SOUND, rates=[0.7], **exact).projections()
    assert lossy["p_recovery"][0] == pytest.approx(fished["p_recovery"][0], abs=0.002)
    assert lossy["catch_mean"][0] == pytest.approx(fished["catch_mean"][0] * 4 / 7, rel=1e-3)
    own = cultus.assess(SOUND, en_route_mortality=0.5, target=100).summary().row(0, named=True)
    assert 0 <= 1 - (1 - own["u_msy"]) / 0.5 - own["highest_rate"] < 0.05


@pytest.mark.parametrize("last", range(2016, 2024))
def test_a_stock_whose_dominant_line_changed_is_cyclic_whenever_its_record_ends(last):
    spawners = {
        year: 9_000 if year % 4 == 1 + (year > 1985) else 700 for year in range(1948, last + 1)
    }
    assert cycles.dominant_share(spawners) > 0.6
    assert cycles.last_dominant_year(spawners, last) % 4 == 2


def test_the_user_can_say_whether_a_stock_is_cyclic():
    assert cultus.assess(SOUND, cyclic=True, **QUICK).summary()["model"][0] == "larkin_drift"
