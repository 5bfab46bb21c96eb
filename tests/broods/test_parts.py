"""Jacks and hatchery fish, which are parts of other counts."""

import polars as pl
import pytest

from cultus._fit.counts import is_tidy
from cultus._stocks.history import histories

PARTS = ["jacks", "hatchery_smolts", "hatchery_recruits"]


def table(header, *columns):
    rows = (
        [2000 + at, *(fish + 7 * at * (at % 3) * (at < 5) for fish in columns)] for at in range(8)
    )
    return "\n".join([f"brood_year,{header}", *(",".join(map(str, row)) for row in rows)])


WHOLE = table(
    "Spawners,Jacks,Smolts,Hatchery smolts,Recruits,Hatchery recruits", 900, 40, 8000, 500, 2000, 90
)


def test_parts_are_read_beside_their_wholes_and_read_back(read, said):
    broods = read(WHOLE)
    assert broods.select("spawners", "smolts", "recruits", *PARTS).row(0) == (
        *(900, 8000, 2000),
        *(40, 500, 90),
    )
    assert not said
    assert is_tidy(broods)
    assert read(broods.write_csv()).equals(broods)


def test_parts_beside_recruits_by_age_are_no_ages(read, said):
    header = "spawners,jacks,recruits_age4,recruits_age5,hatchery_recruits"
    broods = read(table(header, 900, 40, 1500, 300, 90))
    assert broods.select("recruits", "jacks", "hatchery_recruits").row(0) == (1800, 40, 90)
    assert not said


@pytest.mark.parametrize(
    "header",
    [
        "adult spawners,jacks,recruits",
        "spawners,recruits,Jacks",
        "spawners,hatchery smolts released,recruits",
        "spawners,hatchery smolts,recruits",
    ],
)
def test_what_is_no_part_of_a_count_is_left_out(read, header):
    assert not set(PARTS) & set(read(table(header, 900, 400, 300)).columns)


def test_hatchery_smolts_are_no_part_of_wild_smolts(read):
    broods = read(table("spawners,wild smolts,hatchery smolts,recruits", 900, 8000, 500, 2000))
    assert broods["smolts"][0] == 8000
    assert "hatchery_smolts" not in broods


def test_a_part_above_its_whole_is_left_out_with_its_row(read, said):
    broods = read(WHOLE.replace("2000,900,40", "2000,900,950"))
    assert "jacks" not in broods
    assert "brood year 2000" in said[0]
    assert not is_tidy(broods.with_columns(jacks=pl.col("spawners") + 1))


def test_a_history_dates_hatchery_smolts_as_it_does_smolts(read):
    (history,) = histories(read(WHOLE), smolt_shift=2, exclude=[2003])
    parts = history.counts.parts
    assert (parts["jacks"][2000], parts["hatchery_smolts"][1998]) == (40, 500)
    assert 2003 in parts["jacks"]
    assert 2003 not in parts["hatchery_recruits"]
