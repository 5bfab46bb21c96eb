"""The CVs of counts, from columns of CVs or of standard errors."""

from statistics import median

from cultus._tables import run_columns
from cultus._tables.cells import text
from cultus._tables.counts import Counter, Counts, summed
from cultus._tables.layout import Column
from cultus._tables.notes import Notes
from cultus._tables.run_columns import RunColumns

_WIDEST_CV = 1e6


def proportions(counter: Counter, column: Column, most: float, notes: Notes) -> Counts:
    """Percentages are known by their sign, or by being mostly above `most`."""
    values = counter.read_bare(column, notes)
    cells = list(zip(values, counter.table.cells(column), strict=True))
    usual = median([value for value, cell in cells if value and "%" not in text(cell)] or [0])
    wholes = [100 if usual > most or "%" in text(cell) else 1 for _, cell in cells]
    if 100 in wholes:
        notes.fact("Percentages were divided by 100.", repr(column.label))
    return [v and round(v / whole, 12) for v, whole in zip(values, wholes, strict=True)]


def harvest_cvs(counter: Counter, parts: list[Column], notes: Notes) -> Counts:
    """Separate fisheries are counted apart, so their variances add."""
    if len(parts) < 2:
        return cvs_of(counter, parts[0] if parts else None, "harvest", notes)
    spreads = {run_columns.spread_column(counter.table, part, "") for part in parts}
    if None in spreads or len(spreads) < len(parts):
        return [None] * len(counter.table.rows)
    fish = [counter.peek(part) for part in parts]
    variances = [
        [
            n and cv and (n * cv) ** 2
            for n, cv in zip(own, cvs_of(counter, part, "", notes), strict=True)
        ]
        for part, own in zip(parts, fish, strict=True)
    ]
    pairs = zip(summed(variances), summed(fish), strict=True)
    return [variance**0.5 / whole if variance and whole else None for variance, whole in pairs]


def cvs_of(counter: Counter, column: Column | None, role: str, notes: Notes) -> Counts:
    table = counter.table
    if not (found := run_columns.spread_column(table, column, role)):
        return [None] * len(table.rows)
    spread, is_cv = found
    fish = counter.peek(column) if column else [1.0] * len(table.rows)
    for at, value in enumerate(counter.bare(spread)):
        if value == 0 and is_cv and fish[at]:
            counter.drop(at, "a CV must be above 0, such as 0.01 for a full count", notes, spread)
        elif value == 0:
            notes.warning(
                "count_errors", f"Zeros in {spread.label!r} were read as blanks.", counter.where(at)
            )
    if is_cv:
        return [value or None for value in proportions(counter, spread, 2, notes)]
    assert column is not None
    errors = counter.read(spread, notes, column.unit)
    cvs = [
        error / count if error and count and error < _WIDEST_CV * count else None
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


def third_cv(
    counter: Counter, chosen: RunColumns, counts: dict[str, Counts], notes: Notes
) -> dict[str, Counts]:
    """A count that was worked out from the run gets its CV from those of the other two."""
    lacking, other = ("harvest", "escapement") if chosen.escapement else ("escapement", "harvest")
    if (chosen.escapement and chosen.harvest) or any(counts[f"{lacking}_cv"]):
        return {}
    if not any(counts[f"{other}_cv"]) or not any(
        of_run := cvs_of(counter, chosen.run, "run", notes)
    ):
        return {}
    # A run beside an escapement is a sum with the harvest. Beside a harvest, it was counted.
    sign, found = -1 if chosen.escapement else 1, list[float | None]()
    rows = zip(
        counts["run"], of_run, counts[other], counts[f"{other}_cv"], counts[lacking], strict=True
    )
    for run, run_cv, part, cv, rest in rows:
        variance = (
            (run * run_cv) ** 2 + sign * (part * cv) ** 2 if run and run_cv and part and cv else 0
        )
        found.append(variance**0.5 / rest if variance > 0 and rest else None)
    notes.fact(
        f"The CV of the {lacking} comes from those of the run and the {other}, on the assumption "
        "that the two things that were counted have independent errors.",
        counter.table.sheet.place,
    )
    return {f"{lacking}_cv": found}
