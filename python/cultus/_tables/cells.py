"""A sheet of cells: the one form that every kind of source is turned into."""

import math
import unicodedata
from dataclasses import dataclass, field

# A float was stored as a number. Text has still to be read, under some decimal mark.
Cell = str | float | None

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a"))


@dataclass
class Sheet:
    place: str  # how messages name it
    name: str  # the stock's name, where the table gives none
    rows: list[list[Cell]]
    lines: list[int]  # the number that the user sees beside each row
    separator: str | None = None  # text files only
    tab: str | None = None  # workbooks only
    reshaped: bool = False  # whether its rows are no longer the file's
    cell_lines: list[list[int]] | None = None  # where a row was gathered from several
    file: str = ""  # its name, without the extension
    # Columns that were worked out, or set aside, by their place and then by row.
    added: dict[int, dict[int, Cell]] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> Cell:
        if column in self.added:
            return self.added[column].get(row)
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def where(self, row: int, column: int | None = None) -> str:
        own = self.cell_lines[row][column:] if self.cell_lines and column is not None else []
        return f"{self.place}, row {own[0] if own else self.lines[row]}"


def clean(value: object) -> Cell:
    if value is None:
        return None
    if isinstance(value, int | float) and not isinstance(value, bool):
        return None if math.isnan(value) else float(value)
    words = str(value)
    if not words.isascii() or "\x1a" in words:
        words = unicodedata.normalize("NFC", words.translate(_INVISIBLE))
    return " ".join(words.split()) or None


def text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""
