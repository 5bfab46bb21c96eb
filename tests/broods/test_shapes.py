"""Long tables, and tables with years across the top, give what the ordinary table gives."""

import re

import pytest

from cultus import InputError

YEARS = range(2000, 2010)
AGES = (4, 5)


def spawners(year):
    return 100 + 7 * (year % 13)


def back(brood, age):
    return 10 * age * (brood % 7 + 3) + (age == 5) * 300


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def check(table):
    expected = (2002, spawners(2002), back(2002, 4) + back(2002, 5), back(2002, 4), back(2002, 5))
    assert table.filter(brood_year=2002).drop("stock").rows() == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("header", "codes"),
    [
        ("age", {4: "4", 5: "5"}),
        ("Age class", {4: "1.2", 5: "1.3"}),
        ("age", {4: "42", 5: "52"}),
        ("total_age", {4: "Age 4", 5: "Age 5"}),
        ("fw_age,ocean_age", {4: "1,2", 5: "2,2"}),
    ],
)
@pytest.mark.parametrize("value", ["recruits", "count"])
def test_a_row_for_each_age(read, header, codes, value):
    rows = [(y, codes[age], spawners(y), back(y, age)) for age in AGES for y in YEARS]
    check(read(lines(f"brood_year,{header},spawners,{value}", rows)))


def test_two_years_give_the_age_whatever_its_column_counts(read):
    rows = [(y, y + age, age - 2, spawners(y), back(y, age)) for y in YEARS for age in AGES]
    check(read(lines("brood_year,return_year,age,spawners,recruits", rows)))


def test_escapement_may_belong_to_the_return_year_of_a_row(read, said):
    rows = [
        (y, back(y - 4, 4) + back(y - 5, 5), spawners(y), back(y - age, age), age, y - age)
        for y in YEARS
        for age in AGES
    ]
    check(read(lines("return_year,total_returns,escapement,recruits,age,brood_year", rows)))
    assert any("rebuilt" in words for words in said)


def test_escapement_and_catch_by_age_are_summed_by_return_year(read):
    rows = []
    for y in YEARS:
        run = back(y - 4, 4) + back(y - 5, 5)
        for age in AGES:
            escaped = spawners(y) * back(y - age, age) / run
            rows.append((y - age, y, age, escaped, back(y - age, age) - escaped))
    check(read(lines("brood_year,return_year,age,escapement,catch", rows)))


def test_escapement_by_brood_and_age_is_not_the_parents(read):
    rows = [(y, age, back(y, age) // 2, back(y, age)) for y in YEARS for age in AGES]
    with pytest.raises(InputError, match="cannot be the brood's parents"):
        read(lines("brood_year,age,escapement,recruits", rows))


def test_faults_in_a_long_table_name_their_own_row(read, said):
    rows = [[y, age, spawners(y), back(y, age)] for y in YEARS for age in AGES]
    for column, cell, fault in ((3, "lost", "not a number"), (2, 1, "differs")):
        changed = [list(row) for row in rows]
        changed[5][column] = cell
        read(lines("brood_year,age,spawners,recruits", changed))
        assert re.search(f"row 7.*{fault}", said[0])
    rows[5][1] = 4
    with pytest.raises(InputError, match=r"row 7.*repeated"):
        read(lines("brood_year,age,spawners,recruits", rows))


def test_a_row_for_each_measure_with_its_unit_and_cv(runs):
    rows = [
        (y, *measure)
        for y in YEARS
        for measure in (("Escapement", 1.5, "thousands", 0.1), ("Catch", 0.7, "thousands", 0.2))
    ]
    table = runs(lines("year,parameter,estimate,units,cv", rows))
    assert table.row(0) == ("creek", 2000, 1500, 0.1, 700, 0.2)


@pytest.mark.parametrize("prefix", ["", "X"])
def test_years_across_the_top(read, prefix):
    rows = [["Escapement", *map(spawners, YEARS), 120]]
    rows += [[f"Age {age}", *(back(y, age) for y in YEARS), 400] for age in AGES]
    header = ",".join(["Brood year", *(f"{prefix}{year}" for year in YEARS), "Mean"])
    check(read("Table 3. Returns to the creek\n" + lines(header, rows)))


def test_years_across_a_sheet_of_several_stocks(read, said):
    sheet = [
        ["Brood tables, in thousands of fish"],
        ["Stock", None, *YEARS],
        ["Elk", "Spawners", *[1] * 10],
        [None, "Recruits", *[2] * 10],
        ["Fox", "Spawners", *[3] * 10],
        [None, "Recruits", *[4] * 9, "lost"],
    ]
    read({"Sheet1": sheet})
    assert "row 6 (year 2009), column 'Recruits': 'lost'" in said[0]
    sheet[-1].pop()
    table = read({"Sheet1": sheet}).filter(brood_year=2003)
    assert table.rows() == [("Elk", 2003, 1000, 2000), ("Fox", 2003, 3000, 4000)]


def test_a_faulty_summary_sheet_does_not_condemn_the_workbook(read, said):
    summary = [["Year", *YEARS], ["Escapement", *[1] * 10], ["Escapement", *[2] * 10]]
    assert len(read({"Elk": [["BY", "S", "R"], [1990, 5, 9]], "Summary": summary})) == 1
    assert "Tables were left out" in said[0]
