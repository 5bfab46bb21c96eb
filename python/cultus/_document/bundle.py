"""A report's figures and tables as separate files in one zip, numbered as they are in Word."""

import io
import zipfile

import polars as pl

from cultus._base.export import csv_bytes
from cultus._document.blocks import Document, Timeline
from cultus._document.charts import Picture
from cultus._document.drawing import figure_of, image
from cultus._document.outline import outline
from cultus._document.tables import ReportTable


def bundle_bytes(document: Document) -> bytes:
    buffer, captions = io.BytesIO(), list[tuple[str, str, str]]()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for item in outline(document):
            block, notes = item.block, ""
            if isinstance(block, ReportTable):
                files = {f"table-{item.number:03}.csv": csv_bytes(block.unrounded)}
                notes = " ".join(block.notes)
            elif isinstance(block, Picture | Timeline):
                figure, stem = figure_of(block), f"figure-{item.number:03}"
                files = {f"{stem}.{form}": image(figure, form) for form in ("svg", "png")}
            else:
                continue
            for name, content in files.items():
                archive.writestr(name, content)
                captions.append((name, item.caption, notes))
        index = pl.DataFrame(captions, schema=["file", "caption", "notes"], orient="row")
        archive.writestr("captions.csv", csv_bytes(index))
    return buffer.getvalue()
