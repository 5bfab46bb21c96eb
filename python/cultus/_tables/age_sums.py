"""Totals from their ages, and recruits by age from a total and its shares."""

from dataclasses import replace
from statistics import median

from cultus._base.text import option
from cultus._tables.ages import age_codes, age_sets, sample_sets
from cultus._tables.columns import SPAWNERS, qualifiers, spawner_candidates
from cultus._tables.counts import agree, are_percentages, summed
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.plans import Plan
from cultus._tables.recruits import holds_counts, total_candidates
from cultus._tables.run_columns import harvest_candidates, run_candidates
from cultus._tables.words import meanings


def with_sums_of_ages(plan: Plan, options: Options, notes: Notes) -> Plan:
    """For a run table that gives the escapement or the harvest only by age."""
    if "brood" in plan.year.words:
        return plan  # the escapement of a brood, by age, is not its parents
    sets = sample_sets(plan.table, by_return_year=False)
    for name, words, given, found in (
        ("escapement", SPAWNERS, options.spawners, spawner_candidates(plan.table)),
        ("harvest", {"catch"}, options.harvest_column, harvest_candidates(plan.table)),
    ):
        own = [ages for ages in sets if ages.say_age and ages.words and ages.words <= words]
        if given or found or len(own) != 1:
            continue
        (ages,), table = own, plan.table
        counter = plan.counter(ages.codes, options, notes)
        parts = [counter.read_bare(column, notes) for column in ages.codes]
        sums = summed(parts, blanks=0)
        if median([total for total in sums if total] or [0]) < 1.5 or are_percentages(sums):
            continue
        for at in counter.spoilt(ages.codes):
            sums[at] = None
        text = f"The {name} was taken as the sum of {ages.describe()}."
        notes.warning("ages_summed", text, table.sheet.place)
        table = table.with_column(f"{name}, summed", sums, meanings(name), ages.unit)
        plan = replace(plan, table=table)
    return plan


def with_recruits_by_age(plan: Plan, options: Options, notes: Notes) -> Plan:
    """Shares of each brood's recruits become its recruits at each age."""
    table, plain = plan.table, {"recruits", "r", "total", *["return"] * plan.by_brood}
    totals = [c for c in total_candidates(table, []) if c.words & plain - {"total"}]
    totals = [column for column in totals if qualifiers(column) <= plain and not age_codes(column)]
    if (
        len(totals) != 1
        or options.names_a_run
        or options.recruits_column not in (None, totals[0].label)
    ):
        return plan
    sets = [a for a in age_sets(table, shares=True) if a.words <= {*plain, "derived", "return"}]
    if len(sets) != 1 or len(sets[0].codes) < 2:
        return plan
    (ages,), (total,) = sets, totals
    counter = plan.counter([total], options, notes, ages.codes)
    sums = summed([*map(counter.bare, ages.codes)], blanks=0)
    whole = 100.0 if are_percentages(sums) else 1.0
    if holds_counts(counter, ages) or not agree(sums, [whole] * len(sums), 0.025):
        return plan
    if not ages.words & {"recruits", "r"}:
        others = [*harvest_candidates(table), *run_candidates(table)]
        fish = counter.bare(total)
        # Shares beside a run, or in the rows of broods still at sea, may be of the calendar year.
        if (
            set(others) - {total}
            or sum(bool(s and not n) for s, n in zip(sums, fish, strict=True)) > 1
        ):
            return plan
        notes.warning(
            "age_columns",
            f"{ages.describe()} were taken as shares of each brood's recruits. If they are of each "
            f"year's run, leave them out with {option('ignore_column')}.",
            table.sheet.place,
        )
    table, fish = table.without(ages.codes), counter.bare(total)
    for at, own in enumerate(sums):
        if own and abs(own / whole - 1) > 0.05:
            sums[at] = counter.drop(at, f"The age shares sum to {own:.4g}, not {whole:g}", notes)
    for column, codes in ages.codes.items():
        rows = zip(counter.read_bare(column, notes), sums, fish, strict=True)
        part = [round(n * (p or 0) / s, 6) if s and n is not None else None for p, s, n in rows]
        label = f"recruits age {' or '.join(codes)}"
        table = table.with_column(label, part, meanings(label), total.unit)
    notes.fact(f"Split {total.label!r} by the shares in {ages.describe()}.", table.sheet.place)
    return replace(plan, table=table)
