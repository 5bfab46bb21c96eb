"""The figures of a `Document` as one table, from which another program can draw them."""

import numpy as np
import polars as pl

from cultus._document.blocks import Document
from cultus._document.charts import Chart, Mark, Picture
from cultus._document.outline import outline
from cultus._document.palette import mark_colour

_TEXTS = ("stock", "caption", "x_title", "y_title", "x_scale", "y_scale")
_SCHEMA = {
    "figure": pl.Int64,
    **dict.fromkeys(_TEXTS, pl.String),
    "layer": pl.Int64,
    **dict.fromkeys(("shape", "series", "colour", "style"), pl.String),
    **dict.fromkeys(("x", "y"), pl.Float64),
    "text": pl.String,
}


def points(document: Document) -> pl.DataFrame:
    rows = []
    for item in outline(document):
        if isinstance(picture := item.block, Picture):
            about = (item.number, item.chapter or None, picture.caption, *_axes(picture.chart))
            for layer, mark in enumerate(picture.chart.marks, 1):
                rows += [(*about, layer, *point) for point in _points(mark)]
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row").fill_nan(None)


def _axes(chart: Chart) -> tuple[str, ...]:
    return chart.x.title, chart.y.title, chart.x.kind, chart.y.kind


def _points(mark: Mark) -> list[tuple[object, ...]]:
    look = (mark.shape, mark.label or None, mark_colour(mark.style), mark.style)
    places = np.column_stack([mark.x, mark.y]).tolist()
    texts: list[str | None] = [*mark.texts] or [None for _ in places]
    return [(*look, x, y, text) for (x, y), text in zip(places, texts, strict=True)]
