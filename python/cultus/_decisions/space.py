"""The rules that a search may try, as the points of a unit cube."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cultus._base.arrays import Floats
from cultus._model.rule_keys import RuleKey


@dataclass(frozen=True)
class Space:
    """Every point is a valid rule within the bounds. A number that is fixed has no axis."""

    keys: dict[str, RuleKey]
    bounds: dict[str, tuple[float, float]]

    @cached_property
    def axes(self) -> list[str]:
        return [name for name in self.keys if self.bounds[name][0] < self.bounds[name][1]]

    @cached_property
    def parts(self) -> list[str]:
        """The plain rule that each axis belongs to, within a plan."""
        return [name.rpartition(".")[0] for name in self.axes]

    def rules(self, points: Floats) -> Floats:
        """A row of numbers for each point, rounded as a manager would write them."""
        return self._place(points)[0]

    def snapped(self, points: Floats) -> Floats:
        """Where the rounded rules lie."""
        return self._place(points)[1]

    def effort(self, points: Floats) -> Floats:
        """Grows with how hard a rule fishes."""
        rates = [
            self.keys[name].unit == "proportion" or name.endswith("u_msy") for name in self.axes
        ]
        return np.asarray(points[:, rates].sum(axis=1))

    def _top(self, name: str) -> float:
        """The most that leaves room for every number that may not be below it."""
        above = (self._top(n) for n, other in self.keys.items() if other.not_below == name)
        return min([self.bounds[name][1], *above])

    def _place(self, points: Floats) -> tuple[Floats, Floats]:
        numbers: dict[str, Floats] = {}
        snapped = points.copy()
        for name, key in self.keys.items():
            low, _ = self.bounds[name]
            if name not in self.axes:
                numbers[name] = np.full(len(points), low)
                continue
            top = self._top(name)
            bottom = np.maximum(numbers[key.not_below], low) if key.not_below else low
            # Squaring gives small runs, where a rule matters most, more of the cube.
            axis, power = self.axes.index(name), 2 if key.unit == "fish" else 1
            exact = bottom + points[:, axis] ** power * (top - bottom)
            numbers[name] = np.clip(_rounded(exact, key), bottom, top)
            share = points[:, axis] ** power
            np.divide(numbers[name] - bottom, top - bottom, out=share, where=top > bottom)
            snapped[:, axis] = share ** (1 / power)
        return np.column_stack(list(numbers.values())), snapped


def _rounded(values: Floats, key: RuleKey) -> Floats:
    """Fish to three figures, and all else to three decimals."""
    if key.unit != "fish":
        return values.round(3)
    step = 10 ** np.floor(np.log10(np.maximum(values, 100)) - 2)
    return np.asarray((values / step).round() * step)
