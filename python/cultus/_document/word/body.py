"""Each kind of block as Word's own headings, paragraphs, captions, tables and pictures."""

import io

from docx.document import Document as Word
from docx.shared import Inches
from docx.text.paragraph import Paragraph as WordParagraph

from cultus._base.notices import Level, details_of, grouped, stocks_in
from cultus._base.text import printable
from cultus._document.blocks import Cards, Document, Facts, Notices, Paragraph, Section, Timeline
from cultus._document.charts import Picture
from cultus._document.drawing import WIDTH, figure_of, image
from cultus._document.outline import Item, outline
from cultus._document.palette import TONES, ZONES
from cultus._document.tables import Cell, ReportTable, Row
from cultus._document.word.styles import add_field, add_text, empty_file, styled
from cultus._document.word.tables import add_table

_LEVELS = {Level.serious: ZONES["zone-red"].tone, Level.caution: TONES["doubtful"]}


def word_bytes(document: Document) -> bytes:
    word = empty_file(document.title)
    _add(word, document.title, "Title")
    _add(word, document.subtitle, "Subtitle")
    for item in outline(document):
        match block := item.block:
            case Section() if block is document.sections[0]:
                _heading(word, "Summary", 0)
                _add(word, block.title, "Headline")
            case Section():
                _section(word, block, item.depth)
            case Paragraph():
                _add(word, block.text, "Note" if block.kind == "note" else "Normal")
            case Facts():
                _facts(word, block, item.depth)
            case Cards():
                _cards(word, block)
            case Notices():
                _notices(word, block)
            case ReportTable():
                _caption(word, "Table", item).paragraph_format.keep_with_next = True
                add_table(word, block.header, block.rows)
                _add(
                    word, " ".join([*block.notes, _where_the_rest_is(block, item)]).strip(), "Note"
                )
            case Picture() | Timeline():
                _figure(word, block, item)
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _add(word: Word, text: str, style: str) -> WordParagraph:
    paragraph = styled(word.add_paragraph(), style)
    if text:
        add_text(paragraph, text)
    return paragraph


def _heading(word: Word, text: str, depth: int) -> WordParagraph:
    return _add(word, text, f"Heading {min(depth + 1, 4)}")


def _section(word: Word, section: Section, depth: int) -> None:
    if section.title:
        _heading(word, section.title + f" ({section.badge})" * bool(section.badge), depth)
    if section.summary:
        _add(word, section.summary, "Normal")


def _facts(word: Word, facts: Facts, depth: int) -> None:
    if facts.items and facts.heading:
        _heading(word, facts.heading, depth)
    for name, text in facts.items:
        paragraph = _add(word, "", "Fact")
        add_text(paragraph, name + ("" if name.endswith((".", "?", ":")) else ":") + " ", bold=True)
        add_text(paragraph, text)


def _cards(word: Word, cards: Cards) -> None:
    if cards.items:
        rows = [
            Row([Cell(card.name), Cell(card.value, card.verdict, card.kind), Cell(card.meaning)])
            for card in cards.items
        ]
        add_table(word, [], rows)
        _add(word, "", "Table Text")


def _notices(word: Word, notices: Notices) -> None:
    for group in grouped(notices.items):
        first, paragraph = group[0], _add(word, "", "Fact")
        stocks = [stock for stock in stocks_in(group) if stock in notices.links]
        level = f"{first.level.name.capitalize()}. "
        add_text(paragraph, level, bold=True, colour=_LEVELS.get(first.level, ""))
        if len(stocks) == 1 and not first.place:
            add_text(paragraph, f"{stocks[0]}: ", bold=True)
        add_text(paragraph, f"{first.title} " * bool(first.title), bold=True)
        add_text(paragraph, details_of(group, brief=bool(stocks)))
        if len(stocks) > 1 or (stocks and first.place):
            every = len(stocks) == len(notices.links)
            add_text(paragraph, " (Every stock.)" if every else f" ({'; '.join(stocks)}.)")


def _where_the_rest_is(table: ReportTable, item: Item) -> str:
    name = f"table-{item.number:03}.csv"
    return table.rest and f"The same report, written as a .zip, has {table.rest} in {name}."


def _caption(word: Word, kind: str, item: Item) -> WordParagraph:
    paragraph = _add(word, f"{kind} ", "Caption")
    add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(item.number))
    add_text(paragraph, f". {item.caption}")
    return paragraph


def _figure(word: Word, drawn: Picture | Timeline, item: Item) -> None:
    paragraph = _add(word, "", "Figure")
    paragraph.paragraph_format.keep_with_next = True
    png = io.BytesIO(image(figure_of(drawn), "png"))
    shape = paragraph.add_run().add_picture(png, width=Inches(WIDTH))
    alt = drawn.alt if isinstance(drawn, Picture) else drawn.caption
    shape._inline.docPr.set("descr", printable(alt))
    _caption(word, "Figure", item)
