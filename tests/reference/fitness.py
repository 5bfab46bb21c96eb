"""Ford's (2002) model of one trait, which the river and the hatchery pull apart."""

from collections import defaultdict

import numpy as np

from reference.basics import share


class Traits:
    def __init__(self, keys):
        self.keys = keys
        self.river = defaultdict(lambda: keys.natural_start)
        self.hatchery = defaultdict(lambda: keys.hatchery_start)

    def breed(self, year, natural, hatchery, phos, pnob, has_parents, strays):
        """`natural` and `hatchery` give the year's run of that origin by brood.

        `strays` turns the trait of its own hatchery fish into that of those that spawn, and that
        of those that are broodstock.
        """
        keys = self.keys
        z_natural = _mean(self.river, natural, keys.natural_start)
        z_spawning, z_hatchery = strays(self.of_hatchery_run(hatchery))
        k = keys.heritability * keys.variance / (keys.width + keys.variance)
        a = (1 - phos) * z_natural + phos * z_spawning
        b = pnob * z_natural + (1 - pnob) * z_hatchery
        selected = a + k * (keys.natural_optimum - a)
        self.river[year] = np.where(has_parents, selected, self.river[year - 1])
        self.hatchery[year] = b + k * (keys.hatchery_optimum - b)

    def of_hatchery_run(self, fish):
        return _mean(self.hatchery, fish, self.keys.hatchery_start)

    def fitness(self, brood):
        keys = self.keys
        gap = self.river[brood] - keys.natural_optimum
        return np.maximum(keys.floor, np.exp(-(gap**2) / (2 * (keys.width + keys.variance))))


def _mean(traits, fish, without_fish):
    total = sum(fish.values())
    mean = share(sum(traits[brood] * own for brood, own in fish.items()), total)
    return np.where(total > 0, mean, without_fish)
