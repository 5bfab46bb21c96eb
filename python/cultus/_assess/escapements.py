"""Each counted escapement against the current goal."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from cultus._model.objectives import CYCLE
from cultus._stocks.fitted import FittedStock

POSITIONS = ("below", "within", "above")
RECENT_YEARS = 10


def position(count: float, goal: tuple[float, float]) -> str:
    """A goal of one number is a lower bound, so no count is above it."""
    if count < goal[0]:
        return "below"
    return "above" if count > goal[1] > goal[0] else "within"


def positions(stock: FittedStock) -> dict[int, str]:
    """In order of year. A fit's estimates are not judged, nor a cyclic stock's weak lines."""
    goal, line = stock.settings.goal, stock.dominant_year
    return {
        year: position(count, goal)
        for year, count in sorted(stock.spawners.items())
        if goal and year in stock.history.spawners and not (line and (year - line) % CYCLE)
    }


def recent_tally(stock: FittedStock) -> Counter[str]:
    return Counter(list(positions(stock).values())[-RECENT_YEARS:])


def escapement_table(stocks: Sequence[FittedStock]) -> pl.DataFrame:
    rows = [
        (own.stock, year, count, judged.get(year), own.removals.get(year), rates.get(year))
        for own, judged, rates in ((own, positions(own), own.rates) for own in stocks)
        for year, count in sorted(own.spawners.items())
        if year in own.history.spawners
    ]
    schema = pl.Schema(
        {"stock": str, "year": int, "escapement": float, "position": str}
        | {"harvest": float, "harvest_rate": float}
    )
    return pl.DataFrame(rows, schema=schema, orient="row")
