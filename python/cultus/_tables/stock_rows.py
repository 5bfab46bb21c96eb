"""A user's table with a row for each stock, such as its group or its official benchmarks."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from cultus._base.errors import InputError, suggest
from cultus._tables.plain import read_table
from cultus._tables.sources import Source

_EVERY_TABLE = {
    "stock": "stocks, stock name, name, population, conservation unit, cu",
    "notes": "note, comment, comments, source",
}


def stock_rows(
    field: str, source: Source, numbers: Iterable[str], other_headers: Mapping[str, str]
) -> list[dict[str, Any]]:
    """Each by key, with text in every column but `numbers`. `other_headers` are split at commas."""
    table, numbers, names = read_table(source), list(numbers), _EVERY_TABLE | dict(other_headers)
    keys = {bare_header(key): key for key in (*names, *numbers)}
    keys |= {bare_header(name): key for key, own in names.items() for name in own.split(",")}
    headers: dict[str, str] = {}
    for header in table.columns:
        # A column that was passed over could leave its stocks safer than the user said.
        if not (key := keys.get(bare_header(header))):
            known = suggest(header, dict.fromkeys(keys.values()))
            raise InputError(f"{field}: the column {header!r} is not known. {known}")
        if key in headers and key != "notes":
            raise InputError(f"{field}: {headers[key]!r} and {header!r} both give {key}. Keep one.")
        headers[key] = header
    if "stock" not in headers:
        raise InputError(f"{field}: the table needs a column headed stock, with the stocks' names.")
    rows = [
        {
            key: row[name] if key in numbers else cell_text(row[name])
            for key, name in headers.items()
        }
        for row in table.iter_rows(named=True)
    ]
    if not all(row["stock"] for row in rows):
        raise InputError(f"{field}: a row has no stock. Name it, or remove the row.")
    return rows


def bare_header(words: str) -> str:
    return re.sub(r"\((%|fish|\$)\)|[\W_]", "", words.casefold())


def cell_text(cell: float | str | None) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else cell or ""
