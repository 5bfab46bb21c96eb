"""What happens to a number of fish: their expected share, or whole fish by chance."""

import numpy as np
from scipy import stats

# Where each event's uniform stands among a year's, as in river.rs.
SEXES = 0
ARRIVAL, MIXED_FISHERY, EN_ROUTE, TERMINAL_FISHERY, PRE_SPAWN = (
    [event, event + 5, event + 10] for event in range(1, 6)
)
MARKED_HOMING, UNMARKED_HOMING, UNMARKED_BROODSTOCK, WEIR, BROODSTOCK_SEXES = range(16, 21)
EVENTS, EVENTS_WITHOUT_HATCHERY = 21, 6
# The same for the fates of a stock that is followed by age.
OCEAN_CATCH, OCEAN_RELEASES, OUTSIDE_STRAYS, STRAYING = 0, 1, 8, 9
KEPT = {MIXED_FISHERY[0]: [2, 3, 4], TERMINAL_FISHERY[0]: [5, 6, 7]}


class Expected:
    is_whole = False

    def about(self, expected, _event):
        return expected

    def part(self, fish, chance, _event):
        return fish * chance

    def both_sexes(self, _fish, _event):
        return True


class Whole:
    is_whole = True

    def __init__(self, uniforms):
        # Without a hatchery, the later events have no fish.
        self.uniforms = np.resize(uniforms, (EVENTS, uniforms.shape[-1]))

    def about(self, expected, event):
        return stats.poisson.ppf(self.uniforms[event], expected).clip(0)

    def part(self, fish, chance, event):
        return stats.binom.ppf(self.uniforms[event], fish, np.clip(chance, 0, 1)).clip(0)

    def both_sexes(self, fish, event):
        return self.uniforms[event] < 1 - 2 * 0.5**fish


def fates_by_year(scenario, name, stock, noise):
    if not scenario.whole_fish:
        return [Expected()] * scenario.years
    events = STRAYING + 2 * len((stock.hatchery and stock.hatchery.strays) or ())
    return [Whole(uniforms) for uniforms in noise.fates(name, events)]


def by_year(scenario, name, stock, noise):
    if not scenario.whole_fish:
        return [Expected()] * scenario.years
    events = EVENTS if stock.hatchery else EVENTS_WITHOUT_HATCHERY
    return [Whole(uniforms) for uniforms in noise.whole_fish(name, events)]
