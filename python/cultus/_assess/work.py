"""Every stock of a file assessed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from cultus._assess.changes import StockChanges, earlier_names, stock_changes
from cultus._assess.concerns import notices_of_findings
from cultus._assess.findings import Findings, assess_stock, failed_findings
from cultus._assess.review import goals_only, review_options
from cultus._assess.snapshot import snapshot_from
from cultus._assess.units import units_of
from cultus._base.errors import InputError, one_of
from cultus._base.notices import Notice, caution, collecting, in_order, warn
from cultus._base.text import listing
from cultus._stocks.checked import for_each_stock
from cultus._stocks.groups import read_groups, regions_with
from cultus._stocks.history import OF_THE_COUNTS, History, histories
from cultus._stocks.regions import about_regions
from cultus._stocks.saved_assessment import Snapshot
from cultus._stocks.settings import POLICIES, settings_of
from cultus._stocks.units import Unit
from cultus._tables.sources import Source


@dataclass(frozen=True)
class Work:
    stocks: list[Findings]
    notices: list[Notice]
    source: str
    """The file's name, or nothing for a frame."""
    reading: list[str]
    """Which columns were read as what."""
    groups: Mapping[str, Sequence[str]]
    """The stocks of each management unit, where the user named them."""
    options: dict[str, Any]
    """Those that say how the file is read, and which of its rows are used."""
    changes: dict[str, StockChanges] | None = None
    """By stock, since an earlier assessment."""

    def snapshot(self) -> Snapshot:
        return snapshot_from(self.stocks, self.notices, self.source, self.options)

    @cached_property
    def units(self) -> list[Unit]:
        """A review of goals has none, since it has no benchmarks."""
        if self.stocks[0].settings.is_review:
            return []
        return units_of(self.stocks, self.groups)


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
    rows = {key: given[key] for key in OF_THE_COUNTS}
    if is_review := one_of("policy", given["policy"], POLICIES) == "alaska":
        given = review_options(given)
    with collecting() as said:
        records = histories(source, stocks, reading, **rows)
        records, groups = _in_groups(records, given)
        settings = settings_of([history.stock for history in records], **given)
        settings = goals_only(settings) if is_review else settings
        names = earlier_names(records, earlier) if earlier else {}
    found = for_each_stock(
        assess_stock, list(zip(records, settings, strict=True)), workers, progress, failed_findings
    )
    last_year = max(max(own.spawners, default=0) for own in found)
    notices = [notice for own in found for notice in notices_of_findings(own, last_year)]
    notices += about_regions([own for own in found if own.outlook])
    name = Path(source).name if isinstance(source, str | Path) else ""
    facts = [fact.removesuffix(f" [{name}]") for fact in said.facts]
    options = {key: given[key] for key in ("female_share", "first_year")} | dict(reading)
    work = Work(found, in_order([*notices, *said.notices]), name, facts, groups, options)
    if not earlier:
        return work
    now = work.snapshot()
    order = [own.stock for own in found if own.stock in names and not own.has_failed]
    return replace(
        work, changes={new: stock_changes(earlier, names[new], now, new) for new in order}
    )


def _in_groups(
    records: list[History], given: dict[str, Any]
) -> tuple[list[History], dict[str, list[str]]]:
    """The stocks that the table of groups keeps. Their regions and losses are put in `given`."""
    if given["groups"] is None:
        return records, {}
    if given["stocks"] is not None:
        raise InputError("stocks: the table of groups already says which to keep. Give only one.")
    by_name, key = {own.stock: own for own in records}, "en_route_mortality"
    plan = read_groups(given["groups"], list(by_name))
    given["regions"] = regions_with(plan, given["regions"])
    if losses := {name: own[key] for name, own in plan.keys.items() if key in own}:
        if given[key] is not None:
            raise InputError(f"{key}: the table of groups already gives it. Give only one.")
        given[key] = losses
        given["en_route_sd"] = plan.by_stock("en_route_sd")
    unused = sorted({name for own in plan.keys.values() for name in own} - {key, "en_route_sd"})
    if unused := unused + ["rules"] * bool(plan.rules):
        text = (
            f"An assessment projects fixed rates, and does not use the {listing(unused)} of the "
            "table of groups. cultus mixed does."
        )
        warn(caution("group_columns_unused", text))
    return [by_name[name] for name in plan.keys], plan.members
