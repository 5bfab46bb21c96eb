"""Find the tables in a sheet: their headers, their rows, and the text around them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from cultus._base.errors import InputError
from cultus._tables.cells import Cell, Sheet, text
from cultus._tables.numbers import is_missing, is_number, to_number, to_year, without_percent
from cultus._tables.options import Options
from cultus._tables.refusals import NoTable, each
from cultus._tables.words import fold, meanings, same_header, unit_in, year_rank

SUMMARY = re.compile(
    r"\b(?:(?:sub)?totals?|sum|means?|geomean|averages?|avg|ave|moyenne|median|min|minimum|max|"
    r"maximum|sd|stdev|std|cv|se|count|n|range|goal|percent|all|overall)\b"
)
_PARTS = {"total", "natural", "hatchery", "female", "male", "jack", "adult", "origin"}
_YEAR_PREFIXES = ({"brood"}, {"return"}, {"run"}, {"calendar"})
_MOST_HEADER_ROWS = 4


@dataclass(frozen=True)
class Column:
    index: int
    label: str = ""  # the whole header, unique in its table
    own: str = ""  # its lowest line
    above: str = ""  # the lines over that one
    words: frozenset[str] = frozenset()
    unit: float | None = None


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
        cells = (self.sheet.cell(row, column.index) for row in self.rows)
        filled = list(islice((cell for cell in cells if not is_missing(cell)), 200))
        return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)

    def has_figures(self, column: Column) -> bool:
        """Numbers, or percentages with their sign."""
        signed = (cell for cell in self.cells(column)[:200] if "%" in text(cell))
        return self.is_numeric(column) or any(is_number(without_percent(c)) for c in signed)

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

    def without(self, columns: Iterable[Column]) -> "SheetTable":
        """They keep their places, but have no header and no cells."""
        gone = {column.index for column in columns}
        kept = [Column(c.index) if c.index in gone else c for c in self.columns]
        sheet = replace(self.sheet, added=self.sheet.added | {at: {} for at in gone})
        return replace(self, sheet=sheet, columns=kept)

    def with_column(
        self, label: str, cells: Sequence[Cell], words: Iterable[str], unit: float | None = None
    ) -> "SheetTable":
        column = Column(len(self.columns), label, label, "", frozenset(words), unit)
        added = self.sheet.added | {column.index: dict(zip(self.rows, cells, strict=True))}
        return replace(
            self, sheet=replace(self.sheet, added=added), columns=[*self.columns, column]
        )

    def reworded(self, words: Mapping[Column, frozenset[str]]) -> "SheetTable":
        """As if their headers had said these."""
        columns = [replace(c, words=words.get(c, c.words)) for c in self.columns]
        return replace(self, columns=columns)

    def reshaped(
        self,
        header: list[str],
        rows: list[tuple[int, list[Cell]]],
        year: int,
        cell_rows: list[list[int]] | None = None,
    ) -> "SheetTable":
        """Each new row comes with the row that it was made from, so messages can name that."""
        lines = self.sheet.lines
        sheet = replace(
            self.sheet,
            rows=[[label or None for label in header], *(cells for _, cells in rows)],
            lines=[0, *(lines[row] for row, _ in rows)],
            cell_lines=cell_rows and [[], *([lines[row] for row in own] for own in cell_rows)],
            reshaped=True,
            added={},
        )
        dated = [at for at, (_, cells) in enumerate(rows, 1) if to_year(cells[year])]
        columns = _columns(sheet, [0], len(header))
        return SheetTable(sheet, columns, len(header), dated, [], self.prose(), year)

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
        raise NoTable(_no_year(sheet, filled, options), each("year_column", _dated(sheet, filled)))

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
            or SUMMARY.fullmatch(fold(text(sheet.cell(filled[top - 1], column))))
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


def _dated(sheet: Sheet, filled: list[int]) -> list[str]:
    """The words that stand above a few years in a row."""
    return [
        cell
        for at, row in enumerate(filled[:20])
        for column, cell in enumerate(sheet.rows[row][:50])
        if isinstance(cell, str)
        and not is_number(cell)
        and len(below := filled[at + 1 : at + 4]) > 1
        if all(to_year(sheet.cell(other, column)) for other in below)
    ]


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
        f"{sheet.place} has no column of years among {', '.join(map(repr, names))}. "
        "Name it with year_column= (--year-column)."
    )
