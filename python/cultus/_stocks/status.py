"""`status`: the rapid status and COSEWIC's decline, by stock and year."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from cultus._base.errors import InputError, whole_number
from cultus._base.notices import serious, warn
from cultus._stocks.concerns import GENERATION_ASSUMED
from cultus._stocks.fitted import fitted_stock, unfitted_stock
from cultus._stocks.history import histories
from cultus._stocks.rapid_status import DECLINES, YearStatus, statuses
from cultus._stocks.settings import settings_of
from cultus._stocks.suspects import suspects_in, weighed
from cultus._stocks.zeros import about_zeros
from cultus._tables.by_stock import (
    ByStock,
    checked_flag,
)
from cultus._tables.sources import Source

_EMPTY = serious("no_counts", "Stocks with no count of spawners were left out.")
_SCHEMA: dict[str, Any] = {
    "stock": pl.String,
    "year": pl.Int64,
    "spawners": pl.Float64,
    "generational_mean": pl.Float64,
    "long_trend": pl.Int64,
    "short_change": pl.Float64,
    "status": pl.String,
    "confidence": pl.String,
    "reason": pl.String,
    "cosewic_change": pl.Float64,
    **{f"p_decline_{percent}": pl.Float64 for percent in DECLINES},
    "estimated_mean": pl.Float64,
    "estimated_status": pl.String,
}


def status(
    table: Source,
    *,
    stocks: str | Iterable[str] | None = None,
    generation: ByStock[int] = None,
    lower: ByStock[float] = None,
    upper: ByStock[float] = None,
    benchmarks: "Source | None" = None,
    exclude: ByStock[Iterable[int] | int] = None,
    first_year: ByStock[int] = None,
    absolute: ByStock[bool] = True,
    cyclic: ByStock[bool] = False,
    dominant_year: ByStock[int] = None,
    smooth_short: bool = False,
    smooth_long: bool = False,
    short_years: int | None = None,
    female_share: float | None = None,
    **reading: Any,
) -> pl.DataFrame:
    """The Wild Salmon Policy's rapid status and COSEWIC's decline: a row for each stock and year.

    It approximates an expert assessment, and is not an official status. From `generation` to
    `dominant_year`, an argument may be a dict by stock.

    Args:
        table: A file or frame of spawners by year, or any brood table or run table.
        stocks: By default, all.
        generation: In years. By default the table's mean age at return, or 4 with a warning.
        lower, upper: The benchmarks, in spawners. Without them, trends decide.
        benchmarks, exclude, first_year: As in `assess`. An excluded year is left out of the trends.
        absolute: Whether the counts are of the whole unit. Give False for an index, or a part.
        cyclic: Whether the last dominant year, not the mean, stands against the benchmarks.
        dominant_year: Any year of the dominant line, which makes the stock cyclic. By default, the
            line that has lately been the strongest.
        smooth_short, smooth_long: Whether each trend is of the generational means.
        short_years: The years of the short-term trend. By default, three generations, or five
            returns of a line of pink salmon.
        female_share: As in `fit`.
        **reading: Any option of `read`.

    Returns:
        `status`, `confidence` and `reason`, with the measures behind them. `long_trend`,
        `short_change` and `cosewic_change` are percentages. The spawners are the wild ones,
        where the table tells them apart. A year whose last generation has a gap has no status, and
        `estimated_status` and `estimated_mean` give what the other years suggest.

    Examples:
        >>> years = cultus.status("examples/broods.csv", lower=12_000, upper=30_000)
        >>> years["status"][-1]
        'red'
    """
    shared: dict[str, Any] = {
        "smooth_short": checked_flag("smooth_short", smooth_short),
        "smooth_long": checked_flag("smooth_long", smooth_long),
    }
    if short_years is not None:
        shared["short_years"] = whole_number("short_years", short_years, 3, 200)
    found = histories(
        table, stocks, reading, female_share=female_share, exclude=exclude, first_year=first_year
    )
    settings = settings_of(
        [history.stock for history in found], generation=generation, lower=lower, upper=upper,
        benchmarks=benchmarks, absolute=absolute, cyclic=cyclic, dominant_year=dominant_year,
    )  # fmt: skip
    by_stock, notices = {}, [notice for history in found for notice in history.notices]
    for history, own in zip(found, settings, strict=True):
        if not history.spawners:
            notices.append(_EMPTY.about(history.stock))
            continue
        stock = unfitted_stock(history, own)
        criteria = replace(stock.criteria, absolute=own.absolute, cyclic=bool(own.cyclic), **shared)
        estimated = history.wild_among(history.spawners)
        by_stock[history.stock] = statuses(history.wild, history.for_trends, criteria, estimated)
        notices += about_zeros(history, criteria)
        notices += [GENERATION_ASSUMED.about(history.stock)] * (not (stock.ages or own.generation))
        if suspects_in(history, stock.generation):
            # Only an assessment can tell whether the count matters.
            notices += weighed(fitted_stock(history, replace(own, cyclic=own.cyclic or None)))[0]
    if not by_stock:
        raise InputError("table: has no count of spawners.")
    warn(*notices)
    return status_table(by_stock)


def status_table(by_stock: Mapping[str, Iterable[YearStatus]]) -> pl.DataFrame:
    rows = [_row(stock, year) for stock, years in by_stock.items() for year in years]
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")


def _row(stock: str, own: YearStatus) -> tuple[object, ...]:
    trend = own.decline
    return (
        stock,
        own.year,
        own.spawners if own.is_counted else None,
        None if own.has_gap else own.generational_mean,
        own.long_trend,
        own.short_change,
        *own.verdict,
        trend and 100 * trend.change,
        *(trend and trend.chance_of_decline(percent / 100) for percent in DECLINES),
        own.generational_mean,
        own.estimate.status,
    )
