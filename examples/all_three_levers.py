"""The late-run fishery with a hatchery and pikeminnow removal: what neither thesis could run.

The hatchery and the predator are those of Amos (2008), moved to the first years of the fishery of
Pestes (2006). Joining them is an illustration: the 2006 smolt curve is taken to hold at the
unfished number of pikeminnow.
"""

import polars as pl

import cultus

HATCHERY = {
    "smolt_releases": {"2002-2012": 100_000},
    "fry_releases": {"2002-2012": 1_000_000},
    "broodstock": {"2002-2005": 250},
}
REMOVAL = {"predator_fishing_mortality": {"2002-2017": 0.5}}

scenario = cultus.preset("late-run").replace(
    {
        "name": "Late-run fishery with a hatchery and predator control",
        # Hatchery fish on the spawning grounds are not a recovered stock.
        "objectives.recovery.quantity": "natural_spawners",
        "hatchery": {"fry_survival": 0.09},
        "predator": {"preset": "2008", "past_fishing_mortality": [], "compensation": 7},
        "strategies": {
            "fishery alone": {},
            "hatchery": HATCHERY,
            "removal": REMOVAL,
            "both": HATCHERY | REMOVAL,
        },
        "uncertainties": {
            "predation": {
                "high": {"belief": 0.5, "set": {"predator.k": 15e-6}},
                "low": {"belief": 0.5, "set": {"predator.k": 5e-6}},
            },
            "hatchery_survival": {
                "high": {"belief": 0.5, "set": {"hatchery.relative_survival": 0.8}},
                "low": {"belief": 0.5, "set": {"hatchery.relative_survival": 0.2}},
            },
        },
    }
)
rules = cultus.rule_grid(lower=10_000, min_rate=0.2, upper=65_000, max_rate=[0.63, 0.75])
ranking = cultus.simulate(scenario, rules, trials=40_000).ranking()
with pl.Config(float_precision=3):
    print(ranking.select("strategy", "max_rate", "meets", "p_recovery", "annual_revenue", "phos"))
