"""What leads a page of many stocks: the answer, one table of them all, and a heat map."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from cultus._assess import tables
from cultus._assess.findings import Findings
from cultus._base.notices import Level, Notice
from cultus._base.numbers import chance, exact, exact_percent, fish, fish_range, percent
from cultus._base.text import listing
from cultus._document.tables import Cell, ReportTable, Row, heat_cell, number_cell
from cultus._report.section import status_kind
from cultus._stocks.advice import rate_in_words, under_rate
from cultus._stocks.fitted import NOT_ASSESSED
from cultus._stocks.rapid_status import FEW, UNKNOWN, VERY_FEW
from cultus._stocks.standard import FUTURES

_ZONES = ("red", "amber", "green", UNKNOWN, NOT_ASSESSED)
_MOST_COLUMNS = 17
_CYCLIC, _WARNED = "◆", "†"
_NOTHING = number_cell("\N{EN DASH}")


def sentences(stocks: Sequence[Findings]) -> tuple[str, str]:
    zones = Counter(found.status for found in stocks)
    counted = [f"{zones[z]} {'is' if zones[z] == 1 else 'are'} {z}" for z in _ZONES if zones[z]]
    first = f"Of the {len(stocks)} stocks, {listing(counted)}."
    if not (outlooks := [found.outlook for found in stocks if found.outlook]):
        return first, "None could be projected; the warnings say why."
    settings, short = stocks[0].settings, sum(own.highest is None for own in outlooks)
    whole = "them" if len(outlooks) == len(stocks) else f"the {len(outlooks)} that were projected"
    odds = f"a chance of recovery of {exact_percent(settings.probability)} or more"
    second = (
        f"{under_rate(settings.rates[0])}, {len(outlooks) - short if short else 'all'} of {whole}"
    )
    second += f" {'has' if len(outlooks) - short == 1 else 'have'} {odds}"
    if short < len(outlooks) and len(settings.rates) > 1:
        rate = settings.rates[len(settings.rates) // 2]
        passing = sum(own.at(rate)["p_recovery"] >= settings.probability for own in outlooks)
        second += f"; {under_rate(rate)}, {passing or 'none'} {'does' if passing < 2 else 'do'}"
    second = f"{second[0].upper()}{second[1:]}."
    if differing := sum(found.futures_differ for found in stocks):
        second += f" The advice on {differing} is different {FUTURES[settings.other_future]}."
    return first, second


def overview(
    stocks: Sequence[Findings], links: Mapping[str, str], notices: Sequence[Notice]
) -> list[ReportTable]:
    warned = {notice.stock for notice in notices if notice.level is Level.serious}
    names = {}
    for found in stocks:
        marks = _CYCLIC * bool(found.dominant_year) + _WARNED * (found.stock in warned)
        names[found.stock] = Cell(found.stock, marks, link=links[found.stock])
    return [
        table
        for table in (_stocks(stocks, names), _given(stocks, names), _heat_map(stocks, names))
        if table.rows
    ]


def _fish(count: float | None) -> Cell:
    return _NOTHING if count is None else number_cell(fish(count), order=count)


def _stocks(stocks: Sequence[Findings], names: Mapping[str, Cell]) -> ReportTable:
    header = [Cell("Stock"), Cell("Status"), number_cell("Spawners")]
    header += [number_cell(side, "benchmark") for side in ("Lower", "Upper")]
    header += [
        number_cell("Goal", "suggested"),
        number_cell("Recent", "rate"),
    ]
    header += [number_cell("Highest", "rate"), number_cell("Risk", "at that rate")]
    last = max(max(found.spawners, default=0) for found in stocks)
    rows = []
    for found in stocks:
        zone, latest, goal, recent = found.status, found.latest, found.goal_range, found.fishing()
        cells = [
            names[found.stock],
            Cell(
                zone.capitalize(),
                str(latest.year) if latest and latest.year != last else "",
                f"chip {status_kind(zone)}",
                order=_ZONES.index(zone),
            ),
            _fish(latest and latest.compared),
            *map(_fish, found.benchmarks or (None, None)),
            number_cell(fish_range(*goal), order=goal[0]) if goal else _NOTHING,
            number_cell(percent(recent.rate), order=recent.rate) if recent else _NOTHING,
            *_highest(found),
        ]
        rows.append(Row(cells))
    notes = [
        f"Status is of {last}, unless another year is shown. Spawners are the geometric mean of "
        "the last generation."
    ]
    if any(found.is_absolute for found in stocks):
        notes.append(f"A mean under {VERY_FEW:,} is red, and one under {FEW:,} is never green.")
    if any(found.rates for found in stocks):
        notes.append(
            "The recent rate is the share of the run that did not spawn, over the last eight years."
        )
    if any(found.outlook for found in stocks):
        notes.append(
            "The highest rate is the highest that gives recovery a chance of "
            f"{exact_percent(stocks[0].settings.probability)} or more and is not above Umsy. The "
            "risk is of ending below the lower benchmark. A red stock's rate is not advice to "
            "fish it."
        )
    if any(found.futures_differ for found in stocks):
        notes.append(
            f"A rate in brackets is the highest {FUTURES[stocks[0].settings.other_future]}."
        )
    marks = "".join(cell.detail for cell in names.values())
    if _CYCLIC in marks:
        notes.append(f"{_CYCLIC} Cyclic: the spawners, benchmarks and goal are a dominant year's.")
    notes += [f"{_WARNED} It has a serious warning, below."] * (_WARNED in marks)
    table = ReportTable("Every stock", header, rows, notes, tables.summary(stocks), "stocks", True)
    return table.without_constant([_NOTHING.text], silently=True)


def _highest(found: Findings) -> list[Cell]:
    if not found.outlook:
        return [_NOTHING] * 2
    rate, otherwise = found.outlook.highest, rate_in_words(found.outlook.highest_otherwise)
    detail = f"({otherwise})" * found.futures_differ
    highest = number_cell(rate_in_words(rate), detail, -1 if rate is None else rate)
    if rate is None:
        return [highest, _NOTHING]
    risk = found.outlook.at(rate)["p_collapse"]
    return [highest, number_cell(chance(risk), order=risk)]


def _given(stocks: Sequence[Findings], names: Mapping[str, Cell]) -> ReportTable:
    header = [
        Cell("Stock"),
        number_cell("Benchmarks", "given"),
        number_cell("Our benchmarks", "fitted"),
    ]
    header += [number_cell("Goal", "given"), number_cell("Our goal", "suggested")]
    rows = []
    for found in stocks:
        settings, cells = found.settings, [names[found.stock]]
        pairs = (settings.benchmarks, found.fitted_benchmarks), (settings.goal, found.goal_range)
        for given, ours in pairs:
            cells.append(number_cell(exact(*given)) if given else _NOTHING)
            cells.append(number_cell(fish_range(*ours)) if given and ours else _NOTHING)
        rows += [Row(cells)] * bool(settings.benchmarks or settings.goal)
    notes = ["Benchmarks that were given set the status and the projection."]
    table = ReportTable("What was given, beside what was fitted", header, rows, notes)
    return table.without_constant([_NOTHING.text], silently=True)


def _heat_map(stocks: Sequence[Findings], names: Mapping[str, Cell]) -> ReportTable:
    settings = stocks[0].settings
    every = math.ceil(len(settings.rates) / _MOST_COLUMNS)
    chances = [
        (found, found.outlook.table["p_recovery"].to_list()[::every])
        for found in stocks
        if found.outlook
    ]
    rows = [
        Row([names[found.stock], *(heat_cell(p, settings.probability) for p in own)])
        for found, own in sorted(chances, key=lambda pair: -sum(pair[1]))
    ]
    header = [Cell("Stock"), *(Cell(exact_percent(rate)) for rate in settings.rates[::every])]
    horizon = f"{settings.years} years" if settings.years else "three generations"
    notes = [
        f"Each cell is the percentage chance that the stock is above its upper benchmark, or its "
        f"own target, after {horizon} at that exploitation rate. Blue cells, in bold, reach "
        f"{exact_percent(settings.probability)}. Each stock is projected alone."
    ]
    caption, data = "Chance of recovery at each exploitation rate", tables.projections(stocks)
    return ReportTable(caption, header, rows, notes, data, "projections", True, "heat")
