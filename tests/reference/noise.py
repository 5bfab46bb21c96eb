"""The engine's own random numbers, so that the reference can meet the same luck."""

import numpy as np
from scipy import linalg

from cultus import _engine
from cultus._run.engine import Engine
from cultus._run.model import action_stream, group_stream, stream_of
from reference.basics import EARLIER_BROODS, given, stocks_of

# What each stream is for, as in purpose.rs. A stage adds its place to the first two.
NOISE, DRIFT = 0, 8
RATE, RUN_SIZE, BAD_SPAWNING, BAD_MARINE = 4, 5, 6, 7
SHARED_NOISE, SHARED_DRIFT, SHARED_EN_ROUTE, EN_ROUTE, AGES = 10, 11, 12, 13, 14
TERMINAL_RATE, TERMINAL_RUN_SIZE, COUNTING, WHOLE_FISH = 15, 16, 17, 18
ACTION_WORKS, ACTION_SIZE = 19, 20
OCEAN_RATE, OCEAN_RUN_SIZE, FATES = 32, 33, 34


def blend(own, common, correlation):
    return correlation * common + np.sqrt(1 - correlation**2) * own


class Noise:
    def __init__(self, scenario, seed, trials, first=0):
        self.scenario, self.trials, self.range = scenario, trials, (seed, first, trials)
        self.stocks = stocks_of(scenario)
        engine = Engine(scenario, threads=1)
        self.workers = engine.workers
        states = engine.simulators[0].states(self.workers, self.range)
        self.states = dict(zip(self.stocks, states, strict=True))
        self.bad_spawning = self._draw(0, BAD_SPAWNING, normal=False)
        self.bad_marine = self._draw(0, BAD_MARINE, normal=False)
        self.normals = self._of_stages()

    def _draw(self, owner, purpose, *each_year, normal=True):
        """By year or brood, then by `each_year`, then by trial."""
        shape = (EARLIER_BROODS + self.scenario.years, *each_year)
        draws = _engine.sample(self.workers, self.range, (owner, purpose), np.prod(shape), normal)
        return draws.astype(float).reshape(*shape, -1)

    def _own(self, stock, purpose, *each_year, normal=True):
        return self._draw(stream_of(self.scenario, stock), purpose, *each_year, normal=normal)

    def _of_stages(self):
        """For each stock and stage, the normals of its noise and of its drift."""
        normals = {
            name: [np.array([self._own(name, kind + i) for kind in (NOISE, DRIFT)]) for i in (0, 1)]
            for name in self.stocks
        }
        common, last = [self._draw(0, kind) for kind in (SHARED_NOISE, SHARED_DRIFT)], []
        for name, stock in self.stocks.items():
            last.append(normals[name][stock.smolts is not None])
            for kind, loading in enumerate((stock.shared_noise, stock.shared_drift)):
                last[-1][kind] = blend(last[-1][kind], common[kind], loading or 0)
        mixed = np.tensordot(np.linalg.cholesky(self._correlations()), last, 1)
        for own, values in zip(last, mixed, strict=True):
            own[:] = values
        return normals

    def _correlations(self):
        matrix = np.eye(len(self.stocks))
        for i, a in enumerate(self.stocks):
            for j, b in enumerate(list(self.stocks)[:i]):
                r = self.scenario.correlation
                if isinstance(r, dict):
                    r = r.get(a, {}).get(b) or r.get(b, {}).get(a, 0)
                matrix[i, j] = matrix[j, i] = r
        return matrix

    def of_mixed_fishery(self, group):
        return [self._draw(group_stream(self.scenario, group), kind) for kind in (RATE, RUN_SIZE)]

    def of_ocean_fishery(self):
        return [self._draw(0, kind) for kind in (OCEAN_RATE, OCEAN_RUN_SIZE)]

    def of_terminal_fishery(self, stock):
        return [self._own(stock, kind) for kind in (TERMINAL_RATE, TERMINAL_RUN_SIZE)]

    def of_action(self, name):
        """The uniform that says whether it works, and the normal of its size."""
        stream = action_stream(name)
        return self._draw(stream, ACTION_WORKS, normal=False)[0], self._draw(stream, ACTION_SIZE)[0]

    def en_route(self, stock):
        loading = np.sqrt(given(self.scenario.en_route_correlation, 1))
        return blend(self._own(stock, EN_ROUTE), self._draw(0, SHARED_EN_ROUTE), loading)

    def ages(self, stock, count):
        """Each age's noise less the first age's, which is all that the shares depend on."""
        if count == 1:
            return np.zeros_like(self._own(stock, AGES, 1))
        differences = linalg.sqrtm(np.eye(count - 1) + 1) @ self._own(stock, AGES, count - 1)
        return np.pad(differences, ((0, 0), (1, 0), (0, 0)))

    def counting(self, stock):
        """Of the spawners and of their recruits."""
        return self._own(stock, COUNTING, 2)

    def whole_fish(self, stock, events):
        return self._own(stock, WHOLE_FISH, events, normal=False)

    def fates(self, stock, events):
        return self._own(stock, FATES, events, normal=False)

    def paired(self, stock, values):
        """Each trial's own value, of one number or of a list that goes with the first curve."""
        return np.take(values, self.states[stock][0], mode="wrap").astype(float)

    def parameters(self, stock, stage, name):
        """Each parameter of a curve, by cycle line and trial."""
        stage = 0 if getattr(self.stocks[stock], name).paired else stage
        table, states = self.scenario.posterior(stock, name), self.states[stock][stage]
        lines = table["line"].max()
        return {
            column: table[column].to_numpy().reshape(lines, -1).take(states, axis=1, mode="wrap")
            for column in table.columns
        }
