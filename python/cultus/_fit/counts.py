"""One stock's counts by brood year, taken from a brood table."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import cast

import polars as pl

from cultus._base import limits
from cultus._base.errors import InputError, proportion, whole_number
from cultus._base.process import refuse_if_forked
from cultus._fit.covariates import Covariate
from cultus._tables import read_broods
from cultus._tables.limits import FIRST_YEAR, LAST_YEAR, MAX_COUNT
from cultus._tables.parts import PARTS
from cultus._tables.sources import Source

ByYear = dict[int, float]
_AGE = re.compile(r"recruits_age(\d+)")
_KEYS = ("stock", "brood_year")
_EVEN_SEXES = 0.5


@dataclass(frozen=True)
class Counts:
    """A year that was not counted has no entry."""

    stock: str
    fish: dict[str, ByYear]
    """Spawners, recruits and, only once the user has said how they are dated, smolts."""
    by_age: dict[int, ByYear] = field(default_factory=dict)
    has_smolts: bool = False
    smolt_shift: int | None = None
    female_share: float = 1.0
    """The counted spawners for each fish that escapes. Below 1, they are females."""
    female_share_is_assumed: bool = False
    failed: tuple[int, ...] = ()
    """Broods whose recruits are truly zero, as the empty runs that followed show."""
    parts: dict[str, ByYear] = field(default_factory=dict)
    """The jacks among the spawners, and the hatchery fish among the smolts and the recruits."""
    hatchery_from: int | None = None
    """The first brood whose smolts and recruits include hatchery fish."""
    covariates: tuple[Covariate, ...] = ()

    @property
    def parity(self) -> int | None:
        """1 if only odd years have spawners, as in a line of pink salmon, and 0 if only even."""
        found = {year % 2 for year, fish in self.fish["spawners"].items() if fish}
        return found.pop() if len(found) == 1 else None

    def spawners_in(self, year: int) -> float | None:
        """None where they were not counted. A line has none in the other line's years."""
        return self.fish["spawners"].get(year) if self.parity in (None, year % 2) else 0.0

    def without(self, broods: Collection[int]) -> "Counts":
        """Their offspring are then not known. Their spawners still are."""

        def kept(counts: ByYear) -> ByYear:
            return {year: fish for year, fish in counts.items() if year not in broods}

        fish = {name: own if name == "spawners" else kept(own) for name, own in self.fish.items()}
        by_age = {age: kept(own) for age, own in self.by_age.items()}
        failed = tuple(year for year in self.failed if year not in broods)
        parts = {name: own if name == "jacks" else kept(own) for name, own in self.parts.items()}
        return replace(self, fish=fish, by_age=by_age, failed=failed, parts=parts)

    def up_to(self, last: int) -> "Counts":
        earlier = self.without(range(last + 1, LAST_YEAR + 1))
        spawners = {year: fish for year, fish in self.fish["spawners"].items() if year <= last}
        covariates = tuple(own.up_to(last) for own in self.covariates)
        return replace(earlier, fish=earlier.fish | {"spawners": spawners}, covariates=covariates)


def tidy_table(source: Source, stock: str | list[str] | None) -> pl.DataFrame:
    refuse_if_forked()
    is_read = isinstance(source, pl.DataFrame) and is_tidy(source)
    table = cast(pl.DataFrame, source) if is_read else read_broods(source, stock=stock)
    if "excluded" not in table:
        return table
    return table.with_columns(pl.when(~pl.col("excluded")).then(pl.col("^recruits.*$")).name.keep())


def counts_in(rows: pl.DataFrame, smolt_shift: int | None, female_share: float | None) -> Counts:
    """Of the tidy rows of one stock."""
    columns = rows.sort("brood_year").to_dict(as_series=False)

    def by_year(column: str, shift: int = 0) -> ByYear:
        pairs = zip(columns["brood_year"], columns.get(column, ()), strict=False)
        return {year - shift: float(fish) for year, fish in pairs if fish is not None}

    fish = {column: by_year(column) for column in ("spawners", "recruits")}
    parts = {name: by_year(name) for name in ("jacks", "hatchery_recruits")}
    if smolt_shift is not None:
        smolt_shift = whole_number("smolt_shift", smolt_shift, 0, limits.OLDEST_SMOLT_AGE)
        fish["smolts"] = by_year("smolts", smolt_shift)
        parts["hatchery_smolts"] = by_year("hatchery_smolts", smolt_shift)
    by_age = {int(age[1]): by_year(age[0]) for age in map(_AGE.fullmatch, columns) if age}
    if female_share is None:
        shares = list(by_year("female_share").values()) if "female_share" in columns else [1.0]
        share = round(fmean(shares), 3) if shares else None
    else:
        share = checked_female_share(female_share)
    return Counts(
        columns["stock"][0],
        fish,
        by_age,
        has_smolts=bool(by_year("smolts")),
        smolt_shift=smolt_shift,
        female_share=share or _EVEN_SEXES,
        female_share_is_assumed=not share,
        parts={name: own for name, own in parts.items() if own},
    )


def checked_female_share(share: object) -> float:
    if not (checked := proportion("female_share", share)):
        raise InputError("female_share: must be above 0, such as 0.5. Give 1 for both sexes.")
    return checked


def is_tidy(table: pl.DataFrame) -> bool:
    """Whether the reader could have made it. Any other frame goes to the reader, faults and all."""
    schema = table.schema
    counts = [c for c in schema if c in (*PARTS, *PARTS.values()) or _AGE.fullmatch(c)]
    counts += [name for name in ("wild_spawners", "trend_spawners") if name in schema]
    most = dict.fromkeys(counts, MAX_COUNT) | (
        {"female_share": 1} if "female_share" in schema else {}
    )
    return (
        schema.get("stock") == pl.String
        and schema.get("brood_year") == pl.Int64
        and "year" not in schema
        and (
            "excluded" not in schema
            or (schema["excluded"] == pl.Boolean and not table["excluded"].null_count())
        )
        and {"spawners", "recruits"} <= set(counts)
        and all(schema[name] == pl.Float64 for name in most)
        and all(table[name].is_between(0, top).all() for name, top in most.items())
        and all(_is_within(table, part, whole) for part, whole in PARTS.items() if part in schema)
        and table["brood_year"].is_between(FIRST_YEAR, LAST_YEAR).all()
        and table.select(_KEYS).drop_nulls().unique().height == table.height > 0
    )


def _is_within(table: pl.DataFrame, part: str, whole: str) -> bool:
    return whole in table.columns and (table[part] <= table[whole]).all()
