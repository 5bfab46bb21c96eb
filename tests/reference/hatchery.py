"""A programme's broodstock and releases."""

import numpy as np

from reference import chance
from reference.basics import given, has_run, in_year, share
from reference.river import MARKED, NATURAL, UNMARKED


class Hatchery:
    def __init__(self, scenario, stock, programme, smolt_age, receives_strays):
        self.scenario, self.stock, self.programme = scenario, stock, programme
        self.keys = keys = stock.hatchery
        self.smolt_age, self.first_fished = smolt_age, len(scenario.spawners)
        self.is_linked = bool(keys.smolts_per_broodstock or keys.fry_per_broodstock)
        self.target_pnob = given(keys.target_pnob, keys.pnob)
        self.pnob = self.target_pnob
        self.achieved = {}
        plans = (
            self._scheduled(f"{kind}_releases", y)
            for kind in ("smolt", "fry")
            for y in range(scenario.years)
        )
        if receives_strays and not any(plans):
            self.pnob = 0
        self.is_one_way = 0 in (self.pnob, keys.broodstock_share)

    def _scheduled(self, key, year, default=0.0):
        schedule = getattr(self.programme, key, None)
        if year < self.first_fished:
            return 0.0
        return default if schedule is None else in_year(schedule, self.scenario.first_year + year)

    def _planned(self, brood):
        """The smolts and the fry of a brood."""
        year, earlier = brood + self.smolt_age, self.keys.start_smolts or ()
        too_early = self.is_linked and brood < self.first_fished and not any(earlier)
        if too_early or not has_run(self.stock, self.scenario.first_year + brood):
            return 0.0, 0.0
        if year < len(earlier):
            return earlier[year], 0.0
        year = min(year, self.scenario.years - 1)
        return self._scheduled("smolt_releases", year), self._scheduled("fry_releases", year)

    def released(self, brood):
        return [fish * self.achieved.get(brood, 1) for fish in self._planned(brood)]

    def _taper(self, seemingly_natural):
        if getattr(self.programme, "taper_to", None) is None:
            return np.ones_like(seemingly_natural)
        ends = self.programme.taper_from, self.programme.taper_to
        return np.interp(seemingly_natural, ends, [1, 0])

    def _go_to_the_hatchery(self, river):
        homed = 0
        for origin, event in ((MARKED, chance.MARKED_HOMING), (UNMARKED, chance.UNMARKED_HOMING)):
            homing = (self.keys.homing or 0) * (1 - river.strays[origin])
            river.strays[origin] = share(river.strays[origin], 1 - homing)
            own = river.luck.part(river.fish[origin], homing, event)
            river.fish[origin] -= own
            homed = homed + own
        return homed

    def take_broodstock(self, year, river):
        """Also removes the fish that are not wanted."""
        keys, fish, luck = self.keys, river.fish, river.luck
        homed = self._go_to_the_hatchery(river)
        pool = fish[NATURAL] + fish[UNMARKED]
        taper, (smolts, fry) = self._taper(pool), self._planned(year)
        most = self._scheduled("broodstock", year, np.inf if self.is_linked else 0)
        full = most
        if self.is_linked:
            full = smolts / (keys.smolts_per_broodstock or 1) + fry / (keys.fry_per_broodstock or 1)
        needed, allowed = np.minimum(taper * full, most), keys.broodstock_share * pool
        if luck.is_whole:
            needed = np.minimum(np.ceil(needed - 1e-4), np.floor(most))
            allowed = np.floor(allowed + 1e-4)
        wanted = needed * (self.target_pnob if self.is_linked else 1)
        from_pool = np.minimum(np.round(wanted) if luck.is_whole else wanted, allowed)

        mistaken = luck.part(from_pool, share(fish[UNMARKED], pool), chance.UNMARKED_BROODSTOCK)
        mistaken = np.clip(mistaken, from_pool - fish[NATURAL], fish[UNMARKED])
        fish[NATURAL] -= from_pool - mistaken
        fish[UNMARKED] -= mistaken
        known = (needed - from_pool) * self.is_linked
        if keys.homing is None:
            known = np.minimum(known, fish[MARKED])
            fish[MARKED] -= known
        else:
            known = np.minimum(known, homed)
            river.losses += homed - known
        parents = river.broodstock = from_pool + known

        past_the_weir = luck.part(fish[MARKED], 1 - (keys.weir_removal or 0), chance.WEIR)
        river.losses += fish[MARKED] - past_the_weir
        fish[MARKED] = past_the_weir

        self.achieved[year] = taper
        if self.is_linked:
            breeds = luck.both_sexes(parents, chance.BROODSTOCK_SEXES)
            self.achieved[year] = np.minimum(taper, share(parents, full)) * breeds
            self.pnob = np.where(parents > 0, share(from_pool - mistaken, parents), self.pnob)
