"""A stock's covariates: from the user's arguments to its counts, and to its scenario's keys."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import polars as pl

from cultus._base.errors import InputError, whole_number
from cultus._base.notices import Notice, serious
from cultus._base.schema import as_name
from cultus._base.series import LAGS
from cultus._base.text import option
from cultus._fit.counts import Counts
from cultus._fit.covariates import Covariate, WhatIf
from cultus._fit.curve import Curve
from cultus._stocks import paired
from cultus._tables.sources import Source
from cultus._tables.yearly import COVARIATE, Series, checked_value, no_such_column, yearly_values

Covariates: TypeAlias = str | Iterable[str] | Mapping[str, int] | None
_STAGES = ("smolts", "recruits")
_MOST = 10
LACKING = serious("covariate_lacking", title="A covariate that was asked for is not fitted.")


def covariates_asked(given: Covariates, file: "Source | None") -> tuple[Covariate, ...]:
    """They have no values yet."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    keys: list[Any] = list(given or ()) if several else [] if given is None else [given]
    if file is not None and not keys:
        raise InputError(f"covariate_file: name the columns to use with {option('covariates')}.")
    found: dict[str, Covariate] = {}
    for key in keys:
        try:
            stage, _, name = as_name(key).partition(".")
        except InputError as error:
            raise InputError(f"covariates{error}") from None
        name, stages = (name, (stage,)) if name and stage in _STAGES else (key, ())
        lag = given[key] if isinstance(given, Mapping) else 0
        if name in found:
            raise InputError(
                f"covariates: {name!r} is named twice. With no stage, it acts on both. For a "
                "second lag, copy its column under another name."
            )
        found[name] = Covariate(
            name, {}, whole_number(f"covariates.{key}, lag", lag, *LAGS), stages
        )
    if len(found) > _MOST:
        raise InputError(f"covariates: give at most {_MOST}, and not {len(found)}.")
    return tuple(found.values())


def measured(
    asked: Sequence[Covariate], file: "Source | None", tables: Mapping[str, pl.DataFrame]
) -> dict[str, tuple[tuple[Covariate, ...], list[Notice]]]:
    """For each stock, those of which it has values, from the file or else from its own rows."""
    names = [own.name for own in asked]
    if file is None:
        values = {stock: _in_rows(stock, rows, names) for stock, rows in tables.items()}
    else:
        read = yearly_values("covariate_file", file, names)
        spelt = {stock and stock.casefold(): own for stock, own in read.items()}
        values = {s: read.get(s) or spelt.get(s.casefold()) or read.get(None, {}) for s in tables}
    for name in names:
        if not any(own.get(name) for own in values.values()):
            whose = repr(next(iter(tables))) if len(tables) == 1 else "any stock"
            raise InputError(
                f"covariates: there are no values of {name!r} for {whose}."
                + " Spell each stock's name as the counts do, or for one series for all stocks "
                "remove the stock column." * (file is not None and None not in read)
            )
    found = {}
    for stock, own in values.items():
        kept = tuple(replace(c, values=own[c.name]) for c in asked if own.get(c.name))
        lacking = [name for name in names if not own.get(name)]
        found[stock] = kept, [LACKING.about(stock, f"It has no {name}.") for name in lacking]
    return found


def _in_rows(stock: str, rows: pl.DataFrame, names: list[str]) -> Series:
    found, years = {}, rows["brood_year" if "brood_year" in rows else "year"]
    for name in names:
        column = COVARIATE + name if COVARIATE + name in rows else name
        if column not in rows:
            raise no_such_column(name, rows.columns)
        found[name] = {
            year: checked_value(f"covariates: {stock}'s {name} of {year}", value)
            for year, value in zip(years, rows[column], strict=True)
            if value is not None and value == value
        }
    return found


def series_of(stocks: Iterable[Counts]) -> dict[tuple[str, str], str]:
    """By stock and covariate, a name that is shared by those whose measured values agree."""
    found, known = {}, dict[str, Covariate]()
    for counts in stocks:
        for own in counts.covariates:
            alike = (name for name, other in known.items() if _is_one_series(own, other))
            new = f"{own.name} of {counts.stock}" if own.name in known else own.name
            found[counts.stock, own.name] = name = next(alike, new)
            known.setdefault(name, own)
    return found


def _is_one_series(one: Covariate, other: Covariate) -> bool:
    years = one.values.keys() & other.values.keys()
    return one.name == other.name and all(one.values[y] == other.values[y] for y in years)


def scenario_keys(curve: Curve, what_if: WhatIf, first_year: int) -> dict[str, Any] | None:
    """A curve's `covariates`. Of the years before the run, only the last bears on it."""
    found = {}
    for term in curve.part.terms:
        own = term.covariate
        values = own.values | what_if.supposed(own)
        start = max((year for year in values if year <= first_year + own.lag), default=0)
        found[own.name] = {
            "effect": paired.rounded(curve.values[term.parameter]),
            "lag": own.lag,
            **{key: getattr(term, key) for key in ("mean", "sd", "phi")},
            "values": {str(year): values[year] for year in sorted(values) if year >= start},
            "change": what_if.changes.get(own.name),
        }
    return found or None
