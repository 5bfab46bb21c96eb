"""A stock's broods at sea, and the ages at which they come back."""

from collections import defaultdict

import numpy as np

from reference.basics import EARLIER_BROODS, given

# POLICY_WILD are those of the wild fish whose parents were both of natural origin, and UNMARKED
# are among the hatchery's. COUNTED are wild fish that take the place of the curve's.
WILD, NATURALIZED, HATCHERY, POLICY_WILD, UNMARKED, COUNTED = range(6)


class Broods:
    def __init__(self, scenario, name, stock, noise):
        self.scenario, self.stock, self._bound = scenario, stock, {}
        self.recruits = defaultdict(lambda: np.zeros((4, noise.trials)))
        self.ages = dict(sorted((int(age), part) for age, part in stock.ages.items() if part > 0))
        usual = np.array([*self.ages.values()])[:, None]
        varied = usual * np.exp((stock.age_variation or 0) * noise.ages(name, len(usual)))
        self.shares = varied / varied.sum(axis=1, keepdims=True)

        drawn = (stock.start_draws and stock.start_draws.recruits) or {}
        self.counted = defaultdict(dict)
        for brood, fish in [*(stock.counted_recruits or {}).items(), *drawn.items()]:
            by_age = fish if isinstance(fish, dict) else {a: p * fish for a, p in self.ages.items()}
            for age, own in by_age.items():
                self.counted[int(brood) - scenario.first_year][int(age)] = noise.paired(name, own)
        ages = [*self.ages, *(age for own in self.counted.values() for age in own)]
        ages += map(int, stock.ocean.survival if stock.ocean else ())
        self.span = range(min(ages), max(ages) + 1)

    def _shares(self, brood):
        usual = dict(zip(self.ages, self.shares[max(EARLIER_BROODS + brood, 0)], strict=True))
        eggs, survival = self.stock.eggs, self.stock.ocean.survival if self.stock.ocean else {}
        if not eggs:
            return usual

        def youngest(shares):
            alive = 0
            for age in reversed(self.span):
                alive = shares.get(age, 0) + alive / survival.get(str(age), 1)
            return alive

        tilt = eggs.age_trend * self.trend_years(brood)
        tilted = {age: part * np.exp(tilt * age) for age, part in usual.items()}
        return {age: part * youngest(usual) / youngest(tilted) for age, part in tilted.items()}

    def trend_years(self, year):
        most = given(self.stock.eggs.trend_years, np.inf)
        return np.clip(year - len(self.scenario.spawners), 0, most)

    def bound(self, brood):
        """By age, the fish of each kind that will return then. The sea fishery thins them."""
        if brood not in self._bound:
            recruits, shares = self.recruits[brood], self._shares(brood)
            unmarked = 1 - given(self.stock.hatchery and self.stock.hatchery.marked, 1)
            kinds = np.array([*recruits, unmarked * recruits[HATCHERY], 0 * recruits[0]])
            self._bound[brood] = {age: shares.get(age, 0) * kinds for age in self.span}
            for age, fish in self.counted[brood].items():
                self._bound[brood][age][[WILD, NATURALIZED, POLICY_WILD]] = 0
                self._bound[brood][age][COUNTED] = fish
        return self._bound[brood]

    def returning(self, year):
        """By brood, from the youngest."""
        return {year - age: self.bound(year - age)[age] for age in self.span}

    def natural_recruits(self, brood):
        """Where only some ages were counted, the others have their usual shares."""
        counted = self.counted[brood]
        rest = sum(part for age, part in self.ages.items() if age not in counted)
        return sum(counted.values()) + rest * self.recruits[brood][:HATCHERY].sum(axis=0)
