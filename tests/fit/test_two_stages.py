"""`smolts_ricker_drift`: its filter, its ceilings, and what it makes of jacks and hatchery fish."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cultus
from cultus import _engine
from cultus._fit.ceilings import under_ceiling

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
LAKE, SEA = "smolts.log_alpha_now", "recruits.log_survival_now"
CULTUS = Path(__file__).parents[2] / "examples" / "cultus" / "counts.csv"
N = None
CREEK = pl.DataFrame(
    {
        "stock": "Creek",
        "brood_year": range(2001, 2015),
        "spawners": [900, 1500, 600, 2000, 1200, 800, 1700, 500, 1000, 700, 400, 600, 300, 350],
        "smolts": [n and 1000 * n for n in (41, 52, N, 60, 30, 26, N, 9, 21, 8, 30, 5, 24, N)],
        "recruits": [2400, 1900, 1500, 3100, N, 700, 1000, 350, 380, 260, 500, N, N, N],
    }
)


def fitted(table, **options):
    return cultus.fit(table, model="smolts_ricker_drift", **{"draws": 250} | options)


def interval(fit, name):
    return np.exp(np.quantile(fit.draws()[name], [0.5, 0.1, 0.9]))


@pytest.fixture(scope="module")
def mixed():
    return fitted(CREEK, hatchery_from=2011, draws=1000)


def test_the_filter_agrees_with_the_whole_covariance_matrix():
    kinds = [(0, 1, 0), (0, 0, 1), (1, 1, 1), (4, 1, 0), (5, 0, 1), (5, 1, 1)]
    kinds += [(year, 1, year % 2) for year in range(6, 12)]
    years, in_lake, at_sea = np.array(kinds).T
    gaps, noises = abs(years[:, None] - years), np.array([[0.3, 0.8, 0.4, 0.2, 0.1, -0.3]])
    lake, sea = (luck * rho**gaps + drift * 0.97**gaps for luck, drift, rho in noises.reshape(2, 3))
    whole = lake * np.outer(in_lake, in_lake) + sea * np.outer(at_sea, at_sea)
    columns = np.random.default_rng(1).normal(size=(len(kinds), 4))
    sights = [(year, bool(a), bool(b)) for year, a, b in kinds]
    (found,) = _engine.stage_products(sights, 0.97, noises, columns)
    assert found[:16] == pytest.approx((columns.T @ np.linalg.solve(whole, columns)).ravel())
    assert found[16] == pytest.approx(np.linalg.slogdet(whole)[1])
    errors = columns[:, 0].copy()
    (smoothed,) = _engine.lake_residuals(sights, 0.97, noises, errors[None])
    assert smoothed == pytest.approx((lake * in_lake) @ np.linalg.solve(whole, errors))


def test_a_ceiling_weighs_a_draw_and_lowers_it():
    log_chance, shift = under_ceiling(np.log(4000 / 5000), 0.8, 0.5)
    assert (np.exp(log_chance), 5000 * np.exp(shift)) == pytest.approx((0.390, 2514), rel=1e-3)


def test_a_fit_agrees_with_a_sum_over_a_grid(mixed):
    """The figures are from a separate program, whose priors on the noise are a coarse grid."""
    assert interval(mixed, LAKE) == pytest.approx([14.5, 7.1, 29], rel=0.15)
    assert interval(mixed, SEA) == pytest.approx([0.027, 0.018, 0.038], rel=0.1)
    assert interval(fitted(CREEK, draws=1000), LAKE) == pytest.approx([38, 24, 65], rel=0.1)


def test_cultus_lake_today():
    fit = fitted(CULTUS, hatchery_from=2000, draws=1000)
    assert 3.0 <= interval(fit, LAKE)[0] <= 4.4
    assert 0.023 <= interval(fit, SEA)[0] <= 0.029
    assert "smolts_not_by_origin" in fit.notices()["code"]
    rule = cultus.scenario_from_fits(fit).rule
    assert rule == cultus.FixedRate(rate=0)


def test_jacks_and_counted_hatchery_fish_change_nothing():
    more = CREEK.with_columns(
        pl.col("spawners") + 50, pl.col("smolts") + 7000, pl.col("recruits") + 90, jacks=50,
        hatchery_smolts=pl.col("smolts") * 0 + 7000, hatchery_recruits=pl.col("recruits") * 0 + 90,
    )  # fmt: skip
    assert fitted(more).draws().equals(fitted(CREEK).draws())


def test_a_brood_without_smolts_is_not_wasted():
    better = CREEK.with_columns(pl.col("recruits").replace({1500: 15_000, 1000: 10_000}))
    usual, lifted = (fitted(own).draws()["smolts.log_alpha_average"] for own in (CREEK, better))
    assert lifted.median() > usual.median() + 0.1


def test_a_scenario_counts_each_smolt_once(mixed):
    scenario = cultus.scenario_from_fits(mixed, ages={4: 1})
    smolts = scenario.counted_smolts
    assert np.add(smolts["2013"].natural, smolts["2013"].hatchery) == pytest.approx(24_000, 1e-3)
    assert min(smolts["2013"].hatchery) >= 0
    assert scenario.start_draws is None
    assert "2011" not in (scenario.counted_recruits or {})


def test_a_saved_fit_gives_the_same_scenario(mixed, tmp_path):
    mixed.save(tmp_path / "creek.fit")
    again = cultus.load(tmp_path / "creek.fit")
    assert again.summary().equals(mixed.summary())
    assert again.residuals().equals(mixed.residuals())
    first, second = (cultus.scenario_from_fits(own, ages={4: 1}) for own in (mixed, again))
    assert first == second


def test_smolts_in_the_wrong_row_are_refused_with_the_shift_that_mends_them():
    table = cultus.read_broods(CULTUS).filter(pl.col("brood_year") < 2000)
    table = table.select("stock", "brood_year", "spawners", "recruits", pl.col("smolts").shift(2))
    with pytest.raises(cultus.InputError, match=r"smolt_shift.* to 2"):
        fitted(table)
    assert 0.02 < interval(fitted(table, smolt_shift=2), SEA)[0] < 0.1


def test_a_model_of_one_stage_cannot_keep_hatchery_fish_apart():
    with pytest.raises(cultus.InputError, match="hatchery_from: only"):
        cultus.fit(CREEK, model="ricker_drift", hatchery_from=2011)
