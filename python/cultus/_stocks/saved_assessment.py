"""What is kept of an assessment: its counts, options, tables and notices, and no draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import polars as pl

from cultus._base.archive import Archive
from cultus._base.errors import InputError
from cultus._base.notices import Notice, as_table
from cultus._base.text import listed, option

KIND = "assessment"
TABLES = ("summary", "projections", "reference_points", "status", "escapements", "counts")
NOT_COMPARED = (
    f"The assessment was not compared with an earlier one. Assess again with {option('since')}."
)


@dataclass(frozen=True)
class Snapshot:
    version: str
    source: str
    options: dict[str, dict[str, str]]
    """By stock and option, in words. One that was left to Cultus is empty."""
    notices: list[Notice]
    tables: dict[str, pl.DataFrame]

    def rows(self, table: str, stock: str) -> pl.DataFrame:
        return self.tables[table].filter(pl.col("stock") == stock)

    def to_archive(self, more_tables: Mapping[str, pl.DataFrame]) -> Archive:
        record = {"version": self.version, "source": self.source, "options": self.options}
        notices = [notice.to_dict() for notice in self.notices]
        return Archive(KIND, record | {"notices": notices}, {**self.tables, **more_tables})

    @classmethod
    def from_archive(cls, archive: Archive) -> Self:
        record = archive.record
        notices = list(map(Notice.from_dict, record["notices"]))
        kept = {name: archive.tables[name] for name in (*TABLES, *archive.tables)}
        return cls(record["version"], record["source"], record["options"], notices, kept)


class SavedAssessment:
    """Made by `load`. It has the tables that were saved, but no draws and so no report.

    Each table is that of `Assessment`. Give it to `assess` as `since` to see what has changed.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot

    @property
    def stocks(self) -> tuple[str, ...]:
        return tuple(self._snapshot.options)

    @property
    def version(self) -> str:
        """Of the Cultus that made it."""
        return self._snapshot.version

    def summary(self) -> pl.DataFrame:
        return self._table("summary")

    def projections(self) -> pl.DataFrame:
        return self._table("projections")

    def reference_points(self) -> pl.DataFrame:
        return self._table("reference_points")

    def status(self) -> pl.DataFrame:
        return self._table("status")

    def escapements(self) -> pl.DataFrame:
        return self._table("escapements")

    def counts(self) -> pl.DataFrame:
        """What was assessed: a row for each `stock`, `year` and `count`, with its `value`."""
        return self._table("counts")

    def changes(self) -> pl.DataFrame:
        return self._table("changes")

    def count_changes(self) -> pl.DataFrame:
        return self._table("count_changes")

    def notices(self) -> pl.DataFrame:
        return as_table(self._snapshot.notices)

    def __repr__(self) -> str:
        return f"<Saved assessment of {listed(self.stocks, most=4)}>"

    def _table(self, name: str) -> pl.DataFrame:
        if name not in self._snapshot.tables:
            raise InputError(f"{name}: {NOT_COMPARED}")
        return self._snapshot.tables[name].clone()


def snapshot_of(saved: SavedAssessment) -> Snapshot:
    return saved._snapshot  # noqa: SLF001
