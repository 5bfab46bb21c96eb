"""One year's run of one stock, on its way home. Every fish that leaves it is written down."""

import numpy as np

from reference import chance
from reference.basics import by_age, share

NATURAL, MARKED, UNMARKED = range(3)


class River:
    def __init__(self, stock, fish, expected, luck, fates):
        """`expected` is by age, and gives each origin's mix of ages."""
        self.stock, self.fish, self.luck, self.fates = stock, fish.copy(), luck, fates
        self.span, self.by_age = list(expected), np.array([*expected.values()])
        self.losses, self.broodstock, self.gained = np.zeros((3, fish.shape[1]))
        # By origin: the share that are strays, and their mean trait.
        self.strays, self.stray_traits = np.zeros((2, *fish.shape))

    def age_shares(self):
        return share(self.by_age, self.by_age.sum(axis=0))

    def total(self):
        return self.fish.sum(axis=0)

    def _thin(self, survival, event):
        """Gives the dead, by origin."""
        before, self.fish = self.fish, self.luck.part(self.fish, survival, event)
        return before - self.fish

    def die(self, mortality, event):
        self.losses += self._thin(1 - mortality, event).sum(axis=0)

    def be_fished(self, escaping, vulnerability, selective, event):
        """Gives the catch and the incidental deaths. `selective` is that of the unmarked fish."""
        kept = np.array([[[by_age(self.stock.kept, age)]] * 3 for age in self.span], float)
        mortality = np.full((3, 1), self.stock.release_mortality or 0.0)
        if selective is not None:
            kept[:, [NATURAL, UNMARKED]], mortality[[NATURAL, UNMARKED]] = 0, selective
        deadly = kept + (1 - kept) * mortality
        hooked = np.array([[[by_age(vulnerability, age)]] for age in self.span])
        spared, ages = escaping ** (hooked * deadly), self.age_shares()
        self.by_age = self.by_age * spared
        survival = share((ages * spared).sum(axis=0), ages.sum(axis=0))
        dead, dying = self._thin(survival, event), ages * (1 - spared)
        landed = share((dying * share(kept, deadly)).sum(axis=0), dying.sum(axis=0))
        if self.stock.kept is None:
            catch = (dead * kept[0]).sum(axis=0)
        else:
            catch = self.fates.part(dead, landed, chance.KEPT[event[0]]).sum(axis=0)
        self.losses += dead.sum(axis=0) - catch
        return np.array([catch, dead.sum(axis=0) - catch])

    def settle(self, stock):
        """Gives the share of the fish on the grounds that count as spawners, and if they breed."""
        fish, females = self.total(), stock.female_share or 1
        counted = self.luck.part(fish, females, chance.SEXES) if females < 1 else fish
        breeds = counted < fish if females < 1 else self.luck.both_sexes(fish, chance.SEXES)
        too_few = counted < (stock.extinction_threshold or 0)
        self.losses += fish * too_few
        self.fish = self.fish * ~too_few
        return share(counted, fish), breeds
