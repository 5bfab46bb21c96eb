"""One curve, from parents to offspring, with its noise and drift."""

from collections import defaultdict

import numpy as np

from reference.basics import EARLIER_BROODS, in_year

CURVES = {
    "ricker": lambda s, p, _: s * np.exp(-p["beta"] * s),
    "larkin": lambda s, p, before: (
        s * np.exp(-p["beta"] * s - sum(p[f"beta{lag}"] * before[lag] for lag in (1, 2, 3)))
    ),
    "beverton_holt": lambda s, p, _: s / (1 + s / p["half_saturation"]),
    "depensatory_beverton_holt": lambda s, p, _: (
        s ** p["depensation"] / (1 + s ** p["depensation"] / p["half_saturation"])
    ),
    "hassell": lambda s, p, _: s / (1 + s / p["half_saturation"]) ** p["compensation"],
    "power": lambda s, p, _: s ** p["exponent"],
    "survival": lambda s, p, _: s,
}


class Stage:
    def __init__(self, scenario, stage, parameters, normals):
        self.scenario, self.stage, self.parameters = scenario, stage, parameters
        self.lines, self.parents = len(parameters["alpha"]), defaultdict(float)
        self.deviations = dict(self._deviations(normals))

    def _of(self, brood):
        return {name: by_line[brood % self.lines] for name, by_line in self.parameters.items()}

    def _deviations(self, normals):
        """Each brood, with the log of its offspring over the curve's."""
        scenario, stage, noise, drifts = self.scenario, self.stage, {}, {}
        first_new = 0 if stage.last_brood is None else stage.last_brood + 1 - scenario.first_year
        for brood in range(-EARLIER_BROODS, scenario.years):
            p, (normal, drift_normal) = self._of(brood), normals[:, EARLIER_BROODS + brood]
            steps = max(brood - first_new, 0) // self.lines + 1
            previous = noise[brood - self.lines] if steps > 1 else p.get("last_noise", 0)
            noise[brood] = p["rho"] * previous + p["sigma"] * normal
            variance = p["sigma"] ** 2 * (1 - p["rho"] ** (2 * steps)) / (1 - p["rho"] ** 2)
            drift, drift_sd = drifts.get(brood - 1, p.get("last_drift", 0)), p.get("drift_sd", 0)
            if brood >= first_new:
                step = drift_sd * (1 - 0.97**2) ** 0.5 * drift_normal
                drift = drifts[brood] = 0.97 * drift + step
                variance = variance + drift_sd**2 * (1 - 0.97 ** (2 * steps))
            yield brood, drift + noise[brood] - scenario.bias_correction * variance / 2

    def _productivity(self, brood):
        scenario, stage = self.scenario, self.stage
        step = in_year(stage.productivity, scenario.first_year + brood, 1) if brood >= 0 else 1
        return step * (1 + stage.productivity_trend) ** max(0, brood - len(scenario.spawners))

    def luck(self, brood):
        """How much better a brood does than was usual at the start."""
        usual = self._of(brood).get("last_drift", 0)
        return self._productivity(brood) * np.exp(self.deviations[brood] - usual)

    def offspring(self, brood, parents, crowding=1, gain=1, chain=()):
        stage, p = self.stage, self._of(brood)
        self.parents[brood] = parents / stage.unit
        if chain and chain[0][0].crowding is not None:
            slopes = np.cumprod([slope + 0 * parents for _, slope, _ in chain], axis=0)
            each = zip(chain, slopes, strict=True)
            more = sum(own.crowding * slope / top for (own, _, top), slope in each)
            crowding, gain, chain = crowding * more, gain * slopes[-1] / more, ()
        before = {lag: crowding * self.parents[brood - lag] for lag in (1, 2, 3)}
        shape = CURVES[stage.curve](crowding * self.parents[brood], p, before)
        median = gain * stage.unit * p["alpha"] * shape
        if chain:
            fish = crowding * self.parents[brood]
            for own, slope, top in chain:
                fish = fish * own.low_density * slope
                fish = fish / (1 + fish / (top * (own.capacity or np.inf)))
            median = gain * stage.unit * fish
        offspring = median * self._productivity(brood) * np.exp(self.deviations[brood])
        if stage.curve == "survival":
            offspring = np.minimum(offspring, parents)
        return np.minimum(offspring, stage.ceiling or np.inf)
