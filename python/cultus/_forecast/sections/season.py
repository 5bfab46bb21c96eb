"""The section on what one stock's forecast means for the season."""

from cultus._base.numbers import chance, exact, exact_percent, fish, percent
from cultus._document.blocks import Block, Card, Paragraph, Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._forecast import tables
from cultus._forecast.season import Season
from cultus._forecast.sections import words as w
from cultus._forecast.stock import StockForecast
from cultus._forecast.work import Work
from cultus._model.rule_keys import rule_in_words


def _goal(found: StockForecast, season: Season) -> str:
    assert season.goal
    size = fish(season.goal) if season.basis == "upper benchmark" else exact(season.goal)
    is_range = found.settings.goal and found.settings.goal[1] > season.goal
    counted = "female spawners" if found.history.counts.female_share < 1 else "spawners"
    return f"{'the lower end of ' * bool(is_range)}its {season.basis}, {size} {counted}"


def outlook(found: StockForecast, season: Season) -> str:
    if (odds := season.chance_of(season.goal)) is None:
        return ""
    return f"With no fishing, the chance of reaching {_goal(found, season)}, is {chance(odds)}."


def cards(season: Season) -> list[Card]:
    found = []
    if (odds := season.chance_of(season.lower)) is not None and season.lower:
        meaning = f"of at least {fish(season.lower)} spawners, with no fishing"
        found.append(Card("Lower benchmark", chance(odds), f"The chance {meaning}"))
    if planned := season.at_median:
        meaning = "The median run leaves none to catch"
        if planned.catch:
            meaning = f"{percent(planned.rate)} of the median run"
            if planned.p_below_goal is not None:
                meaning += (
                    f", with a {chance(planned.p_below_goal)} risk of ending below the "
                    + season.basis
                )
            if season.sustained_rate is not None and planned.rate > season.sustained_rate:
                meaning += f". That is above Umsy, {percent(season.sustained_rate)}"
        name = "Catch allowed" if season.is_rule_given else f"Surplus over the {season.basis}"
        found.append(Card(name, fish(planned.catch), meaning))
    return found


def season_section(work: Work, found: StockForecast) -> Section:
    season = work.seasons[found.stock]
    blocks: list[Block] = [season.note]
    if season.rule:
        blocks += [_rule(found, season), _catches(work, found, season)]
    if season.goal or season.rule:
        blocks.append(Paragraph(_assumed(work, found, season), "note"))
    return Section("season", "What it means for the season", blocks)


def _rule(found: StockForecast, season: Season) -> str:
    assert season.rule
    if season.is_rule_given:
        return (
            f"The catch follows the rule that was given. {rule_in_words(season.rule, found.stock)}"
        )
    aim = f"its {season.basis}"
    if (goal := found.settings.goal) and goal[1] > goal[0]:
        aim = f"the middle of its escapement goal of {exact(*goal)}"
    return f"No rule was given, so the catch is taken to be whatever exceeds {aim}."


def _catches(work: Work, found: StockForecast, season: Season) -> ReportTable:
    header = [Cell("Planned on"), number_cell("Run"), number_cell("Catch"), number_cell("Rate")]
    header += [
        number_cell("Risk of ending below", f"the {n}") for n in (season.basis, "lower benchmark")
    ]
    unfished = (season.chance_of(own) for own in (season.goal, season.lower))
    risks = [w.chance_cell(None if own is None else 1 - own) for own in unfished]
    rows = [Row([Cell("No fishing"), number_cell(""), w.fish_cell(0), number_cell("0%"), *risks])]
    for own in season.catches():
        cells = [Cell(f"The {own.level:.0%} level"), w.fish_cell(own.run), w.fish_cell(own.catch)]
        cells += [number_cell(percent(own.rate)), *map(w.chance_cell, own[-2:])]
        rows.append(Row(cells, "leader" * (own == season.at_median)))
    note = (
        "Each risk is that of taking the whole catch, whatever the run turns out to be. A fishery "
        "that can close once it sees a poor run has less."
    )
    data = tables.catches(work, [found])
    return ReportTable("Catch and risk", header, rows, [note], data).without_constant([""])


def _assumed(work: Work, found: StockForecast, season: Season) -> str:
    loss, share = found.settings.en_route_mortality, found.history.counts.female_share
    parts = [
        f"It is assumed that {exact_percent(loss)} of the fish that are not caught die on the way."
        if loss
        else "It is assumed that every fish that is not caught reaches the spawning grounds."
    ]
    if share < 1:
        parts.append(f"Females are taken to be {percent(share)} of them.")
    if season.benchmarks:
        whose = "were given" if found.settings.benchmarks else "cultus assess fits"
        what = "a dominant year" if work.fitted(found).dominant_year else "a generation's mean"
        parts.append(
            f"The benchmarks are those that {whose}, and are taken as exact. They are meant for "
            f"{what}, so these chances are not a status."
        )
    return " ".join(parts)
