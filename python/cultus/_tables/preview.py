"""The top of a file as it was saved, and the headers from which a user can choose."""

from contextlib import suppress
from typing import NamedTuple

from cultus._base.errors import InputError
from cultus._tables.cells import Sheet, text
from cultus._tables.long import widened
from cultus._tables.notes import Notes
from cultus._tables.numbers import is_number
from cultus._tables.options import Options
from cultus._tables.plans import tables_in
from cultus._tables.refusals import Given
from cultus._tables.sources import Source, open_sheets

_MOST_ROWS = 12
_MOST_COLUMNS = 200


class Preview(NamedTuple):
    sheets: list[str]
    place: str
    rows: dict[int, list[str]]
    """By the number that the user sees beside each."""
    headers: list[str]


def preview(source: Source, given: Given) -> Preview:
    """It shows the chosen sheet, or else the first that has a table."""
    options = Options.of(**given)
    sheets = open_sheets(source, None, options.encoding, Notes(), separator=options.separator)
    chosen = [sheet for sheet in sheets if sheet.tab == options.sheet] or sheets
    if not chosen:
        raise InputError("The workbook has no visible sheet with cells in it.")
    headers = [_headers(sheet, options) for sheet in chosen]
    shown = next((sheet for sheet, own in zip(chosen, headers, strict=True) if own), chosen[0])
    top = [[text(cell) for cell in row[:_MOST_COLUMNS]] for row in shown.rows[:_MOST_ROWS]]
    # With no years found there is no header either, so any word may be one.
    found = [header for own in headers for header in own]
    found = found or [cell for row in top for cell in row if cell and not is_number(cell)]
    return Preview(
        [sheet.tab for sheet in sheets if sheet.tab],
        shown.place,
        dict(zip(shown.lines, top, strict=False)),
        list(dict.fromkeys(found)),
    )


def _headers(sheet: Sheet, options: Options) -> list[str]:
    """A long table's measures are named as its columns are."""
    columns = []
    with suppress(InputError):
        for table in tables_in(sheet, options):
            columns += table.columns
            columns += widened(table, options, Notes()).columns
    return [column.label for column in columns[:_MOST_COLUMNS] if column.label]
