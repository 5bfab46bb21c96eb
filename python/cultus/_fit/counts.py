"""One stock's counts by brood year, taken from a brood table."""

import re
from dataclasses import dataclass

import polars as pl

from cultus import _limits
from cultus._broods import match_stock, read_broods
from cultus._broods.limits import FIRST_YEAR, LAST_YEAR, MAX_COUNT
from cultus._broods.notes import option, quoted
from cultus._broods.sources import Source
from cultus._errors import InputError, whole_number
from cultus._process import refuse_if_forked

ByYear = dict[int, float]
_AGE = re.compile(r"recruits_age(\d+)")
_KEYS = ("stock", "brood_year")


@dataclass(frozen=True)
class Counts:
    """A year that was not counted has no entry."""

    stock: str
    fish: dict[str, ByYear]
    """Spawners, recruits and, only once the user has said how they are dated, smolts."""
    by_age: dict[int, ByYear]
    has_smolts: bool
    smolt_shift: int | None


def counts_of(source: Source, stock: str | None, smolt_shift: int | None) -> Counts:
    refuse_if_forked()
    if stock is not None and not isinstance(stock, str):
        raise InputError(f"stock: {stock!r} must be the name of one stock. Fit each on its own.")
    if isinstance(source, pl.DataFrame) and _is_tidy(source):
        table = source
    else:
        table = read_broods(source, stock=stock)
    names = table["stock"].unique(maintain_order=True).to_list()
    if stock is None and len(names) > 1:
        raise InputError(f"stock: the table holds {quoted(names)}. Name one: {option('stock')}.")
    name = names[0] if stock is None else match_stock(stock, names)
    rows = table.filter(pl.col("stock") == name).sort("brood_year")

    def by_year(column: str, shift: int = 0) -> ByYear:
        pairs = rows.select("brood_year", column).drop_nulls().rows() if column in rows else []
        return {year - shift: float(fish) for year, fish in pairs}

    fish = {column: by_year(column) for column in ("spawners", "recruits")}
    if smolt_shift is not None:
        smolt_shift = whole_number("smolt_shift", smolt_shift, 0, _limits.OLDEST_SMOLT_AGE)
        fish["smolts"] = by_year("smolts", smolt_shift)
    by_age = {int(age[1]): by_year(age[0]) for age in map(_AGE.fullmatch, rows.columns) if age}
    return Counts(name, fish, by_age, bool(by_year("smolts")), smolt_shift)


def _is_tidy(table: pl.DataFrame) -> bool:
    """Whether the reader could have made it. Any other frame goes to the reader, faults and all."""
    schema = table.schema
    counts = [c for c in schema if c in ("spawners", "recruits", "smolts") or _AGE.fullmatch(c)]
    return (
        schema.get("stock") == pl.String
        and schema.get("brood_year") == pl.Int64
        and {"spawners", "recruits"} <= set(counts)
        and all(schema[name] == pl.Float64 for name in counts)
        and all(table[name].is_between(0, MAX_COUNT).all() for name in counts)
        and table["brood_year"].is_between(FIRST_YEAR, LAST_YEAR).all()
        and table.select(_KEYS).drop_nulls().unique().height == table.height > 0
    )
