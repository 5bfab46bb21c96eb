"""The section on how the forecast would have done in past years."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from cultus._base.arrays import Floats
from cultus._base.numbers import fish, fish_range
from cultus._document.blocks import Block, Section
from cultus._document.charts import Chart, Picture
from cultus._document.scales import linear_scale, log_scale, year_scale
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._fit.usual_forecasts import METHODS
from cultus._forecast.record import is_held
from cultus._forecast.sections import words as w
from cultus._forecast.stock import levels_of
from cultus._stocks.next_run import FEWEST_RUNS, RECORD_YEARS, NextRun

_LOG_CONTRAST = 20
_LAST_YEARS = 8
_HINDSIGHT = (
    "Our past forecasts use today's revised counts, where an agency had only the provisional "
    "counts of the day. That favours us."
)


def held_in_words(record: pl.DataFrame) -> str:
    return f"{is_held(record).sum():,} of {len(record):,}"


def scores_table(record: pl.DataFrame, published: Iterable[str]) -> ReportTable:
    rows, notes = [], list[str]()

    def misses(name: str) -> Floats:
        return np.asarray(np.abs(np.log(record[name].to_numpy() / record["run"].to_numpy())))

    for name in ("median", *METHODS, *published):
        if (made := ~np.isnan(misses(name))).any():
            is_theirs = name.startswith("agency")
            own, ours = (f"{np.exp(misses(n)[made].mean()):.2f}" for n in (name, "median"))
            figures = (f"{made.sum():,}", own, ours * is_theirs)
            cells = [Cell(w.method_name(name)), *map(number_cell, figures)]
            rows.append(Row(cells, "leader" * (name == "median")))
            notes = [_HINDSIGHT] if is_theirs else notes
    header = [Cell("Method"), number_cell("Forecasts"), number_cell("Typical miss", "as a factor")]
    header.append(number_cell("Ours", "in the same years"))
    meaning = "A factor of 1.5 is a run half as large again as the forecast, or two thirds of it."
    table = ReportTable("How far each method missed", header, rows, [meaning, *notes])
    return table.without_constant([""])


def record_section(run: NextRun, record: pl.DataFrame, published: Iterable[str]) -> Section:
    blocks: list[Block] = [[_picture(run, record)]]
    if record.is_empty():
        blocks.append(f"There is no record yet, since a past forecast needs {FEWEST_RUNS} runs.")
        return Section("history", "Past runs", blocks)
    below = int((record["run"] < record["p10"]).sum())
    blocks += [
        f"Each past year was forecast from the years before it alone. The 80% interval held "
        f"{held_in_words(record)} runs, and {below} fell below it.",
        scores_table(record, published),
        _last_years(record, [name for name in published if record[name].count()]),
    ]
    return Section("history", "Its record on this stock", blocks)


def _last_years(record: pl.DataFrame, published: list[str]) -> ReportTable:
    header = [Cell("Year"), number_cell("Run"), number_cell("This forecast", "80% interval")]
    header += map(number_cell, ("Sibling", "Recent", "Ricker", *map(w.method_name, published)))
    rows = []
    for row in record.tail(_LAST_YEARS).rows(named=True)[::-1]:
        ours = number_cell(fish(row["median"]), fish_range(row["p10"], row["p90"]))
        others = (w.fish_cell(row[name]) for name in ("sibling", "recent", "ricker", *published))
        rows.append(Row([Cell(str(row["year"])), w.fish_cell(row["run"]), ours, *others]))
    rest = "every year" * (len(record) > _LAST_YEARS)
    return ReportTable("The last years", header, rows, [], record, "Record", rest=rest)


def _picture(run: NextRun, record: pl.DataFrame) -> Picture:
    runs = {y: count for y, count in run.known.runs.items() if y >= run.year - RECORD_YEARS}
    now = levels_of(run.draws)
    shown = [*runs.values(), *record["p10"], *record["p90"], *now.values()]
    word = "Recruits of the brood" if run.known.is_by_brood else "Run"
    is_wide = max(shown) > _LOG_CONTRAST * min(own for own in shown if own)
    scale = log_scale(word, shown) if is_wide else linear_scale(word, max(shown))
    chart = Chart(year_scale(min(runs, default=run.year - 1), run.year + 1), scale)
    if len(record):
        chart.band(record["year"], record["p10"], record["p90"], "blue", "Past 80% intervals")
        chart.line(record["year"], record["median"], "blue thin", "Past medians")
    tips = (f"{year}: {count:,.0f}" for year, count in runs.items())
    chart.dots(list(runs), list(runs.values()), tips, "ink small", "Counted")
    chart.line(
        [run.year] * 2, [now["p10"], now["p90"]], "orange thick", f"{run.year}, 80% interval"
    )
    chart.dots([run.year], [run.median], [f"{run.year}: {run.median:,.0f}"], "orange large")
    caption = "Each counted run, beside what would have been forecast for it."
    if run.known.is_by_brood:
        caption += f" A brood stands at the year in which its fish were of age {run.known.ages[0]}."
    return chart.picture(caption, f"Past runs and forecasts, and the forecast of {run.year}")
