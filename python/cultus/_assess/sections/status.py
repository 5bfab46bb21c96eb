"""The section on status: the zone of each year, and the measures behind the latest."""

from itertools import groupby

from cultus._assess.findings import Findings
from cultus._assess.sections import words as s
from cultus._base.numbers import chance, fish, percent
from cultus._document.blocks import Section, Spell, Timeline
from cultus._document.scales import year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._report.section import status_kind
from cultus._stocks import rapid_status as tree
from cultus._stocks.rapid_status import YearStatus
from cultus._stocks.status import status_table


def status_section(found: Findings) -> Section | None:
    if not (latest := found.latest):
        return None
    status, _, reason = latest.verdict
    text = [f"The status in {latest.year} is {status}, because {reason}.{_since(found)}"]
    if latest.estimate != latest.verdict:
        text[0] += f" Our estimate, from what is known of those years, is {latest.estimate.status}."
    if (as_index := found.status_if(absolute=False)) not in (status, tree.UNKNOWN):
        text[0] += (
            " That test is for a whole conservation unit. If these counts are an index, or a part "
            f"of one, the status is {as_index}."
        )
    table = ReportTable(
        "The measures behind it",
        [Cell("Measure"), number_cell("Value"), Cell("Read against")],
        [Row([Cell(name, when), number_cell(value), Cell(lines)])
         for name, when, value, lines in _measures(found, latest)],
        [
            "The rapid status follows Pestal and others (2023). It approximates an expert "
            "assessment, and is not an official status.",
            *["Earlier years are judged by today's benchmarks."] * bool(found.benchmarks),
        ],
        status_table({found.stock: found.statuses}),
        f"{found.stock} status",
    )  # fmt: skip
    return s.section(
        "status", "Status", [*text, _timeline(found)], tables=[table] * bool(table.rows)
    )


def _spells(found: Findings) -> list[tuple[str, list[int]]]:
    spells = groupby(found.statuses, lambda own: own.verdict.status)
    return [(status, [own.year for own in years]) for status, years in spells]


def _since(found: Findings) -> str:
    status, years = _spells(found)[-1]
    if len(years) == 1 or status == tree.UNKNOWN:
        return ""
    return f" By the same tests, it has been {status} since {years[0]}."


def _timeline(found: Findings) -> Timeline:
    first, last = found.statuses[0].year, found.statuses[-1].year
    half = (found.statuses[1].year - first) / 2 if last > first else 0.5
    scale = year_scale(first, last)._replace(low=first - half, high=last + half)
    spells = []
    for status, years in _spells(found):
        span = range(years[0], years[-1] + 1, max(round(2 * half), 1))
        spells.append(Spell(span, f"{s.span(span)}: {status}", status_kind(status)))
    seen = [own for own in ("red", "amber", "green", tree.UNKNOWN) if own in dict(_spells(found))]
    return Timeline(spells, scale, {status_kind(own): own.capitalize() for own in seen})


def _measures(found: Findings, latest: YearStatus) -> list[tuple[str, str, str, str]]:
    rows, generation, word = [], found.generation, s.judged_word(found)
    lines = [*(found.benchmarks or ()), tree.VERY_FEW, tree.FEW]
    against = "Benchmarks of {} and {}.".format(*s.benchmark_words(found, latest.compared))
    if found.settings.benchmarks and (ours := found.fitted_benchmarks):
        against += f" They were given; the fitted ones are {fish(ours[0])} and {fish(ours[1])}."
    against *= bool(found.benchmarks)
    if found.dominant_year and latest.compared is not None and against:
        count = fish(latest.compared, beside=lines)
        rows.append((f"The last dominant year's {word}", str(found.dominant_year), count, against))
        against = ""
    if (mean := latest.generational_mean) is not None:
        years = range(latest.year - generation + 1, latest.year + 1)
        when = (
            f"geometric mean, {s.span(years if found.dominant_year else s.last_generation(found))}"
        )
        if not found.dominant_year and len(s.last_generation(found)) == 1:
            when = str(latest.year)
        if found.is_absolute:
            against += f" A whole unit is red under {tree.VERY_FEW:,} fish, and green only from "
            against += f"{tree.FEW:,}."
        rows.append((f"The last generation's {word}", when, fish(mean, beside=lines), against))
    unused = " Not used here, since the benchmarks decide." * bool(found.benchmarks)
    if latest.long_trend is not None:
        rows.append((
            "Long-term trend", "last generation over all years", f"{latest.long_trend:,}%",
            f"Red under {tree.LOW_LONG_TREND}%.{unused}",
        ))  # fmt: skip
    if latest.short_change is not None:
        rows.append((
            "Short-term trend", f"change over {latest.short_years} years",
            _change(latest.short_change / 100),
            f"Red under {percent(tree.STEEP_CHANGE / 100)}.{unused}",
        ))  # fmt: skip
    if decline := latest.decline:
        threatened, endangered = (chance(decline.chance_of_decline(d)) for d in (0.3, 0.5))
        cycle = " In a cyclic stock this moves with the cycle." * bool(found.dominant_year)
        rows.append((
            "COSEWIC's rate of change", s.span(decline.years), _change(decline.change),
            f"The chance of a decline beyond 30% (threatened) is {threatened}, and beyond 50% "
            f"(endangered) {endangered}.{cycle}",
        ))  # fmt: skip
    return rows


def _change(share: float) -> str:
    if share < -0.99:
        return "over \N{MINUS SIGN}99%"
    return "+" * (share >= 0.005) + percent(float(f"{share:.2g}"))
