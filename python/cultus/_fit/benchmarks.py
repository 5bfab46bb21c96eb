"""Reference points of a curve, for each draw.

`s_msy` is the spawners that give the greatest sustained catch, `msy` that catch, and `u_msy` the
harvest rate that takes it. `s_gen` spawners make `s_msy` recruits in one generation without
fishing, `s_max` make the most recruits, and `s_eq` just replace themselves.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from cultus import _engine
from cultus._base.arrays import Floats
from cultus._base.errors import one_of
from cultus._fit import forms
from cultus._fit.forms import Form, Values

BENCHMARKS = ("s_msy", "u_msy", "s_gen")
OTHER_POINTS = ("s_max", "s_eq", "msy")
CURVES = ("median", "mean")
_SCAN = np.geomspace(1, 1e15, 300)
_HIGH_LOG_ALPHA = 40.0
Stages = Sequence[tuple[Form, Values]]
_Four = tuple[Floats, Floats, Floats, Floats]


@dataclass(frozen=True)
class Equilibrium:
    """A stock that has the same spawners every year, by draw.

    Its stages lead from spawners to recruits, of which `female_share` count as spawners.
    """

    stages: Stages
    female_share: float
    _ranges: dict[tuple[str, float], Floats] = field(default_factory=dict, init=False)

    @classmethod
    def on(cls, curve: str, stages: Stages, female_share: float) -> Self:
        """On the "median" curve or on the "mean" one, which lognormal noise lifts above it."""
        if one_of("curve", curve, CURVES) == "median":
            return cls(stages, female_share)
        variance: Floats = np.zeros(1)
        for _, values in stages:
            own = values["sigma"] ** 2 / (1 - values.get("rho", 0) ** 2)
            variance = variance * values.get("exponent", 1) ** 2 + own
        form, values = stages[-1]
        lifted = {**values, form.multiplier: values[form.multiplier] + variance / 2}
        return cls([*stages[:-1], (form, lifted)], female_share)

    def replacements(self, fish: Floats | float, draw: Floats | None = None) -> Floats:
        """The recruits of these spawners, counted as spawners are. `draw` picks some draws."""
        kept = slice(None) if draw is None else draw.astype(int)
        with np.errstate(all="ignore"):
            for form, values in self.stages:
                own = {name: values[name][kept] for name in (form.multiplier, *form.shape)}
                fish = np.exp(form.log_median(own, [np.asarray(fish, float)] * (form.lags + 1)))
        return np.asarray(self.female_share * fish)

    @cached_property
    def _as_one_curve(self) -> tuple[Form | None, Values, Floats]:
        """The form, if the stages come to one, its values, and the log of its slope at 0."""
        (form, values), *later = self.stages
        log_alpha = values[form.multiplier] + np.log(self.female_share)
        if later and isinstance(later[0][0], forms.Survival):
            log_alpha, later = log_alpha + later[0][1]["log_survival"], []
        return None if later else form, values, log_alpha

    @cached_property
    def points(self) -> dict[str, Floats]:
        """A draw that cannot replace itself has a `u_msy` and `msy` of 0, and NaN for the spawners.

        `s_max` is there even so, and is infinite where recruits never stop rising.
        """
        form, values, log_alpha = self._as_one_curve
        with np.errstate(all="ignore"):
            if isinstance(form, forms.Ricker):
                s_max = 1 / np.sum([values[name] for name in form.shape], axis=0)
                found = _ricker(log_alpha, s_max)
            elif type(form) is forms.BevertonHolt:
                s_max = np.full(len(log_alpha), np.inf)
                found = _beverton_holt(np.exp(log_alpha), values["half_saturation"])
            else:
                found, s_max = _by_search(self.replacements, len(log_alpha))
            s_msy, u_msy, s_gen, s_eq = found
            viable = (u_msy > 0) & (s_msy > 0)
            msy = (self.replacements(s_msy) - s_msy) / self.female_share
        return {
            "s_msy": np.where(viable, s_msy, np.nan),
            "u_msy": np.where(viable, u_msy, 0.0),
            "s_gen": np.where(viable, s_gen, np.nan),
            "s_max": s_max,
            "s_eq": np.where(viable, s_eq, np.nan),
            "msy": np.where(viable, msy, 0.0),
        }

    @cached_property
    def most_replacements(self) -> Floats:
        """At the curve's peak, or far out on one that has none."""
        return self.replacements(np.fmin(self.points["s_max"], _SCAN[-1]))

    def ranges(self, kind: str, share: float) -> Floats | None:
        """The spawners between which a draw's "yield" or "recruitment" is over a share of its
        greatest, if the curve is Ricker's. A row of the least and one of the most, each in rising
        order, without the draws that have no yield."""
        form, _, log_alpha = self._as_one_curve
        if not isinstance(form, forms.Ricker):
            return None
        if (kind, share) not in self._ranges:
            s_max, u_msy = self.points["s_max"], self.points["u_msy"]
            with np.errstate(all="ignore"):
                if kind == "yield":
                    most = u_msy * np.expm1(log_alpha - u_msy)
                    ends = _engine.ricker_catch_ranges(log_alpha, share * most).T * s_max
                    ends = ends[:, u_msy > 0]
                else:
                    # With so high a productivity, the catch is all the recruits.
                    high = np.array([_HIGH_LOG_ALPHA])
                    ends = _engine.ricker_catch_ranges(high, share * np.exp(high - 1)).T * s_max
            self._ranges[kind, share] = np.sort(ends)
        return self._ranges[kind, share]


def _ricker(log_alpha: Floats, s_max: Floats) -> _Four:
    u_msy, s_gen = _engine.ricker_points(log_alpha).T
    return u_msy * s_max, u_msy, s_gen * s_max, log_alpha * s_max


def _beverton_holt(alpha: Floats, half: Floats) -> _Four:
    s_msy = half * (np.sqrt(alpha) - 1)
    return s_msy, 1 - 1 / np.sqrt(alpha), s_msy / (alpha - s_msy / half), half * (alpha - 1)


def _by_search(recruits: Callable[..., Floats], count: int) -> tuple[_Four, Floats]:
    from scipy.optimize import elementwise

    draws = np.arange(count, dtype=float)
    s_msy = _peak(lambda fish, draw=None: recruits(fish, draw) - fish, draws)
    s_gen = elementwise.find_root(
        lambda fish, draw, goal: recruits(fish, draw) - goal, (0.0, s_msy), args=(draws, s_msy)
    ).x
    log_s_eq = elementwise.find_root(
        lambda log, draw: recruits(np.exp(log), draw) / np.exp(log) - 1,
        (np.log(s_msy), 100.0),
        args=(draws,),
    ).x
    s_max = _peak(recruits, draws)
    # Rounding makes false peaks on a plateau.
    s_max = np.where(recruits(s_max) > (1 + 1e-9) * recruits(_SCAN[-1]), s_max, np.inf)
    return (s_msy, 1 - s_msy / recruits(s_msy), s_gen, np.exp(log_s_eq)), s_max


def _peak(height: Callable[..., Floats], draws: Floats) -> Floats:
    """With depensation the surplus dips before it peaks, so a scan finds the peak first."""
    from scipy.optimize import elementwise

    best, most = np.zeros(len(draws), int), np.full(len(draws), -np.inf)
    for at, fish in enumerate(_SCAN):
        here = height(fish)
        best, most = np.where(here > most, at, best), np.fmax(here, most)
    inner = np.clip(best, 1, len(_SCAN) - 2)
    peak = elementwise.find_minimum(
        lambda fish, draw: -height(fish, draw),
        (_SCAN[inner - 1], _SCAN[inner], _SCAN[inner + 1]),
        args=(draws,),
    )
    return np.where(inner == best, peak.x, np.nan)
