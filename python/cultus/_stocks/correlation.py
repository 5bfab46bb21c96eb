"""The correlation between stocks' noise, estimated from their fits."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from cultus._base.notices import Notice, note
from cultus._fit.posterior import Posterior

FEWEST_SHARED = 10
# The least eigenvalue kept, which leaves room for rounding.
_MARGIN = 0.01


def correlations(fits: Sequence[Posterior], notices: list[Notice]) -> dict[str, dict[str, float]]:
    """Of the innovations of the stage that makes recruits, which is what the engine correlates."""
    series = [_innovations(each) for each in fits]
    pairs = list(combinations(range(len(fits)), 2))
    matrix = np.eye(len(fits))
    for i, j in pairs:
        shared = [(value, series[j][y]) for y, value in series[i].items() if y in series[j]]
        if len(shared) >= FEWEST_SHARED:
            # Counts that lie on their curve have no correlation.
            if np.ptp(shared, axis=0).all():
                matrix[i, j] = matrix[j, i] = np.asarray(np.corrcoef(shared, rowvar=False))[0, 1]
        elif {fits[i].counts.parity, fits[j].counts.parity} != {0, 1}:
            notices.append(
                note(
                    "rough_correlation",
                    f"{fits[i].stock} and {fits[j].stock} share only {len(shared)} broods, too few "
                    "to estimate a correlation, so they vary independently.",
                )
            )
    # Pairs that were measured over different years need not agree with each other.
    if (least := np.linalg.eigvalsh(matrix)[0]) < _MARGIN:
        factor = (1 - _MARGIN) / (1 - least)
        matrix *= factor
        notices.append(
            note(
                "rough_correlation",
                f"The correlations were multiplied by {factor:.2f} to make them consistent.",
            )
        )
    found: dict[str, dict[str, float]] = {}
    for i, j in pairs:
        found.setdefault(fits[i].stock, {})[fits[j].stock] = round(float(matrix[i, j]), 4)
    return found


def _innovations(result: Posterior) -> dict[int, float]:
    found: dict[int, float] = {}
    for curve in result.stage("recruits"):
        found |= zip(curve.part.years.tolist(), curve.innovations.tolist(), strict=True)
    return found
