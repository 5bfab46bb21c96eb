"""Columns read as counts of fish, with every cell checked and the unit applied."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from cultus._base.text import option
from cultus._tables import limits
from cultus._tables.ages import AgeSet
from cultus._tables.cells import text
from cultus._tables.columns import labels
from cultus._tables.layout import Column, SheetTable
from cultus._tables.notes import Notes
from cultus._tables.numbers import (
    has_footnote,
    is_formula_error,
    is_missing,
    to_number,
    to_year,
    without_percent,
)
from cultus._tables.options import Options
from cultus._tables.refusals import Refusal, each
from cultus._tables.words import meanings, unit_in

Counts = list[float | None]
MAIN_PART = 0.25  # of the usual sum: a blank for more than this is a count not yet in

_UNIT_NOTE = re.compile(
    r"(?:\b(?:in|en) |\(|units?:? )(?:thousands?|millions?|milliers|x ?1,?000|'?1?,?000'?s)\b"
    r"|\b(?:thousands|millions) of (?:fish|salmon)|\bx ?1,?000\b"
)


@dataclass(frozen=True)
class Counter:
    """Reads the columns of one table."""

    table: SheetTable
    mark: str
    unit: float  # for columns whose header gives none
    names: Sequence[str] = ()  # each row's stock

    def year(self, at: int) -> int:
        return to_year(self.table.sheet.cell(self.table.rows[at], self.table.year)) or 0

    def where(self, at: int, column: Column | None = None) -> str:
        year = self.table.columns[self.table.year]
        kind = "brood year" if "brood" in year.words else "year"
        row = self.table.sheet.where(self.table.rows[at], column.index if column else None)
        return f"{row} ({kind} {self.year(at)})" + (f", column {column.label!r}" if column else "")

    def peek(self, column: Column, unit: float | None = None) -> Counts:
        """The numbers in a column that may not be used, so that its slips do not matter."""
        scale = column.unit or unit or self.unit
        values = (to_number(cell, self.mark) for cell in self.table.cells(column))
        # Rounded, so that 1.001 thousand is 1001 and not 1000.9999999999999.
        return [v if v is None or scale == 1 else round(v * scale, 6) for v in values]

    def sums(self, ages: AgeSet) -> Counts:
        """Of each row's ages. None where it has no fish."""
        parts = [self.peek(column, ages.unit) for column in ages.codes]
        return [total or None for total in summed(parts, blanks=0)]

    def bare(self, column: Column) -> Counts:
        """As `peek`, for shares and CVs: they have no unit, and may have a percent sign."""
        return [to_number(without_percent(cell), self.mark) for cell in self.table.cells(column)]

    def read(self, column: Column, notes: Notes, unit: float | None = None) -> Counts:
        if (scale := column.unit or unit or self.unit) != 1:
            notes.fact(f"Multiplied by {scale:,.0f} to give fish.", repr(column.label))
        return self._checked(column, self.peek(column, unit), notes)

    def read_bare(self, column: Column, notes: Notes) -> Counts:
        return self._checked(column, self.bare(column), notes)

    def sum_of(self, parts: list[Column], notes: Notes) -> Counts:
        """In their own unit. A blank is 0 only in a part that is usually minor."""
        fish = [self.read_bare(part, notes) for part in parts]
        whole, partial = summed(fish), summed(fish, blanks=0)
        usual = [median([n for n in part if n is not None] or [0]) for part in fish]
        for at in (at for at in range(len(whole)) if whole[at] != partial[at]):
            lacking = sum(u for u, part in zip(usual, fish, strict=True) if part[at] is None)
            if lacking > MAIN_PART * sum(usual):
                text, partial[at] = "Counts that lack a main part were not summed.", None
            else:
                text = "Blanks in a minor part of a count were read as 0."
            notes.warning("blank_parts", text, self.where(at), self.stock(at))
        return partial

    def stock(self, at: int) -> str:
        return self.names[at] if self.names else ""

    def drop(self, at: int, fault: str, notes: Notes, column: Column | None = None) -> float | None:
        """Says that a value is left out, and gives the blank that takes its place."""
        notes.spoilt.add(at)
        notes.warning(
            "bad_cells",
            "Values that cannot be right were read as blanks. Correct them in the file, or name a "
            f"code that stands for no count with {option('missing')}.",
            f"{self.where(at, column)}: {fault[0].lower()}{fault[1:]}",
            self.stock(at),
        )
        return None

    def spoilt(self, columns: Iterable[Column]) -> set[int]:
        """The rows in which one of these is neither a number nor blank, or is well below 0."""
        return {
            at
            for column in columns
            for at, (n, cell) in enumerate(
                zip(self.bare(column), self.table.cells(column), strict=True)
            )
            if (not is_missing(cell) if n is None else not -0.01 <= n <= limits.MAX_COUNT)
        }

    def _checked(self, column: Column, values: Counts, notes: Notes) -> Counts:
        sheet, words = self.table.sheet, []
        notes.used.add(column.index)
        for at, (row, value) in enumerate(zip(self.table.rows, values, strict=True)):
            cell = sheet.cell(row, column.index)
            if value is None and is_formula_error(cell):
                notes.warning(
                    "spreadsheet_errors",
                    "Spreadsheet errors were read as blanks.",
                    sheet.where(row, column.index),
                )
            elif value is not None and has_footnote(cell):
                notes.warning(
                    "footnotes", "Footnote marks on numbers were dropped.", sheet.where(row)
                )
            if value is None and not is_missing(cell):
                fault = "is not a number"
                words.append(at)
            elif value is not None and value < 0:
                fault = "is a negative count"
            elif value is not None and value > limits.MAX_COUNT:
                fault = f"is past the limit of {limits.MAX_COUNT:,.0f} fish"
            else:
                continue
            values[at] = self.drop(at, f"{text(cell)[:60]!r} {fault}", notes, column)
        if len(words) > len(values) - values.count(None):
            cells = [text(sheet.cell(self.table.rows[at], column.index)) for at in words]
            codes = list(dict.fromkeys(cells))
            raise Refusal(
                f"{self.where(words[0], column)}: {cells[0][:60]!r} is not a number, and nor is "
                f"most of the column. If it stands for no count, say so with {option('missing')}.",
                [{"missing": codes}] * (len(codes) <= 3),
            )
        return values

    def check_size(
        self, names: list[str], spawners: Counts, options: Options, notes: Notes
    ) -> None:
        """Fractions of a fish are in a unit that nothing states. A few fish may be too."""
        if options.unit is not None:
            return
        stocks: dict[str, list[float]] = {}
        for name, fish in zip(names, spawners, strict=True):
            stocks.setdefault(name, []).extend([fish] if fish else [])
        advice = (
            "They may be in thousands or millions. Give the fish in one unit, such as 1000000, or "
            f"1 if they are single fish, with {option('unit')}."
        )
        split = {
            name: own
            for name, own in stocks.items()
            if len(own) >= 5 and 2 * sum(not fish.is_integer() for fish in own) > len(own)
        }
        if len(split) == len(stocks) and all(median(own) < 1 for own in split.values()):
            raise Refusal(
                f"{self.table.sheet.place}: the spawners are mostly under one fish. {advice}",
                each("unit", (1_000_000, 1000)),
            )
        # An estimate has many decimals, and a count in thousands has at most three.
        in_thousands = len(split) == len(stocks) and all(
            median(own) < 2000 and all(fish == round(fish, 3) for fish in own)
            for own in split.values()
        )
        for name, own in split.items():
            if in_thousands or median(own) < 20:
                notes.warning(
                    "doubtful_unit",
                    f"Spawners are few, and are not whole fish. {advice}",
                    name,
                    name,
                )

    def check_units(self, used: list[Column], options: Options, notes: Notes) -> None:
        """Where no unit is set, the columns that are read must agree on having one."""
        if options.unit is not None or self.unit != 1:
            return
        place = self.table.sheet.place
        bare = [column for column in used if column.unit is None]
        if bare and len(bare) < len(used):
            raise Refusal(
                f"{place}: the header gives a unit for {labels(c for c in used if c.unit)} but "
                f"none for {labels(bare)}. Give the fish in one unit of the latter, such as 1 or "
                f"1000, with {option('unit')}.",
                each("unit", (1, *{int(c.unit) for c in used if c.unit})),
            )
        if bare and (
            others := [c for c in self.table.columns if c.unit and "smolts" not in c.words]
        ):
            notes.warning(
                "doubtful_unit",
                f"{labels(bare)} were read as single fish, though {labels(others)} gives a unit. "
                f"If it is theirs too, set {option('unit')}.",
                place,
            )


def summed(parts: Sequence[Counts], blanks: float | None = None) -> Counts:
    """By row. A blank makes the sum unknown, or with `blanks=0` only a row of them does."""
    return [
        None
        if row.count(None) > (0 if blanks is None else len(row) - 1)
        else sum(filter(None, row))
        for row in zip(*parts, strict=True)
    ]


def agree(first: Counts, second: Counts, within: float = 0.01) -> bool:
    """Whether most rows that have both are equal, to rounding."""
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a and b]
    return 2 * sum(abs(a - b) <= within * abs(b) for a, b in pairs) > len(pairs)


def are_percentages(sums: Counts) -> bool:
    return agree(sums, [100.0] * len(sums), 0.025)


def unit_noted(line: str) -> float | None:
    """The unit in prose such as "thousands of fish", though not in "a goal of 700 thousand"."""
    lower = " ".join(line.casefold().replace("\xd7", "x").split())
    found = _UNIT_NOTE.search(lower)
    return unit_in(found[0]) if found else None


def table_unit(table: SheetTable, notes: Notes) -> float:
    """The unit that a title or footnote gives for the whole table."""
    said = {line: unit for line in table.prose() if (unit := unit_noted(line))}
    for line, unit in said.items():
        words = meanings(line)
        spawners = bool(words & {"spawners", "escapement"})
        recruits = bool(words & {"recruits", "return"})
        for_all = spawners == recruits and (spawners or not words & {"smolts", "catch", "run"})
        if len(set(said.values())) > 1 or not for_all:
            raise Refusal(
                f"{table.sheet.place}: it is not clear which columns {line[:100]!r} applies to. "
                f"Put the unit in their headers, and give that of the rest with {option('unit')}.",
                each("unit", (1, int(unit))),
            )
        notes.warning(
            "unit_from_notes",
            f"Counts were multiplied by {unit:,.0f}, going by {line[:100]!r}. If they are "
            f"single fish, set {option('unit')} to 1.",
            table.sheet.place,
        )
        return unit
    return 1
