"""Columns of fish whose headers do not say what was counted, as under the names of rivers."""

from dataclasses import replace

from cultus._base.text import option
from cultus._tables.cells import text
from cultus._tables.columns import SPAWNERS, labels, spawner_candidates, unlabelled
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.run_columns import harvest_candidates, index_columns, run_candidates
from cultus._tables.words import COUNTED_AT, MEASURES, meanings, tokens, year_rank


def with_labels(table: SheetTable, options: Options, notes: Notes) -> SheetTable:
    """The user says what they count. Or else a header, a title or the file's name may."""
    if options.spawners_column or spawner_candidates(table) or not (found := unlabelled(table)):
        return table
    measure, place = options.counts_are, table.sheet.place
    if measure is None:
        runs = run_candidates(table)
        if index_columns(table) or (runs and harvest_candidates(table)):
            return table
        beside = any(c.words & MEASURES for c in table.columns if _is_count(table, c))
        banners = [column.above for column in table.columns]
        said = _measure_in(banners) or _measure_in(table.titles) or _measure_in(table.prose())
        methods = [c for c in table.columns if "method" in tokens(c.label)]
        said = said or _measure_in([*{text(cell) for c in methods for cell in table.cells(c)}])
        named = _measure_in([table.sheet.name]) or _measure_in([table.sheet.file])
        if said != "smolts" != named and (counted := [c for c in found if c.words & COUNTED_AT]):
            measure, found, code, why = (
                "spawners",
                counted,
                "spawners_column",
                "how they were counted",
            )
        elif beside or (said or named) in (None, "catch"):
            return table
        elif said:
            measure, code, why = said, "spawners_column", "the words around the table"
        else:
            measure, code, why = named, "counts_assumed", "the name of the file or sheet alone"
        notes.warning(
            code,
            f"Took {labels(found)} as {measure}, going by {why}. Confirm or change that with "
            f"{option('counts_are')}, or name one column with {option('spawners_column')}.",
            place,
        )
    assert measure is not None
    columns = [replace(c, words=c.words | {measure}) if c in found else c for c in table.columns]
    if table.sheet.reshaped and len(found) == 1:
        # Under years across the top, the rows' labels were no measures after all.
        stock = frozenset({"stock"})
        columns = [replace(c, words=stock) if c.label == "measure" else c for c in columns]
    return replace(table, columns=columns)


def _is_count(table: SheetTable, column: Column) -> bool:
    is_year = column.index == table.year or year_rank(column.label) is not None
    return not is_year and "derived" not in column.words and table.is_numeric(column)


def _measure_in(lines: list[str]) -> str | None:
    """What the words say was counted, if they name one thing only."""
    words = {word for line in lines for word in meanings(line)}
    found = {
        "spawners" if w in SPAWNERS else "run" if w == "return" else w for w in words & MEASURES
    }
    if "spawners" in found and words & {"spring", "summer", "fall", "winter", "late", "early"}:
        found.discard("run")  # as in "fall run"
    if not found and words & COUNTED_AT and not words & {"fry", "juvenile", "juveniles", "parr"}:
        return "spawners"
    return found.pop() if len(found) == 1 and found != {"recruits"} else None
