"""Counts that a file gives only in pieces gain a column of the whole, which stands for them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from cultus._base.text import option
from cultus._tables.ages import age_codes
from cultus._tables.columns import SPAWNERS, labels, named, spawner_candidates
from cultus._tables.counts import Counts, agree, are_percentages, summed
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import to_number
from cultus._tables.options import Options
from cultus._tables.plans import Plan
from cultus._tables.words import MEASURES, PART_WORDS, fold, tokens

# Each way of splitting a count: its classes, by the words for them. Two classes make a whole.
BY_SPAWNING = {"maiden": "maiden", "m": "maiden", "repeat": "repeat", "k": "repeat"}
_SPLITS = (
    BY_SPAWNING,
    {"female": "female", "f": "female", "male": "male", "m": "male", "jack": "", "other": ""},
    {"adult": "adult", "jack": "jack"},
    {"grilse": "1", "small": "1", "sw": "", "msw": "more", "large": "more"},
)
_AT_SEA = {"sw", "msw", "grilse"}
_SEA_AGE = re.compile(r"(\d) ?\+? ?sw\b")
_NOT_SPLIT = {"derived", "effective", "smolts"}
_PLAIN = {"total", "brood", "year"}


def with_wholes(plan: Plan, options: Options, notes: Notes) -> Plan:
    """Sums the sexes, the sea ages and the like, and the columns that the user names together."""
    if len(options.spawners_column) > 1:
        parts = [named(plan.table, "spawners_column", name) for name in options.spawners_column]
        fish = plan.counter(parts, options, notes).sum_of(parts, notes)
        return _with_sum(plan, parts, options.spawners or "", {"spawners"}, fish, notes)
    for split in _SPLITS:
        groups = list(split_groups(plan.table, split, options))
        if _are_own_shares(plan.table, groups):
            continue
        for shared, classes in groups:
            plan = _merged(plan, shared, classes, options, notes)
    return plan


_Group = tuple[frozenset[str], dict[Column, str]]


def split_groups(table: SheetTable, split: dict[str, str], options: Options) -> Iterator[_Group]:
    """Columns whose headers differ only in their class, with the words that they share."""
    given = {options.spawners, options.recruits_column, options.run_column, *options.harvest_column}
    groups: dict[tuple[frozenset[str], str], dict[Column, str]] = {}
    for column in table.columns:
        own, shared = column.words & split.keys(), column.words.difference(split)
        if "grilse" in split and fold(column.label) == "salmon":
            own = frozenset({"msw"})  # as Atlantic salmon are called beside grilse
        kinds = {split[word] for word in own}
        kind = max(kinds, default="")
        if sea_age := "sw" in own and _SEA_AGE.search(fold(column.label)):
            kind, shared = sea_age[1], shared - {sea_age[1]}
        age = "" if "sw" in own else str((age_codes(column) or [""])[0])
        is_count = shared & {*MEASURES, "s", "sp", "r"} and not shared & _NOT_SPLIT
        is_age = age and not any(word in fold(column.label) for word in ("length", "weight", "cv"))
        if own and len(kinds - {""}) < 2 and (is_count or is_age):
            groups.setdefault((shared - {"total"}, age), {})[column] = kind
    for (shared, age), classes in groups.items():
        if "more" in classes.values():  # fish of two sea winters are among those of several
            classes = {c: kind for c, kind in classes.items() if kind in ("1", "more")}
        present = [kind for kind in classes.values() if kind]
        # An age may lack a class that the other ages have.
        others = {k for (_, at), own in groups.items() if at for k in own.values()} if age else ()
        is_whole = len({*present, *others} - {""}) > 1 and len(set(present)) == len(present)
        if is_whole and not any(named_by(given, column) for column in classes):
            yield shared, classes


def named_by(given: set[str | None], column: Column) -> bool:
    return any(name and fold(name) in (fold(column.label), fold(column.own)) for name in given)


def _are_own_shares(table: SheetTable, groups: list[_Group]) -> bool:
    """The ages of each sex cannot be summed if each sex's make up a whole."""
    ages: dict[str, list[Counts]] = {}
    for _, classes in groups:
        for column, kind in classes.items():
            if age_codes(column) and "sw" not in column.words:
                ages.setdefault(kind, []).append([to_number(c, ".") for c in table.cells(column)])
    sums = [summed(parts, blanks=0) for parts in ages.values()]
    return bool(sums) and all(
        are_percentages(own) or agree(own, [1.0] * len(own), 0.025) for own in sums
    )


def _merged(
    plan: Plan, shared: frozenset[str], classes: dict[Column, str], options: Options, notes: Notes
) -> Plan:
    table, parts = plan.table, list(classes)
    code = None if _AT_SEA & parts[0].words else age_codes(parts[0])
    if len({part.unit for part in parts}) > 1 or not any(map(table.is_numeric, parts)):
        return plan
    counter = plan.counter(parts, options, notes)
    jacks = [part for part in parts if "jack" in part.words and shared & SPAWNERS]
    sums = summed([*map(counter.peek, parts)], blanks=0)
    for whole in table.columns:
        if whole in parts or not table.is_numeric(whole) or "derived" in whole.words - shared:
            continue
        is_alike = whole.words - _PLAIN == shared - _PLAIN and bool(age_codes(whole)) == bool(code)
        is_sum = whole.words & (shared & MEASURES | {"total"}) and agree(counter.peek(whole), sums)
        if is_alike or (is_sum and not code):
            notes.fact(f"{labels(parts)} are parts of {whole.label!r}.", table.sheet.place)
            if not whole.words & MEASURES:
                table = table.reworded({whole: whole.words | shared})
            # Females may stand in for a stock that has no total, and jacks have a use of their own.
            kept = [*jacks, *(part for part in parts if "effective" in part.words)]
            return replace(plan, table=table.without(set(parts) - set(kept)))
    if jacks and None in (n for n, s in zip(counter.peek(jacks[0]), sums, strict=True) if s):
        text = f"{labels(jacks)} was not counted in every year, so the spawners are without jacks."
        notes.warning("spawners_column", text, table.sheet.place)
        plan, parts, jacks = replace(plan, table=table.without(jacks)), [*{*parts} - {*jacks}], []
        if len(parts) == 1:
            return plan
    if code:
        fish = summed([counter.read_bare(part, notes) for part in parts], blanks=0)
    else:
        fish = counter.sum_of(parts, notes)
    if "return" in shared and not plan.by_brood and any(p.words & _AT_SEA for p in parts):
        shared = shared - {"return"} | {"run"}  # sea ages do not date a fish to its brood
    plan = _with_sum(plan, parts, summed_label(shared, code and code[0][0]), shared, fish, notes)
    if jacks and not shared & PART_WORDS:
        young = counter.read_bare(jacks[0], notes)
        plan = replace(plan, table=plan.table.with_column("jacks", young, {"jack"}, jacks[0].unit))
    return plan


def summed_label(shared: frozenset[str], age: str | None) -> str:
    words = sorted(word for word in shared - {"age", "derived"} if not word.isdigit())
    return " ".join([*words, f"age {age}" if age else "summed"])


def _with_sum(
    plan: Plan, parts: list[Column], label: str, words: set[str] | frozenset[str], fish: Counts,
    notes: Notes,
) -> Plan:  # fmt: skip
    notes.fact(f"Summed {labels(parts)} as {label!r}.", plan.table.sheet.place)
    table = plan.table.without(parts).with_column(label, fish, words, parts[0].unit)
    return replace(plan, table=table)


def with_one_series(plan: Plan, options: Options, notes: Notes) -> Plan:
    """A database may file each year's count under whichever column suited its survey."""
    table, parts = plan.table, {"female", "male", "jack", "hatchery", "effective", "trend"}
    found = [column for column in spawner_candidates(table) if not column.words & parts]
    if options.spawners or not found:
        return plan
    others = [
        column
        for column in table.columns
        if column not in found
        and not column.words & parts
        and (
            tokens(column.label) in (["max", "estimate"], ["best", "estimate"])
            or ("return" in column.words and column.words & {"inriver", "other"})
        )
        and table.is_numeric(column)
    ]
    if not others:
        return plan
    counter = plan.counter([*found, *others], options, notes)
    fish, used = counter.bare(found[0]), [found[0]]
    for column in (*found[1:], *others):
        own = counter.bare(column)
        overlap = any(a and b for a, b in zip(fish, own, strict=True))
        if column.unit == used[0].unit and (not overlap or agree(fish, own, 0.1)):
            fish = [b if a is None else a for a, b in zip(fish, own, strict=True)]
            used.append(column)
    if fish == counter.bare(found[0]):
        return plan
    read = zip(*(counter.read_bare(column, notes) for column in used), strict=True)
    fish = [next((n for n in row if n is not None), None) for row in read]
    notes.warning(
        "counts_merged",
        f"No one column has the spawners of every year, so each year took the first of "
        f"{labels(used)} that is filled. They may not be comparable. To use one alone, name it "
        f"with {option('spawners_column')}.",
        table.sheet.place,
    )
    table = table.without(used).with_column("spawners, merged", fish, {"spawners"}, used[0].unit)
    return replace(plan, table=table)
