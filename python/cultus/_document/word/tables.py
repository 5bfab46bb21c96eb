"""A table that can be edited in Word, with columns as wide as their text needs."""

from collections.abc import Sequence

import numpy as np
from docx.document import Document as Word
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import Table, _Cell

from cultus._base.arrays import Floats
from cultus._document.palette import FILLS, SOFT, TONES, ZONES, Fill
from cultus._document.tables import Cell, Row
from cultus._document.word.styles import add_element, add_text, styled

# In points: the text's width on the page, and each style's mean letter and its cells' margin.
_PAGE = 468
_FITS = {"Table Text": (5.0, 4.0), "Table Text Small": (3.9, 1.5)}
_FILLS = FILLS | {kind: zone.fill for kind, zone in ZONES.items()} | {"leader": Fill("#f4f7f9")}
_KEPT_TOGETHER = 15


def add_table(word: Word, header: Sequence[Cell], rows: Sequence[Row]) -> None:
    lines = [Row(list(header))] * bool(header) + list(rows)
    style, widths = _layout([line.cells for line in lines], bool(header))
    is_heat_map = any(w in FILLS for row in rows for cell in row.cells for w in cell.kind.split())
    table = word.add_table(0, len(widths))
    table.autofit = False
    _rule(table, _FITS[style][1])
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for at, line in enumerate(lines):
        row, is_header = table.add_row(), bool(header) and at == 0
        properties = row._tr.get_or_add_trPr()
        add_element(properties, "cantSplit")
        if is_header:
            add_element(properties, "tblHeader")
        stays = at < (len(lines) - 1 if len(lines) <= _KEPT_TOGETHER else 2)
        for column, (target, cell) in enumerate(zip(row.cells, line.cells, strict=False)):
            _fill(target, cell, line.kind, style, is_header)
            if is_heat_map and column:
                target.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
            if stays:
                target.paragraphs[0].paragraph_format.keep_with_next = True


def _layout(lines: list[list[Cell]], has_header: bool) -> tuple[str, Floats]:
    """The largest style in which no word is broken, and each column's width."""
    least, wanted = np.ones((2, max(map(len, lines))))
    for at, cells in enumerate(lines):
        for column, cell in enumerate(cells):
            texts = f"{cell.rank} {cell.text}\n{cell.detail}".strip().split("\n")
            longest = max(map(len, " ".join(texts).split()), default=0)
            least[column] = max(least[column], min(longest, 24))
            # A heading may take three lines before it widens its column.
            whole = max(map(len, texts)) / (3 if has_header and at == 0 else 1)
            wanted[column] = max(wanted[column], least[column], min(whole, 60))
    fitting = (name for name, (a, b) in _FITS.items() if np.sum(a * least + 2 * b) <= 0.9 * _PAGE)
    style = next(fitting, "Table Text Small")
    letter, margin = _FITS[style]
    low, high = letter * least + 2 * margin, letter * wanted + 2 * margin
    share = np.clip((_PAGE - low.sum()) / max((high - low).sum(), 1), 0, 1)
    widths = low + share * (high - low)
    spare = max(_PAGE - widths.sum(), 0)
    return style, (widths + spare / len(widths)) * _PAGE / (widths.sum() + spare)


def _rule(table: Table, margin: float) -> None:
    """Lines between the rows, and none between the columns, as journals print them."""
    properties = table._tbl.tblPr
    # Word refuses a file whose properties are out of the schema's order.
    borders = add_element(properties, "tblBorders")
    properties.tblLayout.addprevious(borders)  # type: ignore[union-attr]
    for edge, colour in (("top", "222222"), ("bottom", "222222"), ("insideH", "D8D8D8")):
        add_element(borders, edge, val="single", sz="4", color=colour)
    margins = add_element(properties, "tblCellMar")
    properties.tblLayout.addnext(margins)  # type: ignore[union-attr]
    for edge in ("left", "right"):
        add_element(margins, edge, w=str(round(20 * margin)), type="dxa")


def _fill(target: _Cell, cell: Cell, row_kind: str, style: str, is_header: bool) -> None:
    words = [*cell.kind.split(), *row_kind.split()]
    fill = next((_FILLS[word] for word in words if word in _FILLS), None)
    tone = next((TONES[word] for word in cell.kind.split() if word in TONES), "")
    colour = (fill and fill.text) or tone
    paragraph = styled(target.paragraphs[0], style)
    if "number" in words:
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    passes = any(word.startswith("pass") for word in words)
    text = f"{cell.rank}. " * bool(cell.rank) + cell.text
    add_text(paragraph, text, bold=is_header or passes or bool(tone), colour=colour)
    if cell.detail:
        add_text(paragraph, "\n" * bool(text) + cell.detail, colour=(fill and fill.text) or SOFT)
    if fill:
        add_element(target._tc.get_or_add_tcPr(), "shd", val="clear", fill=fill.ground[1:])
