"""The one way that each kind of number is written, in every report, figure and message."""

import math
from collections.abc import Iterable

_ROUNDING = 1e-12
_SIZES = ((1e12, " trillion", "T"), (1e9, " billion", "B"), (1e6, " million", "M"))


def rounded(value: float, figures: int = 2) -> float:
    return float(f"{value:.{figures}g}")


def decimals_for(value: float, lines: Iterable[float], least: int) -> int:
    """The fewest decimals that leave `value` clearly on its own side of every line."""
    apart = [line for line in lines if abs(value - line) > _ROUNDING * abs(line)]
    for decimals in range(least, 12):
        shown = round(value, decimals)
        if all((shown - line) * math.copysign(1, value - line) > _ROUNDING for line in apart):
            return decimals
    return 12


def _scaled(value: float) -> tuple[float, str]:
    return next(((size, name) for size, name, _ in _SIZES if abs(value) >= size), (1, ""))


def fish(value: float, figures: int = 2, *, beside: Iterable[float] = ()) -> str:
    """12,873 as "13,000", with more figures only to keep it apart from those `beside` it."""
    others = [other for other in beside if other != value]
    while figures < 9 and any(rounded(o, figures) == rounded(value, figures) for o in others):
        figures += 1
    if not abs(value := rounded(value, figures)) < 1e15:
        return f"{value:.{figures}g}"
    size, name = _scaled(value)
    decimals = max(figures - len(str(int(abs(value) / size))), 0) if name else 0
    return "<1" if 0 < value < 0.5 else f"{value / size:,.{decimals}f}{name}"


def fish_range(lower: float, upper: float, figures: int = 2) -> str:
    low, high = fish(lower, figures), fish(upper, figures)
    unit = high.partition(" ")[2]
    return high if low == high else f"{low.removesuffix(' ' + unit)} to {high}"


def amount(value: float, lines: Iterable[float] = (), figures: int = 3) -> str:
    """Of dollars or years: so many figures, and more only to stay on its own side of each line."""
    if abs(value) >= 1e15:
        return f"{value:.3g}"
    size, name = _scaled(rounded(value, figures))
    scaled = value / size
    least = min(figures - len(f"{abs(scaled):.0f}"), 2 if name else 1)
    decimals = decimals_for(scaled, [line / size for line in lines], least)
    return f"{round(scaled, decimals):,.{max(decimals, 0) if scaled % 1 else 0}f}{name}"


def percent(share: float, *lines: float) -> str:
    """A share that was estimated. A probability is a `chance`."""
    decimals = decimals_for(100 * share, [100 * line for line in lines], 0)
    text = f"{round(100 * share, decimals) + 0:,.{decimals}f}%"
    return text.replace("-", "\N{MINUS SIGN}")


def points(gap: float, *lines: float) -> str:
    """A difference between two probabilities."""
    text = percent(gap, *lines)[:-1]
    return f"{text} point{'s' * (text != '1')}"


def is_unanimous(probability: float) -> bool:
    return not _ROUNDING < probability < 1 - _ROUNDING


def unseen(trials: float) -> float:
    """The rule of three: the 95% bound on what never happened, whose standard error reads 0."""
    return 3 / max(trials, 1)


def chance(probability: float, *lines: float | None, trials: float = math.inf) -> str:
    """To a whole percent, but never onto or across a line, and never 0% or 100%."""
    marks, value = [round(100 * own, 10) for own in lines if own is not None], 100 * probability
    edge = min([1, *(min(mark, 100 - mark) for mark in marks if 0 < mark < 100)])
    if is_unanimous(probability):
        edge = max(edge, math.ceil(100 * unseen(trials) / edge - 1e-9) * edge)
        if edge >= 50:
            return "all trials" if probability > 0.5 else "no trial"
    if min(value, 100 - value) < edge:
        return f">{100 - edge:.10g}%" if probability > 0.5 else f"<{edge:.10g}%"
    return f"{value:.{decimals_for(value, [0, 100, *marks], 0)}f}%"


def exact(*values: float) -> str:
    """A number or a range that someone chose, in full."""
    return " to ".join(f"{value:,.10g}" for value in dict.fromkeys(values))


def exact_percent(share: float) -> str:
    """A share that someone chose, such as a rate or a required probability."""
    return f"{100 * share:.10g}%"


def tick(value: float, *, wide: bool = False) -> str:
    """The label of a tick: 500, 20k and 1.5M, or where it is `wide` 20,000 and 1.5 million."""
    for size, name, letter in (*_SIZES, *[(1e3, "", "k")] * (not wide)):
        if abs(value) >= size:
            return f"{value / size:,.6g}{name if wide else letter}"
    return f"{value:,.6g}"
