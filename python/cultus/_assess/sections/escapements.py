"""How the counted escapements stood against the goal: in words, as a figure and by year."""

from itertools import takewhile

import numpy as np

from cultus._assess.escapements import (
    POSITIONS,
    RECENT_YEARS,
    escapement_table,
    positions,
    recent_tally,
)
from cultus._assess.findings import Findings
from cultus._assess.sections import words as s
from cultus._base.numbers import exact, percent
from cultus._base.text import listing
from cultus._document.blocks import Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, log_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell

_STYLES = {"below": "red open", "within": "ink", "above": "orange"}
_SHORTEST_SPELL = 3


def position_names(found: Findings) -> dict[str, str]:
    lower, upper = found.settings.goal or (0, 0)
    if lower == upper:
        return {"below": "below", "within": "at or above"}
    return dict(zip(POSITIONS, POSITIONS, strict=True))


def record_sentence(found: Findings) -> str:
    """Of the recent years, and of a spell outside the goal that has not ended."""
    tally, judged = recent_tally(found), list(positions(found).values())
    if not judged:
        return ""
    years = "dominant year" if found.dominant_year else "year counted"
    if len(judged) > 1:
        years = f"{tally.total()} {years.replace('year', 'years')}"
    parts = [
        f"{name} {'it' if at else 'the goal'} in {tally[key] or 'none'}"
        for at, (key, name) in enumerate(position_names(found).items())
    ]
    text = f"Of the last {years}, the escapement was {listing(parts)}."
    spell = len(list(takewhile(judged[-1].__eq__, reversed(judged))))
    if judged[-1] != "within" and spell >= _SHORTEST_SPELL:
        text += f" Each of the last {spell} was {judged[-1]} it."
    return text


def escapement_section(found: Findings) -> Section | None:
    if len(found.spawners) < 2:
        return None
    title = "Escapements" + " against the goal" * bool(found.settings.goal)
    tables = [table for table in (_tallies(found), _by_year(found)) if table.rows]
    return s.section("history", title, pictures=[_picture(found)], tables=tables)


def _picture(found: Findings) -> Picture:
    counts, goal, judged = found.spawners, found.settings.goal, positions(found)
    shown = [*counts.values(), *(goal or ()), *(found.goal_range or ())]
    is_wide = max(shown) > 4 * s.LOG_CONTRAST * min((own for own in shown if own), default=1)
    title = "Escapement" if found.history.counts.female_share == 1 else "Female spawners"
    scale = log_scale(title, shown) if is_wide else linear_scale(title, max(shown))
    chart = Chart(year_scale(min(counts), max(counts)), scale)
    if goal:
        s.draw_goal(chart, goal, f"Current goal, {exact(*goal)}")
    for at, end in enumerate(found.goal_range or ()):
        chart.level(end, "blue thin dashed", "Suggested goal" * (not at))
    chart.line(*s.by_year(found, counts), "grey hair")
    groups: dict[tuple[str, str], list[int]] = {}
    for year in counts:
        look = ("grey open", "Estimated by the fit")
        if year in judged:
            look = _STYLES[judged[year]], position_names(found)[judged[year]].capitalize()
        elif year in found.history.spawners:
            look = ("grey small", "Other cycle lines") if judged else ("ink small", "Counted")
        groups.setdefault(look, []).append(year)
    for look, years in sorted(groups.items(), key=lambda group: group[0][1]):
        tips = [f"{year}: {counts[year]:,.0f}" for year in years]
        chart.dots(years, np.array([counts[year] for year in years]), tips, *look)
    caption = f"Every escapement from {min(counts)} to {max(counts)}."
    caption += " Each is set against today's goal, whatever the goal was then." * bool(goal)
    return chart.picture(caption, f"The escapements of {found.stock}, by year.")


def _tallies(found: Findings) -> ReportTable:
    judged, names = positions(found), position_names(found)
    header = [Cell("Years"), *(number_cell(name.capitalize()) for name in names.values())]
    rows = []
    for count in dict.fromkeys(min(own, len(judged)) for own in (5, RECENT_YEARS, len(judged))):
        if years := list(judged)[len(judged) - count :]:
            name = f"{'All' if count == len(judged) else 'The last'} {count}"
            cells = [number_cell(str([judged[y] for y in years].count(key))) for key in names]
            rows.append(Row([Cell(name, s.span(range(years[0], years[-1] + 1))), *cells]))
    notes = ["Only dominant years are judged."] * bool(found.dominant_year)
    name = f"{found.stock} years against the goal"
    return ReportTable("Years against the current goal", header, rows, notes, name=name)


def _by_year(found: Findings) -> ReportTable:
    data, names = escapement_table([found]), position_names(found)
    harvest = "Harvest" if found.history.harvest else "Run less escapement"
    header = [Cell("Year"), number_cell("Escapement"), Cell("Against the goal")]
    header += [number_cell(harvest), number_cell("Share of the run")]
    rows = [
        Row([
            Cell(str(year)),
            number_cell(f"{count:,.0f}"),
            Cell(names.get(place, "").capitalize()),
            number_cell("" if catch is None else f"{catch:,.0f}"),
            number_cell("" if rate is None else percent(rate)),
        ])
        for _, year, count, place, catch, rate in data.tail(RECENT_YEARS).rows()
    ]  # fmt: skip
    notes, rest = [], "every year" * (len(rows) < len(data))
    if found.rates and not found.history.harvest:
        notes.append("The file has no harvest, so each run is rebuilt from the recruits by age.")
    name = f"{found.stock} escapements"
    table = ReportTable("Recent years", header, rows, notes, data, name, rest=rest)
    return table.without_constant([""], silently=True)
