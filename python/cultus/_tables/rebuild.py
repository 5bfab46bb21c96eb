"""Broods rebuilt from runs: each year's run is split by its ages and dated back."""

from cultus._base.text import spans
from cultus._tables.columns import WILD
from cultus._tables.flags import EXCLUDED
from cultus._tables.notes import Notes
from cultus._tables.runs import Year
from cultus._tables.stocks import Brood


def can_rebuild(years: list[Year]) -> bool:
    return any(year.sample and _run(year) is not None for year in years)


def rebuild(years: list[Year], notes: Notes) -> list[Brood]:
    """The broods of one stock. An age is unknown where its year lacks a run or a sample."""
    ages = sorted({age for year in years for age, fish in year.sample.items() if fish})
    returns: dict[tuple[int, int], float] = {}
    unsampled, no_origin = [], []
    has_origins = any(year.counts.get(WILD) is not None for year in years)
    for year in years:
        # A stock that only ever shows one age needs no sample.
        sample = year.sample or ({ages[0]: 1.0} if len(ages) == 1 else {})
        if (run := _run(year)) is None:
            continue
        if has_origins and run:
            if (share := _wild_share(year)) is None:
                no_origin.append(year.year)
                continue
            run *= share
        run *= 1 - (year.counts.get("repeat_share") or 0)
        if not sample and run:
            unsampled.append(year.year)
            continue
        size = sum(sample.values()) or 1
        for age in ages:
            returns[year.year - age, age] = round(run * sample.get(age, 0) / size, 6)
    if returns:
        notes.warning(
            "broods_rebuilt",
            "This is a run table, by calendar year. Broods were rebuilt from each year's run and "
            "its ages.",
            years[0].stock,
            years[0].stock,
        )
    if returns and unsampled:
        notes.warning(
            "runs_without_ages",
            "Runs with no age sample were not split among broods.",
            f"{years[0].stock} {spans(unsampled)}",
            years[0].stock,
        )
    if returns and has_origins:
        text = (
            "Only the wild share of each run counts as recruits. The harvest is assumed to have "
            "the same wild share as the spawners."
        )
        notes.warning("wild_recruits", text, years[0].stock, years[0].stock)
    if returns and no_origin:
        text = "Runs whose wild share is not known were not split among broods."
        notes.warning(
            "runs_without_origin", text, f"{years[0].stock} {spans(no_origin)}", years[0].stock
        )
    return [
        Brood(
            stock=year.stock,
            year=year.year,
            where=year.where,
            spawners=year.counts.get("escapement"),
            classes={age: [returns.get((year.year, age))] for age in ages},
            female_share=year.counts.get("female_share", 1.0),
            smolts=year.counts.get("smolts"),
            parts={"jacks": year.counts.get("jacks")},
            more={name: year.counts.get(name) for name in (WILD, EXCLUDED)},
        )
        for year in years
    ]


def _wild_share(year: Year) -> float | None:
    wild, spawners = year.counts.get(WILD), year.counts.get("escapement")
    return min(wild / spawners, 1) if wild is not None and spawners else None


def _run(year: Year) -> float | None:
    escapement, harvest = year.counts.get("escapement"), year.counts.get("harvest")
    return None if escapement is None or harvest is None else escapement + harvest
