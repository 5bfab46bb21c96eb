"""Repeat spawners, which are parents each time but are recruits only once."""

from dataclasses import replace

from cultus._tables.ages import age_codes, sample_sets
from cultus._tables.columns import SPAWNERS, labels, qualifiers, spawner_candidates
from cultus._tables.counts import Counts, summed
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.origins import is_share
from cultus._tables.plans import Plan
from cultus._tables.refusals import spelt
from cultus._tables.spreads import proportions
from cultus._tables.sums import BY_SPAWNING, split_groups, summed_label

REPEAT_SHARE = "repeat_share"
_Found = tuple[SheetTable, list[Column], Counts]


def with_repeat_share(plan: Plan, options: Options, notes: Notes) -> Plan:
    """The share of each run that has spawned before, which rebuilt broods then leave out."""
    if options.repeat_spawners == "included":
        return plan
    if not (found := _by_age(plan, options, notes) or _of_all_ages(plan, options, notes)):
        return plan
    table, repeats, shares = found
    if options.repeat_spawners is None:
        notes.warning(
            "repeat_spawners",
            f"{labels(repeats)} were taken for repeat spawners, which are parents but are not "
            "recruits a second time. A blank is read as none. Confirm that with "
            f"{spelt({'repeat_spawners': 'excluded'})}, or set it to 'included'.",
            table.sheet.place,
        )
    return replace(plan, table=table.with_column(REPEAT_SHARE, shares, {"derived"}))


def _by_age(plan: Plan, options: Options, notes: Notes) -> _Found | None:
    """The ages that remain are those of first spawnings."""
    groups = list(split_groups(plan.table, BY_SPAWNING, options))
    kinds = {column: kind for _, own in groups for column, kind in own.items() if age_codes(column)}
    if not (repeats := [column for column in kinds if kinds[column] == "repeat"]):
        return None
    counter = plan.counter(kinds, options, notes)
    fish = {column: counter.read_bare(column, notes) for column in kinds}
    table = plan.table.without(kinds)
    for shared, own in groups:
        for column in (c for c in own if kinds.get(c) == "maiden"):
            label = summed_label(shared, (age_codes(column) or [[""]])[0][0])
            table = table.with_column(label, fish[column], shared, column.unit)
    again = summed([fish[column] for column in repeats], blanks=0)
    return table, repeats, _shares(again, summed(list(fish.values()), blanks=0))


def _of_all_ages(plan: Plan, options: Options, notes: Notes) -> _Found | None:
    """One column, of fish or of their share, in a table from which broods could be rebuilt."""
    table = plan.table
    found = [
        column
        for column in table.columns
        if qualifiers(column) - {"derived", *SPAWNERS} == {"repeat"} and table.has_figures(column)
    ]
    has_ages = options.return_age or sample_sets(table, by_return_year=True)
    if len(found) != 1 or not has_ages or any("recruits" in c.words for c in table.columns):
        return None
    others = [column for column in spawner_candidates(table) if column not in found]
    counter = plan.counter(others, options, notes, found)
    if is_share(counter, found[0]):
        shares = proportions(counter, found[0], 1, notes)
    elif others:
        again = counter.read(found[0], notes)
        whole = min(others, key=lambda column: len(qualifiers(column) - {"total"}))
        parts = [counter.peek(whole), *[again] * ("maiden" in whole.words)]
        shares = _shares(again, summed(parts, blanks=0))
    else:
        return None
    for at in (at for at, share in enumerate(shares) if share and share > 1):
        shares[at] = counter.drop(at, "The repeat spawners outnumber all the spawners", notes)
    is_summed = any("maiden" in column.words for column in others)
    return table if is_summed else table.without(found), found, shares


def _shares(parts: Counts, wholes: Counts) -> Counts:
    return [(n or 0) / whole if whole else None for n, whole in zip(parts, wholes, strict=True)]
