"""From the findings to what is kept of them, to be saved or compared."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import polars as pl

from cultus._assess import tables
from cultus._assess.escapements import escapement_table
from cultus._assess.findings import Findings
from cultus._base.notices import Notice
from cultus._base.numbers import exact
from cultus._base.text import spans
from cultus._engine import VERSION
from cultus._report.covariates import supposing
from cultus._stocks.saved_assessment import TABLES, Snapshot
from cultus._stocks.status import status_table

_COUNTS = pl.Schema({"stock": str, "year": int, "count": str, "value": float})
_YEARS = ("brood_year", "year")


def snapshot_from(
    stocks: Sequence[Findings], notices: list[Notice], source: str, reading: Mapping[str, Any]
) -> Snapshot:
    made = (
        tables.summary(stocks),
        tables.projections(stocks),
        tables.reference_points(stocks),
        status_table({found.stock: found.statuses for found in stocks}),
        escapement_table(stocks),
        pl.concat(map(_counts, stocks)),
    )
    options = {found.stock: _options(found, reading) for found in stocks}
    return Snapshot(VERSION, source, options, notices, dict(zip(TABLES, made, strict=True)))


def _counts(found: Findings) -> pl.DataFrame:
    """Every number of the stock's table as it was read, whichever kind of table that is."""
    rows = found.history.rows
    assert rows is not None
    year = next(name for name in _YEARS if name in rows)
    names = [n for n, kind in rows.schema.items() if n not in _YEARS and kind.is_numeric()]
    counts = [
        (found.stock, row[year], "spawners" if name == "escapement" else name, row[name])
        for row in rows.iter_rows(named=True)
        for name in names
        if row[name] is not None
    ]
    return pl.DataFrame(counts, schema=_COUNTS, orient="row")


def _options(found: Findings, reading: Mapping[str, Any]) -> dict[str, str]:
    """These words are compared with those in saved files, so the same option must keep them."""
    own = {field.name: getattr(found.settings, field.name) for field in fields(found.settings)}
    own |= {name: exact(*own[name]) for name in ("goal", "benchmarks") if own[name]}
    del own["is_supposed"]
    own["what_if"] = own["what_if"] and supposing(own["what_if"])
    own["covariates"] = {each.name: each.lag for each in found.history.whole.covariates}
    own["exclude"] = spans(found.history.excluded)
    for name, value in reading.items():
        is_by_stock = name == "first_year" and isinstance(value, Mapping)
        own[name] = min(found.history.whole.fish["spawners"], default=0) if is_by_stock else value
    return {name: _in_words(value) for name, value in own.items()}


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.10g}" if value < 10_000 else exact(value)
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={_in_words(value[key])}" for key in sorted(value, key=str))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "; ".join(dict.fromkeys(map(_in_words, value)))
    return "" if value is None else str(value)
