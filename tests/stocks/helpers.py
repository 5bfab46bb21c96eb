from pathlib import Path

import polars as pl
import pytest

FILES = Path(__file__).parent / "files"
SHARED = Path(__file__).parents[3] / "shared"


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"no {name} beside the repository")
    return SHARED / name


def serious(found, stock=None):
    """The messages of the serious notices, by code."""
    table = found.notices().filter(level="serious")
    table = table if stock is None else table.filter(pl.col("stock") == stock)
    return dict(table.group_by("code").agg(pl.col("message").sort().str.join(" ")).rows())
