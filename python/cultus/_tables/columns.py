"""Which column holds the year, the stock, the spawners and the smolts, going by their names."""

from collections.abc import Callable, Iterable
from statistics import median

from cultus._base.errors import suggest
from cultus._base.text import option, quoted
from cultus._tables.ages import age_codes
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import to_number, to_year
from cultus._tables.options import COUNTS_ARE, Options
from cultus._tables.refusals import NoTable, Refusal, each
from cultus._tables.words import MEASURES, meanings, same_header, tokens, year_rank

_OTHER_YEARS = {"return", "run", "catch", "calendar", "smolts", "migration", "sample", "ocean"}
SPAWNERS = {"spawners", "escapement"}
WILD, TREND = "wild_spawners", "trend_spawners"
# Columns of numbers with one of these words count no fish.
_NOT_FISH = {
    *("derived", "year", "id", "stock", "cu", "age", "day", "days", "week", "month", "julian"),
    *("doy", "lat", "latitude", "lon", "long", "longitude", "temp", "temperature", "flow", "sst"),
    *("discharge", "level", "visits", "surveys", "effort", "hours", "km", "cpue", "broodstock"),
    *("redd", "redds", "eggs", "fry", "parr", "sample", "samples", "time", "life", "pdo", "npgo"),
}


def labels(columns: Iterable[Column]) -> str:
    return quoted(column.label for column in columns if column.label)


def qualifiers(column: Column) -> frozenset[str]:
    """The header's words, less footnote numbers and those that any column may carry."""
    return frozenset(word for word in column.words - {"brood", "year"} if not word.isdigit())


def is_by_age(column: Column) -> bool:
    found = age_codes(column)
    return found is not None and ("age" in column.words or "." in found[0][0] or not found[1])


def named(table: SheetTable, field: str, name: str) -> Column:
    """The column that an option names: by its whole header, or else by its lowest line."""
    tests: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.label == name,
        lambda column: same_header(column.label, name),
        lambda column: same_header(column.own, name),
    )
    for test in tests:
        found = [column for column in table.columns if column.label and test(column)]
        if len(found) == 1:
            return found[0]
        if found:
            text = f"{field}: {name!r} could be {labels(found)}. Give one in full."
            raise Refusal(text, each(field, (column.label for column in found)))
    headers = [column.label for column in table.columns if column.label]
    raise NoTable(f"{field}: {name!r} is not in {table.sheet.place}. {suggest(name, headers)}")


def ambiguous(table: SheetTable, what: str, candidates: Iterable[Column], field: str) -> Refusal:
    found = list(candidates)
    return Refusal(
        f"{table.sheet.place}: the {what} could be {labels(found)}. "
        f"Choose one with {option(field)}.",
        each(field, (column.label for column in found)),
    )


def distinct(table: SheetTable, columns: Iterable[Column]) -> list[Column]:
    """Copies of one column are no choice."""
    return list({tuple(table.cells(c)): c for c in reversed(list(columns))}.values())[::-1]


def without_false_totals(table: SheetTable, found: list[Column]) -> list[Column]:
    """TE and TR are total escapement and total return, unless a rival is the larger."""

    def size(column: Column) -> float:
        return median([*filter(None, (to_number(c, ".") for c in table.cells(column)))] or [0])

    return [
        column
        for column in found
        if tokens(column.label) not in (["te"], ["tr"]) or size(column) >= max(map(size, found))
    ]


def year_column(table: SheetTable, options: Options) -> tuple[Column, bool]:
    """The column, and whether it is known to hold brood years rather than just years."""
    if options.year_column is not None:
        return named(table, "year_column", options.year_column), True
    ranks = {}
    for column in table.columns:
        rank = year_rank(column.label.partition(" #")[0])
        if rank in (None, 2) and not column.words & _OTHER_YEARS:
            rank = rank if year_rank(column.own) is None else year_rank(column.own)
        if rank is not None and any(map(to_year, table.cells(column))):
            ranks[column] = rank
    if not ranks:
        return table.columns[table.year], False
    best = distinct(table, (column for column in ranks if ranks[column] == min(ranks.values())))
    if len(best) > 1:
        raise ambiguous(table, "brood year", best, "year_column")
    said = any("brood" in meanings(line) for line in [*table.titles, table.sheet.place])
    return best[0], ranks[best[0]] == 0 or said


def is_other_year(year: Column) -> bool:
    return bool(year.words & _OTHER_YEARS)


def unlabelled(table: SheetTable) -> list[Column]:
    """Columns that could be counts of fish, though their headers do not say of what."""

    def could_be_fish(column: Column) -> bool:
        values = {to_number(cell, ".") for cell in table.cells(column)} - {None}
        sizes = [value for value in values if value is not None]
        return (
            bool(sizes)
            and median(sizes) >= 0
            and (len(sizes) > 1 or len(table.rows) < 3 or _is_sparse(table, column))
        )

    return [
        column
        for column in table.columns
        if column.label
        and column.index != table.year
        and not column.words & (MEASURES | _NOT_FISH)
        and not is_by_age(column)
        and table.is_numeric(column)
        and could_be_fish(column)
    ]


def _is_sparse(table: SheetTable, column: Column) -> bool:
    """A code is the same in every row, where a stream that was counted once is blank."""
    return any(not to_number(cell, ".") for cell in table.cells(column))


def spawner_candidates(table: SheetTable, indices: bool = False) -> list[Column]:
    counts = [
        column
        for column in table.columns
        if not column.words & {"derived", "recruits", "smolts", "catch", "run", "r"}
        and not ("return" in column.words and column.words & SPAWNERS)
        and column.index != table.year
        and not is_by_age(column)
        and (indices or not column.label.startswith(("index_", TREND)))
        and table.is_numeric(column)
    ]
    found = [column for column in counts if column.words & SPAWNERS]
    short = ({"s"}, {"e"}, {"sp"}, {"s", "t"}, {"ssb"}, {"stock"}, {"effective", "female"})
    brief = [column for column in counts if qualifiers(column) - {"total"} in short]
    brief = brief or [column for column in counts if qualifiers(column) - {"total"} == {"female"}]
    likely = without_false_totals(table, found + brief)
    found = [column for column in found if column in likely]
    # Several numbered alike, as esc3 and esc4 are, are the ages of another column.
    numbered = [qualifiers(column) for column in found if age_codes(column)]
    whole = [c for c in found if not age_codes(c) or numbered.count(qualifiers(c)) < 2]
    return whole or brief or found


def spawners_column(
    table: SheetTable, options: Options, notes: Notes, or_index: bool = False
) -> Column:
    if options.spawners is not None:
        return named(table, "spawners_column", options.spawners)
    found = spawner_candidates(table) or spawner_candidates(table, indices=or_index)
    if not found:
        # A bare N is the run.
        others = [c for c in unlabelled(table) if qualifiers(c) or "n" not in tokens(c.label)]
        if table.sheet.reshaped and [column.label for column in others] == ["value"]:
            raise NoTable(
                f"Nothing in {table.sheet.place} says what its numbers count. Say whether they are "
                f"spawners, runs or smolts with {option('counts_are')}.",
                each("counts_are", COUNTS_ARE),
            )
        fix = f" Name it with {option('spawners_column')}." * bool(others)
        if several := len(others) > 1 and options.counts_are is None:
            fix += f" If they are stocks or parts, say what they count with {option('counts_are')}."
        raise NoTable(
            f"{table.sheet.place} has no column of spawners with numbers in it among "
            f"{labels(table.columns)}.{fix}",
            each("counts_are", ["spawners"] * several)
            + each("spawners_column", (column.label for column in others)),
        )
    found = distinct(table, found)
    whole = [column for column in found if qualifiers(column) <= {*SPAWNERS, "total"}]
    totals = [column for column in whole or found if "total" in column.words]
    best = whole or found
    # "Total escapement" beside "spawners" may differ by broodstock, so neither wins.
    if len(totals) == 1 and len({column.words & SPAWNERS for column in best}) == 1:
        best = totals
    if len(best) > 1:
        error = ambiguous(table, "spawners", found, "spawners_column")
        error.tries.append({"counts_are": "spawners"})
        raise error
    chosen = best[0]
    if whole:
        found = [column for column in found if "jack" not in column.words]  # a part of them
    if len(found) > 1:
        notes.warning(
            "spawners_column",
            f"Took {chosen.label!r} as spawners, not {labels(c for c in found if c != chosen)}. "
            f"Choose another with {option('spawners_column')}."
            + f" If one is the wild part, name it with {option('wild_column')}."
            * bool(totals),
            table.sheet.place,
        )
    elif chosen.words & {"female", "male", "effective", "hatchery", "jack", "broodstock", "id"}:
        notes.warning(
            "spawners_column",
            f"Took {chosen.label!r} as spawners. It counts only some of them, and benchmarks "
            "will be in the same terms.",
            table.sheet.place,
        )
    return chosen


def smolts_column(table: SheetTable, options: Options, notes: Notes) -> Column | None:
    if options.smolts_column is not None:
        return named(table, "smolts_column", options.smolts_column)
    found = [
        column
        for column in table.columns
        if "smolts" in column.words
        and not column.words & {"derived", "adult", "to", "hatchery", "recruits", *SPAWNERS}
        and ("age" not in column.words or age_codes(column))
        and year_rank(column.label) is None
        and table.is_numeric(column)
    ]
    found = distinct(table, found)
    best = [column for column in found if not age_codes(column)]
    if len(best) > 1:
        best = [column for column in best if qualifiers(column) <= {"smolts", "total"}]
    elif not best and found:
        # Ages are not summed: in a table by year of migration they come from different broods.
        best = [min(found, key=lambda column: (age_codes(column) or [[]])[0])]
    if len(found) > 1:
        took = f"Took {best[0].label!r} as smolts" if len(best) == 1 else "Left out the smolts"
        notes.warning(
            "smolts_column",
            f"{took}, of {labels(found)}. Choose with {option('smolts_column')}.",
            table.sheet.place,
        )
    return best[0] if len(best) == 1 else None


def reserved(table: SheetTable, label: str) -> Column | None:
    """A column under one of the reader's own headers, such as `WILD`."""
    return next((column for column in table.columns if column.label == label), None)
