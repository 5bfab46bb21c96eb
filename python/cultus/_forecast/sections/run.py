"""The sections on one stock's run: its ages, the evidence, and the usual methods beside it."""

import numpy as np

from cultus._base.numbers import fish, percent
from cultus._base.text import listing
from cultus._document.blocks import Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.next_run import EVIDENCE, spawners_from_runs
from cultus._fit.usual_forecasts import METHODS
from cultus._forecast import tables
from cultus._forecast.sections import words as w
from cultus._forecast.stock import StockForecast, levels_of
from cultus._forecast.work import Work
from cultus._stocks.next_run import NextRun

_STEPS = {
    "spawners": ("The parents", "How many spawned, against a usual year"),
    "productivity": ("Productivity", "How the stock has done over its last broods and years"),
    "cycle": ("The cycle line", "How every fourth brood has done, beyond its spawners"),
    "siblings": ("Siblings", "The fish of these broods, and the ones beside them, already back"),
}
_LEAST_SHOWN = 0.001
_NOTABLE = 1.1


def ages_section(found: StockForecast, run: NextRun) -> Section:
    data, known, rows = tables.by_age([found]), run.known, []
    estimates = spawners_from_runs(known)[0]
    shown = data.filter(data["p90"] >= _LEAST_SHOWN * run.median)
    for row in shown.iter_rows(named=True) if len(data) > 1 else ():
        brood = row["brood_year"]
        parents = number_cell("not counted")
        if (count := known.spawners.get(brood, estimates.get(brood))) is not None:
            parents = number_cell(fish(count), "estimated" * (brood in estimates))
        younger = known.at(run.year - 1, row["age"] - 1)
        back = w.fish_cell(None if np.isnan(younger) else younger)
        name = Cell(f"Age {row['age']}", f"{brood} brood")
        rows.append(Row([name, parents, back, *w.level_cells(row)]))
    whole = [
        Cell("The run"),
        number_cell(""),
        number_cell(""),
        *w.level_cells(levels_of(run.draws)),
    ]
    header = [Cell("Total age"), number_cell("Spawners"), number_cell("Siblings", "last year")]
    table = ReportTable(
        f"The run of {run.year}",
        [*header, *w.level_headers()],
        [*rows, Row(whole, "leader")],
        [
            w.LEVELS_NOTE,
            "The ages' medians add up to the run's, but their ranges do not." * bool(rows),
        ],
        data,
    )
    if not rows:
        table = ReportTable(
            table.caption,
            [Cell(""), *w.level_headers()],
            [Row([whole[0], *whole[3:]])],
            table.notes,
            data,
        )
    return Section("ages", "The forecast", [table.without_constant([""])])


def what_moved_it(run: NextRun) -> str:
    usual, *factors = run.prediction.evidence()
    moved = [
        f"{_name(run, kind).lower()} ({_change(times)})"
        for kind, times in sorted(
            zip(EVIDENCE, factors, strict=True), key=lambda p: -abs(np.log(p[1]))
        )
        if abs(np.log(times)) > np.log(_NOTABLE)
    ]
    why = (
        f"It is moved from there by {listing(moved)}."
        if moved
        else "Nothing moves it far from there."
    )
    return f"A usual run is {fish(usual)}. {why}"


def _name(run: NextRun, kind: str) -> str:
    has_siblings = len(run.prediction.ages) > 1
    return _STEPS[kind][0] if has_siblings or kind != "siblings" else "The last broods"


def _change(times: float) -> str:
    return f"{'+' * (round(times, 2) > 1)}{percent(times - 1)}"


def evidence_section(work: Work, found: StockForecast, run: NextRun) -> Section:
    size, *factors = run.prediction.evidence()
    years = run.known.years[run.known.totals > 0]
    start = Cell("A usual run", f"Each age's geometric mean over {years[0]}-{years[-1]}")
    rows = [Row([start, number_cell(""), w.fish_cell(size)])]
    for kind, times in zip(EVIDENCE, factors, strict=True):
        size, name = size * times, _name(run, kind)
        meaning = (
            _STEPS[kind][1] if name == _STEPS[kind][0] else "Their short run of good or bad luck"
        )
        rows.append(Row([Cell(name, meaning), number_cell(_change(times)), w.fish_cell(size)]))
    header = [Cell("Evidence"), number_cell("Change"), number_cell("Run so far")]
    steps = ReportTable("What moved the median", header, rows, data=tables.evidence([found]))

    data = tables.summary(work, [found])
    figures, names = data.row(0, named=True), ("median", *METHODS, *work.published)
    methods = ReportTable(
        "Beside the usual methods",
        [Cell("Method"), number_cell(f"Run of {run.year}")],
        [Row([Cell(w.method_name(n)), w.fish_cell(figures[n])]) for n in names if figures[n]],
        list(_fallbacks(run)),
        data,
    )
    return Section("evidence", "Why this number", [steps, methods])


def _fallbacks(run: NextRun) -> list[str]:
    """A figure that is only a recent mean under another name would seem to be a second opinion."""
    known = run.known
    age, notes = int(known.ages[known.shares.argmax()]), []
    instead = f"so takes the mean of the last four returns at age {age}, the main age."
    if np.isnan(known.at(run.year - 1, age - 1)):
        notes.append(f"The sibling method has no younger fish to go on, {instead}")
    if not known.spawners.get(run.year - age):
        notes.append(f"The Ricker curve has no spawners of {run.year - age}, {instead}")
    return notes
