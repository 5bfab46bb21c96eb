"""`cultus read`, and the reader's options for every command that takes a table of counts."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from cultus._cli.option_groups import Flag, option_group
from cultus._cli.output import Format, FormatOption, show

FileArgument = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="Counts by year: CSV, TSV, xlsx, xls, ods, rds, rda or Parquet."
    ),
]
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "sheet": (str, "NAME", "Read this sheet, or object of an R file, only."),
    "stock_column": (list[str], "HEADER", "The column of stock names. Repeat it to join several."),
    "year_column": (str, "HEADER", "The column of years."),
    "spawners_column": (
        list[str],
        "HEADER",
        "The spawners or escapement. Repeat it to sum several.",
    ),
    "recruits_column": (str, "HEADER", "The column of each brood's total returns."),
    "smolts_column": (str, "HEADER", "The column of smolts."),
    "harvest_column": (list[str], "HEADER", "A run table's harvest. Repeat it to sum several."),
    "run_column": (str, "HEADER", "A run table's column of each year's whole run."),
    "wild_column": (str, "HEADER", "The wild spawners, in fish or as a share."),
    "hatchery_column": (str, "HEADER", "The hatchery spawners, in fish or as a share."),
    "ignore_column": (list[str], "HEADER", "A column to set aside. Repeatable."),
    "counts_are": (str, "WHAT", "spawners, run or smolts, under headers that only name stocks."),
    "season_year": (str, "start|end", "Which year of a season such as 1996/97 is its own."),
    "repeat_spawners": (str, "excluded|included", "Whether they count among the recruits."),
    "assumed_harvest_rate": (float, "SHARE", "For years with no harvest: 0 if nobody fished."),
    "age_notation": (str, "NAME", "european (1.3 is age 5), gilbert-rich (42 is age 4) or plain."),
    "return_age": (int, "YEARS", "The age of every fish, if a run table has no ages: 2 for pinks."),
    "sample_size": (float, "FISH", "The effective size of a run table's yearly age samples."),
    "unit": (float, "FISH", "Fish in one unit, such as 1000, if no header says."),
    "missing": (list[str], "CODE", "A code that stands for no count, such as -1. Repeatable."),
    "decimal": (str, "MARK", "The decimal mark: . or ,"),
    "encoding": (str, "NAME", "The encoding of a text file, such as cp1252."),
    "separator": (str, "MARK", "Between the cells of a text file: , ; | tab or space."),
    "options_file": (str, "FILE", "Saved options. By default, FILE.cultus.toml beside the file."),
}


def reader_options(*, without: tuple[str, ...] = ()) -> Callable[[Callable[..., None]], Any]:
    """Gives a command the reader's flags. Those that the user sets arrive in its `reading`."""
    flags = {name: Flag(*own, "Reading the file") for name, own in _OPTIONS.items()}
    return option_group("reading", {name: flags[name] for name in flags if name not in without})


@reader_options()
def read(
    file: FileArgument,
    stock: Annotated[
        list[str] | None,
        typer.Option("--stock", metavar="NAME", help="Keep this stock only. May be repeated."),
    ] = None,
    runs: Annotated[
        bool, typer.Option("--runs", help="Print only the run table, by calendar year.")
    ] = False,
    broods: Annotated[bool, typer.Option("--broods", help="Print only the brood table.")] = False,
    save_options: Annotated[
        bool,
        typer.Option("--save-options", help="Keep the options beside the file, for next time."),
    ] = False,
    form: FormatOption = Format.table,
    *,
    reading: dict[str, Any],
) -> None:
    """Read any file of counts as an agency saved it, say what it holds, and print it tidy."""
    import cultus
    from cultus._tables.own_table import without_empty_columns

    if runs + broods + save_options > 1:
        raise cultus.InputError("Give only one of --runs, --broods and --save-options.")
    for name in ("recruits_column", "smolts_column") * runs + ("sample_size",) * broods:
        if name in reading:
            flag = "--" + name.replace("_", "-")
            raise cultus.InputError(f"{flag}: has no use with {'--runs' if runs else '--broods'}.")
    if runs or broods:
        view = cultus.read_runs if runs else cultus.read_broods
        show(view(file, stock=stock or None, **reading), form)
        return
    table = cultus.read(file, stock=stock or None, save_options=save_options, **reading)
    if form == Format.table:
        table = without_empty_columns(table)
    elif table["recruits"].null_count() < len(table):
        # Programs that read this command's brood tables know the year by this name.
        table = table.with_columns(brood_year="year")
    show(table, form)
