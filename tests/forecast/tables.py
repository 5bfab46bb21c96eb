"""Small tables for the forecast's tests."""

import polars as pl
import pytest

QUIET = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
BROOD = pl.col("brood_year")
SPAWNERS = {2011: 900, 2012: 400, 2013: 1200, 2015: 1000, 2016: 500, 2017: 1500, 2018: 700}
SPAWNERS |= {2019: 1100}
BY_AGE = {
    3: dict(enumerate([30, 90, 0, 60, 20, 150, 40], 2012)),
    4: dict(enumerate([1500, 800, 2400, 600, 1700, 500, 3000], 2011)),
    5: dict(enumerate([700, 300, 1100, 500, 600, 400], 2011)),
}


def as_before(table, year):
    ages = {name: int(name[12:]) for name in table.columns if name.startswith("recruits_age")}
    cut = (pl.when(BROOD + age < year).then(name).alias(name) for name, age in ages.items())
    return table.filter(year > BROOD).select("stock", BROOD, "spawners", *cut)


def times(table, column, factor, where):
    return table.with_columns(pl.col(column) * pl.when(where).then(factor).otherwise(1))


def codes(found, stock=None):
    table = found.notices()
    return set((table if stock is None else table.filter(stock=stock))["code"])
