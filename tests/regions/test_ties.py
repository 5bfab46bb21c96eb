"""Stocks of one region rise and fall together, in a prediction and in a scenario alike."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

import cultus
from cultus._fit.result import posterior_of
from cultus._run.actions import Actions
from cultus._run.engine import Engine
from cultus._stocks.together import outlook_of
from regions.simulated import BROODS

STOCKS, YEARS, DRAWS = ("Alder", "Birch", "Cedar"), range(2020, 2032), 8_000
REGIONS = {"Alder": "North", "Birch": "North", "Cedar": "South"}


@pytest.fixture(scope="module")
def table():
    return cultus.read_broods(BROODS, stock=STOCKS).select(
        "stock", "brood_year", "spawners", "recruits"
    )


@pytest.fixture(scope="module")
def group(table):
    return cultus.fit_together(table, regions=REGIONS, draws=250)


def mean_logs(drawn):
    means = drawn.group_by("draw", maintain_order=True).agg(pl.col("recruits").log().mean())
    return means["recruits"].to_numpy()


def predicted(group, **more):
    drawn = group.predict(dict.fromkeys(STOCKS, dict.fromkeys(YEARS, 30_000)), draws=DRAWS, **more)
    assert drawn.columns == ["draw", "stock", "brood_year", "recruits"]
    return np.array([mean_logs(drawn.filter(stock=name)) for name in STOCKS])


def fixed(name, **keys):
    """Ten states that differ only in alpha, listed out of order, and with unequal weights."""
    draws = {"alpha": np.roll(np.arange(1.0, 11), len(name)).tolist()}
    draws["weight"] = [3 if alpha == 1 else 1 for alpha in draws["alpha"]]
    curve = {"curve": "ricker", "beta": 0, "sigma": 0, "draws": draws}
    return {"spawners": [1_000], "ages": {1: 1}, "smolt_age": 0, "recruits": curve, **keys}


def logs_in(scenario, year, trials=DRAWS):
    (action,), names = Actions.of(scenario, None, None).for_engine(scenario), [scenario.stock]
    paths = Engine(scenario, 1).paths_of(1, trials, action, [*names, *scenario.companions], "run")
    return np.log(paths[:, year - scenario.first_year])


def scenario_of(stocks):
    (focal, keys), *others = stocks.items()
    return cultus.Scenario(
        stock=focal, first_year=2000, years=3, rule={"rate": 0}, companions=dict(others), **keys
    )


def test_no_stocks_own_forecast_changes(group, table):
    alone = cultus.fit(table, stock="Birch", model="ricker_drift", draws=250)
    assert group.fit("Birch").draws().equals(alone.draws())
    own = mean_logs(alone.predict(dict.fromkeys(YEARS, 30_000), draws=DRAWS))
    assert stats.ks_2samp(own, predicted(group)[1]).statistic < 0.03


def test_neighbours_are_tied_and_strangers_are_not(group):
    found = np.corrcoef(predicted(group))
    assert 0.3 < found[0, 1] < 0.5
    assert abs(found[2, :2]).max() < 0.04
    assert "one_region" not in group.notices()["code"]


def test_a_prediction_does_not_depend_on_what_else_is_asked(group):
    alone = group.predict({"Birch": {2021: 9_000}}, draws=50)
    both = group.predict({"Alder": {2030: 1}, "birch": {2021: 9_000}}, draws=50)
    assert both.filter(stock="Birch").equals(alone)


def test_a_scenario_has_the_same_ties_as_a_prediction(group):
    fits = list(map(group.fit, STOCKS))
    scenario = cultus.scenario_from_fits(
        fits[0], fits[1:], ages={name: {5: 1} for name in STOCKS}, regions=REGIONS
    )
    engine = Engine(scenario, 1)
    states = engine.simulators[0].states(engine.workers, (1, 0, DRAWS))[:, 0]
    outlooks = [outlook_of(posterior_of(fit))[own] for fit, own in zip(fits, states, strict=True)]
    # The rank correlation of normals that are correlated by 0.5.
    assert stats.spearmanr(*outlooks[:2])[0] == pytest.approx(6 / np.pi * np.arcsin(0.25), abs=0.03)
    # The brood of 2023 is the last whose spawners were counted.
    last = {name: {2023: posterior_of(group.fit(name)).counts.spawners_in(2023)} for name in STOCKS}
    drawn = np.log(group.predict(last, draws=DRAWS)["recruits"].to_numpy().reshape(DRAWS, -1).T)
    assert np.corrcoef(logs_in(scenario, 2028)) == pytest.approx(np.corrcoef(drawn), abs=0.04)


def test_the_engine_keeps_each_states_weight(instruction_set):
    tied = {"shared_outlook": 1}
    stocks = {
        "A": fixed("A", **tied),
        "Bb": fixed("Bb", **tied),
        "C": fixed("C", **tied, region="Far"),
    }
    alphas = np.exp(logs_in(scenario_of(stocks), 2001)) / 1_000
    assert alphas[0] == pytest.approx(alphas[1])
    assert abs(np.corrcoef(alphas[0], alphas[2])[0, 1]) < 0.04
    shares = np.bincount(alphas[2].round().astype(int))[1:] / DRAWS
    assert shares == pytest.approx([3 / 12] + [1 / 12] * 9, abs=0.015)


@pytest.mark.parametrize(
    ("key", "spread"), [("shared_noise", "sigma"), ("shared_drift", "drift_sd")]
)
def test_each_region_has_factors_of_its_own(key, spread):
    curve = {"curve": "ricker", "alpha": 1, "beta": 0, "sigma": 0} | {spread: 1}
    homes = {"A": "North", "B": "South", "C": "North", "D": "South"}
    stocks = {n: fixed(n, recruits=curve, region=home, **{key: 0.8}) for n, home in homes.items()}
    expected = np.eye(4) + 0.64 * np.roll(np.eye(4), 2, axis=0)
    assert np.corrcoef(logs_in(scenario_of(stocks), 2001)) == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize(
    ("column", "regions", "is_noted"),
    [
        ({}, [None] * 3, True),
        ({"species": ["Coho", "Chum", "coho"]}, ["coho", "chum", "coho"], True),
        ({"region": ["North", "north", "South"]}, ["North", "North", "South"], False),
    ],
)
def test_columns_say_which_stocks_are_of_one_region(table, column, regions, is_noted):
    labelled = table.join(
        pl.DataFrame({"stock": STOCKS, **column}), on="stock", maintain_order="left"
    )
    group = cultus.fit_together(labelled, draws=25)
    assert group.summary().unique("stock", maintain_order=True)["region"].to_list() == regions
    assert ("one_region" in group.notices()["code"]) == is_noted


def test_a_stock_that_cannot_be_fitted_is_named(table):
    short = table.filter((pl.col("stock") != "Cedar") | (pl.col("brood_year") > 2015))
    group = cultus.fit_together(short, draws=25)
    assert group.stocks == STOCKS[:2]
    assert group.notices().filter(code="not_fitted")["stock"].to_list() == ["Cedar"]


def test_refusals(table, group):
    with pytest.raises(cultus.InputError, match=r"ties\.drift"):
        cultus.fit_together(table, ties={"drift": 1.5})
    with pytest.raises(cultus.InputError, match="by stock and brood year"):
        group.predict({2024: 100})
