"""The fishery at sea, on the fish of each brood that are bound to return at each age."""

import numpy as np

from reference import chance
from reference.basics import by_age, share
from reference.broods import COUNTED, HATCHERY, NATURALIZED, UNMARKED, WILD


def _by_mark(fish):
    """Unmarked and marked."""
    natural = fish[WILD] + fish[NATURALIZED] + fish[COUNTED]
    return np.array([natural + fish[UNMARKED], fish[HATCHERY] - fish[UNMARKED]])


class Sea:
    """One stock's broods in one year."""

    def __init__(self, population, year):
        self.population, self.year, keys = population, year, population.stock.ocean
        broods, self.cohorts = population.broods, []
        oldest = max(broods.span)
        for age in range(min(map(int, keys.survival), default=max(broods.ages)), oldest + 1):
            bound, alive = broods.bound(year - age), 0
            for later in range(oldest, age - 1, -1):
                alive = _by_mark(bound[later]) + alive / keys.survival.get(str(later), 1)
            adults = sum(_by_mark(bound[later]) for later in range(age, oldest + 1))
            kept = by_age(keys.kept, age) * np.array([[not keys.selective], [1]])
            deadly = kept + (1 - kept) * keys.release_mortality
            power = by_age(keys.vulnerability, age) * deadly
            self.cohorts.append((age, bound, alive, adults, power, share(kept, deadly)))

    def run_and_deaths(self, escaping):
        """The run that would be left, and the deaths in adult equivalents."""
        run = self.population.broods.returning(self.year)
        left = sum(_by_mark(fish).sum(axis=0) for fish in run.values())
        dead = 0
        for age, bound, _, adults, power, _ in self.cohorts:
            left = left - ((1 - escaping**power) * _by_mark(bound[age])).sum(axis=0)
            dead = dead + ((1 - escaping**power) * adults).sum(axis=0)
        return np.array([left, dead])

    def be_fished(self, escaping):
        catch = incidental = 0
        adults = self.run_and_deaths(escaping)[1]
        for age, bound, alive, _, power, landed in self.cohorts:
            spared = escaping**power
            catch = catch + ((1 - spared) * alive * landed).sum(axis=0)
            incidental = incidental + ((1 - spared) * alive * (1 - landed)).sum(axis=0)
            for fish in (own for later, own in bound.items() if later >= age):
                marked = (fish[HATCHERY] - fish[UNMARKED]) * spared[1]
                fish *= spared[0]
                fish[HATCHERY] = marked + fish[UNMARKED]
        fates = self.population.fates[self.year]
        catch = fates.about(catch, chance.OCEAN_CATCH)
        self.population.at_sea = catch, fates.about(incidental, chance.OCEAN_RELEASES), adults


def fish(fishery, in_adults, year, populations, managers):
    seas = {name: Sea(populations[name], year) for name in fishery.stocks}

    def seen(escaping):
        return sum(seas[name].run_and_deaths(escaping) for name in fishery.sees)

    escaping = fishery.escaping(year, seen(1.0)[0], managers)
    if in_adults:
        rate, low, high = 1 - escaping, 0 * escaping - 30, 0 * escaping
        for _ in range(32):
            middle = (low + high) / 2
            run, dead = seen(2**middle)
            too_hard = dead >= rate * (dead + run)
            low, high = np.where(too_hard, middle, low), np.where(too_hard, high, middle)
        escaping = 2**high
    for sea in seas.values():
        sea.be_fished(escaping)
