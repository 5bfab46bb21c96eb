"""Every stock of a file assessed."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cultus._assess.concerns import notices_of_findings
from cultus._assess.findings import Findings, assess_stock, failed_findings
from cultus._base.notices import Notice, collecting, in_order
from cultus._stocks.checked import for_each_stock
from cultus._stocks.history import histories
from cultus._stocks.settings import settings_of
from cultus._tables.sources import Source


class Work(NamedTuple):
    stocks: list[Findings]
    notices: list[Notice]
    source: str
    """The file's name, or nothing for a frame."""
    reading: list[str]
    """Which columns were read as what."""


def assess_file(
    source: Source,
    stocks: str | Iterable[str] | None,
    reading: Mapping[str, Any],
    given: dict[str, Any],
    workers: int | None,
    progress: bool,
) -> Work:
    """`given` has the other arguments of `assess`."""
    rows = {key: given[key] for key in ("female_share", "exclude", "first_year")}
    with collecting() as said:
        records = histories(source, stocks, reading, **rows)
        settings = settings_of([history.stock for history in records], **given)
    found = for_each_stock(
        assess_stock, list(zip(records, settings, strict=True)), workers, progress, failed_findings
    )
    last_year = max(max(own.spawners, default=0) for own in found)
    notices = [notice for own in found for notice in notices_of_findings(own, last_year)]
    name = Path(source).name if isinstance(source, str | Path) else ""
    facts = [fact.removesuffix(f" [{name}]") for fact in said.facts]
    return Work(found, in_order([*notices, *said.notices]), name, facts)
