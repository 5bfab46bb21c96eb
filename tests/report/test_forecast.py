"""Counts against the forecast: which counts are used, and what the docs say of them."""

import re
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import cultus
from cultus import InputError, plots
from cultus.plots._counts import against_forecast, read_counts, shipped_counts

ROOT = Path(__file__).parents[2]
OWN = {2008: 400.0, 2010: 0.0}


def test_the_shipped_counts_are_those_of_the_record(hatchery):
    record = ROOT.parent / "shared" / "data" / "cultus_broods.csv"
    if not record.exists():
        pytest.skip("The brood table is not here.")
    counts = dict(pl.read_csv(record).select("brood_year", "spawners").rows())
    counts |= pl.read_csv(record.with_name("cultus_recent.csv"))["brood_year", "spawners"].rows()
    assert shipped_counts(hatchery.scenario) == {year: counts[year] for year in range(2006, 2025)}


def test_each_count_is_drawn_on_its_side_of_the_band(hatchery, ax):
    band = hatchery.trajectories("B", quantity="fence_count").filter(year=2012).row(0, named=True)
    counts = {2007: 5, 2011: 0, 2012: band["fence_count_lower"], 2013: 1e6, 2040: 7}
    plots.forecast(hatchery, "B", counts=counts, ax=ax)
    earlier, inside, below, above = (dots.get_offsets().tolist() for dots in ax.collections[2:])
    assert (earlier, below, above) == ([[2007, 5]], [[2011, 0]], [[2013, 1e6]])
    assert inside == [[2012, counts[2012]]]
    assert ax.lines[0].get_ydata()[2012 - 2006] == band["fence_count_median"]
    assert ax.get_legend().get_texts()[-1].get_text() == "1 count above 95% band"
    assert ax.get_ylim()[0] == 0


@pytest.mark.parametrize(
    "changes", [{"stock": "Sakinaw"}, {"spawners": [3000, 649]}, {"first_year": 2005, "years": 18}]
)
def test_another_stock_or_other_years_get_no_cultus_counts(hatchery, page, ax, changes):
    scenario = hatchery.scenario.replace(changes | {"predator.past_fishing_mortality": []})
    result = cultus.simulate(scenario, trials=80, seed=1)
    assert "forecast" not in page(result).sections
    with pytest.raises(InputError, match="counts: is needed"):
        plots.forecast(result, ax=ax)


def test_the_presets_report_shows_the_counts(hatchery, page):
    assert page(hatchery).table("Forecast")[1][:4] == [
        "Strategy A",
        "11 of 15",
        "2018, 2019, 2020",
        "2011",
    ]


@pytest.mark.parametrize(
    "counts",
    [
        {"2010": 0, 2009: None, 2008: 400},
        {"year": [2008, 2010], "fish": [400, 0]},
        pl.DataFrame({"brood_year": [2008, 2010], "smolts": [9, 9], "spawners": [400, 0]}),
        pl.DataFrame({"stock": [*"BAB"], "year": [2008, 2008, 2010], "count": [400, 9, 0]}),
        pd.DataFrame({"Year": [2008, 2009, 2010], "Fence count": [400, None, 0]}),
        pd.DataFrame({"year": [2008, 2009, 2010], "n": pd.array([400, None, 0], dtype="Int64")}),
        pd.Series(OWN),
    ],
)
def test_forms_of_counts(counts):
    assert read_counts(counts, "B") == OWN


def test_a_run_that_was_already_counted_is_no_test_of_the_forecast(brook, page):
    scenario, counts = brook.replace({"counted_recruits": {"2020": 3000}}), {2024: 1, 2025: 1}
    assert page(scenario, counts=counts).table("Forecast")[1][1:3] == ["0 of 1", "2025"]
    assert "forecast" not in page(scenario, counts={2024: 1}).sections


def test_another_stocks_counts_are_questioned():
    with pytest.warns(cultus.CultusWarning, match="are of 'Kenai', but the forecast is of 'B'"):
        assert read_counts({"stock": ["Kenai"], "year": [2008], "count": [4]}, "B") == {2008: 4}


def test_counts_from_a_file(tmp_path):
    (tmp_path / "counts.csv").write_text("Year;Count\n2008;400\n2009;NA\n2010;0\n")
    assert read_counts(tmp_path / "counts.csv", "B") == OWN


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({2008: -1}, "counts, 2008: -1"),
        ({2008.5: 1}, "counts, year: 2008.5"),
        ({1990: 5}, "none is of a year that was forecast, 2008-2022"),
        ({"year": [2008, 2008], "count": [1, 2]}, "2008 is given twice"),
        ({"year": [2008], "a": [1], "b": [2]}, "has the columns 'year', 'a', 'b'"),
        ([360, 1441], "must be a table, a file or a dict"),
    ],
)
def test_bad_counts(hatchery, ax, counts, message):
    with pytest.raises(InputError, match=message):
        plots.forecast(hatchery, counts=counts, ax=ax)


@pytest.mark.parametrize("percent", [1, 2, 4, 6])
def test_the_table_in_the_docs(hatchery, percent):
    docs = (ROOT / "docs" / "published.md").read_text(encoding="utf-8")
    cells = re.search(rf"^\| {percent}% \| (.*) \|$", docs, re.MULTILINE)[1].split(" | ")
    scenario = hatchery.scenario.replace({"marine_survival.mean": percent / 100})
    result, counts = cultus.simulate(scenario, seed=1), shipped_counts(scenario)
    for action, cell in enumerate(cells):
        sides = against_forecast(result, action, "Cultus", counts, 0.95)["side"].to_list()
        assert cell == ", ".join(str(sides.count(side)) for side in ("inside", "below", "above"))
