"""One stock through a year: the run, its way home, spawning, and the young's way to sea."""

from collections import defaultdict

import numpy as np

from reference import chance
from reference.basics import EARLIER_BROODS, beta_quantile, given, in_year, share
from reference.broods import HATCHERY, NATURALIZED, POLICY_WILD, WILD, Broods
from reference.fitness import Traits
from reference.hatchery import Hatchery
from reference.river import NATURAL, River
from reference.stage import Stage


class Population:
    def __init__(self, scenario, name, stock, noise, programme, predation, actions):
        self.scenario, self.name, self.stock, self.noise = scenario, name, stock, noise
        self.series = defaultdict(lambda: np.full((scenario.years, noise.trials), np.nan))
        curves = [key for key in ("smolts", "recruits") if getattr(stock, key)]
        self.actions, self.first_stage = actions, curves[0]
        self.stages = [
            Stage(
                scenario,
                getattr(stock, key),
                noise.parameters(name, i, key),
                noise.normals[name][i],
            )
            for i, key in enumerate(curves)
        ]
        self.broods, self.predation = Broods(scenario, name, stock, noise), predation
        self.luck, self.en_route = (
            chance.by_year(scenario, name, stock, noise),
            noise.en_route(name),
        )
        self.smolt_age = age = min(stock.smolt_age, min(self.broods.ages) - 1)
        self.hatchery = stock.hatchery and Hatchery(scenario, stock, programme, age)
        self.traits = stock.hatchery and stock.hatchery.fitness and Traits(stock.hatchery.fitness)
        self.phos = self.effective_phos = 0
        for year, smolts in enumerate(stock.start_smolts or [0] * age):
            self._go_to_sea(year - age, np.full(noise.trials, float(smolts)), 1, 1)

    def note(self, year, **quantities):
        for quantity, values in quantities.items():
            self.series[quantity][year] = values

    def arrive(self, year):
        """Gives the run."""
        self.projected, self.counted = self.broods.returning(year)
        self.expected, counted = sum(self.projected.values()), sum(self.counted.values())
        marked = given(self.hatchery and self.stock.hatchery.marked, 1)
        natural, released = self.expected[:HATCHERY].sum(axis=0), self.expected[HATCHERY]
        luck = self.luck[year]
        fish = luck.arriving(np.array([natural, released * marked, released * (1 - marked)]))
        counted = np.round(counted) if luck.is_whole else counted
        fish[NATURAL] += counted
        self.expected[[WILD, POLICY_WILD]] += counted
        self.river = River(fish, luck)
        return self.river.total()

    def swim(self, year, escaping, release_mortality, terminal):
        """`terminal` gives the share of a run that escapes its terminal fishery."""
        scenario, stock, river = self.scenario, self.stock, self.river
        run, own = river.total(), escaping ** given(stock.vulnerability, 1)
        mixed = river.be_fished(own, release_mortality, chance.MIXED_FISHERY)
        usual = in_year(stock.en_route_mortality, scenario.first_year + year)
        loss = beta_quantile(usual, stock.en_route_sd, self.en_route[year])
        river.die(self.actions.mortality("en_route", year, loss), chance.EN_ROUTE)
        in_river = 0 * run
        if terminal:
            own = terminal(river.total())
            deaths = stock.hatchery and stock.hatchery.release_mortality
            in_river = river.be_fished(own, deaths, chance.TERMINAL_FISHERY)
        catch, escapement = mixed + in_river, river.total()
        mortality = in_year(scenario.pre_spawn_mortality, scenario.first_year + year)
        if bad := scenario.bad_years and scenario.bad_years.pre_spawn_mortality:
            is_bad = self.noise.bad_spawning[year] < bad.probability
            mortality = np.where(is_bad, bad.value, mortality)
        river.die(self.actions.mortality("pre_spawn", year, mortality), chance.PRE_SPAWN)
        if self.hatchery:
            self.hatchery.take_broodstock(year, river)
        self.note(
            year, run=run, catch=catch, terminal_catch=in_river, escapement=escapement,
            broodstock=river.broodstock, fence_count=escapement - river.broodstock,
            harvest_rate=np.where(run > 0, share(catch, run), 1 - escaping),
        )  # fmt: skip

    def spawn_as_given(self, year):
        draws = self.stock.start_draws
        fish = self.noise.paired(
            self.name, ((draws and draws.spawners) or self.stock.spawners)[year]
        )
        self.note(year, spawners=fish, natural_spawners=fish, wild_spawners=fish)
        self._breed(year, fish, 1)

    def spawn(self, year):
        counted, breeds = self.river.settle(self.stock)
        fish, expected = self.river.fish * counted, self.expected
        natural, hatchery = fish[NATURAL], fish[NATURAL + 1 :].sum(axis=0)
        of_each = share(natural, expected[WILD] + expected[NATURALIZED])
        self.note(
            year, spawners=natural + hatchery, natural_spawners=natural, hatchery_spawners=hatchery,
            wild_spawners=expected[WILD] * of_each, losses=self.river.losses,
            policy_wild_spawners=expected[POLICY_WILD] * of_each, on_the_grounds=self.river.total(),
        )  # fmt: skip
        parents = natural
        if self.hatchery:
            parents = natural + self.stock.hatchery.reproductive_success * hatchery
            pnob, spawners = self.hatchery.pnob, natural + hatchery
            self.phos = np.where(spawners > 0, share(hatchery, spawners), self.phos)
            phos = np.where(parents > 0, share(parents - natural, parents), self.effective_phos)
            self.effective_phos, pni = phos, np.where(phos > 0, share(pnob, pnob + phos), 1)
            self.note(year, pnob=pnob, phos=self.phos, pni=pni)
        if self.traits:
            river = {b: own[:HATCHERY].sum(axis=0) for b, own in self.projected.items()}
            river |= self.counted
            released = {brood: own[HATCHERY] for brood, own in self.projected.items()}
            self.traits.breed(year, river, released, phos, pnob, parents > 0)
        self._breed(year, parents * breeds, share(natural, parents))

    def _breed(self, year, parents, natural_share):
        fitness = self.traits.fitness(year) if self.traits else 1
        if self.hatchery:
            self.note(year, fitness=fitness)
        gains = self.actions.on_curve(self.first_stage, year)
        young = self.stages[0].offspring(year, parents * fitness**0.5, *gains) * fitness**0.4
        young = young * self.predation[year + self.smolt_age]
        self._go_to_sea(year, young, natural_share, fitness**0.1)

    def _go_to_sea(self, brood, young, natural_share, fitness_at_sea):
        year, keys, released = brood + self.smolt_age, self.stock.hatchery, 0
        if keys:
            smolts, fry = self.hatchery.released(brood)
            released = smolts + fry * min(1, (keys.fry_survival or 0) * self.predation[year])
            if year < self.scenario.years:
                self.note(year, releases=smolts + fry)
        if counted := (self.stock.counted_smolts or {}).get(str(self.scenario.first_year + brood)):
            young, released = (self.noise.paired(self.name, fish or 0) for _, fish in counted)
        survival = self._raised_survival(brood, young + released)
        natural, recruits = young * survival * fitness_at_sea, self.broods.recruits[brood]
        recruits[WILD], recruits[NATURALIZED] = (
            natural * natural_share,
            natural * (1 - natural_share),
        )
        recruits[POLICY_WILD] = natural * natural_share**2
        gain = self.actions.times("releases", brood)
        if keys and self.stock.smolts:
            own = survival * given(keys.relative_survival, 1)
            recruits[HATCHERY] = released * np.minimum(own * gain, np.maximum(own, 1))
        elif keys:
            luck = self.stages[0].luck(brood) ** given(
                keys.shared_survival, self.hatchery.is_linked
            )
            own = keys.smolt_to_adult * survival * gain * luck
            recruits[HATCHERY] = released * np.minimum(1, own)

    def _raised_survival(self, brood, smolts):
        """No action lifts a survival past 1."""
        crowding, gain = self.actions.on_curve("recruits", brood)
        if not self.stock.smolts:
            crowding, gain = 1, 1
        gain = gain * self.actions.times("marine_survival", brood + self.smolt_age)
        usual = crowding * self._sea_survival(brood, crowding * smolts)
        return np.minimum(usual * gain, np.maximum(usual, 1) if self.stock.smolts else np.inf)

    def _sea_survival(self, brood, smolts):
        scenario, marine = self.scenario, self.stock.marine_survival
        if len(self.stages) == 2:
            return share(self.stages[1].offspring(brood, smolts), smolts)
        if not marine:
            return 1
        year = brood + self.smolt_age
        mean = in_year(marine.mean, scenario.first_year + min(year, scenario.years - 1))
        if bad := scenario.bad_years and scenario.bad_years.marine_survival:
            mean = np.where(self.noise.bad_marine[year] < bad.probability, bad.value, mean)
        score = self.noise.normals[self.name][1][0, EARLIER_BROODS + brood]
        return np.clip(beta_quantile(mean, mean * marine.cv, score), marine.min, marine.max)
