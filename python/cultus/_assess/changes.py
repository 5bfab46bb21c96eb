"""What differs between an earlier assessment and this one: counts, options, figures and notices."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from cultus._base.errors import InputError
from cultus._base.notices import Level, caution, warn
from cultus._base.text import listed, option, quoted
from cultus._stocks.history import History
from cultus._stocks.saved_assessment import Snapshot

TOPICS = {
    "status": ("year", "status", "confidence", "spawners"),
    "benchmark": ("model", "broods", "lower", "upper", "s_msy", "s_gen", "u_msy", "msy"),
    "advice": (
        *("goal_lower", "goal_upper", "goal_basis", "highest_rate", "recent_rate"),
        *("current_goal_yield", "years_below", "years_within", "years_above"),
    ),
}
# A stock under a new name is known by its counts, if so many of them are the same.
_FEWEST_ALIKE = 5
_NOT_COMPARED = caution("stocks_not_compared")


class CountChange(NamedTuple):
    year: int
    name: str
    change: str
    """It was added, revised or removed."""
    before: float | None
    after: float | None


class Change(NamedTuple):
    topic: str
    name: str
    before: Any
    after: Any
    """Each is a number, a word or None."""


@dataclass(frozen=True)
class StockChanges:
    source: str
    """The file that the earlier assessment was of."""
    counts: list[CountChange]
    others: list[Change]

    def on(self, topic: str) -> dict[str, Change]:
        return {own.name: own for own in self.others if own.topic == topic}


def earlier_names(records: Sequence[History], earlier: Snapshot) -> dict[str, str]:
    """Each stock's name in the earlier assessment, if it was there."""
    names, counts = list(earlier.options), earlier.tables["counts"]
    found = {own.stock: own.stock for own in records if own.stock in names}
    spawners = counts.filter(pl.col("count") == "spawners")
    for history in (own for own in records if own.stock not in found):
        free = [name for name in names if name not in found.values()]
        alike = [name for name in free if _same_counts(history, spawners.filter(stock=name))]
        alike = alike or [name for name in free if _undated(name) == _undated(history.stock)]
        if len(alike) == 1:
            found[history.stock] = alike[0]
    new = [own.stock for own in records if own.stock not in found]
    if not found:
        raise InputError(
            f"since: is an assessment of {quoted(names)}, and no stock has those names or their "
            f"counts now: they are {quoted(new)}. Name the earlier assessment of these stocks, or "
            f"leave out {option('since')}."
        )
    gone = [name for name in names if name not in found.values()]
    for stocks, text in ((new, "was without"), (gone, "also had")):
        if stocks:
            text = f"The earlier assessment {text} {listed(stocks)}, so there is no comparison."
            warn(_NOT_COMPARED.about("", text))
    return found


def _same_counts(history: History, spawners: pl.DataFrame) -> bool:
    now = history.whole.fish["spawners"]
    pairs = [(old, now[year]) for year, old in spawners["year", "value"].rows() if now.get(year)]
    alike = sum(math.isclose(*pair) for pair in pairs)
    return alike >= max(_FEWEST_ALIKE, len(pairs) / 2)


def _undated(name: str) -> str:
    """A stock is often named for its file, and the file for its year."""
    return re.sub(r"(?<!\d)(19|20)\d\d(?!\d)|[\W_]", "", name.casefold())


def count_changes(before: pl.DataFrame, after: pl.DataFrame) -> list[CountChange]:
    """Of one stock's rows in two tables of counts."""
    old, new = ({(y, name): n for _, y, name, n in own.rows()} for own in (before, after))
    found = []
    for key in sorted(new | old, key=lambda key: key[0]):
        if key not in old or key not in new:
            change = "added" if key in new else "removed"
            found.append(CountChange(*key, change, old.get(key), new.get(key)))
        elif not math.isclose(old[key], new[key]):
            found.append(CountChange(*key, "revised", old[key], new[key]))
    return found


def stock_changes(before: Snapshot, old: str, after: Snapshot, new: str) -> StockChanges:
    """`old` and `new` are the stock's names in the two."""
    sides = (before, old), (after, new)
    others = [Change("stock", "name", old, new)] * (old != new)
    was, now = (own.rows("summary", stock).row(0, named=True) for own, stock in sides)
    judged = after.rows("status", new).filter(year=was["year"] or 0)["status"]
    if len(judged) and was["status"] and was["year"] != now["year"]:
        others.append(Change("status", "earlier_year_status", was["status"], judged[0]))
    others += [
        Change(topic, name, was[name], now[name])
        for topic, names in TOPICS.items()
        for name in names
        if (was[name], now[name]) != (None, None)
    ]
    others += _chances(*(own.rows("projections", stock) for own, stock in sides), was=was)
    others += _options(before, old, after, new)
    serious = [
        {
            n.code: n.title or n.message
            for n in own.notices
            if (n.stock, n.level) == (stock, Level.serious)
        }
        for own, stock in sides
    ]
    for code in sorted(serious[0].keys() ^ serious[1].keys()):
        others.append(Change("notice", code, serious[0].get(code), serious[1].get(code)))
    counts = count_changes(*(own.rows("counts", stock) for own, stock in sides))
    return StockChanges(before.source, counts, others)


def _chances(*projections: pl.DataFrame, was: dict[str, Any]) -> Iterator[Change]:
    """At the rate of the earlier advice, or else at the lowest that both tried."""
    old, new = ({row["rate"]: row for row in own.to_dicts()} for own in projections)
    if shared := old.keys() & new.keys():
        rate = was["highest_rate"] if was["highest_rate"] in shared else min(shared)
        for name in ("rate", "year", "p_recovery", "p_collapse", "catch_median"):
            yield Change("projection", name, old[rate][name], new[rate][name])


def _options(before: Snapshot, old: str, after: Snapshot, new: str) -> Iterator[Change]:
    was, now = before.options[old], after.options[new]
    # A later version's new option was not the user's to set before.
    names = (was | now).keys() if before.version == after.version else was.keys() & now.keys()
    for name in sorted(names):
        if was.get(name, "") != now.get(name, ""):
            yield Change("option", name, was.get(name) or None, now.get(name) or None)
    if before.version != after.version:
        yield Change("option", "version", before.version, after.version)


def change_tables(stocks: dict[str, StockChanges]) -> dict[str, pl.DataFrame]:
    def parted(value: object) -> tuple[object, object]:
        return (None, value) if isinstance(value, str) else (value, None)

    others = [
        (
            stock,
            topic,
            name,
            *(part for pair in zip(*map(parted, values), strict=True) for part in pair),
        )
        for stock, own in stocks.items()
        for topic, name, *values in own.others
    ]
    counts = [(stock, *change) for stock, own in stocks.items() for change in own.counts]
    figures = {"before": float, "after": float}
    of_others = (
        {"stock": str, "topic": str, "name": str}
        | figures
        | {"before_text": str, "after_text": str}
    )
    of_counts = {"stock": str, "year": int, "count": str, "change": str} | figures
    return {
        "changes": pl.DataFrame(others, schema=pl.Schema(of_others), orient="row"),
        "count_changes": pl.DataFrame(counts, schema=pl.Schema(of_counts), orient="row"),
    }
