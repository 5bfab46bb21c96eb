"""What the reader tells the user, gathered so that many stocks give one message."""

from dataclasses import dataclass, field

from cultus._base.notices import Level, Notice, tell, warn
from cultus._base.text import listed

# These can put every count out by a factor, or take one year's fish for another's.
_SERIOUS = {"doubtful_unit", "doubtful_dating", "doubtful_count_code", "partial_harvest"}
_NOTES = {"broods_rebuilt", "footnotes", "rare_ages", "stock_names", "unfinished_broods"}


@dataclass
class Notes:
    facts: dict[str, list[str]] = field(default_factory=dict)
    """Each with the places or stocks that it is about."""
    notices: list[Notice] = field(default_factory=list)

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
            for message, places in other.facts.items():
                self.facts.setdefault(message, []).extend(places)

    def say(self) -> None:
        tell(*(f"{fact} [{listed(places, '; ', 30)}]" for fact, places in self.facts.items()))
        warn(*self.notices)
