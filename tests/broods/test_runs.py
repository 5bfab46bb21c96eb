"""Run tables in their many forms, against one stock whose every fish is known."""

import random
import re
import warnings
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cultus import InputError, read_broods, read_runs
from cultus._cli import app
from cultus._tables import broods_from_runs, is_run_table, read_counts

YEARS = range(2000, 2016)
AGES = (3, 4, 5)
REFERENCES = Path(__file__).parents[3] / "shared" / "references"


def stock(seed=1):
    """The returns by brood and age, and all that can be said of each year."""
    rng = random.Random(seed)
    back = {
        (brood, age): round(rng.uniform(0.5, 1.5) * size)
        for brood in range(1990, 2016)
        for age, size in zip(AGES, (900, 7000, 2500), strict=True)
    }
    years = []
    for year in YEARS:
        fish = [back[year - age, age] for age in AGES]
        run = sum(fish)
        harvest = round(run * rng.uniform(0.2, 0.6))
        years.append(
            {
                "year": year,
                "s": run - harvest,
                "h": harvest,
                "run": run,
                "rate": harvest / run,
                "rate_percent": f"{100 * harvest / run}%",
                "half": harvest / 2,
                "fish": fish,
                "shares": [each / run for each in fish],
                "percent": [100 * each / run for each in fish],
                "signed": [f"{100 * each / run}%" for each in fish],
                "sample": [each / run * (150 + year % 50) for each in fish],
                "spawned": [each / run * (run - harvest) for each in fish],
                "caught": [each / run * harvest for each in fish],
            }
        )
    return back, years


def written(header, fields, years=None):
    lines = [header]
    for year in years or stock()[1]:
        cells = [year.get(name, name) for name in fields.split()]
        cells = [each for cell in cells for each in (cell if isinstance(cell, list) else [cell])]
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


FORMS = [
    ("year,escapement,harvest,age3,age4,age5", "year s h sample"),
    ("Year,Spawner,Run,A3,A4,A5", "year s run shares"),
    ("yr,S,N,A3,A4,A5", "year s run fish"),
    ("Year,Catch,Total run,1.1,1.2,1.3", "year h run percent"),
    ("Return year,Escapement,Total return,Age 3,Age 4,Age 5", "year s run fish"),
    ("Return year,Escapement,Age 3,Age 4,Age 5", "year s fish"),
    ("Year,Escapement,Harvest,Return,Age 3,Age 4,Age 5", "year s h run fish"),
    ("Year,Escapement,Harvest,Age 3,Age 4,Age 5", "year s h fish"),
    ("Year,Escapement,Harvest,Age 3,Age 4,Age 5", "year s h spawned"),
    ("Year,Escapement,Harvest,% 3,% 4,% 5", "year s h signed"),
    ("Year,Spn,Total.Harvest,Total.Run,RunAge3,RunAge4,RunAge5", "year s h run shares"),
    ("Year,TE,CDN Harvest,Total Harvest,Total ER,p3,p4,p5", "year s half h rate_percent shares"),
    ("Year,Escape,Total ER,Age3,Age4,Age5", "year s rate_percent shares"),
    ("year,S_obs,F_rate,n_age3_obs,n_age4_obs,n_age5_obs", "year s rate sample"),
    ("Year,Esc,Commercial catch,Sport catch,a32,a42,a52", "year s half half2 shares"),
    ("year,S,H,esc3,esc4,esc5,catch3,catch4,catch5", "year s h spawned caught"),
    ("year,esc.age3,esc.age4,esc.age5,catch.age3,catch.age4,catch.age5", "year spawned caught"),
    ("Year,Esc,Sport catch,Inriver run,Marine catch,a3,a4,a5", "year s half inriver half2 shares"),
    ("year,S,H,n3,n4,n5,p3,p4,p5", "year s h sample shares"),
]


@pytest.mark.parametrize(("header", "fields"), FORMS)
@settings(max_examples=3, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 10**6))
def test_every_form_gives_the_same_runs_and_broods(tmp_path_factory, header, fields, seed):
    back, years = stock(seed)
    for year in years:
        year["half"], year["half2"] = year["half"] - 9, year["half"] + 9
        year["inriver"] = year["s"] + year["half"]
    (path := tmp_path_factory.getbasetemp() / "runs.csv").write_text(written(header, fields, years))
    with warnings.catch_warnings(record=True, action="always") as caught:
        table, broods, counts = read_runs(path), read_broods(path), read_counts(path)
        rebuilt, again = broods_from_runs(table), read_runs(table)
    assert any("Broods were rebuilt" in str(each.message) for each in caught)
    for row, year in zip(table.iter_rows(named=True), years, strict=True):
        assert (row["escapement"], row["harvest"]) == pytest.approx((year["s"], year["h"]))
        sample = [row[f"age{age}"] for age in AGES]
        assert [n / sum(sample) for n in sample] == pytest.approx(year["shares"])
        assert sum(sample) == pytest.approx(sum(year["sample"]) if "sample" in fields else 100)
    whole = [sum(back[b, age] for age in AGES) if b <= 2010 else None for b in YEARS]
    assert broods["recruits"].to_list() == pytest.approx(whole)
    assert counts.equals(table)
    assert rebuilt.equals(broods)
    assert again.equals(table)


def test_the_effective_sample_size_scales_shares_and_caps_counts(runs):
    def sizes(fields, size):
        table = runs(written("year,S,H,age3,age4,age5", f"year s h {fields}"), sample_size=size)
        return table.select(pl.sum_horizontal("^age.*$")).to_series().to_list()

    assert sizes("shares", 300) == pytest.approx([300] * 16)
    assert sizes("sample", 160) == pytest.approx([min(160, 150 + y % 50) for y in YEARS])


def test_a_year_with_no_sample_is_null_and_spoils_only_its_broods(runs, read, said):
    years = stock()[1]
    years[8]["shares"], years[9]["shares"] = [0, 0, 0], ["", "", ""]
    content = written(*FORMS[1], years)
    assert runs(content).filter(pl.col("age4").is_null())["year"].to_list() == [2008, 2009]
    lost = read(content).filter(pl.col("recruits").is_null(), pl.col("brood_year") < 2011)
    assert lost["brood_year"].to_list() == [2003, 2004, 2005, 2006]
    assert any("no age sample" in words and "2008-2009" in words for words in said)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("spawn,harvest,harvest_cv,spawn_cv", "1000,500,0.2,0.1"),
        ("Escapement,CV,Harvest,CV", "1000,0.1,500,0.2"),
        ("Escapement,SE,CV,Harvest,SE,CV", "1000,100,10%,500,100,20%"),
        ("Escapement,Escapement SE,Catch,cv.catch", "1000,100,500,0.2"),
        ("S,cv.S,H,cv.hv", "1000,10,500,20"),
    ],
)
def test_each_cv_finds_its_count(runs, header, cells):
    assert runs(f"year,{header}\n2000,{cells}\n").row(0)[2:] == (1000, 0.1, 500, 0.2)


def test_indices_keep_their_names_and_cvs(runs):
    table = runs(
        "year,escapement,Aerial index,index_weir,index_weir_cv,harvest\n2000,9,3,8,0.1,4\n"
    )
    assert table.row(0, named=True) == {
        **{"stock": "creek", "year": 2000, "escapement": 9, "escapement_cv": None},
        **{"harvest": 4, "harvest_cv": None, "index_aerial": 3, "index_aerial_cv": None},
        **{"index_weir": 8, "index_weir_cv": 0.1},
    }


@pytest.mark.parametrize("reader", ["read", "runs"])
@pytest.mark.parametrize(
    ("header", "fields", "name", "cell", "fault"),
    [
        (*FORMS[3], "h", 99_000, "harvest, 99,000, exceeds the run"),
        (*FORMS[6], "h", 99_000, "harvest, 99,000, exceeds the run"),
        (*FORMS[1], "s", 99_000, "escapement, 99,000, exceeds the run"),
        (*FORMS[1], "shares", [0.1, 0.5, 0.2], "sum to 0.8, not 1"),
        (*FORMS[1], "shares", [0.1, 7, 0.2], "sum to 7.3, not 1"),
        (*FORMS[9], "signed", ["10%", "90%", "20%"], "sum to 120, not 100"),
        (*FORMS[12], "rate_percent", "104%", "leaves no escapement"),
        ("year,S,S_cv,H,a3,a4,a5", "year s cv h shares", "cv", 0, "CV must be above 0"),
        ("year,S,H,H_cv,a3,a4,a5", "year s h cv shares", "cv", -0.2, "is a negative"),
    ],
)
def test_an_impossible_year_is_named(request, said, reader, header, fields, name, cell, fault):
    years = [year | {"cv": 0.1} for year in stock()[1]]
    years[4][name] = cell
    assert len(request.getfixturevalue(reader)(written(header, fields, years))) == len(years)
    assert re.search(rf"row 6 \(year 2004\).*{re.escape(fault)}", said[0])


def test_shares_that_lack_a_rare_age_are_scaled_with_a_warning(runs, said):
    years = stock()[1]
    years[4]["shares"] = [0.08, 0.64, 0.24]
    assert runs(written(*FORMS[1], years))["age5"][4] == pytest.approx(25)
    assert "row 6" in said[0]


def test_returns_that_may_be_either_kind_are_asked_about(read):
    content = written("Year,Escapement,Return,Age 3,Age 4,Age 5", "year s run fish")
    with pytest.raises(InputError, match=r"recruits_column=.*run_column="):
        read(content)
    back, years = stock()
    assert read(content, recruits_column="Return")["recruits"][0] == years[0]["run"]
    assert read(content, run_column="Return")["recruits_age4"][0] == back[2000, 4]


@pytest.mark.parametrize("options", [{"recruits_column": "N"}, {"year_column": "yr"}])
def test_a_run_named_as_recruits_is_warned_of(read, said, options):
    read(written(*FORMS[2]), **options)
    assert any("looks like each year's run" in words for words in said)


@pytest.mark.parametrize("year", ["Year", "Brood year"])
def test_a_sample_alone_is_never_recruits(read, year):
    with pytest.raises(InputError, match="no harvest or run"):
        read(written(f"{year},Escapement,Age 3,Age 4,Age 5", "year s sample"))
    header = f"{year},Escapement,Recruits age 3,Recruits age 4,Recruits age 5"
    assert read(written(header, "year s sample"))["recruits"][0] == pytest.approx(150)


def test_harvests_that_may_overlap_are_asked_about(runs):
    content = "year,S,Harvest method A1,Harvest old,Harvest new\n2000,9,1,2,7\n"
    with pytest.raises(InputError, match="harvest_column="):
        runs(content)
    assert runs(content, harvest_column=["Harvest old", "Harvest new"])["harvest"][0] == 9


def test_a_table_of_both_kinds_gives_each_reader_its_own(read, runs):
    back, years = stock()
    for year in years:
        year["recruits"] = [back[year["year"], age] for age in AGES]
    content = written("Brood year,Escapement,Catch,Run,r3,r4,r5", "year s h run recruits", years)
    assert read(content)["recruits_age4"][0] == back[2000, 4]
    assert runs(content).columns[-1] == "harvest_cv"
    assert read(content, reader=read_counts)["harvest"][0] == years[0]["h"]


def test_females_alone_make_no_run(read):
    with pytest.raises(InputError, match="females only"):
        read(written("Year,EFS,Run,A3,A4,A5", "year s run shares"))


def test_spawners_alone_are_counts_but_no_broods(read, said):
    content = "stock,year,spawners,trend_spawners\nElk,2000,10,8\n"
    table = read(content, reader=read_counts)
    assert is_run_table(table)
    assert table["escapement", "harvest", "trend_spawners"].row(0) == (10, None, 8)
    assert not said
    assert broods_from_runs(table).row(0) == ("Elk", 2000, 10, None)
    with pytest.raises(InputError, match="no column of recruits"):
        read(content)


@pytest.mark.skipif(not REFERENCES.is_dir(), reason="The agencies' files are not here.")
@pytest.mark.parametrize("name", ["speel_runs.csv", "chilkat_runs.csv"])
def test_the_agencies_run_tables_are_read_as_they_stand(runs, said, name):
    table = runs(REFERENCES / name)
    plain = pl.read_csv(REFERENCES / name, infer_schema_length=None)
    sampled = pl.when(pl.sum_horizontal("^age.*$") > 0).then(pl.col("^age.*$"))
    assert not said
    assert table[plain.columns].rows() == plain.with_columns(sampled).rows()


@pytest.mark.parametrize(
    ("header", "fields"),
    [
        ("Year,Escapement,Catch,Age 3,Age 4,Age 5,Total", "year s h sample size"),
        ("year,S_obs,n_H_obs,F_rate,n_age3_obs,n_age4_obs,n_age5_obs", "year s 3 rate sample"),
        ("Year,Escapement,Catch,Q1,Q2,A3,A4,A5", "year s h 2 5 shares"),
    ],
)
def test_sample_sizes_hatchery_fish_and_ratings_are_passed_over(read, header, fields):
    back, years = stock()
    years = [year | {"size": sum(year["sample"])} for year in years]
    table = read(written(header, fields, years))
    assert table["recruits"][0] == pytest.approx(sum(back[2000, age] for age in AGES))


def test_ages_of_the_run_beside_recruits_are_not_their_parts(read, runs):
    back, years = stock()
    years = [year | {"r": sum(back[year["year"], age] for age in AGES)} for year in years]
    content = written("year,S,H,N.age.3,N.age.4,N.age.5,R", "year s h fish r", years)
    assert read(content).columns[-1] == "recruits"
    assert runs(content)["age4"][0] == pytest.approx(years[0]["percent"][1])


@pytest.mark.parametrize(
    ("header", "fields"),
    [
        ("Brood year,Escapement,Return year,Harvest", "year s later h"),
        ("Return year,Parent escapement,Total return", "later s run"),
    ],
)
def test_parents_beside_their_returns_make_no_run_table(runs, header, fields):
    years = [year | {"later": year["year"] + 2} for year in stock()[1]]
    with pytest.raises(InputError, match="of an earlier year"):
        runs(written(header, fields, years))


@pytest.mark.parametrize("form", [FORMS[1], FORMS[9], FORMS[12]])
def test_decimal_commas_are_shown_by_the_shares(runs, form):
    content = written(*form)
    assert runs(content.replace(",", ";").replace(".", ",")).equals(runs(content))


def test_the_command_prints_runs_or_broods(capsys):
    example = str(Path(__file__).parents[2] / "examples" / "runs.csv")
    for flags, header in (
        (["--runs", "--sample-size", "50", "--missing", "-1"], "stock,year,escapement,"),
        (["--broods", "--harvest-column", "harvest"], "stock,brood_year,spawners,recruits,"),
        ([], "stock,year,spawners,recruits,run,"),
    ):
        with warnings.catch_warnings(action="ignore"):
            app(["read", example, "--format", "csv", *flags], standalone_mode=False)
        assert capsys.readouterr().out.startswith(header)


def test_each_stock_has_its_own_notation(runs):
    content = "Stock,Year,S,H,Age 4,Age 5,1.2,1.3\nElk,2000,9,4,0.3,0.7,,\nFox,2000,9,4,,,60,40\n"
    assert runs(content)["age4", "age5"].rows() == [(30, 70), (60, 40)]


def test_a_harvest_that_may_be_by_brood_is_not_kept(read):
    table = read("brood_year,spawners,harvest,recruits\n2000,9,4,20\n", reader=read_counts)
    assert "harvest" not in table.columns
