"""Judging and summarising the draws of Markov chains."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cultus._base.arrays import Floats, median_of, quantiles_of
from cultus._base.errors import interval
from cultus._base.notices import Notice, serious
from cultus._base.process import refuse_if_forked
from cultus._engine import normal_quantile

if TYPE_CHECKING:
    import polars as pl


CHAINS = 4
DRAWS = 1_000
MOST_DRAWS = 100_000
# The limits advised by Vehtari and others (2021) for four chains.
HIGHEST_R_HAT = 1.01
FEWEST_EFFECTIVE = 400


@dataclass(frozen=True)
class Sample:
    values: dict[str, Floats]
    """The draws of each quantity, chain by chain."""
    divergences: int


def diagnose(chains: Floats) -> tuple[float | None, float | None]:
    """Rank-normalised R-hat, and the lesser of the bulk and tail effective sample sizes.

    `chains` is by chain, then draw. What cannot be judged is None. These follow Vehtari and others
    (2021), as ArviZ's do, but importing ArviZ takes ten times as long as a fit.
    """
    if chains.shape[1] < 4 or not np.isfinite(chains).all() or np.ptp(chains) == 0:
        return None, None
    half = chains.shape[1] // 2
    halves = np.vstack([chains[:, :half], chains[:, -half:]])
    scores, folded = _normal_scores(halves), _normal_scores(abs(halves - median_of(halves.ravel())))
    tails = [1.0 * (halves <= end) for end in quantiles_of(chains.ravel(), [0.05, 0.95])]
    with np.errstate(all="ignore"):
        r_hat = float(np.fmax(_r_hat(scores), _r_hat(folded))) if len(chains) > 1 else np.nan
        ess = min(_effective(own) for own in (scores, *tails) if np.ptp(own))
    return r_hat if np.isfinite(r_hat) else None, None if np.isnan(ess) else ess


def _normal_scores(draws: Floats) -> Floats:
    """Ties share their mean rank."""
    _, places, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = ties.cumsum() - (ties - 1) / 2
    return normal_quantile((ranks - 3 / 8) / (draws.size + 1 / 4))[places].reshape(draws.shape)


def _whole_variance(chains: Floats) -> float:
    return float(chains.var(axis=1).mean() + chains.mean(axis=1).var(ddof=1))


def _r_hat(chains: Floats) -> float:
    return float(np.sqrt(_whole_variance(chains) / chains.var(axis=1, ddof=1).mean()))


def _effective(chains: Floats) -> float:
    """Autocorrelations are summed in pairs, while those are positive and never rising."""
    length = chains.shape[1]
    power = abs(np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariances = np.fft.irfft(power.mean(axis=0))[:length] / length
    within = covariances[0] * length / (length - 1)
    correlations = np.append(1, 1 - (within - covariances[1:]) / _whole_variance(chains))
    pairs = np.minimum.accumulate(correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    return float(chains.size / max(2 * pairs.clip(min=0).sum() - 1, 1 / np.log10(chains.size)))


def summary(values: Mapping[str, Floats], level: float, *, judged: bool = True) -> "pl.DataFrame":
    """A row for each quantity, given by chain and draw. Draws that are NaN are left out.

    A quantile that falls among infinite draws is null.
    """
    refuse_if_forked()
    import polars as pl

    low, high = interval(level)
    rows = []
    for name, chains in values.items():
        known = chains[~np.isnan(chains)]
        found = quantiles_of(known, [0.5, low, high]) if known.size else [np.nan] * 3
        quantiles = [float(each) if np.isfinite(each) else None for each in found]
        # The diagnostics work on ranks, so missing draws can stand with the lowest.
        ranked = np.where(np.isnan(chains), known.min(initial=np.inf), chains).clip(max=1e300)
        rows.append((name, *quantiles, *(diagnose(ranked) if judged else (None, None))))
    numbers = dict.fromkeys(("median", "lower", "upper", "r_hat", "ess"), pl.Float64)
    return pl.DataFrame(rows, schema={"parameter": pl.String, **numbers}, orient="row")


def notices(values: Mapping[str, Floats], divergences: int) -> list[Notice]:
    """One for each sign that the draws do not stand for the posterior."""
    judged = {name: diagnose(chains) for name, chains in values.items()}
    stuck = [name for name, chains in values.items() if not np.ptp(chains) > 0]
    apart = [f"{name} {r:.3f}" for name, (r, _) in judged.items() if r and r > HIGHEST_R_HAT]
    few = [f"{name} {n:.0f}" for name, (_, n) in judged.items() if n and n < FEWEST_EFFECTIVE]
    found = []
    if stuck:
        found.append(
            serious(
                "sampler_stuck",
                f"The sampler did not move in {', '.join(stuck)}. Do not use this fit.",
            )
        )
    if apart:
        found.append(
            serious(
                "chains_disagree",
                f"The chains disagree: R-hat is above {HIGHEST_R_HAT} ({', '.join(apart)}). "
                "Take more draws before using this fit.",
            )
        )
    if few:
        found.append(
            serious(
                "few_draws",
                f"The effective sample size is below {FEWEST_EFFECTIVE} ({', '.join(few)}), so the "
                "intervals are rough. Take more draws.",
            )
        )
    if divergences:
        total = next(iter(values.values())).size
        found.append(
            serious(
                "divergences",
                f"{divergences:,} of {total:,} draws diverged, so part of the posterior may be "
                "missed. Try firmer priors or a simpler model.",
            )
        )
    return found
