"""Tables go to other programs whole, and users' text stays text."""

import zipfile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cultus
from scenarios import companion, one_stock

NAMES = ["<script>alert(1)</script>", "$x_1$", "=1+1", "{=1+1}", "@home", "Skwá:l"]


@pytest.fixture(scope="module")
def table():
    scenario = one_stock(stock=NAMES[0], companions=dict.fromkeys(NAMES[1:], companion()))
    return cultus.simulate(scenario, trials=20).trajectories()


@pytest.mark.parametrize(
    ("suffix", "read"), [("parquet", pl.read_parquet), ("xlsx", pl.read_excel)]
)
def test_a_table_comes_back_as_it_went(table, tmp_path, suffix, read):
    cultus.export(table, path := tmp_path / f"table.{suffix}")
    assert_frame_equal(read(path), table, check_dtypes=False)


def test_a_workbook_holds_no_formula(table, tmp_path):
    cultus.export({"paths": table, "=2+2": table.head()}, path := tmp_path / "book.xlsx")
    with zipfile.ZipFile(path) as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/sheet" in name]
    assert len(sheets) == 2
    assert not any(b"<f>" in sheet or b"<f " in sheet for sheet in sheets)


def test_csv_disarms_formulas_and_keeps_numbers(table, tmp_path):
    table = table.with_columns(change=-1.5)
    cultus.export(table, path := tmp_path / "table.csv")
    back = pl.read_csv(path)
    assert back["stock"].unique(maintain_order=True).to_list() == [
        f"'{name}" if name[0] in "=@" else name for name in NAMES
    ]
    assert_frame_equal(back.drop("stock"), table.drop("stock"))


def test_an_unknown_suffix_is_refused(table, tmp_path):
    with pytest.raises(cultus.InputError, match=r"Did you mean '\.xlsx'"):
        cultus.export(table, tmp_path / "table.xls")
