"""Which columns hold recruits: a total, its parts by age, or both."""

import re
from dataclasses import dataclass, replace
from statistics import median

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables.ages import AgeSet, age_codes
from cultus._tables.calendar import check_not_run, check_not_sample, warn_if_run
from cultus._tables.columns import (
    ambiguous,
    distinct,
    is_by_age,
    labels,
    named,
    qualifiers,
    unlabelled,
    without_false_totals,
)
from cultus._tables.counts import Counter, Counts, agree
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.options import AGE_NOTATIONS, Options
from cultus._tables.parts import part_in
from cultus._tables.refusals import NoTable, Refusal, each

_NOT_RECRUITS = {"derived", "spawners", "escapement", "smolts", "catch", "s", "sp", "calendar"}
_OF_ONE_YEAR = {"inriver", "other"}
# A little above the ages' sum, these are other things than a total with minor ages.
_NOT_MINOR_AGES = {"hatchery", "aeq", "equivalent", "equivalents", "upper", "high", "bound", "run"}
_SEA_AGES = {"sw", "msw", "grilse"}
# A spreadsheet may turn the ages 1.1 to 4.5 into days of January to May.
_DATE = re.compile(r"(?i)\d{4}-\d\d-\d\d|\d/\d+/\d|^[\d. -]*(jan|feb|mar|apr|may)[\d. -]*$")


@dataclass(frozen=True)
class Recruits:
    total: Column | None
    ages: AgeSet | None
    spare: AgeSet | None = None  # in another notation, for the rows that have no `ages`

    @property
    def first(self) -> Column:
        """The total, or else the first age with the unit of them all."""
        if self.total is not None:
            return self.total
        assert self.ages is not None
        return replace(next(iter(self.ages.codes)), unit=self.ages.unit)


def total_candidates(table: SheetTable, sets: list[AgeSet]) -> list[Column]:
    """Columns whose name allows them to be a brood's total."""
    parts = {column for ages in sets if not ages.needs_proof for column in ages.codes}
    return [
        column
        for column in table.columns
        if not column.words & _NOT_RECRUITS
        and not ("year" in column.words and "brood" not in column.words)
        and not ("return" in column.words and column.words & _OF_ONE_YEAR)
        and not is_by_age(column)
        and column not in parts
        and ("recruits" in column.words or "run" not in column.words)
        and (
            column.words & {"recruits", "return"}
            or qualifiers(column) - {"age"} in ({"r"}, {"r", "t"}, {"r", "total"}, {"total"})
        )
        and (table.is_numeric(column) or table.is_empty(column))
    ]


def choose_recruits(
    counter: Counter,
    sets: list[AgeSet],
    spawners: Column,
    by_brood: bool,
    options: Options,
    notes: Notes,
) -> Recruits:
    table = counter.table
    sets = [ages for ages in sets if spawners not in ages.codes and holds_counts(counter, ages)]
    if options.age_notation is None:
        sets = [ages for ages in sets if not _are_estimates(counter, ages, sets, notes)]
    if options.recruits_column is not None:
        total = named(table, "recruits_column", options.recruits_column)
        sets = [ages for ages in sets if total not in ages.codes]
        warn_if_run(counter, total, spawners, by_brood, notes)
        return Recruits(total, *_choose_ages(counter, sets, [total], notes))

    found = [column for column in total_candidates(table, sets) if column != spawners]
    found = without_false_totals(table, found)
    whole = [column for column in found if not part_in(column)]
    if sets or any(not column.words & {"natural", "hatchery"} for column in whole):
        found = whole
    at_sea = [c for c in table.columns if c.words & _SEA_AGES and not c.words & _NOT_RECRUITS]
    if len(at_sea) > 1:
        found = [column for column in found if column not in at_sea]
    ages, spare = _choose_ages(counter, sets, [c for c in found if not table.is_empty(c)], notes)
    chosen = Recruits(_choose_total(counter, found, ages, spawners, notes), ages, spare)
    if chosen.total is None and ages is None:
        runs = [c for c in table.columns if "run" in c.words and table.is_numeric(c)]
        why = f" A run by return year, as {labels(runs)} seems to be, is not recruits." * bool(runs)
        if len(at_sea) > 1:
            why += f" {labels(at_sea)} are by years at sea, so add a column of their sum."
        raise NoTable(
            f"{table.sheet.place} has no column of recruits among {labels(table.columns)}.{why} "
            f"Name the returns from each brood with {option('recruits_column')}.",
            each("recruits_column", (c.label for c in unlabelled(table) if c != spawners)),
        )
    if ages and not (chosen.total and chosen.total.words & {"recruits", "return", "r"}):
        check_not_sample(counter, ages, spawners, by_brood)
    check_not_run(counter, chosen.total, ages, spawners, by_brood, notes)
    if chosen.total is None and ages is not None:
        _check_whole(counter, ages, spawners, notes)
    return chosen


def _are_estimates(counter: Counter, ages: AgeSet, sets: list[AgeSet], notes: Notes) -> bool:
    """Numbered columns may be quantiles or versions of the total, each about as large as it."""
    codes = {code for each in ages.codes.values() for code in each}
    if ages.are_quantiles:
        return True
    if ages.say_age or not ages.words:
        return False
    totals = [counter.peek(total) for total in total_candidates(counter.table, sets)]
    if any("." in code for code in codes) or any(agree(counter.sums(ages), t) for t in totals):
        return False
    parts = [fish for fish in map(counter.peek, ages.codes) if any(fish)]
    if len(parts) < 2:
        return False
    if any(all(agree(part, total, 0.3) for part in parts) for total in totals):
        return True
    full = [[*filter(None, row)] for row in zip(*parts, strict=True) if all(row)]
    if len(full) < 5 or sum(max(row) < 1.5 * min(row) for row in full) < 0.9 * len(full):
        return False
    # Versions are numbered from 1 or 2. Older ages may well come in fixed, nearly equal shares.
    if codes & {"1", "2"}:
        return True
    notes.warning(
        "age_columns",
        f"{ages.describe()} were read as ages, though they are always of like size. If each is an "
        f"estimate of the whole, name one with {option('recruits_column')}.",
        counter.table.sheet.place,
    )
    return False


def holds_counts(counter: Counter, ages: AgeSet) -> bool:
    """False for empty columns, and for shares, which add up to 1 or 100 in finished broods."""
    sums = [total for total in counter.sums(ages) if total]
    scale = ages.unit or counter.unit
    shares = any(
        2 * sum(abs(total / scale - whole) <= 0.025 * whole for total in sums) >= len(sums)
        and max(sums, default=0) <= 1.1 * whole * scale
        for whole in (1, 100)
    )
    cells = (cell for column in ages.codes for cell in counter.table.cells(column))
    return not shares and not any(isinstance(cell, str) and "%" in cell for cell in cells)


def _choose_ages(
    counter: Counter, sets: list[AgeSet], totals: list[Column], notes: Notes
) -> tuple[AgeSet | None, AgeSet | None]:
    """The recruits by age, and any set in another notation that fills the rows they leave."""
    place = counter.table.sheet.place
    sums = [counter.sums(ages) for ages in sets]
    peeked = [counter.peek(total) for total in totals]
    fits = [at for at in range(len(sets)) if any(agree(sums[at], total) for total in peeked)]
    usable = fits or [at for at, ages in enumerate(sets) if not ages.needs_proof]
    outright = [
        fish
        for column, fish in zip(totals, peeked, strict=True)
        if column.words & {"recruits", "r"}
    ]
    for at in usable[:] if outright and not fits else ():
        if not sets[at].words and not any(_are_parts(sums[at], total) for total in outright):
            usable.remove(at)
            notes.warning(
                "age_columns",
                f"Left out {sets[at].describe()}: they are no parts of the recruits.",
                place,
            )
    if not usable:
        return None, None
    rank = min(sets[at].rank for at in usable)
    best = [at for at in usable if sets[at].rank == rank]
    first = best[0]
    spare = [
        at
        for at, ages in enumerate(sets)
        if ages.is_plain != sets[first].is_plain
        and (at in usable or not ages.needs_proof)
        and any(b and not a for a, b in zip(sums[first], sums[at], strict=True))
        and (
            agree(sums[first], sums[at])
            or not any(a and b for a, b in zip(sums[first], sums[at], strict=True))
        )
    ][:1]
    apart = [at for at in usable if at not in spare and not agree(sums[at], sums[first])]
    # Where the others hold the ages that this one lacks, summing it alone would lose fish.
    codes = {code[0] for code in sets[first].codes.values()}
    rest = [at for at in apart if codes.isdisjoint(code[0] for code in sets[at].codes.values())]
    if not fits and (rest or set(best) & set(apart)):
        which = " or ".join(sets[at].describe() for at in usable)
        if not totals:
            raise InputError(
                f"{place}: the recruits by age could be {which}. Keep one set, or add a total "
                f"and name it with {option('recruits_column')}."
            )
        notes.warning(
            "age_columns",
            f"Left out the ages: they could be {which}, and none adds up to the total. "
            "Check that the last broods have finished returning.",
            place,
        )
        return None, None
    if apart and not fits:
        others = " or ".join(sets[at].describe() for at in apart)
        notes.warning(
            "age_columns", f"Took {sets[first].describe()} as recruits by age, not {others}.", place
        )
    return sets[first], sets[spare[0]] if spare else None


def _are_parts(sums: Counts, totals: Counts) -> bool:
    """Ages that lack some of a total still follow it, as a year's run or sample does not."""
    ratios = [parts / whole for parts, whole in zip(sums, totals, strict=True) if parts and whole]
    return sum(0.5 <= ratio <= 1.05 for ratio in ratios) >= 0.8 * len(ratios) or len(ratios) < 5


def _choose_total(
    counter: Counter, found: list[Column], ages: AgeSet | None, spawners: Column, notes: Notes
) -> Column | None:
    table = counter.table
    filled = distinct(table, (column for column in found if not table.is_empty(column)))
    found = filled or ([] if ages else found[:1])
    outright = [column for column in found if column.words & {"recruits", "r"}]
    if ages:
        sums = counter.sums(ages)
        fits = [column for column in found if agree(counter.peek(column), sums)]
        best = [column for column in fits if column in outright][:1] or fits[:1]
        whole = [c for c in outright if qualifiers(c) <= {"recruits", "r", "total"}]
        best = best if best and (best[0] in outright or not whole) else whole or best
        if not best and (larger := _just_above(counter, ages, spawners, notes)):
            notes.warning(
                "recruits_column",
                f"Took {larger.label!r} as recruits: it is always a little above the sum of the "
                f"ages, as a total with minor ages is. Choose another with "
                f"{option('recruits_column')}.",
                table.sheet.place,
            )
            return larger
        if not best and found:
            notes.warning(
                "recruits_column",
                f"Summed the ages, since they do not add up to {labels(found)}. To use a column "
                f"instead, name it with {option('recruits_column')}.",
                table.sheet.place,
            )
            return None
    else:
        # A bare "Total" with no ages beside it could be the total of anything.
        found = [column for column in found if qualifiers(column) - {"age"} != {"total"}]
        best = outright or found
        whole = [c for c in best if qualifiers(c) <= {"recruits", "return", "r", "total"}]
        # Hatchery fish are not natural recruits.
        wild = [c for c in best if c.words & {"natural", "hatchery"} == {"natural"}]
        has_part = any(part_in(column) == "hatchery_recruits" for column in table.columns)
        best = wild if len(wild) == 1 and not (whole and has_part) else whole or best
    best = [column for column in best if "total" in column.words] or best
    best = [column for column in best if not age_codes(column)] or best
    if len(best) > 1:
        error = ambiguous(table, "recruits", found, "recruits_column")
        if all(map(age_codes, best)):
            raise Refusal(
                f"{error} If they are ages, say so with {option('age_notation')}.",
                error.tries + each("age_notation", AGE_NOTATIONS),
            )
        raise error
    if best and len(found) > 1:
        notes.warning(
            "recruits_column",
            f"Took {best[0].label!r} as recruits, not {labels(c for c in found if c != best[0])}. "
            f"Choose another with {option('recruits_column')}.",
            table.sheet.place,
        )
    elif best and best[0].words & {"female", "male", "hatchery", "jack"}:
        notes.warning(
            "partial_recruits",
            f"Took {best[0].label!r} as recruits, a part only.",
            table.sheet.place,
        )
    return best[0] if best else None


def _just_above(counter: Counter, ages: AgeSet, spawners: Column, notes: Notes) -> Column | None:
    """A total under any header is known by its numbers."""
    sums, found = counter.sums(ages), []
    for column in counter.table.columns:
        if column.label and column != spawners and not column.words & _NOT_RECRUITS:
            pairs = zip(counter.peek(column), sums, strict=True)
            ratios = [whole / parts for whole, parts in pairs if whole and parts]
            near = sum(0.995 <= ratio <= 1.3 for ratio in ratios)
            if near >= max(5, 0.85 * len(ratios)) and 1.001 < median(ratios) <= 1.2:
                found.append(column)
    found = [c for c in found if c.index != counter.table.year and c not in ages.codes]
    if others := [column for column in found if column.words & _NOT_MINOR_AGES]:
        found = [column for column in found if column not in others]
        notes.warning(
            "recruits_column",
            f"Passed over {labels(others)}, a little above the sum of the ages. To use it as the "
            f"recruits, name it with {option('recruits_column')}.",
            counter.table.sheet.place,
        )
    if len(found := distinct(counter.table, found)) > 1:
        raise ambiguous(counter.table, "recruits", found, "recruits_column")
    return found[0] if found else None


def _check_whole(counter: Counter, ages: AgeSet, spawners: Column, notes: Notes) -> None:
    """Before ages are summed, look for one whose header was not understood."""
    table = counter.table
    first, last = (pick(column.index for column in ages.codes) for pick in (min, max))
    for column in table.columns:
        if column in ages.codes or column == spawners or column.index == table.year:
            continue
        if agree(counter.peek(column), counter.sums(ages)):
            continue
        inside, beside = first < column.index < last, column.index in (first - 1, last + 1)
        garbled = not qualifiers(column) - {"age"} and not age_codes(column)
        # An unnamed first column is row names, and an unnamed last one is often a sum.
        suspect = garbled and (inside or (beside and bool(column.own)))
        if (suspect or _DATE.search(column.own)) and table.is_numeric(column):
            raise InputError(
                f"{table.sheet.place}: column {column.index + 1}, headed {column.own!r}, seems to "
                "be one of the ages, but its age cannot be read. Correct the header, or name a "
                f"total with {option('recruits_column')}."
            )
        rest = column.words & {"other", "jack", "older"} and not column.words & _NOT_RECRUITS
        if part_in(column) and not inside and (column.label == "jacks" or not rest):
            continue
        if (rest or (inside and not age_codes(column))) and table.is_numeric(column):
            notes.warning(
                "partial_recruits",
                f"{column.label!r} has no age and was not added to the recruits.",
                table.sheet.place,
            )
    if len(ages.codes) == 1 or ages.rank == 2:
        notes.warning(
            "partial_recruits", f"Recruits count {ages.describe()} only.", table.sheet.place
        )
