"""Ages, totals, runs and unfinished broods."""

import pytest

from cultus import InputError

YEARS = range(2000, 2010)


def staircase(blank, total=False, last_return=2012, fish=(100, 600, 290, 10), until=2010):
    """Ages 3 to 6, with `blank` for each return after `last_return`."""
    lines = ["Brood year,Spawners,Age 3,Age 4,Age 5,Age 6" + ",Total" * total]
    for year in range(2000, until):
        back = [count for age, count in enumerate(fish, 3) if year + age <= last_return]
        cells = [year, 500 if year <= last_return else blank, *back, *[blank] * (4 - len(back))]
        lines.append(",".join(map(str, cells + [sum(back)] * total)))
    return "\n".join(lines) + "\n"


def by_age(header):
    return f"Brood year,Spawners,{header}\n" + "".join(f"{y},500,10,200,3000\n" for y in YEARS)


@pytest.mark.parametrize(
    "header",
    [
        "1.1,1.2,1.3",
        "-0.2,-2.1,-2.2",
        "X1.1,X0.3,X1.3",
        "Age 1.1,1.2,1.3 or 2.2",
        "r1_1,r1_2,r1_3",
        "r11,r12,r13",
        '"1,1","1,2","1,3"',
        "1.1000000000000001,1.2,2.2000000000000002",
        "32,42,52",
        "recruits_age31,recruits_age43,recruits_age53",
        "3₂,4₂,5₂",
        "3.2,4.2,5.2",
        "3,4,5",
        "3.0,4.0,5.0",
        "r3,r4,r5",
        "Age-3,Age-4,Age-5+",
        "3 yr olds,4 yr olds,5 yr olds",
    ],
)
def test_notations_give_total_age(read, header):
    table = read(by_age(header)).drop("stock")
    assert table.columns[3:] == ["recruits_age3", "recruits_age4", "recruits_age5"]
    assert table.row(0) == (2000, 500, 3210, 10, 200, 3000)


def test_classes_of_one_age_are_summed(read):
    assert read(by_age("1.2,1.3,2.2")).row(0)[3:] == (3210, 10, 3200)


def test_ages_that_fit_two_notations_are_asked_about(read):
    content = by_age("21,31,32")
    with pytest.raises(InputError, match="age_notation="):
        read(content)
    assert read(content, age_notation="european").columns[-1] == "recruits_age6"
    assert read(content, age_notation="gilbert-rich").columns[-1] == "recruits_age3"


@pytest.mark.parametrize("header", ["0.2,0.3,02-Jan", "0.2,,1.3", "0.2,0.3,45293"])
def test_an_age_whose_header_is_spoilt_is_not_left_out_of_the_sum(read, header):
    with pytest.raises(InputError, match="its age cannot be read"):
        read(by_age(header))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("1.2,1.3,Total", "100,300,400"),
        ("Total return,1.2,1.3", "400,100,300"),
        ("1.2,1.3,Age 4,Age 5", "100,300,100,300"),
        ("1.2,1.3,,4,5", "100,300,,25%,75%"),
        ("1.2,1.3,1.2,1.3", "100,300,0.25,0.75"),
        ("r4,r5,ER_Age4,ER_Age5,catch4,catch5", "100,300,0.1,0.2,7,8"),
        ("1.2,1.3,Total Run", "100,300,999"),
        ("1.2,1.3,Total", "100,300,999"),
        ("1.2,1.3,Return,Total Return", "100,300,999,400"),
    ],
)
def test_a_total_is_never_added_to_its_parts_nor_a_run_taken_for_it(read, header, row):
    table = read(f"Brood year,Spawners,{header}\n" + "".join(f"{y},50,{row}\n" for y in YEARS))
    assert table.row(0)[3:] == (400, 100, 300)


def test_a_banner_tells_returns_from_catch_by_age(read):
    head = ",,Catch,,Return,\nBrood year,Spawners,4,5,4,5\n"
    assert read(head + "".join(f"{y},50,7,8,100,300\n" for y in YEARS)).row(0)[3] == 400


def test_two_sets_of_ages_and_no_total_are_refused(read):
    with pytest.raises(InputError, match="by age could be"):
        read("BY,S,wild_r4,wild_r5,hatchery_r4,hatchery_r5\n2000,5,10,20,30,40\n")


def test_a_total_that_differs_from_its_ages_is_used_and_said(read, said):
    table = read("BY,S,r4,r5,Recruits\n" + "".join(f"{y},50,100,300,450\n" for y in YEARS))
    assert set(table["recruits"]) == {450}
    assert "differs from the sum" in said[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Brood year,Escapement,Total Run", "100,300"),
        ("Return year,Escapement,Recruits", "100,300"),
        ("Year,Escapement,Total", "100,300"),
        ("Year,Escapement,Return", "100,300"),
        ("Year,Escapement,1.2,1.3", "100,100,200"),
        ("Year,Escapement,Age 4,Age 5,Total run", "400,100,200,300"),
        ("Brood year,Escapement,Catch,Total return", "100,200,300"),
        ("Brood year,Escapement,Sport catch,Net catch,Return", "100,50,150,300"),
    ],
)
def test_a_run_by_return_year_is_refused(read, header, row):
    with pytest.raises(InputError, match=r"(recruits|year)_column="):
        read(f"{header}\n" + "".join(f"{year},{row}\n" for year in YEARS))


def test_the_user_can_say_that_returns_are_by_brood(read):
    content = "Year,Escapement,Return\n" + "".join(f"{year},100,300\n" for year in YEARS)
    assert read(content, recruits_column="Return")["recruits"][0] == 300
    assert read(content, year_column="Year")["recruits"][0] == 300


@pytest.mark.parametrize("total", [False, True])
@pytest.mark.parametrize("blank", ["", "NA", 0])
@pytest.mark.parametrize("until", [2010, 2016])
def test_unfinished_broods_are_null_but_a_rare_age_is_not_waited_for(
    read, said, blank, total, until
):
    table = read(staircase(blank, total, until=until))
    assert table["recruits"].to_list() == [1000] * 7 + [990] + [None] * (until - 2008)
    assert table.row(7)[4:] == (100, 600, 290, None)
    assert table.row(9)[4:] == (100, None, None, None)
    assert any("Recruits are null" in text and "creek 2008-" in text for text in said)
    assert read(table).equals(table)


def test_a_return_year_that_was_not_sampled_spoils_the_broods_that_needed_it(read):
    lines = staircase("", last_return=2020).splitlines()
    for year, age in ((2003, 3), (2002, 4), (2001, 5), (2000, 6)):
        cells = lines[year - 1999].split(",")
        cells[age - 1] = "0"
        lines[year - 1999] = ",".join(cells)
    assert read("\n".join(lines))["recruits"].to_list()[:5] == [990, None, None, None, 1000]


def test_first_broods_that_came_back_before_sampling_began_are_null(read):
    content = staircase("", last_return=2020).replace("2000,500,100,600", "2000,500,,")
    assert read(content)["recruits"].to_list()[:2] == [None, 1000]


def test_a_true_zero_is_kept(read):
    content = staircase("").replace("2003,500,100,600,290,10", "2003,500,0,0,0,0")
    assert read(content)["recruits"][3] == 0


def test_a_blank_total_is_filled_only_when_the_ages_are_all_in(read, said):
    content = staircase("", True, fish=(100, 600, 270, 30))
    content = content.replace(",1000\n2007", ",\n2007").replace(",970\n", ",\n")
    assert read(content)["recruits"].to_list()[6:8] == [1000, None]
    assert any("leaves the total blank" in text for text in said)


def test_totals_stand_where_ages_were_not_sampled(read, said):
    content = staircase("", True, last_return=2020) + "2010,500,,,,,800\n2011,500,0,0,0,0,700\n"
    assert [row[3:5] for row in read(content).rows()[-2:]] == [(800, None), (700, None)]
    assert any("Totals with no ages" in text and "2011" in text for text in said)


def test_an_age_too_old_for_any_brood_yet_is_not_assumed_rare(read):
    table = read("BY,S,r3,r4,r5\n2020,50,10,400,0\n2021,50,12,0,0\n")
    assert table["recruits"].to_list() == [None, None]


def test_without_ages_last_zeros_are_null_and_a_sudden_fall_is_said(read, said):
    content = "BY,S,R\n" + "".join(f"{year},100,300\n" for year in YEARS) + "2010,100,9\n"
    assert read(content)["recruits"][-1] == 9
    assert "creek 2010" in said[0]
    assert read(content + "2011,100,0\n")["recruits"].to_list()[-3:] == [300, None, None]


@pytest.mark.parametrize(
    ("header", "done", "undone"), [("complete", "Y", "N"), ("Notes", "", "Incomplete return")]
)
def test_the_file_may_mark_a_brood_unfinished(read, header, done, undone):
    table = read(f"BY,S,R,{header}\n2000,5,9,{done}\n2001,5,3,{undone}\n")
    assert table["recruits"].to_list() == [9, None]


def test_a_stock_has_no_fish_at_an_age_that_only_another_has(read):
    def sheet(*ages):
        return [["BY", "S", *ages], *([year, 5, 40, 50] for year in YEARS)]

    table = read({"North": sheet(1.2, 1.3), "South": sheet(1.1, 1.2)})
    assert table.row(2)[3:] == (90, 0, 40, 50)
    assert table.row(12)[3:] == (90, 40, 50, 0)
    assert read(table).equals(table)


def test_percentages_by_age_are_not_summed_as_fish(read):
    content = "BY,S,Age 4,Age 5\n2000,50,40,60\n2001,50,30,70\n2002,50,35,\n"
    with pytest.raises(InputError, match="no column of recruits"):
        read(content)


def test_ages_that_may_be_years_at_sea_are_said(read, said):
    assert read(by_age("1,2,3"))["recruits"][0] == 3210
    assert "years at sea" in said[0]


def test_one_large_brood_does_not_make_a_main_age_look_rare(read):
    table = read("BY,S,r4,r5\n2000,50,70,30\n2001,50,70,30\n2002,50,7000,\n")
    assert table["recruits"].to_list() == [100, 100, None]
