"""Files that are read rightly, and whose counts must be checked before advice is given."""

import io
import re

import polars as pl
import pytest
import xlsxwriter

import cultus
from cultus._base.numbers import chance, fish
from cultus._tables import read_table
from stocks.helpers import FILES, serious, shared


def assess(name, **options):
    return cultus.assess(FILES / f"{name}.csv" if isinstance(name, str) else name, **options)


def row(found):
    return found.summary().row(0, named=True)


def headline(found, folder):
    text = found.report(folder / "report.html").read_text("utf-8")
    return " ".join(
        re.search(r'id="answer".*?<h2>(.*?)</h2>.*?"lead">(.*?)</p>', text, re.S).groups()
    )


def test_a_sound_file_is_quiet():
    found = assess("sound")
    assert found.notices().filter(pl.col("level") != "note").is_empty()
    assert (row(found)["status"], fish(row(found)["s_msy"], 3)) == ("green", "15,300")


@pytest.mark.parametrize(("name", "most"), [("extinct_runs", 1e-9), ("failed_broods", 0.15)])
def test_zeros_at_the_end_are_counts(name, most):
    found = assess(name)
    assert (row(found)["status"], row(found)["highest_rate"]) == ("red", None)
    assert found.projections()["p_recovery"].max() < most
    assert "blank them" in serious(found)["no_spawners"]
    scenario = cultus.scenario_from_fits(cultus.fit(FILES / f"{name}.csv", model="ricker_drift"))
    assert "no_spawners" in serious(scenario)
    assert cultus.simulate(scenario, trials=500).summary()["p_recovery"][0] < most


def test_blanking_the_zeros_as_advised_restores_the_stock():
    table = pl.read_csv(FILES / "extinct_runs.csv").with_columns(
        pl.col("escapement", "harvest").replace(0, None)
    )
    found = assess(table, rates=[0])
    assert "no_spawners" not in serious(found)
    assert found.projections()["p_recovery"][0] > 0.9


def test_failures_lower_the_productivity_and_placeholders_do_not():
    table = pl.read_csv(FILES / "failed_broods.csv")
    ordinary = table.with_columns(pl.col("spawners").replace(0, 20_000))
    totals = pl.col("recruits_age4") + pl.col("recruits_age5")
    for own, last in ((table, 2019), (ordinary, 2016)):
        for shape in (own, own.select("brood_year", "spawners", recruits=totals)):
            productivity = cultus.fit(shape, model="ricker_drift", draws=100).productivity()
            assert productivity["brood_year"].max() == last
            assert (productivity["median"][-1] < productivity["median"].mean() - 0.5) == (
                last == 2019
            )


def test_a_slipped_digit_is_named_with_the_answer_without_it():
    message = serious(assess("slipped_digit"))["suspect_count"]
    without = row(assess("slipped_digit", exclude=[2005]))
    assert "spawners of 2005" in message
    assert f"the status is green, not red; Smsy is {fish(without['s_msy'])}," in message
    assert without["s_msy"] == pytest.approx(row(assess("sound"))["s_msy"], rel=0.05)


@pytest.mark.parametrize("year", [1990, 2012, 2024])
def test_a_slip_in_any_year_can_be_left_out(year):
    sound = pl.read_csv(FILES / "sound.csv")
    times = pl.when(brood_year=year).then(10).otherwise(1)
    slipped = sound.with_columns(pl.col("spawners") * times)
    said = (
        assess(slipped).notices().filter(pl.col("code").is_in(["suspect_count", "unusual_count"]))
    )
    assert f"spawners of {year}" in said["message"].item()
    without = assess(slipped, exclude=year)
    assert not serious(without)
    assert row(without)["spawners"] == pytest.approx(row(assess(sound))["spawners"], rel=0.25)


def test_every_command_repeats_the_notice_on_one_tiny_brood(command, tmp_path):
    file, scenario = FILES / "one_tiny_brood.csv", tmp_path / "birch.toml"
    code, table, _ = command(
        "assess", file, "--exclude", 2019, "--table", "projections", "--format", "csv"
    )
    assert code == 0
    without = chance(pl.read_csv(io.StringIO(table))["p_recovery"][0])
    two = tmp_path / "two.csv"
    pl.concat([pl.read_csv(file), pl.read_csv(FILES / "sound.csv")]).write_csv(two)
    for arguments in (
        ("assess", file),
        ("status", file),
        ("fit", file, "--model", "ricker-drift"),
        ("fit", file, "--model", "ricker-drift", "--scenario", scenario),
        ("run", scenario, "--trials", 100),
        ("report", scenario, "--trials", 100, "--out", tmp_path / "birch.html"),
        ("mixed", two, "--trials", 100),
    ):
        code, _, said = command(*arguments)
        assert (code, said.count("The 2019 brood had 30 spawners")) == (0, 1), arguments
        assert f"recovery with no fishing is {without}, not" in said, arguments
    assert "The 2019 brood had 30 spawners" in (tmp_path / "birch.html").read_text("utf-8")


def test_recruits_that_lack_the_catch(tmp_path):
    found = assess("recruits_without_catch")
    assert "reference points are too low" in serious(found)["recruits_lack_catch"]
    assert "recruits seem to lack the catch" in headline(found, tmp_path)
    totals = pl.read_csv(FILES / "recruits_without_catch.csv").select(
        "brood_year", "spawners", recruits=pl.col("recruits_age4") + pl.col("recruits_age5")
    )
    assert "recruits_lack_catch" in serious(cultus.fit(totals, draws=100))


def test_a_cell_that_shows_a_percentage():
    scenario = cultus.mixed_stock_scenario(
        FILES / "two_stocks.csv", FILES / "groups_percent_cells.xlsx"
    )
    losses = {own.en_route_mortality for own in (scenario, *scenario.companions.values())}
    assert losses == {0.46, 0.1}


@pytest.mark.parametrize("form", ["0%", "0.0%", "#,##0.0 %;[Red]-0%"])
def test_shown_and_typed_percentages_under_one_header(form, tmp_path):
    with xlsxwriter.Workbook(file := tmp_path / "rates.xlsx") as book:
        sheet, shown = book.add_worksheet(), book.add_format({"num_format": form})
        sheet.write_row(0, 0, ["loss (%)", "loss", "labelled (%)"])
        sheet.write_column(1, 0, [0.46, 1.2], shown)
        sheet.write_formula(3, 0, "=A2/2", shown, 0.23)
        sheet.write(4, 0, 5)
        sheet.write_column(1, 1, [0.46, 1.2, 0.23, 0.05], shown)
        sheet.write_column(1, 2, [46, 120, 23, 5], book.add_format({"num_format": '0"%"'}))
    for column in read_table(file):
        assert column.to_list() == [0.46, 1.2, 0.23, 0.05]


def test_old_zeros_are_named_with_the_status_without_them():
    file = FILES / "old_zeros.csv"
    with pytest.warns(
        cultus.SeriousWarning,
        match="1988-1992 are zero. Without them the status is amber, not green",
    ):
        cultus.status(file)
    assert "zeros_decide_status" in serious(assess("old_zeros"))
    for options in ({"exclude": range(1988, 1993)}, {"first_year": 1993}):
        assert cultus.status(file, **options)["status"][-1] == "amber"
        assert row(assess("old_zeros", **options))["status"] == "amber"


@pytest.mark.parametrize("absolute", [True, False])
def test_a_last_generation_of_zeros_is_red(absolute):
    assert cultus.status(FILES / "all_zeros.csv", absolute=absolute)["status"][-1] == "red"


def test_bowron_is_called_red_and_answered_without_its_last_brood(tmp_path):
    file = shared("field-files/Production Data_Summary Format.csv")
    text = headline(assess(file, stocks="Bowron"), tmp_path)
    assert text.startswith("Bowron is in the red zone")
    assert "Although it is red" in text
    assert row(assess(file, stocks="Bowron", exclude=[2019]))["highest_rate"] is None
    assert re.search("Without the 2019 brood[^.]* no rate that was tried passes", text)


def test_cowichan_is_said_to_lack_its_catch(tmp_path):
    found = assess(shared("field-files/Cowichan_chinook_broodtable.csv"))
    assert "recruits seem to lack the catch" in headline(found, tmp_path)
