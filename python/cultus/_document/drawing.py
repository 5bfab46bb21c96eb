"""A chart or a timeline as an image file, for Word and for use elsewhere."""

import io
import warnings

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from cultus._base.style import FAINT, legend, literal
from cultus._base.text import printable
from cultus._document.blocks import Timeline
from cultus._document.charts import Chart, Mark, Picture
from cultus._document.labels import Side, placed
from cultus._document.palette import INK, SOFT, WHITE, ZONES, mark_colour
from cultus._document.scales import Scale

# In inches. Margins are fixed because a layout engine would draw every figure twice.
WIDTH = 6.5
_PLOT, _LEFT, _RIGHT, _TOP, _LINE = 2.3, 0.6, 0.2, 0.32, 0.19
_DOTS_AN_INCH = 200
_LETTERS_A_LINE = 100
_WIDTHS = {"thin": 1.0, "hair": 0.6, "thick": 5.0}
_DASHES = {"dashed": (0, (4, 2.5)), "dotted": (0, (1.2, 2))}
_Key = list[tuple[Artist, str]]


def figure_of(drawn: Picture | Timeline) -> Figure:
    if isinstance(drawn, Timeline):
        return _timeline(drawn)
    chart = drawn.chart
    figure, ax, columns = _frame(chart.x, _PLOT, [mark.label for mark in chart.marks if mark.label])
    _ticks(ax.yaxis, chart.y)
    ax.grid(axis="y", color=FAINT, linewidth=0.6)
    top = 1 - 0.06 / figure.get_figheight()
    figure.text(0.01, top, _plain(chart.y.title), va="top", size=9, weight="bold", color=INK)
    artists = [_mark(ax, chart, mark) for mark in chart.marks]
    pairs = zip(artists, chart.marks, strict=True)
    _key(ax, [(artist, mark.label) for artist, mark in pairs if artist and mark.label], columns)
    return figure


def image(figure: Figure, form: str) -> bytes:
    """As "png" or "svg"."""
    buffer = io.BytesIO()
    # With no date or random ids, the same figure is the same file.
    with warnings.catch_warnings(), rc_context({"svg.hashsalt": "cultus", "svg.fonttype": "none"}):
        # A name in a script that the font lacks is still whole in the caption and the text.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(buffer, format=form, dpi=_DOTS_AN_INCH, metadata={"Date": None})
    return buffer.getvalue()


def _frame(x: Scale, plot: float, labels: list[str]) -> tuple[Figure, Axes, int]:
    """Axes from 0 to 100 each way, with room beneath for a key of so many columns."""
    longest = min(max(map(len, labels), default=0), 42)
    columns = max(1, min(len(labels), _LETTERS_A_LINE // (longest + 8)))
    lines = [_plain(label, 42).count("\n") + 1 for label in labels]
    rows = max(map(np.sum, np.array_split(lines, columns)))
    below = 0.3 + _LINE * (bool(x.title) + rows)
    height = below + plot + _TOP
    figure = Figure(figsize=(WIDTH, height))
    box = (_LEFT / WIDTH, below / height, 1 - (_LEFT + _RIGHT) / WIDTH, plot / height)
    ax = figure.add_axes(box, xlim=(0, 100), ylim=(0, 100), yticks=[], axisbelow=True)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.tick_params(labelsize=8, colors=SOFT, left=False)
    ax.set_xlabel(_plain(x.title), size=8.5, color=SOFT)
    _ticks(ax.xaxis, x)
    return figure, ax, columns


def _ticks(axis: Axis, scale: Scale) -> None:
    axis.set_ticks(scale.at(list(scale.ticks)), [_plain(text) for text in scale.ticks.values()])


def _key(ax: Axes, entries: _Key, columns: int) -> None:
    if entries:
        place = {"bbox_to_anchor": (0.5, 0), "bbox_transform": ax.figure.transSubfigure}
        named = [(artist, printable(label)) for artist, label in entries]
        legend(ax, named, loc="lower center", ncols=columns, fontsize=8, borderaxespad=0, **place)


def _mark(ax: Axes, chart: Chart, mark: Mark) -> Artist | None:
    words, places = mark.style.split(), chart.places(mark)
    colour = mark_colour(mark.style)
    x, y = places[:, 0], 100 - places[:, 1]
    if mark.shape == "band":
        return ax.fill(x, y, color=colour, alpha=0.3 if "deep" in words else 0.17, linewidth=0)[0]
    if mark.shape == "line":
        width = next((_WIDTHS[word] for word in words if word in _WIDTHS), 1.7)
        dashes = next((_DASHES[word] for word in words if word in _DASHES), "-")
        alpha = 0.35 if "thick" in words else 1
        return ax.plot(x, y, color=colour, linewidth=width, linestyle=dashes, alpha=alpha)[0]
    if mark.shape == "dot":
        size = 2.6 if "small" in words else 5.5 if "large" in words else 4
        face = WHITE if "open" in words else colour
        return ax.plot(x, y, "o", color=colour, ms=size, mfc=face, clip_on=False)[0]
    sides: dict[int, Side] = {}
    pixels = (96 * (WIDTH - _LEFT - _RIGHT), 96 * _PLOT)
    for at in placed(places, mark.texts, pixels, sides):
        across, down = sides[at]
        ha, va = ("right", "center", "left")[across + 1], ("bottom", "center", "top")[down + 1]
        shift = (4 * across, -3 * down)
        text = _plain(mark.texts[at])
        ax.annotate(text, (x[at], y[at]), shift, textcoords="offset points", ha=ha, va=va, size=7)
    return None


def _timeline(timeline: Timeline) -> Figure:
    figure, ax, columns = _frame(timeline.scale, 0.5, list(timeline.key.values()))
    ends = np.cumsum([0, *(len(spell.years) for spell in timeline.spells)])
    ends, bars = 100 * ends / ends[-1], {}
    for spell, left, right in zip(timeline.spells, ends[:-1], ends[1:], strict=True):
        zone = ZONES[spell.kind]
        bars[spell.kind] = ax.bar(left, zone.bar, right - left, align="edge", fc=zone.fill.ground)[
            0
        ]
    _key(ax, [(bars[kind], name) for kind, name in timeline.key.items()], columns)
    return figure


def _plain(text: str, width: int | None = None) -> str:
    return literal(printable(text), width)
