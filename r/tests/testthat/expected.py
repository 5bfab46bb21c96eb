"""Writes the tables that R must match. It runs in a process of its own, without the R package."""

import sys
import warnings
from pathlib import Path

import polars as pl

import cultus

warnings.simplefilter("ignore", cultus.CultusWarning)
data, out = map(Path, sys.argv[1:])
broods = cultus.read_broods(data / "broods.csv")
fit = cultus.fit(broods, model="ricker_ar1", seed=3)
found = cultus.assess(broods, rates=[0, 0.2], trials=1000, goal={"Cultus": (4000, 9000)})
rules = [
    cultus.FixedRate(rate=0.3),
    cultus.EscapementGoal(goal=30_000, max_rate=0.7),
    cultus.HarvestRule(lower=10_000, min_rate=0.2, upper=65_000, max_rate=0.63, below="min_rate"),
]
noisy = cultus.preset("late-run").replace({"smolts.sigma": 0.6, "companions.Harrison": None})
result = cultus.simulate(noisy, rules, trials=1000, seed=2)
fitted = cultus.scenario_from_fits(fit, ages={4: 0.9, 5: 0.1}, price=8)
two = pl.concat([broods, broods.tail(40).with_columns(stock=pl.lit("Other"))])
groups = pl.DataFrame({"stock": ["Cultus", "Other"], "en_route_mortality": [None, 0.3]})
mixed = cultus.simulate(cultus.mixed_stock_scenario(two, groups), trials=200)
tables = {
    "mixed": mixed.by_stock(),
    "broods": broods,
    "runs": cultus.read_runs(data / "runs.csv"),
    "fit": fit.summary(curve="mean", level=0.8),
    "draws": fit.draws(),
    "predict": fit.predict({2024: 500, 2025: 80}, draws=50),
    "profiles": fit.profiles([4000]),
    "hindcast": cultus.hindcast(broods, models="ricker_drift", draws=200).summary(),
    "forecast": cultus.forecast(broods, seed=4).summary().drop("note"),
    "status": cultus.status(broods, generation=4, lower=5000, upper=18_000),
    "assess": found.summary(),
    "projections": found.projections(),
    "simulate": result.summary(),
    "trajectories": result.trajectories(1, stocks="Cultus"),
    "fitted": cultus.simulate(fitted, trials=1000).summary(),
    "sensitivity": cultus.sensitivity(noisy, {"harvest_rate_sd": [0.1]}, trials=1000),
    "search": cultus.search(noisy, kind="fixed_rate", trials=1000).summary(),
}
for name, table in tables.items():
    table.write_csv(out / f"{name}.csv", null_value="NA")
