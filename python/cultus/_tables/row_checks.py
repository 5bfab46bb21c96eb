"""Make sure that no row of a table is dropped unseen, and that none has slipped sideways."""

import re
from collections import Counter

from cultus._base.errors import InputError
from cultus._tables import limits
from cultus._tables.cells import text
from cultus._tables.layout import SUMMARY, Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import is_missing, is_number
from cultus._tables.options import SEASON_YEARS
from cultus._tables.refusals import Refusal, each
from cultus._tables.words import fold


def check_rows(table: SheetTable, year: Column, counts: list[Column], notes: Notes) -> None:
    sheet, undated = table.sheet, 0
    for row in table.others:
        if not any(is_number(sheet.cell(row, column.index)) for column in counts):
            continue
        cell = sheet.cell(row, year.index)
        labels = [cell]
        if cell is None or is_number(cell):
            labels = sheet.rows[row][: max(1, min(column.index for column in counts))]
        label = fold(" ".join(map(text, labels))).replace("\u2013", "-")
        below = row > table.rows[-1]
        if SUMMARY.search(label) or (below and re.search(r"\d{4} ?(-|to) ?\d\d", label)):
            notes.fact("Rows of totals or averages were left out.", sheet.where(row))
        elif below and not re.fullmatch(r"\W*\d\S*( \S+)?", text(cell)):
            said = "Rows below the table with numbers but no year were left out."
            notes.warning("rows_left_out", said, sheet.where(row))
        else:
            fault = (
                f"{sheet.where(row)}, column {year.label!r}: {text(cell)[:60]!r} is not a year "
                f"from {limits.FIRST_YEAR} to {limits.LAST_YEAR}"
            )
            if (undated := undated + 1) > max(1, len(table.rows) / 10):
                raise Refusal(
                    f"{fault}. Correct it or delete the row.", each("season_year", SEASON_YEARS)
                )
            notes.warning("bad_cells", "Rows whose year cannot be read were left out.", fault)
    if sheet.separator is None or sheet.reshaped:
        return
    usual = Counter(len(sheet.rows[row]) for row in table.rows).most_common(1)[0][0]
    for row in table.rows:
        cells = sheet.rows[row]
        last = cells[table.width - 1] if len(cells) >= table.width else None
        in_comment = not is_number(last) and not is_missing(last)
        spills = any(cell is not None for cell in cells[table.width :]) and not in_comment
        split = len(cells) > max(usual, table.width) and not in_comment
        split = split and any(re.fullmatch(r"\d{3}", text(cell)) for cell in cells)
        if spills or split or (sheet.separator == " " and len(cells) != table.width):
            raise InputError(
                f"{sheet.where(row)} has {len(cells)} cells under {table.width} headers. Put "
                "quotation marks around any cell that holds the separator, and NA in empty cells."
            )
        if len(cells) < min(usual, table.width):
            notes.warning(
                "short_rows",
                "Rows with fewer cells than the rest were read as ending in blanks. "
                "Check that the file was not cut short.",
                sheet.where(row),
            )
