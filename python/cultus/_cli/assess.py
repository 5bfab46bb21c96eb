"""`cultus assess` and `cultus status`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cultus
from cultus._base import defaults
from cultus._base.errors import InputError
from cultus._base.notices import collecting
from cultus._cli import options as o
from cultus._cli import read
from cultus._cli.destinations import OutOption, ReportOption, destination, note, write
from cultus._cli.fit import FemaleShareOption
from cultus._cli.option_groups import option
from cultus._cli.output import Format, FormatOption, show
from cultus._cli.standard import LEAVING_OUT, standard_options

if TYPE_CHECKING:
    import polars as pl

_TARGETS, _STOCK, _MODEL = "Targets", "About the stock", "The model"


class TableName(StrEnum):
    summary = "summary"
    projections = "projections"
    reference_points = "reference-points"
    status = "status"
    groups = "groups"
    groups_by_year = "groups-by-year"
    covariates = "covariates"
    what_if = "what-if"
    escapements = "escapements"
    changes = "changes"
    count_changes = "count-changes"
    notices = "notices"
    warnings = "warnings"


_StocksOption = Annotated[o.Texts, option("--stock", "NAME", "Repeatable. By default, all.")]
PathsOption = Annotated[
    Path | None,
    destination("Write each trial's spawners, at the lowest rate or under the best rule."),
]
_AbsoluteOption = Annotated[
    bool,
    typer.Option(
        "--absolute/--index",
        help="Whether the counts are of a whole unit, or are an index or a part of one.",
        rich_help_panel=_STOCK,
    ),
]


@read.reader_options()
@standard_options()
def assess(
    file: read.FileArgument,
    out: ReportOption = None,
    stocks: _StocksOption = None,
    rates: Annotated[
        o.Texts, option("--rate", "VALUES", "A,B,C or FIRST:LAST:STEP. By default, 0:0.8:0.05.")
    ] = None,
    scenario: Annotated[
        Path | None, destination("Write one stock's scenario, for further work.", ".toml")
    ] = None,
    groups: Annotated[
        Path | None,
        option("--groups", "FILE", "A table of the stocks to keep, with each one's group."),
    ] = None,
    paths: PathsOption = None,
    save: Annotated[
        Path | None, destination("Save the assessment, for show and for next year's --since.")
    ] = None,
    since: Annotated[
        Path | None, option("--since", "FILE", "A saved assessment. Say what has changed since.")
    ] = None,
    table: Annotated[
        TableName, typer.Option(metavar="NAME", help=f"One of {', '.join(TableName)}.")
    ] = TableName.summary,
    form: FormatOption = Format.table,
    probability: Annotated[
        float, option("--probability", "P", "Required of recovery, and of the goal.", _TARGETS)
    ] = defaults.PROBABILITY,
    absolute: _AbsoluteOption = True,
    rough_counts: Annotated[
        bool, option("--rough-counts", "", "Counts are from the air or on foot.", _STOCK)
    ] = False,
    female_share: FemaleShareOption = None,
    curve: Annotated[
        str | None,
        option("--curve", "median|mean", "Of the reference points. Alaska's is mean.", _MODEL),
    ] = None,
    policy: Annotated[
        str, option("--policy", "canada|alaska", "With alaska, it is an escapement goal review.")
    ] = "canada",
    harvest_rate_sd: Annotated[
        float, option("--harvest-rate-sd", "SD", "Of the actual rate about its target.", _MODEL)
    ] = defaults.HARVEST_RATE_SD,
    trials: Annotated[
        int, option("--trials", "COUNT", "Futures for each stock and rate.", _MODEL)
    ] = defaults.ASSESSMENT_TRIALS,
    seed: o.SeedOption = defaults.SEED,
    workers: Annotated[int | None, typer.Option(help="By default, up to one a core.")] = None,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Assess every stock of a file: its status, its escapement goal, and what fishing would do.

    An option that starts with NAME: is for that stock alone, and may be repeated.
    """
    if table in (TableName.changes, TableName.count_changes) and not since:
        raise InputError(f"--table: {table} needs --since, with an assessment that --save wrote.")
    if scenario and policy == "alaska":
        raise InputError("--scenario: a goal review has no projection. Leave out --policy.")
    if scenario:
        _require_one_stock(file, stocks, female_share, reading)
    found = cultus.assess(
        file,
        stocks=stocks or None,
        rates=o.numbers("--rate", rates) or None,
        groups=groups,
        probability=probability,
        absolute=absolute,
        rough_counts=rough_counts,
        curve=defaults.CURVE if curve is None else curve,
        policy=policy,
        since=since,
        female_share=female_share,
        harvest_rate_sd=harvest_rate_sd,
        trials=trials,
        seed=seed,
        workers=workers,
        **standard,
        **reading,
    )
    shown = getattr(found, table.name)()
    if table is TableName.summary and form is Format.table:
        shown = brief(shown)
    show(shown, form)
    if since:
        _tell_changes(found)
    write(save, found.save)
    write(out, found.report)
    write(paths, lambda path: cultus.export(found.paths(), path))
    write(scenario, lambda path: found.scenario().save(path))


def brief(summary: "pl.DataFrame") -> "pl.DataFrame":
    """A terminal gets the main figures, rounded. CSV and JSON have every column in full."""
    import polars as pl

    if summary["status"].is_null().all():
        rounded = pl.col("s_msy", "goal_lower", "goal_upper").round_sig_figs(3).round()
        current = pl.col("^(current_goal|years)_.*$")
        has_goal = summary["current_goal_lower"].is_not_null().any()
        return summary.select("stock", "year", "spawners", rounded, *[current] * has_goal)
    fish = pl.col("spawners", "lower", "upper", "s_msy", "goal_lower", "goal_upper")
    return summary.select("stock", "year", "status", fish.round_sig_figs(3).round(), "highest_rate")


def _tell_changes(found: "cultus.Assessment") -> None:
    from cultus._assess.public import work_of
    from cultus._assess.sections.changes import account

    note(account(work_of(found).changes or {}))


def _require_one_stock(
    file: Path, stocks: o.Texts, female_share: float | None, reading: dict[str, Any]
) -> None:
    """Reading is quick beside fitting, so the refusal need not wait for the work."""
    from cultus._stocks.history import histories

    with collecting():
        count = len(histories(file, stocks or None, reading, female_share=female_share))
    if count > 1:
        raise InputError(
            f"--scenario: holds one stock, and not {count}. Choose it with --stock, or put them "
            "all in one scenario with cultus mixed."
        )


@read.reader_options(without=("sample_size",))
@standard_options("lower", "upper", "benchmarks", "generation", "dominant_year", *LEAVING_OUT)
def status(
    file: read.FileArgument,
    stocks: _StocksOption = None,
    absolute: _AbsoluteOption = True,
    cyclic: Annotated[
        bool, option("--cyclic", "", "Set the last dominant year against the benchmarks.", _STOCK)
    ] = False,
    smooth_short: Annotated[
        bool, option("--smooth-short", "", "Take the short-term trend of generational means.")
    ] = False,
    smooth_long: Annotated[
        bool, option("--smooth-long", "", "Take the long-term trend of generational means.")
    ] = False,
    short_years: Annotated[
        int | None, option("--short-years", "YEARS", "By default, three generations.")
    ] = None,
    female_share: FemaleShareOption = None,
    latest: Annotated[bool, option("--latest", "", "Give each stock's last year only.")] = False,
    form: FormatOption = Format.table,
    out: OutOption = None,
    *,
    standard: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """The Wild Salmon Policy's rapid status and COSEWIC's decline, by year, from spawners alone.

    An option that starts with NAME: is for that stock alone, and may be repeated.
    """
    table = cultus.status(
        file,
        stocks=stocks or None,
        absolute=absolute,
        cyclic=cyclic,
        smooth_short=smooth_short,
        smooth_long=smooth_long,
        short_years=short_years,
        female_share=female_share,
        **standard,
        **reading,
    )
    show(table.unique("stock", keep="last", maintain_order=True) if latest else table, form, out)
