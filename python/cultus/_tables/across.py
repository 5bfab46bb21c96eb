"""Tables with years across the top, rewritten with a row for each year and measure."""

import re
from dataclasses import replace
from itertools import pairwise

from cultus._tables import limits
from cultus._tables.cells import Cell, Sheet, text
from cultus._tables.numbers import is_number, to_year
from cultus._tables.words import MEASURES, meanings, year_rank

_FEWEST_YEARS = 4


def years_down(sheet: Sheet) -> Sheet | None:
    """None if no row is a header of years."""
    top = next((at for at, cells in enumerate(sheet.rows[:50]) if _years(cells)), None)
    if top is None:
        return None
    years = _years(sheet.rows[top])
    edge = min(years)
    limits.check_shape(sheet.place, len(sheet.rows) * len(years), edge + 2)
    body = range(top + 1, len(sheet.rows))
    labels = [at for at in range(edge) if any(sheet.cell(row, at) is not None for row in body)]
    labels = labels or [
        at
        for at in range(max(years) + 1, len(sheet.rows[top]) if body else 0)
        if not any(is_number(sheet.cell(row, at)) for row in body) and sheet.cell(top + 1, at)
    ]
    if not labels:
        return None
    corner = [text(sheet.cell(top, at)) for at in labels]
    above = [text(cell) for cell in sheet.rows[top - 1]] if top else []
    year = next((words for words in corner + above if _is_year(words)), "Year")
    counted = _parted(sheet.cell(top, edge))[1]
    value, last = (counted, "stock") if meanings(counted) & MEASURES else ("value", "measure")
    header: list[Cell] = [
        words if words and words != year else "stock" if at < labels[-1] else last
        for at, words in zip(labels, corner, strict=True)
    ]
    rows: list[list[Cell]] = []
    lines = []

    def keep(row: int, cells: list[Cell]) -> None:
        rows.append(cells)
        lines.append(sheet.lines[row])

    def as_prose(row: int) -> None:
        keep(row, [" ".join(text(cell) for cell in sheet.rows[row] if cell is not None) or None])

    for row in range(top):
        as_prose(row)
    keep(top, [])
    keep(top, [*header, year, value])
    for row in body:
        if again := _years(sheet.rows[row]):
            years = again  # the table goes on below
        elif any(is_number(sheet.cell(row, at)) for at in years):
            names = [sheet.cell(row, at) for at in labels]
            for at, each in years.items():
                keep(row, [*names, float(each), sheet.cell(row, at)])
        else:
            as_prose(row)
    # Rows now differ in length, which says nothing about the file's own.
    return replace(sheet, rows=rows, lines=lines, reshaped=True)


def _is_year(words: str) -> bool:
    return year_rank(words) is not None and len(meanings(words)) <= 2


def _parted(cell: Cell) -> tuple[int, str]:
    """A header's year, or 0, and its words, as in Esc_1990. R writes 1990 as X1990."""
    if (year := to_year(cell)) or not isinstance(cell, str):
        return year or 0, ""
    if not (found := re.fullmatch(r"(?:[XY]|(\D{0,30}))(\d{4})(\D{0,30})", cell)):
        return 0, ""
    return to_year(found[2]) or 0, f"{found[1] or ''} {found[3]}".strip(" _.")


def _years(cells: list[Cell]) -> dict[int, int]:
    """By column, if the row has a series of years, all under the same words."""
    parts = {at: own for at, own in enumerate(map(_parted, cells)) if own[0]}
    found = {at: year for at, (year, _) in parts.items()}
    if len({words for _, words in parts.values()}) > 1:
        found = {at: year for at, (year, words) in parts.items() if not words}
    steps = [b - a for a, b in pairwise(sorted(found.values()))]
    close = all(steps) and 4 * sum(step <= 2 for step in steps) >= 3 * len(steps)
    return found if len(found) >= _FEWEST_YEARS and close else {}
