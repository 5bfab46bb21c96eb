"""The small parts that several sections of a scenario's report use."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cultus._base.numbers import exact_percent, tick
from cultus._document.scales import Scale, linear_scale, log_scale
from cultus._document.tables import Cell
from cultus._model.measures import unit_of
from cultus._run.labels import is_share
from cultus._run.ranking import Limit

STYLES = ("blue", "red dashed", "green dotted", "orange", "purple dashed", "grey dotted")
CLOSE = "† Within Monte Carlo error of the line: other draws could reverse the verdict."
_LOG_CONTRAST = 50


def heat(text: str, probability: float, limit: Limit | None, better: int = 1) -> Cell:
    """Blue where a probability meets its limit, and the darker the further it misses.

    Without a limit, it is a grey that darkens as things get worse.
    """
    if limit is None:
        bad = 1 - probability if better > 0 else probability
        kind = f"shade-{(bad > 0.1) + (bad > 0.3) + (bad > 0.5)}"
    elif (short := limit.sign * (limit.value - probability)) < 1e-12:
        kind = "passes"
    else:
        kind = f"fails-{(short > 0.1) + (short > 0.3)}"
    return Cell(text, kind=kind, order=probability)


def close_note(rows: Sequence[Sequence[Cell]]) -> list[str]:
    return [CLOSE] * any("†" in cell.text for cells in rows for cell in cells)


def tick_label(measure: str) -> Callable[[float], str]:
    if is_share(measure):
        return exact_percent
    return lambda value: "$" * (unit_of(measure) == "dollars") + tick(value)


def fish_scale(title: str, values: ArrayLike) -> Scale:
    """From 0, or logarithmic where the small values would otherwise be lost."""
    own = np.asarray(values, float)
    own = own[np.isfinite(own)].clip(1)
    if own.max() > _LOG_CONTRAST * own.min():
        return log_scale(title, own.tolist())
    return linear_scale(title, own.max())


def index_scale(title: str) -> Scale:
    return Scale(title, 0, 1.02, {tenths / 10: f"{tenths / 10:g}" for tenths in range(0, 11, 2)})


def zoomed_scale(title: str, values: ArrayLike, measure: str) -> Scale:
    """About the values, but not so close that a hair's difference looks like a cliff."""
    own, most = np.asarray(values, float), 1 if is_share(measure) else math.inf
    low, high = float(own.min()), float(own.max())
    least = 0.2 * (1 if is_share(measure) else high or 1)
    margin = max(least - (high - low), 0.16 * (high - low)) / 2
    low, high = max(low - margin, 0), min(high + margin, most)
    step = sorted(linear_scale("", high - low).ticks)[1]
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    label = tick_label(measure)
    return Scale(title, low, high, {step * count: label(step * count) for count in counts})


def status_kind(status: str) -> str:
    return "zone-" + (status if status in ("red", "amber", "green") else "none")
