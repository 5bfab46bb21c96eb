"""Codes that stand for no count, such as -999."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from cultus._base.text import option, quoted
from cultus._tables.cells import Cell, text
from cultus._tables.layout import SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import to_number
from cultus._tables.options import Options

_NEGATIVE = re.compile(r"-9[89,]*[89](?:\.[09]+)?")
_NINES = re.compile(r"9,?9,?9,?9[9,]*(?:\.0+)?")


def without_codes(table: SheetTable, options: Options, notes: Notes) -> SheetTable:
    """Blanks the user's codes, and those that can be nothing else."""
    sheet = table.sheet
    cells = Counter(cell for row in table.rows for cell in sheet.rows[row] if cell is not None)
    words = {code.casefold() for code in options.missing}
    numbers = {to_number(code, ".") for code in options.missing} - {None}

    def is_given(cell: Cell) -> bool:
        return text(cell).casefold() in words or to_number(cell, options.decimal or ".") in numbers

    given = set(filter(is_given, cells)) if words else set()
    found = {cell for cell in cells if _NEGATIVE.fullmatch(text(cell))} - given
    nines = {c for c, times in cells.items() if times > 2 and _NINES.fullmatch(text(c))} - given
    if not (given or found or nines):
        return table
    rows, blanked = [list(row) for row in sheet.rows], set()
    for column in table.columns:
        if column.index == table.year:
            continue
        own, codes = table.cells(column), set(found)
        is_key = column.words & {"id", "stock"} and 2 * len(set(own)) <= len(own)
        for cell in () if is_key else nines.intersection(own):
            if _stands_out(cell, own):
                codes.add(cell)
            elif own.count(cell) > 2:
                notes.warning(
                    "doubtful_count_code",
                    f"{text(cell)!r} recurs in {column.label!r}, and was read as a count. If it "
                    f"stands for no count, say so with {option('missing')}.",
                    sheet.place,
                )
        blanked |= codes.intersection(own)
        codes |= given
        for row, value in zip(table.rows, own, strict=True):
            if value in codes:
                rows[row][column.index] = "NA"
    if blanked:
        notes.warning(
            "missing_codes", f"Read {quoted(sorted(map(text, blanked)))} as no count.", sheet.place
        )
    return replace(table, sheet=replace(sheet, rows=rows))


def _stands_out(nines: Cell, cells: list[Cell]) -> bool:
    """9999 may be a true count, but hardly twice running, or far from every other in its column."""
    code = to_number(nines, ".") or 0
    others = [fish for cell in cells if cell != nines and (fish := to_number(cell, "."))]
    if not others:
        return False
    running = any(first == second == nines for first, second in pairwise(cells))
    return running or not min(others) / 2 <= code <= 2 * max(others)
