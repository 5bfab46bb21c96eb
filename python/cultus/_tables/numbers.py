"""Numbers and years as people type them: decimal marks, thousands, footnote marks and blanks."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from cultus._base.errors import InputError
from cultus._base.text import option
from cultus._tables import limits
from cultus._tables.cells import Cell, Sheet, text
from cultus._tables.notes import Notes
from cultus._tables.refusals import Refusal, each

_MISSING = re.compile(
    r"(?i)#?n[./]?[ad]\.?|<na>|nan|nat|null|none|no data|no count|not available|missing|unk|"
    r"unknown|incomplete|pending|tbd|s\.?o\.|[-\u2010-\u2015\u2212.?*…]+"
)
_FORMULA_ERROR = re.compile(
    r"#(?:DIV/0!|VALUE!|VALEUR!|REF!|NUM!|NAME\?|NOM\?|NULL!|SPILL!|CALC!|FIELD!|BLOCKED!|CONNECT!|UNKNOWN!|BUSY!|GETTING_DATA)|Err:\d{3}"
)
# Letters stop at h, so that the k and M of "12k" and "1.2M" are never dropped as footnotes.
_FOOTNOTE = re.compile(
    r"(?: ?(?:[*†‡§¹²³\u2070-\u2079\u1d43-\u1d61\u1d9c\u1da0\xaa]{1,4}|\[\w\]|\([a-z]\))"
    r"| ?[a-h](?:, ?[a-h]){0,3}/?)$"
)
_YEAR = re.compile(r"(?:BY ?)?(\d)[, .]?(\d{3})(?:[.,]0+|-\d\d-\d\d(?:[ T]00:00:00)?)?")
_PLAIN = re.compile(r"-?\d{1,30}(?:\.\d*)?(?:e[-+]?\d+)?", re.ASCII)
_GROUPING = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<g>[ '{group}])\d{{3}}(?:(?P=g)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in _GROUPING.items()
}


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is None
    if cell[0].isdigit():
        return False
    return bool(_MISSING.fullmatch(cell) or _FOOTNOTE.fullmatch(cell) or is_formula_error(cell))


def is_formula_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_FORMULA_ERROR.fullmatch(cell))


def has_footnote(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_FOOTNOTE.search(cell))


def _bare(cell: str) -> str:
    if cell.isascii() and cell[-1].isdigit():
        return cell
    words = _FOOTNOTE.sub("", cell)
    # Folding would turn a superscript or a fraction into one more digit.
    if any(unicodedata.category(letter) == "No" for letter in words):
        return words
    return unicodedata.normalize("NFKC", words).replace("\u2212", "-").replace("\u2019", "'")


def to_number(cell: Cell, mark: str) -> float | None:
    """The cell's value under one decimal mark, or None if it is no number."""
    return _parse(cell, mark) if isinstance(cell, str) else cell


@lru_cache(maxsize=50_000)
def _parse(cell: str, mark: str) -> float | None:
    if mark == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    if len(cell) > 60 or not _NUMBER[mark].fullmatch(words := _bare(cell)):
        return None
    digits = words.replace(_GROUPING[mark], "").replace(" ", "").replace("'", "")
    return float(digits.replace(mark, "."))


def without_percent(cell: Cell) -> Cell:
    return cell.removesuffix("%").strip() or cell if isinstance(cell, str) else cell


def is_number(cell: Cell) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def to_year(cell: Cell) -> int | None:
    if isinstance(cell, str) and len(cell) < 30 and (found := _YEAR.fullmatch(_bare(cell))):
        cell = float(found[1] + found[2])
    elif isinstance(cell, str):
        cell = to_number(cell, ".")
    whole = isinstance(cell, float) and cell.is_integer()
    if whole and isinstance(cell, float) and limits.FIRST_YEAR <= cell <= limits.LAST_YEAR:
        return int(cell)
    return None


def decimal_mark(
    sheet: Sheet,
    rows: Sequence[int],
    columns: Sequence[int],
    others: Iterable[int],
    notes: Notes,
    *,
    whole_fish: bool,
) -> str:
    """The mark that `columns` use. Where they leave it open, the `others` may show it."""
    if sheet.separator == "," and not any(
        "," in cell for row in rows for cell in sheet.rows[row] if isinstance(cell, str)
    ):
        return "."
    proof, open_cases = _evidence(sheet, rows, columns)
    if len(proof) == 2:
        first, second = sorted(proof.values())
        raise InputError(
            f"{sheet.where(second[0])}: {second[1]!r} and {first[1]!r} in row "
            f"{sheet.lines[first[0]]} use different decimal marks. Correct one of them."
        )
    if not proof and open_cases and sheet.separator != ",":
        proof, _ = _evidence(sheet, rows, list(others))
    if len(proof) == 1:
        return next(iter(proof))
    if not open_cases or sheet.separator == ",":
        return "."

    signs = {"," if "," in cell else "." for _, cell in open_cases}
    bare = [
        int(cell)
        for row in rows
        for column in columns
        if re.fullmatch(r"[0-9]{1,15}", cell := text(sheet.cell(row, column)))
    ]
    ungrouped = any(value > 9999 for value in bare)
    if signs == {"."} and (ungrouped or (not whole_fish and sheet.separator != ";")):
        return "."
    row, cell = open_cases[0]
    if len(signs) == 1 and whole_fish:
        sign = signs.pop()
        english = sign == "," and sheet.separator in (None, "\t", " ")
        # Three decimals on every large count and none on any small one is no way to write fish.
        grouped = len(open_cases) >= 10 and bool(bare) and max(bare) < 1000
        if grouped or (english and (sheet.separator is None or not ungrouped)):
            notes.warning(
                "decimal_mark",
                f"The {sign!r} in numbers was read as a thousands separator. If it is the "
                f"decimal mark, set {option('decimal')}.",
                sheet.place,
            )
            return _GROUPING[sign]
    raise Refusal(
        f"{sheet.where(row)}: {cell!r} may hold a decimal mark or a thousands separator. "
        + (
            f"Name the decimal mark, '.' or ',', with {option('decimal')}."
            if whole_fish
            else "Save the table as CSV with commas between cells and a decimal point."
        ),
        each("decimal", ".,"),
    )


def _evidence(
    sheet: Sheet, rows: Sequence[int], columns: Sequence[int]
) -> tuple[dict[str, tuple[int, str]], list[tuple[int, str]]]:
    """A cell that proves each mark, and the cells such as 1,234 that read both ways."""
    proof: dict[str, tuple[int, str]] = {}
    open_cases = []
    for row in rows:
        for column in columns:
            cell = without_percent(sheet.cell(row, column))
            if isinstance(cell, str) and ("." in cell or "," in cell):
                point, comma = to_number(cell, "."), to_number(cell, ",")
                if (point is None) != (comma is None):
                    proof.setdefault("." if comma is None else ",", (row, cell))
                elif point != comma:
                    open_cases.append((row, cell))
    return proof, open_cases
