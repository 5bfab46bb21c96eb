"""What a fishery's report has beyond any scenario's: each stock's standing, and forecast error."""

import polars as pl

from cultus._base.numbers import exact, fish, fish_range
from cultus._base.text import listing, option, spans
from cultus._document.blocks import Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._mixed.errors import FEWEST_YEARS
from cultus._mixed.scenario import Fishery
from cultus._report.section import status_kind
from cultus._stocks.rapid_status import FEW, VERY_FEW


def standing_table(fishery: Fishery) -> pl.DataFrame:
    """As in an assessment's summary."""
    homes = {stock: group for group, own in fishery.plan.members.items() for stock in own}
    rows = [
        (
            own.stock, homes.get(own.stock), own.draws.plan.model, own.status,
            own.latest and own.latest.compared, *(own.benchmarks or (None, None)),
            *(own.fitted_benchmarks or (None, None)),
        )
        for own in fishery.stocks
    ]  # fmt: skip
    texts = dict.fromkeys(("stock", "group", "model", "status"), pl.String)
    counts = ("recent_spawners", "lower", "upper", "fitted_lower", "fitted_upper")
    return pl.DataFrame(rows, schema={**texts, **dict.fromkeys(counts, pl.Float64)}, orient="row")


def standing_section(fishery: Fishery) -> Section:
    header = [Cell("Stock"), Cell("Status"), number_cell("Spawners")]
    header += [number_cell(side, "benchmark") for side in ("Lower", "Upper")]
    header.append(number_cell("Our benchmarks", "where others were given"))
    rows = []
    for stock in sorted(fishery.stocks, key=lambda own: own.stock):
        levels = (stock.latest and stock.latest.compared, *(stock.benchmarks or (None, None)))
        ours = stock.settings.benchmarks and stock.fitted_benchmarks
        cells = [
            Cell(stock.stock, "cyclic" * bool(stock.dominant_year)),
            Cell(stock.status.capitalize(), kind=f"chip {status_kind(stock.status)}"),
            *(number_cell("" if own is None else fish(own), order=own) for own in levels),
            number_cell(fish_range(*ours) if ours else ""),
        ]
        rows.append(Row(cells))
    notes = [
        "The status and benchmarks are those that cultus assess gives. Spawners are the geometric "
        "mean of the last generation, or a cyclic stock's last dominant year. A stock whose last "
        f"generation averaged under {VERY_FEW:,} is red whatever its benchmarks, and one "
        f"under {FEW:,} is never green."
    ]
    if stand_ins := [own.stock for own in fishery.stocks if own.past_targets]:
        notes.append(
            f"For {listing(stand_ins)}, the lower quartile and the median of past spawners stand "
            "in for the benchmarks."
        )
    data = standing_table(fishery)
    table = ReportTable(
        "Status and benchmarks", header, rows, notes, data, sortable=True, kind="by-stock"
    )
    return Section("today", "Where each stock stands", [table.without_constant([""])])


def errors_section(fishery: Fishery) -> Section:
    assumed, rows = fishery.keys["run_size_sigma"], []
    for group, own in fishery.errors.items():
        is_used = fishery.errs_as_on_record and own.sigma is not None
        cells = [
            Cell(group or "All stocks"),
            number_cell(str(len(own.years)), spans(own.years)),
            number_cell("too few" if own.sigma is None else f"{own.sigma:.2f}"),
            number_cell(exact(assumed)),
            Cell("Its record" if is_used else "The assumed error"),
        ]
        rows.append(Row(cells))
    header = [
        Cell("Fishery"),
        *map(number_cell, ("Years", "On record", "Assumed")),
        Cell("Simulated"),
    ]
    notes = [
        "Errors are on the log scale. The record is of what cultus forecast would have said before "
        f"each season, and needs {FEWEST_YEARS} years. A fishery that revises its forecast during "
        "the season errs less."
    ]
    if not fishery.errs_as_on_record:
        notes.append(f"To simulate the errors on record, set {option('run_size_sigma')} to record.")
    table = ReportTable("Forecast error", header, rows, notes)
    return Section("forecast-error", "How well the runs can be forecast", [table])
