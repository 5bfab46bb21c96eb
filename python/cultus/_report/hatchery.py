"""What hatchery programmes of each size do to natural spawners, PNI and catch."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cultus._base.numbers import fish, percent
from cultus._document.blocks import Block, Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import Scale, linear_scale, share_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._model.layout import fished_years, programme_of, stock_named, strategies_of
from cultus._model.measures import hatchery_stocks, label_of
from cultus._model.objectives import PNI_KINDS
from cultus._model.rules import describe_rule
from cultus._model.scenario import Scenario
from cultus._model.schedule import by_year
from cultus._model.stock import generation_of
from cultus._model.strays import one_way_stocks, receives_strays
from cultus._report import words
from cultus._report.sample import Spread
from cultus._report.section import index_scale, zoomed_scale
from cultus._report.study import Study

PNI_LINES = (0.5, 0.8)
IN_ITS_TABLE = (*PNI_KINDS, "phos", "pnob", "fitness", "natural_spawners", "annual_releases")
"""Measures that the other tables need not repeat."""
_MOST_STOCKS = 3
# In percent of a chart's height.
_APART = 3
_MOST_PROGRAMMES = 12


class _Programme(NamedTuple):
    name: str
    planned: float
    is_tapered: bool
    natural: Spread
    catch: Spread
    means: dict[str, Any]
    ends: dict[str, float]
    """The medians of PNI and fitness in the last generation."""


def planned_releases(study: Study, row: int, stock: str) -> float:
    """Smolts and fry together, as a mean over the fished years."""
    scenario = study.scenario
    own = programme_of(scenario, strategies_of(scenario)[study.actions[row][0]], stock)
    schedules = (own.smolt_releases or 0, own.fry_releases or 0)
    return sum(float(np.mean(by_year("", each, fished_years(scenario), 0))) for each in schedules)


def releases_fish(study: Study, row: int, stock: str) -> bool:
    return planned_releases(study, row, stock) > 0


def has_hatchery_fish(study: Study, row: int, stock: str) -> bool:
    return releases_fish(study, row, stock) or receives_strays(study.scenario, stock)


def pni_kind(scenario: Scenario, stock: str) -> str:
    """The usual ratio is 0 at a pNOB of 0, however few hatchery fish spawn."""
    return "pni_one_way" if stock in one_way_stocks(scenario) else "pni"


def at_the_end(study: Study, row: int, stock: str) -> dict[str, float]:
    """A mean over the years is flattered by those before the hatchery's fish came back."""
    own = stock_named(study.scenario, stock)
    if not (own.hatchery and own.hatchery.is_detailed):
        return {}
    runs = 1 if own.return_years else generation_of(own)
    names = [pni_kind(study.scenario, stock), *["fitness"] * bool(own.hatchery.fitness)]
    return {name: study.sample.mean_over_years(row, stock, name, runs).median for name in names}


def pni_lines(chart: Chart) -> None:
    chart.level(PNI_LINES[1], "green thin dashed", "0.8: the river's influence prevails")
    chart.level(PNI_LINES[0], "red thin dotted", "0.5: below it, the hatchery's does")


def hatchery_point(study: Study) -> str:
    """For the answer."""
    said, leader = [], study.leader
    for stock in hatchery_stocks(study.scenario)[:_MOST_STOCKS]:
        if not has_hatchery_fish(study, leader, stock):
            continue
        own = {name: mean[leader] for name, (mean, _) in study.standing.estimates[stock].items()}
        whose = f" of {stock}" * bool(study.scenario.companions)
        name, kind = "proportionate natural influence (PNI)", pni_kind(study.scenario, stock)
        if kind != "pni":
            name = "one-way PNI, the form for a stock that takes no natural parents,"
            own[kind] = study.by_stock([leader]).filter(stock=stock)[kind][0]
        said.append(
            f"On average, hatchery fish are {percent(own['phos'])} of the spawners{whose}, and "
            f"the {name} is {_pni(study, own[kind])}."
        )
        if ends := at_the_end(study, leader, stock):
            short = words.quantity_in_words(study.scenario, stock, kind)
            text = f"In the last generation the median {short} is {_pni(study, ends[kind])}"
            if "fitness" in ends:
                text += f", and fitness in the river is {ends['fitness']:.2f} out of 1"
            said.append(f"{text}.")
    return " ".join([*_against_none(study), *said]) if said else ""


def _against_none(study: Study) -> Iterator[str]:
    """The ranking is by catch, so it would hide what a programme costs the natural fish."""
    stocks, leader = hatchery_stocks(study.scenario), study.leader
    bare = [
        row for row in study.programmes if not any(releases_fish(study, row, s) for s in stocks)
    ]
    if not bare or leader in bare:
        return
    none, worst = bare[0], "worst stock's "
    required = dict.fromkeys(own.measure for own in study.goal.limits if own.measure[:2] == "p_")
    changes = [
        f"the {worst * study.is_of_the_worst(measure)}{words.mean_of(measure)} from "
        f"{study.figure(measure, none)} to {study.figure(measure, leader)}"
        for measure in (*required, "annual_catch")
        if study.figure(measure, none) != study.figure(measure, leader)
    ]
    if changes:
        yield (
            f"Beside {words.strategy(study.actions[none][0])}, which releases no fish, this one "
            f"changes {words.listing(changes)}."
        )


def _pni(study: Study, value: float) -> str:
    return words.figure("pni", value, study.result.trial_count, PNI_LINES)


def hatchery_section(study: Study) -> Section | None:
    stocks = [
        stock
        for stock in hatchery_stocks(study.scenario)
        if any(has_hatchery_fish(study, row, stock) for row in study.programmes)
    ]
    blocks = [block for stock in stocks[:_MOST_STOCKS] for block in _of_stock(study, stock)]
    if not blocks:
        return None
    text = (
        "Proportionate natural influence (PNI) is pNOB / (pNOB + pHOS): pNOB is the natural-origin "
        "share of the broodstock, and pHOS the hatchery share of the spawners, here weighted by "
        "how well they breed. Below 0.5 a stock adapts more to the hatchery than to the river."
    )
    if one_way := [stock for stock in stocks if pni_kind(study.scenario, stock) != "pni"]:
        text += (
            " With no natural parents that ratio is 0, however few hatchery fish spawn. For "
            f"{words.listing(one_way)} this report therefore gives the one-way PNI: the share of "
            "the way from the hatchery's optimum to its own at which the river's trait settles. "
            "The lines of 0.5 and 0.8 belong to the usual ratio, and the two cannot be compared."
        )
    return Section("hatchery", "What the hatchery does", [text, *blocks])


def _of_stock(study: Study, stock: str) -> Iterator[Block]:
    rows = sorted(study.programmes, key=study.order.index)[:_MOST_PROGRAMMES]
    rows.sort(key=lambda row: planned_releases(study, row, stock))
    catches, strategies = study.sample.catches(rows), strategies_of(study.scenario)
    programmes = []
    for means in study.by_stock(rows).filter(stock=stock).to_dicts():
        row, name = means["action"], means["strategy"]
        tapered = programme_of(study.scenario, strategies[name], stock).taper_to is not None
        natural = study.sample.mean_over_years(row, stock, "natural_spawners")
        planned = planned_releases(study, row, stock)
        ends = at_the_end(study, row, stock)
        programmes.append(_Programme(name, planned, tapered, natural, catches[row], means, ends))
    if len({own.planned for own in programmes}) > 1:
        yield list(_pictures(study, stock, programmes))
    yield from _table(study, stock, programmes, rows).split()


def _shown(study: Study, stock: str, programmes: list[_Programme]) -> list[str]:
    """Which of fitness and extinction apply."""
    hatchery = stock_named(study.scenario, stock).hatchery
    can_die = programmes[0].means.get("extinction_risk") is not None
    return ["fitness"] * bool(hatchery and hatchery.fitness) + ["extinction_risk"] * can_die


def _pictures(study: Study, stock: str, programmes: list[_Programme]) -> Iterator[Picture]:
    whose = f"{stock}: " * bool(study.scenario.companions)
    bar = "Each dot is a median, and its bar holds eight futures in ten."
    spreads = {
        f"{whose}Natural-origin spawners a year": [own.natural for own in programmes],
        "Catch a year" + ", all stocks" * bool(whose): [own.catch for own in programmes],
    }
    for title, own in spreads.items():
        if most := max(spread.upper for spread in own):
            chart = _by_size(programmes, linear_scale(title, most), [each.median for each in own])
            for programme, spread in zip(programmes, own, strict=True):
                chart.line([programme.planned] * 2, [spread.lower, spread.upper], "blue thick")
            yield chart.picture(bar, f"{title} against the size of the programme.")
    for measure in (pni_kind(study.scenario, stock), *_shown(study, stock, programmes)):
        values = [own.means[measure] for own in programmes]
        title = whose + label_of(measure)
        if measure != "extinction_risk":
            chart, caption = (
                _index_by_size(programmes, measure, title),
                "A mean over the years.",
            )
        elif max(values) >= 0.01:
            chart = _by_size(programmes, share_scale(title, min(1, 1.2 * max(values))), values)
            caption = "A whole generation goes by without a spawner."
        else:
            continue
        if measure == "pni":
            pni_lines(chart)
        yield chart.picture(caption, f"{title} against the size of the programme.")


def _index_by_size(programmes: list[_Programme], measure: str, title: str) -> Chart:
    means = np.array([own.means[measure] for own in programmes])
    ends = np.array([own.ends.get(measure, own.means[measure]) for own in programmes])
    scale = index_scale(title)
    if measure == "fitness":
        scale = zoomed_scale(title, [*means, *ends, 1], measure)._replace(high=1.005)
        scale = scale._replace(ticks={at: text for at, text in scale.ticks.items() if at < 1.001})
    chart = _by_size(programmes, scale, means.tolist())
    if (apart := abs(scale.at(ends) - scale.at(means)) > _APART).any():
        x, names = np.array([own.planned for own in programmes]), [own.name for own in programmes]
        label = "The last generation, where it differs"
        chart.dots(x[apart], ends[apart], np.array(names)[apart], "ink open", label)
    return chart


def _by_size(programmes: list[_Programme], scale: Scale, values: list[float]) -> Chart:
    x, y = np.array([own.planned for own in programmes]), np.array(values)
    across = linear_scale("Planned releases a year", x.max() * 1.08)
    chart = Chart(across._replace(low=-0.03 * across.high), scale)
    tapered, names = np.array([own.is_tapered for own in programmes]), [p.name for p in programmes]
    if len(set(x[~tapered])) == (~tapered).sum():
        chart.line(x[~tapered], y[~tapered], "blue hair")
    for own, style, label in ((~tapered, "blue", ""), (tapered, "orange", "Tapered releases")):
        if own.any():
            chart.dots(x[own], y[own], np.array(names)[own], f"{style} large", label)
    # The axis already says what a name such as "50,000 smolts" does.
    named = tapered | [not any(map(str.isdigit, name)) for name in names]
    chart.labels(x[named], y[named], np.array(names)[named].tolist())
    return chart


def _table(study: Study, stock: str, programmes: list[_Programme], rows: list[int]) -> ReportTable:
    more, trials = _shown(study, stock, programmes), study.result.trial_count
    hatchery = stock_named(study.scenario, stock).hatchery
    is_linked = bool(hatchery and hatchery.needs_parents)
    mean = "mean" + ", and at the end" * bool(programmes[0].ends)
    header = [
        Cell("Strategy"),
        number_cell("Releases a year", "planned" + ", and made" * is_linked),
    ]
    header += [number_cell("Natural-origin spawners", "median, and 80% interval")]
    header += [number_cell("Catch a year", "median, and 80% interval")]
    kind = pni_kind(study.scenario, stock)
    header += [number_cell("pHOS", "mean" + ", and pNOB" * is_linked)]
    header += [number_cell("PNI" if kind == "pni" else "One-way PNI", mean)]
    header += [
        number_cell("Fitness", mean) if m == "fitness" else number_cell(label_of(m)) for m in more
    ]
    body = []
    for row, own in zip(rows, programmes, strict=True):
        made = fish(own.means["annual_releases"]) if is_linked and own.planned else ""
        cells = [
            Cell(own.name, "tapered" * (own.is_tapered and "taper" not in own.name)),
            number_cell(fish(own.planned), made),
        ]
        cells += [
            number_cell(fish(each.median), each.interval) for each in (own.natural, own.catch)
        ]
        cells.append(number_cell(percent(own.means["phos"]), made and percent(own.means["pnob"])))
        for measure in (kind, *more):
            lines = PNI_LINES * (measure == "pni")
            values = own.means[measure], own.ends.get(measure)
            texts = ["" if v is None else words.figure(measure, v, trials, lines) for v in values]
            cells.append(number_cell(texts[0], texts[1]))
        body.append(Row(cells, "leader" * (row == study.leader and len(rows) > 1)))
    years = words.span(fished_years(study.scenario))
    notes = [
        f"Under the rule “{describe_rule(study.focus.rules[0])}”. Releases are smolts and fry "
        f"together. Spawners and catch are averaged over {years}."
    ]
    if hatchery and not is_linked and any(own.planned for own in programmes):
        notes.append(f"PNI assumes a pNOB of {hatchery.pnob:g}.")
    caption = "Programmes" + f" for {stock}" * bool(study.scenario.companions) + ", smallest first"
    data = study.by_stock(rows).filter(stock=stock)
    return ReportTable(caption, header, body, notes, data, "Hatchery programmes", kind="by-stock")
