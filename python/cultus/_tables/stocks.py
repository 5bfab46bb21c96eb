"""One table's rows as broods, gathered under the name of their stock."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from cultus._base.errors import InputError, suggest
from cultus._base.text import option, quoted
from cultus._tables import columns
from cultus._tables.ages import AgeSet, age_sets, total_ages
from cultus._tables.cells import text
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.females import female_shares
from cultus._tables.flags import NO
from cultus._tables.frames import FRAME
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.parts import part_columns, read_parts
from cultus._tables.plans import Plan
from cultus._tables.recruits import Recruits, choose_recruits, total_candidates
from cultus._tables.refusals import NoTable
from cultus._tables.run_columns import harvest_candidates, run_candidates
from cultus._tables.series import beside_spawners
from cultus._tables.spreads import cvs_of

_UNFINISHED = re.compile(r"(?i)(incomplete|partial)( (brood|returns?|recruit\w*)\b.*)?\.?")


@dataclass
class Brood:
    stock: str
    year: int
    where: str
    spawners: float | None
    classes: dict[int, Counts]  # by total age: 1.3 and 2.2 are both age 5
    female_share: float | None  # 1 where the spawners are of both sexes, and None if not known
    recruits: float | None = None
    smolts: float | None = None
    has_total: bool = False  # whether its table has a column for the total
    marked_unfinished: bool = False
    is_settled: bool = False  # whether it comes from a table that the reader made
    parts: dict[str, float | None] = field(default_factory=dict)  # jacks and hatchery fish
    more: dict[str, float | None] = field(default_factory=dict)  # of the calendar year


def match_stock(name: object, stocks: Iterable[str]) -> str:
    """The stock that `name` means: itself, in any case, or the only one with those words in it."""
    names = list(dict.fromkeys(stocks))
    found = stocks_like(name, names)
    if len(found) > 1:
        raise InputError(f"stock: {name!r} could be {quoted(found)}. Give one in full.")
    if not found:
        raise InputError(f"stock: {name!r} is not in the table. {suggest(name, names)}")
    return found[0]


def stocks_like(name: object, names: list[str]) -> list[str]:
    def spaced(words: object) -> str:
        return " " + " ".join(re.findall(r"[^\W_]+", str(words).casefold())) + " "

    return (
        [stock for stock in names if stock == name]
        or [stock for stock in names if spaced(stock) == spaced(name)]
        or [stock for stock in names if spaced(name) in spaced(stock)]
    )


def _choose(
    plan: Plan, options: Options, notes: Notes
) -> tuple[Counter, Column, Column | None, Recruits]:
    """The columns of spawners, smolts and recruits, and a counter to read them with."""
    table = plan.table
    if options.year_column is None and columns.is_other_year(plan.year):
        raise NoTable(
            f"{table.sheet.place} is laid out by {plan.year.label!r}, not by brood year, and a run "
            "by return year is not recruits. If these are brood years, say so with "
            f"{option('year_column')}.",
            [{"year_column": plan.year.label}],
        )
    spawners = columns.spawners_column(table, options, notes, or_index=True)
    smolts = columns.smolts_column(table, options, notes)
    sets = age_sets(table)
    counts = [
        spawners,
        *total_candidates(table, sets),
        *(c for s in sets if not s.needs_proof for c in s.codes),
    ]
    if options.recruits_column is not None:
        counts.append(columns.named(table, "recruits_column", options.recruits_column))
    counter = plan.counter(counts + ([smolts] if smolts else []), options, notes)
    chosen = choose_recruits(counter, sets, spawners, plan.by_brood, options, notes)
    return counter, spawners, smolts, chosen


def recruit_columns(plan: Plan, options: Options) -> set[Column]:
    """Those that are by brood, if any, and so are no part of a year's run."""
    try:
        # A year named for a run table is not thereby a brood year.
        plain = replace(plan, by_brood="brood" in plan.year.words)
        *_, chosen = _choose(plain, replace(options, year_column=None), Notes())
    except InputError:
        return set()
    return {*(chosen.ages.codes if chosen.ages else ()), *filter(None, [chosen.total])}


def read_rows(plan: Plan, wanted: set[str], options: Options, notes: Notes) -> list[Brood]:
    """Columns are chosen on the whole table, but only the wanted stocks' cells must be sound."""
    place = plan.table.sheet.place
    counter, spawners, smolts, chosen = _choose(plan, options, notes)
    roles = [column for column in (plan.year, spawners, chosen.total, smolts) if column]
    if len(set(roles)) < len(roles):
        raise InputError(f"{place}: one column is named for two things. Give each its own.")
    counter.check_units([spawners, chosen.first], options, notes)
    returns = [*filter(None, [chosen.total]), *(chosen.ages.codes if chosen.ages else ())]
    wholes = {"spawners": [spawners], "smolts": [smolts] if smolts else [], "recruits": returns}
    split = part_columns(counter, wholes)

    names, counter = plan.only(wanted, counter)
    table = counter.table
    nothing: Counts = [None] * len(names)
    escaped = counter.read(spawners, notes)
    totals = counter.read(chosen.total, notes) if chosen.total else nothing
    young = counter.read(smolts, notes) if smolts else nothing
    females = female_shares(counter, spawners, escaped, notes)
    escaped, females = _fill_empty_stocks(
        counter, names, spawners, escaped, females, options, notes
    )
    counter.check_size(names, escaped, options, notes)
    used = [f"stock from {columns.labels(plan.keys)}"] if plan.keys else []
    used += [f"brood year from {plan.year.label or 'the row names'!r}"]
    used += [f"spawners from {spawners.label!r}"]
    used += [f"recruits from {chosen.total.label!r}" if chosen.total else "recruits summed by age"]
    classes: list[dict[int, Counts]] = [{} for _ in names]
    for ages in filter(None, (chosen.ages, chosen.spare)):
        given = None if chosen.spare and ages.is_plain else options.age_notation
        rows, source = _classes(counter, ages, given, notes)
        used.append(source)
        # A row with no fish at all is in the notation of its stock.
        stocks = {name for name, row in zip(names, classes, strict=True) if _has_fish(row)}
        classes = [
            old if _has_fish(old) or (name in stocks and not _has_fish(new)) else new
            for name, old, new in zip(names, classes, rows, strict=True)
        ]
    if smolts and any(value is not None for value in young):
        used.append(f"smolts from {smolts.label!r}")
        notes.fact(
            "Smolts stay in the rows where the file has them, which may be their brood year or "
            "the year they left.",
            place,
        )
    returned = totals if chosen.total or not chosen.ages else counter.sums(chosen.ages)
    fish = {"spawners": escaped, "smolts": young, "recruits": returned}
    parts = read_parts(counter, split, fish, notes)
    used += [f"{name.replace('_', ' ')} from {split[name].label!r}" for name in parts]
    notes.fact(f"Read {', '.join(used)}.", place)
    more = _by_calendar_year(counter, escaped, chosen, notes)
    more |= beside_spawners(counter, spawners, notes)
    more["cv_spawners"] = cvs_of(counter, spawners, "escapement", notes)
    unfinished = _marked_unfinished(table)
    return [
        Brood(
            stock=names[at],
            year=counter.year(at),
            where=table.sheet.where(row),
            spawners=escaped[at],
            recruits=totals[at],
            smolts=young[at],
            classes=classes[at],
            has_total=chosen.total is not None,
            marked_unfinished=row in unfinished,
            female_share=females[at],
            parts={name: values[at] for name, values in parts.items()},
            more={name: values[at] for name, values in more.items()},
        )
        for at, row in enumerate(table.rows)
    ]


def _classes(
    counter: Counter, ages: AgeSet, notation: str | None, notes: Notes
) -> tuple[list[dict[int, Counts]], str]:
    """Each row's returns by total age, and the columns that gave them."""
    place = counter.table.sheet.place
    by_column, notation = total_ages(ages, notation, place)
    rows: list[dict[int, Counts]] = [{} for _ in counter.table.rows]
    for column, age in by_column.items():
        for row, fish in zip(rows, counter.read(column, notes, ages.unit), strict=True):
            row.setdefault(age, []).append(fish)
    if notation == "plain" and any(any(row.get(1, ())) for row in rows):
        notes.warning(
            "age_one", "Ages start at 1. They were read as total ages, not years at sea.", place
        )
    spelt = notation if notation == "plain" else notation.title()
    return rows, f"{spelt} ages from {ages.describe()}"


def _has_fish(classes: dict[int, Counts]) -> bool:
    return any(map(any, classes.values()))


def _fill_empty_stocks(
    counter: Counter,
    names: list[str],
    spawners: Column,
    escaped: Counts,
    females: Counts,
    options: Options,
    notes: Notes,
) -> tuple[Counts, Counts]:
    """Some stocks of a table have only their effective females counted."""

    def counted(values: Counts) -> set[str]:
        return {name for name, fish in zip(names, values, strict=True) if fish}

    empty = set(names) - counted(escaped)
    for column in columns.spawner_candidates(counter.table) if empty else ():
        found = empty & counted(counter.peek(column))
        if not found:
            continue
        said = f"Stocks with nothing in {spawners.label!r}"
        if options.spawners is None and "female" in column.words:
            own = counter.read(column, notes)
            escaped = [b if n in found else a for n, a, b in zip(names, escaped, own, strict=True)]
            females = [None if n in found else a for n, a in zip(names, females, strict=True)]
            said += f" took {column.label!r}, which counts only females, as their spawners."
            empty -= found
        else:
            said += f" have no spawners, though {column.label!r} has counts for them."
        for name in sorted(found):
            notes.warning(
                "spawners_column",
                f"{said} Choose a column with {option('spawners_column')}.",
                name,
                name,
            )
    return escaped, females


def _by_calendar_year(
    counter: Counter, escaped: Counts, chosen: Recruits, notes: Notes
) -> dict[str, Counts]:
    """What status and goals can use. Catch may be by brood, unless it makes up the year's run."""
    table, more = counter.table, dict[str, Counts]()
    found = [column for column in run_candidates(table) if column != chosen.total]
    runs = [counter.peek(column) for column in found]
    for column, fish in zip(found, runs, strict=True):
        pairs = [(run, n) for run, n in zip(fish, escaped, strict=True) if run and n]
        is_run = columns.qualifiers(column) - {"total"} == {"run"} and "brood" not in column.words
        if is_run and pairs and all(run >= 0.99 * n for run, n in pairs) and "run" not in more:
            more["run"] = fish
            notes.used.add(column.index)
    is_own = table.sheet.place == FRAME and table.columns[0].label == "stock"  # read back
    for column in harvest_candidates(table):
        caught = counter.peek(column)
        if (is_own and column.label == "harvest") or any(
            agree(r, summed([escaped, caught])) for r in runs
        ):
            notes.used.add(column.index)
            more["harvest"] = max(
                more.get("harvest", []), caught, key=lambda c: sum(filter(None, c))
            )
    return {name: [v if v is None or v >= 0 else None for v in own] for name, own in more.items()}


def _marked_unfinished(table: SheetTable) -> set[int]:
    rows = set()
    for column in table.columns:
        words = columns.qualifiers(column) - {"is", "recruits", "return"}
        of_returns = not column.words & {"spawners", "escapement", "smolts"}
        for row, cell in zip(table.rows, table.cells(column), strict=True):
            if (words == {"complete"} and text(cell).casefold() in NO) or (
                of_returns and isinstance(cell, str) and _UNFINISHED.fullmatch(cell)
            ):
                rows.add(row)
    return rows
