"""A stock's history as returns by year and age, and as it stood before a past year."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._fit.counts import ByYear
from cultus._fit.returns import MAIN_SHARE, Returns
from cultus._stocks.history import History

NO_AGES = (
    "The table does not say at what ages the fish return. Give them with "
    f"{option('ages')}, as in --ages 4=0.7,5=0.3 or ages={{4: 0.7, 5: 0.3}}."
)
_USUAL_SMOLT_YEARS = 2
_NO_RETURNS = "The table has no recruits, and no runs."


def returns_of(history: History, ages: Mapping[int, float] | None = None) -> Returns:
    """`ages` are needed only where the table has none. An `InputError` says what it lacks."""
    found, counts = _fish(history, ages), history.counts
    if not (smolts := counts.fish.get("smolts")):
        return found
    years = counts.smolt_shift or min(_USUAL_SMOLT_YEARS, found.main_age - 1)
    return replace(found, smolts=smolts, smolt_years=years)


def _fish(history: History, ages: Mapping[int, float] | None) -> Returns:
    counts, runs = history.counts, history.runs
    by_age = counts.by_age if runs is None else _runs_by_age(runs, history.excluded)
    if any(fish for own in by_age.values() for fish in own.values()):
        return Returns.of(by_age, history.spawners)
    totals = counts.fish["recruits"] if runs is None else _runs(runs)
    if not any(totals.values()):
        raise InputError(_NO_RETURNS)
    if not (ages := ages or history.ages):
        raise InputError(NO_AGES)
    age = max(ages, key=ages.__getitem__)
    if runs is not None:
        kept = {y - age: fish for y, fish in totals.items() if y - age not in history.excluded}
        return Returns.of({age: kept}, history.spawners)
    wait = max(own for own, share in ages.items() if share >= MAIN_SHARE) - age
    # Only a pink salmon's brood is a whole run.
    return replace(Returns.of({age: totals}, history.spawners), wait=wait, is_by_brood=age != 2)


def _runs(runs: pl.DataFrame) -> ByYear:
    return dict(runs.select("year", pl.col("escapement") + pl.col("harvest")).drop_nulls().rows())


def _runs_by_age(runs: pl.DataFrame, excluded: tuple[int, ...]) -> dict[int, ByYear]:
    """By brood. Unlike the rebuilt brood table, it keeps those from before the first year."""
    samples = runs.select("year", pl.col(r"^age\d+$").fill_null(0))
    ages = [name for name in samples.columns[1:] if samples[name].sum()]
    totals, found = _runs(runs), {int(name[3:]): ByYear() for name in ages}
    for year, *aged in samples.select("year", *ages).rows():
        aged = [1] if len(ages) == 1 else aged
        if year in totals and (any(aged) or not totals[year]):
            for (age, own), count in zip(found.items(), aged, strict=True):
                if year - age not in excluded:
                    own[year - age] = totals[year] * count / (sum(aged) or 1)
    return found


def has_died_out(known: Returns) -> bool:
    """Whether every brood that could make the next run had no spawners."""
    counts = [known.spawners[year] for year in sorted(known.spawners)]
    return bool(counts) and not any(counts[-known.main_age :])


def history_before(history: History, year: int, returns: Returns) -> History:
    """Without the spawners and the returns of that year or later."""
    assert history.rows is not None
    rows = history.rows.filter(pl.col("brood_year" if history.runs is None else "year") < year)
    if history.runs is None:
        known = returns.before(year)
        oldest = max(known.ages[known.shares >= MAIN_SHARE], default=0) + returns.wait
        ages = {f"recruits_age{age}": age for age in history.whole.by_age} | {"recruits": oldest}
        rows = rows.with_columns(
            pl.when(pl.col("brood_year") + age < year).then(name).alias(name)
            for name, age in ages.items()
        )
        if late := [name for name in ages if name != "recruits"]:
            # A finished brood's total must not hold the few old fish that came later.
            is_cut = pl.col("recruits").is_not_null() & (
                pl.col("brood_year") + max(ages.values()) >= year
            )
            rows = rows.with_columns(
                recruits=pl.when(is_cut).then(pl.sum_horizontal(late)).otherwise("recruits")
            )
    whole = history.whole
    share = None if whole.female_share_is_assumed or "female_share" in rows else whole.female_share
    excluded = tuple(own for own in history.excluded if own < year)
    return History.of(rows, whole.smolt_shift, share, excluded, history.notices)
