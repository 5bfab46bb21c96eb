"""Every stock of a file assessed."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cultus._assess.changes import StockChanges, earlier_names, stock_changes
from cultus._assess.concerns import notices_of_findings
from cultus._assess.findings import Findings, assess_stock
from cultus._assess.review import goals_only, review_options
from cultus._assess.snapshot import snapshot_from
from cultus._base.errors import one_of
from cultus._base.notices import Notice, collecting, in_order
from cultus._stocks.checked import for_each_stock
from cultus._stocks.history import histories
from cultus._stocks.saved_assessment import Snapshot
from cultus._stocks.settings import POLICIES, settings_of
from cultus._tables.sources import Source


class Work(NamedTuple):
    stocks: list[Findings]
    notices: list[Notice]
    source: str
    """The file's name, or nothing for a frame."""
    reading: list[str]
    """Which columns were read as what."""
    options: dict[str, Any]
    """Those that say how the file is read, and which of its rows are used."""
    changes: dict[str, StockChanges] | None = None
    """By stock, since an earlier assessment."""

    def snapshot(self) -> Snapshot:
        return snapshot_from(self.stocks, self.notices, self.source, self.options)


def assess_file(
    source: Source,
    stocks: str | Iterable[str] | None,
    reading: Mapping[str, Any],
    given: dict[str, Any],
    workers: int | None,
    progress: bool,
    earlier: Snapshot | None = None,
) -> Work:
    """`given` has the other arguments of `assess`."""
    rows = {key: given[key] for key in ("female_share", "exclude", "first_year")}
    if is_review := one_of("policy", given["policy"], POLICIES) == "alaska":
        given = review_options(given)
    with collecting() as said:
        records = histories(source, stocks, reading, **rows)
        settings = settings_of([history.stock for history in records], **given)
        settings = goals_only(settings) if is_review else settings
        names = earlier_names(records, earlier) if earlier else {}
    found = for_each_stock(
        assess_stock, list(zip(records, settings, strict=True)), workers, progress
    )
    last_year = max(max(own.spawners, default=0) for own in found)
    notices = [notice for own in found for notice in notices_of_findings(own, last_year)]
    name = Path(source).name if isinstance(source, str | Path) else ""
    facts = [fact.removesuffix(f" [{name}]") for fact in said.facts]
    options = {key: given[key] for key in ("female_share", "first_year")} | dict(reading)
    work = Work(found, in_order([*notices, *said.notices]), name, facts, options)
    if not earlier:
        return work
    now, order = work.snapshot(), [own.stock for own in found if own.stock in names]
    return work._replace(
        changes={new: stock_changes(earlier, names[new], now, new) for new in order}
    )
