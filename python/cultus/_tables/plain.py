"""Plain tables with one header row, such as posterior draws and fence counts."""

import re
from collections import Counter
from typing import TYPE_CHECKING

from cultus._base.errors import InputError
from cultus._base.notices import warn
from cultus._base.text import quoted
from cultus._tables.cells import Cell, Sheet, text
from cultus._tables.notes import Notes
from cultus._tables.numbers import decimal_mark, is_missing, is_number, to_number, without_percent
from cultus._tables.sources import Source, open_sheets

if TYPE_CHECKING:
    import polars as pl

_INFINITY = re.compile(r"(?i)[-+]?inf(inity)?")


def read_table(source: Source, sheet: str | None = None) -> "pl.DataFrame":
    """The table under its own headers: Float64 for columns of numbers, String for the rest.

    Lines that start with # and titles of one cell are skipped, and R's row names are dropped.
    Percentages, known by their own sign or their header's, become proportions.
    Blanks and NA are null. A stray word in a column of numbers is an error that names its row.
    """
    notes = Notes()
    sheets = open_sheets(source, sheet, None, notes, comments=True)
    if len(sheets) != 1:
        tabs = quoted(each.tab or "" for each in sheets) or "none"
        raise InputError(f"Give one table: the workbook's sheets with cells in them are {tabs}.")
    table = sheets[0]
    header, rows = _header_and_rows(table)
    columns = {index: text(cell) for index, cell in enumerate(header) if cell is not None}
    if repeated := [name for name, times in Counter(columns.values()).items() if times > 1]:
        raise InputError(f"{table.place}: more than one column is headed {quoted(repeated)}.")
    mark = decimal_mark(table, rows, list(columns), (), notes, whole_fish=False)

    import polars as pl

    result = pl.DataFrame(
        [_series(table, rows, *column, mark, notes) for column in columns.items()]
    )
    warn(*notes.notices)
    return result


def _header_and_rows(table: Sheet) -> tuple[list[Cell], list[int]]:
    filled = {
        row: count
        for row, cells in enumerate(table.rows)
        if (count := len(cells) - cells.count(None))
    }
    rows = list(filled)
    start = next((at for at, row in enumerate(rows) if filled[row] > 1), 0)
    if any(is_number(cell) for row in rows[: start + 1] for cell in table.rows[row]):
        start = 0
    if len(rows) < start + 2:
        raise InputError(f"{table.place} needs a row of headers and at least one row below it.")
    header, rows = table.rows[rows[start]], rows[start + 1 :]
    if all(cell is None or is_number(cell) for cell in header):
        raise InputError(f"{table.place} starts with numbers. Put a row of headers above them.")
    if all(table.rows[row][len(header) :] not in ([], [None]) for row in rows) and all(
        table.cell(row, 0) == str(count) for count, row in enumerate(rows, 1)
    ):
        header = [None, *header]  # R's write.table gives its row names no header
    for row in rows:
        cells = table.rows[row]
        short = table.separator == " " and len(cells) < len(header)
        if short or any(cell is not None for cell in cells[len(header) :]):
            raise InputError(
                f"{table.where(row)} has {len(cells)} cells under {len(header)} headers."
            )
    # Chains joined end to end repeat their header.
    return header, [row for row in rows if table.rows[row] != header]


def _series(
    table: Sheet, rows: list[int], column: int, name: str, mark: str, notes: Notes
) -> "pl.Series":
    import polars as pl

    cells = [table.cell(row, column) for row in rows]
    values = [to_number(without_percent(cell), mark) for cell in cells]
    signed = ["%" in text(cell) for cell in cells]
    bare = [value for value, sign in zip(values, signed, strict=True) if value and not sign]
    if "%" in name and bare and max(bare) <= 1:
        said = f"The numbers under {name!r} were read as percentages, all of 1% or less. "
        said += "If they are proportions, take the % out of the header."
        notes.warning("doubtful_unit", said, table.place)
    for at, value in enumerate(values):
        if value and (signed[at] or "%" in name):
            values[at] = round(value / 100, 12)
    words = []
    for at, cell in enumerate(cells):
        if values[at] is None and isinstance(cell, str):
            if _INFINITY.fullmatch(cell):
                values[at] = float(cell)
            elif (cell.isalpha() and len(cell) == 1) or not is_missing(cell):
                words.append(at)
    if not words:
        return pl.Series(name, values, pl.Float64)
    if len(words) < len(values) - values.count(None):
        raise InputError(
            f"{table.where(rows[words[0]])}, column {name!r}: {cells[words[0]]!r} is not a number."
        )
    return pl.Series(name, [text(cell) or None for cell in cells], pl.String)
