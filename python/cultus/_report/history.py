"""The sections that go year by year: the record with the projection, and forecast against fact."""

import numpy as np
import polars as pl

from cultus._base.numbers import fish
from cultus._document.blocks import Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import year_scale
from cultus._document.tables import Cell, ReportTable, Row
from cultus._model.ages import egg_limit_of
from cultus._model.layout import fished_years, run_years, stock_named, stocks_of, tested_stocks
from cultus._model.rules import describe_rule
from cultus._model.stock import Stock, returns_in
from cultus._report import words
from cultus._report.hatchery import has_hatchery_fish, pni_kind, pni_lines
from cultus._report.past import counted_spawners
from cultus._report.section import fish_scale, index_scale
from cultus._report.study import Study
from cultus.plots._counts import CREDIT
from cultus.plots._lines import PROPORTIONS, thresholds_of

_MOST_LARGE = 3
_MOST_FANS = 5
_COUNTED = ("spawners", "natural_spawners", "wild_spawners")
_COLOURS = ("green", "red", "purple")
_SHARES = (0.5, 0.1, 0.9, 0.25, 0.75)
_SAME_LEVEL = 0.05


def history_section(study: Study) -> Section:
    scenario, under = study.scenario, f"The projection is under {study.name_of(study.leader)}."
    if _own_row(study) is not None:
        under += (
            f" Orange is the median under the scenario's own, “{describe_rule(study.own_rule)}”."
        )
    title = "History and projection" if counted_spawners(scenario) else "The projection"
    tested = [
        (stock, objective.quantity)
        for name, objective in scenario.objectives.items()
        for stock in tested_stocks(scenario, name)
    ]
    stocks = [stock for stock in stocks_of(scenario) if stock in dict(tested)]
    if len(stocks) > _MOST_LARGE:
        key = (
            f"{under} Dots are counts. The blue line is the median, and the bands hold half of the "
            "futures and eight in ten. Most scales are logarithmic, and each stock has its own."
        )
        return Section("small-history", title, [key, [_small(study, stock) for stock in stocks]])
    if not any(own == scenario.stock and what.endswith("spawners") for own, what in tested):
        tested.insert(0, (scenario.stock, "spawners"))
    for stock, own in stocks_of(scenario).items():
        tested += [(stock, "eggs")] * bool(own.eggs)
        if (
            own.hatchery
            and own.hatchery.is_detailed
            and has_hatchery_fish(study, study.leader, stock)
        ):
            tested += [
                (stock, pni_kind(scenario, stock)),
                *[(stock, "fitness")] * bool(own.hatchery.fitness),
            ]
    pictures = [_large(study, *each) for each in list(dict.fromkeys(tested))[:_MOST_FANS]]
    ragged = f"{under} Any one future is far more ragged than the median."
    return Section("history", title, [ragged, pictures])


def _own_row(study: Study) -> int | None:
    """The scenario's own rule with the leader's strategy, where that is not the leader."""
    if (
        study.own_rule == study.actions[study.leader][1]
        or study.own_rule not in study.actions.rules
    ):
        return None
    first = study.actions.rules.index(study.own_rule) * len(study.actions.strategies)
    return first + study.leader_in_focus


def _large(study: Study, name: str, quantity: str) -> Picture:
    what = words.quantity_in_words(study.scenario, name, quantity)
    chart, alt = _fan(study, name, quantity, words.capital(f"{name} {what}"), small=False)
    is_tested = bool(thresholds_of(study.scenario, name, quantity))
    return chart.picture(
        "An objective's line is solid in the years that it tests." * is_tested, alt
    )


def _small(study: Study, name: str) -> Picture:
    chart, alt = _fan(study, name, "spawners", name, small=True)
    chart.y = chart.y._replace(title=name)
    chart.x = chart.x._replace(ticks=dict(list(chart.x.ticks.items())[::2]))
    return chart.picture("", alt)


def _fan(study: Study, name: str, quantity: str, title: str, small: bool) -> tuple[Chart, str]:
    """One stock under the leading action, after all of its counts; and the same in words."""
    scenario, stock = study.scenario, stock_named(study.scenario, name)
    is_spawners, run = quantity in _COUNTED, run_years(scenario)
    counts = counted_spawners(stock) if is_spawners else {}
    start = dict(zip(run, stock.spawners, strict=False)) if is_spawners else {}
    given = {y: own for y, own in start.items() if y not in counts and returns_in(stock, y)}
    years = np.array([y for y in fished_years(scenario) if y not in start and returns_in(stock, y)])
    years = years if years.size else np.array(run[-1:])
    bands = study.sample.fan(study.leader, name, quantity, _SHARES)[:, years - run[0]]
    thresholds = thresholds_of(scenario, name, quantity)
    levels = _benchmarks(stock) if is_spawners and not small else {}
    if quantity == "eggs" and (limit := egg_limit_of(stock)):
        levels = {"Egg limit": limit}
    shown = [*counts.values(), *given.values(), *levels.values(), *(at for at, _ in thresholds)]
    is_index, other = quantity in PROPORTIONS, _own_row(study)
    own_median = [] if other is None else study.sample.fan(other, name, quantity)[0, years - run[0]]
    shown += list(own_median)
    chart = Chart(
        year_scale(min([*counts, *given, years[0]]), run[-1]),
        index_scale(title) if is_index else fish_scale(title, [*shown, *bands.ravel()]),
    )
    keyed, say = not small, "{:.2g}".format if is_index else fish
    median, lower, upper, low_half, high_half = bands.clip(chart.y.low)
    counted = "Counted" + ", of any origin" * (quantity != "spawners")
    _counts(chart, stock, counts, given, counted * keyed)
    chart.line(years, median, "blue" + " thin" * (small or len(years) > 60), "Median" * keyed)
    chart.band(years, low_half, high_half, "blue deep", "Half of futures" * keyed)
    chart.band(years, lower, upper, "blue", "Eight in ten" * keyed)
    if other is not None:
        label = "The scenario's own rule" * keyed
        chart.line(years, np.clip(own_median, chart.y.low, None), "orange thin", label)
    highest_first = sorted(thresholds.items(), key=lambda each: -each[0][0])
    for ((level, tested), names), colour in zip(highest_first, _COLOURS, strict=False):
        label = f"{words.capital(words.listing(names))}, {say(level)}"
        for own in [own for own in levels if abs(levels[own] - level) <= _SAME_LEVEL * level]:
            label += f" ({own})" if say(levels[own]) == say(level) else f" (about {own})"
            del levels[own]
        chart.level(level, f"{colour} hair dashed")
        chart.line([tested[0] - 0.4, tested[-1] + 0.4], [level] * 2, colour, label)
    for (own, level), style in zip(levels.items(), ("dashed", "dotted"), strict=False):
        chart.level(level, f"grey thin {style}", f"{own}, {say(level)}")
    if quantity == "pni":
        pni_lines(chart)
    middle, low, high = map(say, bands[:3, -1])
    return chart, (
        f"{title} by year. In {years[-1]} the median is {middle}, and eight futures in ten have "
        f"{low} to {high}."
    )


def _benchmarks(stock: Stock) -> dict[str, float]:
    known = stock.benchmarks or {}
    names = [name for name in ("s_msy", "s_gen") if name in known]
    return {words.benchmark(name): float(np.median(known[name])) for name in names}


def _counts(
    chart: Chart, stock: Stock, counts: dict[int, float], given: dict[int, float], label: str
) -> None:
    if not (both := counts | given):
        return
    years = [year for year in range(min(both), max(both) + 1) if returns_in(stock, year)]
    chart.line(years, [max(both.get(year, np.nan), chart.y.low) for year in years], "grey hair")
    _dots(chart, counts, "ink small", label)
    _dots(chart, given, "ink small open", "Given as the start" * bool(label))


def _dots(chart: Chart, counts: dict[int, float], style: str, label: str) -> None:
    if counts:
        tips = [f"{year}: {count:,.0f}" for year, count in counts.items()]
        chart.dots(list(counts), np.clip([*counts.values()], chart.y.low, None), tips, style, label)


def forecast_section(study: Study) -> Section | None:
    if not study.forecasts:
        return None
    return Section("forecast", "Forecast against fact", [[_forecast(study)], _sides(study)])


def _forecast(study: Study) -> Picture:
    table = study.forecasts[study.actions[study.leader][0]]
    years, median, lower, upper, counted = table[
        "year", "median", "lower", "upper", "count"
    ].to_numpy().T  # fmt: skip
    chart = Chart(
        year_scale(int(years[0]), int(years[-1])),
        fish_scale("Fish through the fence", [*lower, *upper, *counted]),
    )
    low = chart.y.low
    if len(years) == 1:
        chart.line([*years, *years], np.clip([*lower, *upper], low, None), "blue thick", "95% band")
    else:
        chart.line(years, median.clip(low), "blue", "Median")
        chart.band(years, lower.clip(low), upper.clip(low), "blue", "95% band")
    inside = pl.col("side") == "inside"
    for own, style, where in ((inside, "ink", "inside"), (~inside, "red", "outside")):
        _dots(chart, dict(table.filter(own)["year", "count"].rows()), style, f"Counted {where} it")
    outside = table.filter(~inside)
    chart.labels(outside["year"], outside["count"].clip(low), [*map(str, outside["year"])])
    credit = f" Counts, which include jacks: {CREDIT}." * study.counts_are_shipped
    return chart.picture(
        f"What was counted, over the forecast of escapement less broodstock under "
        f"{study.name_of(study.leader)}.{credit}",
        f"Forecast with counts. {len(table) - len(outside)} of {len(table)} lie inside its band.",
    )


def _sides(study: Study) -> ReportTable:
    titles = ("Forecast", "Inside the band", "Below it", "Above it", "Below the median")
    header = [Cell(title) for title in titles]
    rows = []
    for strategy, table in study.forecasts.items():
        name = words.strategy_label(strategy) if study.scenario.strategies else "This rule"
        cells = [Cell(name), Cell(f"{len(table.filter(side='inside'))} of {len(table)}")]
        for side in ("below", "above"):
            cells.append(Cell(", ".join(map(str, table.filter(side=side)["year"])) or "none"))
        lower = (table["count"] < table["median"]).sum()
        rows.append(Row([*cells, Cell(f"{lower} of {len(table)}")]))
    note = (
        f"Under the rule “{describe_rule(study.focus.rules[0])}”. The forecast uses that rule and "
        "the scenario's settings, not the harvests, releases and survival that really came about. "
        "Counts are not independent, since each brood is the parent of a later one."
    )
    return ReportTable("The counts against the 95% band", header, rows, [note])
