"""Whether a stock has a four-year cycle, and which of its lines is dominant."""

from collections.abc import Mapping

import numpy as np

from cultus._base.arrays import Floats
from cultus._model.objectives import CYCLE

FEWEST_CYCLES = 3
# A line of a stock without a cycle holds about a quarter of the spawners.
DOMINANT_SHARE = 0.5
_RECENT_CYCLES = 6
_RECENT_SHARE = 0.4
_NEW_SHARE = 0.6
_CLOSE = 0.03
_DECIDING_CYCLES = 3


def dominant_share(spawners: Mapping[int, float], margin: float = 0) -> float | None:
    """The strongest line's share of a typical cycle's spawners, if the stock is cyclic.

    One line must hold over half in the median cycle, and the pattern must not have faded since. Or
    else one must lately have held much more, as where another line has taken over.
    """
    shares = _shares(spawners)
    if len(shares) <= CYCLE * (FEWEST_CYCLES - 1):
        return None
    recent = shares[: CYCLE * (_RECENT_CYCLES - 1) + 1]
    ever, lately = (float(np.median(own, axis=0).max()) for own in (shares, recent))
    if ever > DOMINANT_SHARE + margin and lately > _RECENT_SHARE + margin:
        return ever
    return lately if lately > _NEW_SHARE + margin else None


def is_borderline(spawners: Mapping[int, float]) -> bool:
    return bool(dominant_share(spawners, -_CLOSE)) != bool(dominant_share(spawners, _CLOSE))


def last_dominant_year(spawners: Mapping[int, float], year: int, line: int | None = None) -> int:
    """In the cycle ending in `year`: that of the `line`, or else of the strongest lately."""
    if line is not None:
        return year - (year - line) % CYCLE
    return max(range(year, year - CYCLE, -1), key=lambda own: line_level(spawners, own))


def line_level(spawners: Mapping[int, float], year: int) -> float:
    """The geometric mean of the last three counts of a line, up to `year`. It is 0 without any."""
    years = [own for own in range(year, min(spawners) - 1, -CYCLE) if own in spawners]
    counts = [max(spawners[own], 1) for own in years[:_DECIDING_CYCLES]]
    return float(np.exp(np.log(counts).mean())) if counts else 0.0


def _shares(spawners: Mapping[int, float]) -> Floats:
    """By line, for every four years in a row, the latest first.

    They overlap, so the verdict does not turn on the year in which the record ends.
    """
    ends, lines = range(max(spawners), min(spawners) + CYCLE - 2, -1), range(CYCLE)
    cycles = [[spawners.get(end - (end - n) % CYCLE, np.nan) for n in lines] for end in ends]
    counts = np.reshape(cycles, (-1, CYCLE))
    counts = counts[counts.sum(axis=1) > 0]
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))
