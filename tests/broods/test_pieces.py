"""One pair of stocks, written in many shapes and pieces, must always give the same counts."""

import random

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cultus
from cultus._base.notices import collecting

YEARS = range(2000, 2016)
_rng = random.Random(3)
# Two parts of each year's spawners.
FISH = {year: (_rng.randrange(3000, 9000), _rng.randrange(200, 2500)) for year in YEARS}
FIRST, SECOND = ([own[at] for own in FISH.values()] for at in (0, 1))
WHOLE = [a + b for a, b in FISH.values()]

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")


def written(header, *rows):
    """In a row, {y} is the year, {a} and {b} are the parts, {t} their sum and {p} a's share."""
    lines = [
        row.format(y=y, a=a, b=b, t=a + b, p=a / (a + b), q=b / (a + b), pct=100 * b / (a + b))
        for y, (a, b) in FISH.items()
        for row in rows
    ]
    return "\n".join([header, *lines]) + "\n"


def across(years):
    rows = ["", *years], ["Elk", *FIRST], ["Fox", *SECOND]
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.fixture
def anything(read):
    return lambda *arguments, **options: read(*arguments, reader=cultus.read, **options)


@pytest.mark.parametrize(
    "content",
    [
        written("Year,Female spawners,Male spawners", "{y},{a},{b}"),
        written("Year,esc_F,esc_M", "{y},{a},{b}"),
        written("Year,Adult escapement,Jack escapement", "{y},{a},{b}"),
        written("Year,Small spawners,Large spawners,2SW spawners", "{y},{a},{b},99"),
        written("Year,Spawners 1SW,Spawners 2SW,Spawners 3SW", "{y},{a},{b},0"),
        written("Year,Spawners (grilse),Spawners (MSW)", "{y},{a},{b}"),
        written("Year,Maiden spawners,Repeat spawners", "{y},{a},{b}"),
        written(",Escapement,,\nYear,Male,Female,Total", "{y},{a},{b},{t}"),
        written("Spawners at the weir\nYear,Males,Females", "{y},{a},{b}"),
        written("Spawners at the weir\nYear,Males,Females,Total", "{y},{a},{b},{t}"),
        written("Spawners of the Elk\nYear,1SW,MSW", "{y},{a},{b}"),
        written("Year,Sex,Spawners", "{y},F,{a}", "{y},M,{b}"),
        written("Year,Sex,S", "{y},Female,{a}", "{y},Male,{b}"),
        written("Year,Sea age,Spawners", "{y},1SW,{a}", "{y},MSW,{b}"),
        written("Year,Sea_age,Spawners", "{y},1,{a}", "{y},2,{b}"),
        written("Year,Sex,Total spawners,Fish sampled", "{y},F,{t},40", "{y},M,{t},55"),
        written("Year,Weir count,Mean length", "{y},{t},{b}"),
        written("Brood year   Total escapement   Mean length", "{y}   {t:,}   {b}"),
        written("Season,Spawners", "{y},{t}"),
        written("Year,one-sea-winter spawners,multi-sea-winter spawners", "{y},{a},{b}"),
        written("Year,Small salmon spawners,Large salmon spawners", "{y},{a},{b}"),
        written("Spawners of the Elk\nYear,Grilse,Salmon", "{y},{a},{b}"),
        written("Year,Sp1SW,SpMSW,1SW returns,MSW returns", "{y},{a},{b},{t},{t}"),
        written("Year,Spawners,X25.,X50.,X75.", "{y},{t},{b},{t},{t}"),
    ],
    ids=lambda content: content[:45],
)
def test_the_pieces_of_a_count_are_summed(anything, content):
    assert anything(content)["spawners"].to_list() == WHOLE


@pytest.mark.parametrize(
    "content",
    [
        written("Year,Wild spawners,Hatchery spawners", "{y},{a},{b}"),
        written("Year,spawners_w,spawners_h", "{y},{a},{b}"),
        written("Year,NOS,HOS,Spawners", "{y},{a},{b},{t}"),
        written("Year,NOS,HOS", "{y},{a},{b}"),
        written("Year,NOSAIJ,pHOSij", "{y},{a},{q}"),
        written("Year,Escapement,Hatchery-origin escapement", "{y},{t},{b}"),
        written("Year,Natural spawners,pHOS", "{y},{t},{q}"),
        written("Year,Natural-origin spawners,pHOS", "{y},{a},{q}"),
        written("Year,Spawners,fwild", "{y},{t},{p}"),
        written("Year,Total spawner returns,Wild spawner returns", "{y},{t},{a}"),
        written("Year,Escapement,Wild", "{y},{t},{a}"),
        written("Year,Spawners,% hatchery", "{y},{t},{pct}"),
        written("Year,Spawners,Hatchery origin", "{y},{t},{pct}%"),
        written("Year,Spawners,prop_natural", "{y},{t},{p}"),
        written("Year,Spawners,Proportion of wild spawners", "{y},{t},{p}"),
        written("Year,Spawners,Hatchery fraction of spawners", "{y},{t},{q}"),
        written("Year,Spawners,pNOS,pNOB", "{y},{t},{p},0.5"),
        written("year,S_obs,n_W_obs,n_H_obs", "{y},{t},{p},{q}"),
        written("Year,Origin,Spawners", "{y},Natural,{a}", "{y},Hatchery,{b}"),
        written("Year,Origin,Escapement", "{y},W,{a}", "{y},H,{b}"),
        written(
            "Year,Origin,Sex,Spawners",
            *(f"{{y}},{r}" for r in ("W,F,{a}", "W,M,0", "H,F,0", "H,M,{b}")),
        ),
        written("Escapement\nYear,Natural,Hatchery,Total", "{y},{a},{b},{t}"),
        written(
            "Year,Wild female esc,Wild male esc,Hatchery female esc,Hatchery male esc",
            "{y},{a},0,0,{b}",
        ),
    ],
    ids=lambda content: content[:45],
)
def test_all_spawners_are_parents_and_the_wild_ones_are_known(anything, content):
    table = anything(content)
    assert table["spawners"].to_list() == pytest.approx(WHOLE)
    assert table["wild_spawners"].to_list() == pytest.approx(FIRST)


def test_a_doubtful_column_of_origin_is_a_serious_notice_until_it_is_settled(tmp_path):
    (path := tmp_path / "elk.csv").write_text(written("Year,Spawners,Hatchery", "{y},{t},{b}"))
    with pytest.warns(cultus.SeriousWarning, match="hatchery_column="):
        assert cultus.status(path, generation=4)["spawners"].to_list() == WHOLE
    for options, fish in (
        ({"hatchery_column": "Hatchery"}, FIRST),
        ({"ignore_column": "Hatchery"}, WHOLE),
    ):
        with collecting() as said:
            assert cultus.status(path, generation=4, **options)["spawners"].to_list() == fish
        assert not said.notices


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("escapements.csv", written("Year,Elk,Fox,Total", "{y},{a},{b},{t}")),
        ("a.csv", written("Sockeye escapement by stream\nYear,Elk,Fox", "{y},{a},{b}")),
        ("a.csv", written(",Escapement,\nYear,Elk,Fox", "{y},{a},{b}")),
        ("a.csv", written(",Escapement,,Catch,\nYear,Elk,Fox,Elk,Fox", "{y},{a},{b},5,7")),
        ("a.csv", written(",Elk,,Fox,\nYear,Spawners,SE,Spawners,SE", "{y},{a},90,{b},70")),
        ("a.csv", written("Year,Elk_esc,Elk_cv,Fox_esc,Fox_cv", "{y},{a},0.1,{b},0.2")),
        ("a.csv", written("BY,Elk S,Elk R,Fox S,Fox R", "{y},{a},{t},{b},{a}")),
        ("a.csv", written("Area,Year,Spawners", "Elk,{y},{a}", "Fox,{y},{b}")),
        ("a.csv", across([f"Esc_{year}" for year in YEARS])),
        ("a.csv", written("Year,esc.Elk,esc.Fox", "{y},{a},{b}")),
        ("a.csv", written("Year,Elk spawners,CV,Fox spawners,CV", "{y},{a},0.1,{b},0.2")),
        ("a.csv", written("Year,Elk weir count,Fox weir count", "{y},{a},{b}")),
        (
            "a.csv",
            written(
                "Brood year,Elk spawners,Elk recruits,Fox spawners,Fox recruits",
                "{y},{a},{t},{b},{a}",
            ),
        ),
        ("a.csv", written("Elk,,,Fox,\nYear,Spawners,,Year,Spawners", "{y},{a},,{y},{b}")),
        ("escapement.csv", across(YEARS)),
        ("escapement.csv", across(YEARS) + "\nTotal," + ",".join(map(str, WHOLE))),
    ],
    ids=lambda content: content[:45],
)
def test_stocks_side_by_side(anything, name, content):
    table = anything(content, name)
    assert table["stock"].to_list() == ["Elk"] * len(YEARS) + ["Fox"] * len(YEARS)
    assert table["spawners"].to_list() == FIRST + SECOND


@pytest.mark.parametrize(
    "header",
    [
        "Weir escapement,Aerial escapement",
        "Spawners (low),Spawners (high)",
        "Spawners above the falls,Spawners below the falls",
        "Escapement 1,Escapement 2",
        "Weir count,Sonar count",
    ],
)
def test_rival_estimates_and_reaches_are_no_stocks(anything, header):
    content = written(f"Year,{header}", "{y},{a},{b}")
    with pytest.raises(cultus.InputError, match="could be"):
        anything(content)
    assert anything(content, spawners_column=header.split(","))["spawners"].to_list() == WHOLE


def test_years_across_the_top_that_say_nothing_are_asked_about(anything):
    with pytest.raises(cultus.InputError, match="counts_are='spawners'") as refusal:
        anything(across(YEARS))
    assert "value" not in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        written("Year,Spawners,Repeat spawners (%),Catch", "{y},{t},{pct},0"),
        written("Year,Spawners,p_kelt,Catch", "{y},{t},{q},0"),
        written("Year,Total spawners,Repeat spawners,Catch", "{y},{t},{b},0"),
        written("Year,Maiden spawners,Repeat spawners,Catch", "{y},{a},{b},0"),
    ],
    ids=lambda content: content[:45],
)
def test_repeat_spawners_are_parents_but_no_recruits(anything, content):
    table = anything(content, return_age=4)
    assert table["spawners"].to_list() == WHOLE
    assert table["recruits"].to_list()[:-4] == pytest.approx(FIRST[4:])
    table = anything(content, return_age=4, repeat_spawners="included")
    assert table["recruits"].to_list()[:-4] == WHOLE[4:]


def test_a_column_of_ages_is_no_sample(anything):
    header = "Run year,Brood year,Age of the fish,Escapement"
    rows = (f"{y},{y - age},{age},{n * y}" for y in YEARS for age, n in ((4, 300), (5, 100)))
    assert anything("\n".join([header, *rows])).select("age4", "age5").row(0) == (75, 25)


def test_a_file_of_catches_is_not_taken_for_spawners(anything):
    with pytest.raises(cultus.InputError, match="no column of spawners"):
        anything(written("Commercial catch\nYear,Elk,Fox", "{y},{a},{b}"), "escapement.csv")


def test_runs_or_smolts_alone(anything):
    assert anything(written("Year,Run size", "{y},{t}"))["run"].to_list() == WHOLE
    assert anything(written("Year,Smolts", "{y},{t}"))["smolts"].to_list() == WHOLE


def test_hatchery_fish_are_not_recruits_and_the_fit_knows_it(anything):
    table = anything(written("Year,Spawners,pHOS,Catch", "{y},{t},{q},{t}"), return_age=3)
    assert table["recruits"].to_list()[:-3] == pytest.approx([2 * wild for wild in FIRST[3:]])
    assert table["run"].to_list() == [2 * fish for fish in WHOLE]
    broods = table.select("stock", "spawners", "recruits", brood_year="year")
    first, second = (cultus.fit(own, draws=100).summary() for own in (table, broods))
    assert first["median"].to_list() == second["median"].to_list()
    found = cultus.assess(table, rates=[0], trials=100, progress=False)
    assert found.status()["spawners"].to_list() == pytest.approx(FIRST)
    assert found.summary()["recent_rate"].item() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("header", "kept", "left"),
    [
        ("exclude", "FALSE", "TRUE"),
        ("Exclude from SR", "", "fence failed"),
        ("UseFlag", "1", "0"),
        ("include_in_model", "Y", "N"),
        ("Flag", "ok", "Exclude: flood"),
    ],
)
def test_flags_take_a_brood_out_of_the_fit_but_not_the_status(anything, header, kept, left):
    content = written(f"BY,S,R,{header}", "{y},{a},{t}," + kept)
    content = content.replace(f"{WHOLE[5]},{kept}\n", f"{WHOLE[5]},{left}\n")
    table = anything(content)
    assert table.filter("excluded")["year"].to_list() == [2005]
    plain = anything(content, ignore_column=header)
    assert cultus.status(table).equals(cultus.status(plain))
    if header == "exclude":
        fits = cultus.fit(table, draws=100), cultus.fit(plain, draws=100, exclude=[2005])
        assert fits[0].summary().equals(fits[1].summary())
        assert "broods_flagged" in fits[0].notices()["code"]


def test_other_columns_of_yes_and_no_are_no_flags(anything):
    content = written("BY,S,R,Include jacks,Personal use", "{y},{a},{t},no,0")
    assert not anything(content)["excluded"].any()
    assert not anything(written("BY,S,R,excluded", "{y},{a},{t},{b}"))["excluded"].any()


def test_effective_samples_and_the_cv_of_a_difference(anything):
    content = written(
        "Year,Esc,Run,p4,p5,cv_E,cv_N,efn", "{y},300,700,0.25,0.75,0.1,0.0714285714,40"
    )
    row = anything(content).row(0, named=True)
    assert (row["age4"], row["age5"]) == (10, 30)
    # The errors of the escapement, the harvest and the run are 30, 40 and 50 fish.
    assert row["cv_harvest"] == pytest.approx(40 / 400)


def test_a_bad_sheet_costs_only_itself(anything, said):
    sound = [["Year", "Spawners"], *zip(YEARS, WHOLE, strict=True)]
    rivals = [["Year", "Spawners", "Spawners"], *((y, *own) for y, own in FISH.items())]
    remarks = [["Year", "Spawners"], [2001, "see the log"], [2003, 400]]
    table = anything({"Elk": sound, "Fox": rivals, "Changes": remarks})
    assert table["stock"].unique().to_list() == ["Elk"]
    assert "'Fox'" in said[0]
    assert "'Changes'" in said[0]


def test_a_workbook_may_hold_tables_of_each_kind(anything):
    broods = [["Brood year", "Spawners", "Recruits"], *((y, *own) for y, own in FISH.items())]
    table = anything(
        {"Elk": broods, "Fox": [["Year", "Spawners"], *zip(YEARS, WHOLE, strict=True)]}
    )
    assert table["spawners"].to_list() == FIRST + WHOLE
    assert cultus.status(table)["spawners"].to_list() == FIRST + WHOLE


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.integers(0, len(YEARS) - 1),
    st.sampled_from(["S", "R"]),
    st.sampled_from(["lost", "-7", "1e99"]),
)
def test_one_bad_cell_changes_no_other(at, column, cell):
    cells = {"S": [*map(str, FIRST)], "R": [*map(str, WHOLE)]}
    cells[column][at] = cell
    with collecting() as said:
        table = cultus.read(pl.DataFrame({"BY": YEARS, **cells}))
    for name, header, fish in (("spawners", "S", FIRST), ("recruits", "R", WHOLE)):
        expected = [None if (i, header) == (at, column) else n for i, n in enumerate(fish)]
        assert table[name].to_list() == expected
    assert "bad_cells" in [notice.code for notice in said.notices if notice.level == 0]
