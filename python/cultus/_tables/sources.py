"""Files and frames of every kind, opened as sheets of cells."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from cultus._base.errors import InputError
from cultus._tables import limits
from cultus._tables.cells import Sheet
from cultus._tables.delimited import read_delimited
from cultus._tables.frames import FRAME, UNNAMED_STOCK, from_frame, read_parquet, read_r
from cultus._tables.isolated import read_isolated
from cultus._tables.notes import Notes
from cultus._tables.workbook import is_ods, read_ods, read_xls, read_xlsx

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

Source: TypeAlias = "str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | pd.DataFrame"

# R compresses its files with gzip, bzip2 or xz, or not at all.
_R_STARTS = (
    b"\x1f\x8b",
    b"BZh91AY",
    b"\xfd7zXZ",
    b"RDX",
    b"RDA2",
    b"RDA3",
    b"X\n\0",
    b"A\n2\n",
    b"A\n3\n",
)


def open_sheets(
    source: Source,
    sheet: str | None,
    encoding: str | None,
    notes: Notes,
    *,
    comments: bool = False,
    separator: str | None = None,
) -> list[Sheet]:
    if not isinstance(source, str | os.PathLike):
        _no_sheet(sheet, FRAME)
        return [from_frame(source)]
    sheets = _open(path := Path(source), sheet, encoding, notes, comments, separator)
    return [replace(own, file=path.stem) for own in sheets]


def _open(
    path: Path, sheet: str | None, encoding: str | None, notes: Notes, comments: bool,
    separator: str | None,
) -> list[Sheet]:  # fmt: skip
    """A file's kind is told by its first bytes, since extensions are often wrong."""
    data = _read(path)
    # A name that the file system could not decode must still fit in a table.
    place, stem = (os.fsencode(name).decode("utf-8", "replace") for name in (path.name, path.stem))
    stem = " ".join(stem.split()) or UNNAMED_STOCK
    if data.startswith(b"PK\x03\x04") and not is_ods(data):
        with _parsing(place, "workbook"):
            return read_xlsx(data, place, stem, sheet, notes)
    if data.startswith(b"PK\x03\x04"):
        return read_isolated(read_ods, "workbook", data, place, stem, sheet, notes)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{place} has a password. Save it without one.")
        return read_isolated(read_xls, "xls workbook", data, place, stem, sheet, notes)
    if data.startswith(b"\x1f\x8b") and path.suffix.lower() == ".gz":
        raise InputError(f"{place} is compressed. Unpack it first.")
    if data.startswith(_R_STARTS):
        return read_isolated(read_r, "R data file", data, place, stem, sheet, notes)
    _no_sheet(sheet, place)
    if data.startswith(b"PAR1"):
        return read_isolated(read_parquet, "Parquet file", data, place, stem, None, notes)
    return [read_delimited(data, place, stem, encoding, notes, comments, separator)]


def _read(path: Path) -> bytes:
    try:
        path = path.expanduser()
        limits.check_bytes(f"{path.name} is", path.stat().st_size, limits.MAX_FILE_BYTES)
        with path.open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{str(path)[:300]!r} cannot be opened: {cause}.") from None
    limits.check_bytes(f"{path.name} is over", len(data), limits.MAX_FILE_BYTES)
    if not data.strip():
        raise InputError(f"{path.name} is empty.")
    return data


def _no_sheet(sheet: str | None, place: str) -> None:
    if sheet is not None:
        raise InputError(f"sheet: {sheet!r} was given, but {place} is not a workbook.")


@contextmanager
def _parsing(place: str, kind: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in a Rust parser is no Exception, and its class cannot be imported.
        origin = {base.__name__ for base in type(error).__mro__}
        if not origin & {"FastExcelError", "PolarsError", "PanicException", "OSError"}:
            raise
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{place} is a damaged {kind} ({cause}). Save it again.") from None
