"""`Document`, and the blocks that its sections hold. All text is plain, whoever wrote it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from cultus._base.notices import Notice
from cultus._document.charts import Picture
from cultus._document.scales import Scale
from cultus._document.tables import ReportTable


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: str = ""
    """`lead` follows a headline, and `note` is small print."""


@dataclass(frozen=True)
class Facts:
    """Names, each with its text."""

    items: Sequence[tuple[str, str]]
    heading: str = ""


class Card(NamedTuple):
    """A main figure of the answer."""

    name: str
    value: str
    meaning: str
    kind: str = ""
    verdict: str = ""


@dataclass(frozen=True)
class Cards:
    items: Sequence[Card]


@dataclass(frozen=True)
class Notices:
    items: Sequence[Notice]
    links: Mapping[str, str] = field(default_factory=dict)
    """The section that tells of each stock. With any, a notice names its stocks and is brief."""


class Spell(NamedTuple):
    years: range
    name: str
    kind: str


@dataclass(frozen=True)
class Timeline:
    spells: Sequence[Spell]
    scale: Scale
    key: Mapping[str, str]
    """The name of each kind."""
    caption: str = "The status of each year."


Block: TypeAlias = (
    "str | Paragraph | Facts | Cards | Notices | Timeline | ReportTable | list[Picture] | Section"
)
"""Text is a paragraph, and a list is figures side by side."""


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]
    kind: str = ""
    badge: str = ""
    summary: str = ""
    """With one, it is a chapter: only its title, badge and summary show until it is opened."""


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    """The first is the answer."""
