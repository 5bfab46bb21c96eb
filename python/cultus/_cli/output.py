"""Tables on standard output, or in a file."""

import errno
import json
import math
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cultus._base.errors import InputError
from cultus._base.text import printable
from cultus._cli.destinations import sparing_the_rest, write
from cultus._model.rule_keys import all_keys

if TYPE_CHECKING:
    import polars as pl


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the table.")]

# What users gave is shown in full, so that two different rules never print alike.
_EXACT = ("belief", "required")
_EXACT_BY_RULES = (*all_keys(), "value")
_PLAIN = ("year", "brood_year", "origin", "trial", "action")
_WIDE = 100


def show(table: "pl.DataFrame", form: Format, out: Path | None = None) -> None:
    from cultus._base.export import csv_text, export

    if out is not None:
        write(out, lambda path: export(table, path))
    elif form is Format.csv:
        print_result(csv_text(table), end="")
    elif form is Format.json:
        rows = [
            {key: _json_safe(v) for key, v in row.items()} for row in table.iter_rows(named=True)
        ]
        print_result(json.dumps(rows, indent=1))
    else:
        print_result(_as_text(table))


def print_result(text: str, end: str = "\n") -> None:
    with sparing_the_rest():
        try:
            print(text, end=end, flush=True)
        except OSError as error:
            # What is left in the buffer would fail again as Python exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            # A closed pipe is a reader, such as `head`, that has seen enough.
            on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
            if not (isinstance(error, BrokenPipeError) or on_windows):
                raise InputError(f"Standard output cannot be written: {error.strerror}.") from None


def _json_safe(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_text(table: "pl.DataFrame") -> str:
    """A few wide rows are turned on their side. Nothing is ever cut off."""
    columns = [
        [printable(name), *_cells(table, name)]
        for name in table.columns
        if not (name.endswith("_se") and name[:-3] in table.columns)
        and not (name in all_keys() and 0 < table[name].null_count() == len(table))
    ]
    if len(table) <= 4 and sum(max(map(len, column)) + 2 for column in columns) > _WIDE:
        columns = [list(row) for row in zip(*columns, strict=True)]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in zip(*columns, strict=True)
    )


def _cells(table: "pl.DataFrame", name: str) -> list[str]:
    exact = name in _EXACT or (name in _EXACT_BY_RULES and "min_rate" in table.columns)
    # In a table of changes, each row is of a different quantity.
    kinds = (
        table["name"] if name in ("before", "after") and "topic" in table else [name] * len(table)
    )
    cells = [_cell(value, kind, exact) for value, kind in zip(table[name], kinds, strict=True)]
    if f"{name}_se" in table.columns:
        errors = [_cell(value, name, False) for value in table[f"{name}_se"]]
        cells = [
            cell if error == "-" else f"{cell} +/- {error}"
            for cell, error in zip(cells, errors, strict=True)
        ]
    return cells


def _cell(value: Any, name: str, exact: bool) -> str:
    if value is None or value == "":
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float) or name in _PLAIN:
        return printable(str(value).removesuffix(".0" * isinstance(value, float)))
    if exact:
        return f"{value:,}".removesuffix(".0")
    if name.startswith(("p_", "extra_", "probability")):
        return f"{value:.4f}"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
