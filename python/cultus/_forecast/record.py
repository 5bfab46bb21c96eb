"""A stock's past forecasts beside its runs, the usual methods and the agency's own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cultus._base.errors import InputError, suggest, whole_number
from cultus._base.notices import Notice, caution, warn
from cultus._base.text import listed
from cultus._fit.usual_forecasts import METHODS
from cultus._forecast.stock import LEVELS, StockForecast, levels_of
from cultus._stocks.next_run import RECORD_YEARS, past_forecasts
from cultus._tables.by_stock import checked_fish
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR
from cultus._tables.sources import Source
from cultus._tables.stock_rows import stock_rows

Published = dict[str, dict[tuple[str, int], float]]
"""By the name of its column in the record, and then by stock and year."""
_HEADERS = {
    "year": "return year, run year, forecast year",
    "forecast": "median, p50, preseason forecast",
    "agency": "forecaster",
    "observed": "run, actual, return",
}
_RECENT_FORECASTS = 15
# So many of 15 runs fall outside a true 80% interval less than twice in a hundred times.
_TOO_MANY_MISSES = 7
_TOO_NARROW = caution(
    "forecasts_often_missed",
    title="This stock's runs have often fallen outside the forecast's 80% interval.",
    advice="Allow for a wider range than the one given.",
)


def read_published(source: Source, stocks: Sequence[str]) -> Published:
    rows = stock_rows("agency", source, ("year", "forecast", "observed"), _HEADERS)
    if lacking := [key for key in ("year", "forecast") if key not in rows[0]]:
        raise InputError(f"agency: the table needs a column headed {lacking[0]}.")
    names = {name.casefold(): name for name in stocks}
    # A file of one stock is often named for more than the stock.
    if len(stocks) == 1 and len(own := {row["stock"].casefold() for row in rows}) == 1:
        names |= {name: stocks[0] for name in own if name in stocks[0].casefold()}
    known = [
        row for row in rows if row["stock"].casefold() in names and row["forecast"] is not None
    ]
    if not known:
        raise InputError(
            f"agency: no row gives a forecast of one of the stocks. The first is of "
            f"{rows[0]['stock']!r}. {suggest(rows[0]['stock'], stocks)}"
        )
    unknown = [row["stock"] for row in rows if row["stock"].casefold() not in names]
    if unknown and len({row["stock"] for row in known}) < len(stocks):
        text = f"The agency's forecasts of {listed(unknown)} match no stock, so were not used."
        warn(caution("agency_unmatched", text))
    several = len({row.get("agency") for row in known}) > 1
    found: Published = {}
    for row in known:
        year = row["year"]
        year = int(year) if isinstance(year, float) and year.is_integer() else year
        key = names[row["stock"].casefold()], whole_number("agency", year, FIRST_YEAR, LAST_YEAR)
        column = found.setdefault(f"agency_{row['agency']}" if several else "agency", {})
        if key in column:
            raise InputError(f"agency: {key[0]!r} has two forecasts of {key[1]}. Keep one.")
        column[key] = checked_fish(f"agency: the forecast of {key[0]} in {key[1]}", row["forecast"])
    return found


def record_of(found: StockForecast, published: Published) -> pl.DataFrame:
    """A row for each past year. `quantile` is the share of the forecast's draws below the run."""
    figures = ("run", *LEVELS, "quantile", *METHODS, *published)
    schema = pl.Schema({"stock": pl.String, "year": pl.Int64} | dict.fromkeys(figures, pl.Float64))
    if not (now := found.run) or not found.returns:
        return pl.DataFrame(schema=schema)
    past = past_forecasts(found.stock, found.returns, now.year, RECORD_YEARS)
    rows = []
    for year, forecast in past.items():
        draws = replace(forecast, count=now.count, seed=now.seed).draws
        run = float(found.returns.totals[found.returns.years == year][0])
        ours = (run, *levels_of(draws).values(), float(np.mean(draws < run)))
        theirs = (own.get((found.stock, year)) for own in published.values())
        rows.append((found.stock, year, *ours, *found.usual[year].values(), *theirs))
    return pl.DataFrame(rows, schema=schema, orient="row")


def is_held(record: pl.DataFrame) -> NDArray[np.bool_]:
    """Whether each run was within its forecast's 80% interval."""
    run, low, high = (record[name].to_numpy() for name in ("run", "p10", "p90"))
    return np.asarray((low <= run) & (run <= high))


def about_record(record: pl.DataFrame) -> Iterator[Notice]:
    held = is_held(record)[-_RECENT_FORECASTS:]
    if (misses := int((~held).sum())) >= _TOO_MANY_MISSES:
        yield _TOO_NARROW.about(record["stock"][0], f"Of the last {len(held)}, {misses} did.")
