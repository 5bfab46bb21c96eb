"""A stock's species, where its name or its file tells it."""

import re
from collections.abc import Sequence

from cultus._base.notices import Notice, note
from cultus._tables.keys import filled_down, kind_columns
from cultus._tables.layout import SheetTable

CHINOOK = "Chinook"
READ_AS_CHINOOK = note("read_as_chinook", title="The file says that the stock is Chinook.")
_WORDS = {
    # A river or a cove may be named King Salmon, so that counts only at the end of a name.
    CHINOOK: r"chinook|tshawytscha|quinnat|kings|king(?: salmon)?(?= *$| broods?| runs?)",
    "sockeye": "sockeye|nerka",
    "coho": "coho|kisutch",
    "chum": "chum|keta",
    "pink": "pinks?|gorbuscha",
    "steelhead": "steelhead|mykiss",
}


def _species_in(text: str) -> list[str]:
    """Each that the text names."""
    words = " ".join(re.findall(r"[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()))
    return [name for name, own in _WORDS.items() if re.search(rf"\b(?:{own})\b", words)]


def species_of(*texts: str) -> str | None:
    """By the first text that names any. One that names several does not tell."""
    named = next(filter(None, map(_species_in, texts)), [])
    return named[0] if len(named) == 1 else None


def chinook_among(table: SheetTable, names: Sequence[str]) -> list[Notice]:
    """Those whose names do not tell it. A notice carries that with the table, to every fit."""
    columns = [filled_down(table, own) for own in kind_columns(table) if "species" in own.words]
    told = dict(zip(names, columns[0] if columns else [""] * len(names), strict=True))
    return [
        READ_AS_CHINOOK.about(name)
        for name, kind in told.items()
        if species_of(name) != CHINOOK
        and species_of(kind, name, table.sheet.tab or "", table.sheet.name) == CHINOOK
    ]
