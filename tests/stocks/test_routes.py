"""`assess`, a scenario from a fit, and `mixed` give one answer."""

import numpy as np
import polars as pl
import pytest

import cultus
from fit.many_stocks import stocks
from stocks.helpers import FILES, serious, shared

RATE, TRIALS = 0.2, 10_000
RULE = cultus.FixedRate(rate=RATE)


def benchmarks(scenario, stock):
    own = scenario.companions.get(stock, scenario).benchmarks
    return [np.median(own["lower"]), np.median(own["upper"])]


def assert_alike(row, expected, catch_error, stock):
    """Within four standard errors of the difference of two runs."""
    assert row["p_recovery"] == pytest.approx(
        expected["p_recovery"], abs=4 * (0.5 / TRIALS) ** 0.5
    ), stock
    error = 4 * 2**0.5 * catch_error
    assert row["annual_catch"] == pytest.approx(expected["annual_catch"], abs=error), stock


def assert_one_answer(table, *, behind=(), **options):
    """`behind` are the stocks whose counts end before the fishery opens."""
    found = cultus.assess(table, rates=[RATE], trials=TRIALS, workers=1, **options)
    together = cultus.mixed_stock_scenario(table, harvest_rate_sd=0.1, **options)
    by_stock = cultus.simulate(together, RULE, trials=TRIALS, seed=2).by_stock()
    for own in found.summary().to_dicts():
        stock = own["stock"]
        fit = cultus.fit(table, stock=stock, model=own["model"])
        alone = cultus.scenario_from_fits(fit, **options)
        expected = found.projections().row(by_predicate=pl.col("stock") == stock, named=True)
        for scenario in (alone, together):
            assert benchmarks(scenario, stock) == pytest.approx(
                [own["lower"], own["upper"]], rel=1e-4
            )
            assert serious(scenario, stock).keys() == serious(found, stock).keys(), stock
        assert serious(alone, stock) == serious(together, stock)
        summary = cultus.simulate(alone, RULE, trials=TRIALS, seed=3).summary()
        error = summary["annual_catch_se"][0]
        assert_alike(summary.row(0, named=True), expected, error, stock)
        if stock not in behind:
            assert_alike(by_stock.filter(stock=stock).row(0, named=True), expected, error, stock)
    return found


def invented(broods, name, cycle, ages):
    random = np.random.default_rng(len(name))
    spawners = np.round(random.uniform(20_000, 90_000, broods) * np.resize(cycle, broods))
    recruits = spawners * np.exp(0.9 - spawners / 1e5 + 0.5 * random.standard_normal(broods))
    years = np.arange(2021 - broods, 2021)
    by_age = {
        f"recruits_age{age}": np.where(years + age <= 2020, np.round(share * recruits), np.nan)
        for age, share in ages.items()
    }
    columns = {"stock": name, "brood_year": years, "spawners": spawners, **by_age}
    return pl.DataFrame(columns).fill_nan(None)


@pytest.fixture(scope="module")
def river():
    """A cyclic stock, one with a longer generation, and one with a doubtful brood."""
    parts = [
        invented(44, "Cyclic", [1, 0.1, 0.03, 0.15], {4: 0.9, 5: 0.1}),
        invented(40, "Older fish", [1], {4: 0.2, 5: 0.8}),
        pl.read_csv(FILES / "one_tiny_brood.csv").with_columns(
            pl.col("brood_year") - 4, pl.col("^(spawners|recruits.*)$").cast(float)
        ),
    ]
    return pl.concat(parts)


@pytest.mark.parametrize(
    "options", [{}, {"future": "held", "years": 20, "target": {"Birch": 9_000}}]
)
def test_invented_stocks(river, options):
    if "target" in options:
        # A fit's scenario has one stock, so cannot name another.
        options = options | {
            "benchmarks": pl.DataFrame(
                {"stock": ["Birch", "Cyclic", "Older fish"], "target": [9_000, None, None]}
            )
        }
        del options["target"]
    found = assert_one_answer(river, **options)
    assert found.summary()["model"].to_list() == ["larkin_drift", "ricker_drift", "ricker_drift"]
    assert "suspect_count" in serious(found, "Birch")


def test_the_fraser():
    table = cultus.read_broods(shared("field-files/Production Data_Summary Format.csv"))
    assert len(assert_one_answer(table, behind=["Misc. Taseko"]).stocks) == 27


@pytest.mark.parametrize(
    "name",
    [
        "field-files/Kenai_Brood_Table_2025.csv",
        "references/speel_runs.csv",
        "failing-files/odd_year_pinks.csv",
    ],
)
def test_a_file_of_one_stock(name):
    table = cultus.read_counts(shared(name))
    # A fishery needs two stocks.
    assert_one_answer(pl.concat([table, table.with_columns(stock=pl.lit("Twin"))]))


def test_a_plain_fit_names_the_model_to_use(river):
    for stock, model in (("Cyclic", "larkin_drift"), ("Older fish", "ricker_drift")):
        fit = cultus.fit(river, stock=stock)
        assert fit.model == "ricker"
        assert repr(model) in serious(cultus.scenario_from_fits(fit))["constant_productivity"]


def test_no_seed_moves_a_benchmark(river):
    found = [cultus.assess(river, rates=[0], trials=100, seed=seed, workers=1) for seed in (1, 2)]
    assert found[0].summary()["lower", "upper"].equals(found[1].summary()["lower", "upper"])
    assert found[0].scenario("Cyclic").recruits != found[1].scenario("Cyclic").recruits
    fit = cultus.fit(river, stock="Cyclic", model="larkin_drift", seed=9, draws=200)
    expected = found[0].summary()["lower", "upper"].row(0)
    assert benchmarks(cultus.scenario_from_fits(fit), "Cyclic") == pytest.approx(expected, rel=1e-4)


def test_the_extra_risk_is_the_gap_to_no_fishing_on_the_same_draws():
    found = cultus.mixed(stocks([0.3] * 3, [0.3] * 3, broods=40), trials=1_000)
    table = found.by_stock()
    unfished = table.filter(rate=0).select("stock", unfished="p_collapse")
    table = table.join(unfished, on="stock", maintain_order="left")
    assert table["extra_collapse"].to_numpy() == pytest.approx(
        table["p_collapse"] - table["unfished"]
    )
    worst = table.group_by("rule", maintain_order=True).agg(pl.max("extra_collapse"))
    assert found.summary()["extra_collapse"].to_numpy() == pytest.approx(worst["extra_collapse"])
    assert found.summary()["meets"].to_list() == (worst["extra_collapse"] <= 0.1).to_list()
    assert set(found.summary()["meets"]) == {True, False}
    # It needs no unfished rule beside it.
    alone = cultus.simulate(found.scenario(), cultus.FixedRate(rate=0.6), trials=1_000).summary()
    assert alone["extra_collapse"][0] == found.summary().filter(rate=0.6)["extra_collapse"][0] > 0


def test_the_stocks_catches_add_up_where_their_horizons_differ(river):
    result = cultus.simulate(cultus.mixed_stock_scenario(river, price=2), RULE, trials=500)
    for measure in ("annual_catch", "annual_revenue"):
        assert result.by_stock()[measure].sum() == pytest.approx(
            result.summary()[measure][0], rel=1e-5
        )
    catches = result.trajectories(stocks="Birch", quantity="catch")
    assert catches["year"].max() == 2035
    assert result.scenario.companions.get("Birch", result.scenario).last_year == 2032
