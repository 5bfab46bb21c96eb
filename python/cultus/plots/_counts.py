"""Counts to set against a forecast: a user's own, or those of the Cultus Lake fence."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from cultus._base.errors import InputError, number, whole_number
from cultus._base.files import PathLike
from cultus._base.notices import serious, warn
from cultus._model.layout import fished_years, run_years
from cultus._model.scenario import Scenario
from cultus._run.result import Result

Counts = pl.DataFrame | Mapping[Any, Any] | PathLike
CREDIT = "Fisheries and Oceans Canada and the Pacific Salmon Commission"

_CULTUS = Path(__file__).parents[1] / "data" / "cultus_fence_counts.csv"
# Fish that are counted in a year are the parents of that year's brood.
_YEARS = ("year", "return_year", "brood_year")
# How polars, numpy and pandas each print a missing value.
_BLANK = ("None", "nan", "<NA>")
_COUNTS = ("fence_count", "count", "counts", "spawners")


def shipped_counts(scenario: Scenario) -> dict[int, float] | None:
    """The Cultus counts, if the scenario is of that stock and starts from those very counts."""
    counts = read_counts(pl.read_csv(_CULTUS, comment_prefix="#"), "Cultus")
    start = zip(run_years(scenario), scenario.spawners, strict=False)
    same = scenario.stock == "Cultus" and all(counts.get(year) == fish for year, fish in start)
    return counts if same and fished_years(scenario)[0] in counts else None


def counts_for(scenario: Scenario, counts: Counts | None, stock: str) -> dict[int, float]:
    if counts is None:
        if stock == scenario.stock and (shipped := shipped_counts(scenario)):
            return shipped
        raise InputError(
            "counts: is needed, since Cultus ships only those of the hatchery-predator preset. "
            "Give a table or file of year and count, or a dict such as {2008: 360}."
        )
    found, years = read_counts(counts, stock), fished_years(scenario)
    if not any(year in years for year in found):
        raise InputError(
            f"counts: none is of a year that was forecast, {years[0]}-{years[-1]}. "
            "Check the years, and the scenario's first_year."
        )
    return found


def read_counts(counts: object, stock: str) -> dict[int, float]:
    """Fish by year, in order. Years that were not counted are left out."""
    if isinstance(counts, str | os.PathLike):
        from cultus._tables import read_table

        counts = read_table(counts)
    if isinstance(counts, pl.DataFrame):
        counts = counts.to_dict(as_series=False)
    if not hasattr(counts, "items"):
        raise InputError(
            f"counts: {counts!r:.60} must be a table, a file or a dict of fish by year."
        )
    pairs: list[tuple[Any, Any]] = list(counts.items())
    if pairs and all(isinstance(v, Iterable) and not isinstance(v, str) for _, v in pairs):
        pairs = _rows({str(name): list(column) for name, column in pairs}, stock)
    found: dict[int, float] = {}
    for year, count in pairs:
        if str(count) in _BLANK:
            continue
        given = int(year) if isinstance(year, str) and year.isdecimal() else year
        if (at := whole_number("counts, year", given, 0, 9999)) in found:
            raise InputError(f"counts: {at} is given twice. Give one count a year.")
        found[at] = number(f"counts, {at}", count, 0, 1e15)
    return dict(sorted(found.items()))


def _rows(given: dict[str, list[Any]], stock: str) -> list[tuple[Any, Any]]:
    columns = {"_".join(name.casefold().split()): column for name, column in given.items()}
    stocks = columns.pop("stock", [])
    year = next((name for name in _YEARS if name in columns), None)
    others = [name for name in columns if name != year]
    count = others[0] if len(others) == 1 else next((n for n in _COUNTS if n in others), None)
    if year is None or count is None or len(set(map(len, given.values()))) > 1:
        raise InputError(
            f"counts: has the columns {', '.join(map(repr, given))}. "
            "Give 'year' and 'fence_count', of one length."
        )
    rows = list(zip(columns[year], columns[count], strict=True))
    if not (names := list(dict.fromkeys(map(str, stocks)))):
        return rows
    from cultus._tables.stocks import match_stock, stocks_like

    if len(names) == 1:
        if not stocks_like(stock, names):
            warn(
                serious(
                    "counts_of_another_stock",
                    f"counts: are of {names[0]!r}, but the forecast is of {stock!r}. Check the "
                    "table.",
                )
            )
        return rows
    name = match_stock(stock, names)
    return [row for row, own in zip(rows, stocks, strict=True) if str(own) == name]


def against_forecast(
    result: Result, action: int, stock: str, counts: Mapping[int, float], level: float
) -> pl.DataFrame:
    """Each forecast year that was counted: its band, its count, and the `side` that it fell on."""
    fan = result.trajectories(action, stocks=stock, quantity="fence_count", level=level)
    count = pl.col("count")
    side = (
        pl.when(count < pl.col("lower"))
        .then(pl.lit("below"))
        .when(count > pl.col("upper"))
        .then(pl.lit("above"))
        .otherwise(pl.lit("inside"))
    )
    return (
        fan.select(
            "year",
            *(pl.col(f"fence_count_{part}").alias(part) for part in ("median", "lower", "upper")),
            count=pl.Series([counts.get(year) for year in fan["year"]], dtype=pl.Float64),
        )
        .drop_nulls()
        .with_columns(side=side)
    )
