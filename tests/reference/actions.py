"""What a strategy's actions multiply at each life stage of one stock."""

import numpy as np

from reference.basics import given, in_year


class Actions:
    def __init__(self, scenario, name, strategy, noise):
        self.scenario, self.first_fished = scenario, scenario.first_year + len(scenario.spawners)
        self.actions = [
            (action, *noise.of_action(called))
            for called, action in (getattr(strategy, "actions", None) or {}).items()
            if (action.stock or scenario.stock) == name
        ]

    def _weight(self, action, year):
        if year < self.first_fished:
            return 0
        if action.strength is not None:
            last = self.scenario.first_year + self.scenario.years - 1
            return in_year(action.strength, min(year, last))
        rise = np.clip((year - given(action.start, self.first_fished) + 1) / action.ramp, 0, 1)
        return rise * (year <= given(action.end, year))

    def times(self, stage, year, key="survival"):
        """The product of one multiplier over the actions on a stage."""
        product = 1.0
        for action, uniform, normal in self.actions:
            if action.stage == stage and (usual := getattr(action, key)) is not None:
                drawn = usual * np.exp(action.effect_sigma * normal)
                weight = self._weight(action, self.scenario.first_year + year)
                product = product * (1 + weight * (np.where(uniform < action.chance, drawn, 1) - 1))
        return product

    def on_curve(self, stage, brood):
        """What multiplies the curve's parents, and what its offspring."""
        survival, slope, capacity = (
            self.times(stage, brood, key) for key in ("survival", "low_density", "capacity")
        )
        return slope / capacity, survival * capacity

    def on_stages(self, stages, brood):
        """Each named stage, with what multiplies its survival at low density and its capacity."""
        found = []
        for stage in stages:
            crowding, top = self.on_curve(stage.name, brood)
            most = 1 / stage.low_density if stage.low_density <= 1 else np.inf
            found.append((stage, np.minimum(crowding * top, most), top))
        return found

    def mortality(self, stage, year, usual):
        return 1 - np.minimum((1 - usual) * self.times(stage, year), 1)
