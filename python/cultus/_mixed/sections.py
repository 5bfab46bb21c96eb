"""What a fishery's report has beyond that of any scenario: each stock's standing today."""

import polars as pl

from cultus._base.numbers import fish, fish_range
from cultus._base.text import listing
from cultus._document.blocks import Section
from cultus._document.tables import Cell, ReportTable, Row, number_cell
from cultus._mixed.scenario import Fishery
from cultus._report.section import status_kind
from cultus._stocks.rapid_status import VERY_FEW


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
        f"generation averaged under {VERY_FEW:,} is red whatever its benchmarks."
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
