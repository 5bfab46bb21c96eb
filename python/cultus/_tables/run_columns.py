"""Which columns of a run table hold the escapement, the harvest, the run and their CVs."""

import re
from dataclasses import dataclass, field

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables.ages import AgeSet, age_codes
from cultus._tables.columns import (
    ambiguous,
    distinct,
    is_by_age,
    labels,
    named,
    qualifiers,
    smolts_column,
    spawner_candidates,
    spawners_column,
    unlabelled,
)
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import to_number
from cultus._tables.options import Options
from cultus._tables.refusals import NoTable, Refusal, each
from cultus._tables.words import fold, meanings, tokens

# A "rec" harvest is recreational, though the word is read as "recruits".
_SECTORS = (
    "commercial comm sport recreational recruits subsistence subs sub personal use pu fsc first "
    "nations nation aboriginal indigenous tribal treaty marine ocean river inriver freshwater "
    "terminal preterminal pre troll net gillnet seine drift set test us usa u s canada canadian "
    "cdn can alaska alaskan ak below above lower upper fishery fisheries educational federal "
    "com dom domestic rod angling trap wheel coastal estuary"
)
_FISHERIES = {"catch", *_SECTORS.split()}
_NO_INDEX = {"derived", "stock", "cu", "population", "row", "year", "catch", "recruits"}
_RATES = {"er", "hr", "rate", "exploitation"}
_SPREADS = {"cv", "se", "sd"}
_SAYS_WHICH = {
    "escapement": {"escapement", "spawners", "s", "e"},
    "harvest": {"catch", "h", "c"},
    "run": {"run", "return"},
}


@dataclass
class RunColumns:
    escapement: Column | None
    harvest: list[Column]  # summed
    run: Column | None
    rate: Column | None = None  # of exploitation, where the file has neither harvest nor run
    indices: dict[str, Column] = field(default_factory=dict)
    adds_up: bool = False  # whether the run is the escapement plus the harvest
    run_by_age: AgeSet | None = None


def index_columns(table: SheetTable) -> dict[str, Column]:
    """Series that follow escapement, under headers such as `index_weir` or "Aerial index"."""
    found = {}
    for column in table.columns:
        words = tokens(column.label)
        at_an_end = len(words) > 1 and "index" in (words[0], words[-1])
        if at_an_end and not column.words & _NO_INDEX:
            name = "_".join(word for word in words if word != "index")
            if re.fullmatch(r"index_\w+", column.label):
                name = column.label.removeprefix("index_")
            if name and (table.is_numeric(column) or table.is_empty(column)):
                found[name] = column
    return found


def harvest_candidates(table: SheetTable) -> list[Column]:
    plain = [
        column
        for column in table.columns
        if not column.words & {"derived", "year", "escapement", "spawners", "run", "return", "id"}
        and not is_by_age(column)
        and table.is_numeric(column)
    ]
    found = [column for column in plain if "catch" in column.words and not age_codes(column)]
    # In n_H, the H is for hatchery.
    short = [
        column
        for column in plain
        if qualifiers(column) - {"total"} == {"c"}
        or qualifiers(column) - {"total"} - (_FISHERIES - {"recruits"}) == {"h"}
    ]
    return found or [column for column in short if "n" not in tokens(column.label)]


def run_candidates(table: SheetTable) -> list[Column]:
    """Columns whose name allows them to be the year's run. The numbers have the last word."""
    return [
        column
        for column in table.columns
        if not column.words & {"derived", "year", "smolts", "brood", "id"}
        and not age_codes(column)
        and (
            column.words & {"run", "return", "recruits"}
            or qualifiers(column) == {"total"}
            or (not qualifiers(column) and {"n", "abundance"} & set(tokens(column.label)))
        )
        and table.is_numeric(column)
    ]


def fraction_columns(table: SheetTable) -> list[Column]:
    """Those that could be read as CVs, standard errors, rates or indices."""
    return [
        column
        for column in table.columns
        if {*_SPREADS, "index"} & {*tokens(column.label)} or _is_rate(column)
    ]


def choose_columns(
    counter: Counter, recruits: set[Column], options: Options, notes: Notes, needs_spawners: bool
) -> RunColumns:
    table = counter.table
    indices = index_columns(table)
    escapement = None
    if options.spawners is not None or spawner_candidates(table):
        escapement = spawners_column(table, options, notes)
    elif indices:
        escapement = next((c for c in table.columns if c.label == "escapement"), None)
    indices = {name: column for name, column in indices.items() if column != escapement}
    escaped = counter.peek(escapement) if escapement else None

    if options.harvest_column:
        choices = [[named(table, "harvest_column", name) for name in options.harvest_column]]
        if rates := [column for column in choices[0] if _holds_rates(counter, column, escaped)]:
            if len(choices[0]) > 1 or escapement is None or options.run_column is not None:
                raise InputError(
                    f"{table.sheet.place}: {labels(rates[:1])} is a rate. Name it as the only "
                    "harvest, beside an escapement and with no run, or name harvests in fish."
                )
            return RunColumns(escapement, [], None, rates[0], indices)
    else:
        choices = _harvests(counter, [c for c in harvest_candidates(table) if c != escapement])
    if options.run_column is not None:
        runs = [named(table, "run_column", options.run_column)]
    else:
        used = {escapement, *recruits, *(column for choice in choices for column in choice)}
        runs = distinct(table, (column for column in run_candidates(table) if column not in used))
    if escaped is not None:
        for choice in choices:
            whole = summed([escaped, *map(counter.peek, choice)])
            fits = [run for run in runs if any(whole) and agree(counter.peek(run), whole)]
            # An in-river run and its own harvest add up too, but leave out the rest.
            all_there = choice is choices[0] and not any(map(_is_whole_run, runs))
            if fits and (_is_whole_run(fits[0]) or all_there):
                return RunColumns(escapement, choice, fits[0], None, indices, adds_up=True)

    # With no escapement, a run must at least hold its harvest.
    least = escaped or (summed([*map(counter.peek, choices[0])], blanks=0) if choices else None)
    run = _run(counter, runs, least, escaped is None, options, notes)
    harvest = _harvest(table, choices, notes) if run is None or len(choices) == 1 else []
    if escapement is None and run is not None and not harvest:
        harvest = _harvest(table, choices, notes)
    stands_alone = not needs_spawners and not unlabelled(table)
    stands_alone = stands_alone and bool(run or smolts_column(table, options, Notes()))
    if escapement is None and not (run and harvest) and not stands_alone:
        spawners_column(table, options, notes)  # refuses, and names the option
    rate = None if run or harvest else _rate(counter, notes)
    if run is None and len(choices) == len(harvest) == 1 and not options.harvest_column:
        _warn_if_one_fishery(table, harvest[0], notes)
    return RunColumns(escapement, harvest, run, rate, indices)


def _warn_if_one_fishery(table: SheetTable, column: Column, notes: Notes) -> None:
    if column.words & (_FISHERIES - {"catch"}):
        notes.warning(
            "harvest_column",
            f"{column.label!r} was taken as the whole harvest. If other fisheries take this "
            "stock, its runs are too small.",
            table.sheet.place,
        )


def other_removals(table: SheetTable, chosen: RunColumns) -> list[Column]:
    """Fish of the run that neither spawned nor were caught."""
    return [
        column
        for column in table.columns
        if re.search(r"brood ?stock|\btake\b|removals?|en ?route", " ".join(tokens(column.label)))
        and "derived" not in column.words
        and column not in (chosen.escapement, *chosen.harvest)
        and any(to_number(cell, ".") for cell in table.cells(column))
    ]


def _is_whole_run(column: Column) -> bool:
    words = qualifiers(column)
    return bool(words & {"run", "return"}) and words <= {"run", "return", "total", "adult"}


def _harvests(counter: Counter, found: list[Column]) -> list[list[Column]]:
    """Each way in which the columns could give the whole harvest, the likeliest first."""
    found = distinct(counter.table, found)
    if len(found) < 2:
        return [found] if found else []
    for column in found:
        parts = summed([counter.peek(other) for other in found if other != column], blanks=0)
        alike = len(found) == 2 and "total" not in column.words
        if not alike and agree(counter.peek(column), parts):
            return [[column]]
    whole = [column for column in found if qualifiers(column) <= {"catch", "total"}]
    whole = [column for column in whole if "total" in column.words] or whole
    if len(whole) == 1 and "total" in whole[0].words:
        return [whole]
    return [found, *([column] for column in found)]


def _harvest(table: SheetTable, choices: list[list[Column]], notes: Notes) -> list[Column]:
    if len(choices) < 2:
        return choices[0] if choices else []
    found = choices[0]
    kinds = [qualifiers(column) - {"catch", "h", "total"} for column in found]
    apart = all(a and not a <= b for a in kinds for b in kinds if a is not b)
    if not apart or not all(
        kind <= _FISHERIES | {"natural", "hatchery", "origin"} for kind in kinds
    ):
        headers = [column.label for column in found]
        raise Refusal(
            f"{table.sheet.place}: the harvest could be {labels(found)}. Choose one with "
            f"{option('harvest_column')}, or name several to have them summed.",
            each("harvest_column", [headers, *headers]),
        )
    notes.warning(
        "harvest_column",
        f"Summed {labels(found)} as the harvest. Choose others with {option('harvest_column')}.",
        table.sheet.place,
    )
    return found


def _run(
    counter: Counter, found: list[Column], escaped: Counts | None, is_alone: bool, options: Options,
    notes: Notes,
) -> Column | None:  # fmt: skip
    """The run, where no harvest bears it out."""
    table = counter.table
    if options.run_column is not None:
        return found[0]

    def holds_escapement(column: Column) -> bool:
        pairs = [
            (r, s) for r, s in zip(counter.peek(column), escaped or (), strict=False) if r and s
        ]
        return bool(pairs) and all(run >= 0.99 * spawners for run, spawners in pairs)

    def could_be(column: Column) -> bool:
        # "Run" says so outright. "Return" is as often by brood, and "N" may be a sample.
        return "recruits" not in column.words and (
            (_is_whole_run(column) and ("run" in column.words or is_alone))
            or ((_is_whole_run(column) or qualifiers(column) <= {"total"})
                and holds_escapement(column))
        )  # fmt: skip

    best = [column for column in found if could_be(column)]
    best = [column for column in best if "run" in column.words] or best
    best = [column for column in best if "total" in column.words] or best
    if len(best) > 1:
        raise ambiguous(table, "run", best, "run_column")
    if not best and (parts := [column for column in found if "run" in column.words]):
        notes.warning(
            "run_column",
            f"Left out {labels(parts)}, which may be only part of the run. To use one, name it "
            f"with {option('run_column')}.",
            table.sheet.place,
        )
    return best[0] if best else None


def _is_rate(column: Column) -> bool:
    rate = "er|u|hr|(exploitation|expl?|harvest|f) rate|exploitation"
    return bool(
        re.fullmatch(rf"(total |tot )?({rate})( total| tot)?", " ".join(tokens(column.label)))
    )


def _holds_rates(counter: Counter, column: Column, escaped: Counts | None = None) -> bool:
    """Whether a column of harvests is in shares of the run rather than in fish."""
    values = [*filter(None, counter.bare(column))]
    said = bool(_RATES & {*tokens(column.label)}) or "%" in column.label or _is_rate(column)
    # With no such header, a fraction of a fish beside hundreds of spawners can be nothing else.
    fractions = max(filter(None, escaped or ()), default=0) > 100 and max(values, default=1) < 1
    return (
        bool(values)
        and max(values) <= 100
        and (said or (fractions and counter.unit == 1 and not column.unit))
    )


def _rate(counter: Counter, notes: Notes) -> Column | None:
    table = counter.table
    found = [column for column in table.columns if _is_rate(column) and not table.is_empty(column)]
    partial = [
        column
        for column in table.columns
        if _RATES & {*tokens(column.label)}
        and ("rate" not in tokens(column.label) or column.words & {"catch", "exploitation"})
        and _holds_rates(counter, column)
    ]
    if partial and not found:
        notes.warning(
            "harvest_column",
            f"Left out {labels(partial)}, which may cover only some fisheries. To use one as the "
            f"whole exploitation rate, name it with {option('harvest_column')}.",
            table.sheet.place,
        )
    found = distinct(table, [column for column in found if "total" in column.words] or found)
    if len(found) > 1:
        raise NoTable(
            f"{table.sheet.place}: the exploitation rate could be {labels(found)}. Choose one with "
            f"{option('harvest_column')}.",
            each("harvest_column", (column.label for column in found)),
        )
    return found[0] if found else None


def spread_column(
    table: SheetTable, column: Column | None, role: str
) -> tuple[Column, bool] | None:
    """The column of this one's CVs or standard errors, and whether it holds CVs.

    A count that was worked out has no column, and only a header that names its role is its CV.
    """
    spreads = {c: _SPREADS.intersection(tokens(c.label.partition(" #")[0])) for c in table.columns}
    counts = {word for other, kind in spreads.items() if not kind for word in other.words}
    ranked = []
    for other, kind in spreads.items():
        if len(kind) != 1 or other == column or table.is_empty(other):
            continue
        rest = " ".join(w for w in tokens(other.label.partition(" #")[0]) if w not in kind)
        about = {"run"} if rest == "n" else meanings(rest) - {"total"}
        if "derived" in about:
            continue  # of a rate, or on the log scale
        by_role = bool(about) and about <= _SAYS_WHICH.get(role, set())
        ranks: tuple[bool, ...] = (by_role and "cv" in kind,)
        if column is not None:
            names_another = about & counts or any(about & own for own in _SAYS_WHICH.values())
            ranks = (
                rest == " ".join(tokens(column.label)),
                by_role or (bool(about) and about == meanings(column.label) - {"total"}),
                not names_another and 0 < other.index - column.index <= 1 + _follows(table, other),
            )
        if any(ranks):
            ranked.append((ranks.index(True), "cv" not in kind, other.index))
    if not ranked:
        return None
    _, is_error, index = min(ranked)
    return table.columns[index], not is_error


def _follows(table: SheetTable, column: Column) -> bool:
    """As a CV follows its standard error."""
    return fold(table.columns[column.index - 1].own).partition(" #")[0] in _SPREADS
