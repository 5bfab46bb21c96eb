"""What an assessment keeps of a stock's fit, to draw it and to score it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cultus._base import defaults
from cultus._base.arrays import Floats
from cultus._fit.benchmarks import Equilibrium
from cultus._fit.counts import Counts
from cultus._fit.forms import Ricker
from cultus._fit.models import Plan
from cultus._fit.posterior import Posterior
from cultus._fit.result import Fit
from cultus._fit.windows import HINDCAST_YEARS, Score, score, windows_of
from cultus._stocks.benchmarks import (
    LEVEL,
    Estimate,
    estimate,
    estimates_of,
    quantiles,
    with_benchmarks,
)
from cultus._stocks.settings import Settings

_HINDCAST_DRAWS = 500
_POINTS = 60


class Points(NamedTuple):
    """The reference points of one curve."""

    estimates: dict[str, Estimate]
    """Nothing, if the stock cannot replace itself in most draws."""
    failing: float
    """The share of draws in which it cannot."""
    s_gens: Floats
    """Every percentile of Sgen."""
    recruits: Floats
    """The median, lower and upper recruits at each of `Fitted.spawners`."""


@dataclass(frozen=True)
class Fitted:
    """No draws are kept, since a file may have hundreds of stocks."""

    model: str
    drifts: bool
    state_space: bool
    priors: dict[str, str]
    parameters: dict[str, Estimate]
    years: list[int]
    parents: Floats
    offspring: Floats
    productivity: Floats
    """The median, lower and upper recruits per spawner without crowding, by brood."""
    own_productivity: Floats
    """What each brood would have made without crowding."""
    spawners: Floats
    average: Points
    now: Points
    plain: Points
    other_curve_s_msy: float | None
    hindcast: dict[int, Score]
    """By origin."""
    hindcast_years: int


def fitted_of(found: Posterior, line: Posterior, counts: Counts, settings: Settings) -> Fitted:
    (curve,), share, kind = found.curves, found.counts.female_share, settings.curve
    parents, (average,) = curve.part.parents[0], line.equilibria(kind)
    s_msy = average.points["s_msy"]
    most = max(parents.max(), 0 if np.isnan(s_msy).all() else 1.1 * np.nanmedian(s_msy))
    spawners = np.linspace(0, 1.04 * most, _POINTS)
    other = _points(line.equilibria("mean" if kind == "median" else "median")[0], spawners[:1])
    productivity = Fit(found).productivity(level=LEVEL)["median", "lower", "upper"]
    uncrowded = curve.values["log_alpha"] + curve.part.effects(curve.values) + curve.residuals
    horizon = next((n for n in HINDCAST_YEARS if windows_of(counts, n)), HINDCAST_YEARS[-1])
    return Fitted(
        model=found.plan.model,
        drifts=found.model.drifts,
        state_space=found.states is not None,
        priors=found.priors,
        parameters={name: estimate(draws) for name, draws in curve.average.items()},
        years=curve.part.years.tolist(),
        parents=parents,
        offspring=curve.part.offspring,
        productivity=np.exp(productivity.to_numpy().T),
        own_productivity=np.exp(np.median(uncrowded, axis=1)),
        spawners=spawners,
        average=_points(average, spawners),
        now=_points(line.equilibria(kind, now=True)[0], spawners),
        plain=_points(Equilibrium.on(kind, [(Ricker(), found.plain_ricker)], share), spawners),
        other_curve_s_msy=other.estimates["s_msy"].median if other.estimates else None,
        hindcast=_hindcast(counts, found.plan, horizon),
        hindcast_years=horizon,
    )


def _points(stock: Equilibrium, spawners: Floats) -> Points:
    failing = float(np.isnan(stock.points["s_msy"]).mean())
    estimates = estimates_of(with_benchmarks(stock.points))
    # A thousand draws are enough for a line on a chart.
    some = np.arange(0.0, len(stock.points["s_msy"]), max(1, len(stock.points["s_msy"]) // 1000))
    recruits = quantiles(stock.replacements(spawners[:, None], some)) / stock.female_share
    s_gens = np.nanpercentile(stock.points["s_gen"], range(101)) if estimates else np.empty(0)
    return Points(estimates, failing, s_gens, recruits)


def _hindcast(counts: Counts, plan: Plan, years: int) -> dict[int, Score]:
    """On the counts themselves, since a state-space fit's estimates have seen the future."""
    scores = {
        window.origin: score(window, plan.model, plan.given_priors, _HINDCAST_DRAWS, defaults.SEED)
        for window in windows_of(counts, years)
    }
    return {origin: own for origin, own in scores.items() if isinstance(own, Score)}
