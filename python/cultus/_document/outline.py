"""A `Document` in reading order, with its figures and tables numbered, as on paper."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from cultus._document.blocks import (
    Block,
    Cards,
    Document,
    Facts,
    Notices,
    Paragraph,
    Section,
    Timeline,
)
from cultus._document.charts import Picture
from cultus._document.tables import ReportTable


class Item(NamedTuple):
    block: Paragraph | Facts | Cards | Notices | Timeline | ReportTable | Picture | Section
    depth: int
    """How many headings stand over it."""
    chapter: str = ""
    """The title of its chapter, such as a stock's name."""
    number: int = 0
    """Of a figure among the figures, or a table among the tables."""

    @property
    def caption(self) -> str:
        """It names its chapter and its subject, since a figure is often copied out alone."""
        block = self.block
        assert isinstance(block, Picture | Timeline | ReportTable)
        subject = block.chart.y.title if isinstance(block, Picture) else ""
        lead = f"{self.chapter}: " * bool(self.chapter) + f"{subject}. " * bool(subject)
        return (lead + block.caption).strip()


def outline(document: Document) -> Iterator[Item]:
    figures, tables = count(1), count(1)
    for item in _items(document.sections, 0, ""):
        if isinstance(item.block, Picture | Timeline | ReportTable):
            item = item._replace(
                number=next(tables if isinstance(item.block, ReportTable) else figures)
            )
        yield item


def _items(blocks: Sequence[Block], depth: int, chapter: str) -> Iterator[Item]:
    for block in filter(None, blocks):
        if isinstance(block, list):
            yield from (Item(picture, depth, chapter) for picture in block)
            continue
        yield Item(Paragraph(block) if isinstance(block, str) else block, depth, chapter)
        if isinstance(block, Section):
            within = block.title if block.summary else chapter
            yield from _items(block.blocks, depth + bool(block.title), within)
