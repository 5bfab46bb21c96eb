"""A grid of rules as a map: what the fishery gets, and how likely an objective is."""

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from cultus._base import style
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of
from cultus._base.numbers import exact_percent
from cultus._base.text import spoken
from cultus._model.measures import fishery_value
from cultus._model.rule_keys import keys_of, numbers_of
from cultus._run.labels import bound, measure_name
from cultus._run.ranking import Goal, required
from cultus._run.result import Result, record_of
from cultus.plots._axes import label_axis
from cultus.plots._inputs import a_result, an_objective

_SHADES = LinearSegmentedColormap.from_list("value", ["#FFFFFF", "#CFE4F2", "#5FA8D6"])
_CHANCES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)


def contours(
    result: Result,
    objective: str | None = None,
    *,
    x: str | None = None,
    strategy: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Shades of annual revenue, or else catch, under lines of one objective's probability.

    The result's rules must differ in just two keys. `x` is the one to put across, by default the
    first. `strategy` is needed where the result has several.
    """
    record = record_of(a_result(result))
    scenario, name = record.scenario, an_objective(record.scenario, objective)
    if strategy is None and len(result.strategies) > 1:
        raise InputError(
            f"strategy: the result has {len(result.strategies)}. Name the one to draw."
        )
    rows = record.actions.select(strategy or result.strategies[0], "strategy")
    across, up = _keys(result, x)
    table, value = result.summary()[rows], fishery_value(scenario)
    ax = style.axes(ax)
    ax.grid(False)
    levels = MaxNLocator(10, steps=[1, 2, 2.5, 5, 10])
    shades = ax.contourf(*_surface(table, across, up, value), locator=levels, cmap=_SHADES)
    label_axis(ax.figure.colorbar(shades, ax=ax).ax.yaxis, value)
    surface, limit = _surface(table, across, up, f"p_{name}"), required(scenario).get(name)
    thin = [p for p in _CHANCES if not limit or abs(p - limit.value) > 0.03]
    drawn = [(thin, 0.8, measure_name(f"p_{name}"))]
    drawn += [([limit.value], 2.2, f"Required: {bound(limit)}")] if limit else []
    entries: list[tuple[Artist, str]] = []
    for chances, width, label in drawn:
        if crossed := [p for p in chances if np.nanmin(surface[2]) < p < np.nanmax(surface[2])]:
            lines = ax.contour(*surface, crossed, colors=style.INK, linewidths=width)
            ax.clabel(lines, fmt=exact_percent, fontsize="small")
            entries.append((Line2D([], [], color=style.INK, linewidth=width), label))
    if not entries:
        low, high = np.nanmin(surface[2]), np.nanmax(surface[2])
        flat = f"{low:.1%} to {high:.1%} for {spoken(name)} everywhere"
        entries.append((Line2D([], [], linewidth=0), flat))
    meets = Goal.of(scenario, None, None, None).shortfall(record.estimates)[rows] == 0
    if meets.any():
        best = table.filter(meets).sort(value)[-1]
        star = ax.scatter(best[across], best[up], 200, style.VERMILION, marker="*", zorder=5)
        star.set(edgecolor="white", clip_on=False)
        entries.append((star, "Best that meets every requirement"))
    for axis, key in ((ax.xaxis, across), (ax.yaxis, up)):
        unit = keys_of(type(result.rules[0]))[key].unit
        axis.set_label_text(key + " (fish)" * (unit == "fish"))
        (style.percent_ticks if unit == "proportion" else style.fish_ticks)(axis)
    ax.locator_params(axis="x", nbins=5)
    style.legend_below(ax, entries)
    return ax


def _keys(result: Result, x: str | None) -> tuple[str, str]:
    kinds = {type(rule) for rule in result.rules}
    keys = keys_of(kind := kinds.pop())
    varied = [] if kinds else [k for k in keys if len({getattr(r, k) for r in result.rules}) > 1]
    if len(varied) != 2 or not set(varied) <= numbers_of(kind).keys():
        found = "are of several kinds" if kinds else f"differ in {', '.join(varied) or 'nothing'}"
        raise InputError(
            f"result: its rules {found}. Contours need a grid of one kind of rule over two "
            "numbers, such as upper and max_rate."
        )
    across = one_of("x", varied[0] if x is None else x, varied)
    return across, varied[varied[0] == across]


def _surface(table: pl.DataFrame, x: str, y: str, measure: str) -> tuple[Floats, Floats, Floats]:
    """With NaN where the grid has no rule."""
    (xs, column), (ys, row) = (np.unique(table[key], return_inverse=True) for key in (x, y))
    heights = np.full((len(ys), len(xs)), np.nan)
    heights[row, column] = table[measure]
    if np.isnan(np.diff(np.diff(heights), axis=0)).all():
        raise InputError(f"result: its rules do not form a grid of {x} and {y}. Use rule_grid.")
    return xs, ys, heights
