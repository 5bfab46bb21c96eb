"""Broods and years, gathered by stock into the tidy tables."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from cultus._base.text import option
from cultus._tables import keys
from cultus._tables.counts import Counts
from cultus._tables.finished import settle
from cultus._tables.flags import EXCLUDED
from cultus._tables.notes import Notes
from cultus._tables.parts import PARTS
from cultus._tables.plans import Plan
from cultus._tables.refusals import Given, Refusal, each
from cultus._tables.runs import Year
from cultus._tables.stocks import Brood

if TYPE_CHECKING:
    import polars as pl

Row = TypeVar("Row", Brood, Year)
_ROWS_FOR_A_SLIP = 10
_OF_EVERY_RUN = ("escapement", "escapement_cv", "harvest", "harvest_cv")


def without_repeats(rows: list[Row], plan: Plan, notes: Notes) -> list[Row]:
    """Of one table. A year that comes twice by a slip costs that year, unless its rows agree."""
    years: dict[tuple[str, int], list[Row]] = {}
    for row in rows:
        years.setdefault((row.stock, row.year), []).append(row)
    if not (repeats := [own for own in years.values() if len(own) > 1]):
        return rows
    sizes, extra = Counter(row.stock for row in rows), Counter[str]()
    for own in repeats:
        extra[own[0].stock] += len(own) - 1
    for first, second, *rest in repeats:
        if extra[first.stock] > sizes[first.stock] / _ROWS_FOR_A_SLIP:
            raise _repeated(first, second, each("stock_column", keys.others(plan.table)))
        if any(replace(row, where="") != replace(first, where="") for row in (second, *rest)):
            del years[first.stock, first.year]
            text = "Years that come twice, with different counts, were left out. Correct the file."
            place = f"{first.year} in {first.where} and {second.where}"
            notes.warning("repeated_years", text, place, first.stock)
        else:
            notes.fact("Rows that repeat another were read once.", second.where)
    return [own[0] for own in years.values()]


def _repeated(first: Row, second: Row, tries: list[Given]) -> Refusal:
    year, unit = ("brood year", "brood") if isinstance(first, Brood) else ("year",) * 2
    return Refusal(
        f"{second.where}: {year} {first.year} of {first.stock!r} is repeated from {first.where}. "
        f"Keep one row a {unit}. If these are different stocks, name their columns with "
        f"{option('stock_column')} or one sheet with {option('sheet')}.",
        tries,
    )


def by_stock(rows: list[Row], notes: Notes, sheets: Sequence[str] = ()) -> dict[str, list[Row]]:
    stocks: dict[str, list[Row]] = {}
    for row in rows:
        stocks.setdefault(row.stock, []).append(row)
    spellings: dict[str, str] = {}
    for name, own in stocks.items():
        own.sort(key=lambda row: row.year)
        for first, second in pairwise(own):
            if first.year == second.year:
                raise _repeated(first, second, each("sheet", sheets))
        letters = unicodedata.normalize("NFKC", name).casefold().strip(".,;:*")
        if (other := spellings.setdefault(letters, name)) != name:
            notes.warning(
                "stock_names",
                "Names that differ only in case or a mark were kept apart.",
                f"{other}, {name}",
            )
    return stocks


def brood_table(broods: list[Brood], notes: Notes, without: Collection[str] = ()) -> "pl.DataFrame":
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
        if name not in without and _is_known(name, own := [b.more.get(name) for b in broods]):
            counts[name] = own
    return _frame(broods, "brood_year", counts)


def run_table(years: list[Year], notes: Notes, without: Collection[str] = ()) -> "pl.DataFrame":
    years = [year for own in by_stock(years, notes).values() for year in own]
    names = list(dict.fromkeys(name for year in years for name in year.counts))
    counts = {name: [year.counts.get(name) for year in years] for name in _OF_EVERY_RUN}
    for age in sorted({age for year in years for age in year.sample}):
        counts[f"age{age}"] = [year.sample.get(age, 0) if year.sample else None for year in years]
    for name in (name for name in names if name not in (*_OF_EVERY_RUN, *without)):
        absent = 1.0 if name == "female_share" else None
        if _is_known(name, own := [year.counts.get(name, absent) for year in years]):
            counts[name] = own
    return _frame(years, "year", counts)


def _is_known(name: str, values: Counts) -> bool:
    if name == EXCLUDED:
        return any(values)
    if name == "female_share":
        return any(share != 1 for share in values)
    return name.startswith("index_") or values.count(None) < len(values)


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
    ).with_columns(pl.col(f"^{EXCLUDED}$").fill_null(0) > 0)
