"""Figures of a fit: the curve through the counts, and the residuals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cultus._errors import interval
from cultus._fit import noise
from cultus._mcmc import Floats
from cultus.plots import _style

if TYPE_CHECKING:
    from cultus._fit.result import Fit, Fitted


def curve(result: "Fit", lines: Sequence["Fitted"], ax: Axes | None, level: float) -> Axes:
    quantiles = [0.5, *interval(level)]
    ax = _style.axes(ax)
    # Cycle lines can differ a thousandfold.
    cyclic = len(lines) > 1
    entries: list[tuple[Artist, str]] = []
    for index, (part, values) in enumerate(lines):
        counted, colour = part.parents[0], _style.COLOURS[index]
        most = 1.05 * counted.max()
        fish: Floats = np.linspace(most / 1e4, most, 200)
        if cyclic:
            fish = np.geomspace(counted.min(), most, 200)
        parents = [fish, *part.parents[1:].mean(axis=1)]
        medians = np.exp(part.form.log_median(noise.by_draw(values), parents))
        middle, lower, upper = np.quantile(medians, quantiles, axis=0)
        band = ax.fill_between(fish, lower, upper, color=colour, alpha=0.2, linewidth=0)
        (line,) = ax.plot(fish, middle, **_style.line_style(index))
        ink = colour if cyclic else _style.INK
        dots = ax.scatter(counted, part.offspring, 16, ink, marker=_style.MARKERS[index])
        if cyclic:
            entries.append((dots, f"{part.line} line"))
        else:
            name = "Median curve" + (" at mean lags" if part.form.lags else "")
            entries = [(dots, "Broods"), (line, name), (band, f"{100 * level:g}% interval")]
    if cyclic:
        ax.set(xscale="log", yscale="log")
    else:
        ax.set_xlim(0, most)
        ax.set_ylim(0, ax.get_ylim()[1])
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    if (part.source, part.stage) == ("spawners", "recruits"):
        ends = ax.get_xlim()
        (line,) = ax.plot(ends, ends, ":", color=_style.GREY, scalex=False, scaley=False)
        entries.append((line, "Replacement"))
    for axis, name in ((ax.xaxis, part.source), (ax.yaxis, part.stage)):
        _style.fish_ticks(axis)
        axis.set_label_text(f"{name.capitalize()} (fish)")
    _finish(ax, result, entries)
    return ax


def residuals(result: "Fit", lines: Sequence["Fitted"], ax: Axes | None, level: float) -> Axes:
    stage = lines[0][0].stage
    table = result.residuals(level=level).filter(stage=stage)
    ax = _style.axes(ax)
    ax.axhline(0, color=_style.GREY, linewidth=1)
    years = table["brood_year"].to_numpy()
    bars = ax.vlines(years, table["lower"].to_numpy(), table["upper"].to_numpy(), _style.SKY)
    dots = ax.scatter(years, table["residual"].to_numpy(), 16, _style.BLUE, zorder=3)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Brood year", ylabel=f"Log of observed over fitted {stage}")
    _finish(ax, result, [(dots, "Residual"), (bars, f"{100 * level:g}% interval")])
    return ax


def sheet(fits: Sequence["Fit"], level: float) -> Figure:
    """A row for each fit and stage. It needs no display."""
    rows = [(each, stage) for each in fits for stage in each._stages]
    width, height = _style.SIZE
    figure = Figure(figsize=(2 * width, height * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), 2, squeeze=False)
    for (each, stage), (left, right) in zip(rows, grid, strict=True):
        each.plot(left, stage=stage, level=level)
        each.plot_residuals(right, stage=stage, level=level)
    return figure


def _finish(ax: Axes, result: "Fit", entries: list[tuple[Artist, str]]) -> None:
    # Inside the axes, the legend's dot would pass for a brood.
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "columnspacing": 1}
    _style.legend(ax, entries, ncols=len(entries), **below)
    ax.set_title(_style.literal(f"{result.stock}: {result.model}", 60), loc="left")
