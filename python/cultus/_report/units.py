"""The section on management units: are all of each one's stocks above their lower benchmarks?"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import polars as pl

from cultus._base.numbers import chance, exact_percent, fish, percent
from cultus._base.text import listed, listing
from cultus._document.blocks import Block, Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import log_scale, share_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._report.words import capital
from cultus._stocks.units import Unit, yearly_table

_COLOURS = ("blue", "orange")
_HIGH = 0.9
Shown = Mapping[int, str]
"""One or two actions, each with words such as "with no fishing"."""


def units_section(
    units: Sequence[Unit], shown: Callable[[Unit], Shown], probability: float
) -> Section:
    blocks: list[Block] = [
        "Under Canada's Wild Salmon Policy, a management unit is below its limit reference point "
        "when any one of its stocks is red. Stocks of a region rise and fall together here, so the "
        "chance that all are above their lower benchmarks is not the product of their own."
    ]
    if projected := [own for own in units if own.run]:
        blocks.append(_table(projected, shown, probability))
    for at, unit in enumerate(units, 1):
        pictures = [_by_year(unit, shown(unit)), _by_total(unit, shown(unit))] if unit.run else []
        text = _sentences(unit, shown(unit) if unit.run else {})
        own: list[Block] = [text, pictures]
        blocks += [Section(f"unit-{at}", _name(unit), own)] if len(units) > 1 else own
    return Section(
        "units", "Each group of stocks" if len(units) > 1 else "The stocks together", blocks
    )


def _name(unit: Unit) -> str:
    return capital(unit.name) or "All stocks"


def _sentences(unit: Unit, shown: Shown) -> str:
    count, red = len(unit.members), unit.red
    if count == 1:
        text = f"Its one stock is {unit.members[0].status}."
    elif red:
        text = f"Of its {count} stocks, {len(red)} {'is' if len(red) == 1 else 'are'} red: "
        text += f"{listed(red, most=8)}."
    else:
        text = f"None of its {count} stocks is red."
    if not shown:
        return f"{text} It could not be projected. {unit.why_no_run}"
    who = "it is above its lower benchmark"
    if len(unit.tested) > 1:
        who = f"all {len(unit.tested)} are above their lower benchmarks"
    odds = [f"{chance(unit.future(at).all_above[-1])} {words}" for at, words in shown.items()]
    text += f" The chance that {who} in {unit.future(min(shown)).years[-1]} is {listing(odds)}."
    tested = {own.stock for own in unit.tested}
    if others := [own.stock for own in unit.members if own.stock not in tested]:
        text += f" That leaves out {listed(others, most=8)}, which could not be projected."
    return text


def _table(
    units: Sequence[Unit], shown: Callable[[Unit], Shown], probability: float
) -> ReportTable:
    levels, rows = sorted({probability, _HIGH}), []
    for unit in units:
        for at, (action, words) in enumerate(shown(unit).items()):
            future, count = unit.future(action), len(unit.tested)
            needed = [future.curve.total_for(own) for own in levels]
            totals = [(year, own[2]) for year, own in unit.past.items() if own[2] is not None]
            last = number_cell(fish(totals[-1][1]), str(totals[-1][0])) if totals else Cell("")
            cells = [
                Cell(_name(unit) * (not at), "females" * (unit.counts_females and not at)),
                Cell(capital(words)),
                number_cell(f"{future.share_above[-1] * count:.1f} of {count}"),
                number_cell(chance(future.all_above[-1]), f"in {future.years[-1]}"),
                *(number_cell(why or fish(total or 0)) for total, why in needed),
                Cell("") if at else number_cell(fish(unit.sum_of_lower)),
                Cell("") if at else last,
            ]
            rows.append(Row(cells))
    header = [Cell("Group"), Cell("Fishing"), number_cell("Stocks above", "on average")]
    header.append(number_cell("All above"))
    header += [number_cell("Total needed", f"for {exact_percent(own)}") for own in levels]
    header += [number_cell("Sum of", "lower benchmarks"), number_cell("Last total")]
    notes = [
        "A stock's spawners are the geometric mean of its last generation, or a cyclic stock's "
        "last dominant year, and a total is the sum of those. A stock that is above its lower "
        "benchmark may still be red, for being very small or for falling fast.",
        "The total needed is that at which all stocks are above with that probability. It is "
        "usually far more than the sum of the benchmarks, since a strong stock can hide a weak "
        "one. Where it is not reached, under one simulated total in twenty is enough.",
    ]
    data = pl.concat([yearly_table([own], shown(own)) for own in units], how="diagonal_relaxed")
    return ReportTable("Stocks above their lower benchmarks", header, rows, notes, data)


def _by_year(unit: Unit, shown: Shown) -> Picture:
    past, years = unit.past, unit.future(min(shown)).years
    chart = Chart(year_scale(min([*past, years[0]]), years[-1]), share_scale("Share or chance"))
    shares = [own[1] for own in past.values()]
    tips = [f"{year}: {percent(own[1])} of {own[0]}" for year, own in past.items()]
    chart.line(list(past), shares, "grey hair")
    chart.dots(list(past), shares, tips, "ink small", "Share above, as counted")
    for colour, (action, words) in zip(_COLOURS, shown.items(), strict=False):
        future = unit.future(action)
        if len(unit.tested) > 1:
            chart.line(years, future.share_above, f"{colour} thin dashed", f"Mean share, {words}")
        chart.line(years, future.all_above, colour, f"Chance of all, {words}")
    caption = (
        "Stocks above their lower benchmarks. Past years use the median benchmarks, and each "
        "simulated future has its own."
    )
    return chart.picture(caption, f"{_name(unit)}: stocks above their lower benchmarks, by year.")


def _by_total(unit: Unit, shown: Shown) -> Picture:
    curves = [unit.future(action).curve for action in shown]
    totals = [unit.sum_of_lower, *np.concatenate([own.totals for own in curves]).clip(1)]
    title = "Total females" if unit.counts_females else "Total spawners"
    chart = Chart(log_scale(title, totals), share_scale("Chance that all are above"))
    chart.upright(unit.sum_of_lower, "red thin dotted", "Sum of the lower benchmarks")
    for colour, curve, words in zip(_COLOURS, curves, shown.values(), strict=False):
        chart.line(curve.totals.clip(1), curve.chances, colour, capital(words))
    caption = "Over all simulated futures, from the end of the first generation."
    return chart.picture(caption, f"{_name(unit)}: the chance that all are above, by their total.")
