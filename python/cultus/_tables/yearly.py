"""A user's table of series by year, such as the sea's temperature."""

import math
from collections.abc import Collection

from cultus._base.errors import InputError, suggest
from cultus._base.text import option, quoted
from cultus._tables.limits import FIRST_YEAR
from cultus._tables.plain import read_table
from cultus._tables.sources import Source
from cultus._tables.stock_rows import bare_header, cell_text

LARGEST = 1e14
COVARIATE = "covariate:"
"""Goes before the name of one in a tidy table, so that it can be no count's."""
_YEARS = ("year", "calendaryear", "broodyear", "yr")
# Agencies write these where nothing was measured. Few series could hold one as a value.
_CODES = (-9999, -999, -99.99, -99.9, -99, 9999, 99.99)
Series = dict[str, dict[int, float]]


def yearly_values(
    field: str, source: Source, names: Collection[str], *, needs_all: bool = True
) -> dict[str | None, Series]:
    """By stock, then name, then year. A table with no column of stocks is under None."""
    table = read_table(source)
    headers = {bare_header(header): header for header in table.columns}
    dated = [headers[key] for key in _YEARS if key in headers]
    if len(dated) != 1:
        has = f"has {quoted(dated)}" if dated else "has none"
        raise InputError(
            f"{field}: the table needs one column headed year or brood_year, and {has}."
        )
    columns = {n: n if n in table.columns else headers.get(bare_header(n)) for n in names}
    lacking = [name for name, header in columns.items() if header is None]
    if lacking and (needs_all or len(lacking) == len(columns)):
        raise InputError(
            f"{field}: the table has no column {lacking[0]!r}. {suggest(lacking[0], table.columns)}"
        )
    found: dict[str | None, Series] = {}
    seen = set()
    for row in table.iter_rows(named=True):
        stock, year = (
            cell_text(row[headers["stock"]]) if "stock" in headers else None,
            row[dated[0]],
        )
        if not (isinstance(year, float) and year.is_integer() and FIRST_YEAR <= year < 10_000):
            raise InputError(f"{field}: {year!r}, under {dated[0]!r}, is not a year.")
        if (stock, year) in seen:
            whose = f" for {stock!r}" if stock else ""
            raise InputError(f"{field}: {year:.0f} comes twice{whose}. Give one row a year.")
        seen.add((stock, year))
        for name, header in columns.items():
            if header is not None:
                series = found.setdefault(stock, {}).setdefault(name, {})
                if row[header] is not None:
                    series[int(year)] = checked_value(f"{field}: {name} of {year:.0f}", row[header])
    return found


def checked_value(place: str, value: object) -> float:
    if not (isinstance(value, int | float) and math.isfinite(value) and abs(value) < LARGEST):
        raise InputError(f"{place} is {value!r:.40}, which is not a number.")
    if value in _CODES:
        raise InputError(
            f"{place} is {value:g}, which looks like a code for no value. Leave it blank, or if "
            "it was measured, change its last digit."
        )
    return float(value)


def no_such_column(name: str, headers: Collection[str]) -> InputError:
    return InputError(
        f"covariates: the table has no column {name!r}. {suggest(name, headers)} If it is in "
        f"another file, give that with {option('covariate_file')}."
    )
