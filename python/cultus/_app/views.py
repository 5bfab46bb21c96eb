"""The parts of the page that change. Tags escape their text, so a name is never markup."""

from collections.abc import Iterable
from typing import Any

import polars as pl
from shiny import ui

from cultus._app import chart
from cultus._app.choices import Options
from cultus._app.work import Projection, Reading, Stock
from cultus._base.numbers import chance, exact, exact_percent, fish, percent
from cultus._tables.own_table import without_empty_columns
from cultus._tables.preview import Preview

_MOST_ROWS = 300


def problem(message: object) -> ui.Tag:
    return ui.div(str(message), class_="problem", role="alert")


def unused(labels: list[str]) -> ui.TagChild:
    text = f"This report takes no account of: {'; '.join(labels)}."
    return ui.p(text, class_="hint") if labels else ""


def _notices(notices: Iterable[tuple[str, str]]) -> ui.Tag:
    items = [
        ui.tags.li(ui.tags.b(level.capitalize(), class_=level), ui.span(text))
        for level, text in notices
    ]
    return ui.tags.ul(items, class_="notices")


def _card(key: str, name: str, value: str, meaning: str, style: str = "") -> ui.Tag:
    parts = ui.span(name), ui.tags.b(value, id=key), ui.tags.small(meaning)
    return ui.tags.li(*parts, class_=style)


def _benchmark(count: float) -> str:
    """A whole number is the user's own or a count, and is not rounded."""
    return exact(count) if count == round(count) else fish(count)


def reading(found: Reading) -> ui.TagList:
    count, years = len(found.stocks), found.table["year"].to_list()
    said = [("note", fact) for fact in found.facts] + [("check", own) for own in found.warnings]
    return ui.TagList(
        ui.h2(f"Counts of {count} stock{'s' * (count > 1)}, from {min(years)} to {max(years)}"),
        _notices((level, text.removesuffix(f" [{found.file.name}]")) for level, text in said),
    )


def preview(top: Preview) -> ui.TagList:
    rows = [ui.tags.tr(ui.tags.th(at), *map(ui.tags.td, row)) for at, row in top.rows.items()]
    return ui.TagList(
        ui.p(f"The top of {top.place}, as it was saved:", class_="hint"),
        ui.div(ui.tags.table(rows), class_="counts", tabindex=0),
    )


def counts(found: Reading, stock: str) -> ui.TagList:
    rows = found.table.filter(pl.col("stock") == stock).drop("stock").head(_MOST_ROWS)
    rows = without_empty_columns(rows)

    def cell(name: str, value: float | None) -> str:
        if name == "excluded":
            return "yes" if value else ""
        if value is None or name.endswith("year"):
            return str(value or "")
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"

    header = [name.replace("_", " ").replace("age", "age ").capitalize() for name in rows.columns]
    body = [ui.tags.tr([ui.tags.td(cell(*own)) for own in row.items()]) for row in rows.to_dicts()]
    table = ui.tags.table(
        ui.tags.thead(ui.tags.tr([*map(ui.tags.th, header)])), ui.tags.tbody(body)
    )
    return ui.TagList(ui.h3(f"{stock}, as it was read"), ui.div(table, class_="counts", tabindex=0))


def standing(stock: Stock) -> ui.TagList:
    """What no slider changes."""
    own, facts = stock.summary, []
    if own["lower"] is not None:
        facts.append(f"Benchmarks {_benchmark(own['lower'])} and {_benchmark(own['upper'])}")
    if own["s_msy"] is not None:
        facts.append(f"Smsy {fish(own['s_msy'])}")
    if own["goal_lower"] is not None:
        ends = fish(own["goal_lower"]), fish(own["goal_upper"])
        facts.append(f"Suggested goal {ends[0]} to {ends[1]}")
    status = f"{own['status'].capitalize()} status" + f" in {own['year']}" * bool(own["year"])
    return ui.TagList(
        ui.h2(own["stock"], ui.span(status, class_=f"zone {own['status']}")),
        ui.tags.ul([*map(ui.tags.li, facts)], class_="facts"),
        warnings(stock, serious=True),
    )


def warnings(stock: Stock, *, serious: bool) -> ui.Tag:
    chosen = stock.warnings.filter((pl.col("level") == "serious") == serious)
    return _notices(chosen.select("level", "warning").iter_rows())


def _benchmarks(stock: Stock) -> list[chart.Level]:
    """A stock that has none is projected against its own past."""
    own, names = stock.summary, ("lower benchmark", "upper benchmark")
    if own["lower"] is None and stock.scenario:
        own = dict(stock.scenario.benchmarks or {})
        names = ("lower quartile of past spawners", "median of past spawners")
    return [
        chart.Level(key, f"{name}, {_benchmark(own[key])}", own[key], own[key])
        for key, name in zip(("lower", "upper"), names, strict=True)
    ]


def _extent(stock: Stock) -> tuple[float, float]:
    return chart.extent(stock.spawners, (level.lower for level in _benchmarks(stock)))


def sliders(stock: Stock, rate: float) -> dict[str, Any]:
    """Their range, and where each stands until it is moved."""
    (lower, upper), (low, high) = _benchmarks(stock), _extent(stock)
    recent = stock.summary["recent_rate"]
    return {
        "ends": (max(low, lower.lower / 200), high),
        "rate": rate,
        "target": upper.lower,
        "goal": stock.summary["goal_lower"] or upper.lower,
        "rate_hint": "" if recent is None else f"Lately {percent(recent)} was caught or lost.",
        "target_hint": f"If empty, the {upper.label.partition(',')[0]}.",
    }


def outcome(stock: Stock, found: Projection, aims: Options) -> ui.TagList:
    row, scenario, (lower, upper) = found.row, found.scenario, _benchmarks(stock)
    test, year, levels = scenario.objectives["recovery"], row["year"], [lower, upper]
    aim = upper.label
    if target := aims.get("target"):
        aim = f"target, {exact(target)}"
        levels.append(chart.Level("target", aim, target, target))
    met = row["p_recovery"] >= (test.at_least or 0)
    cards = [
        _card(
            "p_recovery",
            f"Recovery by {year}",
            chance(row["p_recovery"], test.at_least),
            f"The chance of being above the {aim}. That {'meets' if met else 'misses'} the "
            f"required {exact_percent(test.at_least or 0)}.",
            "met" if met else "missed",
        ),
        _card(
            "p_above_lower",
            "Above lower " + ("quartile" if stock.summary["lower"] is None else "benchmark"),
            chance(row["p_above_lower"]),
            f"The chance of being above the {lower.label}.",
        ),
    ]
    if goal := aims.get("goal"):
        ends = exact(*goal)
        levels.append(chart.Level("goal", f"goal, {ends}", *goal))
        meaning = f"The chance of being above {exact(goal[0])}."
        name = "Reaches the goal" if goal[0] == goal[1] else "Not below the goal"
        cards.append(_card("p_goal", name, chance(row["p_goal"]), meaning))
    elif row["p_increase"] is not None:
        meaning = f"The chance of more than its recent {fish(stock.summary['spawners'])}."
        cards.append(_card("p_increase", "Growth", chance(row["p_increase"]), meaning))
    catches = [fish(row[f"catch_{which}"]) for which in ("median", "lower", "upper")]
    spread = f"The median. In 8 futures of 10 it is {catches[1]} to {catches[2]}."
    each = "run" if scenario.return_years else "year"
    cards.append(_card("catch_median", f"Catch a {each}", catches[0], spread * bool(row["rate"])))
    counted = "female spawners" if (scenario.female_share or 1) < 1 else "spawners"
    if (u_msy := stock.summary["u_msy"]) is not None and row["rate"] > u_msy:
        caution = f"This rate is above Umsy, {percent(u_msy)}, so it may be running the stock down."
        cards.append(ui.tags.li(ui.tags.small(caution), class_="caution"))
    return ui.TagList(
        ui.div(
            chart.chart(stock.spawners, found.fan, levels, _extent(stock), counted.capitalize()),
            ui.p(_method(found, counted), class_="hint"),
        ),
        ui.tags.ul(cards, class_="cards"),
    )


def command(text: str) -> ui.HTML:
    """A line breaks between words, and not after a flag's hyphens."""
    return ui.HTML(" ".join(str(ui.span(word)) for word in text.split(" ")))


def _method(found: Projection, counted: str) -> str:
    year, window = found.row["year"], found.scenario.objectives["recovery"].runs_in_window(1)
    judged = f"geometric mean of {counted} over {year - window + 1}\N{EN DASH}{year}"
    text = f"The rate is held from {found.fan['year'][0]}. Each chance is for the "
    text += f"{judged}." if window > 1 else f"{counted} of {year}."
    if not isinstance((found.scenario.benchmarks or {})["upper"], int | float):
        text += " The benchmarks are uncertain too, so each simulated future has its own."
    return text
