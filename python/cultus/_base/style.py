"""The look that all figures share: colours, axes, tick formats and literal text."""

from collections.abc import Sequence
from textwrap import fill, shorten
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import ScaledTranslation

from cultus._base.errors import InputError
from cultus._base.numbers import exact_percent, tick

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
INK = "#222222"
GREY = "#767676"
FAINT = "#E4E4E4"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)

# Series differ in these as well as in colour, so that they survive a black-and-white printer.
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">")
HATCHES = ("", "///", "...", "xxx", "\\\\\\", "---", "ooo", "+++")

SIZE = (6.4, 4.0)


def axes(ax: Axes | None) -> Axes:
    """The axes given, or those of a new pyplot figure, in the common look."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=SIZE, layout="constrained")
    elif not isinstance(ax, Axes):
        raise InputError(f"ax is a {type(ax).__name__}; give one matplotlib Axes, or leave it out.")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(axis="y", color=FAINT, linewidth=0.7)
    return ax


def line_style(index: int) -> dict[str, Any]:
    """Colour and dashes for the `index`-th of several lines."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def literal(text: object, width: int | None = None) -> str:
    """Text that matplotlib will draw as written, `$x_1$` included.

    With a `width`, long text is wrapped, and cut short after three lines.
    """
    plain = str(text)
    if width is not None and len(plain) > width:
        cut = shorten(plain, 3 * width - 6, placeholder="…")
        plain = fill(plain[: 3 * width - 1] + "…" if cut == "…" else cut, width)
    return plain.replace("$", r"\$")


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], **options: Any) -> Legend:
    """A legend of (artist, label) whose labels are drawn as written, `_name` included."""
    settings = {"frameon": False, "fontsize": "small", **options}
    # Some versions of matplotlib drop labels that start with "_", so they are put in afterwards.
    made = ax.legend([artist for artist, _ in entries], ["-"] * len(entries), **settings)
    for text, (_, label) in zip(made.get_texts(), entries, strict=True):
        text.set_text(literal(label, 42))
    return made


def legend_below(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> Legend:
    """A legend under the label of the x axis, where it hides no data."""
    tick_lines = max((label.get_text().count("\n") for label in ax.get_xticklabels()), default=0)
    inches = 0.56 + 0.17 * (tick_lines + ax.get_xlabel().count("\n"))
    clear = ScaledTranslation(0, -inches, ax.figure.dpi_scale_trans)
    place = {"loc": "upper left", "bbox_to_anchor": (0, 0), "bbox_transform": ax.transAxes + clear}
    tight = {"borderaxespad": 0, "borderpad": 0, "columnspacing": 1.2}
    made = legend(ax, entries, ncols=2, **place, **tight)
    # The axes will narrow a little, once the layout has made room for their labels.
    if made.get_window_extent().width > 0.88 * ax.bbox.width:
        made = legend(ax, entries, **place, **tight)
    return made


def fish_ticks(axis: Axis) -> None:
    """Label an axis 500, 20,000, 1.5 million."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: tick(value, wide=True)))


def dollar_ticks(axis: Axis) -> None:
    """Label an axis $500, $20,000, $1.5 million."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: literal(f"${tick(value, wide=True)}")))


def percent_ticks(axis: Axis) -> None:
    """Label an axis of proportions 0%, 50%, 99.5%."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: exact_percent(round(value, 10))))
