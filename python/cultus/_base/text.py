"""Names, lists and options in messages, and which of a user's characters may stand there."""

import unicodedata
from collections.abc import Iterable

_JOINERS = "\u200c\u200d"


def is_plain(character: str) -> bool:
    """Printable, or one of the odd spaces and joiners that spreadsheets and some scripts use."""
    return (
        character.isprintable() or character in _JOINERS or unicodedata.category(character) == "Zs"
    )


def printable(text: str) -> str:
    """Keeps users' text from steering the terminal."""
    if text.isprintable():
        return text
    return "".join(c if is_plain(c) else repr(c)[1:-1] for c in text)


def listing(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def spoken(name: str) -> str:
    """`quasi_extinction` as "quasi extinction". Any other kind of name is left as written."""
    words = name.split("_")
    return " ".join(words) if all(map(str.isalnum, words)) else name


def listed(items: Iterable[str], joint: str = ", ", most: int = 20) -> str:
    names = list(dict.fromkeys(items))
    return joint.join(names[:most]) + (f" and {len(names) - most} more" * (len(names) > most))


def quoted(items: Iterable[str]) -> str:
    return listed(repr(item[:60]) for item in items)


def option(name: str) -> str:
    """An option as it is spelt in Python and on the command line."""
    return f"{name}= (--{name.replace('_', '-')})"


def span(years: range) -> str:
    return f"{years[0]}\N{EN DASH}{years[-1]}" if len(years) > 1 else str(years[0])


def spans(years: Iterable[int]) -> str:
    """1990, 1991, 1992 and 1995 as "1990-1992, 1995"."""
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs)


def years_in(text: str) -> list[int]:
    """The reverse of `spans`. Text that is anything else has none."""
    years: list[int] = []
    for part in text.split(","):
        first, _, last = (end.strip() for end in part.partition("-"))
        ends = [int(end) for end in (first, last or first) if end.isdecimal() and len(end) == 4]
        if len(ends) < 2 or ends[0] > ends[1]:
            return []
        years += range(ends[0], ends[1] + 1)
    return years
