"""`read` on a file of each kind, and the advice of every refusal, followed as a user would."""

import csv
import re
import shlex
import warnings
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cultus
from cultus._base.notices import collecting

HERE = Path(__file__).parent
KINDS = HERE / "kinds"
EXPECTED = list(csv.DictReader((KINDS / "expected.csv").read_text().splitlines()))
FILES = [
    path
    for folder in (KINDS, HERE / "files")
    for path in sorted(folder.iterdir())
    if path.suffix in (".csv", ".txt", ".xlsx") and path.name != "expected.csv"
]
# As in `unit=1000 (--unit 1000)`.
OFFER = re.compile(r"(\w+=[^ (].*?) \((--.*?)\)(?:[,.]|$)", re.MULTILINE)

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")


def offers(message):
    """The options that a message gives, as Python's arguments and as flags."""
    return [(eval(f"dict({own})"), shlex.split(flags)) for own, flags in OFFER.findall(message)]


def value(table, row):
    own = table.filter(pl.col("stock").str.contains(row["stock"]), year=int(row["year"]))
    return own[row["column"]].item()


def wanted(row):
    words = {"": None, "true": True, "false": False}
    if row["value"] in words:
        return words[row["value"]]
    digits = len(row["value"].partition(".")[2])
    return pytest.approx(float(row["value"]), abs=0.5 / 10**digits)


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']}-{row['column']}")
def test_each_kind_gives_its_values(row):
    path = KINDS / row["file"]
    if row["must"] == "read":
        assert value(cultus.read(path), row) == wanted(row)
        return
    try:
        with collecting() as said:
            cultus.read(path)
        message = "\n".join(notice.message for notice in said.notices)
    except cultus.InputError as error:
        message = str(error)
    options, _ = offers(message)[0]
    assert value(cultus.read(path, **options), row) == wanted(row)


def test_the_advice_of_every_refusal_works(command):
    views = {cultus.read: [], cultus.read_broods: ["--broods"], cultus.read_runs: ["--runs"]}
    followed = 0
    for path in FILES:
        for reader, flag in views.items():
            try:
                reader(path)
                continue
            except cultus.InputError as error:
                message = str(error)
            assert offers(message) or "cultus.read " in message, message
            if "give what the file has" in message:
                assert len(cultus.read(path))
            for options, flags in offers(message):
                assert len(reader(path, **options)), message
                assert command("read", path, *flag, *flags)[0] == 0, message
                followed += 1
    assert followed > 20


def test_advice_may_take_two_options(read):
    content = "Season,Elk,Fox\n" + "".join(
        f"{year}/{year + 1},{year - 1900},{3 * year}\n" for year in range(2000, 2006)
    )
    with pytest.raises(cultus.InputError) as refusal:
        read(content, reader=cultus.read)
    options, _ = offers(str(refusal.value))[0]
    assert options == {"season_year": "start", "counts_are": "spawners"}
    assert read(content, reader=cultus.read, **options).row(0)[:3] == ("Elk", 2000, 100)
    late = read(content, reader=cultus.read, **options | {"season_year": "end"})
    assert late.row(0)[:3] == ("Elk", 2001, 100)


def test_a_run_is_never_offered_as_the_spawners(read):
    with pytest.raises(cultus.InputError) as refusal:
        read("Year,N_obs\n2000,50\n2001,70\n2002,90\n")
    assert not offers(str(refusal.value))


def test_daily_counts_are_refused_and_no_false_advice_is_given(read):
    rows = (f"{day},{year},{day * 7 % 31}\n" for year in (2000, 2001) for day in range(180, 190))
    with pytest.raises(cultus.InputError, match="None of the options"):
        read("day,year,chinook\n" + "".join(rows), reader=cultus.read)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_table_stands_for_its_file(path, tmp_path):
    try:
        table = cultus.read(path)
    except cultus.InputError as error:
        options = offers(str(error))[0][0]
        table = cultus.read(path, **options)
    else:
        options = {}
    table.write_csv(saved := tmp_path / "tidy.csv")
    assert_frame_equal(cultus.read(table), table)
    assert_frame_equal(cultus.read(saved), table)
    assert_frame_equal(cultus.status(table), cultus.status(path, **options))


@pytest.mark.parametrize("name", ["runs.csv", "broods.csv"])
def test_a_fit_of_the_table_is_that_of_its_file(name):
    path = HERE.parents[1] / "examples" / name
    first, second = (cultus.fit(own, draws=100).summary() for own in (path, cultus.read(path)))
    assert_frame_equal(first, second)


@pytest.mark.parametrize("name", ["runs.csv", "cultus/counts.csv"])
def test_a_forecast_and_a_plan_of_the_table_are_those_of_its_file(name):
    sources = (path := HERE.parents[1] / "examples" / name), cultus.read(path)
    assert_frame_equal(*(cultus.forecast(own, draws=100).summary() for own in sources))
    if name != "runs.csv":  # whose state-space fit is slow
        small = {"rates": [0], "gains": [2], "trials": 100, "progress": False}
        assert_frame_equal(*(cultus.plan(own, **small).needed() for own in sources))


def test_options_are_saved_beside_the_file_and_used_next_year(tmp_path, command):
    path = tmp_path / "rivers.csv"
    path.write_text("Year,Élan,Fox\n2000,10,500\n2001,20,700\n2002,15,600\n")
    assert command("read", path, "--counts-are", "spawners", "--save-options")[0] == 0
    saved = tmp_path / "rivers.csv.cultus.toml"
    assert 'format = 1\ncounts_are = "spawners"\n' in saved.read_text()
    path.write_text(path.read_text() + "2003,30,800\n")
    assert cultus.status(path)["spawners"].to_list() == [10, 20, 15, 30, 500, 700, 600, 800]
    assert cultus.read(path, counts_are="run")["run"][0] == 10
    renamed = path.rename(tmp_path / "rivers_2004.csv")
    assert len(cultus.read(renamed, options_file=saved)) == 8


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("format = 2", "newer"),
        ("spawner_column = 'S'", "Did you mean 'spawners_column'"),
        ("unit = 'many'", "finite number"),
        ("unit = ", "line 1|end of document"),
    ],
)
def test_a_bad_file_of_options_is_named(tmp_path, content, cause):
    (saved := tmp_path / "mine.toml").write_text(content)
    with pytest.raises(cultus.InputError, match=f"mine.toml.*({cause})"):
        cultus.read(KINDS / "spawners_only.csv", options_file=saved)


def test_what_was_found_and_what_was_not_used_is_said(command):
    code, _, err = command("read", KINDS / "season_for_year.csv", "--season-year", "start")
    assert code == 0
    assert "Found spawners." in err
    assert "not used: 'Visits'" in err
    with warnings.catch_warnings(action="error"):
        cultus.read(KINDS / "spawners_only.csv")
