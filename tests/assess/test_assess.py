"""The figures of an assessment."""

import io

import numpy as np
import polars as pl
import pytest
from scipy.special import lambertw

import cultus


def only(table):
    (row,) = table.to_dicts()
    return row


def test_the_reference_points_of_a_known_curve(alder, broods):
    u_msy, row = 1 - lambertw(np.exp(1 - 1.5)).real, only(alder.summary())
    assert (row["model"], row["goal_basis"]) == ("ricker_drift", "yield_90")
    assert row["spawners"] == pytest.approx(broods()["spawners"][-4:].product() ** 0.25)
    assert row["u_msy"] == pytest.approx(u_msy, rel=0.1)
    assert row["s_msy"] == pytest.approx(1e5 * u_msy, rel=0.15)
    assert row["upper"] == pytest.approx(0.8 * row["s_msy"])
    assert row["goal_lower"] < 1e5 * u_msy < row["goal_upper"]
    assert row["highest_rate"] <= row["u_msy"]


def test_the_projection_matches_a_plain_loop(cultus_lake):
    """From the scenario's own draws, unfished, with each trial against its own benchmark."""
    scenario, random = cultus_lake.scenario(), np.random.default_rng(1)
    d = {name: np.tile(own, 20) for name, own in scenario.recruits.draws.items()}
    given = dict(enumerate(scenario.spawners, scenario.first_year))
    spawners, drift, luck, back = dict(given), d["last_drift"], d["last_noise"], {}
    for year in range(scenario.recruits.last_brood, 2037):
        if year not in given:
            spawners[year] = sum(back.get((year - age, age), 0) for age in (3, 4, 5))
        if year > scenario.recruits.last_brood:
            steps = random.standard_normal((2, len(luck)))
            drift = 0.97 * drift + d["drift_sd"] * np.sqrt(1 - 0.97**2) * steps[0]
            luck = d["rho"] * luck + d["sigma"] * steps[1]
            made = spawners[year] * d["alpha"] * np.exp(drift + luck - d["beta"] * spawners[year])
            made = np.minimum(made, scenario.recruits.ceiling)
            back |= {(year, int(age)): share * made for age, share in scenario.ages.items()}
        at_sea = scenario.start_draws.recruits.get(str(year), {})
        back |= {(year, int(age)): np.tile(fish, 20) for age, fish in at_sea.items()}
    mean = np.exp(np.mean([np.log(spawners[year]) for year in range(2033, 2037)], axis=0))
    row = cultus_lake.projections().row(0, named=True)
    for column, name in (("p_recovery", "upper"), ("p_above_lower", "lower")):
        expected = (mean > np.tile(scenario.benchmarks[name], 20)).mean()
        assert row[column] == pytest.approx(expected, abs=0.025)
    assert row["p_increase"] == pytest.approx((mean > 272.7).mean(), abs=0.035)


def test_each_benchmark_belongs_to_its_own_draw(alder):
    scenario = alder.scenario()
    alpha, beta = (np.array(scenario.recruits.draws[name]) for name in ("alpha", "beta"))
    assert np.corrcoef(scenario.benchmarks["upper"], 1 / beta)[0, 1] > 0.9
    assert len(alpha) == len(scenario.benchmarks["lower"])


def test_the_written_scenario_gives_the_same_figures(alder, tmp_path):
    alder.scenario().save(path := tmp_path / "alder.toml")
    again = only(cultus.simulate(path, cultus.FixedRate(rate=0.6), trials=2_000).summary())
    row = only(alder.projections().filter(rate=0.6))
    assert 0.05 < row["p_recovery"] == again["p_recovery"] < 0.95
    assert row["catch_mean"] == pytest.approx(again["annual_catch"])
    assert row["catch_lower"] < row["catch_median"] < row["catch_upper"]
    assert alder.scenario().harvest_rate_sd == 0.1


def test_a_users_own_targets(assess, broods):
    found = assess(broods(), lower=2e5, upper=3e5, target=1, rates=[0.2, 0], years=20)
    row, table = only(found.summary()), found.projections()
    assert (row["status"], row["lower"], row["highest_rate"]) == ("red", 2e5, 0.2)
    assert table["rate", "year", "p_recovery"].rows() == [(0, 2040, 1), (0.2, 2040, 1)]
    assert table["p_above_lower"].max() < 0.3


def test_the_highest_rate_stops_at_u_msy(assess, broods):
    found = assess(broods(), target=1)
    row = only(found.summary())
    assert found.projections()["p_recovery"].min() > 0.9
    assert row["u_msy"] - 0.05 < row["highest_rate"] <= row["u_msy"]


def test_counts_that_cannot_be_right_get_a_serious_warning(assess, broods, alder):
    def serious(found):
        return " ".join(found.warnings().filter(level="serious")["warning"])

    missed = pl.when(pl.col("brood_year") == 2016).then(500.0).otherwise("spawners")
    assert not serious(alder)
    assert "The 2016 brood had 500 spawners" in serious(
        assess(broods().with_columns(spawners=missed))
    )
    millions = assess(broods().with_columns(pl.col(pl.Float64) / 1e4), unit=1)
    assert "thousands or millions" in serious(millions)
    assert only(millions.summary())["status"] == only(alder.summary())["status"]


def test_each_stock_gets_what_can_be_done(mixed, alder):
    rows = mixed.summary().to_dicts()
    assert [row["model"] for row in rows] == [
        "ricker_drift",
        "larkin_drift",
        "ricker_drift",
        None,
        None,
    ]
    assert [row["goal_basis"] for row in rows[3:]] == [None, None]
    assert rows[2]["s_msy"]
    assert rows[3]["status"] == "data deficient"
    for row, reason in zip(rows[2:], ("ages", "too few broods", "no count"), strict=True):
        assert reason in row["note"]
    assert mixed.projections()["stock"].unique(maintain_order=True).to_list() == list(
        mixed.stocks[:2]
    )
    goalless = only(alder.summary().drop("^(current_goal|years)_.*$"))
    assert {name: rows[0][name] for name in goalless} == goalless
    levels = mixed.warnings()["level"].to_list()
    assert levels == sorted(levels, key=["serious", "caution", "note"].index)
    with pytest.raises(cultus.InputError, match="too few broods"):
        mixed.scenario("Short")


def test_a_cyclic_stock_is_tested_on_its_dominant_line(mixed):
    name = mixed.stocks[1]
    objective = mixed.scenario(name).objectives["recovery"]
    assert (objective.window, objective.to_year) == (1, 2029)
    counted = only(mixed.status().filter(stock=name, year=2017))["spawners"]
    assert only(mixed.summary().filter(stock=name))["spawners"] == counted


def test_spawners_alone_get_a_status_and_percentiles(assess):
    counts = np.arange(20, 41) * 1_000.0
    found = assess(pl.DataFrame({"year": range(2000, 2021), "escapement": counts}))
    row = only(found.summary())
    assert (row["status"], row["goal_basis"]) == ("amber", "percentiles")
    assert (row["goal_lower"], row["goal_upper"]) == (21_000, 33_000)
    red = only(
        assess(pl.DataFrame({"year": range(2000, 2021), "escapement": counts / 100})).summary()
    )
    assert (red["status"], red["goal_lower"]) == ("red", None)


def test_a_line_of_pink_salmon_has_its_catch_by_the_run(assess, broods):
    table = broods(years=61, sigma=0.05, ages=False).filter(pl.col("brood_year") % 2 == 0)
    row = only(assess(table, rates=[0.5]).projections())
    # At a rate of a half, the spawners settle where they make twice themselves.
    assert row["catch_median"] == pytest.approx(1e5 * (1.5 - np.log(2)), rel=0.1)
    assert row["year"] == 2026


def test_a_run_table_gets_the_state_space_fit(assess, tmp_path):
    random, spawners, runs = np.random.default_rng(1), [30_000.0, 50_000, 70_000, 40_000], []
    for rate in random.uniform(0.2, 0.8, 30):
        runs.append(spawners[-4] * np.exp(1.5 - spawners[-4] / 1e5 + random.normal(0, 0.3)))
        spawners.append(runs[-1] * (1 - rate))
    escaped = np.round(spawners[4:])
    columns = {
        "year": range(1991, 2021),
        "escapement": escaped,
        "harvest": np.round(runs - escaped),
    }
    table = pl.DataFrame(columns).with_columns(
        escapement=pl.when(pl.col("year") != 2019).then("escapement")
    )
    found = assess(table, return_age=4, rates=[0.5])
    assert only(found.summary())["u_msy"] == pytest.approx(0.6, abs=0.1)
    assert found.scenario().start_draws
    last = found.status().row(-1, named=True)
    assert found.status().filter(pl.col("spawners").is_null())["year"].to_list() == [2019]
    assert last["status"] == "data deficient" != last["estimated_status"]
    assert "a state-space fit" in found.report(tmp_path / "page.html").read_text("utf-8")


def test_a_stock_that_does_not_replace_itself(assess, broods, tmp_path):
    found = assess(broods(log_alpha=-1.2, sigma=0.1))
    row = only(found.summary())
    assert (row["s_msy"], row["goal_lower"], row["highest_rate"]) == (None, None, None)
    assert "median of past spawners" in found.report(tmp_path / "page.html").read_text("utf-8")


def test_workers_change_nothing(assess, broods):
    table = pl.concat([broods(years=20), broods("Birch", years=20, seed=2)])
    one, two = (assess(table, workers=count, rates=[0.5]) for count in (1, 2))
    assert one.projections().equals(two.projections())


def test_warnings_are_raised_once_for_all_stocks(broods):
    table = pl.concat([broods(years=16), broods("Birch", years=16, seed=2)])
    with pytest.warns(cultus.CultusWarning) as raised:
        cultus.assess(table, trials=100, rates=[0])
    short = [str(each.message) for each in raised if "record is short" in str(each.message)]
    assert len(short) == 1
    assert short[0].endswith("[Alder; Birch]")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rates": [20]}, "give 0.2"),
        ({"rates": []}, "rates"),
        ({"goal": (9, 4)}, "Swap"),
        ({"goal": 5_000, "stocks": None}, "Say whose"),
        ({"probability": 1}, "between 0 and 1"),
        ({"model": "ricker_cycle"}, "an assessment takes"),
        ({"ages": {4: 0.5}}, "sum to"),
        ({"curve": "average"}, "curve"),
        ({"target": {"Cedar": 5}}, "Cedar"),
    ],
)
def test_refusals(assess, broods, options, cause):
    with pytest.raises(cultus.InputError, match=cause):
        assess(pl.concat([broods(), broods("Birch")]), **{"stocks": "Alder", **options})


def test_the_command(command, broods, tmp_path):
    broods(ages=False, years=20).write_csv(file := tmp_path / "broods.csv")
    page, scenario = tmp_path / "alder.html", tmp_path / "alder.toml"
    code, out, _ = command(
        "assess", file, "--out", page, "--scenario", scenario, "--ages", "4=0.5,5=0.5",
        "--goal", "Alder:40000-80000", "--rate", "0:0.4:0.2", "--trials", 500,
        "--table", "projections", "--format", "csv",
    )  # fmt: skip
    assert code == 0
    assert pl.read_csv(io.StringIO(out))["rate"].to_list() == [0, 0.2, 0.4]
    assert "40,000 to 80,000" in page.read_text("utf-8")
    assert cultus.Scenario.load(scenario).objectives["goal"].above == 40_000
    for flags, cause in ((["--goal", "4000:9000"], "hyphen"), (["--out", file], "--out")):
        code, _, err = command("assess", file, *flags)
        assert code == 2
        assert cause in err


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_benchmarks_far_below_every_escapement_are_not_targets(assess, seed):
    noise = np.random.default_rng(seed).lognormal(0, 0.15, (2, 27))
    counts = {"spawners": 1400 * noise[0], "recruits": 600 * noise[1]}
    table = pl.DataFrame({"brood_year": range(1995, 2022), **counts})
    found = assess(table, ages={4: 1}, rates=[0, 0.2])
    row = only(found.summary())
    assert [row[name] for name in ("lower", "upper", "goal_lower", "highest_rate")] == [None] * 4
    assert "far below every escapement" in row["note"]
    assert found.projections()["p_recovery"].max() < 0.05
    first = found.warnings().row(0, named=True)
    assert first["level"] == "serious"
    assert "Of 27 broods, 27 failed to replace themselves." in first["warning"]
