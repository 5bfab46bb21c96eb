"""Columns that resemble a code, a total or a harvest, and what settles whether they are one."""

import pytest

from cultus._tables import read_counts


def table(header, row, years=10):
    lines = (",".join(map(str, (2000 + at, *row(at)))) for at in range(years))
    return "\n".join([header, *lines]) + "\n"


def heard(said, words):
    return any(words in each for each in said)


def test_a_few_fractional_spawners_are_fish(read, said):
    assert read(table("BY,S,R", lambda at: (2.5 + at / 2.5, 9)))["spawners"][0] == 2.5
    assert heard(said, "unit=")


@pytest.mark.parametrize(("usual", "blanks"), [(9000, 0), (300, 3), (80_000, 3)])
def test_scattered_nines_are_counts_where_they_fit_their_column(read, said, usual, blanks):
    content = table("BY,S,R", lambda at: (9999 if at in (1, 4, 8) else usual + at, 2 * usual))
    assert read(content)["spawners"].null_count() == blanks
    assert heard(said, "no count")
    assert read(content, missing=9999)["spawners"].null_count() == 3


def test_a_stock_may_be_numbered_9999(read):
    content = table("BY,StockID,S,R", lambda at: (9999 if at < 5 else 12, 50 + at, 90))
    assert set(read(content)["stock"]) == {"9999", "12"}


@pytest.mark.parametrize(
    "header",
    ["S,R,TE", "Spawners,Return,TR", "S,R,Females", "index_spawners,R,x", "har_spawners,har_rec,x"],
)
def test_a_short_header_does_not_displace_the_counts(read, header):
    found = read(table(f"BY,{header}", lambda at: (100 + at, 300, 12)))
    assert found["spawners", "recruits"].row(0) == (100, 300)


def test_older_ages_may_come_in_fixed_and_nearly_equal_shares(read, said):
    assert read(table("BY,S,r4,r5", lambda at: (50, 100, 110)))["recruits"][0] == 210
    assert heard(said, "like size")


def test_versions_of_a_total_are_no_ages_though_one_is_empty(read):
    found = read(table("BY,S,rec,rec_3,rec_4,rec_5", lambda at: (50, 100, 104, 97, "NA")))
    assert found.columns[-1] == "recruits"
    assert found["recruits"][0] == 100


@pytest.mark.parametrize(("header", "recruits"), [("AEQ", 200), ("Upper", 200), ("GRND", 220)])
def test_what_stays_above_the_ages_is_their_total_unless_named_otherwise(read, header, recruits):
    assert (
        read(table(f"BY,S,r3,r4,{header}", lambda at: (50, 40, 160, 220)))["recruits"][0]
        == recruits
    )


@pytest.mark.parametrize(("scale", "last"), [(1, 10), (100, 99)])
def test_a_stock_that_never_replaces_itself_has_brood_ages(read, scale, last):
    def row(at):
        ages = [n * scale if at + age <= last + 1 else "" for age, n in enumerate((40, 200, 90), 2)]
        return (1000 + at) * scale, *ages

    assert read(table("Year,Escapement,Age 3,Age 4,Age 5", row))["recruits"][0] == 330 * scale


def test_one_sea_age_is_not_the_recruits(read):
    assert read(table("BY,S,1SW returns,MSW returns", lambda at: (50, 70, 20)))["recruits"][0] == 90
    content = table("BY,S,1SW returns,MSW returns,Returns", lambda at: (50, 70, 20, 90))
    assert read(content)["recruits"][0] == 90


def test_returns_elsewhere_in_the_last_years_only_are_not_recruits(read):
    content = table("year,spawners,trap_returns", lambda at: (200, 30 if at > 6 else ""))
    assert "recruits" not in read(content, reader=read_counts).columns
    assert read(content, recruits_column="trap_returns")["recruits"][-1] == 30


@pytest.mark.parametrize(
    ("header", "harvest"), [("spwn,hvst", 300), ("spwn,rec_har", 300), ("S.tot,N.tot", 200)]
)
def test_terse_headers_of_a_run(read, header, harvest):
    found = read(table(f"year,{header}", lambda at: (100, 300)), reader=read_counts)
    assert found["escapement", "harvest"].row(0) == (100, harvest)


def test_the_variances_of_fisheries_add(runs):
    header = "year,S_tot,H_com_tot,H_com_tot_cv,H_sub_tot,H_sub_tot_cv"
    found = runs(table(header, lambda at: (500, 300, 0.1, 200, 0.2)))
    assert found["harvest", "harvest_cv"].row(0) == pytest.approx((500, 50 / 500))


def test_a_harvest_that_lacks_a_main_fishery_is_unknown(runs):
    def row(at):
        return 500, "" if at == 9 else 900, "" if at == 0 else 10

    found = runs(table("Year,Escapement,Commercial harvest,Sport harvest", row))
    assert found["harvest"].to_list() == [900, *[910] * 8, None]


def test_the_run_has_the_last_word_over_a_sum_of_fisheries(runs):
    header = "Year,Escapement,Commercial harvest,Sport harvest,Release mortality,Total run"
    assert runs(table(header, lambda at: (5000, 900, 80, 20, 6000)))["harvest"][0] == 1000


@pytest.mark.parametrize(("header", "rate"), [("CDN ER", "20%"), ("Ocean harvest rate", 0.2)])
def test_a_partial_rate_is_used_only_if_named(runs, said, header, rate):
    content = table(f"Year,Escapement,{header}", lambda at: (800, rate))
    assert runs(content)["harvest"][0] is None
    assert heard(said, "only some fisheries")
    assert runs(content, harvest_column=header)["harvest"][0] == 200


def test_what_may_be_part_of_a_run_is_spoken_of(runs, said):
    runs(table("Year,Escapement,Sport harvest,n_age4M,n_age5M", lambda at: (800, 50, 20, 30)))
    assert heard(said, "whole harvest")
    assert heard(said, "Left out 'n_age4M'")


def test_versions_of_a_run_are_not_its_ages(runs):
    header = "year,escapement,total_run,total_run3,total_run4"
    assert runs(table(header, lambda at: (300, 400, 410, 390))).columns[-1] == "harvest_cv"


@pytest.mark.parametrize(("lag", "used"), [(1, True), (0, False)])
def test_shares_beside_recruits_are_the_runs_if_they_rebuild_them(runs, lag, used):
    def row(at):
        recruits = sum((500 + 90 * (at + lag * age)) * p for age, p in ((3, 0.25), (4, 0.75)))
        return 200, 500 + 90 * at, 0.25, 0.75, recruits

    assert ("age3" in runs(table("year,spawners,run,age_3,age_4,recruits", row)).columns) == used
