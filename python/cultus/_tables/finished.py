"""Which broods have finished returning, judged from the ages of the stock's other broods."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean, median

from cultus._base.text import spans
from cultus._tables.notes import Notes
from cultus._tables.stocks import Brood

RARE = 0.05  # a brood is finished if its missing ages usually bring no more than this share
NEGLIGIBLE = 0.01  # the stricter share where the file itself leaves the total blank
MINOR = 0.25  # beside a total, a blank may stand for no fish only at an age that brings no more

Ages = dict[int, float | None]
Said = tuple[str, str]
"""A notice's code and its words."""

_NULLED = (
    "unfinished_broods",
    "Recruits are null for broods that have not finished returning, or that lack a main age.",
)


def settle(broods: list[Brood], every_age: Iterable[int], notes: Notes) -> dict[int, Ages]:
    """Set the recruits of one stock's broods, in year order. Gives each brood's returns by age."""
    ages = _by_total_age(broods, list(every_age))
    if broods[0].is_settled:
        return ages
    seen = {year + age for year, row in ages.items() for age, fish in row.items() if fish}
    said: dict[Said, list[int]] = defaultdict(list)
    if seen:
        shares = _shares(ages, seen)
        for age in broods[0].classes:
            # No brood is old enough to show this age, so it cannot be called rare.
            if broods[0].year + age > max(seen) and shares.get(age - 1, 0) > RARE:
                shares[age] = shares[age - 1]
        emptied = _blank_placeholders(broods, ages, seen, shares)
        last = max(seen)
        for brood in broods:
            row = ages[brood.year]
            if message := _judge(brood, row, shares, seen, last, brood.year in emptied):
                said[message].append(brood.year)
    else:
        ages = {year: dict.fromkeys(row) for year, row in ages.items()}
    for brood in broods:
        if brood.marked_unfinished and any([brood.recruits, *ages[brood.year].values()]):
            said[_NULLED].append(brood.year)
        if brood.marked_unfinished:
            brood.recruits, ages[brood.year] = None, dict.fromkeys(ages[brood.year])
    _judge_totals(broods, ages, said)
    last_spawned = max((brood.year for brood in broods if brood.spawners), default=0)
    for brood in broods:
        if brood.spawners == 0 and (brood.recruits or brood.year > last_spawned):
            text = "Zero spawners were kept. Blank them if they mean no count."
            said["zero_spawners", text].append(brood.year)
    for (code, text), years in said.items():
        notes.warning(code, text, f"{broods[0].stock} {spans(set(years))}", broods[0].stock)
    return ages


def _by_total_age(broods: list[Brood], every_age: list[int]) -> dict[int, Ages]:
    """Sum the classes of each age. An age is unknown if a class that matters is blank."""
    fish: dict[tuple[int, int], float] = defaultdict(float)
    for brood in broods:
        for age, parts in brood.classes.items():
            for at, part in enumerate(parts):
                fish[age, at] += part or 0
    matters = RARE * sum(fish.values())
    ages: dict[int, Ages] = {}
    for brood in broods:
        ages[brood.year] = dict.fromkeys(every_age)
        for age, parts in brood.classes.items():
            known = [part for part in parts if part is not None]
            lost = sum(fish[age, at] for at, part in enumerate(parts) if part is None)
            if known and lost <= matters:
                ages[brood.year][age] = sum(known)
    return ages


def _shares(ages: dict[int, Ages], seen: set[int]) -> dict[int, float]:
    """The share of a brood that usually returns at each age."""
    every = list(next(iter(ages.values())))
    means = {
        age: fmean([row[age] or 0 for year, row in ages.items() if year + age in seen] or [0])
        for age in every
    }
    total = sum(means.values())
    common = [age for age in every if means[age] > total / 1000]
    whole = [
        row
        for year, row in ages.items()
        if all(year + age in seen for age in common) and any(row.values())
    ]
    sums = [sum(filter(None, row.values())) for row in whole]
    shares = {
        age: fmean([(row[age] or 0) / size for row, size in zip(whole, sums, strict=True)] or [0])
        for age in every
    }
    if len(whole) < 3 and total:
        # With so few to go by, an age is rare only if the unfinished broods agree.
        return {age: max(shares[age], means[age] / total) for age in every}
    return shares


def _blank_placeholders(
    broods: list[Brood], ages: dict[int, Ages], seen: set[int], shares: dict[int, float]
) -> set[int]:
    """Blank the zeros of return years with no fish at any age. Gives the broods touched."""
    ends = {
        year: year + max(filled)
        for year, row in ages.items()
        if (filled := [age for age, fish in row.items() if fish is not None])
    }
    # A file that steps down in blanks at its end has no need of zeros to stand for them.
    end, last = max(ends.values()), max(seen)
    leaves_blanks = sum(year == end for year in ends.values()) > 1
    # No spawners and no offspring is a year with no fish, unless it is one still to come.
    no_run = {
        brood.year
        for brood in broods
        if brood.spawners == 0 and brood.year < last and not any(ages[brood.year].values())
    } | _empty_at_the_end(broods)
    had = {age for row in ages.values() for age, fish in row.items() if fish}
    touched = set()
    for year, row in ages.items():
        for age, fish in row.items():
            back = year + age
            if fish is None and back in seen and age not in had and year in ends:
                row[age] = 0.0  # an age that this stock does not have
            if fish != 0 or back in seen or back in no_run:
                continue
            # With the main ages' broods in the table, a run of no fish is a run not sampled.
            covered = sum(share for other, share in shares.items() if back - other in ages)
            if covered > 0.5 or (back > last and not leaves_blanks):
                row[age] = None
                touched.add(year)
    return touched


def _empty_at_the_end(broods: list[Brood]) -> set[int]:
    """The last years, if their runs had no spawners. One alone is more often a row made ready.

    A file that has zeros even for the returns of its last brood uses them in place of blanks.
    """
    if 0 in (broods[-1].recruits, *(fish for own in broods[-1].classes.values() for fish in own)):
        return set()
    spawned = [brood.year for brood in broods if brood.spawners]
    lines = {year % 2 for year in spawned}
    empty = {
        brood.year
        for brood in broods
        if brood.spawners == 0 and brood.year > max(spawned, default=0) and brood.year % 2 in lines
    }
    return empty if len(empty) > 1 else set()


def _judge(
    brood: Brood, row: Ages, shares: dict[int, float], seen: set[int], last: int, emptied: bool
) -> Said | None:
    """Set the brood's recruits, and give what must be said of it."""
    known = [fish for fish in row.values() if fish is not None]
    missing = [age for age, fish in row.items() if fish is None]
    lacking = sum(shares[age] for age in missing)
    total = brood.recruits
    parts = sum(fish or 0 for classes in brood.classes.values() for fish in classes)
    if total is None:
        if not known:
            return _NULLED if emptied else None
        if lacking > (NEGLIGIBLE if brood.has_total else RARE):
            return _NULLED
        brood.recruits = parts
        if brood.has_total:
            return (
                "ages_summed",
                "The ages were summed where the file has them but leaves the total blank.",
            )
    else:
        if not parts and total:
            row.update(dict.fromkeys(row))  # a total that was never split by age
            if sum(share for age, share in shares.items() if brood.year + age > last) <= RARE:
                return None
            return "maybe_unfinished", (
                "Totals with no ages were kept, though their main ages fall after the last "
                "returns by age. Blank any that have not finished returning."
            )
        # The file's total stands for past ages that it includes, or that had no fish.
        exceeds = total > 1.01 * parts + len(row)
        none_came = {age for age in missing if brood.year + age in seen and shares[age] <= MINOR}
        lacking = sum(
            shares[age]
            for age in missing
            if brood.year + age > last or not (exceeds or (known and age in none_came))
        )
        if lacking > RARE:
            brood.recruits = None
            return _NULLED
        if abs(total - parts) > 0.01 * total + len(row):
            return (
                "total_mismatch",
                "The file's total differs from the sum of its ages. The total was used.",
            )
    if lacking > NEGLIGIBLE:
        return "rare_ages", (
            f"Broods were kept that lack only rare ages, usually {NEGLIGIBLE:.0%} to {RARE:.0%} "
            "of the recruits."
        )
    return None


def _judge_totals(broods: list[Brood], ages: dict[int, Ages], said: dict[Said, list[int]]) -> None:
    """Without ages, only a zero or a sudden fall at the end shows a brood still at sea."""
    counted = [brood for brood in broods if brood.recruits is not None]

    def unaged(brood: Brood) -> bool:
        return all(fish is None for fish in ages[brood.year].values())

    # A brood did fail if no fish spawned when it was due: at 2 for a pink line, or else at 4.
    due = 2 if len({brood.year % 2 for brood in broods if brood.spawners}) == 1 else 4
    failed, zeros = {year - due for year in _empty_at_the_end(broods)}, False
    while counted and counted[-1].recruits == 0 and unaged(counted[-1]):
        if counted[-1].year in failed:
            return
        brood = counted.pop()
        brood.recruits, zeros = None, True
        text = "Zero recruits in the last broods were read as not yet returned."
        said["zeros_not_returned", text].append(brood.year)
    rates = [(b, b.recruits / b.spawners) for b in counted if b.spawners and b.recruits is not None]
    if rates and not 0.01 < median(rate for _, rate in rates) < 100:
        text = "Recruits and spawners differ over a hundredfold. Check their units."
        said["doubtful_unit", text].extend(brood.year for brood, _ in rates)
    floor = min((rate for _, rate in rates[:-3]), default=0) if len(rates) >= 8 else 0
    low = []
    for brood, rate in rates[:-4:-1]:
        if rate >= floor or not unaged(brood):
            break
        low.append(brood)
    if zeros and low:
        # A formula that gives zeros for the last broods gives partial sums just before them.
        for brood in low:
            brood.recruits = None
            said[_NULLED].append(brood.year)
    elif low:
        said[
            "maybe_unfinished",
            "The last broods have fewer recruits per spawner than any before, and there are no "
            "ages to tell whether they have finished returning. Blank their recruits if not.",
        ].extend(brood.year for brood in low)
    if zeros and (kept := [b for b in counted if b.recruits and unaged(b)]):
        said[
            "maybe_unfinished",
            "Totals just before zeros are often partial, and there are no ages to tell by. "
            "Check the last broods kept, and blank their recruits if they have not finished.",
        ].append(kept[-1].year)
