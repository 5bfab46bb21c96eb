"""Which columns name the stock of each row."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from cultus._base.text import option
from cultus._tables.cells import text
from cultus._tables.columns import SPAWNERS, labels, named, qualifiers
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import is_missing, to_year
from cultus._tables.options import Options
from cultus._tables.words import MEASURES

_STOCKS = ({"stock"}, {"population"}, {"cu", "conservation", "du", "unit"}, {"river"}, {"name"})
# These name the stocks where no other column does.
_PLACES = ({"area"}, {"basin"}, {"subbasin"}, {"drainage"})
_KINDS = {"species", "run", "race", "season"}
_VERSIONS = {"version", "scenario", "model", "variant", "dataset", "area", "district"}
# Rows that differ in one of these are parts of a stock, and no stock alone.
_PARTS = {"age", "sex", "origin", "gear", "fishery", "month", "week", "day", "catch"}
_FEWEST_YEARS = 3


def stock_columns(
    table: SheetTable,
    options: Options,
    year: Column,
    notes: Notes,
    within: Sequence[Column] = (),
    unused: Sequence[Column] = (),
) -> list[Column]:
    """The column that names the stock, then any that part one name into species or versions.

    In a long table, the columns `within` tell apart the rows of one stock and year.
    """
    if options.stock_column:
        return [named(table, "stock_column", name) for name in options.stock_column]
    free = [
        column
        for column in table.columns
        if column not in (year, *within, *unused)
        and column.label not in options.spawners_column
        and any(table.cells(column))
    ]
    names = _names(table, free, year)
    chosen = names[:1]
    for kind in kind_columns(table):
        if kind in free and _groups(table, [*chosen, kind]) > _groups(table, chosen):
            chosen.append(kind)
    row = [year, *within]
    if _groups(table, [*chosen, *row]) == len(table.rows):
        return chosen
    # A finer name, such as the river within a stock, is needed only if years repeat without it.
    for name in names[1:]:
        if _groups(table, [*chosen, name, *row]) == len(table.rows):
            alone = _groups(table, [name]) == _groups(table, [*chosen, name])
            if alone or name.words & set().union(*_STOCKS[:-1]):
                return [name] if alone and not table.is_numeric(name) else [*chosen, name]
            versions = [name]
            break
    else:
        versions = _versions(table, [c for c in free if c not in chosen], chosen, row)
    if versions:
        notes.warning(
            "versions_as_stocks",
            f"Years repeat for each {labels(versions)}, so each was read as a stock with that in "
            f"its name. Keep the one that you want with {option('stock')}, or name the columns "
            f"with {option('stock_column')}.",
            table.sheet.place,
        )
    return chosen + versions


def others(table: SheetTable) -> list[list[str]]:
    """The headers that might name the stocks, if years repeat: each alone, and then together."""
    found = [
        column.label
        for column in table.columns
        if column.label
        and column.index != table.year
        and not column.words & {*_PARTS, *MEASURES, "derived", "year", "julian", "doy"}
        and 1 < _groups(table, [column]) <= len(table.rows) / _FEWEST_YEARS
    ][:8]
    words = [c.label for c in table.columns if c.label in found and not table.is_numeric(c)]
    return [[label] for label in words or found] + [words] * (len(words) > 1)


def kind_columns(table: SheetTable) -> list[Column]:
    """Those of the species or the season of its run."""
    return [
        column
        for column in table.columns
        if qualifiers(column) - {"name"} <= _KINDS
        and column.words & _KINDS
        and not table.is_numeric(column)
        and not table.is_empty(column)
    ]


def filled_down(table: SheetTable, column: Column) -> list[str]:
    """A name written once, or in a merged cell, holds for the rows below it."""
    names = [""]
    for cell in table.cells(column):
        names.append(text(cell) or names[-1])
    return names[1:]


def _names(table: SheetTable, free: list[Column], year: Column) -> list[Column]:
    """The columns that could name a stock, the likeliest first."""
    ranked = []
    for column in free:
        rank = next((at for at, words in enumerate(_STOCKS) if column.words & words), None)
        if rank is None or "derived" in column.words or _is_row_key(table, column, year):
            continue
        extra = qualifiers(column) - {"name", "id", "unit", *(w for s in _STOCKS for w in s)}
        is_code = table.is_numeric(column)
        if is_code and (extra or not _repeats(table, column)):
            continue
        if not (extra and rank == len(_STOCKS) - 1):
            order = (is_code, "id" in column.words, rank, len(extra), "name" not in column.words)
            ranked.append((order, column))
    if not ranked:
        places = [c for c in free if c.words - {"name"} in _PLACES and not table.is_numeric(c)]
        return [column for column in places if _groups(table, [column]) > 1]
    return [column for _, column in sorted(ranked, key=lambda pair: pair[0])]


def _is_row_key(table: SheetTable, column: Column, year: Column) -> bool:
    """Such as Heron_2001_3, or a serial number."""
    cells = [text(cell) for cell in table.cells(column)]
    years = [str(to_year(cell)) for cell in table.cells(year)]
    dated = len(set(years)) > 1 and all(y in cell for y, cell in zip(years, cells, strict=True))
    numbered = all(any(map(str.isdigit, cell)) for cell in cells)
    return dated or (numbered and len(set(cells)) == len(cells) > 4 and len(set(years)) > 4)


def _versions(
    table: SheetTable, free: list[Column], chosen: list[Column], row: list[Column]
) -> list[Column]:
    """The fewest columns that part repeated years into whole series."""
    if len(table.rows) - _groups(table, [*chosen, *row]) < _FEWEST_YEARS:
        return []
    usable = [
        column
        for column in free
        if column.label
        and not column.words & _PARTS
        and (column.words & _VERSIONS or not table.is_numeric(column))
        and not any(map(is_missing, table.cells(column)[:1]))
        and 1 < _groups(table, [column]) <= len(table.rows) / _FEWEST_YEARS
    ][:8]
    for size in (1, 2, 3):
        for more in combinations(usable, size):
            if _groups(table, [*chosen, *more, *row]) == len(table.rows):
                series = Counter(_keys(table, [*chosen, *more]))
                if 2 * sum(rows >= _FEWEST_YEARS for rows in series.values()) > len(series):
                    return list(more)
    return []


def _keys(table: SheetTable, columns: list[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(filled_down(table, column) for column in columns), strict=True))


def _groups(table: SheetTable, columns: list[Column]) -> int:
    return max(1, len(set(_keys(table, columns))))


def _repeats(table: SheetTable, column: Column) -> bool:
    """A numbered stock repeats its number; a "stock" that is a count of spawners does not."""
    has_spawners = any(other.words & SPAWNERS for other in table.columns)
    is_plain = column.words == {"stock"} and has_spawners
    if any(map(is_missing, table.cells(column))):
        return False
    return is_plain or 2 * _groups(table, [column]) <= len(table.rows)
