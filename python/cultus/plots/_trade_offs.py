"""What one thing costs in another: the trade-off, the frontier, and a setting's effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cultus._base import style
from cultus._base.errors import InputError, one_of, proportion
from cultus._base.numbers import exact_percent
from cultus._base.text import spoken
from cultus._model.measures import fishery_value, measures
from cultus._model.rule_keys import all_keys, describe_rule, rule_from_dict
from cultus._run.actions import Selector
from cultus._run.labels import bound
from cultus._run.ranking import Goal
from cultus._run.result import Result, record_of
from cultus.plots._axes import label_axis
from cultus.plots._inputs import a_result, a_table, an_objective, one_action
from cultus.plots._lines import unbeaten

_MOST_NAMED = 8
_MOST_AS_VECTORS = 3_000


def trade_off(
    result: Result,
    objective: str | None = None,
    *,
    mark: Mapping[str, Selector] | None = None,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each action's annual revenue, or else catch, against the probability of one objective.

    A line joins the actions that no other beats on both. `mark` gives labels to single actions,
    as in `{"Today's rule": rule}`. The limits are those of `Result.ranking`.
    """
    scenario, estimates = a_result(result).scenario, record_of(result).estimates
    measure, value = f"p_{an_objective(scenario, objective)}", fishery_value(scenario)
    goal = Goal.of(scenario, None, at_least, at_most)
    if not isinstance(mark, Mapping | None):
        raise InputError(f"mark: {mark!r:.60} must be a dict, such as {{'Today': 0}}.")
    marked = {label: one_action(result, action, "mark") for label, action in (mark or {}).items()}
    x, y = estimates[measure][0], estimates[value][0]
    meets = goal.shortfall(estimates) == 0
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    common: dict[str, Any] = {"s": 30 if len(x) < 100 else 11, "linewidths": 0.8}
    common["rasterized"] = len(x) > _MOST_AS_VECTORS
    if meets.any():
        dots = ax.scatter(x[meets], y[meets], color=style.BLUE, zorder=3, **common)
        entries.append((dots, "Meets every requirement" if goal.limits else "An action"))
    if not meets.all():
        dots = ax.scatter(x[~meets], y[~meets], fc="none", ec=style.GREY, **common)
        entries.append((dots, "Misses a requirement"))
    front = unbeaten(measures(scenario)[measure].better * x, y)
    if len(front) > 1:
        # Steps, since a slope would promise actions in between that were never run.
        (line,) = ax.step(x[front], y[front], where="post", color=style.INK, lw=1, zorder=3.5)
        entries.append((line, "Not beaten on both"))
    for limit in goal.limits:
        if limit.measure == measure:
            line = ax.axvline(limit.value, color=style.INK, linestyle="--", linewidth=1)
            entries.append((line, f"Required: {bound(limit)}"))
    for index, (label, row) in enumerate(marked.items()):
        shape, size = ("*", 230) if index == 0 else (style.MARKERS[index % 8 + 1], 90)
        colour = style.COLOURS[index % 5 + 1]
        dot = ax.scatter(x[row], y[row], size, colour, marker=shape, ec="white", zorder=5)
        entries.append((dot, str(label)))
    # Zooming in on a few similar actions would make a hair's difference look like a cliff.
    ax.set_xlim(np.clip(_widened(*ax.get_xlim(), 0.2), -0.02, 1.02).tolist())
    bottom, top = _widened(*ax.get_ylim(), 0.2 * y.max())
    ax.set_ylim(max(bottom, -0.03 * top), top)
    ax.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    label_axis(ax.xaxis, measure)
    label_axis(ax.yaxis, value)
    style.legend_below(ax, entries)
    return ax


def frontier(table: pl.DataFrame, measure: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The table of `cultus.frontier`: what the best rule earns at each required probability."""
    table = a_table(table, ("objective", "required", "meets"), "cultus.frontier").sort("required")
    default = "annual_revenue" if "annual_revenue" in table.columns else "annual_catch"
    measure = _a_measure(table, measure or default)
    ax = style.axes(ax)
    met, missed = table.filter("meets"), table.filter(~pl.col("meets"))
    (line,) = ax.plot(met["required"], met[measure], "o-", color=style.BLUE)
    if len(missed):
        dots = ax.scatter(missed["required"], missed[measure], marker="x", color=style.VERMILION)
        found: list[tuple[Artist, str]] = [(line, "Best rule")] if len(met) else []
        style.legend_below(ax, [*found, (dots, "Nearest rule, which falls short")])
    style.percent_ticks(ax.xaxis)
    ax.set_xlabel(style.literal(f"Required probability of {spoken(table['objective'][0])}", 60))
    label_axis(ax.yaxis, measure)
    return ax


def sensitivity(
    table: pl.DataFrame,
    measure: str | None = None,
    *,
    key: str | None = None,
    required: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The table of `cultus.sensitivity`: a measure against a setting, with a line an action.

    `measure` is by default the first probability. `key` is needed where several were varied.
    `required` draws a line at a probability.
    """
    table = a_table(table, ("key", "value", "strategy"), "cultus.sensitivity")
    keys = table["key"].unique(maintain_order=True).to_list()
    if key is None and len(keys) > 1:
        raise InputError(f"key: several were varied. Name one of {', '.join(map(repr, keys))}.")
    table = table.filter(key=(key := one_of("key", key or keys[0], keys)))
    first = next((name for name in table.columns if name.startswith("p_")), "annual_catch")
    measure = _a_measure(table, measure or first)
    line_at = None if required is None else proportion("required", required)
    numbers = table["value"].cast(pl.Float64, strict=False)
    names = table["value"].unique(maintain_order=True).to_list() if numbers.has_nulls() else []
    table = table.with_columns(x=pl.Series(map(names.index, table["value"])) if names else numbers)
    # Where the rule itself is varied, its columns are the setting and not the action.
    fields = [] if key.split(".")[0] == "rule" else [c for c in all_keys() if c in table.columns]
    fields += ["plan"] * (bool(fields) and "plan" in table.columns)
    groups = table.partition_by("strategy", *fields, maintain_order=True)
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    for index, group in enumerate(groups):
        look = style.line_style(index)
        if names:
            look["linestyle"] = "none"
        own = group.sort("x")
        (line,) = ax.plot(own["x"], own[measure], marker=style.MARKERS[index % 9], **look)
        if 1 < len(groups) <= _MOST_NAMED:
            entries.append((line, _action_name(table, group, fields)))
    if line_at is not None:
        line = ax.axhline(line_at, color=style.INK, linestyle="--", linewidth=1)
        entries.append((line, f"Required: {exact_percent(line_at)}"))
    if names:
        ax.set_xticks(range(len(names)), [style.literal(name, 16) for name in names])
        ax.set_xlim(-0.5, len(names) - 0.5)
    else:
        style.fish_ticks(ax.xaxis)
    ax.set_xlabel(style.literal(key, 60))
    label_axis(ax.yaxis, measure)
    if measure.startswith("p_"):
        ax.set_ylim(-0.02, 1.02)
    if entries:
        style.legend_below(ax, entries)
    return ax


def _widened(low: float, high: float, least: float) -> tuple[float, float]:
    more = max(0, least - (high - low)) / 2
    return low - more, high + more


def _action_name(table: pl.DataFrame, group: pl.DataFrame, fields: list[str]) -> str:
    row, parts = group.row(0, named=True), []
    if table["strategy"].n_unique() > 1:
        parts.append(row["strategy"])
    if fields and table.select(fields).n_unique() > 1:
        keys = {field: row[field] for field in fields if row[field] is not None}
        parts.append(keys.get("plan") or describe_rule(rule_from_dict(keys)))
    return ": ".join(parts)


def _a_measure(table: pl.DataFrame, measure: str) -> str:
    return one_of("measure", measure, [c for c, kind in table.schema.items() if kind.is_float()])
