"""Each notice that a scenario of fits can carry is provoked here."""

import warnings

import numpy as np
import polars as pl
import pytest

import cultus

YEARS = np.arange(40)


def broods(name="Alder", *, log_alpha=1.5, capacity=1e5, first=1981, count=40, seed=1):
    random = np.random.default_rng(seed)
    spawners = random.uniform(15_000, 140_000, count)
    recruits = spawners * np.exp(log_alpha - spawners / capacity + random.normal(0, 0.2, count))
    columns = {"brood_year": first + np.arange(count), "spawners": spawners, "recruits": recruits}
    return pl.DataFrame({"stock": name, **columns})


def failing(name):
    """About 1,400 spawners make 600 recruits, year after year."""
    noise = np.random.default_rng(4).lognormal(0, 0.15, (2, 40))
    return broods(name).with_columns(spawners=1400 * noise[0], recruits=600 * noise[1])


def with_value(table, column, year, value):
    changed = pl.when(pl.col("brood_year") == year).then(value).otherwise(column)
    return table.with_columns(changed.alias(column))


def scenario(*tables, model="ricker"):
    focal, *others = (cultus.fit(table, model=model, draws=200) for table in tables)
    return cultus.scenario_from_fits(
        focal, others, ages={own.stock: {4: 1} for own in (focal, *others)}
    )


def disagreeing():
    """Three stocks that overlap in pairs, of which two pairs agree and the third is opposed."""
    luck = np.random.default_rng(1).lognormal(0, 0.6, 60)
    tables = []
    for name, unknown, opposed in (("A", 0, None), ("B", 1, None), ("C", 2, 1)):
        part = np.arange(60) // 20
        own = np.where(part == unknown, np.nan, np.where(part == opposed, 1 / luck, luck))
        table = broods(name, first=1961, count=60, seed=unknown)
        tables.append(table.with_columns(pl.col("recruits") * pl.Series(own)).fill_nan(None))
    return scenario(*tables)


@pytest.fixture(scope="module")
def notices():
    falling = np.where(YEARS < 28, 1.5, -0.3)
    flawed = with_value(broods(), "recruits", 1990, 0)
    flawed = with_value(with_value(flawed, "spawners", 1985, 0), "spawners", 2019, None)
    early = with_value(broods("Early", count=36), "recruits", 1995, 3e8)
    sparse = broods("Sparse", first=2012, count=9)
    file = pl.concat([broods(), failing("Sink"), broods("Short", count=3), broods("Unlisted")])
    groups = pl.DataFrame({"stock": ["Alder", "Sink", "Short"]})
    with warnings.catch_warnings(action="ignore"):
        scenarios = [
            scenario(broods(log_alpha=falling)),
            scenario(broods(log_alpha=falling), model="ricker_drift"),
            scenario(broods(log_alpha=-0.2, capacity=1e6)),
            scenario(broods(capacity=1e7)),
            scenario(broods(), model="ricker_cycle"),
            scenario(flawed),
            scenario(early, sparse),
            disagreeing(),
            cultus.mixed_stock_scenario(file, groups, ages={4: 1}),
        ]
    return pl.concat(own.notices() for own in scenarios)


@pytest.mark.parametrize(
    ("code", "level"),
    [
        ("not_tested", "serious"),
        ("constant_productivity", "serious"),
        ("failing_now", "serious"),
        ("no_benchmarks", "serious"),
        ("benchmarks_below_counts", "serious"),
        ("recent_change", "serious"),
        ("smsy_beyond_counts", "serious"),
        ("suspect_count", "serious"),
        ("runs_of_luck", "caution"),
        ("not_in_groups", "caution"),
        ("cycle_lines", "caution"),
        ("failed_broods_left_out", "caution"),
        ("no_en_route_loss", "caution"),
        ("catch_is_no_forecast", "caution"),
        ("later_spawners_unused", "caution"),
        ("start_not_counted", "caution"),
        ("broods_left_out", "note"),
        ("rough_correlation", "note"),
    ],
)
def test_each_reaches_the_scenario_at_its_level(notices, code, level):
    assert set(notices.filter(code=code)["level"]) == {level}


def test_a_users_own_warning_is_never_demoted_to_a_note(brook):
    own = ["The 2019 landslide was left out.", "The correlation with hatchery fish is unknown."]
    assert brook.replace({"cautions": own}).notices()["level"].to_list() == ["caution"] * 2
