"""Encodings, separators, numbers and frames."""

import logging
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
import typer
from typer.testing import CliRunner

from cultus import InputError
from cultus._cli.read import read as read_command

EXAMPLE = Path(__file__).parents[2] / "examples" / "broods.csv"
PLAIN = "stock,brood_year,spawners,recruits\nRivière,1990,1200,3400.5\nRivière,1991,800,12500\n"
ROWS = [("Rivière", 1990, 1200, 3400.5), ("Rivière", 1991, 800, 12500)]
HEAD = "brood_year,spawners,recruits\n"


def test_the_example_is_tidy_and_only_its_unfinished_broods_are_judged(read, said, caplog):
    with caplog.at_level(logging.INFO, "cultus"):
        table = read(EXAMPLE)
    counts = ["spawners", "recruits", "smolts", *(f"recruits_age{age}" for age in (3, 4, 5))]
    assert table.schema == pl.Schema(
        {"stock": pl.String, "brood_year": pl.Int64} | dict.fromkeys(counts, pl.Float64)
    )
    assert table.row(3) == ("Cultus", 1951, 13143, 174068, 388873, 3498, 166043, 4527)
    assert table["recruits"].null_count() == 5
    (warning,) = said
    assert "not finished returning" in warning
    assert "Cultus 2020-2021" in warning
    assert "recruits from 'Total recruits'" in caplog.text
    assert "Smolts stay in the rows" in caplog.text


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"],
)
def test_encodings(read, encoding):
    assert read(PLAIN.encode(encoding)).rows() == ROWS


def test_a_guessed_encoding_is_said_and_can_be_set(read, said):
    data = PLAIN.replace("Rivière", "Озерная").encode("cp1251")
    read(data)
    assert "encoding=" in said[0]
    assert read(data, encoding="cp1251")["stock"][0] == "Озерная"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", ", "),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace("3400.5", "3.400,5").replace("1200", "1.200"),
        PLAIN.replace(",", ";").replace("3400.5", "3\u202f400,5").replace("1200", "1\xa0200"),
        PLAIN.replace("1200", '"1,200"').replace("12500", "1.25e4"),
        PLAIN.replace("3400.5", '"3400,5"'),
        PLAIN.replace("1200", "1'200").replace("1990", "1990.0"),
        PLAIN.replace("1200", "\uff11\uff12\uff10\uff10"),
    ],
)
def test_separators_and_marks(read, content):
    assert read(content).rows() == ROWS


@pytest.mark.parametrize("cell", ["1200 a", "1200*", "1200²", "1200ᵇ", '"1,200 a,b"', "1200[1]"])
def test_footnote_marks_are_dropped_and_said(read, said, cell):
    assert read(PLAIN.replace("1200", cell).replace("1991", "1991c")).rows() == ROWS
    assert "Footnote" in said[0]


@pytest.mark.parametrize("cell", ["", "NA", "#N/A", "n/a", "NaN", "-", "ND", ".", "#DIV/0!"])
def test_ways_to_write_a_blank(read, cell):
    assert read(PLAIN.replace("1200", cell))["spawners"].to_list() == [None, 800]


@pytest.mark.parametrize(
    "cell", ["12k", "<100", "about 5", "(300)", "12 34", "inf", "1e999", "5%", "1½", "1_000"]
)
def test_a_cell_that_is_no_count_is_named(read, said, cell):
    assert read(PLAIN.replace("1200", cell))["spawners"][0] is None
    assert "row 2 (brood year 1990), column 'spawners'" in said[0]


def test_a_negative_count_is_named(read, said):
    assert read(PLAIN.replace("12500", "-12"))["recruits"][1] is None
    assert "row 3 (brood year 1991), column 'recruits': '-12' is a negative count" in said[0]


def test_a_mark_that_reads_both_ways_is_asked_about(read):
    content = "brood_year;spawners;recruits\n1990;1.200;3.400\n"
    with pytest.raises(InputError, match=r"row 2: '1.200'.*decimal="):
        read(content)
    assert read(content, decimal=",")["spawners"][0] == 1200
    assert read(content, decimal=".")["spawners"][0] == 1.2


def test_another_column_can_show_the_mark(read):
    assert read("brood_year;spawners;recruits;R/S\n1990;1.200;3.400;2,83\n")["spawners"][0] == 1200


def test_mixed_marks_are_refused(read):
    with pytest.raises(InputError, match="different decimal marks"):
        read("brood_year;spawners;recruits\n1990;12,5;34.5\n")


def test_stored_numbers_in_a_workbook_ignore_the_decimal_option(read):
    rows = [["Brood year", "Spawners", "Recruits"], [1990, 1.234, "5,5"]]
    assert read({"Creek": rows}, decimal=",").row(0) == ("Creek", 1990, 1.234, 5.5)


@pytest.mark.parametrize(
    "content",
    [
        HEAD + "1990,22,300,5789\n1991,800,900\n",
        HEAD + "1990,22,300,\n1991,800,900\n1992,700,900\n",
        HEAD + "1990,22,300,789\n",
    ],
)
def test_unquoted_thousands_never_slip_into_the_next_column(read, content):
    with pytest.raises(InputError, match="row 2 has 4 cells under 3 headers"):
        read(content)


def test_an_open_quote_does_not_swallow_rows(read):
    with pytest.raises(InputError, match=r"row 2.*quotation mark"):
        read('brood_year,spawners,recruits,note\n1990,1,2,"low\n1991,3,4,\n')


def test_a_file_cut_short_is_said(read, said):
    read(HEAD + "1990,100,200\n1991,100,300\n1992,10")
    assert "cut short" in said[0]


def test_frames(read):
    frame = pl.DataFrame(ROWS, ["stock", "BY", "S", "R"], orient="row")
    old = pd.DataFrame(frame.to_dict(as_series=False))
    dated = frame.with_columns(pl.date("BY", 1, 1).alias("BY"), pl.col("S").cast(pl.Decimal(9, 3)))
    for source in (frame, frame.lazy(), dated, old, old.set_index("BY"), old.convert_dtypes()):
        assert read(source).rows() == ROWS
    unnamed = pd.DataFrame({"S": [5, pd.NA], "R": [7, float("nan")]}, index=[1990, 1991])
    assert read(unnamed).rows() == [("stock", 1990, 5, 7), ("stock", 1991, None, None)]


def test_pandas_needs_no_pyarrow():
    code = (
        "import sys; sys.modules['pyarrow'] = None; import pandas as pd;"
        "from cultus._tables import read_broods;"
        "print(read_broods(pd.DataFrame({'stock':['a'],'BY':[1990],'S':[1],'R':[2]})).row(0))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "('a', 1990, 1.0, 2.0)"


def test_its_own_output_reads_back(read, tmp_path):
    table = read(EXAMPLE)
    table.write_parquet(tmp_path / "t.parquet")
    table.write_excel(tmp_path / "t.xlsx")
    for source in (table, table.write_csv(), tmp_path / "t.parquet", tmp_path / "t.xlsx"):
        assert read(source).equals(table)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (HEAD, {}, "no rows with a year"),
        (HEAD + "90,1,2\n", {}, "Write years in full"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a table"),
        (b"\xd0\xcf\x11\xe0 old", {}, "damaged xls workbook"),
        (Path("nowhere.csv"), {}, "cannot be opened"),
        (Path(), {}, "cannot be opened"),
        ([1, 2], {}, "a list cannot be read"),
        (PLAIN, {"sheet": "A"}, "not a workbook"),
        (PLAIN, {"encoding": "klingon"}, "encoding: 'klingon'"),
        (PLAIN, {"encoding": "ascii"}, "not ascii text"),
        (PLAIN, {"decimal": ";"}, "decimal: ';'"),
        (PLAIN, {"unit": 0}, "unit: 0"),
        (PLAIN, {"age_notation": "europe"}, "Did you mean 'european'"),
        (PLAIN, {"spawners_column": 2}, "as text"),
        (PLAIN, {"spawners_column": "spawnerz"}, "Did you mean 'spawners'"),
        (PLAIN, {"recruits_column": "spawners"}, "named for two things"),
    ],
)
def test_bad_sources_and_options(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_the_command_passes_its_options_on(tmp_path):
    path = tmp_path / "two.csv"
    path.write_text("who;when;a;b\nX;1990;1,5;3\nY;1990;2;4\n")
    app = typer.Typer()
    app.command()(read_command)
    options = "--stock X --stock-column who --year-column when --spawners-column a"
    options += " --recruits-column b --unit 1000 --decimal , --format csv"
    result = CliRunner().invoke(app, [str(path), *options.split()], catch_exceptions=False)
    table = pl.read_csv(result.stdout.strip().encode())
    assert table["stock", "brood_year", "spawners", "recruits"].rows() == [("X", 1990, 1500, 3000)]


def test_one_stray_byte_does_not_garble_every_name(read, said):
    content = HEAD.replace("brood", "stock,brood")
    content += "".join(f"Rivière,{year},5,9\n" for year in range(1990, 2010))
    assert set(read(content.encode() + b"note \xe9\n")["stock"]) == {"Rivière"}
    assert "not UTF-8" in said[0]


def test_tabs_are_not_taken_for_spaces_between_thousands(read):
    content = "BY\tS\tR\n" + "".join(f"{year}\t333.33\t1,000.00\n" for year in range(1990, 2000))
    assert read(content).row(0) == ("creek", 1990, 333.33, 1000)
