"""A figure as marks on two scales, which a renderer draws as vector graphics."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cultus._base.arrays import Floats
from cultus._document.scales import Scale

Shape = Literal["line", "band", "dot", "label"]


class Mark(NamedTuple):
    shape: Shape
    x: Floats
    y: Floats
    style: str = ""
    """Words for its colour and weight, such as "blue thin dashed"."""
    label: str = ""
    """Its name in the key."""
    texts: Sequence[str] = ()
    """One for each dot or label."""


class Picture(NamedTuple):
    chart: "Chart"
    caption: str
    alt: str


class Chart:
    def __init__(self, x: Scale, y: Scale) -> None:
        self.x, self.y, self.marks = x, y, list[Mark]()

    def line(self, x: ArrayLike, y: ArrayLike, style: str, label: str = "") -> None:
        """It breaks at each NaN."""
        self._add("line", x, y, style, label)

    def band(
        self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, style: str, label: str = ""
    ) -> None:
        outline = np.hstack([x, np.flip(x)]), np.hstack([lower, np.flip(upper)])
        self._add("band", *outline, style, label)

    def level(self, y: float, style: str, label: str = "") -> None:
        self.line([self.x.low, self.x.high], [y, y], style, label)

    def upright(self, x: float, style: str, label: str = "") -> None:
        self.line([x, x], [self.y.low, self.y.high], style, label)

    def between(self, left: float, right: float, style: str, label: str = "") -> None:
        self.band([left, right], [self.y.low] * 2, [self.y.high] * 2, style, label)

    def dots(
        self, x: ArrayLike, y: ArrayLike, tips: Iterable[str], style: str, label: str = ""
    ) -> None:
        """Each shows its tip under the pointer."""
        self._add("dot", x, y, style, label, list(tips))

    def labels(self, x: ArrayLike, y: ArrayLike, texts: Sequence[str]) -> None:
        """Labels as many points as there is room for, trying them in the order given."""
        self._add("label", x, y, "", "", texts)

    def places(self, mark: Mark) -> Floats:
        """A row for each point: the percent across the plot, and the percent down it."""
        return np.column_stack([self.x.at(mark.x), 100 - self.y.at(mark.y)]).clip(-1e3, 1e3)

    def picture(self, caption: str, alt: str) -> Picture:
        return Picture(self, caption, alt)

    def _add(
        self,
        shape: Shape,
        x: ArrayLike,
        y: ArrayLike,
        style: str,
        label: str,
        texts: Sequence[str] = (),
    ) -> None:
        self.marks.append(Mark(shape, np.array(x, float), np.array(y, float), style, label, texts))
