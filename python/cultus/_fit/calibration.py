"""Whether forecasts come true as often as they say."""

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cultus._base import style


def calibration(windows: pl.DataFrame, horizon: int, ax: Axes | None) -> Axes:
    ax, claimed = style.axes(ax), np.linspace(0.01, 0.99, 99)
    (ideal,) = ax.plot((0, 1), (0, 1), color=style.GREY, linewidth=1)
    entries: list[tuple[Artist, str]] = []
    for index, own in enumerate(windows.partition_by("model", maintain_order=True)):
        below = (own["quantile"].to_numpy() < claimed[:, None]).mean(axis=1)
        (line,) = ax.plot(claimed, below, linewidth=2, **style.line_style(index))
        entries.append((line, own["model"][0]))
    stocks = own["stock"].unique()
    whose = stocks[0] if len(stocks) == 1 else f"{len(stocks):,} stocks"
    title = f"{len(own):,} forecast{'s' * (len(own) > 1)} of {horizon} years' productivity: {whose}"
    ax.set_title(style.literal(title, 60), loc="left", fontsize="medium")
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="Forecast chance of falling below a level")
    ax.set_ylabel("How often the outcome fell below it")
    style.percent_ticks(ax.xaxis)
    style.percent_ticks(ax.yaxis)
    style.legend(ax, [*entries, (ideal, "Forecasts that come true")], loc="upper left")
    return ax
