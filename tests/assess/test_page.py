"""The assessment's report, as text and in a browser."""

import base64
import html
import io
import os
import re
import shutil

import polars as pl
import pytest

import cultus
from cultus._cli.assess import assess as assess_command

ORDER = ["answer", "status", "history", "rates", "goal", "productivity", "curve", "hindcast"]
CLIPPED = """() => [...document.querySelectorAll(".chart text")].filter(text => {
    const box = text.getBoundingClientRect();
    return box.width && (box.left < 0 || box.right > innerWidth);
}).length"""


def words(path):
    page = re.sub(r"<(style|script)>.*?</\1>", "", path.read_text("utf-8"), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def downloads(path):
    found = re.findall(r'download="(.*?)" href="[^,]*,(.*?)"', path.read_text("utf-8"))
    return {name: pl.read_csv(io.BytesIO(base64.b64decode(data))) for name, data in found}


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def test_one_stock_has_its_sections_in_order(cultus_lake, tmp_path):
    path = cultus_lake.report(tmp_path / "page.html")
    sections = re.findall(r'<section id="(\w+)"', path.read_text("utf-8"))
    assert sections == [ORDER[0], "warnings", *ORDER[1:], "assumptions", "record"]
    chance = cultus_lake.projections()["p_recovery"][0]
    assert (
        "Cultus is in the red zone: its spawners averaged 270 from 2021 to 2024, below its lower "
        "benchmark of 13,000. Even with no fishing, its chance of being above the upper benchmark "
        f"in 2036 is {chance:.0%}."
    ) in words(path)
    assert "1948: 13,086" in words(path)
    assert not re.search(r"\b(nan|inf|None)\b", words(path))
    saved = downloads(path)["cultus-projections.csv"]
    assert saved["catch_median"].to_list() == cultus_lake.projections()["catch_median"].to_list()


def test_a_good_goal_is_not_shown_as_a_miss(alder, tmp_path):
    text = words(alder.report(tmp_path / "page.html"))
    share = re.search(r"goal of 40,000 to 80,000 should give about (\d+)%", text)
    assert int(share[1]) > 93


def test_a_column_that_is_all_alike_is_left_out(assess, broods, tmp_path):
    found = assess(broods(sigma=0.1), rates=[0, 0.1])
    assert "“Above lower benchmark” is >99% in every row" in words(
        found.report(tmp_path / "a.html")
    )


def test_a_report_must_be_a_web_page(alder, tmp_path):
    with pytest.raises(cultus.InputError, match=r"\.html"):
        alder.report(tmp_path / "broods.csv")


def test_names_stay_text_in_the_downloads(mixed, tmp_path):
    tables = downloads(mixed.report(tmp_path / "page.html"))
    assert tables["stocks.csv"]["stock"].to_list()[1:3] == [mixed.stocks[1], "'=Ageless"]
    assert all(re.fullmatch(r"[\w-]+\.csv", name) for name in tables)


def test_many_stocks_in_a_browser(browser, mixed, tmp_path):
    page, troubles = browser.new_page(offline=True), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.goto(mixed.report(tmp_path / "page.html").as_uri())
    table = page.locator("#overview table").first

    def names():
        return table.locator("tbody th a").all_inner_texts()

    assert names() == list(mixed.stocks)
    for descending in (False, True):
        table.get_by_role("button", name="Upper").click()
        ordered = mixed.summary().sort(
            "upper", descending=descending, nulls_last=True, maintain_order=True
        )
        assert names() == ordered["stock"].to_list()
    table.get_by_role("link", name="Alder").click()
    assert page.locator("#stock-1-curve").is_visible()
    with page.expect_download() as download:
        page.locator(".download").first.click()
    assert pl.read_csv(download.value.path()).height == len(mixed.stocks)
    page.get_by_role("button", name="Open or close all").click()
    # A4 leaves 688 pixels, and on paper nothing can scroll.
    for width, media in ((1200, "screen"), (360, "screen"), (688, "print")):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CLIPPED) == 0
    assert troubles == []


def test_a_goal_review_leads_with_the_goal(alder, tmp_path):
    text = words(alder.report(tmp_path / "page.html"))
    assert re.search("Alder is in the \\w+ zone, and the current goal of 40,000 to 80,000", text)


def test_a_scenario_of_many_stocks_is_refused_before_the_work(broods, tmp_path, monkeypatch):
    pl.concat([broods(), broods("Birch")]).write_csv(file := tmp_path / "two.csv")
    monkeypatch.setattr(cultus, "assess", lambda *_, **__: pytest.fail("The work was started."))
    with pytest.raises(cultus.InputError, match="holds one stock, and not 2"):
        assess_command(file=file, scenario=tmp_path / "one.toml")
