"""Finds the best harvest rule for one strategy, on shared draws.

Differential evolution on few trials finds the neighbourhood. Local models, fitted on more and
more trials, close in on the best rule there. Only the last steps onto the limits run every trial.
"""

import math
from collections.abc import Callable

import numpy as np

from cultus._base.arrays import Floats
from cultus._decisions.evolution import evolve, spread
from cultus._decisions.local_model import Box, LocalModel, Scale
from cultus._decisions.space import Space
from cultus._run.ranking import Goal
from cultus._run.tallies import Estimates

MARGIN = 3
"""Standard errors kept in hand on each limit, so that the winner holds up on fresh draws."""

_FEWEST_TRIALS = 512
_SMALL_SEARCH = 32_768
"""A search of fewer trials than this is cheap, and takes its shares of this many instead."""
_EXPLORING = 1 / 256
_GENERATIONS = 18
"""Both before and after the level of the few trials is corrected."""
_ANCHOR = 1 / 4
_MODELS = (1 / 64, 1 / 32, 1 / 32, 1 / 16, 1 / 8, 1 / 6)
"""The share of the trials on which each local model is fitted."""
_ROUGHNESS = 0.3
"""In standard errors, about how far shared draws leave a probability from a smooth surface."""
_LAST_STEPS = 4
_WORTH_A_STEP = 5e-4
_HALVINGS = 6

Evaluate = Callable[[Floats, int], Estimates]
"""From rows of a rule's numbers, and a number of trials."""


class Optimiser:
    """It remembers every run, and starts each search from the last."""

    def __init__(self, evaluate: Evaluate, space: Space, trials: int, seed: int) -> None:
        self._evaluate, self._space, self._trials = evaluate, space, trials
        self._random = np.random.default_rng(seed)
        self._width = len(space.axes)
        self._population, self._design = _sizes(space)
        self._runs: dict[int, _Runs] = {}
        self._last: Floats | None = None

    @staticmethod
    def work(space: Space, trials: int) -> int:
        """About how many trials a search runs, over all its rules."""
        population, design = _sizes(space)
        exploring = _share(_EXPLORING, trials) * population * 2 * _GENERATIONS
        return exploring + design * sum(_share(own, trials) for own in _MODELS) + 4 * trials

    def best(self, goal: Goal) -> tuple[Floats, bool]:
        """The best rule's numbers, and whether it met every limit with the margin to spare."""
        if self._width:
            population = self._explore(goal)
            self._finish(goal, *self._close_in(goal, population))
            self._compare_with(goal, population[0])
            self._retreat(goal)
        else:
            self._run(np.empty((1, 0)), self._trials)
        self._last, found = self._leader(goal, self._trials)
        return self._space.rules(self._last[None])[0], bool(goal.shortfall(found, MARGIN)[0] == 0)

    def _explore(self, goal: Goal) -> Floats:
        """A population of good rules, best first."""
        few, random = self._share(_EXPLORING), self._random
        points = spread(self._population, self._width, random)
        # The corner at which every rate is least is often the only one that meets the limits.
        points[0] = 0
        if self._last is None:
            points = evolve(
                lambda own: self._cost(goal, own, self._run(own, few)), points, _GENERATIONS, random
            )
            anchor, better = points[:1], self._share(_ANCHOR)
        else:
            anchor, better = self._last[None], self._trials
        corrected = self._corrected(anchor, few, better)
        if self._last is not None:
            seen = self._runs[few].points
            ranked = seen[np.argsort(self._cost(goal, seen, corrected(seen)), kind="stable")]
            points[1 : len(points) // 2] = np.resize(
                ranked[: 2 * len(points) : 4], (len(points) // 2 - 1, self._width)
            )
        # Where the few trials are all that there are, exploring is exact as well as cheap.
        generations = _GENERATIONS * (3 if few == self._trials else 1)
        return evolve(
            lambda own: self._cost(goal, own, corrected(own)), points, generations, random
        )

    def _close_in(self, goal: Goal, population: Floats) -> tuple[LocalModel, Floats]:
        """The last local model, and its best point."""
        centre = anchor = population[0]
        reach = (2 * population[: len(population) // 2].std(axis=0)).clip(0.08, 0.15)
        better = self._share(_ANCHOR)
        for left, share in zip(range(len(_MODELS), 0, -1), _MODELS, strict=True):
            if left == 2:
                anchor, better = centre, self._trials
            trials, box = self._share(share), Box.around(centre, reach)
            design = box.points(spread(self._design, self._width, self._random))
            points = self._space.snapped(np.vstack([centre, design]))
            found = self._corrected(anchor[None], trials, better)(points)
            model = LocalModel.fit(box, points, found, _measures(goal), trials, self._space.parts)
            best = self._solve(goal, model, centre, reach)
            # The box grows along an axis that held the step back, and shrinks if the fit is poor.
            misfit = model.misfit(points, found) * math.sqrt(trials / self._trials)
            factor = np.clip(np.sqrt(_ROUGHNESS / max(misfit, 1e-9)), 0.5, 1.1)
            reach = reach * factor * (0.85 + 0.5 * np.abs(best - centre) / reach)
            centre = best
        return model, centre

    def _finish(self, goal: Goal, model: LocalModel, point: Floats) -> None:
        """Steps onto the limits. Each run of every trial sets the model's level for the next."""
        spare = 0.1
        for _ in range(_LAST_STEPS):
            found = self._run(point[None], self._trials)
            model, start = model.through(point, found), point
            if goal.shortfall(found, MARGIN)[0] > 0:
                spare *= 2
            # The shortest step that will do leans least on the model.
            for share in (0.04, 0.12, 0.5):
                reach = share * (model.box.high - model.box.low)
                point = self._solve(goal, model, start, reach, MARGIN + spare)
                expected = model(point[None])
                if goal.shortfall(expected, MARGIN)[0] == 0:
                    break
            if not self._promises_more(goal, expected):
                return

    def _compare_with(self, goal: Goal, explored: Floats) -> None:
        """A local model misleads where a measure moves in steps, which exploring does not mind."""
        leader, _ = self._leader(goal, self._trials)
        found = self._corrected(leader[None], self._share(_MODELS[-1]), self._trials)
        if self._promises_more(goal, found(explored[None])):
            self._run(explored[None], self._trials)

    def _retreat(self, goal: Goal) -> None:
        """Before saying that no rule will do, tries the safest seen, and the way there."""
        missed, found = self._leader(goal, self._trials)
        if goal.shortfall(found, MARGIN)[0] == 0:
            return
        seen = self._runs[self._share(_EXPLORING)].points
        rough = self._run(seen, self._share(_EXPLORING))
        slack = np.min([own.slack(rough) / max(own.value, 1) for own in goal.limits], axis=0)
        safe = seen[np.lexsort((self._space.effort(seen), -np.nan_to_num(slack, nan=-1e6)))[0]]

        def meets(point: Floats) -> bool:
            return bool(goal.shortfall(self._run(point[None], self._trials), MARGIN)[0] == 0)

        if meets(safe):
            for _ in range(_HALVINGS):
                middle = (safe + missed) / 2
                safe, missed = (middle, missed) if meets(middle) else (safe, middle)

    def _promises_more(self, goal: Goal, expected: Estimates) -> bool:
        """Whether a rule is expected to beat the best so far by enough to be worth running."""
        _, known = self._leader(goal, self._trials)
        miss, old_miss = (goal.shortfall(own, MARGIN)[0] for own in (expected, known))
        if miss > 0 or old_miss > 0:
            return bool(miss < 0.98 * old_miss)
        new, old = expected[goal.measure][0][0], known[goal.measure][0][0]
        return bool(goal.sign * (new - old) > _WORTH_A_STEP * abs(old))

    def _solve(
        self, goal: Goal, model: LocalModel, centre: Floats, reach: Floats, margin: float = MARGIN
    ) -> Floats:
        """The model's best rule within an ellipsoid. In a box's corners it is mostly noise."""
        random = self._random

        def placed(shares: Floats) -> Floats:
            steps = 2 * shares - 1
            steps /= np.sqrt((steps * steps).sum(axis=1, keepdims=True)).clip(1)
            return (centre + reach * steps).clip(0, 1)

        def cost(points: Floats) -> Floats:
            return self._cost(goal, points, model(points), margin)

        start = spread(96, self._width, random)
        shares = evolve(lambda own: cost(placed(own)), start, 8 + 3 * self._width, random)
        # Rounding moves a rule off its limits, so the best is chosen after it.
        near = shares[0] + 0.05 * random.standard_normal((256, self._width))
        points = self._space.snapped(placed(np.vstack([shares, near])))
        return np.asarray(points[np.argmin(cost(points))])

    def _cost(self, goal: Goal, points: Floats, found: Estimates, margin: float = MARGIN) -> Floats:
        # Any rule within the limits costs less than any outside them. Among equal misses, as when
        # no rule ever meets an objective, the nearest is taken to be the one that fishes least.
        worth = np.arcsinh(goal.sign * found[goal.measure][0])
        shortfall = goal.shortfall(found, margin)
        return np.where(shortfall > 0, 1e3 + shortfall + 1e-6 * self._space.effort(points), -worth)

    def _leader(self, goal: Goal, trials: int) -> tuple[Floats, Estimates]:
        """The best of the rules that were run on so many trials."""
        points = self._runs[trials].points
        best = points[np.argmin(self._cost(goal, points, self._run(points, trials)))]
        return best, self._run(best[None], trials)

    def _corrected(self, anchor: Floats, few: int, more: int) -> Callable[[Floats], Estimates]:
        """Estimates from few trials, moved by how far they are from more trials at the anchor."""
        rough, better = self._run(anchor, few), self._run(anchor, more)
        scales = {name: Scale.of(name, mean, few) for name, (mean, _) in better.items()}
        shifts = {
            name: np.nan_to_num(scale.onto(better[name][0]) - scale.onto(rough[name][0]))
            for name, scale in scales.items()
        }

        def estimates(points: Floats) -> Estimates:
            found = self._run(points, few)
            for name, (mean, error) in found.items():
                if shifts[name]:
                    found[name] = (scales[name].back(scales[name].onto(mean) + shifts[name]), error)
            return found

        return estimates

    def _run(self, points: Floats, trials: int) -> Estimates:
        """With the standard errors that a run of every trial would have."""
        runs = self._runs.setdefault(trials, _Runs(self._width))
        found = runs.estimates(points, self._space, lambda rules: self._evaluate(rules, trials))
        scale = math.sqrt(trials / self._trials)
        return {name: (mean, error * scale) for name, (mean, error) in found.items()}

    def _share(self, share: float) -> int:
        return _share(share, self._trials)


def _share(share: float, trials: int) -> int:
    return min(trials, max(_FEWEST_TRIALS, math.ceil(share * max(trials, _SMALL_SEARCH))))


def _sizes(space: Space) -> tuple[int, int]:
    """The rules in a generation, and those that a local model is fitted to."""
    width = len(space.axes)
    return 8 + 8 * width, max(6, 8 * width - 6)


def _measures(goal: Goal) -> list[str]:
    return [goal.measure, *(limit.measure for limit in goal.limits)]


class _Runs:
    """The rules that were run on one number of trials, so that none is run twice."""

    def __init__(self, width: int) -> None:
        self.points: Floats = np.empty((0, width))
        self._rows: dict[tuple[float, ...], int] = {}
        self._names: list[str] = []
        self._values: Floats = np.empty(0)

    def estimates(
        self, points: Floats, space: Space, evaluate: Callable[[Floats], Estimates]
    ) -> Estimates:
        rules = list(map(tuple, space.rules(points).tolist()))
        new = {rule: at for at, rule in enumerate(rules) if rule not in self._rows}
        if new:
            found = evaluate(np.array(list(new)))
            values = np.array(list(found.values()))
            self._values = np.dstack([self._values, values]) if self._rows else values
            self._rows |= {rule: row for row, rule in enumerate(new, len(self._rows))}
            self._names = list(found)
            self.points = np.vstack([self.points, points[list(new.values())]])
        chosen = self._values[..., [self._rows[rule] for rule in rules]]
        return {name: (own[0], own[1]) for name, own in zip(self._names, chosen, strict=True)}
