"""`cultus report`: a scenario or a saved result as a report."""

from pathlib import Path
from typing import Annotated

import typer

import cultus
from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._cli import options as o
from cultus._cli.destinations import REPORT_HELP, destination, note


def report(
    out: Annotated[Path, destination(REPORT_HELP)],
    scenario: Annotated[
        str,
        typer.Argument(help="late-run, hatchery-predator, a TOML file or a saved .cultus result."),
    ] = "late-run",
    changes: o.SetOption = None,
    strategy: o.StrategyOption = None,
    search: Annotated[
        bool, typer.Option("--search", help="Also find the best rule, and include it.")
    ] = False,
    counts: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Fence counts by year, to set against the forecast."),
    ] = None,
    by: o.ByOption = None,
    at_least: o.AtLeastOption = None,
    at_most: o.AtMostOption = None,
    trials: Annotated[
        int | None,
        typer.Option(help="Simulated futures for each action.", show_default=str(defaults.TRIALS)),
    ] = None,
    precision: o.PrecisionOption = None,
    seed: Annotated[
        int | None,
        typer.Option(help="The same seed gives the same result.", show_default=str(defaults.SEED)),
    ] = None,
    threads: o.ThreadsOption = None,
    rule: o.RuleOption = None,
    lower: o.LowerOption = None,
    min_rate: o.MinRateOption = None,
    upper: o.UpperOption = None,
    max_rate: o.MaxRateOption = None,
    below: o.BelowOption = None,
    goal: o.GoalOption = None,
    rate: o.RateOption = None,
) -> None:
    """Write a report for a manager: a web page or a Word document, with the answer first."""
    from cultus._report.page import SAVED

    grid = (lower, min_rate, upper, max_rate)
    source: str | cultus.Scenario = scenario
    rules = None
    if Path(scenario).suffix.lower() != SAVED:
        source = o.scenario_from(scenario, changes)
        rules = o.rules_from(source, rule, grid, goal, rate, below)
    elif any([changes, rule, *grid, below, goal, rate]):
        raise InputError(
            f"{scenario}: is a finished result, so --set and the options for rules cannot change "
            "it. Leave them out, or give a scenario."
        )
    cultus.report(
        source,
        out,
        rules=rules,
        strategies=strategy or None,
        search=search,
        counts=counts,
        by=by,
        at_least=o.settings("--at-least", at_least),
        at_most=o.settings("--at-most", at_most),
        trials=trials,
        precision=precision,
        seed=seed,
        threads=threads,
    )
    note(f"Wrote {out}")
