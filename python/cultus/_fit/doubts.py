"""Signs that a model suits its counts badly, however well it was sampled."""

import math

import numpy as np

from cultus._broods.notes import spans
from cultus._fit import noise
from cultus._fit.models import MODELS
from cultus._fit.result import Fit

# In standard deviations. Normal noise passes it in one series of 70 broods in about 200.
_FARTHEST = 4


def doubts_of(result: Fit) -> list[str]:
    return _benchmark_doubts(result) + _runs_of_luck(result) + _outliers(result)


def _benchmark_doubts(result: Fit) -> list[str]:
    doubts = []
    for (part, _), own in zip(result._stage(), result._benchmarks, strict=True):
        s_msy, line = own["s_msy"], part.suffix
        if lost := int(np.isnan(s_msy).sum()):
            doubts.append(
                f"In {lost:,} of {s_msy.size:,} draws ({100 * lost / s_msy.size:.3g}%) the stock "
                f"cannot replace itself, even unfished. u_msy{line} is 0 in those, and "
                f"s_msy{line} and s_gen{line} are of the other draws only."
            )
        if lost < s_msy.size and np.nanmedian(s_msy) > (most := part.parents[0].max()):
            doubts.append(
                f"s_msy{line} is above the most spawners that were fitted, {most:,.0f}, so it "
                "rests on the shape of the curve and on the priors, not on counts."
            )
    return doubts


def _runs_of_luck(result: Fit) -> list[str]:
    """Noise that is taken for independent when it is not makes a stock look safer than it is."""
    if MODELS[result.model].autocorrelated:
        return []
    doubts = []
    for stage in result._stages:
        table = result.residuals().filter(stage=stage)
        errors = table["residual"].to_numpy()
        adjacent = np.diff(table["brood_year"].to_numpy()) == 1
        lag_one = (errors[1:] * errors[:-1])[adjacent].sum() / (errors**2).sum()
        if lag_one * math.sqrt(len(errors)) > 2:
            doubts.append(
                f"Good and bad years of {stage} come in runs (autocorrelation {lag_one:.2f}), "
                "which this model lacks, so its intervals and risks may be too small. "
                "Only 'ricker_ar1' allows for them."
            )
    return doubts


def _outliers(result: Fit) -> list[str]:
    """One slipped digit can raise sigma, and with it every risk and the mean catch."""
    doubts = []
    for part, values in result._curves:
        scores = np.median(noise.innovations(part, values), axis=0)
        if far := part.years[abs(scores) > _FARTHEST].tolist():
            doubts.append(
                f"The {part.stage} of broods {spans(far)} lie over {_FARTHEST} standard deviations "
                f"from the curve, and raise {part.label('sigma')}. Check those counts."
            )
    return doubts
