"""Hatchery fish that change rivers after the mixed-stock fishery."""

import numpy as np

from reference import chance
from reference.basics import given, has_run, in_year, share
from reference.river import MARKED, UNMARKED


def _outside_trait(stock):
    fitness = stock.hatchery.fitness
    return given(stock.outside_trait, fitness.hatchery_optimum if fitness else 0)


def exchange(year, populations):
    """`populations` are those that have a run in this year."""
    arrivals = []
    for population in populations.values():
        stock, river, fates = population.stock, population.river, population.fates[year]
        calendar_year = population.scenario.first_year + year
        if stock.outside_strays is not None and has_run(stock, calendar_year):
            expected = in_year(stock.outside_strays, calendar_year) + 0 * river.total()
            fish = fates.about(expected, chance.OUTSIDE_STRAYS)
            arrivals.append((population, UNMARKED, fish, population.broods.ages, None))
        left, own_trait = 1, population.hatchery_trait()
        for place, (to, part) in enumerate(
            ((stock.hatchery and stock.hatchery.strays) or {}).items()
        ):
            for mark, origin in enumerate((MARKED, UNMARKED)):
                event = chance.STRAYING + 2 * place + mark
                fish = fates.part(river.fish[origin], part / left, event)
                river.fish[origin] -= fish
                river.gained -= fish
                if to in populations:
                    ages = dict(zip(river.span, river.age_shares()[:, origin], strict=True))
                    arrivals.append((populations[to], origin, fish, ages, own_trait))
            left -= part

    for population in {own[0] for own in arrivals}:
        river = population.river
        river.by_age = river.age_shares() * river.fish
    for population, origin, fish, ages, trait in arrivals:
        river = population.river
        for age, part in ages.items():
            river.by_age[np.abs(np.array(river.span) - age).argmin(), origin] += part * fish
        river.fish[origin] += fish
        river.gained += fish
        river.strays[origin] += fish
        river.stray_traits[origin] += fish * given(trait, _outside_trait(population.stock))
    for population in {own[0] for own in arrivals}:
        river = population.river
        river.stray_traits = share(river.stray_traits, river.strays)
        river.strays = share(river.strays, river.fish)
