"""The broods that a user leaves out with `exclude` and `first_year`."""

from collections.abc import Iterable, Mapping

import polars as pl

from cultus._base.errors import InputError
from cultus._base.text import quoted, spans
from cultus._tables.by_stock import checked_year, for_stocks
from cultus._tables.limits import FIRST_YEAR


def left_out(
    tables: Mapping[str, pl.DataFrame], exclude: object, first_year: object
) -> dict[str, tuple[pl.DataFrame, tuple[int, ...]]]:
    """For each stock, its rows from the first year on, and the broods of those to exclude."""
    names = list(tables)
    firsts = for_stocks("first_year", first_year, names, checked_year)
    excluded = for_stocks("exclude", exclude, names, _years)
    found, unknown = {}, []
    for name, rows in tables.items():
        years = rows["brood_year" if "brood_year" in rows else "year"]
        own, is_kept = excluded.get(name, set()), years >= firsts.get(name, FIRST_YEAR)
        unknown.append(own - set(years))
        if is_kept.any():
            found[name] = rows.filter(is_kept), tuple(sorted(own & set(years.filter(is_kept))))
    # A year that is given for all stocks need only be one stock's.
    lacking = (set.union if isinstance(exclude, Mapping) else set.intersection)(*unknown)
    if lacking:
        raise InputError(f"exclude: the table has no brood of {spans(lacking)}. Give its years.")
    if ended := [name for name in names if name not in found]:
        raise InputError(
            f"first_year: the counts of {quoted(ended)} end before it. Give an earlier year, or "
            "choose the other stocks."
        )
    return found


def _years(field: str, years: object) -> set[int]:
    several = isinstance(years, Iterable) and not isinstance(years, str)
    return {checked_year(field, year) for year in (years if several else [years])}  # type: ignore[attr-defined]
