"""Seasons that span two years, such as 1996/97, rewritten as the year that the user chooses."""

import re
from dataclasses import replace

from cultus._base.text import option
from cultus._tables.cells import Cell, Sheet
from cultus._tables.options import SEASON_YEARS
from cultus._tables.refusals import NoTable, each

_MONTH = r"(?:[^\W\d_]+\.? )?"
_SEASON = re.compile(rf"{_MONTH}(\d{{4}}) ?(?:[-/_\u2013\u2014]|to) ?{_MONTH}(\d{{4}}|\d\d?)\W?")
_FEWEST = 3


def with_years(sheet: Sheet, end: str) -> Sheet:
    def year(cell: Cell) -> Cell:
        return float(start + (end == "end")) if (start := _start(cell)) else cell

    return replace(sheet, rows=[list(map(year, row)) for row in sheet.rows])


def refuse_seasons(sheet: Sheet) -> None:
    """For a sheet in which no years were found."""
    found = [cell for row in sheet.rows[:200] for cell in row if _start(cell)]
    if len(found) >= _FEWEST:
        raise NoTable(
            f"{sheet.place} has seasons, such as {found[0]!r}, for years. Say whether the year of "
            f"spawning is that of a season's start or its end, with {option('season_year')}.",
            each("season_year", SEASON_YEARS),
        )


def _start(cell: Cell) -> int | None:
    if isinstance(cell, str) and len(cell) < 40 and (found := _SEASON.fullmatch(cell)):
        return int(found[1]) if str(int(found[1]) + 1).endswith(found[2]) else None
    return None
