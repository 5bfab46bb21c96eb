"""Figures of a kokanee fit and projection."""

from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cultus._errors import InputError, number, one_of
from cultus.kokanee._posterior import LENGTHS
from cultus.kokanee._projection import OUTCOMES, QUANTITIES, Projection
from cultus.plots import _style

if TYPE_CHECKING:
    from cultus.kokanee._fit import Fit

_MOST_LINES = len(_style.COLOURS)
_FITTED = {name: QUANTITIES[name] for name in ("older", "fry", "catch", "smolts")}
_FITTED["length"] = "Length (mm)"


def against_stocking(result: Projection, ax: Axes | None, quantity: str, level: float) -> Axes:
    one_of("quantity", quantity, OUTCOMES)
    ax = _bands(result.summary(level=level), "stocking", quantity, level, ax)
    last_year = result._job.parameters.projected_years[-1]
    ax.set(xlabel="Fry stocked each year", ylabel=f"{QUANTITIES[quantity]} in year {last_year}")
    _style.fish_ticks(ax.xaxis)
    _title(ax, result)
    return ax


def by_year(
    result: Projection, ax: Axes | None, stocking: float | None, quantity: str, level: float
) -> Axes:
    levels = result._job.parameters.stocking
    stocking = levels[0] if stocking is None else stocking
    if number("stocking", stocking) not in levels:
        choices = ", ".join(f"{each:.10g}" for each in levels[:30])
        raise InputError(f"stocking: {stocking!r} was not projected. Choose from {choices}.")
    table = result.trajectories(quantity=quantity, level=level).filter(stocking=stocking)
    ax = _bands(table, "year", quantity, level, ax)
    ax.set_ylabel(QUANTITIES[quantity])
    _years(ax)
    _title(ax, result, f"{stocking:,.10g} fry stocked each year" if stocking else "no stocking")
    return ax


def against_data(fit: "Fit", ax: Axes | None, quantity: str, level: float) -> Axes:
    of_lengths = one_of("quantity", quantity, _FITTED) == "length"
    states = fit.states(level=level)
    ax = _style.axes(ax)
    entries: list[tuple[Any, str]] = []
    for index, name in enumerate(LENGTHS if of_lengths else [quantity]):
        table = states.filter(quantity=name)
        line = _band(ax, table["year"], table.select("median", "lower", "upper"), index)
        (dots,) = ax.plot(
            table["year"].to_numpy(),
            table["observed"].to_numpy(),
            _style.MARKERS[index],
            color=_style.COLOURS[index] if of_lengths else _style.INK,
            markersize=4,
            clip_on=False,
        )
        if of_lengths:
            entries.append(((*line, dots), f"Age {index}"))
        else:
            entries += [(line, f"Estimate, with {100 * level:g}% interval"), (dots, "Observed")]
    if of_lengths:
        ax.set_ylim(bottom=0)
        ax.set_title("Points are the means of the samples", loc="left", fontsize="medium")
    else:
        # Linear below one fish, so that a count of 0 is still drawn.
        ax.set_yscale("symlog", linthresh=1, linscale=0.5)
        ax.set_ylim(max(0, ax.dataLim.y0 / 1.5), ax.dataLim.y1 * 1.5)
    ax.set_ylabel(_FITTED[quantity] + ("" if of_lengths else ", log scale"))
    _style.fish_ticks(ax.yaxis)
    _years(ax)
    _style.legend_below(ax, entries)
    return ax


def projection_sheet(result: Projection, level: float) -> Figure:
    """Both outcomes against stocking, over the returns by year at the least and most stocking."""
    levels = result._job.parameters.stocking
    figure, (returns, vulnerable, left, right) = _sheet(rows=2)
    result.plot(returns, level=level)
    result.plot(vulnerable, quantity="vulnerable", level=level)
    result.plot_trajectories(left, level=level, stocking=min(levels))
    if max(levels) > min(levels):
        result.plot_trajectories(right, level=level, stocking=max(levels))
    else:
        result.plot_trajectories(right, level=level, quantity="vulnerable")
    return figure


def fit_sheet(fit: "Fit", level: float) -> Figure:
    figure, panels = _sheet(rows=3)
    panels.pop().remove()
    for quantity, ax in zip(_FITTED, panels, strict=True):
        fit.plot(ax, quantity=quantity, level=level)
    return figure


def _sheet(rows: int) -> tuple[Figure, list[Axes]]:
    """It needs no display."""
    figure = Figure(figsize=(11, 4 * rows), layout="constrained")
    return figure, list(figure.subplots(rows, 2, gridspec_kw={"hspace": 0.07, "wspace": 0.05}).flat)


def _bands(table: pl.DataFrame, x: str, quantity: str, level: float, ax: Axes | None) -> Axes:
    groups = table.partition_by("heritability", "marine_survival", as_dict=True)
    if len(groups) > _MOST_LINES:
        raise InputError(
            f"heritability and marine_survival: make {len(groups)} lines, and a figure can tell "
            f"{_MOST_LINES} apart. Project fewer."
        )
    ax = _style.axes(ax)
    entries = []
    for index, ((heritability, survival), group) in enumerate(groups.items()):
        group = group.sort(x)
        values = group.select(f"{quantity}_{part}" for part in ("median", "lower", "upper"))
        label = f"Heritability {'uniform, 0-1' if heritability is None else f'{heritability:g}'}"
        if table["marine_survival"].n_unique() > 1:
            label += f", marine survival {survival:g}"
        entries.append((_band(ax, group[x], values, index), label))
    ax.set_ylim(bottom=0)
    (_style.percent_ticks if quantity == "smolt_share" else _style.fish_ticks)(ax.yaxis)
    legend = _style.legend_below(ax, entries)
    legend.set_title(f"Median and {100 * level:g}% of trials")
    legend.get_title().set_fontsize("small")
    legend.set_alignment("left")
    return ax


def _band(ax: Axes, x: pl.Series, values: pl.DataFrame, index: int) -> Any:
    """Draws the median, lower and upper columns, and gives their handle for a legend."""
    style = _style.line_style(index)
    places, (median, lower, upper) = x.to_numpy(), values.to_numpy().T
    band = ax.fill_between(places, lower, upper, color=style["color"], alpha=0.12, linewidth=0)
    # Where bands overlap, their edges tell them apart.
    ax.plot(places, np.column_stack([lower, upper]), linewidth=0.6, **style)
    (line,) = ax.plot(places, median, linewidth=1.7, zorder=3, **style)
    if np.ptp(places) == 0:
        # A band over one point has no width.
        ax.vlines(places, lower, upper, color=style["color"])
        line.set_marker(_style.MARKERS[index])
    return band, line


def _years(ax: Axes) -> None:
    ax.set_xlabel("Year")
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 4, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)


def _title(ax: Axes, result: Projection, detail: str | None = None) -> None:
    text = ", ".join(filter(None, (result._job.parameters.name, detail)))
    ax.set_title(_style.literal(text, 64), loc="left", fontsize="medium")
