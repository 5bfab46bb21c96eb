"""Alaska's goal review: its answer for one stock or many, and its section on yield."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cultus._assess import tables
from cultus._assess.curves import Fitted
from cultus._assess.escapements import POSITIONS, RECENT_YEARS, position, positions, recent_tally
from cultus._assess.findings import Findings
from cultus._assess.sections import words as s
from cultus._assess.sections.answer import StockAnswer, goal_card, other_answers
from cultus._assess.sections.escapements import position_names, record_sentence
from cultus._base.notices import Level, Notice
from cultus._base.numbers import chance, exact, exact_percent, fish, fish_range, percent
from cultus._base.text import listing
from cultus._document.blocks import Card, Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._report.section import status_kind
from cultus._stocks.rapid_status import UNKNOWN

_APART = 1.2
_NOTHING = number_cell("\N{EN DASH}")
_PARAMETERS = {
    "log_alpha": ("ln(alpha)", "productivity of the median curve"),
    "beta": ("beta", "crowding by each spawner"),
    "half_saturation": ("Half saturation", "spawners that halve recruits per spawner"),
    "sigma": ("sigma", "process error"),
    "rho": ("phi", "autocorrelation from brood to brood"),
    "drift_sd": ("Drift", "standard deviation of productivity"),
}


def answer(found: Findings) -> StockAnswer:
    first, *rest = filter(None, [*_findings(found), record_sentence(found), *other_answers(found)])
    cards = [_current_card(found), _record_card(found), _s_msy_card(found), goal_card(found)]
    badge = _latest(found).capitalize() or "No goal"
    return StockAnswer(
        status_kind(UNKNOWN), badge, first, " ".join(rest), [card for card in cards if card]
    )


def _latest(found: Findings) -> str:
    judged = positions(found)
    return position_names(found)[judged[max(judged)]] if judged else ""


def _findings(found: Findings) -> Iterator[str]:
    goal, current = found.settings.goal, found.goals and found.goals.current
    if goal and current:
        s_msy = found.points["s_msy"].median
        side = {"below": "lies above", "within": "contains", "above": "lies below"}
        where = side[position(s_msy, goal)]
        if goal[0] == goal[1]:
            where = "is above" if goal[0] > s_msy else "is below"
        yield (
            f"{found.name}: the escapement goal of {exact(*goal)} should give about "
            f"{percent(current.share_of_best)} of maximum sustained yield (MSY)."
        )
        yield f"It {where} Smsy, which is {fish(s_msy, beside=goal)}."
        yield from _on_plain_ricker(found, s_msy)
    elif goal:
        why = "the curve gives no usable Smsy" if found.fitted else "no curve could be fitted"
        yield f"{found.name}: the yield of the goal of {exact(*goal)} is unknown, since {why}."
    text = _suggestion(found)
    yield f"{text[0].upper()}{text[1:]}." if goal else f"{found.name}: {text}."
    # With no goal and no status, nothing else in the answer would tell of a stock that has failed.
    if not goal and (suggested := found.goal_range):
        last = found.dominant_year or max(found.spawners)
        if (count := found.spawners.get(last)) is not None:
            side_of = position(count, suggested)
            yield f"The escapement of {last}, {count:,.0f}, was {side_of} that range."


def _on_plain_ricker(found: Findings, s_msy: float) -> Iterator[str]:
    """Many goals were set on that curve, so its verdict must not be missed."""
    plain = found.fitted and found.fitted.plain.estimates.get("s_msy")
    current = found.goals and found.goals.plain_current
    if plain and current and not 1 / _APART < plain.median / s_msy < _APART:
        yield (
            f"On a plain Ricker curve, Smsy is {fish(plain.median)} and the goal should give "
            f"{percent(current.share_of_best)} of MSY."
        )


def _suggestion(found: Findings) -> str:
    if not (suggested := found.goal_range):
        if found.percentiles:
            return f"no goal is suggested, since {found.percentiles.objection}"
        if found.goals:
            return "no goal is suggested, since the counts say too little about Smsy"
        return "no goal can be suggested from these counts"
    if not found.goals:
        return f"past escapements suggest a sustainable escapement goal of {fish_range(*suggested)}"
    text = (
        f"escapements of {fish_range(*suggested)} have a chance of "
        f"{exact_percent(found.settings.probability)} or more of giving {found.goals.percent}% of "
        f"{'MSY' if found.settings.goal else 'maximum sustained yield (MSY)'}"
    )
    if found.beyond_counts:
        return f"{text}, though Smsy is above any escapement that was fitted"
    is_untested = bool(found.fitted and suggested[1] > found.fitted.parents.max())
    return text + ", though the top of that range is above any that was fitted" * is_untested


def _current_card(found: Findings) -> Card | None:
    if not (goal := found.settings.goal):
        return None
    meaning = "A lower bound." * (goal[0] == goal[1])
    if current := found.goals and found.goals.current:
        own = current.chances["yield_90"]
        meaning = f"The chance of 90% of MSY is {chance(own['at_lower'])} at its lower bound"
        meaning += f", and {chance(own['at_upper'])} at its upper" * (goal[0] < goal[1]) + "."
    return Card("Current goal", exact(*goal), meaning, "range")


def _record_card(found: Findings) -> Card | None:
    if not (judged := positions(found)):
        return None
    tally, last, names = recent_tally(found), max(judged), position_names(found)
    return Card(
        f"Years {names['within']} the goal",
        f"{tally['within']} of {tally.total()}",
        f"The last escapement, {found.spawners[last]:,.0f} in {last}, was {_latest(found)} it.",
    )


def _s_msy_card(found: Findings) -> Card | None:
    if not (points := found.points):
        return None
    s_msy = points["s_msy"]
    return Card(
        "Smsy",
        fish(s_msy.median),
        f"Its 80% interval is {fish_range(s_msy.lower, s_msy.upper)}. MSY is "
        f"{fish(points['msy'].median)}, at a harvest rate of {percent(points['u_msy'].median)}.",
    )


def yield_section(found: Findings) -> Section | None:
    if not (fitted := found.fitted):
        return None
    pictures = [_sustained_yield(found, fitted)] if found.points else []
    title = "Sustained yield, and the curve's parameters" if pictures else "The curve's parameters"
    return s.section("yield", title, pictures=pictures, tables=[_parameters(found, fitted)])


def _sustained_yield(found: Findings, fitted: Fitted) -> Picture:
    spawners = fitted.spawners
    escaped = spawners / found.history.counts.female_share
    median, lower, upper = (fitted.average.recruits - escaped).clip(0)
    across = linear_scale(s.spawners_word(found).capitalize(), spawners[-1] / 1.04)
    chart = Chart(across, linear_scale("Expected sustained yield", float(np.max(upper))))
    if suggested := found.goal_range:
        chart.between(suggested[0], min(suggested[1], across.high), "grey", "Suggested goal")
    chart.band(spawners, lower, upper, "blue")
    chart.line(spawners, median, "blue", "Yield, with its 80% interval")
    for at, end in enumerate(own for own in found.settings.goal or () if own <= across.high):
        chart.upright(end, "purple thin", "Current goal" * (not at))
    caption = (
        f"The recruits less the escapement, on the {found.settings.curve} curve. The interval is "
        "that of the curve, and the yields of single broods vary far more."
    )
    return chart.picture(caption, "The expected sustained yield against the escapement.")


def _parameters(found: Findings, fitted: Fitted) -> ReportTable:
    def figure(value: float) -> str:
        text = f"{value:.2f}" if abs(value) >= 0.005 else f"{value:.2e}"
        return fish(value) if value >= 100 else text.replace("-", "\N{MINUS SIGN}")

    header = [Cell("Parameter"), number_cell("Median"), number_cell("80% interval")]
    rows = [
        Row([
            Cell(*_PARAMETERS.get(name, (name, "crowding by an earlier year's spawners"))),
            number_cell(figure(median)),
            number_cell(f"{figure(lower)} to {figure(upper)}"),
        ])
        for name, (median, lower, upper) in fitted.parameters.items()
    ]  # fmt: skip
    return ReportTable("Parameters", header, rows, name=f"{found.stock} parameters")


def sentences(stocks: Sequence[Findings]) -> tuple[str, str]:
    by_curve = sum(bool(found.goal_range and found.goals) for found in stocks)
    by_rank = sum(bool(found.goal_range and not found.goals) for found in stocks)
    suggested = (
        f"A goal is suggested for {by_curve + by_rank} of the {len(stocks)} stocks: {by_curve} "
        f"from a yield profile, and {by_rank} from percentiles of past escapements."
    )
    latest = [own[max(own)] for own in map(positions, stocks) if own]
    if not latest:
        return suggested, "No current goal was given."
    parts = [f"{key} it for {latest.count(key) or 'none'}" for key in POSITIONS]
    have = "the one stock that has" if len(latest) == 1 else f"the {len(latest)} stocks that have"
    return f"Of {have} a goal, the last escapement was {listing(parts)}.", suggested


def overview(
    stocks: Sequence[Findings], links: Mapping[str, str], notices: Sequence[Notice]
) -> list[ReportTable]:
    warned = {notice.stock for notice in notices if notice.level is Level.serious}
    header = [Cell("Stock"), number_cell("Current goal"), number_cell("Its yield", "share of MSY")]
    header += [number_cell(key.capitalize(), "years") for key in POSITIONS]
    header += [number_cell("Smsy"), number_cell("Suggested goal"), Cell("From")]
    rows = []
    for found in stocks:
        goal, suggested, tally = found.settings.goal, found.goal_range, recent_tally(found)
        current = found.goals and found.goals.current
        share = current.share_of_best if current else None
        s_msy = found.points["s_msy"].median if found.points else None
        cells = [
            Cell(found.stock, "†" * (found.stock in warned), link=links[found.stock]),
            number_cell(exact(*goal), order=goal[0]) if goal else _NOTHING,
            _NOTHING if share is None else number_cell(percent(share), order=share),
            *(number_cell(str(tally[k]), order=tally[k]) if goal else _NOTHING for k in POSITIONS),
            number_cell(fish(s_msy), order=s_msy) if s_msy else _NOTHING,
            number_cell(fish_range(*suggested), order=suggested[0]) if suggested else _NOTHING,
            Cell("Yield profile" if found.goals else "Percentiles") if suggested else _NOTHING,
        ]
        rows.append(Row(cells))
    notes = [
        f"Years are the last {RECENT_YEARS} that were counted. A goal of one number is a lower "
        "bound, and a year that reaches it is within it."
    ] * any(found.settings.goal for found in stocks)
    notes += ["† It has a serious warning, below."] * bool(warned & set(links))
    table = ReportTable("Every stock", header, rows, notes, tables.summary(stocks), "stocks", True)
    return [table.without_constant([_NOTHING.text], silently=True)]
