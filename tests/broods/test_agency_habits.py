"""Small invented files, each with one habit of agencies' tables, and the numbers they must give."""

import csv
from pathlib import Path

import pytest

from cultus import InputError

FILES = Path(__file__).parent / "files"
with (FILES / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))

# For an ambiguous file: the cause that the reader must name, and the option that settles it.
ASKED = {
    "run_table_spawn_harvest.csv": ("run table", {"return_age": 2}),
    "millions_unlabelled.csv": ("millions", {"unit": 1_000_000}),
    "numbered_quantiles.csv": ("recruits could be", {"recruits_column": "recruit50"}),
    "spawners_in_other_column.csv": ("Plover", {"spawners_column": "EFS"}),
    "productive_bare_year.csv": ("run by return year", {"recruits_column": "Return"}),
    "versions_in_one_file.csv": ("Version", {"stock_column": ["Stock", "Version"]}),
}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_each_file_is_read_or_asked_about(read, said, row):
    path, options = FILES / row["file"], {}
    if row["must"] == "ask":
        cause, options = ASKED[row["file"]]
        try:
            read(path)
        except InputError as error:
            said[:] = [str(error)]
        assert any(cause in words and f"{next(iter(options))}=" in words for words in said)
    table = read(path, **options).filter(brood_year=int(row["brood_year"]))
    if row["stock"]:
        table = table.filter(stock=row["stock"])
    expected = [float(row[name]) if row[name] else None for name in ("spawners", "recruits")]
    assert list(table["spawners", "recruits"].row(0)) == pytest.approx(expected, abs=0.5)
    assert len(table) == 1


def test_other_estimates_of_the_total_are_not_ages(read):
    assert read(FILES / "numbered_variants_as_ages.csv").columns[-1] == "recruits"


def test_ages_of_like_size_are_asked_about_and_can_be_declared(read):
    content = "BY,S,r2,r3\n" + "".join(f"{year},50,100,110\n" for year in range(2000, 2008))
    with pytest.raises(InputError, match="age_notation="):
        read(content)
    assert read(content, age_notation="plain")["recruits"][0] == 210


def test_a_stock_with_only_females_is_marked_and_the_others_are_not(read):
    table = read(FILES / "spawners_in_other_column.csv")
    assert table["stock", "female_share"].unique().sort("stock").rows() == [
        ("Plover", None),
        ("Tern", 1),
    ]


def test_a_total_under_any_header_is_known_by_its_numbers(read, said):
    rows = [f"{2000 + at},50,{100 + at},300,{420 + 3 * at}\n" for at in range(8)]
    assert read("BY,S,1.2,1.3,BrdSz\n" + "".join(rows))["recruits"][0] == 420
    assert "Took 'BrdSz' as recruits" in said[0]


@pytest.mark.parametrize("zero", ["", "0", "NA"])
@pytest.mark.parametrize("total", [False, True])
def test_each_stock_has_its_own_notation(read, zero, total):
    lines = ["Stock,BY,S,r4,r5,r1.2,r2.1,r1.3" + ",Recruits" * total]
    for year in range(2000, 2006):
        lines += [f"Elk,{year},90,100,200,{zero},{zero},{zero}" + ",300" * total]
        lines += [f"Fox,{year},90,{zero},{zero},10,30,400" + ",440" * total]
    table = read("\n".join(lines)).filter(brood_year=2002).drop("brood_year")
    assert table.rows() == [("Elk", 90, 300, 100, 200), ("Fox", 90, 440, 40, 400)]


@pytest.mark.parametrize(
    ("code", "options"),
    [("-999", {}), ("-99.0", {}), ("-1", {"missing": -1}), ("n.s.", {"missing": ["n.s.", 0]})],
)
def test_codes_for_no_count(read, said, code, options):
    content = f"BY,S,R\n2000,{code},50\n2001,10,40\n"
    assert read(content)["spawners"].to_list() == [None, 10]
    assert ("missing=" in said[0] and "row 2" in said[0]) == bool(options)
    assert read(content, **options)["spawners"].to_list() == [None, 10]
    assert not any("row 2" in text for text in said)


def test_nines_are_a_code_only_where_they_recur(read):
    def content(times):
        return "BY,S,R\n1999,5,9\n" + "".join(f"{2000 + at},9999,20000\n" for at in range(times))

    assert read(content(1))["spawners"].to_list() == [5, 9999]
    assert read(content(3))["spawners"].null_count() == 3


def test_counts_that_may_be_thousands_are_warned_of(read, said):
    content = "BY,S,R\n" + "".join(f"{2000 + at},33{at}.7,900.2\n" for at in range(6))
    assert read(content)["spawners"][0] == 330.7
    assert "unit=" in said[0]
    read(content, unit=1)
    assert not said


def test_a_repeated_year_with_a_comment_is_no_version(read, said):
    content = "BY,S,R,Remark\n" + "".join(f"{2000 + at},5,9,ok\n" for at in range(9))
    assert 2003 not in read(content + "2003,6,9,revised\n")["brood_year"]
    assert "2003 in creek.csv, row 5 and creek.csv, row 11" in said[0]
    assert read(content + "2003,5,9,again\n").equals(read(content))
    with pytest.raises(InputError, match="2003 of 'creek' is repeated"):
        read(content + "2003,6,9,revised\n2004,6,9,revised\n")


def test_rows_for_each_sex_are_not_taken_for_stocks(read):
    rows = [f"{year},{sex},5,9\n" for year in range(2000, 2009) for sex in ("Male", "Female")]
    with pytest.raises(InputError, match="repeated"):
        read("BY,Sex,S,R\n" + "".join(rows))
