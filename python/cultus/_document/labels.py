"""Where a chart's labels can stand without covering a point or each other."""

from collections.abc import Iterator, Sequence

from cultus._base.arrays import Floats

Side = tuple[int, int]
"""Across and down from the point, each -1, 0 or 1."""

# One character of a label, in pixels.
_LETTER = (6.4, 12)
_Box = tuple[float, float, float, float]


def placed(
    places: Floats, texts: Sequence[str], size: tuple[float, float], sides: dict[int, Side]
) -> Iterator[int]:
    """Adds to `sides` each further label that fits a plot of this size, and gives its number.

    `places` are percentages across and down the plot.
    """
    (width, height), points = size, places * size / 100
    taken = [(a - 2, b - 2, a + 2, b + 2) for a, b in points.tolist()]
    taken += [_box(points[at], texts[at], side) for at, side in sides.items()]
    for at in (at for at in range(len(texts)) if at not in sides):
        for side in ((1, 0), (-1, 0), (0, -1), (0, 1)):
            left, top, right, bottom = box = _box(points[at], texts[at], side)
            inside = min(left, top, width - right, height - bottom) >= 0
            if inside and not any(_overlap(box, other) for other in taken):
                sides[at] = side
                taken.append(box)
                yield at
                break


def _box(point: Floats, text: str, side: Side) -> _Box:
    half_width, half_height = _LETTER[0] * len(text) / 2, _LETTER[1] / 2 - 1
    x, y = point[0] + side[0] * (half_width + 5), point[1] + side[1] * (half_height + 5)
    return x - half_width, y - half_height, x + half_width, y + half_height


def _overlap(a: _Box, b: _Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
