"""The columns beside the counts: each stock's species and region, and any covariates."""

from typing import TYPE_CHECKING

from cultus._base.errors import InputError
from cultus._base.text import option, printable
from cultus._tables import columns
from cultus._tables.cells import text
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import decimal_mark, is_missing, to_number, to_year
from cultus._tables.options import Options
from cultus._tables.refusals import NoTable
from cultus._tables.stock_rows import bare_header
from cultus._tables.yearly import COVARIATE, checked_value, no_such_column

if TYPE_CHECKING:
    import polars as pl

_LABELS = {"species": ("species", "speciesname", "spp"), "region": ("region", "regionname")}


def with_beside(table: "pl.DataFrame", notes: Notes, *, whole: bool = False) -> "pl.DataFrame":
    """Unless it is to be `whole`, it gains only the labels that tell its stocks apart."""
    import polars as pl

    stocks, years = table["stock"], table["brood_year" if "brood_year" in table else "year"]
    labels = (pl.Series(n, [*map(own.get, stocks)], pl.String) for n, own in notes.labels.items())
    found = [own for own in labels if whole or own.n_unique() > 1]
    for name, values in notes.covariates.items() if whole else ():
        cells = [values.get(key) for key in zip(stocks, years, strict=True)]
        found.append(pl.Series(COVARIATE + name, cells, pl.Float64))
    return table.with_columns(found) if found else table


def require_covariates(tables: list[SheetTable], options: Options) -> None:
    found = {name for table in tables for name in covariate_columns(table, options)}
    for name in (own for own in options.covariate_column if own not in found):
        headers = [column.label for table in tables for column in table.columns if column.label]
        raise no_such_column(name, headers)


def covariate_columns(table: SheetTable, options: Options) -> dict[str, Column]:
    """Those that this table has. They are set aside, so that none is taken for a count."""
    found = {}
    for name in options.covariate_column:
        try:
            found[name] = columns.named(table, "covariates", name)
        except NoTable:
            continue
    return found


def note_beside(
    given: SheetTable, table: SheetTable, names: list[str], options: Options, notes: Notes
) -> None:
    """`given` is the table as the file has it, and `table` has a row for each of the `names`."""
    for key, headers in _LABELS.items():
        for column in (own for own in table.columns if bare_header(own.label) in headers):
            pairs = zip(names, table.cells(column), strict=True)
            labels = {n: printable(text(cell)) for n, cell in pairs if not is_missing(cell)}
            notes.labels.setdefault(key, {}).update(labels)
    for name, column in covariate_columns(given, options).items():
        if table.sheet.reshaped == given.sheet.reshaped and table.sheet.lines == given.sheet.lines:
            values = _values(given, column, table.rows, options)
            years = (to_year(table.sheet.cell(row, table.year)) or 0 for row in table.rows)
            dated = zip(zip(names, years, strict=True), values, strict=True)
            found = {key: own for key, own in dated if own is not None}
        else:
            by_year = _by_year(given, column, options)
            found = {(n, y): by_year[y] for n in set(names) for y in by_year}
        notes.covariates.setdefault(name, {}).update(found)


def _values(
    table: SheetTable, column: Column, rows: list[int], options: Options
) -> list[float | None]:
    sheet, every = table.sheet, [own.index for own in table.columns]
    mark = options.decimal or decimal_mark(
        sheet, rows, [column.index], every, Notes(), whole_fish=False
    )
    found: list[float | None] = []
    for row in rows:
        cell = sheet.cell(row, column.index)
        if is_missing(cell) or text(cell) in options.missing:
            found.append(None)
        else:
            value = to_number(cell, mark)
            place = f"{sheet.where(row)}, column {column.label!r},"
            found.append(checked_value(place, cell if value is None else value))
    return found


def _by_year(table: SheetTable, column: Column, options: Options) -> dict[int, float]:
    """The rows were gathered or parted, so only a series that is the same for all can be kept."""
    found: dict[int, float] = {}
    dates = table.cells(columns.year_column(table, options)[0])
    for date, value in zip(dates, _values(table, column, table.rows, options), strict=True):
        if (year := to_year(date)) and value is not None and found.setdefault(year, value) != value:
            raise InputError(
                f"covariates: {column.label!r} has two values in {year}. Give it in a table of its "
                f"own, with a row for each stock and year, as {option('covariate_file')}."
            )
    return found
