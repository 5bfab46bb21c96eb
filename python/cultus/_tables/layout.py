"""Find the tables in a sheet: their headers, their rows, and the text around them."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise

from cultus._base.errors import InputError
from cultus._tables import limits
from cultus._tables.cells import Cell, Sheet, text
from cultus._tables.notes import Notes
from cultus._tables.numbers import is_missing, is_number, to_number, to_year
from cultus._tables.options import Options
from cultus._tables.words import fold, meanings, same_header, unit_in, year_rank

_SUMMARY = re.compile(
    r"\b(?:(?:sub)?totals?|sum|means?|geomean|averages?|avg|ave|moyenne|median|min|minimum|max|"
    r"maximum|sd|stdev|std|cv|se|count|n|range|goal|percent|all|overall)\b"
)
_PARTS = {"total", "natural", "hatchery", "female", "male", "jack", "adult", "origin"}
_YEAR_PREFIXES = ({"brood"}, {"return"}, {"run"}, {"calendar"})
_MOST_HEADER_ROWS = 4


class NoTable(InputError):
    """This sheet holds no brood table, which is no fault if another does."""


@contextmanager
def sparing_others(spare: bool) -> Iterator[None]:
    """A summary laid out in some other way must not condemn the ordinary tables beside it."""
    try:
        yield
    except InputError as error:
        if not spare:
            raise
        raise NoTable(str(error)) from None


@dataclass(frozen=True)
class Column:
    index: int
    label: str  # the whole header, unique in its table
    own: str  # its lowest line
    above: str  # the lines over that one
    words: frozenset[str]
    unit: float | None


@dataclass
class SheetTable:
    sheet: Sheet
    columns: list[Column]
    width: int  # cells in the header row
    rows: list[int]  # those that hold a year
    others: list[int]  # the rest below the header: totals, footnotes and mistakes
    titles: list[str]
    year: int  # the column by which the table was found

    def cells(self, column: Column) -> list[Cell]:
        return [self.sheet.cell(row, column.index) for row in self.rows]

    def is_numeric(self, column: Column) -> bool:
        """Whether it holds numbers, a few slips aside. An empty column does not."""
        filled = [cell for cell in self.cells(column)[:2000] if not is_missing(cell)]
        return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)

    def is_empty(self, column: Column) -> bool:
        return all(map(is_missing, self.cells(column)))

    def by_year(self, year: Column) -> "SheetTable":
        """With the rows that have a year in this column."""
        if year.index == self.year:
            return self
        everything = sorted(self.rows + self.others)
        rows = [row for row in everything if to_year(self.sheet.cell(row, year.index))]
        if not rows:
            raise InputError(f"{self.sheet.place}: {year.label!r} holds no years, such as 1990.")
        return replace(self, rows=rows, others=sorted({*everything} - {*rows}), year=year.index)

    def prose(self) -> list[str]:
        return self.titles + [_line(self.sheet, row) for row in self.others]


def find_tables(sheet: Sheet, options: Options) -> list[SheetTable]:
    """Each table starts at a header that names a year column with years below it."""
    filled = [row for row, cells in enumerate(sheet.rows) if cells.count(None) < len(cells)]
    sheet = _with_row_names(sheet, filled)
    starts: list[tuple[int, int, int]] = []  # top of the header, first year, year column
    floor = at = 0
    dated = [any(map(to_year, sheet.rows[row])) for row in filled]
    while at < len(filled):
        could_be = not dated[at] and any(dated[at + 1 : at + 1 + _MOST_HEADER_ROWS])
        if could_be and (found := _header_at(sheet, filled, at, options)):
            first, column = found
            starts.append((_top(sheet, filled, at, floor, column), first, column))
            floor = at = first
        at += 1
    if not starts:
        raise NoTable(_no_year(sheet, filled, options))

    tables = []
    titles_from = 0
    for (top, first, column), (end, _, _) in pairwise([*starts, (len(filled), 0, 0)]):
        header = [row for row in filled[top:first] if _is_header_line(sheet, row, filled[top])]
        body = filled[first:end]
        rows = [row for row in body if to_year(sheet.cell(row, column)) is not None]
        above = [row for row in filled[titles_from:first] if row not in header and row < body[0]]
        titles = [_line(sheet, row) for row in above if row < header[-1]]
        others = sorted({*body, *(row for row in above if row > header[-1])} - set(rows))
        width = max(len(sheet.rows[row]) for row in header)
        columns = _columns(sheet, header, width)
        tables.append(SheetTable(sheet, columns, width, rows, others, titles, column))
        titles_from = first + body.index(rows[-1]) + 1
    return tables


def table_of(sheet: Sheet, titles: list[str], year: int) -> SheetTable:
    """Of a sheet that is one row of headers, and then nothing but years."""
    width, rows = len(sheet.rows[0]), list(range(1, len(sheet.rows)))
    return SheetTable(sheet, _columns(sheet, [0], width), width, rows, [], titles, year)


def _line(sheet: Sheet, row: int) -> str:
    return " ".join(text(cell) for cell in sheet.rows[row] if cell is not None)


def _with_row_names(sheet: Sheet, filled: list[int]) -> Sheet:
    """R's write.table gives its row names no header, so the headers sit one cell to the left."""
    if sheet.separator is None or len(filled) < 2:
        return sheet
    header, *body = (sheet.rows[row] for row in filled)
    if any(len(row) != len(header) + 1 for row in body) or not any(map(to_year, body[0])):
        return sheet
    named = [at for at, cell in enumerate(header) if year_rank(text(cell)) is not None]
    if named and (to_year(body[0][named[0]]) or not to_year(body[0][named[0] + 1])):
        return sheet
    rows = list(sheet.rows)
    rows[filled[0]] = [None, *header]
    return replace(sheet, rows=rows)


def _header_at(
    sheet: Sheet, filled: list[int], at: int, options: Options
) -> tuple[int, int] | None:
    """Where the years start and their column, if this row names them."""
    cells = sheet.rows[filled[at]]
    ranked = []
    for column, cell in enumerate(cells):
        if isinstance(cell, str) and not is_number(cell):
            upper = text(sheet.cell(filled[at - 1], column)) if at else ""
            named = options.year_column is not None and any(
                same_header(label, options.year_column) for label in (cell, f"{upper} {cell}")
            )
            if (rank := -1 if named else year_rank(cell)) is not None:
                ranked.append((rank, column))
    below = range(at + 1, min(at + 1 + _MOST_HEADER_ROWS, len(filled)))
    if not ranked and at == 0 and cells[0] is None and _counts_up(sheet, filled[1:]):
        return 1, 0  # years as row names
    for _, column in sorted(ranked):
        for first in below:
            cell = sheet.cell(filled[first], column)
            if to_year(cell) is not None:
                if any(_count(sheet, row) > 1 for row in filled[at:first]):
                    return first, column
                break
            # A title such as "Returns by year" is no header when the real one follows.
            if year_rank(text(cell)) is not None:
                break
    return None


def _count(sheet: Sheet, row: int) -> int:
    return len(sheet.rows[row]) - sheet.rows[row].count(None)


def _counts_up(sheet: Sheet, rows: list[int]) -> bool:
    years = [to_year(sheet.cell(row, 0)) for row in rows]
    return bool(years) and all(years)


def _top(sheet: Sheet, filled: list[int], at: int, floor: int, column: int) -> int:
    """The first row of the header: group names sit right above it, and titles do not span it."""
    top, width = at, len(sheet.rows[filled[at]])
    while top > floor and at - top < 2 and filled[top - 1] == filled[top] - 1:
        cells = sheet.rows[filled[top - 1]]
        words = [text(cell) for cell in cells if cell is not None]
        edge = next(i for i, cell in enumerate(sheet.rows[filled[at]]) if cell is not None)
        flush = sheet.cell(filled[top - 1], edge) is not None
        # A title with commas in it falls into a few cells.
        title = len(words) == 1 or len(words[0].split()) > 2 or len(cells) < width
        if (
            (flush and title and meanings(words[0]) not in _YEAR_PREFIXES)
            or (len(words) == 1 and unit_in(words[0]) and not meanings(words[0]))
            or to_year(sheet.cell(filled[top - 1], column))
            or any(len(word) > 50 or word.endswith(":") or word[0] == "#" for word in words)
            or _SUMMARY.fullmatch(fold(text(sheet.cell(filled[top - 1], column))))
        ):
            break
        top -= 1
    return top


def _is_header_line(sheet: Sheet, row: int, top: int) -> bool:
    """Under the first line, one of counts is a brood without a year, not more header."""
    return row == top or all((to_number(cell, ".") or 0) < 100 for cell in sheet.rows[row])


def _columns(sheet: Sheet, header: list[int], width: int) -> list[Column]:
    columns = []
    seen: Counter[str] = Counter()
    group = ""
    for index in range(width):
        parts = [text(sheet.cell(row, index)) for row in header]
        lines = list(dict.fromkeys(part for part in parts if re.search(r"[\w%]", part)))
        unit = next(filter(None, map(unit_in, lines)), None)
        # A line of units alone is part of the name above it.
        if len(lines) > 1 and not meanings(lines[-1]) and not is_number(lines[-1]):
            lines[-2:] = [" ".join(lines[-2:])]
        own, above = (lines[-1] if lines else ""), " ".join(lines[:-1])
        is_part = bool(meanings(own)) and meanings(own) <= _PARTS
        if not above and is_part:
            above = group  # a merged cell names only the first column under it
            unit = unit or unit_in(group)
        group = above if is_part else ""
        label = f"{above} {own}".strip()
        seen[label] += 1
        words = meanings(above) | meanings(own)
        if seen[label] > 1 and label:
            label = f"{label} #{seen[label]}"
        columns.append(Column(index, label, own, above, words, unit))
    return columns


def _no_year(sheet: Sheet, filled: list[int], options: Options) -> str:
    if not filled:
        return f"{sheet.place} is empty."
    widest = max(filled[:20], key=lambda row: sum(not is_number(c) for c in sheet.rows[row] if c))
    names = [text(cell)[:40] for cell in sheet.rows[widest] if cell is not None][:30]
    for name in names:
        if name == options.year_column or (len(names) > 1 and year_rank(name) is not None):
            return (
                f"{sheet.where(widest)}: no rows with a year follow the header {name!r}. "
                "Write years in full, such as 1990."
            )
    return (
        f"{sheet.place} has no column of brood years among {', '.join(map(repr, names))}. "
        "Name it with year_column= (--year-column)."
    )


def check_rows(table: SheetTable, year: Column, counts: list[Column], notes: Notes) -> None:
    """Make sure that no brood is dropped unseen, and that no row has slipped sideways."""
    sheet = table.sheet
    for row in table.others:
        if not any(is_number(sheet.cell(row, column.index)) for column in counts):
            continue
        cell = sheet.cell(row, year.index)
        labels = [cell]
        if cell is None or is_number(cell):
            labels = sheet.rows[row][: max(1, min(column.index for column in counts))]
        label = fold(" ".join(map(text, labels))).replace("\u2013", "-")
        below = row > table.rows[-1]
        if _SUMMARY.search(label) or (below and re.search(r"\d{4} ?(-|to) ?\d\d", label)):
            notes.fact("Rows of totals or averages were left out.", sheet.where(row))
        elif below and not re.fullmatch(r"\W*\d\S*( \S+)?", text(cell)):
            said = "Rows below the table with numbers but no year were left out."
            notes.warning("rows_left_out", said, sheet.where(row))
        else:
            raise InputError(
                f"{sheet.where(row)}, column {year.label!r}: {text(cell)[:60]!r} is not a year "
                f"from {limits.FIRST_YEAR} to {limits.LAST_YEAR}. Correct it or delete the row."
            )
    if sheet.separator is None or sheet.reshaped:
        return
    usual = Counter(len(sheet.rows[row]) for row in table.rows).most_common(1)[0][0]
    for row in table.rows:
        cells = sheet.rows[row]
        last = sheet.cell(row, table.width - 1)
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
