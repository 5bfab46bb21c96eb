"""A stock's species, where its name or its file tells it."""

import re

CHINOOK = "Chinook"
_WORDS = {
    # A river or a cove may be named King Salmon, so that counts only at the end of a name.
    CHINOOK: r"chinook|tshawytscha|quinnat|kings|king(?: salmon)?(?= *$| broods?| runs?)",
    "sockeye": "sockeye|nerka",
    "coho": "coho|kisutch",
    "chum": "chum|keta",
    "pink": "pinks?|gorbuscha",
    "steelhead": "steelhead|mykiss",
}


def species_in(text: str) -> list[str]:
    """Each that the text names."""
    words = " ".join(re.findall(r"[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()))
    return [name for name, own in _WORDS.items() if re.search(rf"\b(?:{own})\b", words)]


def species_of(*texts: str) -> str | None:
    """By the first text that names any. One that names several does not tell."""
    named = next(filter(None, map(species_in, texts)), [])
    return named[0] if len(named) == 1 else None
