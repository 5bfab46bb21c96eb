"""Columns of fish whose headers do not say what was counted, as under the names of rivers."""

from cultus._base.text import option
from cultus._tables.cells import text
from cultus._tables.columns import SPAWNERS, is_by_age, labels, spawner_candidates, unlabelled
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.run_columns import harvest_candidates, index_columns, run_candidates
from cultus._tables.words import COUNTED_AT, MEASURES, meanings, tokens, year_rank

_OF_SEXES = {"female", "male", "jack", "other", "total"}


def with_labels(table: SheetTable, options: Options, notes: Notes) -> SheetTable:
    """The user says what they count. Or else a header, a title or the file's name may."""
    known, place = spawner_candidates(table), table.sheet.place
    if not known and not options.names_a_run and (returning := _returning_spawners(table)):
        took = f"Took {labels(returning)} as spawners. If they are returns before fishing, name "
        if options.recruits_column is None and not options.spawners_column:
            notes.warning("spawners_column", f"{took}one with {option('run_column')}.", place)
        return table.reworded({column: column.words - {"return"} for column in returning})
    if options.spawners_column or not (found := unlabelled(table)):
        return table
    beside = any(c.words & MEASURES for c in table.columns if _is_count(table, c))
    measure = options.counts_are
    if known:
        # Bare females pass for spawners, and then so do the males beside them.
        if beside or {frozenset({"female"}), frozenset({"male"})} - {c.words for c in found}:
            return table
        measure, found = measure or "spawners", [c for c in found if c.words <= _OF_SEXES]
    if measure is None:
        runs = run_candidates(table)
        if index_columns(table) or (runs and harvest_candidates(table)):
            return table
        banners = [column.above for column in table.columns]
        said = _measure_in(banners) or _measure_in(table.titles) or _measure_in(table.prose())
        methods = [c for c in table.columns if "method" in tokens(c.label)]
        said = said or _measure_in([*{text(cell) for c in methods for cell in table.cells(c)}])
        named = _measure_in([table.sheet.name]) or _measure_in([table.sheet.file])
        if said != "smolts" != named and (counted := [c for c in found if c.words & COUNTED_AT]):
            measure, code, why = "spawners", "spawners_column", "how they were counted"
            found = counted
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
    words = {column: column.words | {measure} for column in found}
    if table.sheet.reshaped and len(found) == 1:
        # Under years across the top, the rows' labels were no measures after all.
        words |= {c: frozenset({"stock"}) for c in table.columns if c.label == "measure"}
    return table.reworded(words)


def _returning_spawners(table: SheetTable) -> list[Column]:
    """Under "Spawner returns", which are spawners only where no other column is."""
    found = [c for c in table.columns if "return" in c.words and c.words & SPAWNERS]
    return [column for column in found if _is_count(table, column) and not is_by_age(column)]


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
