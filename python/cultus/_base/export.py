"""Writes tables to CSV, Parquet and xlsx, so that text stays text in a spreadsheet."""

import io
import re
from collections.abc import Mapping

import polars as pl

from cultus._base.errors import InputError, one_of
from cultus._base.files import PathLike, as_path, replacing

SUFFIXES = (".csv", ".parquet", ".xlsx")
_FORMULA = r"^(\s*[=+\-@])"
_SHEET_ROWS = 1_048_575


def export(tables: pl.DataFrame | Mapping[str, pl.DataFrame], path: PathLike) -> None:
    """Writes a table in the format of the path's suffix. A workbook takes several, by name."""
    suffix = one_of(f"{path}: the suffix", as_path(path).suffix.lower(), SUFFIXES)
    sheets = dict(tables) if isinstance(tables, Mapping) else {"table": tables}
    if not sheets or not all(isinstance(table, pl.DataFrame) for table in sheets.values()):
        raise InputError("tables: give a table such as result.summary(), or a dict of tables.")
    if len(sheets) > 1 and suffix != ".xlsx":
        raise InputError(f"{path}: holds one table, not {len(sheets)}. Use .xlsx for several.")
    first = next(iter(sheets.values()))
    with replacing(path) as scratch:
        if suffix == ".csv":
            scratch.write_bytes(csv_bytes(first))
        elif suffix == ".parquet":
            # Polars and XlsxWriter would each report a full disk in a way of their own.
            scratch.write_bytes(parquet_bytes(first))
        else:
            scratch.write_bytes(_workbook_bytes(sheets))


def parquet_bytes(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer)
    return buffer.getvalue()


def csv_text(table: pl.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    texts = pl.selectors.string(include_categorical=True).cast(pl.String)
    table = table.with_columns(texts.str.replace(_FORMULA, "'$1"))
    return table.rename(lambda name: re.sub(_FORMULA, r"'\1", name)).write_csv()


def csv_bytes(table: pl.DataFrame) -> bytes:
    """Excel reads UTF-8 as such only after a byte-order mark."""
    text = csv_text(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _workbook_bytes(sheets: Mapping[str, pl.DataFrame]) -> bytes:
    import xlsxwriter

    for name, table in sheets.items():
        if len(table) > _SHEET_ROWS:
            raise InputError(f"{name}: {len(table):,} rows do not fit on a sheet. Use .parquet.")
    buffer = io.BytesIO()
    try:
        with xlsxwriter.Workbook(buffer, {"nan_inf_to_errors": True, "in_memory": True}) as book:
            bold = book.add_format({"bold": True})
            for name, table in sheets.items():
                sheet = book.add_worksheet(str(name))
                # Left alone, it makes formulas and links of text that looks like them.
                sheet.add_write_handler(str, type(sheet).write_string)
                sheet.write_row(0, 0, table.columns, bold)
                for index, row in enumerate(table.iter_rows(), 1):
                    sheet.write_row(index, 0, row)
                sheet.freeze_panes(1, 0)
                sheet.autofit()
    except xlsxwriter.exceptions.XlsxWriterException as error:
        raise InputError(f"tables: cannot be written to a workbook: {error}") from None
    return buffer.getvalue()
