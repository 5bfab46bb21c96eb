"""Stock by stock: which ones each action fails, and what keeping them safe costs the fishery."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cultus._base.numbers import chance, fish, percent, rounded, tick
from cultus._base.text import spoken
from cultus._document.blocks import Block, Section
from cultus._document.charts import Picture
from cultus._document.scales import Scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._model.layout import fished_years, stocks_of, tested_span
from cultus._model.measures import measures, objective_of, unit_of
from cultus._model.objectives import GENERATION
from cultus._report import words
from cultus._report.choices import labelled, trade_off
from cultus._report.past import recent_spawners
from cultus._report.section import close_note, heat
from cultus._report.study import NO_FISHING, Study
from cultus._report.tables import action
from cultus._run.labels import measure_name

_MOST_GRIDS = 3
_MOST_COLUMNS = 2
_LONGEST_HEADER = 42


def extra_risks(study: Study) -> list[Block]:
    """For the answer: what each action adds to each stock's risk, where that is limited."""
    limited = dict.fromkeys(own.measure for own in study.goal.limits)
    many = [m for m in limited if unit_of(m) == "points" and len(study.standing.stocks_in(m)) > 1]
    return [_extra_risk(study, measure) for measure in many]


def _extra_risk(study: Study, measure: str) -> ReportTable:
    standing, name = study.standing, objective_of(measure)
    limit = next(own for own in study.goal.limits if own.measure == measure)
    fished = [row for row in _in_order(study) if study.actions[row][1] != NO_FISHING]
    header = [Cell("Stock"), Cell("No fishing", "its risk"), *_grid_header(study, fished)[1:]]
    rows = []
    for stock in standing.stocks_in(measure):
        (added, errors), risks = (standing.estimates[stock][m] for m in (measure, f"p_{name}"))
        unfished = float(np.clip(risks[0][study.leader] - added[study.leader], 0, 1))
        cells = [_name(study, stock), Cell(chance(unfished), order=unfished)]
        for row in fished:
            text = "+" * bool(added[row] >= 0.005) + percent(added[row], limit.value)[:-1]
            text += "†" * limit.is_close(added[row], errors[row], study.result.trial_count)
            cells.append(heat(text, float(added[row]), limit))
        rows.append(Row(cells))
    rows.sort(key=lambda row: -sum(cell.order or 0 for cell in row.cells[2:]))
    catches = study.sample.catches(fished).values()
    totals = [Cell(tick(rounded(own.median))) for own in catches]
    rows.append(Row([Cell("Catch a year", "median"), Cell("0"), *totals], "aside"))
    notes = [
        f"Each figure is the percentage points that an action adds to the risk of {spoken(name)}. "
        f"Bold figures on blue are {words.requirement(limit)}. The catch rises from left to right. "
        "A stock whose risk is already high with no fishing has little left to add, so passing "
        "does not make it safe.",
        *close_note([row.cells for row in rows]),
        *_ranks_note(study),
    ]
    caption = f"{measure_name(measure)} from fishing, by stock"
    return ReportTable(caption, header, rows, notes, study.by_stock(), kind="grid")


def failures(study: Study) -> list[Block]:
    """For the answer, where requirements are set for several stocks."""
    standing = study.standing
    if study.only_extra_risk or len(standing.limits) < 2:
        return []
    if not any(map(standing.failed, study.listed)):
        return []
    lost = study.closed[0].failed(study.closed[1]) if study.closed else []
    lost = [stock for stock in lost if all(stock in standing.failed(row) for row in study.listed)]
    text = "With no fishing, every stock would pass."
    if lost:
        text = f"{words.listing(lost)} would fail even with no fishing."
    elif not study.closed or study.closed[0].failed(study.closed[1]):
        text = ""
    # The lead has then said so.
    text *= study.actions[study.leader][1] != NO_FISHING
    if len(study.listed) == 1:
        return [text]
    rows, shared = [], [own.measure for own in standing.shared_limits[:_MOST_COLUMNS]]
    for row, catch in study.sample.catches(_in_order(study)).items():
        failed = standing.failed(row)
        names = [own + "†" * standing.close(row, own) for own in failed if own not in lost]
        passing = f"{len(standing.limits) - len(failed)} of {len(standing.limits)}"
        cells = [action(study, row), number_cell(fish(catch.median)), number_cell(passing)]
        cells += [number_cell(f"{standing.expected_stocks(own)[row]:.1f}") for own in shared]
        cells.append(Cell(", ".join(names) or "none"))
        rows.append(Row(cells, "leader" * (row == study.leader)))
    header = [
        Cell("Action"),
        number_cell("Catch a year", "median"),
        number_cell("Stocks that pass"),
    ]
    header += [number_cell(words.capital(spoken(own[2:])), "stocks, on average") for own in shared]
    header.append(Cell(f"{'Other stocks' if lost else 'Stocks'} that it fails", "the worst first"))
    notes = [
        "A stock passes if it meets every required probability. The averages count the stocks to "
        "which each event happens in a simulated future."
    ] * bool(shared)
    notes += close_note([row.cells for row in rows])
    return [text, ReportTable("Which stocks each action fails", header, rows, notes, kind="fails")]


def stocks_section(study: Study) -> Section | None:
    if not study.scenario.companions:
        return None
    blocks: list[Block] = []
    if len(study.listed) > 1:
        many = [m for m in study.estimates if len(study.standing.stocks_in(m)) > 1]
        many = [measure for measure in many if unit_of(measure) != "points"]
        many.sort(key=lambda measure: (not study.lines(measure), study.standing.is_joint(measure)))
        # A test of a share of the stocks mostly repeats one that each must pass.
        many = [m for m in many if study.lines(m) or not study.standing.is_joint(m)] or many
        blocks.append(list(_trade_off(study)))
        blocks += [_chances(study, measure) for measure in many[:_MOST_GRIDS]]
        blocks += [_catches(study)] * bool(many)
    return Section("stocks", "Stock by stock", [*blocks, *_under_the_leader(study).split()])


def _in_order(study: Study) -> list[int]:
    """The listed actions, from the lightest fishing to the heaviest."""
    return sorted(study.listed, key=lambda row: study.mean("annual_catch", row))


def _trade_off(study: Study) -> Iterator[Picture]:
    standing = study.standing
    many = [own for own in study.goal.limits if standing.is_joint(own.measure)]
    many = standing.shared_limits or many
    safe = np.sum([own == 0 for own in standing.shortfalls.values()], axis=0)
    # Where most actions pass no stock at all, that count cannot tell them apart.
    if len(standing.limits) > 1 and (np.median(safe) or not many):
        total, title = len(standing.limits), "Stocks that meet their requirements"
    elif many:
        total, safe = (
            len(standing.stocks_in(many[0].measure)),
            standing.expected_stocks(many[0].measure),
        )
        title = f"Stocks that pass on {words.subject(many[0])}, on average"
        safe = safe if many[0].sign > 0 else total - safe
    else:
        return
    least, most = max(int(safe.min()) - 1, 0), min(math.ceil(safe.max()) + 1, total)
    counts = range(least, most + 1, math.ceil((most - least + 1) / 12))
    across = Scale(f"{title}, of {total}", least - 0.3, most + 0.3, {n: str(n) for n in counts})
    yield trade_off(study, across, 1, safe).picture(
        f"What the fishery gets, against the stocks that pass. {labelled(study)}",
        f"Scatter plot of {len(study.actions):,} actions, under which {safe.min():.0f} to "
        f"{safe.max():.0f} of {total} stocks pass.",
    )


def _grid_header(study: Study, rows: list[int] | None = None) -> list[Cell]:
    header = [Cell("Stock")]
    for row in _in_order(study) if rows is None else rows:
        name, rank = study.actions.describe(row), f"rank {study.order.index(row) + 1:,}"
        header.append(Cell(name if len(name) <= _LONGEST_HEADER else rank.capitalize()))
    return header


def _ranks_note(study: Study) -> list[str]:
    return [
        f"Rank {study.order.index(row) + 1:,} is {study.name_of(row)}."
        for row in study.listed
        if len(study.actions.describe(row)) > _LONGEST_HEADER
    ]


def _name(study: Study, stock: str) -> Cell:
    groups = study.scenario.groups or {}
    group = next((name for name, own in groups.items() if stock in own and name != stock), "")
    return Cell(stock, group)


def _chances(study: Study, measure: str) -> ReportTable:
    standing, trials = study.standing, study.result.trial_count
    own = [limit for limit in study.goal.limits if limit.measure == measure]
    limit = own[0] if own and not standing.is_joint(measure) else None
    columns = [(standing, row) for row in _in_order(study)]
    header, better = _grid_header(study), measures(study.scenario)[measure].better
    if study.unfished and study.closed:
        columns.insert(0, study.closed)
        header.insert(1, Cell("No fishing"))
    rows = []
    for stock in standing.stocks_in(measure):
        cells = []
        for source, row in columns:
            p, error = (float(part[row]) for part in source.estimates[stock][measure])
            text = chance(p, limit and limit.value, trials=trials)
            text += "†" * bool(limit and limit.is_close(p, error, trials))
            cells.append(heat(text, p, limit, better))
        rows.append(Row([_name(study, stock), *cells]))
    rows.sort(key=lambda row: better * sum(cell.order or 0 for cell in row.cells))
    notes = ["The weakest stocks come first, and the catch rises from left to right."]
    sure = [row for row in rows if {cell.text for cell in row.cells[1:]} in ({"<1%"}, {">99%"})]
    if not limit and 1 < len(sure) < len(rows) and len({row.cells[1].text for row in sure}) == 1:
        rows = [row for row in rows if row not in sure]
        notes.append(f"It is {sure[0].cells[1].text} throughout for the other {len(sure)} stocks.")
    notes += [f"Bold figures on blue are {words.requirement(limit)}."] if limit else []
    notes += close_note([row.cells for row in rows])
    notes += _ranks_note(study)
    caption = f"{measure_name(measure)}, by stock"
    if standing.is_joint(measure):
        caption = f"Each stock's own probability of passing the test of {spoken(measure[2:])}"
    return ReportTable(caption, header, rows, notes, study.by_stock(), sortable=True, kind="grid")


def _catches(study: Study) -> ReportTable:
    rows, order = [], _in_order(study)
    for part in study.by_stock().partition_by("stock"):
        catches = dict(part["action", "annual_catch"].rows())
        cells = [Cell(tick(round(rounded(catches[row]))), order=catches[row]) for row in order]
        rows.append(Row([_name(study, part["stock"][0]), *cells]))
    rows.sort(key=lambda row: -sum(cell.order or 0 for cell in row.cells))
    notes = ["k is thousands of fish, and M is millions. A few very good futures lift each mean."]
    notes += _ranks_note(study)
    header, caption = _grid_header(study), "Mean catch a year, by stock"
    return ReportTable(caption, header, rows, notes, study.by_stock(), sortable=True, kind="grid")


def _benchmarks_shown(study: Study) -> list[str]:
    """Those that the objectives test spawners against, since they stand beside the verdicts."""
    named = [
        objective.threshold
        for objective in study.scenario.objectives.values()
        if isinstance(objective.threshold, str) and objective.quantity.endswith("spawners")
    ]
    return sorted(set(named))[:_MOST_COLUMNS] or ["s_gen"]


def _generational_test(study: Study) -> str:
    """An objective that sets every stock's last generation against its benchmarks, if any does."""
    for name, own in study.scenario.objectives.items():
        how = own.stocks, own.window, own.statistic, own.quantity
        if how == ("all", GENERATION, "geometric_mean", "spawners"):
            return name
    return ""


def _under_the_leader(study: Study) -> ReportTable:
    standing, leader = study.standing, study.leader
    header, named = [Cell("Stock"), Cell("Verdict")], _benchmarks_shown(study)
    header += [number_cell(words.capital(words.benchmark(name)), "median") for name in named]
    test = _generational_test(study)
    header += [
        number_cell("Recent spawners", "as tested" if test else "mean of the last generation")
    ]
    header += [
        number_cell("Projected spawners", "median, and 80% interval"),
        number_cell("Annual catch", "mean"),
    ]
    header += [number_cell("Variation of catch", "year to year")]
    rows, failed, is_fished = [], standing.failed(leader), study.mean("annual_catch", leader) > 0
    for row in study.by_stock().filter(action=leader).to_dicts():
        name, stock = row["stock"], stocks_of(study.scenario)[row["stock"]]
        verdict = Cell("Tested with the rest" if name in standing.tested else "Not tested")
        if name in standing.limits:
            text, kind = ("Fails", "missed") if name in failed else ("Passes", "met")
            if study.only_extra_risk:
                text = "Over limit" if name in failed else "Within limit"
            verdict = Cell(text + "†" * standing.close(leader, name), kind=kind)
        recent = recent_spawners(stock, study.scenario.first_year, as_tested=bool(test))
        cells, variation = [_name(study, name), verdict], row["catch_variation"]
        levels = (float(np.median((stock.benchmarks or {}).get(own, 0))) for own in named)
        cells += [number_cell(fish(level) * bool(level), order=level) for level in levels]
        if test:
            projected = study.sample.geometric_mean(
                leader, name, tested_span(study.scenario, test, name)
            )
        else:
            projected = study.sample.mean_over_years(leader, name, "spawners")
        cells.append(number_cell(fish(recent), order=recent))
        cells.append(number_cell(fish(projected.median), projected.interval, projected.median))
        cells.append(number_cell(fish(row["annual_catch"]) * is_fished, order=row["annual_catch"]))
        cells.append(
            number_cell(f"{variation:.1f}" if row["annual_catch"] else "", order=variation)
        )
        rows.append(Row(cells))
    notes = [f"Projected figures are averaged over {words.span(fished_years(study.scenario))}."]
    if test:
        notes = [
            "Spawners are the geometric mean of the last generation, or a cyclic stock's last "
            "dominant year: today, and at the end of the projection."
        ]
    if any(stock.last_year for stock in stocks_of(study.scenario).values()):
        notes.append("Each stock's catch is averaged over its own horizon, which may end sooner.")
    notes += close_note([row.cells for row in rows])
    caption = f"Each stock under {study.name_of(leader)}"
    table = ReportTable(caption, header, rows, notes, study.by_stock(), "By stock", sortable=True)
    return replace(table, kind="by-stock").without_constant([""])
