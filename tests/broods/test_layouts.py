"""Titles, headers, stocks, sheets and the names of columns."""

import pytest

from cultus import InputError

BODY = "1990,1200,3400\n1991,800,500\n"
HEAD = "Brood Year,Spawners,Recruits\n"
ROWS = [(1990, 1200, 3400), (1991, 800, 500)]
SHEET = [["Brood Year", "Spawners", "Recruits"], *ROWS]


def counts(table):
    return table.select("brood_year", "spawners", "recruits").rows()


@pytest.mark.parametrize(
    "header",
    [
        "BY,S,R",
        "Byr,Sp,Rec_total",
        "broodyr,spwn,rec",
        "BROODYEAR,TOTALSPAWNERS,TOTALRECRUITS",
        "Brood.Year,Escap.,Total Return",
        "BroodYear,TotalEscapement,AEQ_recruitment",
        "year,stock,recruits",
        "Year class,Parent escapement,Brood return",
        "Brood yeara,Escapementb,Returnc",
        "Brood year¹,No. of spawners²,Recruits3",
        "Année de ponte,Géniteurs,Recrues",
        '"Brood\nyear","Spawning\nescapement (S)","Adult\nrecruits (R)"',
        "Brood,,Total\nYear,Escapement,Return",
        "Brood,Escapement,Total\nYear,Weir,Return",
        "Brood year,Spawners,Recruits\n,(fish),(fish)",
        "Brood year,Spawners,Recruits\n---,---,---",
        "Returns by brood year\n\nYear,Escapement,Return",
        "Creek sockeye, escapement goal 700 thousand\nBrood year,Spawners,Recruits",
        "Source:,Agency,\nBrood years,1990-1991,\n\nBrood year,Spawners,Recruits",
        '"",spawners,recruits',
        "spawners,recruits",
    ],
)
def test_headers(read, header):
    assert counts(read(f"{header}\n{BODY}")) == ROWS


@pytest.mark.parametrize(
    "content",
    [
        '"","year","spwn","rec"\n"1",1990,1200,3400\n"2",1991,800,500\n',
        '"year" "spwn" "rec"\n"1" 1990 1200 3400\n"2" 1991 800 500\n',
        HEAD + "1991,800,500\n,,\n\n1990,1200,3400\n",
        HEAD + BODY + "Total,2000,3900\n10-yr avg,1000,1950\n1990-91,1,2\n\na Counted by weir.\n",
        HEAD + "1990,1200,3400\n-continued-\n" + HEAD + "1991,800,500\n",
        HEAD + BODY + "\nReturn year,Catch,Escapement\n1990,5,6\n",
        "Return year,Brood year,Spawners,Recruits\n1994,1990,1200,3400\n1995,1991,800,500\n",
        "BY,Spawners,Spawners CV,Recruits,ln(R/S),Escapement goal,Spawner method\n"
        "1990,1200,0.1,3400,1,900,weir\n1991,800,0.2,500,-1,900,weir\n",
    ],
)
def test_what_surrounds_the_table(read, content):
    assert counts(read(content)) == ROWS


@pytest.mark.parametrize("year", ["199O", "19900", "", "1992-93", "1992.5"])
def test_a_brood_with_a_bad_year_is_never_dropped_unseen(read, said, year):
    content = f"BY,S,R,Note\n1989,1,2,\n{year},5,6,weir count\n1993,1,2,\n"
    assert read(content)["brood_year"].to_list() == [1989, 1993]
    assert f"row 3, column 'BY': '{year}' is not a year" in said[0]
    with pytest.raises(InputError, match="is not a year"):
        read(content + f"{year},5,6,\n1995,1,2,\n")


def test_a_first_brood_with_no_year_is_not_taken_for_a_header(read, said):
    assert counts(read(HEAD + ",500,600\n" + BODY)) == ROWS
    assert "row 2" in said[0]


def test_a_repeated_year_names_both_rows(read):
    with pytest.raises(InputError, match=r"row 4: brood year 1990 .* repeated from .*row 2"):
        read(HEAD + BODY + "1990,5,6\n")


def test_the_total_of_several_spawner_columns_is_taken(read, said):
    content = ",Escapement,,,\nBrood year,Hatchery,Wild,Total,Recruits\n1990,10,90,100,300\n"
    assert counts(read(content)) == [(1990, 100, 300)]
    assert read(content)["wild_spawners"].to_list() == [90]
    assert counts(read(content, spawners_column="wild")) == [(1990, 90, 300)]
    assert said == []


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Upper Creek spawners,Middle Creek spawners,recruits", "spawners_column"),
        ("Total escapement,Spawners,recruits", "spawners_column"),
        ("Spawners,Spawners,recruits", "spawners_column"),
        ("spawners,first recruits total,second recruits total", "recruits_column"),
    ],
)
def test_a_real_choice_is_left_to_the_user(read, header, field):
    with pytest.raises(InputError, match=rf"could be '.*', '.*{field}="):
        read(f"brood_year,{header}\n1990,10,20,30\n")


def test_columns_of_one_name_can_be_told_apart(read):
    content = "BY,Spawners,Spawners,R\n1990,10,20,30\n"
    assert counts(read(content, spawners_column="Spawners #2")) == [(1990, 20, 30)]


def test_females_alone_are_said(read, said):
    assert counts(read("BY,EFS,R\n" + BODY)) == ROWS
    assert "only some" in said[0]


@pytest.mark.parametrize(
    "header",
    [
        "Brood year,Spawners (thousands),Recruits (x 1000)",
        "Brood year,Spawners (000s),Recruits (1000s)",
        "Brood year,Spawners,Recruits\n,thousands,('000)",
        "Creek sockeye in thousands of fish\nBrood year,Spawners,Recruits",
    ],
)
def test_units_are_turned_into_fish(read, header):
    assert counts(read(f"{header}\n1990,1.2,3.4\n1991,0.8,0.5\n")) == ROWS


@pytest.mark.parametrize(
    "header",
    ["BY,Spawners (thousands),Recruits", "Escapement is in thousands\nBY,Spawners,Recruits"],
)
def test_a_unit_for_one_column_only_is_asked_about(read, header):
    with pytest.raises(InputError, match="unit="):
        read(f"{header}\n1990,1.2,3.4\n")
    assert counts(read(f"{header}\n1990,1.2,3.4\n", unit=1000)) == ROWS[:1]


def test_a_unit_holds_on_later_pages(read):
    table = read(f"In thousands\n{HEAD}1990,1.2,3.4\nPage 2\n{HEAD}1991,0.8,0.5\n")
    assert counts(table) == ROWS


def test_smolts_of_the_youngest_age_stay_in_their_row(read, said):
    content = "BY,S,R,age2_smolt,age1_smolt,smolt survival\n1990,10,20,5,700,0.1\n"
    assert read(content)["smolts"].to_list() == [700]
    assert "smolts_column=" in said[0]
    assert read(content, smolts_column="age2_smolt")["smolts"].to_list() == [5]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("stock.id,species,stock,BY,S,R\n7,Coho,A,1990,1,2\n8,Coho,B,1990,1,2\n", ["A", "B"]),
        ("CUid,CUnm,BY,S,R\n1,A,1990,1,2\n2,B,1990,1,2\n", ["A", "B"]),
        ("river,species,BY,S,R\nA,Coho,1990,1,2\nA,Chum,1991,1,2\n", ["A Coho", "A Chum"]),
        ("stock,river,BY,S,R\nX,A,1990,1,2\nX,B,1990,1,2\n", ["A", "B"]),
        ("run,BY,S,R\nearly,1990,1,2\nlate,1990,1,2\n", ["early", "late"]),
        ("stock,BY,S,R\nA,1990,1,2\n,1991,1,2\nB,1990,1,2\n", ["A", "A", "B"]),
        ("stock,BY,spawners,R\n1,1990,1,2\n2,1991,1,2\n", ["1", "2"]),
        (f"North\n{HEAD}1990,1,2\n\nSouth\n{HEAD}1990,1,2\n", ["North", "South"]),
        (HEAD + "1990,1,2\n", ["creek"]),
    ],
)
def test_stock_names(read, content, names):
    assert read(content)["stock"].to_list() == names


def test_choosing_stocks(read):
    content = "stock,BY,S,R\nEarly Elk,1990,1,2\nLate Elk,1990,3,4\nFox_Creek,1990,-5,6\n"
    assert read(content, stock="late")["stock"].to_list() == ["Late Elk"]
    assert read(content, stock=["early elk", "Late Elk"]).height == 2
    with pytest.raises(InputError, match="could be 'Early Elk', 'Late Elk'"):
        read(content, stock="Elk")
    with pytest.raises(InputError, match=r"'Fix Creek' is not in the table.*'Fox_Creek'"):
        read(content, stock="Fix Creek")


def test_a_workbook_of_one_stock_a_sheet(read, said):
    book = {
        "ReadMe": [["Byr", "Brood Year"], ["Sp", "Spawners"], ["Updated", 2021]],
        "North": SHEET,
        "South ": [["South creek"], [], *([None, *row] for row in SHEET)],
        "Catch": [["Year", "Catch"], [1990, 5]],
        "hidden": SHEET,
        "Empty": [],
    }
    table = read(book)
    assert table["stock"].to_list() == ["North", "North", "South", "South"]
    assert counts(table) == ROWS * 2
    assert [("Hidden" in text, "'Catch'" in text) for text in said] == [(1, 0), (0, 1)]
    assert read(book, sheet="south")["stock"].to_list() == ["South", "South"]
    with pytest.raises(InputError, match="Did you mean 'North'"):
        read(book, sheet="Norht")


def test_a_default_sheet_name_gives_way_to_the_file_name(read):
    assert read({"Sheet1": SHEET})["stock"][0] == "creek"


def test_errors_give_the_row_that_the_spreadsheet_shows(read, said):
    read({"A": [[], [], *SHEET, [1992, -1, 5]]})
    assert "sheet 'A', row 6 " in said[0]


def test_many_stocks_give_one_warning(read, said):
    rows = "".join(f"s{at},1990,5,9\ns{at},1991,5,0\n" for at in range(28))
    assert read("stock,BY,S,R\n" + rows)["recruits"].null_count() == 28
    assert len([text for text in said if "Zero recruits" in text]) == 1
    assert len(said) <= 2


@pytest.mark.parametrize("header", ["broodstock", "Brood stock"])
def test_broodstock_is_neither_the_stock_nor_the_spawners(read, header):
    rows = "".join(f"{year},50,100,900\n" for year in range(1990, 1996))
    assert set(read(f"BY,{header},spawners,R\n{rows}")["stock"]) == {"creek"}
    with pytest.raises(InputError, match="no column of spawners"):
        read(f"BY,{header},weir,R\n{rows}")
