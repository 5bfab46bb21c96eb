"""Run tables that give the escapement or the harvest only by age gain a column of its sum."""

from dataclasses import replace
from statistics import median

from cultus._tables.ages import sample_sets
from cultus._tables.columns import SPAWNERS, spawner_candidates
from cultus._tables.counts import are_percentages, summed
from cultus._tables.layout import Column
from cultus._tables.notes import Notes
from cultus._tables.options import Options
from cultus._tables.plans import Plan
from cultus._tables.run_columns import harvest_candidates
from cultus._tables.words import meanings


def with_sums(plan: Plan, options: Options, notes: Notes) -> Plan:
    if "brood" in plan.year.words:
        return plan  # the escapement of a brood, by age, is not its parents
    sets = sample_sets(plan.table, by_return_year=False)
    for name, words, given, found in (
        ("escapement", SPAWNERS, options.spawners_column, spawner_candidates(plan.table)),
        ("harvest", {"catch"}, options.harvest_column, harvest_candidates(plan.table)),
    ):
        own = [ages for ages in sets if ages.say_age and ages.words and ages.words <= words]
        if given or found or len(own) != 1:
            continue
        (ages,), table = own, plan.table
        counter = plan.counter(ages.codes, options, notes)
        sums = summed([counter.read_bare(column, notes) for column in ages.codes], blanks=0)
        if median([total for total in sums if total] or [0]) < 1.5 or are_percentages(sums):
            continue
        notes.warning(
            "ages_summed",
            f"The {name} was taken as the sum of {ages.describe()}.",
            table.sheet.place,
        )
        at = max(len(table.columns), *map(len, table.sheet.rows))
        rows = list(table.sheet.rows)
        for row, total in zip(table.rows, sums, strict=True):
            rows[row] = [*rows[row], *[None] * (at - len(rows[row])), total]
        blanks = [Column(i, "", "", "", frozenset(), None) for i in range(len(table.columns), at)]
        label = f"{name}, summed"
        added = Column(at, label, label, "", meanings(name), ages.unit)
        sheet = replace(table.sheet, rows=rows, reshaped=True)
        table = replace(table, sheet=sheet, columns=[*table.columns, *blanks, added])
        plan = replace(plan, table=table)
    return plan
