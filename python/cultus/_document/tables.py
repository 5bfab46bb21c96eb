"""A table with every cell already in words, which can be sorted, printed and downloaded."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import polars as pl

from cultus._base.numbers import chance

_WIDEST = 7
_SHADES = 10


class Cell(NamedTuple):
    text: str
    detail: str = ""
    kind: str = ""
    """Words for its look, such as number, met or missed."""
    rank: str = ""
    order: float | None = None
    """What a sortable table sorts it by. A column without any is sorted by its text."""
    link: str = ""
    """The id of another part of the page."""


def number_cell(text: str, detail: str = "", order: float | None = None) -> Cell:
    return Cell(text, detail, "number", order=order)


def heat_cell(probability: float, required: float) -> Cell:
    """Shades run from the deepest brown at 0, through white at the requirement, to blue at 1."""
    passes = probability >= required
    depth = (probability - required) / (1 - required) if passes else 1 - probability / required
    shade = min(int(depth * _SHADES / 2), _SHADES // 2 - 1)
    kind = f"{'pass' if passes else 'fail'}-{shade}"
    return Cell(chance(probability, required)[:-1], kind=kind, order=round(probability, 4))


class Row(NamedTuple):
    cells: list[Cell]
    kind: str = ""


@dataclass(frozen=True)
class ReportTable:
    caption: str
    header: list[Cell]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    data: pl.DataFrame | None = None
    """The unrounded figures, for the download. By default that holds the words of the cells."""
    name: str = ""
    """For the downloaded file. By default, the caption."""
    sortable: bool = False
    kind: str = ""
    rest: str = ""
    """What the download holds that the table leaves out, such as "every rate"."""

    @property
    def file_name(self) -> str:
        words = re.findall(r"[^\W_]+", (self.name or self.caption).lower())
        return ("-".join(words)[:80] or "table") + ".csv"

    @property
    def unrounded(self) -> pl.DataFrame:
        return self._words() if self.data is None else self.data

    def without_constant(self, values: Collection[str], *, silently: bool = False) -> Self:
        """Puts a note in place of each column in which every row has the same one of `values`."""
        columns = [{row.cells[at].text for row in self.rows} for at in range(len(self.header))]
        gone = {
            at: text
            for at, own in enumerate(columns)
            if at and len(own) == 1 < len(self.rows) and (text := own.pop()) in values
        }
        notes = [f"“{self.header[at].text}” is {t} in every row." for at, t in gone.items() if t]
        return self._keeping(
            [at for at in range(len(columns)) if at not in gone], notes * (not silently)
        )

    def split(self) -> Iterator[Self]:
        """Pieces narrow enough to print, each with the first column."""
        columns = range(1, len(self.header))
        for start in columns[::_WIDEST]:
            piece = self._keeping([0, *columns[start - 1 :][:_WIDEST]], [])
            yield replace(
                piece,
                caption=self.caption + ", continued" * (start > 1),
                notes=self.notes if start + _WIDEST > columns[-1] else [],
            )

    def _keeping(self, columns: list[int], notes: list[str]) -> Self:
        return replace(
            self,
            header=[self.header[at] for at in columns],
            rows=[Row([row.cells[at] for at in columns], row.kind) for row in self.rows],
            notes=[*notes, *self.notes],
        )

    def _words(self) -> pl.DataFrame:
        names: list[str] = []
        for name in map(_spoken, self.header):
            while name in names:
                name += " "
            names.append(name)
        rows = [list(map(_spoken, row.cells)) for row in self.rows]
        return pl.DataFrame(rows, schema=dict.fromkeys(names, pl.String), orient="row")


def _spoken(cell: Cell) -> str:
    return f"{cell.text} ({cell.detail})" if cell.detail else cell.text
