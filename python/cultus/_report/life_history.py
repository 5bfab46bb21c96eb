"""Where a stock with ocean ages is caught, and a stock's eggs against their limit."""

from collections.abc import Iterable, Iterator

import numpy as np

from cultus._base.numbers import exact, fish, percent
from cultus._document.blocks import Block, Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._model.ages import age_table, differs_by_age, egg_limit_of, fish_at_sea
from cultus._model.layout import fished_years, is_assumed, key_of, stocks_of
from cultus._model.measures import kills_more_than_it_keeps
from cultus._model.reference_points import (
    rates_of,
    reference_table,
    spawners_at_egg_limit,
    summarised,
)
from cultus._model.scenario import Scenario, cases_of
from cultus._model.stock import Stock, generation_of
from cultus._report import words
from cultus._report.study import Study
from cultus._report.tables import action

_MOST_STOCKS = 3
_PLACES = {
    "At sea": "at sea",
    "Mixed-stock": "in the mixed-stock fishery",
    "Terminal": "in terminal fisheries",
}


def catch_point(study: Study) -> str:
    """For the answer."""
    if "exploitation_rate" not in study.estimates:
        return ""
    parts = {where: own for where, own in _catches(study, study.leader).items() if own >= 0.5}
    taken = words.listing(f"{fish(own)} {_PLACES[where]}" for where, own in parts.items())
    text = f"The mean catch is {taken}. " * bool(parts)
    if (dead := study.mean("annual_incidental_deaths", study.leader)) >= 0.5:
        text += f"Each year {fish(dead)} more die after release. "
    rate = study.figure("exploitation_rate", study.leader)
    return f"{text}In adult equivalents, fishing kills {rate} of {study.scenario.stock}."


def _catches(study: Study, row: int) -> dict[str, float]:
    at_sea, terminal = (study.mean(f"annual_{own}_catch", row) for own in ("ocean", "terminal"))
    total = study.mean("annual_catch", row)
    # What is left of a total in single precision need not be exactly none.
    mixed = total - at_sea - terminal
    return dict(zip(_PLACES, (at_sea, mixed * (mixed > 1e-5 * total), terminal), strict=True))


def catch_section(study: Study) -> Section | None:
    if not kills_more_than_it_keeps(study.scenario) or "exploitation_rate" not in study.estimates:
        return None
    catches = {row: _catches(study, row) for row in study.listed}
    used = [where for where in _PLACES if any(own[where] for own in catches.values())]
    header = [Cell("Action"), *(number_cell(where, "catch a year") for where in used)]
    header += [number_cell("Incidental deaths", "a year")]
    header += [number_cell("Exploitation rate", "in adult equivalents")]
    rows = []
    for row, own in catches.items():
        cells = [action(study, row), *(number_cell(fish(own[where])) for where in used)]
        for measure in ("annual_incidental_deaths", "exploitation_rate"):
            cells.append(number_cell(study.figure(measure, row)))
        rows.append(Row(cells, "leader" * (row == study.leader and len(catches) > 1)))
    text = (
        "A fish that is caught at sea might have died before it matured, so it costs the river "
        "less than one adult. The exploitation rate counts each death by fishing as the adults "
        "that it would have become, and includes the fish that die after release."
    )
    note = f"Means over {words.span(fished_years(study.scenario))}."
    if study.scenario.companions:
        note += f" The rate is that of {study.scenario.stock}, and the rest are of all stocks."
    table = ReportTable("Catch by fishery", header, rows, [note], study.result.summary())
    return Section("catch", "Where the fish are caught", [text, table])


def _egg_stocks(study: Study) -> list[str]:
    return [name for name, own in stocks_of(study.scenario).items() if own.eggs][:_MOST_STOCKS]


def egg_point(study: Study) -> str:
    """For the answer."""
    said = []
    for name in _egg_stocks(study):
        stock = stocks_of(study.scenario)[name]
        if not (limit := egg_limit_of(stock)):
            continue
        eggs = study.sample.mean_over_years(study.leader, name, "eggs", generation_of(stock)).median
        said.append(
            f"In the last generation, {name} lays a median of {fish(eggs)} eggs a year, which is "
            f"{percent(eggs / limit, 1)} of its limit of {fish(limit, 3)}."
        )
        rates = rates_of(study.scenario, name, study.actions[study.leader][1])
        if needed := spawners_at_egg_limit(study.scenario, name, rates):
            trends = stock.eggs and (stock.eggs.age_trend or stock.eggs.fecundity_trend)
            when = ", before the trends in age and size" * bool(trends)
            said.append(f"About {fish(needed)} spawners would meet it{when}.")
    return " ".join(said)


def egg_section(study: Study) -> Section | None:
    if not (blocks := [_egg_table(study, name) for name in _egg_stocks(study)]):
        return None
    text = (
        "Older fish are larger and more often female, so the same number of spawners can lay very "
        "different numbers of eggs."
    )
    return Section("eggs", "Eggs", [text, *blocks])


def _egg_table(study: Study, name: str) -> ReportTable:
    stock, years = stocks_of(study.scenario)[name], fished_years(study.scenario)
    limit, runs, spread = egg_limit_of(stock), generation_of(stock), "median, and 80% interval"
    header = [Cell("Action"), number_cell("Eggs a year", spread)]
    header += [number_cell("In the last generation", spread)]
    if limit:
        header += [number_cell("Share of the limit", "in the last generation")]
        header += [number_cell("Spawners to meet it", "at the ages that fishing leaves")]
    rows = []
    for row in study.listed:
        whole = study.sample.mean_over_years(row, name, "eggs")
        last = study.sample.mean_over_years(row, name, "eggs", runs)
        cells = [number_cell(fish(own.median), own.interval) for own in (whole, last)]
        if limit:
            low, high = (percent(eggs / limit, 1) for eggs in (last.lower, last.upper))
            rates = rates_of(study.scenario, name, study.actions[row][1])
            needed = spawners_at_egg_limit(study.scenario, name, rates)
            cells.append(number_cell(percent(last.median / limit, 1), f"{low} to {high}"))
            cells.append(number_cell(fish(needed, 3) if needed else ""))
        kind = "leader" * (row == study.leader and len(study.listed) > 1)
        rows.append(Row([action(study, row), *cells], kind))
    notes = [f"Eggs are averaged over {words.span(years)}, and over {words.span(years[-runs:])}."]
    if limit:
        notes.append(
            f"The limit is {exact(round(limit))} eggs. The spawners that would meet it are those "
            "under each rule's highest rates, before any trend."
        )
    return ReportTable(
        "Eggs" + f" of {name}" * bool(study.scenario.companions), header, rows, notes
    )


def by_age_tables(study: Study) -> Iterator[Block]:
    """For the assumptions."""
    scenario = study.scenario
    for name in [n for n, own in stocks_of(scenario).items() if differs_by_age(own)][:_MOST_STOCKS]:
        yield from _ages(scenario, name).split()
    if differs_by_age(scenario) and len(cases_of(scenario)) == 1:
        yield from _reference_points(study)


def _by_age(stock: Stock) -> Iterator[tuple[str, str, Iterable[float]]]:
    """Each row's title, the keys that it comes from, and its values."""
    ages = age_table(stock)
    shares = np.array([stock.ages.get(str(age), 0) for age in ages])
    survival, at_sea, kept_at_sea, in_run, kept, eggs = np.array([*ages.values()]).T
    yield "Share of recruits", "ages maturation", shares
    if stock.ocean:
        alive, adults = np.array([*fish_at_sea(stock).values()]).clip(1e-30).T
        yield "Survival to the next age", "ocean.survival", survival[:-1]
        yield "Maturation rate", "ages maturation ocean.survival", shares / alive
        yield "Adult equivalents of a fish", "ages maturation ocean.survival", adults / alive
        yield "Vulnerability at sea", "ocean.vulnerability", at_sea
        yield "Share kept at sea", "ocean.kept", kept_at_sea
    if stock.vulnerability is not None:
        yield "Vulnerability of the run", "vulnerability", in_run
    if stock.kept is not None:
        yield "Share kept of the run", "kept", kept
    if stock.eggs:
        # An age at which no fish returns has only its neighbour's eggs.
        yield "Eggs a spawner", "eggs.fecundity eggs.female_share", np.where(shares, eggs, np.nan)


def _ages(scenario: Scenario, name: str) -> ReportTable:
    stock, rows = stocks_of(scenario)[name], []
    ages = age_table(stock)
    for title, keys, values in _by_age(stock):
        assumed = is_assumed(scenario, *(key_of(scenario, name) + key for key in keys.split()))
        texts = ["" if np.isnan(x) else f"{x:,.0f}" if x >= 100 else f"{x:.2f}" for x in values]
        cells = map(number_cell, texts + [""] * (len(ages) - len(texts)))
        rows.append(Row([Cell(title, "rests on an assumption" * assumed), *cells]))
    header = [Cell("Total age"), *(number_cell(str(age)) for age in ages)]
    return ReportTable(f"{name}, by age", header, rows, kind="by-stock")


def _reference_points(study: Study) -> Iterator[ReportTable]:
    scenario = study.scenario
    rates = rates_of(scenario, scenario.stock, study.actions[study.leader][1])
    table = summarised(reference_table(scenario, scenario.stock, rates).filter(line=1))
    if (share := table["share_of_draws"][0]) < 0.5:
        return
    rows = []
    for name, *found in table["point", "median", "lower", "upper"].head(3).rows():
        median, lower, upper = map(percent if name == "u_msy" else fish, found)
        cells = [number_cell(median), number_cell(f"{lower} to {upper}" * (lower != upper))]
        rows.append(Row([Cell(words.benchmark(name)), *cells]))
    note = (
        f"They allow for eggs and incidental deaths under {study.name_of(study.leader)}, and Umsy "
        "is in adult equivalents. Objectives and rules use the scenario's own benchmarks."
    )
    if share < 0.995:
        note += f" {percent(1 - share)} of the draws have no surplus, and are left out."
    header = [Cell(scenario.stock), number_cell("Median"), number_cell("80% interval")]
    yield ReportTable(
        "Reference points under this mix of fisheries", header, rows, [note], kind="narrow"
    )
