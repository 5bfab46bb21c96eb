"""An agency's own benchmarks and goals, from a table with a row for each stock."""

from collections.abc import Sequence
from typing import Any

from cultus._base.errors import InputError, suggest
from cultus._base.notices import serious, warn
from cultus._base.text import listed
from cultus._tables.sources import Source
from cultus._tables.stock_rows import stock_rows

_HEADERS = {
    "lower": "lower benchmark, lbm, lower bm",
    "upper": "upper benchmark, ubm, upper bm",
    "target": "recovery target",
    "goal_lower": "goal, escapement goal, lower goal",
    "goal_upper": "upper goal",
}


def with_official(given: dict[str, Any], stocks: Sequence[str]) -> dict[str, Any]:
    """The arguments of a command, with those of its table of `benchmarks` filled in by stock."""
    if (source := given.get("benchmarks")) is None:
        return given
    rows, filled = _rows(source, stocks), dict(given)
    for name, row in rows.items():
        low, high = row.get("goal_lower"), row.get("goal_upper")
        if low is None and high is not None:
            raise InputError(f"benchmarks: {name!r} has a goal_upper, but no goal_lower.")
        row["goal"] = None if low is None else (low, high or low)
    for key in ("lower", "upper", "target", "goal"):
        if own := {name: row[key] for name, row in rows.items() if row.get(key) is not None}:
            if given.get(key) is not None:
                raise InputError(f"{key}: is also in the table of benchmarks. Give it once.")
            filled[key] = own
    return filled


def _rows(source: Source, stocks: Sequence[str]) -> dict[str, dict[str, Any]]:
    """A table may hold other stocks too, so a part of a name is no safe match."""
    rows = stock_rows("benchmarks", source, _HEADERS, _HEADERS)
    names, unknown = {_bare(name): name for name in stocks}, []
    found: dict[str, dict[str, Any]] = {}
    for row in rows:
        if len(rows) == len(stocks) == 1 and _bare(row["stock"]) in _bare(stocks[0]):
            return {stocks[0]: row}
        if not (name := names.get(_bare(row["stock"]))):
            unknown.append(row["stock"])
        elif found.setdefault(name, row) is not row:
            raise InputError(f"benchmarks: {name!r} is there twice. Give each stock one row.")
    if not found:
        raise InputError(
            f"benchmarks: no row names one of the stocks. The first is {unknown[0]!r}. "
            + suggest(unknown[0], stocks)
        )
    if unknown and (lacking := [name for name in stocks if name not in found]):
        text = (
            f"The table of benchmarks has rows for {listed(unknown)}, which match no stock, and "
            f"none for {listed(lacking)}. Spell each name as the file of counts does."
        )
        warn(serious("benchmarks_unmatched", text))
    return found


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
