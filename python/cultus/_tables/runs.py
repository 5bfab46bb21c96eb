"""One table's rows as calendar years: escapement, harvest and the ages of the run."""

from dataclasses import dataclass

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables import columns, run_columns
from cultus._tables.age_sums import with_sums_of_ages
from cultus._tables.ages import AgeSet, age_sets, sample_sets, total_ages
from cultus._tables.counts import Counter, Counts, agree, are_percentages, summed
from cultus._tables.layout import Column
from cultus._tables.notes import Notes
from cultus._tables.numbers import to_year
from cultus._tables.options import Options
from cultus._tables.plans import Plan
from cultus._tables.refusals import NoTable
from cultus._tables.run_columns import RunColumns
from cultus._tables.samples import SAMPLE_SIZE, Sample, Totals, read_samples
from cultus._tables.series import read_series
from cultus._tables.words import tokens


@dataclass
class Year:
    stock: str
    year: int
    where: str
    counts: dict[str, float | None]  # by the name of its column in the tidy table
    sample: Sample


def read_years(
    plan: Plan,
    wanted: set[str],
    options: Options,
    notes: Notes,
    recruits: set[Column],
    *,
    as_runs: bool,
    needs_spawners: bool,
) -> list[Year]:
    """`recruits` are columns known to be by brood, in a table that has both kinds. With `as_runs`,
    the user has said that this is a run table.
    """
    plan = with_sums_of_ages(plan, options, notes)
    table = plan.table
    sets = [
        ages
        for ages in sample_sets(table, columns.is_other_year(plan.year))
        if recruits.isdisjoint(ages.codes)
    ]
    given = [*options.harvest_column, options.spawners, options.run_column]
    candidates = [
        *columns.spawner_candidates(table),
        *run_columns.harvest_candidates(table),
        *run_columns.run_candidates(table),
        *(c for c in table.columns if c.label in given),
    ]
    if not candidates:
        candidates = [*run_columns.index_columns(table).values()]
        smolts = None if needs_spawners else columns.smolts_column(table, options, Notes())
        candidates = candidates or [smolts or columns.spawners_column(table, options, notes)]
    # Shares and CVs show the decimal mark where whole fish do not.
    shares = [column for ages in sets for column in ages.codes]
    shares += run_columns.fraction_columns(table)
    counter = plan.counter(candidates, options, notes, shares)
    chosen = run_columns.choose_columns(counter, recruits, options, notes, needs_spawners)
    roles = [c for c in (plan.year, chosen.escapement, chosen.run, *chosen.harvest) if c]
    if len(set(roles)) < len(roles):
        raise InputError(
            f"{table.sheet.place}: one column is named for two things. Give each its own."
        )
    counter.check_units(roles[1:], options, notes)
    sets = [ages for ages in sets if set(roles).isdisjoint(ages.codes)]

    _check_one_year(plan, chosen)
    if chosen.run and chosen.escapement and not chosen.adds_up and options.run_column is None:
        _doubt_run(plan, chosen, options.names_a_run or as_runs, notes)
    if not (chosen.run or chosen.harvest or chosen.rate):
        chosen.run_by_age = _run_by_age(counter, plan, sets, chosen.escapement, as_runs)

    names, counter = plan.only(wanted, counter)
    counts = read_series(counter, chosen, options, notes)
    counter.check_size(names, counts["escapement"], options, notes)
    totals = Totals(counts["escapement"], counts["harvest"])
    sets = [ages for ages in sets if not _are_versions(counter, ages, totals)]
    if recruits:
        by_run = [ages for ages in sets if _gives(recruits, counter, ages, names, totals, options)]
        sets = by_run or _not_by_brood(counter, sets, totals, notes)
    if not recruits and not sets:
        _warn_of_other_ages(counter, notes)
    samples, source = read_samples(counter, sets, names, totals, options, notes)
    if options.return_age is not None:
        aged = {name for name, sample in zip(names, samples, strict=True) if sample}
        one_age = {options.return_age: options.sample_size or SAMPLE_SIZE}
        samples = [s if n in aged else one_age for n, s in zip(names, samples, strict=True)]
        for name in aged:
            notes.warning(
                "return_age_unused",
                "return_age was not used for stocks whose ages the file gives.",
                name,
                name,
            )
    used = {
        "stock": columns.labels(plan.keys),
        "calendar year": repr(plan.year.label or "the row names"),
        "escapement": chosen.escapement and repr(chosen.escapement.label),
        "harvest": columns.labels(chosen.harvest),
        "run": chosen.run and repr(chosen.run.label),
        "exploitation rate": chosen.rate and repr(chosen.rate.label),
        "indices": columns.labels(chosen.indices.values()),
        "ages": source,
        "smolts": "smolts" in counts
        and columns.labels(
            c for c in table.columns if "smolts" in c.words and c.index in notes.used
        ),
    }
    said = ", ".join(f"{what} from {label}" for what, label in used.items() if label)
    notes.fact(f"Read {said}.", table.sheet.place)
    return [
        Year(
            stock=names[at],
            year=counter.year(at),
            where=table.sheet.where(row),
            counts={name: values[at] for name, values in counts.items()},
            sample=samples[at],
        )
        for at, row in enumerate(counter.table.rows)
    ]


def _warn_of_other_ages(counter: Counter, notes: Notes) -> None:
    if found := [ages.describe() for ages in age_sets(counter.table) if ages.say_age]:
        notes.warning(
            "age_columns",
            f"Left out {' and '.join(found)}, which may be the ages of only some of the run. To "
            "use them, head them age3, age4 and so on.",
            counter.table.sheet.place,
        )


def _check_one_year(plan: Plan, chosen: RunColumns) -> None:
    """A row may set a brood's parents beside the run and harvest of its return."""
    table, year = plan.table, plan.year
    if chosen.escapement is None or chosen.adds_up:
        return
    parents = "brood" in chosen.escapement.words or any(
        word.startswith("parent") for word in tokens(chosen.escapement.label)
    )
    two_years = any(
        "year" in column.words
        and ("brood" in column.words or columns.is_other_year(column))
        and "smolts" not in column.words
        and all(map(to_year, table.cells(column)))
        and table.cells(column) != table.cells(year)
        for column in table.columns
    )
    if (parents and columns.is_other_year(year)) or (two_years and (chosen.run or chosen.harvest)):
        raise NoTable(
            f"{table.sheet.place}: {chosen.escapement.label!r} seems to be of an earlier year than "
            "the returns in its row, so this is no run table. Give it a column of brood years, "
            f"and name the returns from each brood with {option('recruits_column')}."
        )


def _are_versions(counter: Counter, ages: AgeSet, totals: Totals) -> bool:
    """Numbered columns that are each about as large as the run are no parts of it."""
    parts = [fish for fish in map(counter.peek, ages.codes) if any(fish)]
    return not ages.say_age and len(parts) > 1 and all(agree(p, totals.run, 0.3) for p in parts)


def _gives(
    recruits: set[Column],
    counter: Counter,
    ages: AgeSet,
    names: list[str],
    totals: Totals,
    options: Options,
) -> bool:
    """Whether the runs, split by these ages and dated back, make up the file's own recruits."""
    try:
        by_column, _ = total_ages(ages, options.age_notation, "")
    except InputError:
        return False
    parts = [counter.bare(column) for column in by_column]
    wholes, runs = summed(parts, blanks=0), totals.run
    back: dict[tuple[str, int], list[float]] = {}
    for age, part in zip(by_column.values(), parts, strict=True):
        for at, (n, whole, run) in enumerate(zip(part, wholes, runs, strict=True)):
            if whole and run:
                brood = names[at], counter.year(at) - age
                back.setdefault(brood, []).append(run * (n or 0) / whole)
    found = (back.get((name, counter.year(at)), []) for at, name in enumerate(names))
    rebuilt: Counts = [sum(fish) if len(fish) == len(parts) else None for fish in found]
    return any(agree(rebuilt, counter.peek(column)) for column in recruits)


def _not_by_brood(
    counter: Counter, sets: list[AgeSet], totals: Totals, notes: Notes
) -> list[AgeSet]:
    """Beside recruits, ages are of the calendar year only if their headers or sums show it."""
    kept = []
    for ages in sets:
        words = {word for column in ages.codes for word in tokens(column.label)}
        said = ages.words & {"run", "spawners", "escapement", "catch"} or words & {"n", "sample"}
        if said or agree(counter.sums(ages), totals.run):
            kept.append(ages)
        else:
            notes.warning(
                "age_columns",
                f"Left out {ages.describe()}, which may be by brood. If they are the ages of each "
                "year's run, add the word run to their headers.",
                counter.table.sheet.place,
            )
    return kept


def _doubt_run(plan: Plan, chosen: RunColumns, as_runs: bool, notes: Notes) -> None:
    """A productive stock's recruits are never below its spawners either."""
    assert chosen.run is not None
    label, place = repr(chosen.run.label), plan.table.sheet.place
    outright = "run" in chosen.run.words or not chosen.run.words
    outright = outright or (chosen.run.words == {"total"} and "n" in tokens(chosen.run.label))
    if columns.is_other_year(plan.year) or (outright and "brood" not in plan.year.words):
        return
    recruits = f"If it holds the returns from each brood, say so with {option('recruits_column')}."
    if not as_runs:
        raise NoTable(
            f"{place}: {label} looks like a run by return year, not recruits, but no harvest bears "
            f"that out. {recruits} If it is each year's run, name it with {option('run_column')}.",
            [{"recruits_column": chosen.run.label}, {"run_column": chosen.run.label}],
        )
    notes.warning(
        "run_column", f"Took {label} as each year's run, though no harvest bears that out.", place
    )


def _run_by_age(
    counter: Counter, plan: Plan, sets: list[AgeSet], escapement: Column | None, as_runs: bool
) -> AgeSet | None:
    """Ages in fish that are said to be of the run give it as their sum."""
    for ages in sets if escapement else ():
        said = "run" in ages.words or columns.is_other_year(plan.year)
        said = said or (as_runs and "return" in ages.words)
        if said and escapement and not ages.words & {"spawners", "escapement", "catch", "derived"}:
            pairs = zip(counter.sums(ages), counter.peek(escapement), strict=True)
            above = [run >= 0.99 * fish for run, fish in pairs if run and fish]
            if len(above) >= 3 and all(above) and not are_percentages(counter.sums(ages)):
                return ages
    return None
