"""The parts that every report shares."""

import base64
import csv
import io
import math
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cultus._base import numbers as rounding
from cultus._base.notices import grouped, note, serious
from cultus._document.charts import Chart
from cultus._document.html import _download
from cultus._document.scales import linear_scale, log_scale, year_scale
from cultus._document.svg import drawn
from cultus._document.tables import Cell, ReportTable, Row


def table_of(*rows):
    cells = [list(map(Cell, row)) for row in rows]
    return ReportTable("Caption", cells[0], list(map(Row, cells[1:])))


@pytest.mark.parametrize(
    ("value", "text"),
    [(12_873, "13,000"), (87.4, "87"), (0, "0"), (0.2, "<1"), (999_700, "1.0 million")],
)
def test_fish_have_two_figures(value, text):
    assert rounding.fish(value) == text


def test_rounding_never_hides_a_miss():
    assert rounding.fish(12_873, beside=[13_100]) == "12,900"
    assert rounding.chance(0.4996, 0.5) == "49.96%"
    assert [rounding.chance(p) for p in (0, 0.004, 0.5, 0.996)] == ["<1%", "<1%", "50%", ">99%"]
    assert rounding.fish_range(1.23e6, 4.56e6) == "1.2 to 4.6 million"
    assert rounding.fish_range(870_000, 4.56e6) == "870,000 to 4.6 million"


def test_warnings_are_grouped_with_the_most_serious_first():
    small, large = note("small", title="Small"), serious("large", title="Large")
    notices = [small.about("A"), large.about("B"), small.about("B"), small.about("A")]
    found = [(own[0].code, [notice.stock for notice in own]) for own in grouped(notices)]
    assert found == [("large", ["B"]), ("small", ["A", "B"])]


def test_a_download_keeps_text_as_text():
    table = table_of(["Stock", "Fish", "Fish"], ["=1+1", "1,200", "é"])
    text = base64.b64decode(_download(table).partition(",")[2]).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text)))[1] == ["'=1+1", "1,200", "é"]


def test_a_column_that_says_nothing_becomes_a_note():
    table = table_of(["Rate", "Safe", "Catch"], ["0%", ">99%", "5"], ["10%", ">99%", "5"])
    kept = table.without_constant([">99%"])
    assert [cell.text for cell in kept.header] == ["Rate", "Catch"]
    assert kept.notes == ["“Safe” is >99% in every row."]


@pytest.mark.parametrize("width", [2, 8, 9, 15, 16])
def test_the_pieces_of_a_wide_table_hold_each_column_once(width):
    names = list(map(str, range(width)))
    pieces = list(table_of(names, names).split())
    assert [cell.text for piece in pieces for cell in piece.header[1:]] == names[1:]
    assert len(pieces) == math.ceil((width - 1) / 7)


@given(st.floats(1e-3, 1e11), st.floats(1, 1e6))
def test_a_scale_holds_its_values_and_has_few_ticks(low, times):
    linear, log = linear_scale("", low), log_scale("", [low, low * times])
    assert 3 <= len(linear.ticks) <= 7
    assert len(log.ticks) <= 8
    for scale, values in ((linear, [0, low]), (log, [0, low, low * times])):
        assert all(-1e-9 <= at <= 100 + 1e-9 for at in scale.at([*values, *scale.ticks]))


def test_a_chart_places_its_marks_and_escapes_its_text():
    chart = Chart(year_scale(2000, 2010), linear_scale("<b>", 100))
    chart.dots([2005], [52], ["<i>"], "ink", "a & b")
    chart.line([2000, 2001, 2002], [0, math.nan, 104], "ink")
    chart.labels([2005, 2005], [52, 52], ["<u>", "<s>"])
    figure = ElementTree.fromstring(drawn(chart.picture("", '"')))
    dot = figure.find("svg/circle")
    assert (dot.get("cx"), dot.get("cy"), dot.findtext("title")) == ("50.0%", "50.0%", "<i>")
    assert figure.find("svg/svg/path[2]").get("d").count("M") == 2
    labels = {t.text: t.get("text-anchor") for t in figure.iter("text") if t.get("text-anchor")}
    assert labels == {"<u>": "start", "<s>": "end"}
