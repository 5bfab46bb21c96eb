"""Columns that mark broods as unfit for a spawner-recruit curve."""

import re
from dataclasses import replace

from cultus._tables.cells import text
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import is_missing, is_number
from cultus._tables.words import fold, tokens

EXCLUDED = "excluded"
_LEAVES_OUT = {
    *("exclude", "excluded", "exclusion", "excl", "omit", "omitted", "drop", "dropped", "ignore"),
    *("remove", "censor", "censored"),
}
_KEEPS = {"use", "useflag", "used", "usable", "include", "included", "incl", "keep"}
# With any other word, as in "include jacks", the column tells of something else.
_OF_A_BROOD = {
    *("from", "fit", "fits", "fitting", "model", "models", "modelling", "modeling", "sr", "s", "r"),
    *("analysis", "analyses", "spawners", "escapement", "recruits", "return", "stock", "derived"),
    *("brood", "year", "data", "row", "is", "to", "ricker", "this", "yn", "y", "reason"),
}
_SAYS_OUT = re.compile(r"(?i)(exclude|omit|do not use|don't use)")
_SAYS_IN = re.compile(r"(?i)(include|keep\b|use$|ok$)")
NO = {"0", "n", "no", "f", "false"}


def with_flags(table: SheetTable, notes: Notes) -> SheetTable:
    """One column, of 1 where any flag excludes the row, stands for them all."""
    flags = {column: own for column in table.columns if (own := _marks(table, column))}
    # A count of fish under this header must not pass for the flags.
    counts = [c for c in table.columns if c.label == EXCLUDED and c not in flags]
    renamed = [replace(c, label=f"{c.label} fish") if c in counts else c for c in table.columns]
    table = replace(table, columns=renamed)
    if not flags:
        return table
    notes.fact(
        f"Read {EXCLUDED} from {', '.join(repr(c.label) for c in flags)}.", table.sheet.place
    )
    marks = [float(any(row)) for row in zip(*flags.values(), strict=True)]
    return table.without(flags).with_column(EXCLUDED, marks, {"derived"})


def _marks(table: SheetTable, column: Column) -> list[bool]:
    """By row, or nothing if the column is no flag."""
    words = set(tokens(column.label))
    leaves_out, keeps = words & _LEAVES_OUT, words & _KEEPS
    if not (leaves_out or keeps or words & {"flag", "status"}):
        return []
    cells = ["" if is_missing(cell) else fold(text(cell)) for cell in table.cells(column)]
    if not (leaves_out or keeps) or column.words - _LEAVES_OUT - _KEEPS - _OF_A_BROOD:
        # Then only cells that say so outright will do.
        marks = [bool(_SAYS_OUT.match(cell)) for cell in cells]
        return marks if any(marks) and (words & {"flag", "status"} or "include" in cells) else []
    if any(cell not in ("", "0", "1") and is_number(cell) for cell in set(cells)):
        return []
    if leaves_out and not (keeps or {"not", "no"} & words):
        return [bool(cell) and cell not in NO and not _SAYS_IN.match(cell) for cell in cells]
    return [cell in NO or bool(_SAYS_OUT.match(cell)) for cell in cells]
