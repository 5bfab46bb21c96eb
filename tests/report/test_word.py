"""The Word document and the zip hold what the web page holds."""

import html
import io
import re
import zipfile

import docx
import numpy as np
import polars as pl
import pytest

import cultus
from cultus._base.notices import serious
from cultus._document.blocks import Card, Cards, Document, Facts, Notices, Section
from cultus._document.charts import Chart
from cultus._document.drawing import figure_of
from cultus._document.scales import linear_scale, log_scale
from cultus._document.tables import Cell, ReportTable, Row
from cultus._document.write import write_report

pytestmark = pytest.mark.filterwarnings("ignore::cultus.CultusWarning")


@pytest.fixture(scope="module")
def reports(tmp_path_factory, pytestconfig):
    folder = tmp_path_factory.mktemp("reports")
    found = cultus.assess(pytestconfig.rootpath / "examples/broods.csv", trials=500)
    page = html.unescape(found.report(folder / "a.html").read_text("utf-8"))
    word = docx.Document(found.report(folder / "a.docx"))
    return page, word, zipfile.ZipFile(found.report(folder / "a.zip"))


def in_style(word, name):
    return [
        "".join(own._p.xpath(".//w:t/text()"))
        for own in word.paragraphs
        if own.style.name.startswith(name)
    ]


def test_word_has_the_headings_paragraphs_and_figures_of_the_page(reports):
    page, word, _ = reports
    headline, *headings = re.findall("<h2>(.*?)</h2>", page)
    assert in_style(word, "Headline") == [headline]
    assert in_style(word, "Heading 1") == ["Summary", *headings]
    paragraphs = re.findall('<p(?: class="lead")?>([^<\n]+)</p>', page.partition("<main>")[2])
    assert len(paragraphs) > 5
    assert set(paragraphs) <= {own.text for own in word.paragraphs}
    # The timeline is a figure too.
    assert len(word.inline_shapes) == page.count("<figure>") + 1


def test_word_has_every_cell_of_the_pages_tables(reports):
    page, word, _ = reports
    tables = re.findall("<table.*?</table>", page, re.DOTALL)
    # The first of Word's holds the cards.
    for ours, theirs in zip(word.tables[1:], tables, strict=True):
        cells = [cell.text.split() for row in ours.rows for cell in row.cells]
        written = re.findall("<t[hd][ >].*?</t[hd]>", theirs, re.DOTALL)
        assert cells == [re.sub("</?[a-z][^>]*>", " ", own).split() for own in written]


def test_the_zip_numbers_its_files_as_word_does(reports):
    _, word, archive = reports
    index = pl.read_csv(io.BytesIO(archive.read("captions.csv")))
    assert {*index["file"], "captions.csv"} == set(archive.namelist())
    captions = [
        f"{name.partition('-')[0].capitalize()} {int(name[-7:-4])}. {caption}"
        for name, caption, _ in index.iter_rows()
        if not name.endswith(".svg")
    ]
    assert in_style(word, "Caption") == captions
    named = re.findall(r"every profile in (\S+csv)", " ".join(in_style(word, "Note")))
    assert len(pl.read_csv(io.BytesIO(archive.read(named[0])))) > 20


def test_a_point_stands_where_its_scales_put_it():
    chart = Chart(linear_scale("x", 100), log_scale("y", [10, 1000]))
    chart.dots([40], [100], ["a"], "blue")
    ax = figure_of(chart.picture("", "")).axes[0]
    x, y = (
        dict(zip((t.get_text() for t in a.get_ticklabels()), a.get_ticklocs(), strict=True))
        for a in (ax.xaxis, ax.yaxis)
    )
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[x["40"], y["100"]]])


def test_a_stocks_name_stays_text(tmp_path):
    name = '=1+1 </w:t><w:fldSimple w:instr="X"/> $\\frac$ & 鮭\x07'
    shown = name.replace("\x07", "\\x07")
    chart = Chart(linear_scale(name, 1), linear_scale(name, 1))
    chart.line([0, 1], [0, 1], "blue", name)
    chart.labels([0.1], [0.5], ["$\\frac$"])
    blocks = [
        name,
        Facts([(name, name)], name),
        Cards([Card(name, name, name)]),
        Notices([serious("code", name)]),
        ReportTable(name, [Cell(name)], [Row([Cell(name)])]),
        [chart.picture(name, name)],
    ]
    document = Document(name, name, [Section("answer", name, blocks)])
    word = docx.Document(write_report(document, tmp_path / "a.docx"))
    assert in_style(word, "Title") == in_style(word, "Normal") == [shown]
    assert word.tables[1].cell(1, 0).text == shown
    fields = word.element.xpath("//w:fldSimple/@w:instr")
    assert [own.split()[:2] for own in fields] == [["SEQ", "Table"], ["SEQ", "Figure"]]
    table = zipfile.ZipFile(write_report(document, tmp_path / "a.zip")).read("table-001.csv")
    assert pl.read_csv(io.BytesIO(table)).item() == f"'{name}"
