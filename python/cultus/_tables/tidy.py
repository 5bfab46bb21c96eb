"""Broods and years, gathered by stock into the tidy tables."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables.counts import Counts
from cultus._tables.finished import settle
from cultus._tables.notes import Notes
from cultus._tables.parts import PARTS
from cultus._tables.runs import Year
from cultus._tables.stocks import Brood

if TYPE_CHECKING:
    import polars as pl

Row = TypeVar("Row", Brood, Year)


def by_stock(rows: list[Row], notes: Notes) -> dict[str, list[Row]]:
    stocks: dict[str, list[Row]] = {}
    for row in rows:
        stocks.setdefault(row.stock, []).append(row)
    spellings: dict[str, str] = {}
    for name, own in stocks.items():
        own.sort(key=lambda row: row.year)
        for first, second in pairwise(own):
            if first.year == second.year:
                year, each = ("brood year", "brood") if isinstance(first, Brood) else ("year",) * 2
                raise InputError(
                    f"{second.where}: {year} {first.year} of {name!r} is repeated from "
                    f"{first.where}. Keep one row a {each}. If these are different stocks, name "
                    f"their columns with {option('stock_column')} or one sheet with "
                    f"{option('sheet')}."
                )
        letters = unicodedata.normalize("NFKC", name).casefold().strip(".,;:*")
        if (other := spellings.setdefault(letters, name)) != name:
            notes.warning(
                "stock_names",
                "Names that differ only in case or a mark were kept apart.",
                f"{other}, {name}",
            )
    return stocks


def brood_table(broods: list[Brood], notes: Notes) -> "pl.DataFrame":
    stocks = by_stock(broods, notes)
    broods = [brood for own in stocks.values() for brood in own]
    every_age = sorted({age for brood in broods for age in brood.classes})
    ages = {name: settle(own, every_age, notes) for name, own in stocks.items()}
    counts = {
        "spawners": [brood.spawners for brood in broods],
        "recruits": [brood.recruits for brood in broods],
    }
    if any(brood.smolts is not None for brood in broods):
        counts["smolts"] = [brood.smolts for brood in broods]
    for name in PARTS:
        if any(brood.parts.get(name) is not None for brood in broods):
            counts[name] = [brood.parts.get(name) for brood in broods]
    if any(brood.female_share != 1 for brood in broods):
        counts["female_share"] = [brood.female_share for brood in broods]
    for age in every_age:
        column = [ages[brood.stock][brood.year][age] for brood in broods]
        written = any(fish is not None for brood in broods for fish in brood.classes.get(age, ()))
        # An empty column is an age that the stock lacks, unless no brood has reached it yet.
        if written or 0 not in column:
            counts[f"recruits_age{age}"] = column
    for name in dict.fromkeys(name for brood in broods for name in brood.more):
        counts[name] = [brood.more.get(name) for brood in broods]
    return _frame(broods, "brood_year", counts)


def run_table(years: list[Year], notes: Notes) -> "pl.DataFrame":
    years = [year for own in by_stock(years, notes).values() for year in own]
    names = list(dict.fromkeys(name for year in years for name in year.counts))
    counts = {name: [year.counts.get(name) for year in years] for name in names[:4]}
    for age in sorted({age for year in years for age in year.sample}):
        counts[f"age{age}"] = [year.sample.get(age, 0) if year.sample else None for year in years]
    for name in names[4:]:
        absent = 1.0 if name == "female_share" else None
        counts[name] = [year.counts.get(name, absent) for year in years]
    return _frame(years, "year", counts)


def years_of(table: "pl.DataFrame") -> list[Year]:
    """The rows of a tidy run table."""
    ages = {name: int(name[3:]) for name in table.columns if re.fullmatch(r"age\d+", name)}
    years = []
    for at, row in enumerate(table.iter_rows(named=True), 1):
        sample = {age: row[name] or 0.0 for name, age in ages.items()}
        sample = sample if any(sample.values()) else {}
        years.append(Year(row["stock"], row["year"], f"the frame, row {at}", row, sample))
    return years


def _frame(rows: Sequence[Brood | Year], year: str, counts: Mapping[str, Counts]) -> "pl.DataFrame":
    import polars as pl

    return pl.DataFrame(
        [
            pl.Series("stock", [row.stock for row in rows], pl.String),
            pl.Series(year, [row.year for row in rows], pl.Int64),
            *(pl.Series(name, fish, pl.Float64) for name, fish in counts.items()),
        ]
    )
