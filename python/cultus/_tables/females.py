"""Where only females are counted as spawners, what share of all spawners they are."""

from cultus._tables.columns import qualifiers, spawner_candidates
from cultus._tables.counts import Counter, Counts
from cultus._tables.layout import Column
from cultus._tables.notes import Notes

_BOTH_SEXES = {"spawners", "escapement", "total", "adult", "natural"}


def female_shares(counter: Counter, spawners: Column, females: Counts, notes: Notes) -> Counts:
    """By row: 1 if the spawners are of both sexes, and None if their share is not known."""
    table = counter.table
    for column in table.columns:
        if column.label == "female_share":
            # The reader's own column, in a table that it made.
            shares = Counter(table, counter.mark, 1).read(column, notes)
            return [share if share and share <= 1 else None for share in shares]
    if "female" not in spawners.words or "male" in spawners.words:
        return [1.0] * len(females)
    wholes = [column for column in spawner_candidates(table) if qualifiers(column) <= _BOTH_SEXES]
    if not wholes:
        return [None] * len(females)
    whole = max(wholes, key=lambda column: ("total" in column.words, "adult" not in column.words))
    notes.fact(f"female_share is {spawners.label!r} over {whole.label!r}.", table.sheet.place)
    notes.used.add(whole.index)
    pairs = zip(females, counter.peek(whole), strict=True)
    return [part / both if part and both and part <= both else None for part, both in pairs]
