"""The page in headless Chromium."""

import io
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import polars as pl
import pytest

import cultus
from cultus._base.notices import collecting
from cultus._base.numbers import chance, fish

CULTUS = Path(__file__).parents[2] / "examples" / "broods.csv"
FIELD_FILE = (
    Path(__file__).parents[3] / "shared" / "field-files" / "Kasilof_Sockeye_BroodTable.xlsx"
)
MARKUP = "<img src=x onerror=alert(1)>"
LAKE_REPAIR = """format = 1
[interventions.Lake]
kind = "gain"
stage = "smolts"
survival = [4]
cost = 1000
"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text ?? new Uint8Array(50_000_001)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


@pytest.fixture(scope="module")
def chromium(extra):
    if not (program := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(chromium, address):
    """It must ask nothing of the network, and raise no error or dialog."""
    opened, troubles = chromium.new_page(viewport={"width": 1280, "height": 720}), []
    local = (address, "data:", "blob:")
    opened.on("request", lambda own: own.url.startswith(local) or troubles.append(own.url))
    opened.on("console", lambda own: own.type == "error" and troubles.append(own.text))
    opened.on("pageerror", lambda error: troubles.append(error))
    opened.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    opened.goto(address)
    shows(opened, "#counts h3", "Cultus, as it was read")
    yield opened
    opened.close()
    assert troubles == []


def shows(page, selector, text):
    page.locator(selector).filter(has_text=text).wait_for()


def enter(page, selector, text):
    page.fill(selector, text)
    page.press(selector, "Enter")


def download(page, kind, folder):
    with page.expect_download() as started:
        page.click(f"#get_{kind}")
    return Path(
        shutil.copy(started.value.path(), folder / f"the {started.value.suggested_filename}")
    )


@pytest.mark.parametrize("file", [CULTUS, FIELD_FILE], ids=["example", "field file"])
def test_from_a_file_to_its_report(page, file, command, tmp_path, monkeypatch):
    if not file.exists():
        pytest.skip("no field files beside the repository")
    page.set_input_files("#file", shutil.copy(file, tmp_path))
    shows(page, "#read", "spawners from")
    page.click("#go_on")
    before = page.get_attribute(".line.projected", "d")
    page.fill("#rate_slider", "75")
    shows(page, "#outcome", "above Umsy")
    assert page.get_attribute(".line.projected", "d") != before
    page.fill("#target_slider", "110")
    page.fill("#goal_slider", "90")
    shows(page, "#command", "--goal")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280

    text = download(page, "command", tmp_path).read_text("utf-8").strip()
    assert text == page.text_content("#command")
    assert f"--target {page.input_value('#target').replace(',', '')} " in text
    monkeypatch.chdir(tmp_path)
    _, printed, _ = command(*shlex.split(text)[1:], "--format", "csv")
    row = pl.read_csv(io.StringIO(printed)).filter(rate=0.75).row(0, named=True)
    for name in ("p_recovery", "p_above_lower", "p_goal"):
        assert page.inner_text(f"#{name}") == chance(row[name], 0.5 * (name == "p_recovery"))
    assert page.inner_text("#catch_median") == fish(row["catch_median"])
    report = download(page, "report", tmp_path).read_text("utf-8")
    assert report == (tmp_path / "assessment.html").read_text("utf-8")
    again = cultus.simulate(download(page, "scenario", tmp_path), trials=10_000).summary()
    assert again["rate", "p_goal"].rows() == [(0.75, row["p_goal"])]

    page.click("text=Fit, status and goal")
    assert "zone" in page.frame_locator("#report").locator("#answer h2").inner_text()


def test_the_sample_has_a_forecast_a_plan_and_goals_as_rules(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with page.expect_download() as started:
        page.click("#sample")
    started.value.save_as(started.value.suggested_filename)
    example = CULTUS.with_name("cultus")
    assert Path("cultus_sample.csv").read_text() == (example / "counts.csv").read_text()

    page.click("text=Goals as rules")
    enter(page, "#goals", "1,000; 5000")
    shows(page, "#compared", "Goal of 5,000")
    scenario = cultus.Scenario.load(download(page, "scenario", tmp_path))
    rule = cultus.EscapementGoal(goal=1000, max_rate=0.8)
    with collecting():
        row = cultus.simulate(scenario.replace({"run_size_sigma": 0.2}), rule, trials=10_000)
    row, cells = row.summary().row(0, named=True), page.locator("#compared td").all_inner_texts()
    assert cells[:2] == ["Goal of 1,000", chance(row["p_recovery"], 0.5)]
    assert cells[4] == fish(row["annual_catch"])

    Path("lake.toml").write_text(LAKE_REPAIR)
    for tab, name in (("Next year's run", "forecast"), ("Recovery plan", "plan")):
        page.click(f"text={tab}")
        page.frame_locator(f"#{name}").locator("#answer").wait_for()
        if name == "plan":
            page.set_input_files("#interventions", "lake.toml")
            shows(page, "#command", "--interventions lake.toml")
        assert command(*shlex.split(page.text_content("#command"))[1:])[0] == 0
        assert download(page, "report", tmp_path).read_bytes() == Path(f"{name}.html").read_bytes()
    assert zipfile.is_zipfile(download(page, "word", tmp_path))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("how", ["button", "SIGTERM"])
def test_it_stops_in_the_middle_of_a_report_and_leaves_nothing(chromium, tmp_path, how):
    words = [sys.executable, "-m", "cultus", "app", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, env=os.environ | {"TMPDIR": str(tmp_path)}, **pipes) as server:
        try:
            page = chromium.new_page()
            page.goto(server.stdout.readline().split()[3])
            shows(page, "#counts h3", "Cultus")
            assert list(tmp_path.rglob("cultus_sample.csv"))
            if how == "button":
                page.click("#stop")
                shows(page, "#refusal", "Cultus has stopped")
            else:
                page.click("text=Recovery plan")
                shows(page, "#progress", "Planning")
                server.terminate()
            assert server.communicate(timeout=60) == ("", "")
        finally:
            server.kill()
    assert (server.returncode, list(tmp_path.iterdir())) == (0, [])


def test_bad_files_get_a_message_and_a_column_can_be_corrected(page, tmp_path):
    (broken := tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 and no more")
    with pytest.raises(cultus.InputError) as refused:
        cultus.read_broods(broken)
    page.set_input_files("#file", broken)
    assert page.inner_text("#read .problem") == str(refused.value)
    assert not page.is_visible("#get_report")

    page.evaluate(DROP, ["huge.csv", None])
    shows(page, "#refusal", "huge.csv is past the limit of 50 MB")

    rows = "".join(f"{year},{year * 3},{year * 7}\n" for year in range(2001, 2015))
    page.evaluate(DROP, ["creek.csv", "Year,Foot,Aerial\n" + rows])
    shows(page, "#read .problem", "--spawners-column")
    assert page.inner_text("#preview tr").split() == ["1", "Year", "Foot", "Aerial"]
    assert page.locator("#run_column option").all_inner_texts()[1:] == ["Year", "Foot", "Aerial"]
    page.select_option("#spawners_column", ["Foot", "Aerial"])
    shows(page, "#counts", "20,010")
    page.select_option("#spawners_column", "Aerial")
    shows(page, "#counts", "14,007")
    (file := tmp_path / "creek.csv").write_text("Year,Foot,Aerial\n" + rows)
    saved = download(page, "options", tmp_path)
    saved.rename(tmp_path / saved.name.removeprefix("the "))
    with collecting():
        assert cultus.read(file)["spawners"][0] == 14_007
    shows(page, "#command", "creek.csv --spawners-column Aerial")
    page.click("#go_on")
    shows(page, "#standing", "No curve could be fitted")
    assert not page.is_visible("#sliders")
    page.click("#get_scenario")
    shows(page, "#refusal", "There is no projection.")

    # The correction was for that file alone.
    page.set_input_files("#file", CULTUS)
    shows(page, "#command", "broods.csv --table")


@pytest.mark.filterwarnings("ignore::cultus.CultusWarning")
def test_each_stock_keeps_its_own_aims_and_its_name_stays_text(page):
    one = cultus.read_broods(CULTUS).tail(30).drop("smolts")
    text = pl.concat([one.with_columns(stock=pl.lit(MARKUP)), one]).write_csv()
    page.evaluate(DROP, [f"{MARKUP}.csv", text])
    shows(page, "#counts h3", MARKUP)
    page.click("#go_on")
    enter(page, "#target", "1,5")
    shows(page, "#outcome .problem", "must be a number")
    enter(page, "#target", "1,500")
    shows(page, "#outcome", "target, 1,500")
    assert page.inner_text("#standing h2").startswith(MARKUP)

    page.select_option("#stock", "Cultus")
    shows(page, "#standing h2", "Cultus")
    assert page.input_value("#target") == ""
    assert "--target" not in page.text_content("#command")
    page.click("text=Add stocks to the report")
    page.click("#tick_all")
    shows(page, "#command", f'--target "{MARKUP}:1500"')
    page.click("text=Fit, status and goal")
    report = page.frame_locator("#report")
    report.locator("#overview a", has_text=MARKUP).first.click()
    assert report.locator("details[open] summary h3").inner_text() == MARKUP
    assert page.locator("img").count() == report.locator("img[src=x]").count() == 0
