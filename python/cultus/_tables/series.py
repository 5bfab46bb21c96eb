"""The escapement, harvest and indices of each year, with their CVs."""

from statistics import median

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables import columns, run_columns
from cultus._tables.cells import text
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.females import female_shares
from cultus._tables.layout import Column, NoTable
from cultus._tables.notes import Notes
from cultus._tables.run_columns import RunColumns

_ROUNDING = 0.005
_MAIN_FISHERY = 0.25  # of the usual harvest: a blank for more than this is a count not yet in


def read_series(counter: Counter, chosen: RunColumns, notes: Notes) -> dict[str, Counts]:
    table = counter.table
    nothing: Counts = [None] * len(table.rows)
    escaped = counter.read(chosen.escapement, notes) if chosen.escapement else nothing
    caught = _harvest(counter, chosen, escaped, notes) or nothing
    females: Counts = []
    if chosen.escapement is not None:
        females = female_shares(counter, chosen.escapement, escaped, notes)
        if any(share != 1 for share in females) and (chosen.run or any(caught)):
            raise NoTable(
                f"{table.sheet.place}: {chosen.escapement.label!r} counts females only, and a run "
                f"is of both sexes. Name the whole escapement with {option('spawners_column')}."
            )
    if chosen.run is not None:
        runs = counter.read(chosen.run, notes)
        escaped, caught = _split(
            counter, repr(chosen.run.label), runs, escaped, caught, notes, len(chosen.harvest) > 1
        )
    elif (ages := chosen.run_by_age) is not None:
        notes.warning(
            "run_column", f"The run was taken as the sum of {ages.describe()}.", table.sheet.place
        )
        escaped, caught = _split(counter, "its ages", counter.sums(ages), escaped, caught, notes)
    elif any(caught) and (taken := run_columns.other_removals(table, chosen)):
        fix = f" To count them too, name every part of the harvest with {option('harvest_column')}."
        notes.warning(
            "run_column",
            f"The run was taken as escapement plus harvest, without {columns.labels(taken)}."
            + fix * bool(chosen.harvest),
            table.sheet.place,
        )
    counts = {
        "escapement": escaped,
        "escapement_cv": _cvs(counter, chosen.escapement, "escapement", notes),
        "harvest": caught,
        "harvest_cv": _harvest_cvs(counter, chosen.harvest, notes),
    }
    for name, column in chosen.indices.items():
        counts[f"index_{name}"] = counter.read(column, notes)
        counts[f"index_{name}_cv"] = _cvs(counter, column, "index", notes)
    if any(share != 1 for share in females):
        counts["female_share"] = females
    if (trend := columns.trend_column(table)) and trend != chosen.escapement:
        counts["trend_spawners"] = counter.read(trend, notes)
    return counts


def _harvest(counter: Counter, chosen: RunColumns, escaped: Counts, notes: Notes) -> Counts:
    if chosen.rate is None:
        parts = [counter.read(column, notes) for column in chosen.harvest]
        whole, partial = summed(parts), summed(parts, blanks=0)
        usual = [median([fish or 0 for fish in part] or [0]) for part in parts]
        for at in (at for at in range(len(whole)) if whole[at] != partial[at]):
            lacking = sum(u for u, part in zip(usual, parts, strict=True) if part[at] is None)
            if lacking > _MAIN_FISHERY * sum(usual):
                partial[at] = None
                notes.warning(
                    "partial_harvest",
                    "Harvests that lack a main fishery were not summed.",
                    counter.where(at),
                )
            else:
                notes.warning(
                    "blank_harvest",
                    "Blanks in a part of the harvest were read as 0.",
                    counter.where(at),
                )
        return partial
    rates = _proportions(counter, chosen.rate, 1, notes)
    for at, rate in enumerate(rates):
        if rate is not None and rate >= 1:
            raise InputError(
                f"{counter.where(at, chosen.rate)}: an exploitation rate of "
                f"{rate:.0%} leaves no escapement. Correct it, or leave the cell empty."
            )
    return [
        None if rate is None or fish is None else round(fish * rate / (1 - rate), 6)
        for rate, fish in zip(rates, escaped, strict=True)
    ]


def _split(
    counter: Counter,
    label: str,
    runs: Counts,
    escaped: Counts,
    caught: Counts,
    notes: Notes,
    summed_parts: bool = False,
) -> tuple[Counts, Counts]:
    """Any two of run, harvest and escapement give the third."""
    escaped, caught = list(escaped), list(caught)
    # A total beside blanks is often a formula that took them for zeros.
    adds_up = any(caught) and agree(runs, summed([escaped, caught]))
    or_else = (
        f" If that is not a run but the returns from each brood, say so with "
        f"{option('recruits_column')}."
    ) * (not any(caught))
    for at, run in enumerate(runs):
        spawners, harvest = escaped[at], caught[at]
        if run is None or (run == 0 and None in (spawners, harvest)):
            continue
        for what, part in (("harvest", harvest), ("escapement", spawners)):
            if part is not None and part > run * (1 + _ROUNDING) + 0.5:
                raise InputError(
                    f"{counter.where(at)}: the {what}, {part:,.0f}, exceeds the run of {run:,.0f} "
                    f"in {label}. Correct one of them, or leave its cell empty.{or_else}"
                )
        if spawners is None and harvest is not None:
            if run > harvest or not adds_up:
                escaped[at] = round(max(run - harvest, 0), 6)
        elif spawners is not None and harvest is None:
            if run > spawners or not adds_up:
                caught[at] = round(max(run - spawners, 0), 6)
        elif spawners is not None and harvest is not None:
            rest = run - spawners - harvest
            if rest > 0.01 * run + 2:
                caught[at] = round(run - spawners, 6)
                notes.warning(
                    "run_mismatch",
                    f"The run in {label} is more than escapement plus harvest. The rest, such as "
                    "broodstock or fish lost on the way, was counted as harvest.",
                    counter.where(at),
                )
            elif rest > 2 and summed_parts:
                caught[at] = round(run - spawners, 6)  # a small loss with no harvest's header
            elif rest < -0.01 * run - 2:
                notes.warning(
                    "run_mismatch",
                    f"The run in {label} is less than escapement plus harvest, and was not used.",
                    counter.where(at),
                )
    return escaped, caught


def _proportions(counter: Counter, column: Column, most: float, notes: Notes) -> Counts:
    """Percentages are known by their sign, or by being mostly above `most`."""
    values = counter.read_bare(column, notes)
    cells = list(zip(values, counter.table.cells(column), strict=True))
    usual = median([value for value, cell in cells if value and "%" not in text(cell)] or [0])
    wholes = [100 if usual > most or "%" in text(cell) else 1 for _, cell in cells]
    if 100 in wholes:
        notes.fact("Percentages were divided by 100.", repr(column.label))
    return [v and round(v / whole, 12) for v, whole in zip(values, wholes, strict=True)]


def _harvest_cvs(counter: Counter, parts: list[Column], notes: Notes) -> Counts:
    """Separate fisheries are counted apart, so their variances add."""
    if len(parts) < 2:
        return _cvs(counter, parts[0] if parts else None, "harvest", notes)
    spreads = {run_columns.spread_column(counter.table, part, "") for part in parts}
    if None in spreads or len(spreads) < len(parts):
        return [None] * len(counter.table.rows)
    fish = [counter.peek(part) for part in parts]
    variances = [
        [
            n and cv and (n * cv) ** 2
            for n, cv in zip(own, _cvs(counter, part, "", notes), strict=True)
        ]
        for part, own in zip(parts, fish, strict=True)
    ]
    pairs = zip(summed(variances), summed(fish), strict=True)
    return [variance**0.5 / whole if variance and whole else None for variance, whole in pairs]


def _cvs(counter: Counter, column: Column | None, role: str, notes: Notes) -> Counts:
    table = counter.table
    found = column and run_columns.spread_column(table, column, role)
    if not column or not found:
        return [None] * len(table.rows)
    spread, is_cv = found
    fish = counter.peek(column)
    for at, value in enumerate(counter.bare(spread)):
        if value is not None and (value < 0 or (value == 0 and is_cv and fish[at])):
            raise InputError(
                f"{counter.where(at, spread)}: a CV must be above 0, and this is "
                f"{value:g}. Give a small one, such as 0.01, for a full count, or leave it empty."
            )
        if value == 0:
            notes.warning(
                "count_errors", f"Zeros in {spread.label!r} were read as blanks.", counter.where(at)
            )
    if is_cv:
        return [value or None for value in _proportions(counter, spread, 2, notes)]
    errors = counter.read(spread, notes, column.unit)
    cvs = [
        error / count if error and count else None
        for error, count in zip(errors, fish, strict=True)
    ]
    if median([cv for cv in cvs if cv] or [1]) < 0.001:
        notes.warning(
            "count_errors",
            f"{spread.label!r} is too small to be in fish, and was left out.",
            table.sheet.place,
        )
        return [None] * len(cvs)
    notes.fact(f"CVs are {spread.label!r} over {column.label!r}.", table.sheet.place)
    return cvs
