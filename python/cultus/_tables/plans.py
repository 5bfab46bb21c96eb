"""From a source to its tables, with a stock and a year for every row."""

import re
from collections import Counter as Tally
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables import columns, seasons
from cultus._tables.across import years_down
from cultus._tables.beside import covariate_columns
from cultus._tables.cells import Sheet, text
from cultus._tables.codes import without_codes
from cultus._tables.counts import Counter, table_unit, unit_noted
from cultus._tables.flags import with_flags
from cultus._tables.keys import filled_down, kind_columns, stock_columns
from cultus._tables.layout import Column, SheetTable, find_tables
from cultus._tables.long import widened
from cultus._tables.notes import Notes
from cultus._tables.numbers import decimal_mark, to_year
from cultus._tables.options import Options
from cultus._tables.refusals import NoTable, sparing_others
from cultus._tables.row_checks import check_rows
from cultus._tables.side_by_side import stacked
from cultus._tables.species import chinook_among
from cultus._tables.unlabelled import with_labels

_TOTAL = re.compile(r"(?i)(grand |sub-?)?(totals?|sum|mean|average):?")
_NOTES = re.compile(r"(?i)(data )?(notes?|read ?_?me|meta ?data|comments?|change ?log|revisions?)")


@dataclass
class Plan:
    """A table whose rows have their stock and year, but whose counts are not yet read."""

    table: SheetTable
    year: Column
    by_brood: bool
    keys: list[Column]
    names: list[str]
    notes: Notes
    given: SheetTable
    """The table as the file has it."""

    def counter(
        self, counts: Iterable[Column], options: Options, notes: Notes, more: Iterable[Column] = ()
    ) -> Counter:
        """Checks the rows, and finds the unit and the decimal mark of the counts and any `more`."""
        table, counts = self.table, list(counts)
        check_rows(table, self.year, counts, notes)
        unit = options.unit or table_unit(table, notes)
        mark = options.decimal or decimal_mark(
            table.sheet,
            table.rows,
            [column.index for column in (*counts, *more)],
            (column.index for column in table.columns if column not in (self.year, *self.keys)),
            notes,
            whole_fish=unit == 1 and not any(column.unit for column in counts),
        )
        return Counter(table, mark, unit, self.names)

    def only(self, wanted: set[str], counter: Counter) -> tuple[list[str], Counter]:
        """The names of the wanted stocks' rows, and a counter of those rows alone."""
        kept = [at for at, name in enumerate(self.names) if name in wanted]
        table = replace(self.table, rows=[self.table.rows[at] for at in kept])
        names = [self.names[at] for at in kept]
        return names, replace(counter, table=table, names=names)


def find_plans(
    sheets: list[Sheet], options: Options, notes: Notes
) -> tuple[list[Plan], list[NoTable]]:
    """Every table of years. If there is none, the second part says why."""
    plans: list[Plan] = []
    causes: list[NoTable] = []
    named_as_notes = [bool(_NOTES.fullmatch(sheet.tab or "")) for sheet in sheets]
    tabs = Tally(sheet.name for sheet in sheets)
    for sheet, is_notes in zip(sheets, named_as_notes, strict=True):
        if is_notes and not all(named_as_notes):
            _note_left_out(sheet, options, notes, is_notes=True)
            continue
        try:
            tables = tables_in(sheet, options)
        except NoTable as error:
            causes.append(error)
            _note_left_out(sheet, options, notes, is_notes=False)
            continue
        shared = tabs[sheet.name] > 1
        name = sheet.tab if shared and sheet.tab else sheet.name
        titles = _table_names(tables, name)
        if len(set(titles)) > 1:
            notes.warning(
                "stock_names", "Tables one below another were named by their titles.", sheet.place
            )
        for table, title in zip(_share_prose(tables, titles), titles, strict=True):
            try:
                with sparing_others(table.sheet.reshaped or len(sheets) > 1):
                    plans.append(_plan(table, title, options))
            except NoTable as error:
                causes.append(error)
                notes.warning("tables_left_out", "Tables were left out.", str(error))
    _part_species(plans)
    for plan in plans:
        plan.notes.notices += chinook_among(plan.table, plan.names)
    return plans, causes


def tables_in(sheet: Sheet, options: Options) -> list[SheetTable]:
    if options.season_year:
        sheet = seasons.with_years(sheet, options.season_year)
    try:
        return find_tables(sheet, options)
    except NoTable:
        if (turned := years_down(sheet)) is None:
            seasons.refuse_seasons(sheet)
            raise
    return find_tables(turned, options)


def _part_species(plans: list[Plan]) -> None:
    """One name on several sheets is several stocks, if the sheets are of different species."""
    kinds = []
    for plan in plans:
        found = [column for column in kind_columns(plan.table) if column not in plan.keys]
        kinds.append([filled_down(plan.table, column) for column in found])
    for level in range(min(map(len, kinds), default=0)):
        seen: dict[str, set[str]] = {}
        for plan, own in zip(plans, kinds, strict=True):
            for name, kind in dict(zip(plan.names, own[level], strict=True)).items():
                seen.setdefault(name, set()).add(kind)
        for plan, own in zip(plans, kinds, strict=True):
            pairs = zip(plan.names, own[level], strict=True)
            plan.names = [f"{n} {kind}" if len(seen[n]) > 1 else n for n, kind in pairs]


def _note_left_out(sheet: Sheet, options: Options, notes: Notes, is_notes: bool) -> None:
    message = "Sheets with no column of years were left out."
    if is_notes:
        message = f"Sheets of notes were left out. To read one, name it with {option('sheet')}."
    # Many years under no known header may be a stock, where a read-me has few.
    dated = sum(any(map(to_year, row)) for row in sheet.rows[:200])
    tell = (
        partial(notes.warning, "tables_left_out")
        if dated >= 5 or (dated > 1 and is_notes)
        else notes.fact
    )
    tell(message, sheet.place)
    if options.unit is None and any(unit_noted(text(c)) for r in sheet.rows for c in r):
        notes.warning(
            "unit_in_notes",
            "A sheet of notes speaks of thousands or millions. If the counts are in such "
            f"units and their headers do not say so, set {option('unit')}.",
            sheet.place,
        )


def _plan(table: SheetTable, name: str, options: Options) -> Plan:
    notes, given = Notes(), table
    with sparing_others(True):
        table = table.without(_ignored(table, options))
        table = widened(with_flags(without_codes(table, options, notes), notes), options, notes)
        table = stacked(with_labels(table, options, notes), options, notes)
    year, by_brood = columns.year_column(table, options)
    table = table.by_year(year)
    keys = stock_columns(table, options, year, notes)
    parts = [filled_down(table, key) for key in keys]
    for key, part in zip(keys, parts, strict=True):
        if not part[0]:
            raise InputError(
                f"{table.sheet.where(table.rows[0])}, column {key.label!r}: the stock has no name."
            )
        if None in table.cells(key):
            notes.warning(
                "stock_names",
                f"Blanks in {key.label!r} take the name above them.",
                table.sheet.place,
            )
    names = [" ".join(each) for each in zip(*parts, strict=True)] or [name] * len(table.rows)
    plan = Plan(table, year, by_brood, keys, names, notes, given)
    return _without_totals(plan) if table.sheet.reshaped else plan


def _without_totals(plan: Plan) -> Plan:
    """Under a row for each stock, with years across the top, may come one of their sum."""
    stocks = {name for name in plan.names if not _TOTAL.fullmatch(name)}
    if len(stocks) < 2 or stocks == set(plan.names):
        return plan
    plan.notes.fact("Rows of totals or averages were left out.", plan.table.sheet.place)
    kept = [pair for pair in zip(plan.table.rows, plan.names, strict=True) if pair[1] in stocks]
    table = replace(plan.table, rows=[row for row, _ in kept])
    return replace(plan, table=table, names=[name for _, name in kept])


def _ignored(table: SheetTable, options: Options) -> list[Column]:
    found = [columns.named(table, "ignore_column", name) for name in options.ignore_column]
    found += covariate_columns(table, options).values()
    if any(column.index == table.year for column in found):
        raise InputError(f"ignore_column: name the years to use with {option('year_column')}.")
    return found


def _table_names(tables: list[SheetTable], name: str) -> list[str]:
    """Tables one below another are separate stocks if each has a title of its own."""
    if len(tables) == 1 or not tables[0].titles:
        return [name] * len(tables)
    titles = [table.titles[-1] if table.titles else "" for table in tables]
    if len(set(titles)) < len(titles) and all(table.titles for table in tables):
        common = set.intersection(*(set(table.titles) for table in tables))
        titles = [next((t for t in table.titles[::-1] if t not in common), "") for table in tables]
    for at, title in enumerate(titles):
        if at and (not title or re.search(r"(?i)\b(continued|cont'?d|page|suite)\b", title)):
            titles[at] = titles[at - 1]
    return [title or name for title in titles] if len(set(titles)) > 1 else [name] * len(tables)


def _share_prose(tables: list[SheetTable], names: list[str]) -> list[SheetTable]:
    """A title, and the unit in it, holds for every page of its table."""
    prose: dict[str, dict[str, None]] = {}
    for table, name in zip(tables, names, strict=True):
        prose.setdefault(name, {}).update(dict.fromkeys(table.prose()))
    return [replace(t, titles=list(prose[name])) for t, name in zip(tables, names, strict=True)]
