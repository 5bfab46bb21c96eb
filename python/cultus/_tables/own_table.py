"""The one table that `read` gives, and how it is known and taken back when it is read again."""

import re
from typing import TYPE_CHECKING

from cultus._tables.columns import TREND, WILD
from cultus._tables.counts import Counts
from cultus._tables.flags import EXCLUDED
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.parts import PARTS
from cultus._tables.plans import Plan
from cultus._tables.repeats import REPEAT_SHARE
from cultus._tables.runs import Year
from cultus._tables.stocks import Brood

if TYPE_CHECKING:
    import polars as pl

ALWAYS = (
    "stock",
    "year",
    "spawners",
    "recruits",
    "run",
    WILD,
    "cv_spawners",
    "cv_harvest",
    EXCLUDED,
)
_WHERE_KNOWN = ("harvest", "smolts", *PARTS, "female_share", REPEAT_SHARE, TREND)
_NUMBERED = (r"recruits_age(\d+)", r"age(\d+)", r"index_\w+")
# A run table's names for three of them.
_IN_RUNS = {"spawners": "escapement", "cv_spawners": "escapement_cv", "cv_harvest": "harvest_cv"}
# A year's run is known from the broods once the ages that bring this share of the fish are in.
_RETURNED = 0.99


def one_table(
    broods: "pl.DataFrame | None", runs: "pl.DataFrame | None", rebuilt: "pl.DataFrame | None"
) -> "pl.DataFrame":
    """From a brood table, a run table and the broods that were rebuilt from it."""
    import polars as pl

    parts = [pl.DataFrame(schema={"stock": pl.String, "year": pl.Int64})]
    if broods is not None:
        parts.append(_with_runs(broods.rename({"brood_year": "year"})))
    if runs is not None:
        runs = runs.rename({theirs: ours for ours, theirs in _IN_RUNS.items()})
        if rebuilt is not None:
            recruits = rebuilt.select("stock", pl.col("^recruits.*$"), year="brood_year")
            runs = runs.join(recruits, on=["stock", "year"], how="left", maintain_order="left")
        parts.append(runs)
    table = pl.concat(parts, how="diagonal")
    absent = [name for name in (*ALWAYS, "harvest") if name not in table.columns]
    table = table.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
    table = table.with_columns(
        pl.col(EXCLUDED).cast(pl.Boolean).fill_null(False),
        run=pl.coalesce(pl.col("spawners") + pl.col("harvest"), "run"),
    )
    more = [name for name in _WHERE_KNOWN if name in table.columns]
    more = [n for n in more if n == "female_share" or table[n].null_count() < len(table)]
    for pattern in _NUMBERED:
        found = (re.fullmatch(pattern, name) for name in table.columns)
        more += [
            m[0] for m in sorted(filter(None, found), key=lambda m: int(m[1]) if m.groups() else 0)
        ]
    return table.select(*ALWAYS, *more)


def _with_runs(broods: "pl.DataFrame") -> "pl.DataFrame":
    """Where the file gives no run, it is the sum of the recruits that came back in that year."""
    import polars as pl

    if not (ages := [name for name in broods.columns if name.startswith("recruits_age")]):
        return broods
    cells = broods.unpivot(ages, index=["stock", "year"], value_name="fish").drop_nulls()
    usual = cells.group_by("stock", "variable").agg(share=pl.col("fish").mean())
    usual = usual.with_columns(pl.col("share") / pl.col("share").sum().over("stock"))
    age = pl.col("variable").str.strip_prefix("recruits_age").cast(pl.Int64)
    runs = (
        cells.join(usual, on=["stock", "variable"], maintain_order="left")
        .group_by("stock", year=pl.col("year") + age)
        .agg(summed=pl.col("fish").sum().round(6), share=pl.col("share").sum())
        .filter(pl.col("share") >= _RETURNED)
    )
    table = broods.join(runs, on=["stock", "year"], how="left", maintain_order="left")
    run = pl.coalesce(*{"run"} & {*table.columns}, "summed")
    return table.with_columns(run=run).drop("summed", "share")


def without_empty_columns(table: "pl.DataFrame") -> "pl.DataFrame":
    """For showing to people."""
    empty = [own.name for own in table if own.null_count() == len(own)]
    return table.drop(*empty, *[EXCLUDED] * (not table[EXCLUDED].any()))


def is_own(plan: Plan, options: Options) -> bool:
    named = options.spawners or options.recruits_column or options.names_a_run
    return not named and {column.label for column in plan.table.columns}.issuperset(ALWAYS)


def read_own(
    plan: Plan, wanted: set[str], options: Options, notes: Notes, *, as_runs: bool = False
) -> tuple[list[Brood], list[Year]]:
    """A stock with recruits and no samples of its runs is by brood. The rest are by year."""
    known = [
        column
        for column in plan.table.columns
        if column.label in (*ALWAYS[2:], *_WHERE_KNOWN)
        or any(re.fullmatch(pattern, column.label) for pattern in _NUMBERED)
    ]
    names, counter = plan.only(wanted, plan.counter(known, options, notes))
    bare = re.compile(rf"cv_.*|.*_(cv|share)|age\d+|{EXCLUDED}")
    cells: dict[str, Counts] = {
        c.label: (counter.read_bare if bare.fullmatch(c.label) else counter.read)(c, notes)
        for c in known
    }
    cells = {
        n: own for n, own in cells.items() if n in (*ALWAYS, "female_share") or any(own) or 0 in own
    }
    notes.fact("Read a table that Cultus made.", plan.table.sheet.place)
    by_age, sampled = (
        {
            int(found[1]): cells.pop(found[0])
            for found in map(re.compile(p).fullmatch, [*cells])
            if found
        }
        for p in _NUMBERED[:2]
    )
    recruits = cells.pop("recruits")

    def stocks_with(*columns: Counts) -> set[str]:
        return {
            name for own in columns for name, n in zip(names, own, strict=True) if n is not None
        }

    by_brood = set() if as_runs else stocks_with(recruits, *by_age.values())
    by_brood -= stocks_with(*sampled.values())
    aged = stocks_with(*by_age.values())
    broods, years = [], []
    for at, stock in enumerate(names):
        own = {name: values[at] for name, values in cells.items()}
        year, where = counter.year(at), counter.table.sheet.where(counter.table.rows[at])
        if stock in by_brood:
            spawners, females = own.pop("spawners"), own.pop("female_share", 1.0)
            classes = {age: [fish[at]] for age, fish in by_age.items()} if stock in aged else {}
            parts = {name: own.pop(name) for name in PARTS if name in own}
            smolts = own.pop("smolts", None)
            broods.append(
                Brood(stock, year, where, spawners, classes, females, recruits[at], smolts,
                      is_settled=True, parts=parts, more=own)
            )  # fmt: skip
        else:
            counts = {_IN_RUNS.get(name, name): value for name, value in own.items()}
            sample = {age: fish[at] or 0.0 for age, fish in sampled.items()}
            sample = sample if any(sample.values()) else {}
            years.append(Year(stock, year, where, {"harvest": None} | counts, sample))
    return broods, years
