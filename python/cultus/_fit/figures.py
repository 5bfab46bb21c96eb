"""Figures of a fit: the curve through the counts, residuals, productivity, states, profiles."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from cultus._base import style
from cultus._base.arrays import Floats
from cultus._base.errors import interval, one_of
from cultus._fit.posterior import Posterior
from cultus._fit.profiles import KINDS, PERCENTS, checked_goal
from cultus._fit.profiles import profiles as profile_table
from cultus._fit.states import QUANTITIES


def curve(result: Posterior, stage: str | None, ax: Axes | None, level: float) -> Axes:
    lines = result.stage(stage)
    quantiles = [0.5, *interval(level)]
    ax = style.axes(ax)
    # Cycle lines can differ a thousandfold.
    cyclic = len(lines) > 1
    entries: list[tuple[Artist, str]] = []
    for index, fitted in enumerate(lines):
        part = fitted.part
        counted, colour = part.parents[0], style.COLOURS[index]
        most = 1.05 * counted.max()
        fish: Floats = np.linspace(most / 1e4, most, 200)
        if cyclic:
            fish = np.geomspace(counted.min(), most, 200)
        parents = [fish[:, None], *part.parents[1:].mean(axis=1)]
        medians = np.exp(part.form.log_median(fitted.average, parents))
        middle, lower, upper = np.quantile(medians, quantiles, axis=1)
        band = ax.fill_between(fish, lower, upper, color=colour, alpha=0.2, linewidth=0)
        (line,) = ax.plot(fish, middle, **style.line_style(index))
        ink = colour if cyclic else style.INK
        broods = counted[part.counted], part.offspring[part.counted]
        dots = ax.scatter(*broods, 16, ink, marker=style.MARKERS[index])
        if cyclic:
            entries.append((dots, f"{part.line} line"))
        else:
            name = "Median curve" if fitted.drift is None else "At average productivity"
            name += ", with mean lags" if part.form.lags else ""
            entries = [(dots, "Broods"), (line, name), (band, f"{100 * level:g}% interval")]
        if fitted.drift is not None:
            now = np.exp(np.median(part.form.log_median(fitted.now, parents), axis=1))
            (line,) = ax.plot(fish, now, **style.line_style(1))
            entries.append((line, f"At the productivity of {part.years[-1]}"))
    if found := result.states:
        levels = interval(level)
        spawners = np.quantile(found.spawners[: len(counted)], levels, axis=1)
        recruits = np.quantile(found.recruits[found.runs.later], levels, axis=1)
        thin: dict[str, Any] = {"color": style.GREY, "linewidth": 0.5, "zorder": 0.9}
        ax.hlines(part.offspring, *spawners, **thin)
        bars = ax.vlines(counted, *recruits, **thin)
        entries[:1] = [(dots, "Estimated broods"), (bars, "Their intervals")]
    share = result.counts.female_share
    if cyclic:
        ax.set(xscale="log", yscale="log")
    else:
        ax.set_xlim(0, most)
        ax.set_ylim(0, ax.get_ylim()[1])
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    if (part.source, part.stage) == ("spawners", "recruits"):
        ends = np.array(ax.get_xlim())
        (line,) = ax.plot(ends, ends / share, ":", color=style.GREY, scalex=False, scaley=False)
        entries.append((line, "Replacement"))
    for axis, name in ((ax.xaxis, part.source), (ax.yaxis, part.stage)):
        style.fish_ticks(axis)
        name = "female spawners" if name == "spawners" and share < 1 else name
        axis.set_label_text(f"{name.capitalize()} (fish)")
    _finish(ax, result, entries)
    return ax


def residuals(
    result: Posterior, stage: str | None, table: pl.DataFrame, ax: Axes | None, level: float
) -> Axes:
    stage = result.stage(stage)[0].part.stage
    table = table.filter(stage=stage)
    ax = style.axes(ax)
    ax.axhline(0, color=style.GREY, linewidth=1)
    years = table["brood_year"].to_numpy()
    bars = ax.vlines(years, table["lower"].to_numpy(), table["upper"].to_numpy(), style.SKY)
    dots = ax.scatter(years, table["residual"].to_numpy(), 16, style.BLUE, zorder=3)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Brood year", ylabel=f"Log of observed over fitted {stage}")
    _finish(ax, result, [(dots, "Residual"), (bars, f"{100 * level:g}% interval")])
    return ax


def productivity(result: Posterior, table: pl.DataFrame, ax: Axes | None, level: float) -> Axes:
    ax, part = style.axes(ax), result.stage()[0].part
    years = table["brood_year"].to_numpy()
    median, lower, upper = np.exp(table["median", "lower", "upper"].to_numpy().T)
    band = ax.fill_between(years, lower, upper, color=style.BLUE, alpha=0.2, linewidth=0)
    (line,) = ax.plot(years, median, color=style.BLUE)
    broods, shown = (
        median * np.exp(result.residuals(part.stage)[1]),
        ~np.isin(years, part.estimated),
    )
    dots = ax.scatter(years[shown], broods[shown], 16, style.INK)
    entries: list[tuple[Artist, str]] = [
        (dots, "Broods"),
        (line, "Productivity"),
        (band, f"{100 * level:g}% interval"),
    ]
    share = result.counts.female_share
    if part.stage == "recruits":
        entries.append((ax.axhline(1 / share, color=style.GREY, linestyle=":"), "Replacement"))
    parent = "female" if share < 1 else "spawner"
    label = f"{part.stage.capitalize()} per {parent} without\ncrowding (log scale)"
    ax.set(yscale="log", xlabel="Brood year", ylabel=label)
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_minor_locator(NullLocator())
    style.fish_ticks(ax.yaxis)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    _finish(ax, result, entries)
    return ax


def states(
    result: Posterior, table: pl.DataFrame, quantity: str, ax: Axes | None, level: float
) -> Axes:
    table = table.filter(quantity=one_of("quantity", quantity, QUANTITIES))
    ax, years = style.axes(ax), table["year"].to_numpy()
    median, lower, upper, observed = table["median", "lower", "upper", "observed"].to_numpy().T
    band = ax.fill_between(years, lower, upper, color=style.BLUE, alpha=0.2, linewidth=0)
    (line,) = ax.plot(years, median, color=style.BLUE)
    dots = ax.scatter(years, observed, 16, style.INK, zorder=3)
    counted = "Counted" if quantity in ("spawners", "harvest") else "From the counts"
    entries = [(line, "Estimate"), (band, f"{100 * level:g}% interval"), (dots, counted)]
    if quantity == "spawners" and (found := result.states):
        for at, column in enumerate(found.runs.indices, 1):
            name = column.removeprefix("index_")
            scaled = found.runs.fish[column] / np.median(found.parameters[f"q_{name}"])
            colour, marker = (own[at % len(own)] for own in (style.COLOURS, style.MARKERS))
            dots = ax.scatter(years, scaled, 16, colour, marker=marker, zorder=3)
            entries.append((dots, f"Index {name}, rescaled"))
    is_rate = quantity == "harvest_rate"
    (style.percent_ticks if is_rate else style.fish_ticks)(ax.yaxis)
    ax.set_ylim(0, 1 if is_rate else None)
    ax.set_xlabel("Brood year" if quantity == "recruits" else "Year")
    ax.set_ylabel("Harvest rate" if is_rate else f"{quantity.capitalize()} (fish)")
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    _finish(ax, result, entries)
    return ax


def profiles(
    result: Posterior, kind: str, goal: tuple[float, float] | None, curve: str, ax: Axes | None
) -> Axes:
    one_of("kind", kind, KINDS)
    goal = None if goal is None else checked_goal(goal)
    table, ax = profile_table(result, None, curve), style.axes(ax)
    best = "the most recruits" if kind == "recruitment" else "the best catch"
    side = "Under" if kind == "overfishing" else "Over"
    if "line" in table:
        lines = table.partition_by("line", maintain_order=True)
        series = [(own, 90, f"{own['line'][0]} line: {side.lower()} 90%") for own in lines]
        ax.set_xscale("log")
    else:
        top = max(table["spawners"][-1], 1.1 * goal[1] if goal else 0)
        if top > table["spawners"][-1]:
            table = profile_table(result, np.linspace(0, top, 200), curve)
        series = [(table, percent, f"{side} {percent}%") for percent in PERCENTS[::-1]]
        ax.set_xlim(0, top)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    entries: list[tuple[Artist, str]] = []
    for index, (own, percent, label) in enumerate(series):
        fish, chances = own["spawners", f"{kind}_{percent}"].to_numpy().T
        (line,) = ax.plot(fish, chances, **style.line_style(index))
        entries.append((line, f"{label} of {best}"))
    if goal:
        span = ax.axvspan(*goal, color=style.FAINT, zorder=0)
        entries.append((span, f"Goal: {goal[0]:,.0f} to {goal[1]:,.0f}"))
    spawners = "Female spawners" if result.counts.female_share < 1 else "Spawners"
    label = f"{kind.capitalize()} profile: probability\n({curve} curve)"
    ax.set(ylim=(0, 1.02), xlabel=f"{spawners} (fish)", ylabel=label)
    style.fish_ticks(ax.xaxis)
    style.percent_ticks(ax.yaxis)
    _finish(ax, result, entries)
    return ax


def _finish(ax: Axes, result: Posterior, entries: list[tuple[Artist, str]]) -> None:
    # Inside the axes, the legend's dot would pass for a brood.
    style.legend_below(ax, entries)
    ax.set_title(style.literal(f"{result.stock}: {result.plan.model}", 60), loc="left")
