"""`cultus forecast`: from a file of counts to next year's run."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import cultus
from cultus._base import defaults
from cultus._cli import options as o
from cultus._cli import read
from cultus._cli.destinations import ReportOption, write
from cultus._cli.fit import FemaleShareOption
from cultus._cli.option_groups import option
from cultus._cli.output import Format, FormatOption, show
from cultus._cli.standard import LEAVING_OUT, by_stock, standard_options

_SEASON = ("goal", "target", "lower", "upper", "benchmarks", "en_route_mortality")


class TableName(StrEnum):
    summary = "summary"
    by_age = "by-age"
    total = "total"
    evidence = "evidence"
    record = "record"
    season = "season"
    catches = "catches"
    notices = "notices"


@read.reader_options()
@standard_options(*_SEASON, *LEAVING_OUT, "ages", "cyclic", "dominant_year", "model", "priors")
def forecast(
    file: read.FileArgument,
    out: ReportOption = None,
    year: Annotated[
        int | None, option("--year", "YEAR", "By default, the first that the table lacks.")
    ] = None,
    stocks: Annotated[o.Texts, option("--stock", "NAME", "Repeatable. By default, all.")] = None,
    groups: Annotated[
        Path | None,
        option("--groups", "FILE", "A table of the stocks to keep, with each one's group."),
    ] = None,
    agency: Annotated[
        Path | None, option("--agency", "FILE", "Published forecasts: stock, year and forecast.")
    ] = None,
    rule: Annotated[
        o.Texts,
        option("--rule", "[NAME:]KEYS", "What sets the catch, as in rate=0.2 or goal=5000."),
    ] = None,
    smolt_shift: Annotated[
        o.Texts,
        option("--smolt-shift", "[NAME:]YEARS", "Use the smolts: years from a brood to their row."),
    ] = None,
    female_share: FemaleShareOption = None,
    correlation: Annotated[
        float, option("--correlation", "R", "Between the stocks' errors, for the totals.")
    ] = defaults.FORECAST_CORRELATION,
    draws: Annotated[int, option("--draws", "COUNT", "Of each run.")] = defaults.FORECAST_DRAWS,
    seed: o.SeedOption = defaults.SEED,
    table: Annotated[TableName, typer.Option(help="Which table to print.")] = TableName.summary,
    form: FormatOption = Format.table,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Forecast next year's run of every stock of a file, and what it means for the season.

    An option that starts with NAME: is for that stock alone, and may be repeated.
    """
    import polars as pl

    from cultus._base.notices import collecting, tell, warn

    # Held back, so that each kind of notice is said once, for all its stocks.
    with collecting() as said:
        found = cultus.forecast(
            file,
            year=year,
            stocks=stocks or None,
            groups=groups,
            agency=agency,
            rule=by_stock(_rule_keys)("--rule", rule) if rule else None,
            smolt_shift=by_stock()("--smolt-shift", smolt_shift) if smolt_shift else None,
            female_share=female_share,
            correlation=correlation,
            draws=draws,
            seed=seed,
            **standard,
            **reading,
        )
        found.notices()
    tell(*said.facts)
    warn(*said.notices)
    shown = getattr(found, table.name)()
    if table is TableName.summary and form is Format.table:
        levels = pl.col("p10", "p25", "median", "p75", "p90").round_sig_figs(3).round()
        shown = shown.select("stock", "year", levels)
    show(shown, form)
    write(out, found.report)


def _rule_keys(flag: str, text: str) -> dict[str, Any]:
    return o.settings(flag, text.split(","))
