"""A stock's fitted benchmarks, and whether they can be used."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cultus._base.arrays import Floats
from cultus._fit.forms import LAGGED, Ricker
from cultus._fit.posterior import Posterior
from cultus._model.objectives import CYCLE
from cultus._stocks.cycles import line_level
from cultus._stocks.standard import UPPER_SHARE

LEVEL = 0.8


class Estimate(NamedTuple):
    """A median, and the interval that holds `LEVEL` of the draws."""

    median: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Benchmarks:
    """At the stock's average productivity. A cyclic stock's are those of its dominant line."""

    estimates: dict[str, Estimate]
    """The reference points, `lower` and `upper`. Nothing, if most draws have none."""
    failing: float
    """The share of draws in which the stock cannot."""
    failing_now: float
    """The same, at the productivity of the last fitted brood."""
    below_counts: bool

    @classmethod
    def of(cls, found: Posterior, curve: str, dominant_year: int | None) -> Self:
        draws = points_by_draw(found, curve, dominant_year)
        estimates, failing = estimates_of(draws), float(np.isnan(draws["s_msy"]).mean())
        now = np.isnan(found.benchmarks_now["s_msy"]).mean() if found.model.drifts else failing
        return cls(estimates, failing, float(now), _far_below_counts(estimates, parents_of(found)))

    @property
    def usable(self) -> dict[str, Estimate]:
        return {} if self.below_counts else self.estimates


def parents_of(found: Posterior) -> Floats:
    """The spawners that were fitted."""
    return np.concatenate([curve.part.parents[0] for curve in found.stage()])


def on_line(found: Posterior, dominant_year: int | None) -> Posterior:
    """The curve of a cyclic stock's dominant line, with the others as they have lately been.

    Larkin's equilibrium has the same spawners every year, which such a stock never has.
    """
    curve = found.curves[0]
    if dominant_year is not None and found.model.lines > 1:
        own = min(found.curves, key=lambda line: (line.part.years[0] - dominant_year) % CYCLE)
        return replace(found, curves=(own,))
    if dominant_year is None or not curve.part.form.lags:
        return found
    spawners = found.counts.fish["spawners"]
    last = max(spawners)
    crowding = sum(
        curve.values[name] * line_level(spawners, last - (last - dominant_year + lag) % CYCLE)
        for lag, name in enumerate(LAGGED)
        if lag
    )
    values = curve.values | {"log_alpha": curve.values["log_alpha"] - crowding}
    return replace(
        found, curves=(replace(curve, part=replace(curve.part, form=Ricker()), values=values),)
    )


def points_by_draw(found: Posterior, curve: str, dominant_year: int | None) -> dict[str, Floats]:
    """Of several cycle lines they are the mean, in which one that cannot replace itself is 0."""
    lines = [own.points for own in on_line(found, dominant_year).equilibria(curve)]
    viable = [line for line in lines if is_viable(line)]
    if len(lines) == 1 or not viable:
        return with_benchmarks(lines[0])

    def mean(name: str) -> Floats:
        filled = [
            np.where(np.isnan(own[name]), np.nanmedian(own[name]), own[name]) for own in viable
        ]
        return np.asarray(np.sum(filled, axis=0) / len(viable if name == "u_msy" else lines))

    return with_benchmarks({name: mean(name) for name in lines[0]})


def with_benchmarks(points: dict[str, Floats]) -> dict[str, Floats]:
    """Adds `lower` and `upper`. At very low productivity Sgen is above 80% of Smsy."""
    lower = points["s_gen"]
    return points | {"lower": lower, "upper": np.maximum(lower, UPPER_SHARE * points["s_msy"])}


def estimates_of(draws: dict[str, Floats]) -> dict[str, Estimate]:
    """A curve that only levels off has no `s_max`."""
    finite = {name: own for name, own in draws.items() if not np.isinf(own).all()}
    return {name: estimate(own) for name, own in finite.items()} if is_viable(draws) else {}


def estimate(draws: Floats) -> Estimate:
    return Estimate(*quantiles(draws[~np.isnan(draws)]).tolist())


def quantiles(draws: Floats) -> Floats:
    """The median, lower and upper, over the last axis. A curve that levels off has no `s_max`."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.quantile(draws, [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=-1))


def is_viable(points: dict[str, Floats]) -> bool:
    return bool(np.isnan(points["s_msy"]).mean() < 0.5)


def _far_below_counts(points: dict[str, Estimate], parents: Floats) -> bool:
    """Whether the benchmarks lie so far under every fitted escapement that they are no targets.

    Broods that all fail are fitted as well by a tiny, crowded stock as by an unproductive one, and
    the priors favour the first. Such a curve cannot even hold the stock at its usual size.
    """
    if not points:
        return False
    upper, least = points["upper"].median, parents.min()
    cannot_hold = points["s_eq"].median < np.quantile(parents, 0.25)
    return bool(upper < least / 2 or (upper < least and cannot_hold))
