"""The sections on one stock's run: its ages, the evidence, and the usual methods beside it."""

import numpy as np

from cultus._base.numbers import fish, percent
from cultus._base.text import listing
from cultus._document.blocks import Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.next_run import EVIDENCE
from cultus._fit.parents import spawners_from_runs, uses_smolts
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
_SMOLTS = {"spawners": ("The smolts", "How many went to sea, against a usual year")}
_NO_SIBLINGS = {"siblings": ("The last broods", "Their short run of good or bad luck")}
_LEAST_SHOWN = 0.001
_NOTABLE = 1.1


def ages_section(found: StockForecast, run: NextRun) -> Section:
    data, caption = tables.by_age([found]), f"The run of {run.year}"
    levels, notes = w.level_cells(levels_of(run.draws)), [w.LEVELS_NOTE]
    header, rows = [Cell(""), *w.level_headers()], [Row([Cell("The run"), *levels])]
    if len(data) > 1:
        header[:1] = [Cell("Total age"), *map(number_cell, ("Spawners", "Smolts"))]
        header.insert(3, number_cell("Siblings", "last year"))
        shown = (row for row in data.rows(named=True) if row["p90"] >= _LEAST_SHOWN * run.median)
        rows = [Row([*_brood(run, row["age"]), *w.level_cells(row)]) for row in shown]
        rows.append(Row([Cell("The run"), *[number_cell("")] * 3, *levels], "leader"))
        notes.append(
            "The ages' medians add up to less than the run's, since some age usually comes in far "
            "above its own. An age that is under 1% of the run is only a rough figure."
        )
    table = ReportTable(caption, header, rows, notes, data)
    return Section("ages", "The forecast", [table.without_constant([""])])


def _brood(run: NextRun, age: int) -> list[Cell]:
    known, brood = run.known, run.year - age
    estimates, parents = spawners_from_runs(known)[0], number_cell("not counted")
    if (count := known.spawners.get(brood, estimates.get(brood))) is not None:
        parents = number_cell(fish(count), "estimated" * (brood in estimates))
    smolts = known.smolts.get(brood) if uses_smolts(known, run.year) else None
    younger = known.at(run.year - 1, age - 1)
    back = w.fish_cell(None if np.isnan(younger) else younger)
    return [Cell(f"Age {age}", f"{brood} brood"), parents, w.fish_cell(smolts), back]


def _steps(run: NextRun) -> list[tuple[str, str, float]]:
    """The name of each kind of evidence, what it means, and its factor."""
    words = _STEPS | (_SMOLTS if uses_smolts(run.known, run.year) else {})
    words |= _NO_SIBLINGS if len(run.prediction.ages) == 1 else {}
    factors = run.prediction.evidence()[1:]
    return [
        (words[kind][0], words[kind][1], times)
        for kind, times in zip(EVIDENCE, factors, strict=True)
    ]


def what_moved_it(run: NextRun) -> str:
    moved = [
        f"{name.lower()} ({_change(times)})"
        for name, _, times in sorted(_steps(run), key=lambda step: -abs(np.log(step[2])))
        if abs(np.log(times)) > np.log(_NOTABLE)
    ]
    why = f"The forecast is moved from there by {listing(moved)}." if moved else ""
    return f"A usual run is {fish(run.prediction.evidence()[0])}. {why}".strip()


def _change(times: float) -> str:
    return f"{'+' * (round(times, 2) > 1)}{percent(times - 1)}"


def evidence_section(work: Work, found: StockForecast, run: NextRun) -> Section:
    size = run.prediction.evidence()[0]
    years = run.known.years[run.known.totals > 0]
    start = Cell("A usual run", f"From each age's geometric mean over {years[0]}-{years[-1]}")
    rows = [Row([start, number_cell(""), w.fish_cell(size)])]
    for name, meaning, times in _steps(run):
        size *= times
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
    age, notes = known.main_age, []
    instead = f"so takes the mean of the last four returns at age {age}, the main age."
    if np.isnan(known.at(run.year - 1, age - 1)):
        notes.append(f"The sibling method has no younger fish to go on, {instead}")
    if not known.spawners.get(run.year - age):
        notes.append(f"The Ricker curve has no spawners of {run.year - age}, {instead}")
    return notes
