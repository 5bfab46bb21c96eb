"""Strategies side by side: their probabilities, and the prescription grid."""

from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from cultus._base import style
from cultus._base.errors import InputError
from cultus._base.numbers import chance, exact_percent
from cultus._base.text import spoken
from cultus._model.rules import Rule
from cultus._run.actions import Names, chosen_names
from cultus._run.labels import bound
from cultus._run.ranking import required
from cultus._run.result import Result, record_of
from cultus.plots._inputs import a_result, actions_of_rule, an_objective

_MISSES = "#F0F0F0"
_FILLS = (style.SKY, style.ORANGE, style.GREEN, style.PURPLE, style.YELLOW)


def strategies(
    result: Result, objectives: Names = None, *, rule: Rule | None = None, ax: Axes | None = None
) -> Axes:
    """Bars of each strategy's probability of each objective, with the required probabilities.

    `rule` is needed where the result has several.
    """
    scenario, rows = a_result(result).scenario, actions_of_rule(result, rule)
    an_objective(scenario, None)
    names, limits = chosen_names("objectives", objectives, scenario.objectives), required(scenario)
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    height, line = 0.8 / len(names), None
    for index, name in enumerate(names):
        places = np.arange(len(rows)) - 0.4 + (index + 0.5) * height
        values = record_of(result).estimates[f"p_{name}"][0][rows]
        look = {"color": _FILLS[index % len(_FILLS)], "hatch": style.HATCHES[index % 8]}
        bars = ax.barh(places, values, height, edgecolor="white", **look)  # type: ignore[arg-type]
        label, marks = spoken(name), []
        if limit := limits.get(name):
            marks = [limit.value]
            label += f" ({bound(limit)})"
            line = ax.vlines(
                marks * len(rows), places - height / 2, places + height / 2, style.INK, lw=1.6
            )
        entries.append((bars[0], label))
        for place, value in zip(places, values, strict=True):
            text = chance(value, *marks, trials=result.trial_count)
            ax.text(1.02, place, text, va="center", fontsize="small")
    if line:
        entries.append((line, "Required"))
    ax.set_yticks(range(len(rows)), [style.literal(name, 18) for name in result.strategies])
    ax.set(xlim=(0, 1.15), ylim=(len(rows) - 0.5, -0.5), xlabel="Probability", ylabel="Strategy")
    ax.set_xticks(np.linspace(0, 1, 5))
    ax.spines["bottom"].set_bounds(0, 1)
    ax.grid(False, axis="y")
    ax.grid(axis="x", color=style.FAINT, linewidth=0.7)
    style.percent_ticks(ax.xaxis)
    style.legend_below(ax, entries)
    return ax


def prescriptions(
    result: Result | Mapping[str, Result],
    uncertainty: str,
    objective: str | None = None,
    *,
    hypothesis: str | None = None,
    beliefs: Iterable[float] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    rule: Rule | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A grid of strategy by belief in one hypothesis, filled where an objective is met.

    Give a dict of labelled results to stack their grids, say one for each marine survival.
    `rule` is needed where a result has several.
    """
    results = dict(result) if isinstance(result, Mapping) and result else {"": a_result(result)}
    given = list(beliefs) if isinstance(beliefs, Iterable) else [beliefs]
    name = an_objective(a_result(next(iter(results.values()))).scenario, objective)
    tables = {}
    for label, own in results.items():
        rows = actions_of_rule(a_result(own), rule)
        if an_objective(own.scenario, name) not in required(own.scenario):
            raise InputError(f"objective: {name!r} has no required probability. Name one that has.")
        table = own.prescriptions(uncertainty, hypothesis=hypothesis, beliefs=given, detail=True)
        tables[label] = table.filter(pl.col("action").is_in(rows), objective=name)
    ax = style.axes(ax)
    places, labels, top, doubtful = [], [], 0.0, False
    for label, table in tables.items():
        for strategy in table.partition_by("action", maintain_order=True):
            doubtful |= _draw_row(ax, top, strategy.sort("belief"), results[label], name)
            places.append(top)
            words = (str(label), strategy["strategy"][0])
            labels.append(style.literal(": ".join(filter(None, words)), 22))
            top += 1
        top += 0.4
    columns = [exact_percent(belief) for belief in table["belief"].unique().sort()]
    ax.set_xticks(range(len(columns)), columns, fontsize="small")
    ax.set_yticks(places, labels)
    ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(places[-1] + 0.5, -0.5))
    belief = f"Belief that {spoken(uncertainty)} is “{table['hypothesis'][0]}”"
    ax.set_xlabel(style.literal(belief, 46))
    title = style.literal(f"Probability of {spoken(name)} (%), by strategy", 46)
    ax.set_title(title, loc="left", fontsize="medium")
    ax.grid(False)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    needs = {bound(required(own.scenario)[name]) for own in results.values()}
    entries: list[tuple[Artist, str]] = [
        (Patch(color=style.BLUE), f"Meets: {needs.pop()}" if len(needs) == 1 else "Meets"),
        (Patch(color=_MISSES), "Misses"),
    ]
    if doubtful:
        entries.append((Patch(fill=False, linewidth=0), "† Too close to call"))
    style.legend_below(ax, entries)
    return ax


def _draw_row(ax: Axes, y: float, cells: pl.DataFrame, result: Result, objective: str) -> bool:
    """Gives whether any cell is within Monte Carlo error of the line."""
    limit, trials, doubtful = required(result.scenario)[objective], result.trial_count, False
    for x, (p, error, meets) in enumerate(
        cells.select("probability", "probability_se", "meets").rows()
    ):
        fill, ink = (style.BLUE, "white") if meets else (_MISSES, style.INK)
        close = limit.is_close(p, error, trials)
        text = chance(p, limit.value, trials=trials).removesuffix("%") + "†" * close
        ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=fill, edgecolor="white"))
        weight = "bold" if meets else "normal"
        ax.text(x, y, text, ha="center", va="center", color=ink, fontsize=8, weight=weight)
        doubtful |= close
    return doubtful
