"""Charts as SVG in the page itself.

Marks are placed in percentages of the plot, so a chart takes the width of any screen while its
text keeps its size. A page of many stocks has hundreds, which matplotlib would draw too slowly.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup, escape

from cultus._base.arrays import Floats
from cultus._document.charts import Mark, Picture
from cultus._document.labels import Side, placed

# In pixels: a full-width plot on a phone and on paper.
_PLOTS = {"": (270, 220), "wide": (620, 240)}


def drawn(picture: Picture) -> Markup:
    chart, grid, ticks, shapes, points = picture.chart, [], [], [], list[str]()
    for value, text in chart.y.ticks.items():
        down = 100 - chart.y.at(value)
        grid.append(f"M0 {down:.1f}H100")
        ticks.append(f'<text class="y" x="-7" y="{down:.1f}%" dy="4">{escape(text)}</text>')
    for value, text in chart.x.ticks.items():
        across = chart.x.at(value)
        ticks.append(
            f'<line x1="{across:.1f}%" x2="{across:.1f}%" y1="100%" y2="101.6%"/>'
            f'<text class="x" x="{across:.1f}%" y="100%" dy="18">{escape(text)}</text>'
        )
    for mark in chart.marks:
        places = chart.places(mark)
        if mark.shape in ("line", "band"):
            outline = _path(places) + "Z" * (mark.shape == "band")
            shapes.append(f'<path class="{mark.shape} {mark.style}" d="{outline}"/>')
        else:
            points += _dots(places, mark) if mark.shape == "dot" else _labels(places, mark.texts)
    key = "".join(_key(mark) for mark in chart.marks if mark.label)
    return Markup(
        f'<div class="chart"><b>{escape(chart.y.title)}</b>'
        f'<svg role="img" aria-label="{escape(picture.alt)}">'
        '<svg viewBox="0 0 100 100" preserveAspectRatio="none" width="100%" height="100%">'
        f'<path class="grid" d="{"".join(grid)}"/>{"".join(shapes)}</svg>'
        f'<line x2="100%" y1="100%" y2="100%"/>{"".join(ticks + points)}</svg>'
        f'<i>{escape(chart.x.title)}</i><ul class="key">{key}</ul></div>'
    )


def _path(places: Floats) -> str:
    steps, pen = [], "M"
    for across, down in places.tolist():
        if np.isnan(across + down):
            pen = "M"
        else:
            steps.append(f"{pen}{across:.2f} {down:.1f}")
            pen = "L"
    return "".join(steps)


def _dots(places: Floats, mark: Mark) -> Iterator[str]:
    for (across, down), tip in zip(places, mark.texts, strict=True):
        yield (
            f'<circle class="{mark.style}" cx="{across:.1f}%" cy="{down:.1f}%" r="3">'
            f"<title>{escape(tip)}</title></circle>"
        )


def _labels(places: Floats, texts: Sequence[str]) -> Iterator[str]:
    sides: dict[int, Side] = {}
    for style, size in _PLOTS.items():
        for at in placed(places, texts, size, sides):
            yield _label(places[at], texts[at], sides[at], style)


def _key(mark: Mark) -> str:
    sample = {
        "line": f'<path class="line {mark.style}" d="M0 6H22"/>',
        "band": f'<path class="band {mark.style}" d="M0 0H22V12H0Z"/>',
        "dot": f'<circle class="{mark.style}" cx="11" cy="6" r="3"/>',
    }[mark.shape]
    return f'<li><svg aria-hidden="true">{sample}</svg>{escape(mark.label)}</li>'


def _label(place: Floats, text: str, side: Side, style: str) -> str:
    (across, down), anchor = place, ("end", "middle", "start")[side[0] + 1]
    return (
        f'<text class="label {style}" x="{across:.1f}%" y="{down:.1f}%" dx="{5 * side[0]}" '
        f'dy="{4 + 10 * side[1]}" text-anchor="{anchor}">{escape(text)}</text>'
    )
