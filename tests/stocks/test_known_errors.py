"""Chinook are told from other stocks, and every route warns of them."""

import re
import warnings
from pathlib import Path

import polars as pl
import pytest

import cultus
from cultus._stocks.known_errors import CHINOOK_RECRUITS_RATIO
from cultus._tables.species import species_of

ROOT = Path(__file__).parents[2]
CODE = "chinook_too_hopeful"


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["Harrison_chinook_broodtable"], "Chinook"),
        (["KenaiChinook2024"], "Chinook"),
        (["Deshka king salmon"], "Chinook"),
        (["King Salmon River"], None),
        (["King Salmon River sockeye", "chinook"], "sockeye"),
        (["Taku", "chinook_and_coho"], None),
        (["Pinkut"], None),
    ],
)
def test_the_species_in_a_name(texts, expected):
    assert species_of(*texts) == expected


def test_the_figure_is_the_manuals():
    row = re.search(r"^\| Chinook.*", (ROOT / "docs/hindcast.md").read_text("utf-8"), re.M)[0]
    assert float(row.split("|")[4].split(",")[2]) == CHINOOK_RECRUITS_RATIO


@pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
def test_every_route_warns_of_a_stock_that_only_its_file_calls_chinook(tmp_path):
    broods = cultus.read_broods(ROOT / "examples/broods.csv").head(25).drop("smolts")
    broods.write_csv(file := tmp_path / "chinook.csv")
    cultus.fit(file, model="ricker_drift", draws=100).save(tmp_path / "saved.fit")
    for found in (
        fit := cultus.load(tmp_path / "saved.fit"),
        cultus.scenario_from_fits(fit),
        cultus.assess(file, rates=[0], trials=100),
        cultus.forecast(file, draws=200),
    ):
        assert found.notices().filter(code=CODE)["level"].to_list() == ["serious"], found


@pytest.mark.parametrize(("species", "count"), [("Chinook", 1), ("Sockeye", 0)])
def test_a_column_of_species_tells_it(species, count, tmp_path):
    with warnings.catch_warnings(action="ignore", category=cultus.CultusWarning):
        broods = cultus.read_broods(ROOT / "examples/broods.csv").head(25).drop("smolts")
        broods.with_columns(Species=pl.lit(species)).write_csv(tmp_path / "river.csv")
        fit = cultus.fit(tmp_path / "river.csv", model="ricker_drift", draws=100)
    assert fit.notices().filter(code=CODE).height == count
