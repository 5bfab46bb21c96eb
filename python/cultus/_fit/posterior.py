"""All that a fit found: its curves, and the benchmarks that follow from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cultus._base.arrays import Floats
from cultus._base.errors import one_of
from cultus._base.notices import Notice
from cultus._fit.benchmarks import BENCHMARKS, CURVES, OTHER_POINTS, Equilibrium
from cultus._fit.counts import Counts
from cultus._fit.curve import Curve, spaced
from cultus._fit.direct import draw_directly
from cultus._fit.forms import MODELS, Model, Ricker
from cultus._fit.mcmc import DRAWS
from cultus._fit.models import Plan, plan_fit
from cultus._fit.states import States

ByName = dict[str, Floats]


@dataclass(frozen=True)
class Posterior:
    plan: Plan
    curves: tuple[Curve, ...]
    chains: int = 1
    seed: int | None = None
    divergences: int | None = None
    """It and `seed` are None for a user's own draws."""
    effective: float | None = None
    """How many independent draws there are, where they are not from Markov chains."""
    saved_plain: ByName | None = None
    """The plain Ricker's `s_msy` on each curve, as a file had it."""
    about_draws: tuple[Notice, ...] = ()
    """Signs that the draws do not stand for the posterior. The plan has those on the counts."""
    states: States | None = None
    """Of a state-space fit. `counts` and the curve's part then hold their medians."""
    _equilibria: dict[tuple[str, bool], list[Equilibrium]] = field(default_factory=dict, init=False)

    @property
    def counts(self) -> Counts:
        return self.plan.counts

    @property
    def stock(self) -> str:
        return self.plan.counts.stock

    @property
    def model(self) -> Model:
        return MODELS[self.plan.model]

    @property
    def is_sampled(self) -> bool:
        return self.divergences is not None

    @property
    def priors(self) -> dict[str, str]:
        parts = self.plan.parts if self.is_sampled else ()
        return {part.label(name): str(p) for part in parts for name, p in part.priors.items()}

    @property
    def stages(self) -> list[str]:
        return list(dict.fromkeys(curve.part.stage for curve in self.curves))

    def stage(self, name: str | None = None) -> list[Curve]:
        """The cycle lines of a stage, by default of the first."""
        name = self.stages[0] if name is None else one_of("stage", name, self.stages)
        return [curve for curve in self.curves if curve.part.stage == name]

    def residuals(self, stage: str) -> tuple[Floats, Floats]:
        """The brood years of a stage in order, and the median residual of each."""
        years = np.concatenate([curve.part.years for curve in self.stage(stage)])
        errors = np.concatenate([np.median(curve.luck, axis=1) for curve in self.stage(stage)])
        return np.sort(years), errors[years.argsort()]

    @property
    def parameters(self) -> ByName:
        own = {c.part.label(n): c.values[n] for c in self.curves for n in c.part.parameters}
        return own | (self.states.parameters if self.states else {})

    def thinned(self, count: int) -> "Posterior":
        """With at most so many draws, and nothing that was worked out from them."""
        kept = spaced(draws := len(self.curves[0]), min(count, draws))
        curves, states = tuple(curve.taken(kept) for curve in self.curves), self.states
        return replace(self, curves=curves, chains=1, states=states and states.taken(kept))

    def equilibria(self, curve: str = "median", *, now: bool = False) -> list[Equilibrium]:
        """For each cycle line, at the average productivity or at that of the last fitted brood."""
        if (key := (one_of("curve", curve, CURVES), now)) not in self._equilibria:
            stages = [(own.part.form, own.now if now else own.average) for own in self.curves]
            lines = [stages] if self.model.smolts else [[line] for line in stages]
            share = self.counts.female_share * (self.plan.seen.adult_share if self.plan.seen else 1)
            self._equilibria[key] = [Equilibrium.on(curve, line, share) for line in lines]
        return self._equilibria[key]

    @property
    def benchmarks(self) -> list[ByName]:
        """For each cycle line, on the median curve at the average productivity."""
        return [line.points for line in self.equilibria()]

    @property
    def benchmarks_now(self) -> ByName:
        """Of a drifting model, on the median curve at the productivity of the last fitted brood."""
        return self.equilibria(now=True)[0].points

    def plain_s_msy(self, curve: str = "median") -> Floats | None:
        """That of the plain Ricker curve, which agencies are used to, beside a drifting model's."""
        if self.saved_plain and curve in self.saved_plain:
            return self.saved_plain[curve]
        if not (self.model.drifts and self.is_sampled) or self.model.smolts:
            return None
        plain = Equilibrium.on(curve, [(Ricker(), self.plain_ricker)], self.counts.female_share)
        return np.resize(plain.points["s_msy"], len(self.curves[0]))

    @cached_property
    def plain_ricker(self) -> ByName:
        """Draws of the plain Ricker curve through the same broods."""
        (part,) = plan_fit(replace(self.counts, covariates=()), "ricker").parts
        count = len(self.curves[0])
        return draw_directly(part, min(count, DRAWS), np.random.default_rng(self.seed))[0]

    def quantities(self, curve: str = "median") -> ByName:
        """Every row of a summary, by draw."""
        found = self.parameters
        for own in self.curves if self.model.drifts else ():
            name = own.part.form.multiplier
            found[own.part.label(f"{name}_average")] = own.average[name]
            found[own.part.label(f"{name}_now")] = own.now[name]
        lines = list(zip(self.stage(), self.equilibria(curve), strict=True))
        for line, stock in lines:
            found |= {name + line.part.suffix: stock.points[name] for name in BENCHMARKS}
        if self.model.drifts:
            now = self.equilibria(curve, now=True)[0].points
            found |= {f"{name}_now": now[name] for name in BENCHMARKS}
        if (plain := self.plain_s_msy(curve)) is not None:
            found["s_msy_plain_ricker"] = plain
        for line, stock in lines:
            # A curve that only levels off has no s_max.
            names = [name for name in OTHER_POINTS if not np.isinf(stock.points[name]).all()]
            found |= {name + line.part.suffix: stock.points[name] for name in names}
        return found

    def by_chain(self, quantities: ByName) -> ByName:
        return {name: draws.reshape(self.chains, -1) for name, draws in quantities.items()}
