"""What the reader tells the user, gathered so that many stocks give one message."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol

from cultus._base.notices import Level, Notice, tell, warn
from cultus._base.text import listed

# These can put every count out by a factor, or take one year's fish for another's.
_SERIOUS = {
    *("doubtful_unit", "doubtful_dating", "doubtful_count_code", "partial_harvest", "bad_cells"),
    *("counts_assumed", "counts_merged", "tables_unread", "origin_unused", "harvest_assumed"),
    *("repeated_years", "repeat_spawners", "no_recruits"),
}
_NOTES = {
    *("broods_rebuilt", "footnotes", "rare_ages", "stock_names", "unfinished_broods"),
    "columns_unused",
}


class _Headed(Protocol):
    @property
    def label(self) -> str: ...


@dataclass
class Notes:
    facts: dict[str, list[str]] = field(default_factory=dict)
    """Each with the places or stocks that it is about."""
    notices: list[Notice] = field(default_factory=list)
    used: set[int] = field(default_factory=set)
    """The places of the columns of one table that were read."""
    spoilt: set[int] = field(default_factory=set)
    """Its rows that have a bad cell."""
    not_used: list[tuple[str, str]] = field(default_factory=list)
    """The headers of columns of numbers, each with its table."""
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    """The species and the region, by stock."""
    covariates: dict[str, dict[tuple[str, int], float]] = field(default_factory=dict)
    """By name, then stock and year."""

    def unused(self, columns: Iterable[_Headed], place: str) -> None:
        self.not_used += [(column.label, place) for column in columns]

    def fact(self, message: str, about: str) -> None:
        self.facts.setdefault(message, []).append(about)

    def warning(self, code: str, message: str, place: str, stock: str = "") -> None:
        level = (
            Level.serious if code in _SERIOUS else Level.note if code in _NOTES else Level.caution
        )
        self.notices.append(Notice(level, code, message, stock, place=place))

    def add(self, *others: "Notes") -> None:
        for other in others:
            self.notices += other.notices
            self.not_used += other.not_used
            for message, places in other.facts.items():
                self.facts.setdefault(message, []).extend(places)

    def list_unused(self, *, as_notice: bool) -> None:
        places: dict[str, list[str]] = {}
        for label, place in self.not_used:
            places.setdefault(place, []).append(label)
        for place, labels in places.items():
            text = f"Columns of numbers that were not used: {listed(map(repr, labels), most=200)}."
            if as_notice:
                self.warning("columns_unused", text, place)
            else:
                self.fact(text, place)

    def say(self) -> None:
        tell(*(f"{fact} [{listed(places, '; ', 30)}]" for fact, places in self.facts.items()))
        warn(*self.notices)
