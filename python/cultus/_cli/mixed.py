"""`cultus mixed`: from a file of many stocks to the report on their fishery, or its scenario."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cultus
from cultus._base import defaults
from cultus._cli import options as o
from cultus._cli import read
from cultus._cli.assess import PathsOption
from cultus._cli.destinations import ReportOption, destination, note, write
from cultus._cli.fit import FemaleShareOption
from cultus._cli.option_groups import option
from cultus._cli.output import Format, FormatOption, show
from cultus._cli.standard import (
    COVARIATES,
    JUDGING,
    LEAVING_OUT,
    REGIONS,
    WHAT_IF,
    standard_options,
)

if TYPE_CHECKING:
    import polars as pl

    from cultus import Scenario


class TableName(StrEnum):
    summary = "summary"
    by_stock = "by-stock"
    stocks = "stocks"
    groups = "groups"
    groups_by_year = "groups-by-year"
    covariates = "covariates"
    what_if = "what-if"
    notices = "notices"


@read.reader_options()
@standard_options(
    "model", "priors", "ages", *LEAVING_OUT, *JUDGING, *REGIONS, *COVARIATES, *WHAT_IF
)
def mixed(
    file: read.FileArgument,
    out: ReportOption = None,
    scenario: Annotated[
        Path | None,
        destination("Write the scenario, for further work.", ".toml", metavar="FILE.toml"),
    ] = None,
    groups: Annotated[
        Path | None,
        option("--groups", "FILE", "A table of the stocks to keep, with each one's group."),
    ] = None,
    stocks: Annotated[
        o.Texts, option("--stock", "NAME", "Without --groups, a stock to keep. Repeatable.")
    ] = None,
    female_share: FemaleShareOption = None,
    price: Annotated[
        float | None, option("--price", "DOLLARS", "Of one fish. By default, none.")
    ] = None,
    run_size_sigma: Annotated[
        str,
        option("--run-size-sigma", "SD|record", "Forecast error, on the log scale."),
    ] = str(defaults.MIXED_RUN_SIZE_SIGMA),
    harvest_rate_sd: Annotated[
        float, option("--harvest-rate-sd", "SD", "Of the actual rate about its target.")
    ] = defaults.MIXED_HARVEST_RATE_SD,
    extra_risk: Annotated[
        float, option("--extra-risk", "P", "The most that a rule may add to a risk of collapse.")
    ] = defaults.EXTRA_RISK,
    probability: Annotated[
        float, option("--probability", "P", "In the table of groups, of all stocks being above.")
    ] = defaults.PROBABILITY,
    paths: PathsOption = None,
    trials: o.TrialsOption = defaults.MIXED_TRIALS,
    seed: o.SeedOption = defaults.SEED,
    table: Annotated[
        TableName | None,
        typer.Option(help="Which table to print. With --scenario alone, it is the stocks."),
    ] = None,
    form: FormatOption = Format.table,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Fit every stock of a file, and compare harvest rules for the fishery that they share.

    An option that starts with NAME: is for that stock alone, and may be repeated.
    """
    from cultus._mixed.public import sentence_of, write_scenario

    given: dict[str, Any] = (
        standard | reading | {"stocks": stocks or None, "female_share": female_share}
    )
    sigma = (
        run_size_sigma
        if run_size_sigma == "record"
        else o.a_number("--run-size-sigma", run_size_sigma)
    )
    given |= {"price": price, "run_size_sigma": sigma, "harvest_rate_sd": harvest_rate_sd}
    given |= {"extra_risk": extra_risk, "seed": seed}
    is_asked = out or paths or standard.keys() & WHAT_IF
    if scenario and not is_asked and table in (None, TableName.stocks):
        # Nothing need be run.
        def make(path: Path) -> None:
            show(_stocks_table(cultus.mixed_stock_scenario(file, groups, path=path, **given)), form)

        write(scenario, make)
        return
    found, table = cultus.mixed(file, groups, trials=trials, **given), table or TableName.summary
    if table is TableName.stocks:
        shown = _stocks_table(found.scenario())
    else:
        shown = found.groups(probability) if table == "groups" else getattr(found, table.name)()
    if table is TableName.summary and form is Format.table:
        shown = shown.select("rule", "meets", "extra_collapse", "^annual_(catch|revenue)$")
    show(shown, form)
    note(sentence_of(found))
    write(out, found.report)
    write(paths, lambda path: cultus.export(found.paths(), path))
    write(scenario, lambda path: write_scenario(found, path))


def _stocks_table(scenario: "Scenario") -> "pl.DataFrame":
    """What a biologist checks first, with the medians of the benchmarks."""
    import numpy as np
    import polars as pl

    from cultus._model.layout import stocks_of

    homes = {stock: group for group, stocks in (scenario.groups or {}).items() for stock in stocks}
    rows = [
        {"stock": name, "group": homes.get(name), "curve": own.recruits and own.recruits.curve}
        | {key: float(f"{np.median(fish):.3g}") for key, fish in (own.benchmarks or {}).items()}
        | {key: getattr(own, key) for key in ("region", "shared_drift", "shared_noise")}
        for name, own in stocks_of(scenario).items()
    ]
    table = pl.DataFrame(rows, infer_schema_length=None)
    return table.select(column for column in table if column.count())
