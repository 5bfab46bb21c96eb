"""A scenario's recruitment curves: the counts with the posterior band, and the marginals."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cultus._base import style
from cultus._base.errors import InputError, interval, one_of, whole_number
from cultus._base.numbers import exact_percent
from cultus._base.text import spoken
from cultus._model.presets import ScenarioLike, as_scenario
from cultus._model.stock import (
    counted_pairs,
    counts_females,
    parents_of,
    stages_of,
)
from cultus.plots._states import (
    are_alike,
    curve_quantiles,
    lines_of,
    marginal,
    parts_of,
    usual_parents,
    versions_of,
)

_MOST_BARS = 40


def stock_recruit(
    scenario: ScenarioLike,
    *,
    stock: str | None = None,
    stage: str | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The scenario's counts, with the median curve and a band for the uncertainty about it.

    By default this is the focal stock's first stage. The band leaves out year-to-year noise.
    Hypotheses about the curve are mixed by belief, and each cycle line has a curve of its own.
    """
    scenario, shares = as_scenario(scenario), (0.5, *interval(level))
    versions, stage = versions_of(scenario, stock, stage)
    own = versions[0][0]
    parents, offspring = counted_pairs(own, stage)
    widest = 1.08 * parents.max(initial=0) or usual_parents(scenario, stock, versions, stage)
    grid = np.linspace(0, widest, 101)
    lines = lines_of(versions, stage)
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    band, last = None, stages_of(own)[stage].last_brood
    drifts = last is not None and stages_of(own)[stage].has("last_drift")
    middle = f"Median at the productivity of {last}" if drifts else "Median"
    for line in range(lines):
        median, lower, upper = curve_quantiles(parts_of(versions, stage, line), grid, shares)
        look = style.line_style(line)
        (curve,) = ax.plot(grid, median, linewidth=2, **look)
        entries.append((curve, f"{scenario.first_year + line} line" if lines > 1 else middle))
        if (upper > lower).any():
            band = ax.fill_between(grid, lower, upper, color=look["color"], alpha=0.2, linewidth=0)
    if band:
        entries.append((band, f"{exact_percent(level)} band of the curve"))
    counted = [
        c for c in own.counts or () if None not in (c.of(parents_of(own, stage)), c.of(stage))
    ]
    cycle = np.array([(count.brood_year - scenario.first_year) % lines for count in counted])
    for line in np.unique(cycle).tolist():
        colour = style.line_style(line)["color"] if lines > 1 else style.INK
        x, y = parents[cycle == line], offspring[cycle == line]
        dots = ax.scatter(x, y, 20, colour, marker=style.MARKERS[line], zorder=3)
        entries.append((dots, "Counts" + f", {scenario.first_year + line} line" * (lines > 1)))
    label = parents_of(own, stage)
    label = "female spawners" if label == "spawners" and counts_females(own) else label
    ax.set(xlim=(0, widest), xlabel=label.capitalize(), ylabel=stage.title())
    ax.set_ylim(bottom=0)
    ax.set_title(style.literal(stock or scenario.stock, 40), loc="left", fontsize="medium")
    ax.locator_params(axis="x", nbins=5)
    style.fish_ticks(ax.xaxis)
    style.fish_ticks(ax.yaxis)
    # Inside the axes, the legend's dot would pass for a count.
    style.legend_below(ax, entries)
    return ax


def posterior(
    scenario: ScenarioLike,
    parameter: str,
    *,
    stock: str | None = None,
    stage: str | None = None,
    line: int = 1,
    ax: Axes | None = None,
) -> Axes:
    """The marginal distribution of one parameter of a curve, in the curve's own unit."""
    scenario = as_scenario(scenario)
    versions, stage = versions_of(scenario, stock, stage)
    parts = parts_of(versions, stage, whole_number("line", line, 1, lines_of(versions, stage)) - 1)
    if not are_alike(parts):
        raise InputError(
            f"{stage}: the hypotheses give it different curves or units, so its parameters "
            "cannot be pooled. Draw a scenario that holds one of them."
        )
    values, weights = marginal(parts, one_of("parameter", parameter, parts[0].values))
    points, which = np.unique(values, return_inverse=True)
    if len(points) <= _MOST_BARS:
        heights = np.bincount(which, weights)
        width = 0.85 * (np.diff(points).min() if len(points) > 1 else abs(points[0]) / 10 or 1)
        width = max(width, np.ptp(points) / 150)
    else:
        # A few wild draws would otherwise squeeze all the rest into one bar.
        ends = np.quantile(values, [0.001, 0.999], weights=weights, method="inverted_cdf")
        heights, edges = np.histogram(values, 30, (ends[0], ends[1]), weights=weights)
        points, width = (edges[1:] + edges[:-1]) / 2, 0.92 * (edges[1] - edges[0])
    ax = style.axes(ax)
    ax.bar(points, heights, width, color=style.BLUE)
    unit = parts[0].stage.unit
    title = f"{stock or scenario.stock} {stage} curve" + f", in {unit:,g}s of fish" * (unit != 1)
    ax.set_title(style.literal(title, 46), loc="left", fontsize="medium")
    ax.set(xlabel=spoken(parameter), ylabel="Probability")
    ax.locator_params(axis="x", nbins=5)
    style.fish_ticks(ax.xaxis)
    style.percent_ticks(ax.yaxis)
    return ax
