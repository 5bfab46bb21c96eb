"""Signs that a table is by calendar year, so that its runs and ages are not recruits."""

from statistics import median

from cultus._base.text import option
from cultus._tables.ages import AgeSet
from cultus._tables.columns import labels, qualifiers
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.layout import Column
from cultus._tables.notes import Notes
from cultus._tables.refusals import NoTable
from cultus._tables.run_columns import harvest_candidates, run_candidates
from cultus._tables.samples import LARGEST_SAMPLE
from cultus._tables.words import tokens

_OF_RETURNS = {"return", "total", "adult", "natural"}


def check_not_sample(counter: Counter, ages: AgeSet, spawners: Column, by_brood: bool) -> None:
    """The fish aged in a year are few, or are that year's escapement or catch."""
    if ages.words & {"recruits", "r"}:
        return
    table = counter.table
    sums, escaped = counter.sums(ages), counter.peek(spawners)
    catches = [counter.peek(column) for column in harvest_candidates(table)]
    words = {word for column in ages.codes for word in tokens(column.label)}
    shares = _ratios(sums, escaped) if (ages.unit is None) == (spawners.unit is None) else []
    of_run = _ratios(sums, summed([escaped, *catches[:1]])) if catches and shares else []
    # A stock that hatchery fish keep up may never replace itself, and still have brood ages.
    too_many = bool(shares) and median(shares) < 0.8 and median(filter(None, sums)) > LARGEST_SAMPLE
    of_broods = _steps_down(counter, ages) or (not catches and (too_many or "return" in ages.words))
    if len(shares) >= 3 and any(agree(sums, whole, 0.001) for whole in (escaped, *catches)):
        why = "they add up to the same year's spawners or catch"
    elif (
        not of_broods
        and len(shares) >= 5
        and max(shares) <= 1
        and (median(shares) < 0.1 or not by_brood)
    ):
        why = "they never add up to more than the spawners"
    elif not (by_brood or of_broods) and len(of_run) >= 5 and median(of_run) < 0.5:
        why = "they are far fewer than the spawners and catch"
    elif not by_brood and (
        {"n", "obs"} <= words or "sample" in tokens(next(iter(ages.codes)).above)
    ):
        why = "their headers count the fish observed"
    elif not by_brood and any(tokens(c.label) == ["harvest", "cv"] for c in table.columns):
        why = "they stand beside a harvest and its CV"
    else:
        return
    raise NoTable(
        f"{table.sheet.place}: {ages.describe()} look like the ages of each year's fish, not "
        f"recruits: {why}. If they are the returns from each brood, add the word recruits to "
        "their headers."
    )


def _steps_down(counter: Counter, ages: AgeSet) -> bool:
    """As the last broods do, each with one more of its oldest ages blank. No sample does."""
    rows = zip(*(counter.peek(column) for column in ages.codes), strict=True)
    reach = [max(own) for row in rows if (own := [at for at, n in enumerate(row) if n is not None])]
    return len(reach) > 2 and reach[-3] > reach[-2] > reach[-1]


def check_not_run(
    counter: Counter,
    total: Column | None,
    ages: AgeSet | None,
    spawners: Column,
    by_brood: bool,
    notes: Notes,
) -> None:
    """A run is that same year's spawners plus catch, so it is never below the spawners."""
    table = counter.table
    if total is not None:
        values, what, words = counter.peek(total), labels([total]), total.words
        fix = option("recruits_column")
    else:
        assert ages is not None
        values, what, words = counter.sums(ages), ages.describe(), ages.words
        fix = option("year_column")
    said = by_brood or bool(words & {"recruits", "r", "brood"})
    named_runs = [counter.peek(column) for column in table.columns if "run" in column.words]
    never_below = _never_below(values, counter.peek(spawners))
    if _makes_up_run(counter, values, spawners):
        why = "it equals the same year's run, or spawners plus catch"
        if total is None and said:
            fix = f"a total named in {option('recruits_column')}"
    elif said:
        wholes = (
            c
            for c in run_candidates(table)
            if not c.words & {"recruits", "return", "total"} or "run" in c.words
        )
        if never_below and any(agree(values, counter.peek(column)) for column in wholes):
            _warn(counter, what, notes)
        return
    elif any(agree(values, run, 0.001) for run in named_runs):
        why = "it equals the same year's run, or spawners plus catch"
    elif total and qualifiers(total) - _OF_RETURNS and _starts_late(values, counter.peek(spawners)):
        why = "nothing says brood year, and it is blank in most years but filled in the last"
    elif never_below:
        why = "nothing says brood year, and it is filled to the end and never below the spawners"
    else:
        notes.warning(
            "brood_years_assumed",
            "Nothing says that the years are brood years. The returns in each row were taken to "
            "be the offspring of its spawners, not that year's run.",
            table.sheet.place,
        )
        return
    year = table.columns[table.year].label
    raise NoTable(
        f"{table.sheet.place}: {what} looks like a run by return year, not recruits: {why}. "
        f"If these are the returns from each brood, say so with {fix}.",
        [{"recruits_column": total.label} if total else {"year_column": year}],
    )


def warn_if_run(
    counter: Counter, total: Column, spawners: Column, by_brood: bool, notes: Notes
) -> None:
    """For the column that the user names as recruits."""
    values = counter.peek(total)
    said = by_brood or total.words & {"recruits", "r", "return", "brood"}
    if _makes_up_run(counter, values, spawners) or (
        not said and _never_below(values, counter.peek(spawners))
    ):
        _warn(counter, repr(total.label), notes)


def _warn(counter: Counter, what: str, notes: Notes) -> None:
    notes.warning(
        "doubtful_dating",
        f"{what} was read as the returns from each brood, but looks like each year's run. If it "
        f"is one, name the run with {option('run_column')} instead, to have broods rebuilt.",
        counter.table.sheet.place,
    )


def _ratios(first: Counts, second: Counts) -> list[float]:
    return [a / b for a, b in zip(first, second, strict=True) if a and b]


def _never_below(values: Counts, escaped: Counts) -> bool:
    pairs = [(r, s) for r, s in zip(values, escaped, strict=True) if s]
    return len(pairs) >= 5 and all(r is not None and r >= s for r, s in pairs)


def _starts_late(values: Counts, escaped: Counts) -> bool:
    """Recruits are lacking for the last broods, not for all but those."""
    filled = [r is not None for r, s in zip(values, escaped, strict=True) if s]
    return len(filled) >= 5 and filled[-1] and not any(filled[: len(filled) // 2])


def _makes_up_run(counter: Counter, values: Counts, spawners: Column) -> bool:
    table, escaped = counter.table, counter.peek(spawners)
    found = [c for c in table.columns if "catch" in c.words and "derived" not in c.words]
    catches = [counter.peek(column) for column in found or harvest_candidates(table)]
    if len(catches) > 1:
        catches.append(summed(catches, blanks=0))
    return any(
        agree(
            values, [s + c if s and c else None for s, c in zip(escaped, catch, strict=True)], 0.001
        )
        for catch in catches
    )
