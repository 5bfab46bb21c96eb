"""One stock through a year: the run, its way home, spawning, and the young's way to sea."""

from collections import defaultdict

import numpy as np

from reference import chance
from reference.basics import EARLIER_BROODS, beta_quantile, by_age, given, in_year, share, stocks_of
from reference.broods import COUNTED, HATCHERY, NATURALIZED, POLICY_WILD, UNMARKED, WILD, Broods
from reference.fitness import Traits
from reference.hatchery import Hatchery
from reference.river import NATURAL, River
from reference.stage import Stage


def _by_origin(fish):
    """Natural, marked and unmarked, without the counted."""
    return np.array(
        [fish[WILD] + fish[NATURALIZED], (fish[HATCHERY] - fish[UNMARKED]).clip(0), fish[UNMARKED]]
    )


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
        self.fates, self.at_sea = chance.fates_by_year(scenario, name, stock, noise), (0, 0, 0)
        senders = (
            own.hatchery.strays or () for own in stocks_of(scenario).values() if own.hatchery
        )
        has_strays = stock.outside_strays is not None or any(name in own for own in senders)
        self.hatchery = stock.hatchery and Hatchery(scenario, stock, programme, age, has_strays)
        self.traits = stock.hatchery and stock.hatchery.fitness and Traits(stock.hatchery.fitness)
        self.phos = self.effective_phos = 0
        for year, smolts in enumerate(stock.start_smolts or [0] * age):
            self._go_to_sea(year - age, np.full(noise.trials, float(smolts)), 1, 1)

    def note(self, year, **quantities):
        for quantity, values in quantities.items():
            self.series[quantity][year] = values

    def arrive(self, year):
        """Gives the run."""
        self.returning = self.broods.returning(year)
        self.expected, luck = sum(self.returning.values()), self.luck[year]
        counted = self.expected[COUNTED]
        fish = luck.about(_by_origin(self.expected), chance.ARRIVAL)
        counted = np.round(counted) if luck.is_whole else counted
        fish[NATURAL] += counted
        self.expected[[WILD, POLICY_WILD]] += counted
        by_age = {year - brood: _by_origin(own) for brood, own in self.returning.items()}
        for brood, own in self.returning.items():
            by_age[year - brood][NATURAL] += own[COUNTED]
        self.river = River(self.stock, fish, by_age, luck, self.fates[year])
        self.run = self.river.total()
        return self.run

    def hatchery_trait(self):
        released = {brood: own[HATCHERY] for brood, own in self.returning.items()}
        return self.traits and self.traits.of_hatchery_run(released)

    def meet_the_mixed_fishery(self, escaping, release_mortality):
        self.escaping, vulnerability = escaping, self.stock.vulnerability
        self.mixed = self.river.be_fished(
            escaping, vulnerability, release_mortality, chance.MIXED_FISHERY
        )

    def swim(self, year, terminal):
        """`terminal` gives the share of a run that escapes its terminal fishery."""
        scenario, stock, river, run = self.scenario, self.stock, self.river, self.run
        usual = in_year(stock.en_route_mortality, scenario.first_year + year)
        loss = beta_quantile(usual, stock.en_route_sd, self.en_route[year])
        river.die(self.actions.mortality("en_route", year, loss), chance.EN_ROUTE)
        in_river, natives = (
            0 * self.mixed,
            1 - share((river.fish * river.strays).sum(axis=0), river.total()),
        )
        if terminal:
            own = terminal(river.total())
            deaths = stock.hatchery and stock.hatchery.release_mortality
            in_river = river.be_fished(own, 1, deaths, chance.TERMINAL_FISHERY)
        (catch, released), escapement = self.mixed + in_river, river.total()
        of_its_own, (at_sea, released_at_sea, adults) = self.mixed + natives * in_river, self.at_sea
        exploited = share(of_its_own.sum(axis=0) + adults, run + adults)
        mortality = in_year(scenario.pre_spawn_mortality, scenario.first_year + year)
        if bad := scenario.bad_years and scenario.bad_years.pre_spawn_mortality:
            is_bad = self.noise.bad_spawning[year] < bad.probability
            mortality = np.where(is_bad, bad.value, mortality)
        river.die(self.actions.mortality("pre_spawn", year, mortality), chance.PRE_SPAWN)
        if self.hatchery:
            self.hatchery.take_broodstock(year, river)
        self.note(
            year, run=run, catch=catch + at_sea, terminal_catch=in_river[0], escapement=escapement,
            broodstock=river.broodstock, fence_count=escapement - river.broodstock,
            harvest_rate=np.where(run > 0, share(of_its_own[0], run), 1 - self.escaping),
            ocean_catch=at_sea, incidental_deaths=released + released_at_sea, gained=river.gained,
            exploitation_rate=np.where(run + adults > 0, exploited, 1 - self.escaping),
        )  # fmt: skip

    def spawn_as_given(self, year):
        draws = self.stock.start_draws
        fish = self.noise.paired(
            self.name, ((draws and draws.spawners) or self.stock.spawners)[year]
        )
        self.note(year, spawners=fish, natural_spawners=fish, wild_spawners=fish)
        if self.stock.eggs:
            self.note(year, eggs=fish * self._reference())
            fish = fish * self._reference() / self._eggs_a_parent()
        self._breed(year, fish, 1)

    def _eggs_of(self, age):
        keys = self.stock.eggs
        return by_age(keys.fecundity, age) * by_age(keys.female_share, age)

    def _reference(self):
        usual = sum(part * self._eggs_of(age) for age, part in self.broods.ages.items())
        return self.stock.eggs.reference or usual

    def _eggs_a_parent(self):
        return 1 if self.stock.eggs.curve_in == "eggs" else self._reference()

    def _as_parents(self, year, fish):
        """By origin."""
        if not self.stock.eggs:
            return fish
        ages = np.clip(self.river.span, min(self.broods.ages), max(self.broods.ages))
        each = np.tensordot([*map(self._eggs_of, ages)], self.river.age_shares(), 1)
        eggs = fish * each * (1 + self.stock.eggs.fecundity_trend) ** self.broods.trend_years(year)
        self.note(year, eggs=eggs.sum(axis=0))
        return eggs / self._eggs_a_parent()

    def _with_strays(self, own):
        river = self.river
        fish, strays = river.fish[NATURAL + 1 :], river.strays[NATURAL + 1 :]
        moved = (fish * strays * (river.stray_traits[NATURAL + 1 :] - own)).sum(axis=0)
        spawning = own + share(moved, fish.sum(axis=0))
        return spawning, spawning if self.stock.hatchery.homing is None else own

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
        parents = natural_parents = (by_origin := self._as_parents(year, fish))[NATURAL]
        if self.hatchery:
            success = self.stock.hatchery.reproductive_success
            parents = parents + success * by_origin[NATURAL + 1 :].sum(axis=0)
            pnob, spawners = self.hatchery.pnob, natural + hatchery
            self.phos = np.where(spawners > 0, share(hatchery, spawners), self.phos)
            phos = np.where(
                parents > 0, share(parents - natural_parents, parents), self.effective_phos
            )
            self.effective_phos, pni = phos, np.where(phos > 0, share(pnob, pnob + phos), 1)
            self.note(year, pnob=pnob, phos=self.phos, pni=pni)
            keys, pnob = self.stock.hatchery.fitness, pnob * (not self.hatchery.is_one_way)
            k = keys.heritability * keys.variance / (keys.width + keys.variance) if keys else 1 / 22
            self.note(year, pni_one_way=(k + (1 - k) * pnob) / (k + (1 - k) * (pnob + phos)))
        if self.traits:
            river = {
                b: own[:HATCHERY].sum(axis=0) + own[COUNTED] for b, own in self.returning.items()
            }
            released = {brood: own[HATCHERY] for brood, own in self.returning.items()}
            pnob = self.hatchery.pnob
            self.traits.breed(year, river, released, phos, pnob, parents > 0, self._with_strays)
        self._breed(year, parents * breeds, share(natural_parents, parents))

    def _breed(self, year, parents, natural_share):
        fitness = self.traits.fitness(year) if self.traits else 1
        if self.hatchery:
            self.note(year, fitness=fitness)
        gains = self.actions.on_curve(self.first_stage, year)
        chain = self.actions.on_stages(self.stages[0].stage.stages or (), year)
        young = self.stages[0].offspring(year, parents * fitness**0.5, *gains, chain) * fitness**0.4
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
            own = (keys.smolt_to_adult or 0) * survival * gain * luck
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
            chain = self.actions.on_stages(self.stages[1].stage.stages or (), brood)
            return share(self.stages[1].offspring(brood, smolts, chain=chain), smolts)
        if not marine:
            return 1
        year = brood + self.smolt_age
        mean = in_year(marine.mean, scenario.first_year + min(year, scenario.years - 1))
        if bad := scenario.bad_years and scenario.bad_years.marine_survival:
            mean = np.where(self.noise.bad_marine[year] < bad.probability, bad.value, mean)
        score = self.noise.normals[self.name][1][0, EARLIER_BROODS + brood]
        return np.clip(beta_quantile(mean, mean * marine.cv, score), marine.min, marine.max)
