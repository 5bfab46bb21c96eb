"""The section on the escapement goal: its range and profiles, or else past percentiles."""

import math

from cultus._assess.findings import Findings
from cultus._assess.goals import Goals, Trial
from cultus._assess.percentiles import PercentileGoal
from cultus._assess.sections import words as s
from cultus._assess.sections.escapements import record_sentence
from cultus._base.numbers import chance, exact, exact_percent, fish, fish_range, percent
from cultus._document.blocks import Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, share_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.profiles import PERCENTS

_TITLE = "Escapement goal"
_DASHES = {90: "", 80: "thin dashed", 70: "thin dotted"}


def goal_section(found: Findings) -> Section | None:
    if goals := found.goals:
        return s.section(
            "goal",
            _TITLE,
            _about_ranges(found, goals),
            pictures=[_yield(found, goals), _other_profiles(found, goals)],
            tables=[t for t in (_trials(found, goals), _ranges(found, goals)) if t.rows],
        )
    text = [_about_percentiles(found, found.percentiles)] if found.percentiles else []
    if (goal := found.settings.goal) and found.spawners:
        text.append(f"The current goal is {exact(*goal)}. {record_sentence(found)}")
    return s.section("goal", _TITLE, text) if text else None


def _about_percentiles(found: Findings, goal: PercentileGoal) -> str:
    low, high = goal.percentiles
    contrast = "over 8" if math.isinf(goal.contrast) else f"{goal.contrast:,.3g}"
    if 1e3 <= goal.contrast < math.inf:
        contrast = fish(goal.contrast)
    counts = "rough counts" if found.settings.rough_counts else "good counts, as at a weir or tower"
    text = (
        f"The {low}th to {high}th percentiles of the {len(found.spawners)} past escapements are "
        f"{fish_range(goal.lower, goal.upper)}. Clark and others (2014) advise those percentiles "
        f"for {counts}, with this contrast: the largest is {contrast} times the least. Such a goal "
        "keeps a stock where it has been, and says nothing of what it could yield."
    )
    return text + f" It is not advised here, since {goal.objection}." * bool(goal.objection)


def _about_ranges(found: Findings, goals: Goals) -> list[str]:
    required, word = exact_percent(found.settings.probability), s.spawners_word(found)
    text, best = "", s.best_catch(found)
    if goals.percent != max(PERCENTS) and goals.ranges[max(PERCENTS), found.settings.probability]:
        text = (
            f"The chance of getting 90% of {best} only just reaches "
            f"{required}, so the range for that is too narrow to rely on. "
        )
    elif goals.percent != max(PERCENTS):
        at, peak = goals.peaks[max(PERCENTS)]
        text = (
            f"No escapement has a chance of {required} of giving 90% of {best}: "
            f"the best is {chance(peak, found.settings.probability)}, at {fish(at)} {word}. "
        )
    if goals.supported:
        text += (
            f"Escapements of {fish_range(*goals.supported.spawners)} have a chance of {required} "
            f"or more of giving {goals.percent}% of "
            f"{s.best_catch(found, 'that catch') if text else best}. "
        )
    text += (
        f"That is on the {found.settings.curve} curve, at the stock's average productivity"
        if found.fitted and found.fitted.drifts
        else f"That is on the {found.settings.curve} curve"
    )
    if found.dominant_year:
        text += (
            f", for the dominant line ({found.dominant_year}, {found.dominant_year + 4} and so on)"
            ". It does not count what a large escapement costs the three years that follow"
        )
    paragraphs = [text + "."]
    if goals.plain_range:
        paragraphs[0] += f" On a plain Ricker curve the range is {fish_range(*goals.plain_range)}."
    if current := goals.current:
        paragraphs.append(
            f"The current goal of {exact(*current.spawners)} should give about "
            f"{percent(current.share_of_best)} of {best}. " + record_sentence(found)
        )
    return paragraphs


def _chart(found: Findings, goals: Goals, title: str) -> Chart:
    most = goals.profiles["spawners"][-1]
    across = linear_scale(s.spawners_word(found).capitalize(), most / 1.04)
    chart = Chart(across, share_scale(title))
    if goals.supported:
        chart.between(*goals.supported.spawners, "grey", "Suggested goal")
    for at, end in enumerate(found.settings.goal or ()):
        chart.upright(end, "purple thin", "Current goal" * (not at))
    return chart


def _yield(found: Findings, goals: Goals) -> Picture:
    title = "Optimal yield profiles" if found.settings.is_review else "Chance of a good catch"
    chart, table = _chart(found, goals, title), goals.profiles
    chart.level(found.settings.probability, "ink hair")
    for share, dashes in _DASHES.items():
        label = f"Over {share}% of {s.best_catch(found, 'the greatest')}"
        chart.line(table["spawners"], table[f"yield_{share}"], f"blue {dashes}", label)
    return chart.picture(
        "Yield profiles: the chance that an escapement, held year after year, gives most of "
        f"{s.best_catch(found)}.",
        "The yield profiles against spawners.",
    )


def _other_profiles(found: Findings, goals: Goals) -> Picture:
    chart, table = _chart(found, goals, "Chance of overfishing, and of large runs"), goals.profiles
    chart.line(table["spawners"], table["overfishing_90"], "red", "Overfishing")
    chart.line(table["spawners"], table["recruitment_90"], "green dashed", "Large runs")
    return chart.picture(
        f"Overfishing is a catch under 90% of {s.best_catch(found, 'the greatest')}, for lack of "
        "spawners. Large runs are over 90% of the most recruits that the stock can make.",
        "The overfishing and recruitment profiles against spawners.",
    )


def _trials(found: Findings, goals: Goals) -> ReportTable:
    header = [
        Cell("Goal"),
        number_cell(_share(found), "median"),
        number_cell("Chance of over 90% of it", "mean; at bounds"),
        number_cell("Chance of overfishing", "at the lower bound"),
    ]
    rows = []
    if current := goals.current:
        rows.append(_trial(Cell("Current goal", exact(*current.spawners)), current))
    if plain := goals.plain_current:
        rows.append(_trial(Cell("Current goal", "on a plain Ricker curve"), plain))
    if supported := goals.supported:
        rows.append(_trial(Cell("Suggested goal", fish_range(*supported.spawners)), supported))
    name = f"{found.stock} profiles"
    return ReportTable(
        "How the goal performs", header, rows, [], goals.profiles, name, rest="every profile"
    )


def _share(found: Findings) -> str:
    return f"Share of {s.best_catch(found, 'the greatest catch')}"


def _trial(name: Cell, trial: Trial) -> Row:
    own = trial.chances["yield_90"]
    bounds = f"{chance(own['at_lower'])} and {chance(own['at_upper'])}"
    return Row(
        [
            name,
            number_cell(percent(trial.share_of_best)),
            number_cell(chance(own["mean"]), bounds * (len(set(trial.spawners)) > 1)),
            number_cell(chance(trial.chances["overfishing_90"]["at_lower"])),
        ]
    )


def _ranges(found: Findings, goals: Goals) -> ReportTable:
    probabilities = sorted({probability for _, probability in goals.ranges})
    header = [Cell(_share(found))]
    header += [number_cell(f"With a chance of {exact_percent(p)}") for p in probabilities]
    header.append(number_cell("Best chance", "and its spawners"))
    rows = []
    for share, (at, peak) in goals.peaks.items():
        ranges = (goals.ranges[share, probability] for probability in probabilities)
        cells = [number_cell(fish_range(*own) if own else "none") for own in ranges]
        rows.append(Row([Cell(f"Over {share}%"), *cells, number_cell(chance(peak), fish(at))]))
    table = ReportTable("Other ranges", header, rows, name=f"{found.stock} goal ranges")
    return table.without_constant(["none"], silently=True)
