"""How an outcome is spread over the simulated futures."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cultus._base import style
from cultus._base.arrays import Floats
from cultus._base.errors import InputError, one_of
from cultus._base.numbers import percent
from cultus._model.measures import fishery_value, unit_of
from cultus._run.actions import Selection
from cultus._run.result import Result, record_of
from cultus.plots._axes import label_axis
from cultus.plots._inputs import a_result

_MOST_ACTIONS = 7
_BARS = 40
_TAIL = 0.002


def outcomes(
    result: Result, measure: str | None = None, *, actions: Selection = None, ax: Axes | None = None
) -> Axes:
    """The distribution of one measure over the trials, with an outline for each action.

    `measure` is a column of `Result.trials`, by default annual revenue or else catch. The legend
    gives the share of trials that are beyond the axis, or that never reach an objective.
    """
    record = record_of(a_result(result))
    if len(rows := record.actions.select(actions)) > _MOST_ACTIONS:
        raise InputError(
            f"actions: {len(rows):,} are too many to draw. Name up to {_MOST_ACTIONS}."
        )
    table = result.trials(rows)
    known = [name for name in record.estimates if name in table.columns]
    measure = one_of("measure", measure or fishery_value(record.scenario), known)
    values = table[measure].to_numpy().reshape(len(rows), -1)
    edges, weights = _edges(values, unit_of(measure) == "years"), record.trial_weights()
    ax = style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    for index, (row, own) in enumerate(zip(rows, values, strict=True)):
        shares, _ = np.histogram(own, edges, weights=weights)
        look = style.line_style(index)
        ax.stairs(shares, edges, fill=True, color=look["color"], alpha=0.15)
        left_out = {"never": np.isnan(own), "beyond the axis": (own < edges[0]) | (own > edges[-1])}
        notes = [
            f"{percent(share)} {why}"
            for why, trials in left_out.items()
            if (share := weights[trials].sum()) > 0.005
        ]
        label = record.actions.describe(row) + f" ({', '.join(notes)})" * bool(notes)
        entries.append((ax.stairs(shares, edges, linewidth=1.6, **look), label))
    label_axis(ax.xaxis, measure)
    ax.set(xlim=(edges[0], edges[-1]), ylabel="Share of trials")
    ax.locator_params(axis="x", nbins=4 if unit_of(measure) in ("dollars", "fish") else 7)
    style.percent_ticks(ax.yaxis)
    style.legend_below(ax, entries)
    return ax


def _edges(values: Floats, is_whole: bool) -> Floats:
    """A few wild trials would otherwise squeeze all the rest into one bar."""
    finite = values[np.isfinite(values)]
    low, high = np.quantile(finite, [_TAIL / 5, 1 - _TAIL]) if finite.size else (0, 0)
    if is_whole or low == high:
        step = np.ceil((high - low + 1) / _BARS)
        return np.arange(np.floor(low) - 0.5, np.ceil(high) + 0.5 + step, step)
    return np.linspace(low, high, _BARS + 1)
