"""The cost to the fishery, and what to measure next."""

import math

import numpy as np
import polars as pl

from cultus._base.numbers import exact_percent, fish, percent, points
from cultus._base.text import option
from cultus._document.blocks import Block, Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._plan.information import Information
from cultus._plan.projection import TARGETS
from cultus._plan.sections import words as w
from cultus._plan.work import Work

_MOST_ROWS = 9
# The best of many actions in each group gains about this much by chance alone.
_NEGLIGIBLE = 0.005


def fishery_section(work: Work) -> Section:
    sweep, rates, name = work.sweep, work.settings.rates, work.projector.stock.name
    choice = sweep.choice(sweep.goal)
    mix, others = sweep.mixes[choice.mix], work.others_catch
    own = sweep.column("annual_catch")[:, choice.mix]
    medians = np.median(_catches(work, mix.name), axis=1)
    typical = sum((each.medians for each in work.companions), np.zeros(len(rates)))
    header = [Cell("Rate"), *(number_cell(target.capitalize()) for target in TARGETS)]
    header += [number_cell(f"Catch of {name}", "median (mean)")]
    header += [number_cell("Catch of the others", "median (mean)")] * bool(others.any())
    header.append(number_cell("Catch given up", "from the medians"))
    rows, total = [], medians + typical
    for at, rate in enumerate(rates):
        if at == choice.rate or at % math.ceil(len(rates) / _MOST_ROWS) == 0:
            cells = [w.odds_of(work, target, choice.mix, at) for target in TARGETS]
            cells.append(f"{fish(medians[at])} ({fish(own[at])})")
            cells += [f"{fish(typical[at])} ({fish(others[at])})"] * bool(others.any())
            cells.append(fish(total.max() - total[at]))
            is_chosen = at == choice.rate
            rows.append(
                Row([Cell(exact_percent(rate)), *map(number_cell, cells)], "leader" * is_chosen)
            )
    notes = [
        "Catches are fish a year. What is given up is against "
        f"{exact_percent(rates[total.argmax()])}"
        ", the rate that catches most of those tried, even if it could not be sustained. A "
        "few very "
        "good futures lift a mean, so plan on the median."
    ]
    notes += ["The others' median is the sum of each stock's own."] * (len(work.companions) > 1)
    caption = f"Each rate, with “{mix.name}”" + ", as assumed" * w.is_assumed(mix)
    table = ReportTable(caption, header, rows, notes, name="catch", kind="compact")
    blocks: list[Block] = [_whose(work, medians, typical), table]
    blocks += [_by_stock(work)] if work.companions else []
    return Section("fishery", "The cost to the fishery", blocks)


def _catches(work: Work, strategy: str) -> np.ndarray:
    """By rate and trial."""
    trials = work.projector.run(work.sweep.scenario, strategies=[strategy]).trials()
    return trials["annual_catch"].to_numpy().reshape(len(work.settings.rates), -1)


def _whose(work: Work, own: np.ndarray, others: np.ndarray) -> str:
    name = work.projector.stock.name
    if not work.companions:
        return (
            f"This counts the catch of {name} alone. Where a weak stock is caught with "
            "strong ones, "
            "the catch of theirs that is given up is most of the cost. To count it, put their "
            f"tables in the same file, and name them with {option('companions')}."
        )
    top = int((own + others).argmax())
    text = (
        "The stocks that are caught together are all fished at the same rate, and none has a "
        "fishery of its own. Each is projected as cultus assess would project it."
    )
    if total := own[top] + others[top]:
        share = others[top] / total
        words = "over 99%" if share > 0.99 else percent(share)
        text += (
            f" At {exact_percent(work.settings.rates[top])}, the others are {words} of the catch."
        )
    return text


def _by_stock(work: Work) -> ReportTable:
    rates = work.settings.rates
    shown = [at for at in range(0, len(rates), math.ceil(len(rates) / _MOST_ROWS)) if rates[at]]
    header = [Cell("Stock"), *(number_cell(exact_percent(rates[at])) for at in shown)]
    stocks = sorted(work.companions, key=lambda own: -own.medians.max())
    rows = [
        Row([Cell(own.stock), *(number_cell(fish(own.medians[at])) for at in shown)])
        for own in stocks
    ]
    data = pl.concat(
        pl.DataFrame(
            {
                "stock": own.stock,
                "rate": rates,
                "catch_median": own.medians,
                "catch_mean": own.means,
            }
        )
        for own in stocks
    )
    caption = "The median yearly catch of each other stock, by rate"
    return ReportTable(caption, header, rows, [], data, "catch by stock", kind="compact")


def information_section(work: Work) -> Section:
    title, found = "What to measure next", work.information
    if found is None:
        text = "The choices that were tried give the stock much the same chance, so no measurement "
        return Section("information", title, [text + "would change which is best."])
    first, choice = found.unknowns[0], "rate" if found.is_of_rates else "mix"
    text = f"None of these uncertainties would much change the choice of {choice}."
    if first.value >= _NEGLIGIBLE:
        text = (
            f"What most affects the choice of {choice} is {first.name[0].lower()}{first.name[1:]}. "
            f"To learn it: {first.how[0].lower()}{first.how[1:]}."
        )
    header = [Cell("Uncertainty"), Cell("How to learn it"), number_cell("Worth of knowing it")]
    rows = [
        Row([Cell(own.name), Cell(own.how), _worth(found, own.value)], "leader" * (own is first))
        for own in found.unknowns
    ]
    price = f"{fish(found.worth)} fish a year" if found.is_of_rates else w.dollars(found.worth)
    chosen = "the lowest rate" if found.is_of_rates else "the answer's mix"
    notes = [
        "This is the value of perfect information: how much better the choice would be, on "
        f"average, if that one thing were known first. It values the {found.target} target at "
        f"{price}, the least at which {chosen} repays its cost, and is also given as the rise in "
        "that target's chance that would be worth as much. A real study tells less. Today's "
        "conditions are taken to be as likely to last as not."
    ]
    notes += ["The costs are assumed."] * (
        not found.is_of_rates and any(map(w.is_assumed, work.sweep.mixes))
    )
    return Section(
        "information", title, [text, ReportTable("The value of information", header, rows, notes)]
    )


def _worth(found: Information, value: float) -> Cell:
    if value < _NEGLIGIBLE:
        return number_cell("little")
    worth = value * found.worth
    price = f"{fish(worth)} fish a year" if found.is_of_rates else w.dollars(worth, 2)
    return number_cell(price, points(value))
