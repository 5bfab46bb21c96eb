"""Brood tables and run tables as agencies save them, read into tidy tables.

Data flow one way: `sources` (cells) -> `layout` (headers and rows) -> `plans` (each row's stock and
year, once `across` and `long` have given each year one row) -> `stocks` (numbers by brood) or
`runs` (by calendar year, which `rebuild` turns into broods) -> `finished` (which broods are in) ->
`tidy` (the table). `reader` leads them.
"""

from cultus._tables.plain import read_table
from cultus._tables.reader import (
    broods_from_runs,
    is_run_table,
    notices_of,
    read_broods,
    read_counts,
    read_runs,
)
from cultus._tables.stocks import match_stock

__all__ = [
    "broods_from_runs",
    "is_run_table",
    "match_stock",
    "notices_of",
    "read_broods",
    "read_counts",
    "read_runs",
    "read_table",
]
