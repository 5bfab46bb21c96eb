"""The ages of each year's run, as counts of an effective sample."""

import re
from dataclasses import dataclass
from statistics import median

from cultus._base.text import option
from cultus._tables.ages import AgeSet, total_ages
from cultus._tables.cells import text
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.refusals import Refusal, each
from cultus._tables.words import tokens

SAMPLE_SIZE = 100.0
_ROUNDING = 0.025  # by which shares may miss their sum in silence
_MINOR_AGES = 0.05  # and with a warning
LARGEST_SAMPLE = 5_000
_EFFECTIVE = re.compile(
    r"(ages?)?(efn|ess|neff|effn|neffective|eff(ective)?(n|ss|samples?(size)?))(ages?)?"
)

Sample = dict[int, float]  # empty for a year that was not sampled


@dataclass(frozen=True)
class Totals:
    """What a year's ages might add up to, by row."""

    escapement: Counts
    harvest: Counts

    @property
    def run(self) -> Counts:
        return summed([self.escapement, self.harvest])


def read_samples(
    counter: Counter,
    sets: list[AgeSet],
    names: list[str],
    totals: Totals,
    options: Options,
    notes: Notes,
) -> tuple[list[Sample], str | None]:
    """A sample for each row, and the columns that gave them."""
    place = counter.table.sheet.place
    of_catch = [ages for ages in sets if "catch" in ages.words]
    of_spawners = [ages for ages in sets if ages.words & {"escapement", "spawners"}]
    of_run = [ages for ages in sets if ages not in of_catch + of_spawners]
    if not of_run and not of_spawners:
        if of_catch:
            notes.warning(
                "age_columns", "The ages are of the harvest alone, and were left out.", place
            )
        return [{} for _ in names], None

    def read(found: list[AgeSet]) -> tuple[list[Sample], str]:
        # Sets that share no row are no rivals: each stock may have its own notation.
        filled = (map(bool, summed([*map(counter.bare, a.codes)], blanks=0)) for a in found)
        if any(sum(row) > 1 for row in zip(*filled, strict=True)):
            found = [_one_set(counter, found)]
        each = [_samples(counter, ages, names, totals, options, notes) for ages in found]
        samples = [max(row, key=len) for row in zip(*each, strict=True)]
        return samples, " and ".join(ages.describe() for ages in found)

    samples, source = read(of_run or of_spawners)
    if not of_run and len(of_catch) == 1:
        caught, more = read(of_catch)
        rows = zip(samples, caught, totals.escapement, totals.harvest, strict=True)
        return [_weighted(*row) for row in rows], f"{source} and {more}"
    if not of_run:
        notes.warning(
            "age_columns",
            "The ages of the escapement were taken for those of the whole run.",
            place,
        )
    return samples, source


def _one_set(counter: Counter, sets: list[AgeSet]) -> AgeSet:
    """Several sets are no choice where they give the same shares, as counts and percentages do."""

    def main_share(ages: AgeSet) -> Counts:
        parts = [counter.bare(column) for column in ages.codes]
        main = max(parts, key=lambda part: sum(filter(None, part)))
        pairs = zip(main, summed(parts, blanks=0), strict=True)
        return [part / whole if part and whole else None for part, whole in pairs]

    best = max(sets, key=lambda ages: ("run" in ages.words, len(ages.codes)))
    rivals = [ages for ages in sets if ("run" in ages.words) == ("run" in best.words)]
    if not all(a is best or agree(main_share(a), main_share(best), 0.03) for a in rivals):
        raise Refusal(
            f"{counter.table.sheet.place}: the ages of the run could be "
            f"{' or '.join(ages.describe() for ages in rivals)}. Keep one set of columns.",
            each(
                "ignore_column",
                ([c.label for a in rivals if a is not kept for c in a.codes] for kept in rivals),
            ),
        )
    return best


def _weighted(
    spawned: Sample, caught: Sample, escapement: float | None, harvest: float | None
) -> Sample:
    if not (spawned and caught and escapement and harvest):
        return spawned
    first, second = sum(spawned.values()), sum(caught.values())
    rate = harvest / (harvest + escapement)
    return {
        age: round((1 - rate) * spawned.get(age, 0) + rate * caught.get(age, 0) * first / second, 6)
        for age in {*spawned, *caught}
    }


def _samples(
    counter: Counter,
    ages: AgeSet,
    names: list[str],
    totals: Totals,
    options: Options,
    notes: Notes,
) -> list[Sample]:
    table = counter.table
    by_column, notation = total_ages(ages, options.age_notation, table.sheet.place)
    rows: list[Sample] = [{} for _ in names]
    for column, age in by_column.items():
        for row, value in zip(rows, counter.read_bare(column, notes), strict=True):
            row[age] = row.get(age, 0) + (value or 0.0)
    for at in counter.spoilt(by_column):
        rows[at] = {}
    sizes = _sizes(counter, notes) if options.sample_size is None else [None] * len(names)
    if notation == "plain" and any(row.get(1) for row in rows):
        notes.warning(
            "age_one",
            "Ages start at 1. They were read as total ages, not years at sea.",
            table.sheet.place,
        )
    words = {word for column in ages.codes for word in tokens(column.label)}
    marked = any("%" in text(c) for k in ages.codes for c in [k.label, *table.cells(k)[:50]])
    as_shares = marked or bool(words & {"pct", "percent", "percentage", "perc", "prop"})
    stocks: dict[str, list[int]] = {}
    for at, (name, row) in enumerate(zip(names, rows, strict=True)):
        if any(row.values()):
            stocks.setdefault(name, []).append(at)
    samples: list[Sample] = [{} for _ in names]
    wholes = (totals.run, totals.escapement, totals.harvest)
    for own in stocks.values():
        sums = [sum(rows[at].values()) for at in own]
        fish: Counts = [total * (ages.unit or counter.unit) for total in sums]
        in_fish = any(agree(fish, [whole[at] for at in own], 0.05) for whole in wholes)
        whole = None if in_fish and not as_shares else _whole(sums, as_shares)
        if not whole and not in_fish and median(sums) > LARGEST_SAMPLE and len(set(sums)) > 2:
            in_fish = True
            notes.warning(
                "age_samples",
                f"{ages.describe()} do not add up to the run, and are too many for a sample. "
                "Only their shares were used. If they are the returns from each brood, name the "
                f"brood years with {option('year_column')} in read_broods.",
                table.sheet.place,
            )
        for at, total in zip(own, sums, strict=True):
            counted = not whole and not in_fish
            if whole and abs(total / whole - 1) > _ROUNDING:
                could_be_counts = whole == 100 and not as_shares
                counted = could_be_counts and all(v.is_integer() for v in rows[at].values())
                if not _is_usable(counter, at, total, whole, counted, notes):
                    continue
            size = options.sample_size or (total if whole == 100 else SAMPLE_SIZE)
            if counted:
                size = min(total, options.sample_size or total)
            size = min(given, total) if counted and (given := sizes[at]) else sizes[at] or size
            samples[at] = {age: round(n * size / total, 12) for age, n in rows[at].items()}
        if (whole or in_fish) and not any(sizes):
            notes.fact(
                f"The ages stand for a sample of {options.sample_size or SAMPLE_SIZE:g} fish a "
                f"year. Set another size with {option('sample_size')}.",
                table.sheet.place,
            )
    return samples


def _sizes(counter: Counter, notes: Notes) -> Counts:
    """Each year's effective sample, if a column gives it."""
    table = counter.table
    for column in table.columns:
        if _EFFECTIVE.fullmatch("".join(tokens(column.label))) and table.is_numeric(column):
            notes.fact(
                f"Read the ages' effective samples from {column.label!r}.", table.sheet.place
            )
            return counter.read_bare(column, notes)
    return [None] * len(table.rows)


def _whole(sums: list[float], as_shares: bool) -> int | None:
    """What shares should add up to: 1, or 100 for percentages. None if they are not shares."""
    if median(sums) < 1.5:
        return 1
    near = sum(abs(total / 100 - 1) <= _ROUNDING for total in sums)
    return 100 if as_shares or 2 * near > len(sums) else None


def _is_usable(
    counter: Counter, at: int, total: float, whole: int, counted: bool, notes: Notes
) -> bool:
    where = counter.where(at)
    if counted:
        notes.warning(
            "age_samples",
            "Ages that do not add up to 100, as most years' do, were read as counts of fish aged.",
            where,
        )
    elif abs(total / whole - 1) <= _MINOR_AGES:
        notes.warning(
            "age_samples", f"Age shares that do not quite sum to {whole} were scaled to it.", where
        )
    else:
        counter.drop(at, f"the age shares sum to {total:.4g}, not {whole}", notes)
        return False
    return True
