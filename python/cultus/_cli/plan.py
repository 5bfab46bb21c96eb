"""`cultus plan`: from a file of counts to what would rebuild the stock."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cultus
from cultus._base import defaults
from cultus._cli import options as o
from cultus._cli import read
from cultus._cli.destinations import ReportOption, destination, note, write
from cultus._cli.fit import FemaleShareOption, HatcheryFromOption, SmoltShiftOption
from cultus._cli.option_groups import option
from cultus._cli.output import Format, FormatOption, show
from cultus._cli.standard import (
    COVARIATES,
    IN_EGGS,
    JUDGING,
    LEAVING_OUT,
    WHAT_IF,
    standard_options,
)

if TYPE_CHECKING:
    import polars as pl

    from cultus import RecoveryPlan

_TARGETS, _MODEL = "Targets", "The model"


class TableName(StrEnum):
    summary = "summary"
    needed = "needed"
    covariates = "covariates"
    what_if = "what-if"
    notices = "notices"


@read.reader_options()
@standard_options(
    "model",
    "priors",
    "ages",
    "generation",
    "en_route_mortality",
    *LEAVING_OUT,
    *JUDGING,
    *COVARIATES,
    *WHAT_IF,
    *IN_EGGS,
)
def plan(
    file: read.FileArgument,
    out: ReportOption = None,
    stock: Annotated[
        str | None, option("--stock", "NAME", "The stock to plan for, if the file has several.")
    ] = None,
    interventions: Annotated[
        Path | None,
        option(
            "--interventions", "FILE.toml", "Start one with cultus init --preset interventions."
        ),
    ] = None,
    rates: Annotated[
        o.Texts, option("--rate", "VALUES", "The exploitation rates: A,B,C or FIRST:LAST:STEP.")
    ] = None,
    gains: Annotated[
        o.Texts, option("--gain", "VALUES", "The multiples of survival. By default, 1 to 20.")
    ] = None,
    companions: Annotated[
        o.Texts,
        option(
            "--companions",
            "NAME",
            "A stock that is caught with it, or none. Repeatable. By default, all the others.",
        ),
    ] = None,
    scenario: Annotated[
        Path | None, destination("Write the scenario, for further work.", ".toml")
    ] = None,
    table: Annotated[
        TableName | None,
        typer.Option(help="Which table to print. Without interventions, it is what is needed."),
    ] = None,
    form: FormatOption = Format.table,
    survival_target: Annotated[
        float | None,
        option("--survival-target", "FISH", "For survival, if not the lower benchmark.", _TARGETS),
    ] = None,
    mean: Annotated[
        str | None,
        option("--mean", "geometric|arithmetic", "Of the last generation's spawners.", _TARGETS),
    ] = None,
    probability: Annotated[
        float, option("--probability", "P", "Required of each target.", _TARGETS)
    ] = defaults.PROBABILITY,
    hatchery_from: HatcheryFromOption = None,
    smolt_shift: SmoltShiftOption = None,
    female_share: FemaleShareOption = None,
    harvest_rate_sd: Annotated[
        float, option("--harvest-rate-sd", "SD", "Of the actual rate about its target.", _MODEL)
    ] = defaults.HARVEST_RATE_SD,
    trials: Annotated[
        int, option("--trials", "COUNT", "Futures for each mix and rate.", _MODEL)
    ] = defaults.ASSESSMENT_TRIALS,
    seed: o.SeedOption = defaults.SEED,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Find what would rebuild a stock: every mix of interventions, at every exploitation rate.

    Where there are smolts, the model is smolts-ricker-drift, unless --model names another.
    """
    from cultus._plan.public import sentences_of

    found = cultus.plan(
        file,
        stock=stock,
        interventions=interventions,
        rates=o.numbers("--rate", rates) or None,
        gains=o.numbers("--gain", gains) or None,
        companions=[] if companions == ["none"] else companions or None,
        survival_target=survival_target,
        mean=mean,
        probability=probability,
        hatchery_from=hatchery_from,
        smolt_shift=smolt_shift,
        female_share=female_share,
        harvest_rate_sd=harvest_rate_sd,
        trials=trials,
        seed=seed,
        **standard,
        **reading,
    )
    shown = getattr(found, table.name if table else "summary" if interventions else "needed")()
    show(_brief(found, shown) if table is None and form is Format.table else shown, form)
    note(sentences_of(found))
    write(out, found.report)
    write(scenario, lambda path: found.scenario().save(path))


def _brief(found: "RecoveryPlan", table: "pl.DataFrame") -> "pl.DataFrame":
    """A terminal gets the lowest rate, and of the mixes only those that are best for their cost."""
    import polars as pl

    from cultus._plan.public import work_of

    table, sweep = table.filter(rate=pl.col("rate").min()), work_of(found).sweep
    if "gain" in table:
        return table
    return table[sweep.frontier(sweep.goal)].select(
        "rate", "strategy", "^p_(survival|recovery)$", "cost"
    )
