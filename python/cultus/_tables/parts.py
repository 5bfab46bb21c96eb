"""Columns that count a part of another: jacks among spawners, and hatchery fish among the young."""

from cultus._base.errors import InputError
from cultus._tables.columns import SPAWNERS, is_by_age, labels, qualifiers
from cultus._tables.counts import Counter, Counts, agree, summed
from cultus._tables.layout import Column
from cultus._tables.notes import Notes

PARTS = {"jacks": "spawners", "hatchery_smolts": "smolts", "hatchery_recruits": "recruits"}
"""Each column of the tidy table, with the one that it is a part of."""
# A count that says one of these already leaves the part out.
_WITHOUT = {"jacks": {"adult", "female", "effective", "jack"}}
_ONE_ORIGIN = {"natural", "hatchery"}
_ROUNDING = 1.01


def part_in(column: Column) -> str | None:
    """The part that a header names, if any."""
    words = qualifiers(column) - {"total", "origin"}
    if is_by_age(column):
        return None
    if words - SPAWNERS == {"jack"}:
        return "jacks"
    if words == {"hatchery", "smolts"}:
        return "hatchery_smolts"
    return "hatchery_recruits" if words == {"hatchery", "recruits"} else None


def part_columns(counter: Counter, wholes: dict[str, list[Column]]) -> dict[str, Column]:
    """`wholes` has the columns that were read as spawners, smolts and recruits."""
    found = {}
    for name, whole in PARTS.items():
        own = [c for c in counter.table.columns if part_in(c) == name and c not in wholes[whole]]
        own = [column for column in own if counter.table.is_numeric(column)]
        if name == "jacks":
            own = [column for column in own if not _are_recruits(counter, column, wholes)]
        apart = _WITHOUT.get(name, _ONE_ORIGIN)
        if not own or not wholes[whole] or wholes[whole][0].words & apart:
            continue
        if len(own) > 1:
            raise InputError(
                f"{counter.table.sheet.place}: the {name.replace('_', ' ')} could be "
                f"{labels(own)}. Keep one of those columns."
            )
        found[name] = own[0]
    return found


def _are_recruits(counter: Counter, jacks: Column, wholes: dict[str, list[Column]]) -> bool:
    """A bare "Jacks" may be the youngest of a brood's returns."""
    if jacks.words & SPAWNERS or not (recruits := wholes["recruits"]):
        return False
    adults = [counter.peek(c) for c in counter.table.columns if qualifiers(c) == {"adult"}]
    if any(agree(summed([counter.peek(jacks), own]), counter.peek(recruits[0])) for own in adults):
        return True
    nearest = min(abs(jacks.index - column.index) for column in recruits)
    return jacks.label != "jacks" and nearest < abs(jacks.index - wholes["spawners"][0].index)


def read_parts(
    counter: Counter, found: dict[str, Column], wholes: dict[str, Counts], notes: Notes
) -> dict[str, Counts]:
    """A column that is ever more than its whole is no part of it."""
    parts = {}
    for name, column in found.items():
        fish, whole = counter.read(column, notes), PARTS[name]
        pairs = enumerate(zip(fish, wholes[whole], strict=True))
        over = [at for at, (a, b) in pairs if a and b is not None and a > _ROUNDING * b]
        if over:
            notes.warning(
                "part_left_out",
                f"Left out {column.label!r}: it must be a part of the {whole}, and is more than "
                f"them. Correct it, or make the {whole} count these fish too.",
                counter.where(over[0]),
            )
        else:
            parts[name] = fish
    return parts
