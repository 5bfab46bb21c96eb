"""Counts as agencies save them, read into tidy tables.

Data flow one way: `sources` (cells) -> `layout` (headers and rows) -> `plans` (each row's stock and
year, once `across`, `long` and `side_by_side` have given each one row) -> `repeats`, `sums` and
`origins` (whole counts from their pieces) -> `stocks` (numbers by brood) or `runs` (by calendar
year, which `rebuild` turns into broods) -> `finished` (which broods are in) -> `tidy` and
`own_table` (the tables). `reading` leads them, and `reader` has the public functions.
"""

from cultus._tables.plain import read_table
from cultus._tables.reader import (
    broods_from_runs,
    is_run_table,
    notices_of,
    read,
    read_broods,
    read_by_kind,
    read_counts,
    read_runs,
)
from cultus._tables.stocks import match_stock

__all__ = [
    "broods_from_runs",
    "is_run_table",
    "match_stock",
    "notices_of",
    "read",
    "read_broods",
    "read_by_kind",
    "read_counts",
    "read_runs",
    "read_table",
]
