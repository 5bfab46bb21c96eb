"""Long tables, with a row for each age, part or measure, gathered into a row for each year."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from cultus._base.text import option
from cultus._tables import columns, keys, limits
from cultus._tables.cells import Cell, text
from cultus._tables.flags import EXCLUDED
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import is_missing, to_year
from cultus._tables.options import Options
from cultus._tables.refusals import NoTable, Refusal, each
from cultus._tables.row_checks import check_rows
from cultus._tables.words import (
    MEASURES,
    PART_WORDS,
    meanings,
    same_header,
    tokens,
    unit_in,
    year_rank,
)

_AGE = re.compile(r"(?i)(?:age|[arx])?[ _-]?(\d\d?|\d[._,]\d)(?:\.0+)?")
_AGE_WORDS = {"age", "total", "european", "euro", "gilbert", "rich", "gr", "return", "group"}
_FRESH = {"f", "fw", "fresh", "freshwater"}
_OCEAN = {"o", "ocean", "sw", "salt", "saltwater", "sea", "marine", "mar"}
_COUNTS = {"spawners", "escapement", "catch"}
_MOST_MEASURES = 100
_LETTERS = {
    "sex": {"f": "female", "m": "male", "j": "jack", "u": "unknown"},
    "origin": {"w": "wild", "n": "wild", "h": "hatchery", "u": "unknown"},
}


@dataclass(frozen=True)
class _Labels:
    """What tells apart the rows of one stock and year."""

    columns: list[Column]
    ages: list[str]  # by row, and empty where there is none
    measure: Column | None = None
    value: Column | None = None


def widened(table: SheetTable, options: Options, notes: Notes) -> SheetTable:
    """The table itself, unless it is long."""
    years = [c for c in table.columns if _holds_years(table, c)]
    labels = _labels(table, years, options)
    if labels is None:
        return table
    year = columns.year_column(table, options)[0]
    if labels.measure is None and options.year_column is None:
        year = _year_of_spawners(table, year, years, options)
    table = table.by_year(year)
    others = [column for column in years if column != year]
    names = keys.stock_columns(table, options, year, notes, labels.columns, others)
    groups: dict[tuple[str, ...], list[int]] = {}
    parts = [keys.filled_down(table, column) for column in names]
    parts.append([str(to_year(cell)) for cell in table.cells(year)])
    for at, key in enumerate(zip(*parts, strict=True)):
        groups.setdefault(key, []).append(at)
    if len(groups) == len(table.rows) and labels.measure is None:
        return table
    if (labels := _labels(table, years, options)) is None:  # of the rows that have this year
        return table
    rest = [c for c in table.columns if c.label and c not in (*names, *years, *labels.columns)]
    numeric = [c for c in rest if table.is_numeric(c)]
    are_alike = not any(_varies(table.cells(column), groups.values()) for column in numeric)
    if are_alike and labels.measure is None and not any(age[:1].isdigit() for age in labels.ages):
        return table  # nothing tells whether each row has a part or repeats the whole
    check_rows(table, year, numeric or [year], notes)
    kinds = columns.labels(labels.columns)
    notes.fact(f"The rows for each {kinds} were gathered by year.", table.sheet.place)

    wide = _Wide(table, list(groups.values()), notes)
    for column, part in zip((*names, year), parts, strict=True):
        wide.add(column.label, [(rows[0], part[rows[0]]) for rows in wide.groups])
    if (flag := columns.reserved(table, EXCLUDED)) and flag in rest:
        rest.remove(flag)
        marks = table.cells(flag)
        wide.add(EXCLUDED, [(own[0], float(any(marks[at] for at in own))) for own in wide.groups])
    if labels.measure is None:
        _gather_ages(wide, labels, rest, year)
    else:
        _gather_measures(wide, labels, rest)
    return wide.table_by(len(names))


class _Wide:
    """The columns of the new table. Each cell remembers the row that it came from."""

    def __init__(self, table: SheetTable, groups: list[list[int]], notes: Notes) -> None:
        self.table, self.groups, self.notes = table, groups, notes
        self.columns: list[tuple[str, list[tuple[int, Cell]]]] = []

    def add(self, header: str, cells: list[tuple[int, Cell]]) -> None:
        limits.check_shape(self.table.sheet.place, len(self.groups), len(self.columns) + 1)
        self.columns.append((header, cells))

    def add_shared(self, column: Column) -> None:
        """A column that says the same in all of a year's rows, or in one of them."""
        cells = self.table.cells(column)
        shared = []
        for rows in self.groups:
            first, *rest = [at for at in rows if not is_missing(cells[at])] or rows[:1]
            other = next((at for at in rest if cells[at] != cells[first]), None)
            shared.append((first, cells[first]))
            if other is not None and column.words & {*_COUNTS, "recruits", "return", "run"}:
                self.notes.warning(
                    "bad_cells",
                    "Counts that differ among the rows of one year were read as blanks.",
                    f"{self.where(other)}, column {column.label!r}: {text(cells[other])!r} differs "
                    f"from {text(cells[first])!r} in {self.where(first)}",
                )
                shared[-1] = (first, None)
        self.add(column.label, shared)

    def spread(self, column: Column, headers: list[str]) -> None:
        """A column for each header, of the rows that have it."""
        cells = self.table.cells(column)
        places: list[dict[str, int]] = [{} for _ in self.groups]
        for found, rows in zip(places, self.groups, strict=True):
            for at in rows:
                if (first := found.setdefault(headers[at], at)) != at:
                    raise Refusal(
                        f"{self.where(at)}: {headers[at]!r} is repeated from {self.where(first)}, "
                        "for the same stock and year. Keep one row, or if these are different "
                        f"stocks, name their columns with {option('stock_column')}.",
                        each("stock_column", keys.others(self.table)),
                    )
        for header in dict.fromkeys(headers):
            self.add(
                header,
                [
                    (found[header], cells[found[header]]) if header in found else (rows[0], None)
                    for found, rows in zip(places, self.groups, strict=True)
                ],
            )

    def where(self, at: int) -> str:
        return self.table.sheet.where(self.table.rows[at])

    def table_by(self, year: int) -> SheetTable:
        old = self.table
        by_row = list(zip(*(cells for _, cells in self.columns), strict=True))
        rows = [
            (old.rows[own[0]], [cell if cell != "" else None for _, cell in row])
            for own, row in zip(self.groups, by_row, strict=True)
        ]
        cell_rows = [[old.rows[at] for at, _ in row] for row in by_row]
        return old.reshaped([name for name, _ in self.columns], rows, year, cell_rows)


def _holds_years(table: SheetTable, column: Column) -> bool:
    named = year_rank(column.label) is not None or "year" in column.words
    return column.index == table.year or (
        named and all(to_year(cell) or is_missing(cell) for cell in table.cells(column))
    )


def _labels(table: SheetTable, years: list[Column], options: Options) -> _Labels | None:
    by_age, ages = _ages(table, years)
    parts = [column for column in table.columns if column not in years and _parts(table, column)]
    for column in parts:
        ages = [f"{a} {p}".strip() for a, p in zip(ages, _parts(table, column), strict=True)]
    by_age += parts
    free = [column for column in table.columns if column not in years + by_age]
    named = any(same_header(c.label, options.spawners or "?") for c in free)
    if not named and not columns.spawner_candidates(table):
        measure = next((c for c in free if _lists_measures(table, c, options)), None)
        numeric = [c for c in free if c != measure and table.is_numeric(c)]
        values = [c for c in numeric if columns.qualifiers(c) <= {"total", "data", "datavalue"}]
        if measure is not None and len(values := values or numeric) == 1:
            return _Labels([measure, *by_age], ages, measure, values[0])
        if measure is not None and values:
            raise NoTable(
                f"{table.sheet.place} has a row for each {measure.label!r}, but its numbers could "
                f"be {columns.labels(values)}. Keep one of those columns, and head it 'value'."
            )
    return _Labels(by_age, ages) if by_age else None


def _parts(table: SheetTable, column: Column) -> list[str]:
    """Each row's origin, sex or sea age, if the column holds nothing else."""
    if not column.label or (table.is_numeric(column) and not column.words & {"sea", "sw"}):
        return []
    cells = [text(cell) for cell in table.cells(column)]
    if not 1 < len(kinds := set(cells)) <= 6:
        return []
    letters = _LETTERS.get(next(iter(column.words & _LETTERS.keys()), ""), {})
    names = {cell: letters.get(cell.casefold(), cell) for cell in kinds}
    if "sea" in column.words or "sw" in column.words:
        names = {cell: f"{cell}SW" if cell.isdigit() else cell for cell in kinds}
        if any("age" in c.words and c != column for c in table.columns):
            return []  # it is a half of the age
    words = [{w for w in meanings(name) if not w.isdigit()} for name in names.values()]
    is_part = all(own and own <= {*PART_WORDS, "total", "other", "small", "large"} for own in words)
    return [names[cell] for cell in cells] if is_part else []


def _lists_measures(table: SheetTable, column: Column, options: Options) -> bool:
    names = {text(cell) for cell in table.cells(column)}
    if len(names) > _MOST_MEASURES or column.label in options.stock_column:
        return False
    return any(
        any(same_header(name, own) for own in options.spawners_column)
        if options.spawners_column
        else name in ("S", "EFS")
        or (len(name) < 50 and meanings(name) & {"spawners", "escapement"})
        for name in names
    )


def _ages(table: SheetTable, years: list[Column]) -> tuple[list[Column], list[str]]:
    """The columns that give each row's age, and that age."""

    def codes(column: Column) -> list[str]:
        found = (_AGE.fullmatch(text(cell)) for cell in table.cells(column))
        return [re.sub("[_,]", ".", each[1]) if each else "" for each in found]

    def find(words: set[str]) -> Column | None:
        for column in table.columns:
            own = set(tokens(column.own if "age" in meanings(column.own) else column.label)) - {
                "age",
                "ages",
                "class",
                "at",
                "winters",
                "years",
            }
            named = "age" in column.words or "winters" in tokens(column.label)
            if named and (own or words == _AGE_WORDS) and own <= words | {"water"}:
                # A mean age has many values, and few of them are codes.
                found = codes(column)
                fewest = 2 if words == _AGE_WORDS else 1
                if fewest <= len(set(found) - {""}) <= 40 and 2 * found.count("") <= len(found):
                    return column
        return None

    whole, fresh, ocean = find(_AGE_WORDS), find(_FRESH), find(_OCEAN)
    used = [column for column in (whole, fresh, ocean) if column]
    if fresh and ocean:
        pairs = zip(codes(fresh), codes(ocean), strict=True)
        return used, [f"{a}.{b}" if a and b else "" for a, b in pairs]
    ages = codes(whole) if whole else []
    broods = [column for column in years if "brood" in column.words]
    returns = [column for column in years if column.words & {"return", "run", "calendar"}]
    if broods and returns and all(len(age) <= 1 for age in ages):
        # Two years give the total age, whatever the column of ages counts.
        spans = zip(table.cells(broods[0]), table.cells(returns[0]), strict=True)
        gaps = [(to_year(b) or 0) - (to_year(a) or 0) for a, b in spans]
        if len(set(gaps)) > 1 and all(0 < gap < 10 for gap in gaps):
            return used or returns[:1], [str(gap) for gap in gaps]
    if whole is None:
        return [], [""] * len(table.rows)
    if any("." in age for age in ages):
        ages = [f"{age}.0" if len(age) == 1 else age for age in ages]
    # A row such as "Total" or "unaged" keeps its word.
    words = ("" if is_missing(cell) else text(cell) for cell in table.cells(whole))
    return used, [age or word for age, word in zip(ages, words, strict=True)]


def _varies(cells: list[Cell], groups: Iterable[list[int]]) -> bool:
    """Whether a year's rows differ as a rule, and not by a slip."""
    known = [[cells[at] for at in rows if not is_missing(cells[at])] for rows in groups]
    several = [len(set(own)) > 1 for own in known if len(own) > 1]
    return 4 * sum(several) > len(several)


def _year_of_spawners(
    table: SheetTable, usual: Column, years: list[Column], options: Options
) -> Column:
    """Each row has a brood year and a return year. Its spawners belong to only one of them."""
    found = [c for c in table.columns if c.label in options.spawners_column]
    found = found or columns.spawner_candidates(table)
    others = [year for year in years if year != usual]
    if not found or not others:
        return usual
    cells = table.cells(found[0])

    def pairs(year: Column) -> int:
        return len(set(zip(table.cells(year), cells, strict=True)))

    best = min([usual, *others], key=pairs)
    if pairs(best) < 0.75 * max(map(pairs, years)):
        return best
    # Escapement by age fits neither, and is of the year of return.
    by_age = 2 * len(set(cells)) > len(cells)
    return next((year for year in others if by_age and "brood" not in year.words), usual)


def _gather_ages(wide: _Wide, labels: _Labels, rest: list[Column], year: Column) -> None:
    table = wide.table
    for column in rest:
        if not _varies(table.cells(column), wide.groups):
            wide.add_shared(column)
        elif table.is_numeric(column) and not _holds_ages(column):
            by_age = any(age[:1].isdigit() and "SW" not in age for age in labels.ages)
            if by_age and "brood" in year.words and columns.spawner_candidates(table) == [column]:
                raise NoTable(
                    f"{table.sheet.place} has a row for each age, and {column.label!r} differs "
                    "among the rows of one brood, so it cannot be the brood's parents. Give each "
                    "row the spawners of its brood year, or add a column of return years."
                )
            wide.spread(column, [_at_age(column.label, age) for age in labels.ages])


def _holds_ages(column: Column) -> bool:
    """Spread by age, these would pass for a sample."""
    return "age" in column.words and not column.words & {*MEASURES, "derived"}


def _at_age(name: str, age: str) -> str:
    return f"{name} {'age ' * bool(re.match(r'[0-9.]+( |$)', age))}{age}".strip()


def _gather_measures(wide: _Wide, labels: _Labels, rest: list[Column]) -> None:
    table = wide.table
    assert labels.measure is not None
    assert labels.value is not None
    names = keys.filled_down(table, labels.measure)
    names = [_at_age(name, age) for name, age in zip(names, labels.ages, strict=True)]
    units = [labels.value.label if labels.value.unit else ""] * len(names)
    for column in rest:
        if tokens(column.label) in (["unit"], ["units"]):
            units = [text(cell) for cell in table.cells(column)]
    scales = [f" (x {scale:,.0f})" if (scale := unit_in(unit)) else "" for unit in units]
    wide.spread(labels.value, [name + scale for name, scale in zip(names, scales, strict=True)])
    for column in rest:
        if tokens(column.label) in (["cv"], ["se"], ["sd"]):
            wide.spread(column, [f"{name} {column.label}" for name in names])
        elif column != labels.value and not _varies(table.cells(column), wide.groups):
            wide.add_shared(column)
