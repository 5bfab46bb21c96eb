"""Runs the engine and the reference on the same noise, and says where they agree."""

from typing import NamedTuple

import numpy as np
import polars as pl

import cultus
from cultus._run.actions import Actions
from cultus._run.engine import Engine
from cultus._run.reruns import QUANTITIES
from reference import life_cycle
from reference.noise import Noise
from reference.outcomes import Outcomes

SEED, TRIALS = 5, 203


class Both(NamedTuple):
    paths: dict
    result: cultus.Result
    action: int
    series: dict
    outcomes: Outcomes

    def pairs_of_paths(self):
        """The engine's and the reference's, in the years for which the reference has a value."""
        for key, path in self.paths.items():
            known = ~np.isnan(self.series[key][:, 0])
            known[: len(self.result.scenario.spawners)] &= not key[1].startswith("estimated")
            yield key, path[known], self.series[key][known]

    def slack(self, key, error):
        """Catch and losses can be a tiny part of a run, and then have an `error` of the whole."""
        stock, quantity = key
        if quantity not in (
            "losses",
            "catch",
            "terminal_catch",
            "ocean_catch",
            "incidental_deaths",
        ):
            return error if quantity.endswith("_rate") else 1e-6
        run = self.series[stock, "run"]
        return 1e-6 + error * run[~np.isnan(run[:, 0])]

    def pairs_of_outcomes(self):
        table = self.result.trials(self.action)
        for column, values in self.outcomes.of_trials().items():
            yield column, table[column].to_numpy().astype(float), values.astype(float)

    def pairs_by_stock(self):
        """The engine's mean, and the reference's trials."""
        table = self.result.by_stock(self.action)
        for stock in self.outcomes.stocks:
            row = table.row(by_predicate=pl.col("stock") == stock, named=True)
            for column, values in self.outcomes.of_stock(stock).items():
                yield (stock, column), row[column], values.astype(float)


def both(scenario, trials=TRIALS):
    """For each of the scenario's actions."""
    engine, noise = Engine(scenario, 1), Noise(scenario, SEED, trials)
    actions = Actions.of(scenario, None, None)
    result = cultus.simulate(scenario, trials=trials, seed=SEED)
    for index, row in enumerate(actions.for_engine(scenario)):
        name, rule = actions[index]
        series, fisheries = life_cycle.project(scenario, rule, scenario.strategies.get(name), noise)
        keys = [key for key in series if key[1] in QUANTITIES]
        paths = {key: engine.paths(SEED, trials, row, *key) for key in keys}
        yield Both(paths, result, index, series, Outcomes(scenario, series, fisheries, noise))


def agree(ours, theirs, tolerance, fish=1e-6):
    """By trial. A difference of `fish` is none."""
    close = np.isclose(ours, theirs, rtol=tolerance, atol=fish, equal_nan=True)
    return close.reshape(-1, close.shape[-1]).all(axis=0)


def check_to_rounding(found):
    """Rounding can tip a trial over a rule's threshold, or be amplified by a Ricker crash."""
    for key, ours, theirs in found.pairs_of_paths():
        assert np.isfinite(ours).all(), key
        assert agree(ours, theirs, 1e-3, found.slack(key, 1e-6)).mean() >= 0.98, key
    for column, ours, theirs in found.pairs_of_outcomes():
        assert agree(ours, theirs, 1e-3).mean() >= 0.98, column


def check_with_exact_betas(found):
    """The engine reads betas from tables, whose accuracy test_beta.py measures."""
    for key, ours, theirs in found.pairs_of_paths():
        assert np.isclose(ours, theirs, 0.01, found.slack(key, 3e-4)).mean() >= 0.95, key
    for column, ours, theirs in found.pairs_of_outcomes():
        assert agree(ours, theirs, 0.01).mean() >= 0.95, column


def check_by_stock(found):
    """A trial or two may fall on the other side of a threshold."""
    for key, ours, theirs in found.pairs_by_stock():
        slack = 2 * np.ptp(theirs) / len(theirs) * (theirs.max() <= 1) + 1e-6
        assert np.isclose(ours, theirs.mean(), 2e-3, slack), key


def check_conservation(found):
    """The reference counts each loss as it happens, so nothing makes these add up."""
    for stock in found.outcomes.stocks:
        fates = ("catch", "losses", "broodstock", "on_the_grounds")
        total = sum(found.series[stock, fate] for fate in fates)
        total = total - found.series[stock, "ocean_catch"] - found.series[stock, "gained"]
        np.testing.assert_allclose(total, found.series[stock, "run"], rtol=1e-9, atol=1e-8)
