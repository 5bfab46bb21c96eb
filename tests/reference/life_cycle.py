"""One action through every year."""

from collections import defaultdict
from functools import partial

import numpy as np

from reference import ocean, predator, strays
from reference.actions import Actions
from reference.basics import in_year, stocks_of
from reference.fishery import fisheries
from reference.manager import Manager
from reference.population import Population


def predation(scenario, strategy):
    """By the year in which smolts leave: what multiplies their survival in the lake."""
    effects = defaultdict(lambda: 1.0)
    if life := scenario.predator:
        past = dict(enumerate(life.past_fishing_mortality, life.first_year - scenario.first_year))
        years = range(min([0, *past]), scenario.years + scenario.smolt_age)
        removal = getattr(strategy, "predator_fishing_mortality", None)
        fished = range(len(scenario.spawners), scenario.years)
        fishing = [
            past.get(y, 0) + in_year(removal, scenario.first_year + y) * (y in fished)
            for y in years
        ]
        numbers = predator.project(life, fishing)[:, 0]
        own = np.exp(life.k * ((life.reference or numbers[0]) - numbers))
        effects.update(zip(years, own, strict=True))
    return effects


def project(scenario, rule, strategy, noise):
    """Each series by year and trial, under the key (stock, quantity); and the mixed fisheries."""
    populations, managers = {}, {}
    for name, stock in stocks_of(scenario).items():
        programme, lake = strategy, predation(scenario, strategy)
        if stock is not scenario:
            programme = (getattr(strategy, "companions", None) or {}).get(name)
            lake = defaultdict(lambda: 1.0)
        actions = Actions(scenario, name, strategy, noise)
        populations[name] = Population(scenario, name, stock, noise, programme, lake, actions)
        managers[name] = Manager(scenario, name, stock, noise)
        managers[name].known = (
            managers[name].spawners if scenario.assessment else populations[name].series["spawners"]
        )
    mixed, terminal, at_sea = fisheries(scenario, rule, noise)

    for year in range(scenario.years):
        if at_sea and year >= len(scenario.spawners):
            ocean.fish(at_sea, rule.rate_in == "adult_equivalents", year, populations, managers)
        runs = {name: population.arrive(year) for name, population in populations.items()}
        simulated = {n: own for n, own in populations.items() if year >= len(own.stock.spawners)}
        for fishery in mixed:
            escaping = fishery.escaping(year, sum(runs[name] for name in fishery.sees), managers)
            for name in {*fishery.stocks} & {*simulated}:
                populations[name].meet_the_mixed_fishery(escaping, fishery.release_mortality)
        strays.exchange(year, simulated)
        for name, population in populations.items():
            if name not in simulated:
                population.spawn_as_given(year)
                continue
            own = terminal.get(name)
            population.swim(year, own and partial(own.escaping, year, managers=managers))
            population.spawn(year)
        for name, population in populations.items() if scenario.assessment else ():
            assess(year, population, managers[name])

    series = {(n, q): values for n, own in populations.items() for q, values in own.series.items()}
    return series, mixed


def assess(year, population, manager):
    """The year is judged by the benchmarks that its fisheries used, before any new fit."""
    s_gen, s_msy, spawners = manager.s_gen, manager.s_msy, population.series["spawners"][year]
    seen = manager.count(year, spawners, population.broods.natural_recruits)
    truth = population.noise.paired(population.name, population.stock.benchmarks["s_gen"])
    falsely_safe = (seen >= s_gen) & (spawners < truth)
    population.note(year, estimated_s_gen=s_gen, estimated_s_msy=s_msy, falsely_safe=falsely_safe)
