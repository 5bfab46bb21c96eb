"""Charts as SVG in the page itself.

Marks are placed in percentages of the plot, so a chart takes the width of any screen while its
text keeps its size. A page of many stocks has hundreds, which matplotlib would draw too slowly.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup, escape

from cultus._base.arrays import Floats
from cultus._document.charts import Mark, Picture

# In pixels: a full-width plot on a phone and on paper, and one character of a label.
_PLOTS = {"": (270, 220), "wide": (620, 240)}
_LETTER = (6.4, 12)
_Box = tuple[float, float, float, float]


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
        places = np.column_stack([chart.x.at(mark.x), 100 - chart.y.at(mark.y)]).clip(-1e3, 1e3)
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
        if math.isnan(across + down):
            pen = "M"
        else:
            steps.append(f"{pen}{across:.2f} {down:.1f}")
            pen = "L"
    return "".join(steps)


def _dots(places: Floats, mark: Mark) -> Iterator[str]:
    for (across, down), tip in zip(places.tolist(), mark.texts, strict=True):
        yield (
            f'<circle class="{mark.style}" cx="{across:.1f}%" cy="{down:.1f}%" r="3">'
            f"<title>{escape(tip)}</title></circle>"
        )


def _labels(places: Floats, texts: Sequence[str]) -> Iterator[str]:
    sides: dict[int, tuple[int, int]] = {}
    for style, (width, height) in _PLOTS.items():
        points = (places * (width, height) / 100).tolist()
        taken = [(a - 2, b - 2, a + 2, b + 2) for a, b in points]
        taken += [_box(points[at], texts[at], side) for at, side in sides.items()]
        for at in (at for at in range(len(texts)) if at not in sides):
            for side in ((1, 0), (-1, 0), (0, -1), (0, 1)):
                left, top, right, bottom = box = _box(points[at], texts[at], side)
                inside = min(left, top, width - right, height - bottom) >= 0
                if inside and not any(_overlap(box, other) for other in taken):
                    sides[at] = side
                    taken.append(box)
                    yield _label(places[at], texts[at], side, style)
                    break


def _key(mark: Mark) -> str:
    sample = {
        "line": f'<path class="line {mark.style}" d="M0 6H22"/>',
        "band": f'<path class="band {mark.style}" d="M0 0H22V12H0Z"/>',
        "dot": f'<circle class="{mark.style}" cx="11" cy="6" r="3"/>',
    }[mark.shape]
    return f'<li><svg aria-hidden="true">{sample}</svg>{escape(mark.label)}</li>'


def _box(point: list[float], text: str, side: tuple[int, int]) -> _Box:
    half_width, half_height = _LETTER[0] * len(text) / 2, _LETTER[1] / 2 - 1
    x, y = point[0] + side[0] * (half_width + 5), point[1] + side[1] * (half_height + 5)
    return x - half_width, y - half_height, x + half_width, y + half_height


def _overlap(a: _Box, b: _Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _label(place: Floats, text: str, side: tuple[int, int], style: str) -> str:
    (across, down), anchor = place, ("end", "middle", "start")[side[0] + 1]
    return (
        f'<text class="label {style}" x="{across:.1f}%" y="{down:.1f}%" dx="{5 * side[0]}" '
        f'dy="{4 + 10 * side[1]}" text-anchor="{anchor}">{escape(text)}</text>'
    )
