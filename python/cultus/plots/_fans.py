"""Fans by year, alone and under what was really counted."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from cultus._base import style
from cultus._base.errors import interval, one_of
from cultus._base.numbers import exact_percent
from cultus._base.text import spoken
from cultus._model.layout import run_years, stock_named, stocks_of
from cultus._model.rules import describe_rule
from cultus._model.stock import counts_females, returns_in
from cultus._run.actions import Selector
from cultus._run.result import Result, record_of
from cultus.plots._counts import Counts, against_forecast, counts_for
from cultus.plots._inputs import a_result, one_action
from cultus.plots._lines import PROPORTIONS, thresholds_of

Entries = list[tuple[Artist, str]]

_INNER = 0.5
_WIDE_SPAN = 50
_MOST_THRESHOLDS = 3
_QUANTITIES = {
    "natural_spawners": "Natural-origin spawners",
    "fence_count": "Fish through the fence",
    "run": "Run (fish)",
    "catch": "Catch (fish)",
    "escapement": "Escapement (fish)",
    "terminal_catch": "Terminal catch (fish)",
    "losses": "Losses (fish)",
    "hatchery_spawners": "Hatchery-origin spawners",
    "policy_wild_spawners": "Spawners with two\nnatural-origin parents",
    "pnob": "pNOB",
    "phos": "pHOS",
    "pni": "PNI",
    "pni_one_way": "PNI without natural parents",
    "ocean_catch": "Catch at sea (fish)",
    "incidental_deaths": "Incidental deaths (fish)",
    "exploitation_rate": "Exploitation rate\nin adult equivalents",
    "estimated_s_gen": "The manager's estimate of Sgen",
    "estimated_s_msy": "The manager's estimate of Smsy",
}


def trajectories(
    result: Result,
    action: Selector = 0,
    *,
    stock: str | None = None,
    quantity: str = "spawners",
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """One action's median and bands by year, with each objective's threshold in its years.

    `action` is a row of the summary, a strategy or a rule. The scale is logarithmic where the
    fan spans more than a factor of 50.
    """
    row, name = _chosen(result, action, stock)
    ax, entries, drawn = _fan(result, row, name, quantity, level, ax)
    thresholds = list(thresholds_of(result.scenario, name, quantity).items())[:_MOST_THRESHOLDS]
    for index, ((fish, years), names) in enumerate(thresholds):
        ends, look = (years[0] - 0.4, years[-1] + 0.4), style.line_style(index + 1)
        (line,) = ax.plot(ends, (fish, fish), linewidth=1.6, zorder=4, **look)
        entries.append((line, f"{round(fish) if fish > 100 else fish:,.10g}: {', '.join(names)}"))
    if quantity in PROPORTIONS:
        ax.set_ylim(0, 1.02)
        if quantity not in ("pni", "pni_one_way", "fitness"):
            style.percent_ticks(ax.yaxis)
    else:
        _scale(ax, drawn + [fish for (fish, _), _ in thresholds])
    style.legend_below(ax, entries)
    return ax


def forecast(
    result: Result,
    action: Selector = 0,
    *,
    counts: Counts | None = None,
    stock: str | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """What was counted, over one action's fan of escapement less broodstock.

    `counts` is a dict of fish by year, or a table or file with a year and a count in each row.
    For the hatchery-predator preset they are by default those of the Cultus Lake fence.
    """
    row, name = _chosen(result, action, stock)
    counted = counts_for(result.scenario, counts, name)
    table = against_forecast(result, row, name, counted, level)
    ax, entries, drawn = _fan(result, row, name, "fence_count", level, ax)
    start = run_years(result.scenario)[: len(stock_named(result.scenario, name).spawners)]
    if earlier := {year: fish for year, fish in counted.items() if year in start}:
        dots = ax.scatter(list(earlier), list(earlier.values()), 26, fc="white", ec=style.INK)
        entries.append((dots, "Earlier count"))
    for side, marker in (("inside", "o"), ("below", "v"), ("above", "^")):
        if len(own := table.filter(side=side)):
            colour, size = (style.INK, 26) if side == "inside" else (style.VERMILION, 46)
            dots = ax.scatter(own["year"], own["count"], size, colour, marker=marker, zorder=4)
            dots.set_clip_on(False)
            number = f"{len(own)} count{'s' * (len(own) > 1)}"
            entries.append((dots, f"{number} {side} {exact_percent(level)} band"))
    _scale(ax, [*drawn, *earlier.values(), *table["count"]])
    # A century of fan would squeeze a few years of counts into a corner.
    last = min(run_years(result.scenario)[-1], max(table["year"]) + 10)
    ax.set_xlim(min([*earlier, start[-1] + 1]) - 0.5, last + 0.5)
    style.legend_below(ax, entries)
    return ax


def _chosen(result: Result, action: Selector, stock: str | None) -> tuple[int, str]:
    scenario = a_result(result).scenario
    name = one_of("stock", scenario.stock if stock is None else stock, stocks_of(scenario))
    return one_action(result, action), name


def _fan(
    result: Result, row: int, stock: str, quantity: str, level: float, ax: Axes | None
) -> tuple[Axes, Entries, list[float]]:
    """Also gives the legend's entries, and the values that the scale must hold."""
    interval(level)
    levels = [level, _INNER] if level > _INNER else [level]
    fans = [
        result.trajectories(row, stocks=stock, quantity=quantity, level=each) for each in levels
    ]
    own = stock_named(result.scenario, stock)
    fans = [fan.filter([returns_in(own, year) for year in fan["year"]]) for fan in fans]
    ax = style.axes(ax)
    years = fans[0]["year"].to_numpy()
    median, lower, upper = (f"{quantity}_{part}" for part in ("median", "lower", "upper"))
    (line,) = ax.plot(years, fans[0][median].to_numpy(), color=style.BLUE, linewidth=1.6, zorder=3)
    entries: Entries = [(line, "Median")]
    for fan, each, shade in zip(fans, levels, ("#CFE4F2", "#8FC0E0"), strict=False):
        edges = fan[lower].to_numpy(), fan[upper].to_numpy()
        band = ax.fill_between(years, *edges, color=shade, linewidth=0, zorder=0.4)
        entries.insert(1, (band, f"{exact_percent(each)} of trials"))
    label = _QUANTITIES.get(quantity, spoken(quantity).capitalize())
    label += " (females)" * (quantity.endswith("spawners") and counts_females(own))
    ax.set(xlabel="Year", ylabel=label)
    ax.margins(x=0.01)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 4, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set_title(style.literal(_title(result, row, stock), 42), loc="left", fontsize="medium")
    return ax, entries, [*fans[0][lower].drop_nulls(), *fans[0][upper].drop_nulls()]


def _title(result: Result, row: int, stock: str) -> str:
    strategy, rule = record_of(result).actions[row]
    parts = [stock, *([f"strategy {strategy}"] if result.scenario.strategies else [])]
    if len(result.rules) > 1 or len(parts) == 1:
        parts.append(describe_rule(rule))
    return ", ".join(parts)


def _scale(ax: Axes, values: list[float]) -> None:
    finite = np.array(values)[np.isfinite(values)]
    low, high = finite.min(), max(finite.max(), 1)
    if high > _WIDE_SPAN * max(low, 1):
        # Linear below one fish, so that a stock that dies out and a count of 0 are still drawn.
        ax.set_yscale("symlog", linthresh=1, linscale=0.5)
        ax.set_ylim(0 if low < 2 else low / 1.5, high * 1.5)
        ax.yaxis.set_minor_locator(NullLocator())
        ax.set_ylabel(f"{ax.get_ylabel()}\n(log scale)")
    else:
        ax.set_ylim(0, high * 1.06)
    style.fish_ticks(ax.yaxis)
