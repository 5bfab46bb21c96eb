"""The sections on the history with its projection, and on probability against rate."""

import math

from cultus._assess import tables
from cultus._assess.findings import Findings
from cultus._assess.outlook import DECLINE, Outlook
from cultus._assess.sections import words as s
from cultus._base.numbers import chance, exact, exact_percent, fish, fish_range, percent
from cultus._document.blocks import Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, log_scale, share_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._stocks.advice import under_rate
from cultus._stocks.trends import LogSeries, stand_in

_STYLES = {
    "p_recovery": "green",
    "p_above_lower": "red dashed",
    "p_goal": "purple thin",
    "p_within_goal": "purple thin",
    "p_increase": "grey dotted",
}
_MOST_ROWS = 11
# A line that stays within this of 0 or 1 would only thicken the frame.
_FLAT = 0.01


def history_section(found: Findings) -> Section | None:
    if len(found.spawners) < 2:
        return None
    pictures = [_spawners(found), *([_rates(found)] if len(found.rates) > 4 else [])]
    title = "History and projection" if found.outlook else "History"
    return s.section("history", title, pictures=pictures)


def _chart_years(found: Findings) -> tuple[int, int]:
    return min(found.spawners), found.outlook.years[-1] if found.outlook else max(found.spawners)


def _spawners(found: Findings) -> Picture:
    outlook, counts, title = found.outlook, found.spawners, s.spawners_word(found).capitalize()
    goal = found.settings.goal or (None if found.fitted else found.goal_range)
    levels, wild = _levels(found), found.history.wild_among(counts)
    shown = [*counts.values(), *wild.values(), *(level for level, _, _ in levels), *(goal or ())]
    for at, fan in enumerate(outlook.fans.values() if outlook else ()):
        shown += (fan[0] if at else fan).clip(1).ravel().tolist()
    is_wide = max(shown) > s.LOG_CONTRAST * min((fish for fish in shown if fish), default=1)
    scale = log_scale(title, shown) if is_wide else linear_scale(title, max(shown))
    chart = Chart(year_scale(*_chart_years(found)), scale)
    chart.line(*s.by_year(found, counts), "grey hair")
    counted = found.history.spawners
    for years, style, label in (
        ([year for year in counts if year in counted], "ink small", "Counted"),
        ([year for year in counts if year not in counted], "ink open", "Estimated by the fit"),
    ):
        tips = [f"{year}: {counts[year]:,.0f}" for year in years]
        chart.dots(years, [counts[year] for year in years], tips, style, label * bool(years))
    series = LogSeries.of(wild, 1, stand_in(wild, max(counts)))
    if len(s.last_generation(found)) > 1:
        means = {y: math.exp(m) for y in wild if (m := series.mean(y, found.generation))}
        label = "Mean of a generation" + "'s wild fish" * bool(found.history.wild_shares)
        chart.line(*s.by_year(found, means), "ink thin", label)
    if goal:
        name = "Current goal" if found.settings.goal else "Goal from percentiles"
        s.draw_goal(chart, goal, name)
    for level, style, label in levels:
        chart.level(level, style, label)
    caption = f"Every count from {min(counts)} to {max(counts)}."
    if outlook:
        caption += _fans(chart, outlook)
    if found.dominant_year and levels:
        caption += " The benchmarks are for dominant years only."
    if is_wide and 0 in counts.values():
        caption += " Counts of zero stand on the axis."
    return chart.picture(caption, f"{title} of {found.stock} by year, from {min(counts)}.")


def _levels(found: Findings) -> list[tuple[float, str, str]]:
    levels = []
    if pair := found.benchmarks or found.past_targets:
        names = ("Lower benchmark", "Upper benchmark")
        low, high = s.benchmark_words(found)
        if not found.benchmarks:
            names, (low, high) = ("Lower quartile", "Median"), map(fish, pair)
        levels.append((pair[1], "green thin dashed", f"{names[1]}, {high}"))
        levels.append((pair[0], "red thin dotted", f"{names[0]}, {low}"))
    if target := found.settings.target:
        levels.append((target, "green thin", f"Target, {exact(target)}"))
    return levels


def _fans(chart: Chart, outlook: Outlook) -> str:
    (rate, (median, lower, upper)), *others = (
        (rate, fan.clip(chart.y.low)) for rate, fan in outlook.fans.items()
    )
    chart.band(outlook.years, lower, upper, "blue")
    chart.line(outlook.years, median, "blue", f"Projected {under_rate(rate)}")
    for other, fan in others:
        chart.line(outlook.years, fan[0], "orange thin", f"Projected {under_rate(other)}")
    return (
        f" Projected lines are medians. The band holds eight futures in ten {under_rate(rate)}, "
        "and any one future is far more ragged."
    )


def _rates(found: Findings) -> Picture:
    name = s.rate_name(found)
    chart = Chart(year_scale(*_chart_years(found)), share_scale(name.capitalize()))
    chart.line(*s.by_year(found, found.rates), "grey hair")
    tips = [f"{year}: {percent(rate)}" for year, rate in found.rates.items()]
    chart.dots(list(found.rates), list(found.rates.values()), tips, "ink small")
    caption = "The catch over the run."
    if not found.history.harvest:
        caption = (
            "The run is rebuilt from the recruits. What did not spawn is the catch, with any "
            "broodstock and any deaths on the way that the recruits include."
        )
    if u_msy := found.points.get("u_msy"):
        label = f"Rate of the greatest sustained catch (Umsy), {percent(u_msy.median)}"
        chart.level(u_msy.median, "blue thin dashed", label)
    return chart.picture(caption, f"The {name} of {found.stock}, by year.")


def rates_section(found: Findings) -> Section | None:
    if not (outlook := found.outlook):
        return None
    word, years = s.spawners_word(found), s.span(outlook.tested)
    subject = f"the geometric mean of {word} over {years} is"
    if len(outlook.tested) == 1:
        which = "the dominant year " * bool(found.dominant_year)
        subject = f"the {word} of {which}{years} are"
    text = f"Each rate is held from {outlook.years[0]} to {outlook.years[-1]}. "
    counted = max(found.history.counts.fish["recruits"], default=0) + found.generation
    if counted > outlook.years[0] and found.history.runs is None:
        text += f"The runs up to {counted} are mostly known, from the recruits in the table. "
    text += "The test of recovery, or of staying healthy, is that "
    text += f"{subject} above {s.target_names(found)[1]}."
    if found.points and not found.settings.benchmarks:
        text += " The benchmarks are uncertain too, so each simulated future has its own."
    pictures = [_chances(found, outlook), _catch(found, outlook)] if len(outlook.table) > 1 else []
    return s.section(
        "rates",
        "What each exploitation rate would do",
        [text],
        pictures=[picture for picture in pictures if picture],
        tables=[_table(found, outlook)],
    )


def _outcomes(found: Findings, outlook: Outlook) -> dict[str, tuple[str, str]]:
    """The name of each column of probabilities, and the level that it tests."""
    (lower, upper), names = s.target_levels(found), s.target_names(found)
    goal, today = found.settings.goal or (0, 0), found.statuses[-1].compared or 0
    high = exact(upper) if found.settings.target or found.settings.benchmarks else fish(upper)
    low = exact(lower) if found.settings.benchmarks else fish(lower)
    outcomes = {
        "p_recovery": (f"Above {names[1].removeprefix('the ')}", high),
        "p_above_lower": (f"Above {names[0].removeprefix('the ')}", low),
        "p_goal": ("Reaches the goal", exact(goal[0])),
        "p_within_goal": ("Within the goal", exact(*goal)),
        "p_above_goal": ("Above the goal", ""),
        "p_increase": ("Growth", f"above {fish(today)}"),
        "p_decline": ("Decline", f"beyond {percent(DECLINE)}"),
    }
    if "p_within_goal" in outlook.table:
        del outcomes["p_goal"]
    return {column: words for column, words in outcomes.items() if column in outlook.table}


def _rate_chart(found: Findings, title: str, most: float | None = None) -> Chart:
    recent = found.fishing()
    across = share_scale("Exploitation rate", found.settings.rates[-1])
    chart = Chart(across, share_scale(title) if most is None else linear_scale(title, most))
    if recent and recent.rate <= across.high:
        label = f"{s.recent_name(found)}, {percent(recent.rate)} in {s.span(recent.years)}"
        chart.upright(recent.rate, "ink hair dashed", label if most is None else "Recent rate")
    return chart


def _chances(found: Findings, outlook: Outlook) -> Picture | None:
    rates, year, required = outlook.table["rate"], outlook.tested[-1], found.settings.probability
    chart, left_out = _rate_chart(found, f"Probability in {year}"), []
    chart.level(required, "ink hair")
    for column, (name, level) in _outcomes(found, outlook).items():
        if column in _STYLES:
            own = outlook.table[column].to_numpy()
            if own.max() < _FLAT or own.min() > 1 - _FLAT:
                left_out.append(f" “{name}” is {chance(own[0])} at every rate.")
            else:
                chart.line(rates, own, _STYLES[column], f"{name} ({level})")
    if len(left_out) == len(_STYLES.keys() & _outcomes(found, outlook).keys()):
        return None
    if (highest := outlook.highest) is not None:
        point = [highest], [outlook.at(highest)["p_recovery"]]
        chart.dots(*point, [exact_percent(highest)], "green")
        chart.labels(*point, [f"at {exact_percent(highest)}"])
    caption = f"The level line is the required probability, {exact_percent(required)}."
    return chart.picture(
        caption + "".join(left_out),
        "The probability of each outcome against the exploitation rate.",
    )


def _catch(found: Findings, outlook: Outlook) -> Picture:
    table, record = outlook.table, found.fishing(len(outlook.years) * outlook.years.step)
    rates, median, lower, upper, mean = table[
        "rate", "catch_median", "catch_lower", "catch_upper", "catch_mean"
    ].to_numpy().T  # fmt: skip
    most = max(upper.max(), record.catch if record else 0)
    each = "year" if outlook.years.step == 1 else "run"
    chart = _rate_chart(found, f"Catch a {each}, {s.span(outlook.years)}", most)
    chart.band(rates, lower, upper, "blue", "Eight futures in ten")
    chart.line(rates, median, "blue", "Median")
    chart.line(rates, mean, "blue thin dotted", "Mean")
    if record:
        name = "Catch" if found.history.harvest else "Run less spawners"
        chart.level(record.catch, "orange thin", f"{name} in {s.span(record.years)}")
    caption = (
        "A few very good futures lift the mean, so plan on the median. A high rate can catch more "
        "in these years by running the stock down."
    )
    return chart.picture(caption, "The projected catch against the exploitation rate.")


def _table(found: Findings, outlook: Outlook) -> ReportTable:
    outcomes, required = _outcomes(found, outlook), found.settings.probability
    each = "year" if outlook.years.step == 1 else "run"
    header = [Cell("Rate"), *(number_cell(*words) for words in outcomes.values())]
    header += [
        number_cell("Median catch", f"a {each}"),
        number_cell("Range of catch", "8 futures in 10"),
    ]
    header.append(number_cell("Mean catch", f"a {each}"))
    rows = []
    for at, row in enumerate(outlook.table.to_dicts()):
        is_answer = row["rate"] == outlook.highest
        if is_answer or at % math.ceil(len(outlook.table) / _MOST_ROWS) == 0:
            cells = [Cell(exact_percent(row["rate"]))]
            cells += [
                number_cell(chance(row[name], required if name == "p_recovery" else None))
                for name in outcomes
            ]
            interval = fish_range(row["catch_lower"], row["catch_upper"])
            cells += map(
                number_cell, (fish(row["catch_median"]), interval, fish(row["catch_mean"]))
            )
            rows.append(Row(cells, "leader" * is_answer))
    notes = [f"A decline is the trend over {s.span(outlook.years)}."] * ("p_decline" in outcomes)
    if outlook.highest is not None and outlook.highest <= found.sustained_rate:
        notes.append(
            f"The shaded row is the highest rate that passes with {exact_percent(required)} "
            f"or more, and is not above Umsy ({percent(found.sustained_rate)})."
        )
    if record := found.fishing(len(outlook.years) * outlook.years.step):
        name = "catch" if found.history.harvest else "run less its spawners"
        notes.append(
            f"On record, the {name} averaged {fish(record.catch)} a {each} in "
            f"{s.span(record.years)}, which was {percent(record.rate)} of the run."
        )
    rest = "every rate" * (len(rows) < len(outlook.table))
    data, name = tables.projections([found]), f"{found.stock} projections"
    table = ReportTable(
        "Probability and catch", header, rows, notes, data, name, kind="compact", rest=rest
    )
    return table.without_constant(["<1%", ">99%", "0"])
