"""Columns of returns by age, in European, Gilbert-Rich or plain notation."""

import re
from dataclasses import dataclass

from cultus._base.text import option, quoted
from cultus._tables.layout import Column, SheetTable
from cultus._tables.options import AGE_NOTATIONS, OLDEST_AGE
from cultus._tables.refusals import Refusal, each
from cultus._tables.words import meanings, tokens, unit_in, without_unit

_AGE = re.compile(r"(?<!\d)(\d)(?:[.,_-]| ?sub ?|\(| )(\d)(?!\d)|(?<!\d)(\d\d?)(?!\d)")
_RETURNS = {"recruits", "return", "r"}
_FILLER = {"age", "year", "total", "brood", "or", "plus", "european", "gilbert", "rich", "gr"}
_NOT_RETURNS = {"derived", "spawners", "escapement", "catch", "smolts", "ocean", "sea", "sw"}
_OF_A_RUN = {
    *("derived", "run", "return", "spawners", "escapement", "catch"),
    *("sample", "samples", "scales", "x", "q", "adult"),
}
_NOT_SHARES = {"cv", "se", "sd", "var", "length", "weight", "rate", "survival", "per", "forecast"}


@dataclass(frozen=True)
class AgeSet:
    """Columns that differ only in their age."""

    codes: dict[Column, list[str]]  # "1.3", "42" or "4"; two for "3.4 or 4.3"
    words: frozenset[str]  # what else their headers say
    unit: float | None

    @property
    def rank(self) -> int:
        """0 where the headers say recruits or returns, 1 for bare ages, 2 for those qualified."""
        return 2 if self.words - _RETURNS else 0 if self.words else 1

    @property
    def needs_proof(self) -> bool:
        """Whether only adding up to a total would show these to be recruits."""
        return "run" in self.words or bool(self.words and not self.words & {*_RETURNS, "aeq"})

    @property
    def say_age(self) -> bool:
        return any("age" in column.words for column in self.codes)

    @property
    def are_quantiles(self) -> bool:
        codes = {code for own in self.codes.values() for code in own}
        return "50" in codes and all(c.endswith(("0", "5")) for c in codes) and not self.say_age

    @property
    def is_plain(self) -> bool:
        return any(len(codes[0]) == 1 for codes in self.codes.values())

    def describe(self) -> str:
        first, *rest = self.codes
        return f"{first.label!r} to {rest[-1].label!r}" if rest else repr(first.label)


def age_codes(column: Column) -> tuple[list[str], frozenset[str]] | None:
    """The ages in a header, and its other words."""
    # R's readxl writes the header 1.1 as 1.1000000000000001.
    label = re.sub(r"\d\.\d{15,}", lambda long: f"{float(long[0]):g}", without_unit(column.own))
    codes = [plain or f"{first}.{second}" for first, second, plain in _AGE.findall(label)]
    rest = _AGE.sub(" ", label)
    if not codes or re.search(r"\d", rest):
        return None
    if len(codes) > 1 and not re.search(r"\bor\b|\band\b|[&/+]", rest):
        return None
    return codes, meanings(rest) - _FILLER


def age_sets(table: SheetTable, *, shares: bool = False) -> list[AgeSet]:
    """Each set of age columns that could be recruits, or with `shares` their shares too."""
    others = _NOT_RETURNS - {"derived"} if shares else _NOT_RETURNS
    return [
        ages
        for ages in _sets(table)
        if not ages.words & others
        and not any(_NOT_SHARES.intersection(tokens(column.label)) for column in ages.codes)
    ]


def sample_sets(table: SheetTable, by_return_year: bool) -> list[AgeSet]:
    """Each set that could be the ages of a year's run, escapement or harvest."""
    return [
        ages
        for ages in _sets(table)
        if ages.words <= _OF_A_RUN | (_RETURNS if by_return_year else set())
        and not any(_NOT_SHARES.intersection(tokens(column.label)) for column in ages.codes)
        and not all(map(table.is_empty, ages.codes))
        # Columns numbered from 1 are as likely to be areas or ratings.
        and (["1"] not in ages.codes.values() or ages.say_age)
        and not ages.are_quantiles
    ]


def _sets(table: SheetTable) -> list[AgeSet]:
    found: dict[tuple[frozenset[str], int, int], dict[Column, list[str]]] = {}
    units: dict[tuple[frozenset[str], int, int], float | None] = {}
    for run in _runs(table):
        banner = " ".join(dict.fromkeys(column.above for column, _, _ in run))
        before = table.columns[run[0][0].index - 1]
        if not banner and meanings(before.own) == {"total"}:
            banner = before.above
        shared = meanings(banner) - _FILLER
        dotted = sum("." in codes[0] for _, codes, _ in run)
        every = [codes for _, codes, _ in run]
        small = all("." in codes[0] or codes[0] in ("1", "2", "3") for _, codes, _ in run)
        for column, codes, own in run:
            if dotted > 1 and small and "." not in codes[0]:
                codes = [f"{codes[0]}.0"]  # a spreadsheet drops the zero of 1.0
            # A banner is often a stock's name, so only its telling words count.
            words = own | shared & (_RETURNS | _NOT_RETURNS | {"run", "natural", "hatchery"})
            copy = 0
            # Beside the ages 4 and 5, 45 is no age. Beside 9, 10 is one.
            form = 1 if ["9"] in every and "." not in codes[0] else len(codes[0])
            while codes in found.get(key := (words, form, copy), {}).values():
                copy += 1
            found.setdefault(key, {})[column] = codes
            units[key] = units.get(key) or column.unit or unit_in(banner)
    return [
        AgeSet(codes, key[0], units[key])
        for key, codes in found.items()
        # One numbered column alone is a footnote unless it says "age".
        if len(codes) > 1 or "age" in next(iter(codes)).words
    ]


def _runs(table: SheetTable) -> list[list[tuple[Column, list[str], frozenset[str]]]]:
    """Neighbouring age columns, which share whatever is written above any of them."""
    runs: list[list[tuple[Column, list[str], frozenset[str]]]] = []
    for column in table.columns:
        if found := age_codes(column):
            run = runs[-1] if runs else []
            banners = {meanings(other.above) - _FILLER for other, _, _ in run if other.above}
            if (
                not run
                or run[-1][0].index != column.index - 1
                or any(codes == found[0] for _, codes, _ in run)
                or (column.above and banners and meanings(column.above) - _FILLER not in banners)
            ):
                runs.append([])
            runs[-1].append((column, *found))
    return runs


def total_ages(ages: AgeSet, notation: str | None, place: str) -> tuple[dict[Column, int], str]:
    """Each column's total age, and the notation that gave it."""
    codes = [code for own in ages.codes.values() for code in own]
    notation = notation or _notation(codes)
    if notation is None:
        raise Refusal(
            f"{place}: the ages {quoted(column.label for column in ages.codes)} could be European "
            f"(3.2 is age 6) or Gilbert-Rich (32 is age 3). Choose with {option('age_notation')}.",
            each("age_notation", AGE_NOTATIONS),
        )
    result = {}
    for column, own in ages.codes.items():
        totals = {_total(code, notation) for code in own}
        if len(totals) > 1 or (total := totals.pop()) is None:
            raise Refusal(
                f"{place}: the header {column.label!r} is not one age in {notation} notation. "
                f"Correct it, or set {option('age_notation')}.",
                each("age_notation", AGE_NOTATIONS),
            )
        result[column] = total
    return result, notation


def _notation(codes: list[str]) -> str | None:
    if any(len(code) == 1 for code in codes) or all(code.endswith(".0") for code in codes):
        return "plain"
    if not all(_total(code, "gilbert-rich") for code in codes):
        return "european"
    oldest = max(int(code[0]) for code in codes)
    if "." not in codes[0]:
        return "gilbert-rich" if oldest >= 4 else None
    # No salmon spends five winters in fresh water as a rule, and 2.1 to 3.2 is ordinary coho.
    return "gilbert-rich" if oldest >= 5 else "european" if oldest <= 3 else None


def _total(code: str, notation: str) -> int | None:
    if notation == "plain":
        age = float(code)
        return int(age) if age.is_integer() and 1 <= age <= OLDEST_AGE else None
    digits = [int(digit) for digit in code.replace(".", "")]
    if len(digits) != 2:
        return None
    first, second = digits
    if notation == "european":
        return first + second + 1 if first <= 5 and second <= 7 else None
    return first if first >= 2 and 1 <= second <= first else None
