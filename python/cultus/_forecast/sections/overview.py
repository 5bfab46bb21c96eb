"""The tables that set many stocks side by side."""

from collections.abc import Mapping

from cultus._base.numbers import exact, fish, fish_range
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._forecast import tables
from cultus._forecast.sections import words as w
from cultus._forecast.work import Work


def totals_table(work: Work) -> ReportTable:
    data, rows = tables.total(work), []
    for row in data.iter_rows(named=True):
        cells = [
            Cell(row["group"] or "All stocks", row["note"] or ""),
            number_cell(str(row["stocks"])),
        ]
        cells += w.level_cells(row)
        cells += [w.fish_cell(row.get("catch")), w.chance_cell(row.get("p_below_goal"))]
        rows.append(Row(cells, "leader" * (row["group"] is None)))
    header = [Cell("Total"), number_cell("Stocks"), *w.level_headers()]
    header += [number_cell("Catch", "at the median"), number_cell("Risk", "of too few left")]
    notes = [
        "The median of a total is above the sum of its stocks' medians, since some stock usually "
        "comes in far above its own. Any two stocks' errors are assumed to have a correlation of "
        f"{exact(work.correlation)}."
    ]
    if work.groups.rules:
        notes.append(
            "The catch is that of each group's rule. The risk is that taking it leaves less than "
            "the rule's lower reference point and its management adjustment."
        )
    else:
        header, rows = header[:-2], [Row(row.cells[:-2], row.kind) for row in rows]
    return ReportTable(f"Totals for {work.year}", header, rows, notes, data)


def stocks_table(work: Work, links: Mapping[str, str]) -> ReportTable:
    data, rows = tables.summary(work, work.stocks), []
    for row in data.sort("median", descending=True, nulls_last=True).iter_rows(named=True):
        stock, season = row["stock"], work.seasons.get(row["stock"])
        planned = season.at_median if season else None
        levels = (season.lower, season.goal) if season else ()
        chances = [w.chance_cell(season.chance_of(own)) for own in levels if season]
        if season and season.goal:
            chances[1] = chances[1]._replace(detail=f"of {fish(season.goal)}")
        rows.append(
            Row(
                [
                    Cell(stock, "" if season else "no forecast", link=links[stock]),
                    w.fish_cell(row["median"]),
                    *(
                        _range(row[low], row[high])
                        for low, high in (("p25", "p75"), ("p10", "p90"))
                    ),
                    *(chances or [number_cell("")] * 2),
                    w.fish_cell(planned.catch if planned else None),
                ]
            )
        )
    header = [Cell("Stock"), number_cell("Median run")]
    header += [number_cell(f"{level}% interval") for level in (50, 80)]
    header += [
        number_cell("Chance of at least", name) for name in ("the lower benchmark", "the goal")
    ]
    header.append(number_cell("Catch", "at the median"))
    notes = [
        "A run counts both sexes, before fishing. The chances are of enough spawners with no "
        "fishing. Unless one was given, the goal is the upper benchmark, and the catch is what "
        "exceeds it, as if each stock could be fished alone. A blank means that no benchmark "
        "applies this year."
    ]
    table = ReportTable(
        f"Each stock's run in {work.year}", header, rows, notes, data, sortable=True
    )
    return table.without_constant([""])


def _range(low: float | None, high: float | None) -> Cell:
    return number_cell(fish_range(low, high) if low and high else "", order=low)
