"""Warnings as data. They become words only at the edge, and no code reads those words."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from cultus._base.text import listed

if TYPE_CHECKING:
    import polars as pl


class Level(IntEnum):
    serious = 0
    """The answer may be wrong, or is missing."""
    caution = 1
    """It could move the figures."""
    note = 2


@dataclass(frozen=True)
class Notice:
    level: Level
    code: str
    """Programs filter on it, so it never changes."""
    detail: str = ""
    """The facts of this case."""
    stock: str = ""
    title: str = ""
    """It and `advice` hold for every stock that has this code, so can be said once for all."""
    advice: str = ""
    place: str = ""
    """The sheet, rows or years of the file."""
    until: str = ""
    """A scenario key. Setting it answers the notice."""

    def about(self, stock: str, detail: str | None = None) -> Self:
        return replace(self, stock=stock, detail=self.detail if detail is None else detail)

    @property
    def message(self) -> str:
        return _joined(self.title, self.detail, self.advice, self.place and f"[{self.place}]")

    def to_dict(self) -> dict[str, str]:
        keys = vars(self) | {"level": self.level.name}
        return {name: text for name, text in keys.items() if text}

    @classmethod
    def from_dict(cls, keys: dict[str, Any]) -> Self:
        return cls(Level[keys["level"]], **{key: keys[key] for key in keys if key != "level"})


serious = partial(Notice, Level.serious)
caution = partial(Notice, Level.caution)
note = partial(Notice, Level.note)


class CultusWarning(UserWarning):
    """The call went through, but something about it should be known before its result is used.

    Each is a `SeriousWarning`, a `CautionWarning` or a `NoteWarning`. Its `code` is that of
    `notices()`, and `stocks` names those that it is about.
    """

    __module__ = "cultus"
    code: str = ""
    stocks: tuple[str, ...] = ()


class SeriousWarning(CultusWarning):
    """The answer may be wrong, or is missing."""

    __module__ = "cultus"


class CautionWarning(CultusWarning):
    """Something could move the figures."""

    __module__ = "cultus"


class NoteWarning(CultusWarning):
    """A choice was made that is unlikely to move the figures much."""

    __module__ = "cultus"


_CLASSES = (SeriousWarning, CautionWarning, NoteWarning)


def in_order(notices: Iterable[Notice]) -> list[Notice]:
    """Each once, the most serious first, and otherwise in the order given."""
    return sorted(dict.fromkeys(notices), key=lambda notice: notice.level)


def grouped(notices: Iterable[Notice]) -> list[list[Notice]]:
    """Those that can be said together."""
    groups: dict[object, list[Notice]] = {}
    for own in in_order(notices):
        key = own.level, own.code, own.title or own.detail, own.advice
        groups.setdefault(key, []).append(own)
    return list(groups.values())


def stocks_in(group: Sequence[Notice]) -> list[str]:
    return list(dict.fromkeys(notice.stock for notice in group if notice.stock))


def details_of(group: Sequence[Notice], *, brief: bool) -> str:
    """A `brief` account leaves out what differs from stock to stock."""
    kept = (own.detail for own in group if not (brief and own.title and own.stock))
    places = listed((own.place for own in group if own.place), "; ", 30)
    return _joined(*dict.fromkeys(kept), group[0].advice, places and f"[{places}]")


def in_words(group: Sequence[Notice]) -> str:
    """One message for a group, which names its stocks."""
    stocks = stocks_in(group)
    text = _joined(group[0].title, details_of(group, brief=len(stocks) > 1))
    if not stocks or group[0].place:
        return text
    return f"{stocks[0]}: {text}" if len(stocks) == 1 else f"{text} [{listed(stocks, '; ', 30)}]"


def as_table(notices: Iterable[Notice]) -> "pl.DataFrame":
    import polars as pl

    rows = [(n.stock or None, n.code, n.level.name, n.message) for n in in_order(notices)]
    schema = dict.fromkeys(("stock", "code", "level", "message"), pl.String)
    return pl.DataFrame(rows, schema=schema, orient="row")


@dataclass
class Collected:
    notices: list[Notice] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)


_collector: ContextVar[Collected | None] = ContextVar("collector", default=None)


@contextmanager
def collecting() -> Iterator[Collected]:
    """Holds back what this thread warns of and logs, so that it can be said once, in order."""
    token = _collector.set(collected := Collected())
    try:
        yield collected
    finally:
        _collector.reset(token)


def warn(*notices: Notice) -> None:
    if collected := _collector.get():
        collected.notices += notices
        return
    for group in grouped(notices):
        warning = _CLASSES[group[0].level](in_words(group))
        warning.code, warning.stocks = group[0].code, tuple(stocks_in(group))
        warnings.warn(warning, stacklevel=3)


def tell(*facts: str) -> None:
    """Logs what was done, such as which column was read as what."""
    import logging

    if collected := _collector.get():
        collected.facts += facts
        return
    for fact in facts:
        logging.getLogger("cultus").info("%s", fact)


def _joined(*texts: str) -> str:
    return " ".join(filter(None, texts))
