"""Past and projected spawners as SVG. Its axes hold still while a slider moves."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl
from shiny import ui

from cultus._base.numbers import fish

_WIDTH, _HEIGHT, _LEFT, _TOP, _BOTTOM = 740, 300, 72, 6, 24
_PAST_YEARS = 28


class Level(NamedTuple):
    """A line across the chart, or a band."""

    style: str
    label: str
    lower: float
    upper: float


def extent(spawners: Mapping[int, float], more: Iterable[float]) -> tuple[float, float]:
    """The ends of a log scale for the counts that are drawn, with room for a projection."""
    counts = [count for count in (*_recent(spawners).values(), *more) if count > 0] or [1]
    return min(counts) / 5, max(counts) * 3


def chart(
    spawners: Mapping[int, float],
    fan: pl.DataFrame,
    levels: Sequence[Level],
    ends: tuple[float, float],
    title: str,
) -> ui.Tag:
    past, (years, median, lower, upper) = _recent(spawners), fan.to_dict().values()
    first, last, floor = min(past) - 0.5, int(years[-1]) + 0.5, _HEIGHT - _BOTTOM
    low = min(ends[0], *(level.lower / 1.2 for level in levels))
    high = max(ends[1], *(level.upper * 1.2 for level in levels))

    def x(year: float) -> float:
        return round(_LEFT + (_WIDTH - 12 - _LEFT) * (year - first) / (last - first), 1)

    def y(count: float) -> float:
        share = math.log(max(count, low / 1e3) / low) / math.log(high / low)
        return round(floor - (floor - _TOP) * share, 1)

    def path(style: str, points: Iterable[tuple[float, float]]) -> str:
        steps = "L".join(f"{x(year)} {y(count)}" for year, count in points)
        return f'<path class="{style}" d="M{steps}"/>'

    start = max(past) + 0.5
    marks = [path("future", [(start, low), (start, high), (last, high), (last, low)])]
    for count in _ticks(low, high):
        marks.append(path("rule", [(first, count), (last, count)]))
        marks.append(f'<text class="y" x="{_LEFT - 8}" y="{y(count) + 4}">{fish(count)}</text>')
    every = 5 if last - first < 60 else 10
    for year in range(math.ceil(first / every) * every, years[-1] + 1, every):
        marks.append(f'<text class="x" x="{x(year)}" y="{_HEIGHT - 6}">{year}</text>')
    for style, _, bottom, top in levels:
        marks.append(
            path(f"area {style}", [(first, bottom), (last, bottom), (last, top), (first, top)])
        )
        marks.append(path(f"line {style}", [(first, bottom), (last, bottom)]))
    outline = [*zip(years, lower, strict=True), *zip(years[::-1], upper[::-1], strict=True)]
    # A projection may leave the chart, and must not seem to level off at its edge.
    future = path("area projected", outline) + path(
        "line projected", zip(years, median, strict=True)
    )
    marks.append(f'<svg height="{floor}">{future}</svg>')
    places = {year: max(count, low) for year, count in past.items()}
    step = 2 if len({year % 2 for year in past}) == 1 else 1
    pairs = ([year - step, year] for year in past if year - step in past)
    marks += [path("line past", ((year, places[year]) for year in pair)) for pair in pairs]
    marks += [
        f'<circle cx="{x(year)}" cy="{y(places[year])}" r="3">'
        f"<title>{year}: {count:,.0f}</title></circle>"
        for year, count in past.items()
    ]
    key = [("projected", "Projected median, and 8 futures in 10"), *(own[:2] for own in levels)]
    return ui.tags.figure(
        ui.tags.b(f"{title} (log scale)"),
        # Only numbers go into this markup.
        ui.HTML(
            f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
            f'aria-label="Past and projected spawners, by year">{"".join(marks)}</svg>'
        ),
        ui.tags.ul([ui.tags.li(label, class_=style) for style, label in key], class_="key"),
    )


def _recent(spawners: Mapping[int, float]) -> dict[int, float]:
    since = max(spawners) - _PAST_YEARS
    return {year: count for year, count in spawners.items() if year > since}


def _ticks(low: float, high: float) -> list[float]:
    multiples = (1,) if high > 1_000 * low else (1, 3)
    ticks = (times * 10.0**power for power in range(13) for times in multiples)
    return [tick for tick in ticks if low <= tick <= high]
