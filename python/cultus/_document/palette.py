"""The colour of each word that styles a mark or a cell, which every renderer reads."""

from typing import NamedTuple

INK, SOFT, WHITE = "#222222", "#595959", "#ffffff"


class Fill(NamedTuple):
    ground: str
    text: str = ""
    """Where the usual ink could not be read on it."""


MARKS = {
    "ink": INK,
    "grey": "#858585",
    "blue": "#0072b2",
    "red": "#c43d1b",
    "green": "#00855f",
    "orange": "#d99100",
    "purple": "#a8508a",
}
TONES = {"met": "#00629b", "missed": "#b04a00", "doubtful": "#855c00", "open": SOFT}
FILLS = {
    "passes": Fill("#c5dff0"),
    "shade-1": Fill("#f1f2f3"),
    "shade-2": Fill("#dfe2e5"),
    "shade-3": Fill("#c6cbd0"),
    "fails-0": Fill("#fdf3e4"),
    "fails-1": Fill("#f7d9ae"),
    "fails-2": Fill("#eeb173"),
    "pass-0": Fill("#d6e8f4"),
    "pass-1": Fill("#aed1e9"),
    "pass-2": Fill("#7fb6db"),
    "pass-3": Fill("#2f7db5", WHITE),
    "pass-4": Fill("#0d5a92", WHITE),
    "fail-0": Fill("#fdf8f1"),
    "fail-1": Fill("#faeddb"),
    "fail-2": Fill("#f5dfc1"),
    "fail-3": Fill("#eecda3"),
    "fail-4": Fill("#e4b783"),
}


class Zone(NamedTuple):
    tone: str
    fill: Fill
    bar: int
    """The percent of a timeline's height, which tells the zone as well as its colour does."""


ZONES = {
    "zone-red": Zone("#b3261e", Fill("#c9372c", WHITE), 34),
    "zone-amber": Zone("#8a5a00", Fill("#f2b632", INK), 67),
    "zone-green": Zone("#14714f", Fill("#1d8560", WHITE), 100),
    "zone-none": Zone(SOFT, Fill("#d5d8db", INK), 12),
}


def mark_colour(style: str) -> str:
    return next((MARKS[word] for word in style.split() if word in MARKS), INK)
