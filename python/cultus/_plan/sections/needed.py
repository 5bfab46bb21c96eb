"""What would it take? The table of a Recovery Potential Assessment."""

import math

import polars as pl

from cultus._base.numbers import exact, exact_percent
from cultus._base.text import span
from cultus._document.blocks import Block, Section
from cultus._document.tables import Cell, ReportTable, Row, heat_cell, number_cell
from cultus._plan.projection import TARGETS
from cultus._plan.sections import words as w
from cultus._plan.work import Work
from cultus._stocks.advice import under_rate

_MOST_ROWS = 9
_NOTABLE = 0.01


def needed_section(work: Work) -> Section:
    projector = work.projector
    made = "natural smolts" if projector.stock.has_smolts else "recruits"
    text = (
        f"Each cell is the percentage chance of a target in {span(projector.tested)}, with no "
        f"intervention but a sure gain in {w.young(work)}. A gain of 2 doubles the {made} of "
        f"every brood from {projector.setting.years[0]} on. Blue cells, in bold, reach "
        f"{exact_percent(work.settings.probability)}."
    )
    if len(work.needed) > 1:
        text += (
            " Productivity has drifted in the past. Left to drift, it tends slowly back to its "
            "long-run level, unaided. Held, it stays as it was at the last brood that was fitted."
        )
    by_gain = work.needed[work.settings.future].group_by("rate")
    if by_gain.agg(pl.col("p_recovery").diff().min())["p_recovery"].lt(-_NOTABLE).any():
        text += " A very large gain can lower a chance, since too many spawners crowd their young."
    maps = [_heat_map(work, target, future) for target in TARGETS for future in work.needed]
    blocks: list[Block] = [text, Section("heat-maps", "", maps, "side-by-side"), _enough(work)]
    return Section("needed", "What would it take?", blocks)


def _heat_map(work: Work, target: str, future: str) -> ReportTable:
    table, rates = work.needed[future], work.settings.rates
    gains = table["gain"].unique(maintain_order=True)
    chances = table[f"p_{target}"].to_numpy().reshape(len(rates), -1)
    every = math.ceil(len(rates) / _MOST_ROWS)
    rows = [
        Row([Cell(exact_percent(rate)), *(heat_cell(p, work.settings.probability) for p in own)])
        for rate, own in zip(rates[::every], chances[::every].tolist(), strict=True)
    ]
    header = [Cell("Rate"), *(Cell(f"\xd7{exact(gain)}") for gain in gains)]
    caption = target.capitalize() + f", {w.FUTURE_NAMES[future]}" * (len(work.needed) > 1)
    data = table.with_columns(future=pl.lit(future))
    return ReportTable(caption, header, rows, [], data, f"needed {future}", kind="heat")


def _enough(work: Work) -> ReportTable:
    pairs = [(target, future) for target in TARGETS for future in work.enough]
    header = [Cell("With")]
    header += [number_cell(target.capitalize(), w.FUTURE_NAMES[future]) for target, future in pairs]
    beside = [0, *filter(None, [work.sweep.hatchery_alone])]
    rows = []
    for at, mix in enumerate(work.sweep.mixes[place] for place in beside):
        gains = (work.enough[future][at][target] for target, future in pairs)
        cells = (number_cell("not needed" if g == 1 else f"{w.times(g)} times") for g in gains)
        rows.append(Row([Cell(mix.name, w.basis(mix)), *cells]))
    caption = f"The gain that gives {w.required(work)}, {under_rate(work.settings.rates[0])}"
    return ReportTable(caption, header, rows, name="gain needed")
