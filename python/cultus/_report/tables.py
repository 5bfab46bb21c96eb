"""The decision table, and the outcomes that it has no room for."""

from collections.abc import Iterable, Iterator

import polars as pl

from cultus._base.numbers import exact_percent, fish, rounded
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._model.measures import objective_of, timed_objectives, unit_of
from cultus._model.plans import FishingPlan
from cultus._model.rules import FixedRate, describe_rule
from cultus._report import words
from cultus._report.hatchery import IN_ITS_TABLE
from cultus._report.section import close_note
from cultus._report.study import Study
from cultus._run.result import record_of
from cultus._run.tallies import Estimates

# Under a fixed rate, these only repeat the rate.
_OF_THE_RULE = ("closed_years", "small_harvest_years", "min_rate_share")
# These have sections of their own.
_BY_AGE = (
    "annual_ocean_catch", "annual_terminal_catch", "annual_incidental_deaths", "exploitation_rate",
    "eggs", "eggs_over_limit",
)  # fmt: skip
_CERTAIN = ("<1%", ">99%")
_MOST_UNFISHED = 4
_MOST_DOWNLOADED = 1_000


def decision(study: Study) -> list[ReportTable]:
    goal, total, main = study.goal, len(study.actions), _main_measures(study)
    catches, at = study.sample.catches(study.listed), main.index(study.value)

    def laid_out(first: Cell, verdict: Cell, figures: list[Cell], catch: Cell) -> list[Cell]:
        return [first, *[verdict] * bool(goal.limits), *figures[:at], catch, *figures[at:]]

    catch = number_cell("Catch a year", "median, and 80% interval")
    header = laid_out(Cell("Action"), Cell("Verdict"), headers(study, main), catch)
    rows = []
    for row, spread in catches.items():
        cells = figures(study, study.estimates, row, main)
        if row != study.leader:
            ranked = main.index(goal.measure)
            cells[ranked] = cells[ranked]._replace(detail=_gap(study, row))
        catch = number_cell(fish(spread.median), spread.interval * bool(spread.upper))
        cells = laid_out(action(study, row), _verdict(study, row), cells, catch)
        rows.append(Row(cells, "leader" * (row == study.leader and total > 1)))
    for label, estimates, row in _unfished(study):
        cells = laid_out(label, Cell(""), figures(study, estimates, row, main), number_cell("0"))
        rows.append(Row(cells, "aside"))
    notes = [_ranking_note(study)] * (total > 1) + _error_note(study)
    notes += close_note([row.cells for row in rows])
    shown = len(study.listed)
    caption = "Decision table" + f": {shown} of the {total:,} actions" * (shown < total)
    table = ReportTable(caption, header, rows, notes, _unrounded(study), "Decision table")
    return list(table.without_constant(_CERTAIN).split())


def other_outcomes(study: Study) -> list[ReportTable]:
    scenario = study.scenario
    # Total revenue says nothing that annual revenue does not.
    left_out = (*_main_measures(study), "revenue", *_OF_THE_RULE * _only_rates(study))
    left_out += _OF_THE_RULE[1:] * bool(scenario.groups)
    left_out += _BY_AGE
    left_out += IN_ITS_TABLE * bool(scenario.hatchery and len(study.actions.rules) == 1)
    others = [measure for measure in study.estimates if measure not in left_out]
    others = [measure for measure in others if not _says_nothing(study, measure)]
    rows = [
        Row([action(study, row), *figures(study, study.estimates, row, others)])
        for row in study.listed
    ]
    notes = []
    if "small_harvest_years" in others:
        rate = exact_percent(scenario.small_harvest_rate)
        notes.append(f"A small-harvest year has a target rate below {rate}.")
    if "catch_variation" in others:
        notes.append("The variation of catch is its standard deviation over its mean.")
    if timed_objectives(scenario):
        notes.append(
            f"Years to an objective count {scenario.first_year} as year 1, and are the mean over "
            "only those futures that reach it."
        )
    header, data = [Cell("Action"), *headers(study, others)], _unrounded(study)
    table = ReportTable("Other outcomes, on average", header, rows, notes, data)
    return list(table.without_constant(_CERTAIN).split())


def _main_measures(study: Study) -> list[str]:
    required = [limit.measure for limit in study.goal.limits if objective_of(limit.measure)]
    main = [*(required or (f"p_{name}" for name in study.scenario.objectives)), study.value]
    if not (_only_rates(study) or _says_nothing(study, "closed_years")):
        main.append("closed_years")
    asked = [study.goal.measure, *(limit.measure for limit in study.goal.limits)]
    return list(dict.fromkeys([*main, *asked]))


def _only_rates(study: Study) -> bool:
    """Closed years are of the mixed-stock fishery, and would mislead beside an open one at sea."""
    rules = (study.actions[row][1] for row in study.listed)
    mixed = (own.mixed if isinstance(own, FishingPlan) and own.ocean else own for own in rules)
    return all(isinstance(rule, FixedRate) for rule in mixed)


def _says_nothing(study: Study, measure: str) -> bool:
    shown = {study.figure(measure, row) for row in study.listed}
    return len(shown) == 1 and shown <= {"0", "0%", "100%"}


def _unrounded(study: Study) -> pl.DataFrame:
    """In order of rank, and beyond the listed actions where there are few enough."""
    rows = study.order if len(study.order) <= _MOST_DOWNLOADED else study.listed
    ranks, catches = {row: at + 1 for at, row in enumerate(study.order)}, {}
    for row, spread in study.sample.catches(study.listed).items():
        catches[row] = spread._asdict()
    spreads = {
        f"annual_catch_{part}": pl.Series([catches.get(row, {}).get(part) for row in rows])
        for part in ("median", "lower", "upper")
    }
    table = study.result.summary()[rows].with_columns(**spreads)
    return table.insert_column(0, pl.Series("rank", [ranks[row] for row in rows]))


def _ranking_note(study: Study) -> str:
    by = words.mean_of(study.goal.measure)
    order = (
        f"Actions that meet every requirement come first, in order of {by}. The rest follow by "
        "how far they fall short, added over the requirements."
        if study.goal.limits
        else f"Actions are in order of {by}."
    )
    return f"{order} Under that figure is its difference from the first, on the same random draws."


def _error_note(study: Study) -> list[str]:
    errors = {m: rounded(error[study.listed].max()) for m, (_, error) in study.estimates.items()}
    chances = [errors[f"p_{name}"] for name in study.scenario.objectives]
    largest = {"p_": max(chances, default=0), study.value: errors[study.value]}
    where = {"p_": "a probability", study.value: f"the {words.mean_of(study.value)}"}
    parts = [f"{words.difference(m, e)} in {where[m]}" for m, e in largest.items() if e > 0]
    return [f"The Monte Carlo standard error is at most {words.listing(parts)}."] if parts else []


def headers(study: Study, measures: Iterable[str]) -> list[Cell]:
    def detail(measure: str) -> str:
        own = [words.requirement(limit) for limit in study.goal.limits if limit.measure == measure]
        own = ["worst stock"] * study.is_of_the_worst(measure) + own
        return ", ".join(["mean"] * (unit_of(measure) in ("fish", "dollars")) + own)

    return [
        number_cell(
            words.title_of(study.scenario, measure).removesuffix(" (fish)"), detail(measure)
        )
        for measure in measures
    ]


def action(study: Study, row: int, ranked: bool = True) -> Cell:
    strategy, rule = study.actions[row]
    name, details = describe_rule(rule), []
    if study.scenario.strategies:
        description = study.scenario.strategies[strategy].description
        details = [name] * (len(study.actions.rules) > 1) + [description or ""]
        name = words.strategy_label(strategy)
    if study.search and rule == study.search.nearest:
        details.append("found by search")
    elif len(study.actions.rules) > 1 and rule == study.own_rule:
        details.append("the scenario's own rule")
    rank = f"{study.order.index(row) + 1:,}" if ranked and len(study.actions) > 1 else ""
    return Cell(name, "; ".join(filter(None, details)), rank=rank)


def _verdict(study: Study, row: int) -> Cell:
    missed, close = study.missed(row), study.doubtful(row)
    if missed:
        mark = "†" * (set(missed) <= set(close))
        what = ", ".join(map(words.subject, missed))
        if len(study.standing.limits) > 1 and (failed := study.standing.failed(row)):
            what = words.counted(len(failed), "stock")
        return Cell(f"Misses{mark}", what, "missed")
    return Cell("Meets" + "†" * bool(close), kind="met")


def figures(study: Study, estimates: Estimates, row: int, measures: list[str]) -> list[Cell]:
    close = {own.measure for own in study.doubtful(row, estimates)}
    trials = study.result.trial_count
    return [
        number_cell(
            words.figure(measure, float(estimates[measure][0][row]), trials, study.lines(measure))
            + "†" * (measure in close)
        )
        for measure in measures
    ]


def _gap(study: Study, row: int) -> str:
    measure = study.goal.measure
    if not study.told_apart(row, measure):
        return "cannot be told apart"
    gap, _ = study.gaps[row][measure]
    return ("+" if gap > 0 else "\N{MINUS SIGN}") + words.difference(measure, gap)


def _unfished(study: Study) -> Iterator[tuple[Cell, Estimates, int]]:
    if study.unfished is None:
        return
    listed = {study.actions[row][0] for row in study.listed}
    listed = listed if len(listed) <= _MOST_UNFISHED else {study.actions[study.leader][0]}
    for row, strategy in enumerate(study.actions.strategies):
        if strategy in listed:
            detail = f"with {words.strategy(strategy)}"
            detail = detail if study.scenario.strategies else "for comparison"
            yield Cell("No fishing", detail), record_of(study.unfished).estimates, row
