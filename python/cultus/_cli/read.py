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
        metavar="FILE", help="A brood or run table: CSV, TSV, xlsx, xls, ods, rds, rda or Parquet."
    ),
]
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "sheet": (str, "NAME", "Read this sheet, or object of an R file, only."),
    "stock_column": (list[str], "HEADER", "The column of stock names. Repeat it to join several."),
    "year_column": (str, "HEADER", "The column of years."),
    "spawners_column": (str, "HEADER", "The column of spawners or escapement."),
    "recruits_column": (str, "HEADER", "The column of each brood's total returns."),
    "smolts_column": (str, "HEADER", "The column of smolts."),
    "harvest_column": (list[str], "HEADER", "A run table's harvest. Repeat it to sum several."),
    "run_column": (str, "HEADER", "A run table's column of each year's whole run."),
    "age_notation": (str, "NAME", "european (1.3 is age 5), gilbert-rich (42 is age 4) or plain."),
    "return_age": (int, "YEARS", "The age of every fish, if a run table has no ages: 2 for pinks."),
    "sample_size": (float, "FISH", "The effective size of a run table's yearly age samples."),
    "unit": (float, "FISH", "Fish in one unit, such as 1000, if no header says."),
    "missing": (list[str], "CODE", "A code that stands for no count, such as -1. Repeatable."),
    "decimal": (str, "MARK", "The decimal mark: . or ,"),
    "encoding": (str, "NAME", "The encoding of a text file, such as cp1252."),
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
        bool, typer.Option("--runs", help="Print the run table, by calendar year, not the broods.")
    ] = False,
    form: FormatOption = Format.table,
    *,
    reading: dict[str, Any],
) -> None:
    """Read a brood table or a run table as an agency saved it, and print it tidy."""
    from cultus._base.errors import InputError
    from cultus._tables import read_broods, read_runs

    for name in ("recruits_column", "smolts_column") if runs else ("sample_size",):
        if name in reading:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag}: has no use {'with' if runs else 'without'} --runs.")
    show((read_runs if runs else read_broods)(file, stock=stock or None, **reading), form)
